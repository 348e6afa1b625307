//! The kernels with AVX2. Where the compiler vectorises the portable code well, they are that code.
//!
//! # Safety
//! Every function needs AVX2, and nothing else: each load and store goes through a checked slice.

use super::{ByCore, GROUP, portable};
use std::arch::x86_64::*;

#[target_feature(enable = "avx2")]
pub unsafe fn find_runs(kinds: &[u16], kind: u16, edges: &mut Vec<u32>) {
    let chunks = kinds.chunks_exact(64);
    // The rest is padded with another kind, which also ends the last run.
    let mut last = [!kind; 64];
    last[..chunks.remainder().len()].copy_from_slice(chunks.remainder());
    let (mut pending, mut count, mut inside) = ([(0, 0); 16], 0, 0);
    for (chunk, start) in chunks.chain([&last[..]]).zip((0u32..).step_by(64)) {
        let mut matches = 0;
        for (half, shift) in chunk.chunks_exact(32).zip([0, 32]) {
            // SAFETY: the caller has AVX2, and `half` holds two vectors.
            let mask = unsafe {
                let (at, wanted) =
                    (half.as_ptr().cast::<__m256i>(), _mm256_set1_epi16(kind as i16));
                let low = _mm256_cmpeq_epi16(_mm256_loadu_si256(at), wanted);
                let high = _mm256_cmpeq_epi16(_mm256_loadu_si256(at.add(1)), wanted);
                // Packing interleaves the quarters, and the permutation puts them back.
                _mm256_movemask_epi8(_mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(
                    low, high,
                )))
            };
            matches |= u64::from(mask as u32) << shift;
        }
        // Chunks with an edge are noted without a branch, since they are hard to predict.
        pending[count] = (matches ^ (matches << 1 | inside), start);
        count += usize::from(pending[count].0 != 0);
        inside = matches >> 63;
        if count == pending.len() || start as usize + 64 > kinds.len() {
            for &(mut changes, start) in &pending[..std::mem::take(&mut count)] {
                while changes != 0 {
                    edges.push(start + changes.trailing_zeros());
                    changes &= changes - 1;
                }
            }
        }
    }
}

#[target_feature(enable = "avx2")]
pub unsafe fn find_chain(indexes: &[u32], first: u32, count: u32, positions: &mut Vec<u32>) {
    portable::find_chain(indexes, first, count, positions);
}

#[target_feature(enable = "avx2")]
pub unsafe fn on_time_change(slacks: &[i32], delay: i32) -> i32 {
    portable::on_time_change(slacks, delay)
}

#[target_feature(enable = "avx2")]
pub unsafe fn postpone(finishes: &mut [i32], slacks: &mut [i32], delay: i32) {
    portable::postpone(finishes, slacks, delay);
}

#[target_feature(enable = "avx2")]
pub unsafe fn crowding(slacks: &[i32], centre: i32, width: i32, sums: &mut [f32]) {
    portable::crowding(slacks, centre, width, sums);
}

#[target_feature(enable = "avx2")]
pub unsafe fn extend_chain(
    costs: &mut [ByCore],
    openings: &[[u8; GROUP]],
    prices: &[ByCore],
    time: u16,
    first_late: usize,
    late: u16,
) {
    let (openings, prices) = (&openings[..costs.len()], &prices[..costs.len()]);
    // SAFETY: the caller has AVX2, and each load or store covers exactly one array.
    unsafe {
        let (time, mut least) = (_mm256_set1_epi16(time as i16), _mm256_set1_epi16(-1));
        let first_late = first_late.min(costs.len());
        for (slots, late) in [(first_late..costs.len(), late), (0..first_late, 0)] {
            let late = _mm256_set1_epi16(late as i16);
            for slot in slots.rev() {
                let cost = costs[slot].as_mut_ptr().cast();
                let delay =
                    _mm256_mulhi_epu16(_mm256_loadu_si256(prices[slot].as_ptr().cast()), time);
                let opening = _mm256_cvtepu8_epi16(_mm_loadu_si128(openings[slot].as_ptr().cast()));
                let here = _mm256_adds_epu16(_mm256_loadu_si256(cost), delay);
                least = _mm256_min_epu16(
                    least,
                    _mm256_adds_epu16(here, _mm256_add_epi16(opening, late)),
                );
                _mm256_storeu_si256(cost, least);
            }
        }
    }
}
