//! A packing that grows outward from the peak, in exact time.

mod chain;
mod ejection;
mod front;
mod pace;
mod search;
mod swap;

use super::answer::Answer;
use super::case::Case;
use super::hurry::hurry;
use super::order::{Guest, Order};
use super::poll::{CLOCK_INTERVAL, in_time};
use super::sort::sorted;
use front::Front;
use lehr::Budget;
pub use pace::Pace;
pub use search::{EjectionSearch, KINDS};
use std::ops::Range;
use std::time::Duration;

/// The home of a VM that is not placed.
pub const NOWHERE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Sweep<'a> {
    order: &'a Order,
    /// By turn, the node that each VM tries first.
    plan: &'a [u32],
    /// How many nodes are compared for a VM.
    candidates: usize,
    /// By turn, each VM's node, or the first of its two.
    pub homes: Vec<u32>,
    fronts: [Front<'a>; 2],
    /// The VMs that have arrived and have no home. No front moves while there are any.
    pool: Vec<u32>,
    /// The turns of all VMs that have arrived.
    arrived: Range<usize>,
    /// The side that moved last.
    side: usize,
    /// The leg of the next step, and the steps from there on.
    leg: usize,
    steps_left: usize,
}

impl<'a> Sweep<'a> {
    /// Starts at the peak. The VMs that `plan` does not put on the `servers` are in the pool, the
    /// heaviest last. `None` if time runs out.
    pub fn new(
        order: &'a Order,
        plan: &'a [u32],
        servers: usize,
        candidates: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let mut sweep = Self {
            order,
            plan,
            candidates,
            homes: vec![NOWHERE; order.guests.len()],
            fronts: [0, 1].map(|side| Front::new(order, side)),
            pool: Vec::new(),
            arrived: order.at_peak.clone(),
            side: order.legs.first().map_or(0, |leg| leg.side),
            leg: 0,
            steps_left: order.legs.iter().map(|leg| leg.steps.len()).sum(),
        };
        for opened in 0..servers {
            in_time(budget, opened)?;
            sweep.open_server();
        }
        for turn in order.at_peak.clone() {
            in_time(budget, turn)?;
            match sweep.planned_node(turn as u32) {
                Some(node) => sweep.place(turn as u32, node),
                None => sweep.pool.push(turn as u32),
            }
        }
        // Floats that are not negative sort as their bits do.
        sweep.pool = sorted(sweep.pool, |turn| order.guests[turn].weight.to_bits(), budget)?;
        Some(sweep)
    }

    pub fn servers(&self) -> usize {
        self.fronts[0].servers()
    }

    /// Places the pool, and opens a server for each VM that fits nowhere. It is for VMs that have
    /// no history: those that have just arrived, and those of the peak before any step.
    #[inline]
    pub fn empty_pool(&mut self, budget: &mut Budget) -> Option<()> {
        while let Some(turn) = self.pool.pop() {
            in_time(budget, self.pool.len() + 1)?;
            let (guest, front) = (self.guest(turn), self.front());
            let planned =
                self.planned_node(turn).filter(|&node| front.rooms(node).holds(guest, node));
            let found = planned.or_else(|| front.best_node(guest, self.candidates, |_| true));
            let node = found.unwrap_or_else(|| {
                self.open_server();
                2 * self.servers() as u32 - 2
            });
            self.place(turn, node);
        }
        Some(())
    }

    /// Goes on greedily from an empty pool. At a pace that would miss the deadline, it compares
    /// fewer nodes. Once only `hurried_step` is left for each step, it hurries through the rest.
    pub fn finish(mut self, hurried_step: Duration, budget: &mut Budget) -> Vec<u32> {
        let (most, mut before) = (self.candidates, budget.elapsed());
        while self.steps_left > 0 && budget.has_time_for(hurried_step * self.steps_left as u32) {
            for _ in 0..CLOCK_INTERVAL.min(self.steps_left) {
                self.advance();
                self.empty_pool(budget);
            }
            let taken = budget.elapsed() - std::mem::replace(&mut before, budget.elapsed());
            let needed = taken.saturating_mul((self.steps_left / CLOCK_INTERVAL) as u32);
            let wanted =
                if budget.has_time_for(needed) { self.candidates + 1 } else { self.candidates - 1 };
            self.candidates = wanted.clamp(1, most);
        }
        for (side, front) in self.fronts.iter().enumerate() {
            let Some(last) = self.order.legs[self.leg..].iter().rfind(|leg| leg.side == side)
            else {
                continue;
            };
            let events = (front.time..last.steps.end).map(|step| {
                let turn = front.turn_at(step) as usize;
                let Guest { size, width, stays, .. } = self.order.guests[turn];
                (turn, size, width, stays[side].arrival == step)
            });
            let free = (0..2 * front.servers() as u32).map(|node| front.rooms(node).at(node, 1));
            hurry(self.order.capacity, free.collect(), events, &mut self.homes);
        }
        self.homes
    }

    #[inline]
    fn guest(&self, turn: u32) -> &'a Guest {
        &self.order.guests[turn as usize]
    }

    #[inline]
    fn front(&self) -> &Front<'a> {
        &self.fronts[self.side]
    }

    #[inline]
    fn planned_node(&self, turn: u32) -> Option<u32> {
        self.plan.get(turn as usize).copied().filter(|&node| (node as usize) < 2 * self.servers())
    }

    fn open_server(&mut self) {
        self.fronts.iter_mut().for_each(Front::open_server);
    }

    /// Takes the next step. A VM that arrives goes into the pool.
    #[inline]
    fn advance(&mut self) {
        let leg = &self.order.legs[self.leg];
        let front = &mut self.fronts[leg.side];
        let turn = front.turn_at(front.time);
        if self.homes[turn as usize] == NOWHERE {
            self.pool.push(turn);
            self.arrived = self.arrived.start - leg.side..self.arrived.end + 1 - leg.side;
        }
        front.advance(&self.homes);
        self.side = leg.side;
        self.leg += usize::from(front.time == leg.steps.end);
        self.steps_left -= 1;
    }

    #[inline]
    fn place(&mut self, turn: u32, node: u32) {
        let guest = self.guest(turn);
        self.homes[turn as usize] = node;
        self.fronts.iter_mut().for_each(|front| front.place(guest, node));
    }

    fn remove(&mut self, turn: u32) {
        let (guest, node) = (self.guest(turn), self.homes[turn as usize]);
        self.homes[turn as usize] = NOWHERE;
        self.fronts.iter_mut().for_each(|front| front.remove(guest, node));
    }

    /// The departures since a VM arrived, for each VM of the peak. Room that they have freed is of
    /// no use to it, so an old VM is hard to move.
    #[inline]
    fn age(&self, turn: u32) -> f32 {
        let (at_peak, stays) = (&self.order.at_peak, self.guest(turn).stays);
        let (first, turn) = (at_peak.len() as u32, turn as usize);
        let since = |side: usize, arrivals: usize| {
            self.fronts[side].departures - (stays[side].arrival - first - arrivals as u32)
        };
        let departures = if turn >= at_peak.end {
            since(0, turn - at_peak.end)
        } else if turn < at_peak.start {
            since(1, at_peak.start - 1 - turn)
        } else {
            [0, 1]
                .map(|side| self.fronts[side].departures.min(stays[side].departure - first))
                .iter()
                .sum()
        };
        departures as f32 / first as f32
    }

    /// Whether `guest` fits at `node` for its whole life, once `victims` have left it.
    fn admits(&self, guest: &Guest, node: u32, victims: &[u32]) -> bool {
        self.fronts.iter().all(|front| front.admits(guest, node, victims, &self.homes))
    }

    /// A node that a VM of the pool fits as it is.
    fn free_node(&self, turn: u32) -> Option<u32> {
        let (guest, newest) = (self.guest(turn), 2 * self.servers() as u32 - 2);
        let admits = |node: u32| self.admits(guest, node, &[]);
        let planned = self.planned_node(turn).filter(|&node| admits(node));
        // Tight places are seldom free for all of a long history, and a new server is.
        planned
            .or_else(|| self.front().best_node(guest, self.candidates, admits))
            .or_else(|| [newest, newest + 2 - guest.width].into_iter().find(|&node| admits(node)))
    }
}

/// The answer in which the VM of each turn has that one of `homes`.
pub fn answer(case: &Case, order: &Order, homes: &[u32]) -> Answer {
    let mut nodes = vec![0; homes.len()];
    for (guest, &node) in order.guests.iter().zip(homes) {
        nodes[guest.index as usize] = node;
    }
    Answer::new(case, nodes)
}

/// The node at which `guest` takes the place of `other`, whose node is `home`. If there are two to
/// choose from, it is the one with the parity of `coin`.
#[inline]
fn in_place_of(guest: &Guest, other: &Guest, home: u32, coin: u32) -> u32 {
    if guest.width == 2 { home & !1 } else { home | ((other.width / 2) & coin) }
}
