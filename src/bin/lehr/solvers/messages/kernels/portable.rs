//! The kernels in plain Rust. They define what the vector ones must return.

use super::{ByCore, CHUNK, GROUP};

pub fn find_runs(kinds: &[u16], kind: u16, edges: &mut Vec<u32>) {
    let mut inside = false;
    for (position, &found) in kinds.iter().enumerate() {
        if (found == kind) != inside {
            inside = !inside;
            edges.push(position as u32);
        }
    }
    if inside {
        edges.push(kinds.len() as u32);
    }
}

#[inline(always)]
pub fn find_chain(indexes: &[u32], first: u32, count: u32, positions: &mut Vec<u32>) {
    let belongs = |index: &u32| index.wrapping_sub(first) < count;
    for (chunk, start) in indexes.chunks(CHUNK).zip((0..).step_by(CHUNK)) {
        // A test with no early exit is one that the compiler can vectorise.
        if chunk.iter().fold(false, |any, index| any | belongs(index)) {
            positions.extend(
                chunk.iter().zip(start..).filter(|found| belongs(found.0)).map(|found| found.1),
            );
        }
    }
}

#[inline(always)]
pub fn on_time_change(slacks: &[i32], delay: i32) -> i32 {
    slacks.iter().map(|&slack| i32::from(slack >= delay) - i32::from(slack >= 0)).sum()
}

#[inline(always)]
pub fn postpone(finishes: &mut [i32], slacks: &mut [i32], delay: i32) {
    for (finish, slack) in finishes.iter_mut().zip(slacks) {
        *finish += delay;
        *slack -= delay;
    }
}

#[inline(always)]
pub fn crowding(slacks: &[i32], centre: i32, width: i32, sums: &mut [f32]) {
    let height = |slack: &i32| (width - (slack - centre).abs()).max(0);
    let chunks = slacks.chunks_exact(CHUNK);
    if let (Some(last), rest @ [_, ..]) = (sums.last_mut(), chunks.remainder()) {
        *last = rest.iter().map(height).sum::<i32>() as f32;
    }
    for (sum, chunk) in sums.iter_mut().zip(chunks) {
        *sum = chunk.iter().map(height).sum::<i32>() as f32;
    }
}

pub fn extend_chain(
    costs: &mut [ByCore],
    openings: &[[u8; GROUP]],
    prices: &[ByCore],
    time: u16,
    first_late: usize,
    late: u16,
) {
    let mut least = [u16::MAX; GROUP];
    for slot in (0..costs.len()).rev() {
        for (lane, least) in least.iter_mut().enumerate() {
            let delay = ((u32::from(prices[slot][lane]) * u32::from(time)) >> 16) as u16;
            let own = u16::from(openings[slot][lane]) + if slot >= first_late { late } else { 0 };
            *least = costs[slot][lane].saturating_add(delay).saturating_add(own).min(*least);
        }
        costs[slot] = least;
    }
}
