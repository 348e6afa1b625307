//! A heap of rooms for each capacity.

use super::case::Case;
use lehr::problem::{Result, Summary, Writer};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub fn solve(case: &Case, output: &mut Writer) -> Result<Summary> {
    let mut rooms: Vec<(u32, u32)> = case.seats.iter().copied().zip(1..).collect();
    rooms.sort_unstable();
    // Hours are summed in 128 bits, which no legal input can overflow.
    let heap = |equal: &[(u32, u32)]| equal.iter().map(|room| Reverse((0u128, room.1))).collect();
    let (seats, mut heaps): (Vec<u32>, Vec<BinaryHeap<_>>) =
        rooms.chunk_by(|a, b| a.0 == b.0).map(|equal| (equal[0].0, heap(equal))).unzip();
    let mut served = 0;
    for booking in &case.bookings {
        let smallest = seats.partition_point(|&seats| seats < booking.people);
        let number =
            heaps.get_mut(smallest).and_then(BinaryHeap::peek_mut).map_or(-1, |mut room| {
                room.0.0 += u128::from(booking.hours);
                served += 1;
                i64::from(room.0.1)
            });
        output.line([number])?;
    }
    Ok(Summary::new(served.into(), 1.0))
}
