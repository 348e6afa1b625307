//! Which VMs to eject for one that fits nowhere.

use super::search::Move;
use super::{EjectionSearch, NOWHERE, in_place_of};
use crate::solvers::vm::case::Size;
use crate::solvers::vm::order::Guest;
use crate::solvers::vm::rooms::Rooms;
use lehr::Rng;

/// The VMs that are tried alone in one ejection.
const SINGLES: usize = 640;
/// The share of the ejections that try sets of VMs, and the nodes that each of them tries.
const SET_SHARE: f64 = 0.3;
const SET_NODES: usize = 12;
/// A set is drawn from a server's latest steps.
const SET_STEPS: usize = 32;
/// A VM that leaves the room still too small counts as this much dearer.
const UNFINISHED: f32 = 1.5;

impl EjectionSearch<'_> {
    /// A way to place the VM at `position` of the pool that loses at most `tolerance`. Of those
    /// that are tried, it is within that of the best, so a hot search ejects whatever comes first.
    pub(super) fn ejection(
        &self,
        position: usize,
        tolerance: i64,
        rng: &mut Rng,
    ) -> Option<(Move, i64)> {
        let (sweep, turn) = (&self.sweep, self.sweep.pool[position]);
        let relief = self.waiting_cost(turn);
        let mut cheapest = Cheapest {
            search: self,
            guest: sweep.guest(turn),
            tolerance,
            limit: relief + tolerance,
            found: None,
        };
        if rng.chance(SET_SHARE) {
            cheapest.try_sets(rng);
        } else {
            cheapest.try_singles(self.window(turn, SINGLES, rng));
        }
        let (node, victims, cost) = cheapest.found?;
        Some((Move::Place(position, node, victims), cost - relief))
    }
}

/// The cheapest way so far to make room for a VM.
struct Cheapest<'a> {
    search: &'a EjectionSearch<'a>,
    guest: &'a Guest,
    tolerance: i64,
    /// The most that a better way may cost.
    limit: i64,
    /// The node, the victims and their cost.
    found: Option<(u32, Vec<u32>, i64)>,
}

impl Cheapest<'_> {
    fn try_singles(&mut self, turns: std::ops::Range<u32>) {
        let (sweep, front, guest) = (&self.search.sweep, self.search.sweep.front(), self.guest);
        let arrival =
            |guest: &Guest| guest.stays[sweep.side].arrival.max(sweep.order.at_peak.len() as u32);
        for turn in turns {
            let (other, home) = (sweep.guest(turn), sweep.homes[turn as usize]);
            if home == NOWHERE {
                continue;
            }
            let (rooms, is_light) = (front.rooms(home), other.weight <= self.limit as f32);
            if !((rooms.at(home, 1) + other.size).holds(guest.size) & is_light) {
                continue;
            }
            let node = in_place_of(guest, other, home, turn);
            // The index hides most roomy nodes from a VM whose history the tight ones refuse.
            self.weigh(node, rooms, &[]);
            // A VM of the same size is easier to place only if it is younger.
            let may_help = !other.is_twin_of(guest) || arrival(other) > arrival(guest);
            if front.is_running(other) && may_help {
                self.weigh(node, rooms.without(other, home), &[turn]);
            }
        }
    }

    /// Tries nodes that have room for a random part of the VM.
    fn try_sets(&mut self, rng: &mut Rng) {
        let (Size { memory, cores }, width) = (self.guest.size, self.guest.width);
        let mut part = |amount: i16| (f64::from(amount) * (1.0 - rng.unit().powi(2))) as i16;
        let (size, mut tried) = (Size { memory: part(memory), cores: part(cores) }, 0);
        let (mut residents, mut victims) = (Vec::new(), Vec::new());
        self.search.sweep.front().indexes[width as usize - 1].search(size, 2, |place| {
            self.try_set(place * width, &mut residents, &mut victims);
            tried += 1;
            tried < SET_NODES
        });
    }

    /// Ejects the VMs that free the most of what is lacking for their cost, until there is room.
    fn try_set(&mut self, node: u32, residents: &mut Vec<(u32, f32)>, victims: &mut Vec<u32>) {
        let (sweep, guest) = (&self.search.sweep, self.guest);
        let lack = |rooms: Rooms| {
            let [first, second] = rooms.with(guest, node).0.map(Size::shortfall);
            sweep.order.capacity.share_of(first + second)
        };
        let without =
            |rooms: Rooms, turn: u32| rooms.without(sweep.guest(turn), sweep.homes[turn as usize]);
        let cost = |turn: u32| (turn, self.search.waiting_cost(turn) as f32 + 1.0);
        residents.clear();
        residents.extend(sweep.front().residents(node, SET_STEPS).map(cost));
        victims.clear();
        let mut rooms = sweep.front().rooms(node);
        while !rooms.holds(guest, node) {
            let before = lack(rooms);
            // Floats that are not negative sort as their bits do.
            let price = |&position: &usize| {
                let (turn, cost) = residents[position];
                let left = lack(without(rooms, turn));
                (cost / (before - left) as f32 * if left > 0 { UNFINISHED } else { 1.0 }).to_bits()
            };
            let Some(position) = (0..residents.len()).min_by_key(price) else { return };
            let (turn, _) = residents.swap_remove(position);
            rooms = without(rooms, turn);
            victims.push(turn);
        }
        self.weigh(node, rooms, victims);
    }

    /// `rooms` is what the server has at the front without the `victims`.
    #[inline]
    fn weigh(&mut self, node: u32, rooms: Rooms, victims: &[u32]) {
        if rooms.holds(self.guest, node) {
            let waiting: i64 = victims.iter().map(|&turn| self.search.waiting_cost(turn)).sum();
            let cost = waiting + self.search.sweep.front().loss(node, rooms.with(self.guest, node));
            if cost <= self.limit && self.search.sweep.admits(self.guest, node, victims) {
                self.found = Some((node, victims.to_vec(), cost));
                self.limit = cost - 1 - self.tolerance;
            }
        }
    }
}
