//! Fills one server at a time from the queue of the VMs that run at the peak.
//!
//! The head of the queue goes in as long as the room that is left keeps a useful shape. Then each
//! node is topped up by the one or two VMs, from a window at the head, that leave the least waste.
//! This is a cheap form of minimum bin slack (Gupta and Ho, 1999).

use super::case::Size;
use super::order::{Guest, Order};
use super::sweep::NOWHERE;
use lehr::Budget;

/// The VMs that may be looked at, over all nodes, to top them up; and the time to allow for one.
const WORK: usize = 40_000_000;
const NANOS_PER_WORK: usize = 12;
/// The servers that are filled between two readings of the clock.
const CLOCK_INTERVAL: u32 = 16;
/// How much of the queue is tried before topping up, and the most that topping up draws on.
const HEAD: usize = 100;
const WINDOW: usize = 2000;
/// How far the shares of memory and cores in a useful room may differ, relative to their sum.
const MOST_LEAN: f32 = 0.3;
/// How many VMs with the same amount of the scarce resource are tried as the second of a pair.
const PEERS: usize = 32;
/// A pair that wastes more units of the scarce resource than this is worth another look.
const GOOD_WASTE: i32 = 3;

/// By turn, a node for each VM of the peak that there is time for. They need about `servers`.
/// `reserve` is the room to keep for topping up, in mean one-node VMs.
pub fn fill(order: &Order, servers: usize, reserve: f64, budget: &mut Budget) -> Vec<u32> {
    let affordable =
        budget.time_left().map_or(WORK, |time| time.as_nanos() as usize / NANOS_PER_WORK);
    let mut filler = Filler::new(order, reserve, WORK.min(affordable) / (2 * servers));
    let mut plan = vec![NOWHERE; order.guests.len()];
    for server in (0..).take_while(|server| server % CLOCK_INTERVAL != 0 || !budget.out_of_time()) {
        let Some(guests) = filler.next_server() else { break };
        for (index, side) in guests {
            plan[order.at_peak.start + index as usize] = 2 * server + side as u32;
        }
    }
    plan
}

/// A VM's size on one node, and its position in the queue.
type Piece = (Size, u32);

struct Filler<'a> {
    capacity: Size,
    queue: std::iter::Zip<std::ops::RangeFrom<u32>, std::slice::Iter<'a, Guest>>,
    /// The head of the queue, as pieces with their widths.
    window: Vec<(Piece, u32)>,
    /// The window's one-node VMs by how much they take of the scarcer resource, oldest first.
    by_amount: Vec<Vec<Piece>>,
    /// Picks the scarcer resource out of a size.
    scarce: Size,
    /// What a full node has left if it wastes nothing: the plentiful resource's surplus.
    surplus: Size,
    /// The room to keep for topping up.
    reserve: Size,
    work_per_node: usize,
    taken: Vec<bool>,
    /// The server that is being filled: its nodes' room, and its VMs with their first node.
    rooms: [Size; 2],
    guests: Vec<(u32, usize)>,
}

impl<'a> Filler<'a> {
    fn new(order: &'a Order, reserve: f64, work_per_node: usize) -> Self {
        let (capacity, queue) = (order.capacity, &order.guests[order.at_peak.clone()]);
        let load = |amount: fn(Size) -> i16| {
            let taken = |guest: &Guest| f64::from(amount(guest.size)) * f64::from(guest.width);
            queue.iter().map(taken).sum::<f64>() as f32 / f32::from(amount(capacity))
        };
        let (memory, cores) = (load(|size| size.memory), load(|size| size.cores));
        let unused = |amount: i16, load: f32| {
            (f32::from(amount - 1) * (1.0 - load / memory.max(cores))) as i16
        };
        let singles = || queue.iter().filter(|vm| vm.width == 1);
        let kept = |amount: fn(Size) -> i16| {
            let total: f64 = singles().map(|vm| f64::from(amount(vm.size))).sum();
            (reserve * total / singles().count() as f64) as i16
        };
        let scarce = Size::unit_of_scarcer(memory, cores);
        Self {
            capacity,
            queue: (0..).zip(queue),
            window: Vec::new(),
            by_amount: vec![Vec::new(); capacity.dot(scarce) as usize + 1],
            scarce,
            surplus: Size {
                memory: unused(capacity.memory, memory),
                cores: unused(capacity.cores, cores),
            },
            reserve: Size { memory: kept(|size| size.memory), cores: kept(|size| size.cores) },
            work_per_node,
            taken: vec![false; queue.len()],
            rooms: [capacity; 2],
            guests: Vec::new(),
        }
    }

    /// The VMs of the next server, each with its first node, 0 or 1.
    fn next_server(&mut self) -> Option<Vec<(u32, usize)>> {
        self.window.retain(|((_, index), _)| !self.taken[*index as usize]);
        let wanted = (2 * self.work_per_node).clamp(HEAD, WINDOW) - self.window.len();
        for (index, &Guest { size, width, .. }) in self.queue.by_ref().take(wanted) {
            self.window.push(((size, index), width));
            if width == 1 {
                self.by_amount[size.dot(self.scarce) as usize].push((size, index));
            }
        }
        self.rooms = [self.capacity; 2];
        let head = 0..self.window.len().min(HEAD);
        // Twice, since a VM that would have left a poor shape may suit once others are in.
        for position in head.clone().chain(head) {
            self.admit(position, true);
        }
        for side in 0..2 {
            while let (Some(first), second) = self.top_up(self.rooms[side]) {
                self.take(first, side..side + 1);
                if let Some(second) = second {
                    self.take(second, side..side + 1);
                }
            }
        }
        for position in 0..self.window.len() {
            self.admit(position, false);
        }
        (!self.guests.is_empty()).then(|| std::mem::take(&mut self.guests))
    }

    /// Adds a VM of the window if it fits and, when `picky`, leaves room that can be topped up.
    #[inline]
    fn admit(&mut self, position: usize, picky: bool) {
        let ((size, index), width) = self.window[position];
        let suits = |side: usize| {
            let (room, after) = (self.rooms[side], self.rooms[side] - size);
            let is_useful =
                || after.holds(self.reserve) && self.lean(after) <= self.lean(room).max(MOST_LEAN);
            room.holds(size) && (!picky || self.guests.is_empty() || is_useful())
        };
        let roomier = usize::from(self.rooms[1].dot(self.scarce) > self.rooms[0].dot(self.scarce));
        let side = match width {
            1 => [roomier, 1 - roomier].into_iter().find(|&side| suits(side)),
            _ => (suits(0) && suits(1)).then_some(0),
        };
        if let Some(side) = side.filter(|_| !self.taken[index as usize]) {
            self.take((size, index), side..side + width as usize);
        }
    }

    fn lean(&self, room: Size) -> f32 {
        let (room, whole) = (room - self.surplus, self.capacity - self.surplus);
        let memory = f32::from(room.memory) / f32::from(whole.memory);
        let cores = f32::from(room.cores) / f32::from(whole.cores);
        (memory - cores).abs() / (memory + cores).max(1e-9)
    }

    /// The one or two VMs that leave the least waste in `room`; of a poor pair, only the first.
    fn top_up(&self, room: Size) -> (Option<Piece>, Option<Piece>) {
        let waste = |left: Size| self.capacity.share_of((self.surplus - left).shortfall());
        let unit = waste(self.surplus + self.scarce);
        let (mut best, mut least, mut work) = ((None, None), i32::MAX, 0);
        for &(first, width) in &self.window {
            if width == 2 || !room.holds(first.0) || self.taken[first.1 as usize] {
                continue;
            }
            let rest = room - first.0;
            if waste(rest) < least {
                (best, least) = ((Some(first), None), waste(rest));
            }
            let amounts = self.by_amount[..=rest.dot(self.scarce) as usize].iter().rev();
            for (short, candidates) in (0..).zip(amounts) {
                if short * unit >= least {
                    break;
                }
                work += 1 + candidates.len().min(PEERS);
                for &second in candidates.iter().take(PEERS) {
                    if rest.holds(second.0) && waste(rest - second.0) < least && second != first {
                        (best, least) = ((Some(first), Some(second)), waste(rest - second.0));
                    }
                }
            }
            if least == 0 || work > self.work_per_node {
                break;
            }
        }
        (best.0, best.1.filter(|_| least <= GOOD_WASTE * unit))
    }

    fn take(&mut self, piece: Piece, sides: std::ops::Range<usize>) {
        self.guests.push((piece.1, sides.start));
        for room in &mut self.rooms[sides] {
            *room = *room - piece.0;
        }
        self.taken[piece.1 as usize] = true;
        let peers = &mut self.by_amount[piece.0.dot(self.scarce) as usize];
        if let Some(position) = peers.iter().position(|&peer| peer == piece) {
            peers.remove(position);
        }
    }
}
