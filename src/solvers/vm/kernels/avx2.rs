//! The kernels on eight cells at a time. A cell is one 32-bit lane: memory low, cores high.
//!
//! # Safety
//! Every function needs AVX2, and nothing else: each load goes through a checked slice.

use super::{PADDING, Size, Vm, Wanted};
use std::arch::x86_64::*;
use std::ops::Range;

/// The shuffle that exchanges the two nodes of each server.
const OTHER_NODE: i32 = 0b10_11_00_01;

#[inline(always)]
unsafe fn load(cells: &[Size], at: usize) -> __m256i {
    // SAFETY: the slice has eight cells of four bytes, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(cells[at..at + PADDING].as_ptr().cast()) }
}

#[inline(always)]
unsafe fn splat(size: Size) -> __m256i {
    // SAFETY: the caller has AVX2.
    unsafe { _mm256_set1_epi32(i32::from(size.memory as u16) | i32::from(size.cores) << 16) }
}

#[target_feature(enable = "avx2")]
pub unsafe fn first_conflict(row: &[Size], vm: &Vm) -> Option<usize> {
    // SAFETY: the caller has AVX2.
    unsafe {
        let size = splat(vm.size);
        let mut at = vm.start as usize;
        while at < vm.end as usize {
            let conflicts = _mm256_movemask_epi8(_mm256_cmpgt_epi16(size, load(row, at)));
            if conflicts != 0 {
                let bucket = at + conflicts.trailing_zeros() as usize / 4;
                return (bucket < vm.end as usize).then_some(bucket);
            }
            at += PADDING;
        }
        None
    }
}

#[target_feature(enable = "avx2")]
pub unsafe fn overload_change(row: &[Size], leaving: &Vm, coming: &Vm, penalties: &[Size]) -> i64 {
    // SAFETY: the caller has AVX2.
    unsafe {
        let zero = _mm256_setzero_si256();
        let (mut at, end) = (leaving.start.min(coming.start), leaving.end.max(coming.end));
        let lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
        let mut buckets = _mm256_add_epi32(lanes, _mm256_set1_epi32(at as i32));
        let mut total = 0;
        while at < end {
            // A lane's sum stays within 32 bits over a stretch of this length.
            let (stretch_end, mut sums) = (end.min(at + 256), zero);
            while at < stretch_end {
                let mut after = load(row, at as usize);
                let before = _mm256_min_epi16(after, zero);
                for (vm, size) in [(leaving, leaving.size), (coming, -coming.size)] {
                    let too_early = _mm256_cmpgt_epi32(_mm256_set1_epi32(vm.start as i32), buckets);
                    let in_time = _mm256_cmpgt_epi32(_mm256_set1_epi32(vm.end as i32), buckets);
                    let alive = _mm256_andnot_si256(too_early, in_time);
                    after = _mm256_add_epi16(after, _mm256_and_si256(alive, splat(size)));
                }
                let added = _mm256_sub_epi16(before, _mm256_min_epi16(after, zero));
                sums =
                    _mm256_add_epi32(sums, _mm256_madd_epi16(added, load(penalties, at as usize)));
                buckets = _mm256_add_epi32(buckets, _mm256_set1_epi32(PADDING as i32));
                at += PADDING as u32;
            }
            total += i64::from(std::mem::transmute::<__m256i, [i32; 8]>(sums).iter().sum::<i32>());
        }
        total
    }
}

#[target_feature(enable = "avx2")]
pub unsafe fn next_candidate(
    columns: [&[Size]; 2],
    nodes: Range<usize>,
    wanted: &Wanted,
    limit: i32,
) -> Option<(usize, i32)> {
    // SAFETY: the caller has AVX2.
    unsafe {
        let (size, skew, tightness) =
            (splat(wanted.size), splat(wanted.skew), splat(wanted.tightness));
        let (offset, limit) = (_mm256_set1_epi32(wanted.offset), _mm256_set1_epi32(limit));
        let mut at = nodes.start;
        while at < nodes.end {
            let free = load(columns[0], at);
            let mut lacking =
                _mm256_cmpgt_epi16(size, _mm256_min_epi16(free, load(columns[1], at)));
            let skewed = _mm256_abs_epi32(_mm256_sub_epi32(_mm256_madd_epi16(free, skew), offset));
            let mut scores = _mm256_add_epi32(skewed, _mm256_madd_epi16(free, tightness));
            if wanted.both_nodes {
                lacking = _mm256_or_si256(lacking, _mm256_shuffle_epi32::<OTHER_NODE>(lacking));
                scores = _mm256_add_epi32(scores, _mm256_shuffle_epi32::<OTHER_NODE>(scores));
            }
            let fits = _mm256_cmpeq_epi32(lacking, _mm256_setzero_si256());
            let found =
                _mm256_movemask_epi8(_mm256_and_si256(fits, _mm256_cmpgt_epi32(limit, scores)));
            if found != 0 {
                let lane = found.trailing_zeros() as usize / 4;
                let score = std::mem::transmute::<__m256i, [i32; 8]>(scores)[lane];
                return (at + lane < nodes.end).then_some((at + lane, score));
            }
            at += PADDING;
        }
        None
    }
}

/// Twice memory × cores.
#[inline(always)]
unsafe fn worth(room: __m256i) -> __m256i {
    // SAFETY: the caller has AVX2.
    unsafe {
        _mm256_madd_epi16(
            room,
            _mm256_or_si256(_mm256_slli_epi32::<16>(room), _mm256_srli_epi32::<16>(room)),
        )
    }
}

#[target_feature(enable = "avx2")]
pub unsafe fn next_least_spoiling(
    columns: [&[Size]; 3],
    nodes: Range<usize>,
    vm: &Vm,
    limit: i32,
) -> Option<(usize, i32)> {
    // SAFETY: the caller has AVX2.
    unsafe {
        let (size, zero) = (splat(vm.size), _mm256_setzero_si256());
        let from_other = if vm.width == 2 { size } else { zero };
        // Servers must line up with the lanes, so an odd start is masked off instead.
        let (mut at, mut wanted_lanes) = (nodes.start & !1, -1 << (4 * (nodes.start & 1)));
        while at < nodes.end {
            let free = [load(columns[0], at), load(columns[1], at), load(columns[2], at)];
            let mut least = _mm256_min_epi16(free[0], _mm256_min_epi16(free[1], free[2]));
            if vm.width == 2 {
                least = _mm256_min_epi16(least, _mm256_shuffle_epi32::<OTHER_NODE>(least));
            }
            let fits = _mm256_cmpeq_epi32(_mm256_cmpgt_epi16(size, least), zero);
            if _mm256_testz_si256(fits, fits) == 1 {
                (at, wanted_lanes) = (at + PADDING, -1);
                continue;
            }
            let (mut own_loss, mut shared_loss) = (zero, zero);
            for own in free {
                let (other, after) =
                    (_mm256_shuffle_epi32::<OTHER_NODE>(own), _mm256_sub_epi16(own, size));
                let shared_after = _mm256_min_epi16(after, _mm256_sub_epi16(other, from_other));
                let shared =
                    _mm256_sub_epi32(worth(_mm256_min_epi16(own, other)), worth(shared_after));
                own_loss = _mm256_add_epi32(own_loss, _mm256_sub_epi32(worth(own), worth(after)));
                shared_loss = _mm256_add_epi32(shared_loss, shared);
            }
            if vm.width == 2 {
                own_loss = _mm256_add_epi32(own_loss, _mm256_shuffle_epi32::<OTHER_NODE>(own_loss));
            }
            let totals = _mm256_add_epi32(own_loss, _mm256_slli_epi32::<1>(shared_loss));
            let below = _mm256_cmpgt_epi32(_mm256_set1_epi32(limit), totals);
            let found = _mm256_movemask_epi8(_mm256_and_si256(fits, below)) & wanted_lanes;
            if found != 0 {
                let lane = found.trailing_zeros() as usize / 4;
                let total = std::mem::transmute::<__m256i, [i32; 8]>(totals)[lane];
                return (at + lane < nodes.end).then_some((at + lane, total));
            }
            (at, wanted_lanes) = (at + PADDING, -1);
        }
        None
    }
}
