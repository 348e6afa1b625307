//! The last resort when time runs out: a packing at a few nanoseconds a request.

use super::answer::Answer;
use super::case::{Case, Size};

/// A VM's number, its size and width, and whether it arrives or else departs.
pub type Event = (usize, Size, u32, bool);

pub fn hurried_answer(case: &Case) -> Answer {
    let mut nodes = vec![0; case.vms.len()];
    let events = case
        .events()
        .map(|(index, is_create)| (index, case.vms[index].size, case.vms[index].width, is_create));
    hurry(case.capacity, Vec::new(), events, &mut nodes);
    Answer::new(case, nodes)
}

/// Goes on from the `free` room of each node, and gives each arrival one of `nodes`. It only tries
/// the nodes that changed last, and forgets those that have too little room.
pub fn hurry(
    capacity: Size,
    mut free: Vec<Size>,
    events: impl Iterator<Item = Event>,
    nodes: &mut [u32],
) {
    // One stack for each width, since a node may have room where its server has none.
    let all: Vec<u32> = (0..free.len() as u32).collect();
    let mut changed = [all.clone(), all];
    for (vm, size, width, arrives) in events {
        if arrives {
            let recent = std::iter::from_fn(|| changed[width as usize - 1].pop());
            let found = recent.map(|node| node & !(width - 1)).find(|&first| {
                free[first as usize..][..width as usize].iter().all(|room| room.holds(size))
            });
            nodes[vm] = found.unwrap_or_else(|| {
                free.extend([capacity; 2]);
                free.len() as u32 - 2
            });
        }
        let first = nodes[vm];
        for room in &mut free[first as usize..][..width as usize] {
            *room = if arrives { *room - size } else { *room + size };
        }
        changed[0].extend([first ^ 1, first]);
        changed[1].push(first);
    }
}
