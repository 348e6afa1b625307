//! The kernels in plain Rust. They define what the vector ones must return.

use super::{Size, Vm, Wanted};
use std::ops::Range;

pub fn first_conflict(row: &[Size], vm: &Vm) -> Option<usize> {
    (vm.start as usize..vm.end as usize).find(|&bucket| !row[bucket].holds(vm.size))
}

pub fn overload_change(row: &[Size], leaving: &Vm, coming: &Vm, penalties: &[Size]) -> i64 {
    let taken = |vm: &Vm, bucket: u32| {
        if (vm.start..vm.end).contains(&bucket) { vm.size } else { Size::ZERO }
    };
    let change = |bucket: u32| {
        let before = row[bucket as usize];
        let after = before + taken(leaving, bucket) - taken(coming, bucket);
        i64::from((after.shortfall() - before.shortfall()).dot(penalties[bucket as usize]))
    };
    (leaving.start.min(coming.start)..leaving.end.max(coming.end)).map(change).sum()
}

pub fn next_candidate(
    columns: [&[Size]; 2],
    nodes: Range<usize>,
    wanted: &Wanted,
    limit: i32,
) -> Option<(usize, i32)> {
    let score = |node: usize| {
        let free = columns[0][node];
        (free.holds(wanted.size) && columns[1][node].holds(wanted.size))
            .then(|| (free.dot(wanted.skew) - wanted.offset).abs() + free.dot(wanted.tightness))
    };
    nodes.step_by(1 + usize::from(wanted.both_nodes)).find_map(|node| {
        let score = score(node)? + if wanted.both_nodes { score(node + 1)? } else { 0 };
        (score < limit).then_some((node, score))
    })
}

pub fn next_least_spoiling(
    columns: [&[Size]; 3],
    nodes: Range<usize>,
    vm: &Vm,
    limit: i32,
) -> Option<(usize, i32)> {
    let worth = |room: Size| 2 * i32::from(room.memory) * i32::from(room.cores);
    let spoilt = |column: &[Size], node: usize| {
        let (own, other) = (column[node], column[node ^ 1]);
        let other_after = if vm.width == 2 { other - vm.size } else { other };
        let shared = worth(own.least(other)) - worth((own - vm.size).least(other_after));
        // What both nodes share counts on one node only, also for a VM that is on both.
        let shared = if vm.width == 2 && node % 2 == 1 { 0 } else { shared };
        own.holds(vm.size).then(|| worth(own) - worth(own - vm.size) + 2 * shared)
    };
    nodes.step_by(vm.width as usize).find_map(|first| {
        let cells = columns
            .iter()
            .flat_map(|column| (first..first + vm.width as usize).map(move |node| (column, node)));
        let total = cells.map(|(column, node)| spoilt(column, node)).sum::<Option<i32>>()?;
        (total < limit).then_some((first, total))
    })
}
