//! The kernels with NEON. Where the compiler vectorises the portable code well, they are that code.

use super::{ByCore, GROUP, portable};
use std::arch::aarch64::*;

/// NEON has no mask of one bit for each lane, but narrowing gives one of four: 16 kinds in a `u64`.
const KINDS: usize = 16;
const BITS: u32 = 4;
const LOWEST_BITS: u64 = u64::MAX / 0xf;

#[inline]
#[target_feature(enable = "neon")]
fn load(values: &[u16; 16]) -> [uint16x8_t; 2] {
    // SAFETY: the array holds two vectors.
    let halves = unsafe { vld1q_u16_x2(values.as_ptr()) };
    [halves.0, halves.1]
}

#[target_feature(enable = "neon")]
pub fn find_runs(kinds: &[u16], kind: u16, edges: &mut Vec<u32>) {
    let (chunks, rest) = kinds.as_chunks::<KINDS>();
    // The rest is padded with another kind, which also ends the last run.
    let mut last = [!kind; KINDS];
    last[..rest.len()].copy_from_slice(rest);
    let (wanted, mut inside) = (vdupq_n_u16(kind), 0);
    for (chunk, start) in chunks.iter().chain([&last]).zip((0u32..).step_by(KINDS)) {
        let [low, high] = load(chunk);
        let bytes = vmovn_high_u16(vmovn_u16(vceqq_u16(low, wanted)), vceqq_u16(high, wanted));
        let nibbles = vshrn_n_u16::<4>(vreinterpretq_u16_u8(bytes));
        let matches = vget_lane_u64::<0>(vreinterpret_u64_u8(nibbles)) & LOWEST_BITS;
        let mut changes = matches ^ (matches << BITS | inside);
        inside = matches >> (u64::BITS - BITS);
        while changes != 0 {
            edges.push(start + changes.trailing_zeros() / BITS);
            changes &= changes - 1;
        }
    }
}

#[target_feature(enable = "neon")]
pub fn find_chain(indexes: &[u32], first: u32, count: u32, positions: &mut Vec<u32>) {
    portable::find_chain(indexes, first, count, positions);
}

#[target_feature(enable = "neon")]
pub fn on_time_change(slacks: &[i32], delay: i32) -> i32 {
    portable::on_time_change(slacks, delay)
}

#[target_feature(enable = "neon")]
pub fn postpone(finishes: &mut [i32], slacks: &mut [i32], delay: i32) {
    portable::postpone(finishes, slacks, delay);
}

#[target_feature(enable = "neon")]
pub fn crowding(slacks: &[i32], centre: i32, width: i32, sums: &mut [f32]) {
    portable::crowding(slacks, centre, width, sums);
}

#[target_feature(enable = "neon")]
pub fn extend_chain(
    costs: &mut [ByCore],
    openings: &[[u8; GROUP]],
    prices: &[ByCore],
    time: u16,
    first_late: usize,
    late: u16,
) {
    let (openings, prices) = (&openings[..costs.len()], &prices[..costs.len()]);
    let (time, mut least) = (vdupq_n_u16(time), [vdupq_n_u16(u16::MAX); 2]);
    for slot in (0..costs.len()).rev() {
        let late = vdupq_n_u16(if slot >= first_late { late } else { 0 });
        // SAFETY: the array holds one vector.
        let opening = unsafe { vld1q_u8(openings[slot].as_ptr()) };
        let own = [vaddw_u8(late, vget_low_u8(opening)), vaddw_high_u8(late, opening)];
        let (cost, price) = (load(&costs[slot]), load(&prices[slot]));
        for half in 0..2 {
            let low = vmull_u16(vget_low_u16(price[half]), vget_low_u16(time));
            let delay =
                vshrn_high_n_u32::<16>(vshrn_n_u32::<16>(low), vmull_high_u16(price[half], time));
            least[half] =
                vminq_u16(least[half], vqaddq_u16(vqaddq_u16(cost[half], delay), own[half]));
        }
        // SAFETY: the array holds two vectors.
        unsafe { vst1q_u16_x2(costs[slot].as_mut_ptr(), uint16x8x2_t(least[0], least[1])) };
    }
}
