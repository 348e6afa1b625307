//! Packings for when there is no time for a sweep.

use super::answer::Answer;
use super::case::{Case, Size};
use super::poll::CLOCK_INTERVAL;
use super::room_index::RoomIndex;
use super::rooms::Rooms;
use super::worth::SHARED_FACTOR;
use lehr::Budget;
use std::time::Duration;

/// The tightest nodes that best fit compares.
const CANDIDATES: usize = 5;

/// A VM's number, its size and width, and whether it arrives or else departs.
pub type Event = (usize, Size, u32, bool);

/// Best fit (Johnson, 1973) in order of creation. It hurries through the rest once only
/// `hurried_step` is left for each request.
pub fn best_fit(case: &Case, hurried_step: Duration, budget: &mut Budget) -> Answer {
    let (mut nodes, mut servers) = (vec![0; case.vms.len()], Vec::<Rooms>::new());
    let mut indexes = [(); 2].map(|()| RoomIndex::new(case.capacity));
    let mut events = case
        .events()
        .map(|(index, is_create)| (index, case.vms[index].size, case.vms[index].width, is_create));
    let mut left = case.requests.len();
    while left > 0 && budget.has_time_for(hurried_step * left as u32) {
        left = left.saturating_sub(CLOCK_INTERVAL);
        for (vm, size, width, arrives) in events.by_ref().take(CLOCK_INTERVAL) {
            if arrives {
                let (mut least, mut tried) = ((i32::MAX, 2 * servers.len() as u32), 0);
                indexes[width as usize - 1].search(size, 1, |place| {
                    let (node, rooms) = (place * width, servers[(place * width) as usize / 2]);
                    if rooms.at(node, width).holds(size) {
                        least =
                            least.min((area(rooms) - area(rooms.plus(-size, node, width)), node));
                        tried += 1;
                    }
                    tried < CANDIDATES
                });
                nodes[vm] = least.1;
            }
            let (node, server) = (nodes[vm], nodes[vm] / 2);
            if server as usize == servers.len() {
                servers.push(Rooms([case.capacity; 2]));
            }
            let rooms = &mut servers[server as usize];
            *rooms = rooms.plus(if arrives { -size } else { size }, node, width);
            indexes[0].set(2 * server, rooms.0[0]);
            indexes[0].set(2 * server + 1, rooms.0[1]);
            indexes[1].set(server, rooms.shared());
        }
    }
    hurry(case.capacity, servers.iter().flat_map(|rooms| rooms.0).collect(), events, &mut nodes);
    Answer::new(case, nodes)
}

/// The part of a room's worth that needs no table.
#[inline]
fn area(rooms: Rooms) -> i32 {
    let of = |room: Size| i32::from(room.memory) * i32::from(room.cores);
    of(rooms.0[0]) + of(rooms.0[1]) + SHARED_FACTOR as i32 * of(rooms.shared())
}

/// Goes on from the `free` room of each node, and gives each arrival one of `nodes` within a few
/// nanoseconds. It only tries the nodes that changed last, and forgets those with too little room.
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
