//! A sweep on too few servers, by guided ejection search (Nagata and Bräysy, 2009).
//!
//! A VM that fits nowhere takes the place of others, which go into a pool. The sweep goes on once
//! the pool is empty. The time ahead of it is still free, so the VMs that it placed last are by far
//! the easiest to place again.

mod victims;

use super::case::Guest;
use super::construct::Sweep;
use super::fleet::{NOWHERE, Packing};
use super::timeline::Timeline;
use lehr::{Model, Step};
use victims::Resident;

/// What a server costs, where a VM without one costs 1.
const SERVER_COST: i64 = 1 << 32;
/// The sweep is on schedule while the time that it has used, as a share of what it is meant to
/// take, is at most the first figure plus the second times its share of the work.
const SCHEDULE: (f64, f64) = (0.15, 0.7);
/// Behind schedule, it opens a server. Opening all that it may would take this share of its time.
const OPENING_TIME: f64 = 0.3;
/// With none left to open, it gives up when it is behind by this share.
const HOPELESS_DELAY: f64 = 0.5;
/// A pool is unlikely to empty once it has so many VMs, and one for so many servers.
const HOPELESS_POOL: usize = 12;
const SERVERS_PER_POOLED_VM: usize = 70;
/// The sweep then goes back by this share of the VMs that run at one time.
const RETREAT: f64 = 0.2;

#[derive(Clone)]
pub struct EjectionSweep<'a> {
    timeline: &'a Timeline,
    sweep: &'a Sweep,
    pub packing: Packing,
    /// It ends rather than open so many servers.
    to_beat: usize,
    /// Each server's VMs, in the order of the sweep.
    residents: Vec<Vec<Resident>>,
    /// The VMs behind the front that have no server. The last is placed first.
    pool: Vec<u32>,
    /// The turn of the first VM that the sweep has not reached.
    front: usize,
    /// How often each VM has fitted nowhere.
    failures: Vec<u16>,
    /// For each turn, the share of the work that is expected before it.
    work_before: &'a [f32],
    /// The share of the budget that it is meant to take. It may take more to finish.
    share: f64,
    /// The least progress between two openings, and the progress before which none is due.
    opening_interval: f64,
    next_opening: f64,
}

pub enum Move {
    /// Puts the next VM on a node, after ejecting these from its server.
    Place(usize, Vec<u32>),
    OpenServer,
    /// Takes back all that was placed from this turn on.
    Retreat(usize),
}

impl<'a> EjectionSweep<'a> {
    /// `packing` has only VMs that run at the peak, on fewer servers than `to_beat`.
    pub fn new(
        timeline: &'a Timeline,
        sweep: &'a Sweep,
        packing: Packing,
        to_beat: usize,
        work_before: &'a [f32],
        share: f64,
    ) -> Self {
        let mut state = Self {
            timeline,
            sweep,
            residents: vec![Vec::new(); packing.servers],
            opening_interval: OPENING_TIME / (to_beat - packing.servers) as f64,
            packing,
            to_beat,
            pool: Vec::new(),
            front: sweep.at_peak,
            failures: vec![0; timeline.vms.len()],
            work_before,
            share,
            next_opening: 0.0,
        };
        for &Guest { index, .. } in &sweep.order[..sweep.at_peak] {
            match state.packing.homes[index as usize] {
                NOWHERE => state.pool.push(index),
                node => state.add_resident(index, node as usize),
            }
        }
        // The longest lives are placed first.
        state.pool.reverse();
        state
    }

    fn unplaced(&self) -> usize {
        self.pool.len() + self.sweep.order.len() - self.front
    }

    fn add_resident(&mut self, index: u32, node: usize) {
        let (resident, residents) = (self.resident(index, node), &mut self.residents[node / 2]);
        let earlier = residents.iter().rposition(|other| other.turn <= resident.turn);
        residents.insert(earlier.map_or(0, |position| position + 1), resident);
    }

    fn take_out(&mut self, index: u32) {
        let node = std::mem::replace(&mut self.packing.homes[index as usize], NOWHERE) as usize;
        self.packing.fleet.remove(&self.timeline.vms[index as usize], node);
        let residents = &mut self.residents[node / 2];
        if let Some(position) = residents.iter().rposition(|other| other.index == index) {
            residents.remove(position);
        }
    }

    /// Going back, if the pool has grown out of hand.
    fn retreat(&self) -> Option<(Move, i64)> {
        let hopeless = HOPELESS_POOL.max(self.packing.servers / SERVERS_PER_POOLED_VM);
        if self.pool.len() < hopeless || self.front == self.sweep.at_peak {
            return None;
        }
        let length = (RETREAT * self.sweep.at_peak as f64) as usize + 1;
        let turn = self.front.saturating_sub(length).max(self.sweep.at_peak);
        let is_placed = |guest: &&Guest| self.packing.homes[guest.index as usize] != NOWHERE;
        let undone = self.sweep.order[turn..self.front].iter().filter(is_placed).count();
        Some((Move::Retreat(turn), undone as i64))
    }
}

impl Model for EjectionSweep<'_> {
    type Cost = i64;
    type Move = Move;

    const MOVES: &'static [&'static str] = &["sweep"];
    const DISPLAY_UNIT: f64 = SERVER_COST as f64;

    /// Threads go on from the one whose sweep is furthest.
    fn cost(&self) -> i64 {
        let Packing { fleet, homes, servers } = &self.packing;
        debug_assert!(fleet.is_taken_by(self.timeline.vms.iter().zip(homes.iter().copied())));
        debug_assert_eq!(homes.iter().filter(|&&home| home == NOWHERE).count(), self.unplaced());
        *servers as i64 * SERVER_COST + self.unplaced() as i64
    }

    fn true_cost(&self, _cost: i64) -> Option<i64> {
        let servers = if self.unplaced() == 0 { self.packing.servers } else { self.to_beat };
        Some(servers as i64 * SERVER_COST)
    }

    fn is_optimal(&self, _cost: i64) -> bool {
        self.unplaced() == 0
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Move, i64)> {
        step.force();
        let at_front = self.sweep.order.get(self.front).map(|guest| guest.index);
        let index = self.pool.last().copied().or(at_front)?;
        let vm = &self.timeline.vms[index as usize];
        if let Some((node, _)) =
            self.sweep.choose(&self.packing.fleet, vm, 0..2 * self.packing.servers)
        {
            return Some((Move::Place(node, Vec::new()), -1));
        }
        let allowed = SCHEDULE.0 + SCHEDULE.1 * f64::from(self.work_before[self.front]);
        let progress = step.progress / self.share;
        if progress > allowed.max(self.next_opening) {
            if self.packing.servers + 1 < self.to_beat {
                self.next_opening = progress + self.opening_interval;
                return Some((Move::OpenServer, SERVER_COST));
            }
            if progress > allowed + HOPELESS_DELAY {
                step.end_search();
            }
        }
        self.retreat().or_else(|| {
            let (node, victims) = self.cheapest_victims(vm, &mut step.rng)?;
            let delta = victims.len() as i64 - 1;
            Some((Move::Place(node, victims), delta))
        })
    }

    fn apply(&mut self, change: Move) {
        match change {
            Move::Place(node, victims) => {
                let index = self.pool.pop().unwrap_or_else(|| {
                    self.front += 1;
                    self.sweep.order[self.front - 1].index
                });
                let failures = &mut self.failures[index as usize];
                *failures = failures.saturating_add(u16::from(!victims.is_empty()));
                victims.iter().for_each(|&victim| self.take_out(victim));
                self.pool.extend(victims);
                self.packing.place(index, &self.timeline.vms[index as usize], node);
                self.add_resident(index, node);
            }
            Move::OpenServer => {
                self.packing.servers += 1;
                self.residents.push(Vec::new());
            }
            Move::Retreat(turn) => {
                for &Guest { index, .. } in self.sweep.order[turn..self.front].iter().rev() {
                    self.failures[index as usize] = 0;
                    if self.packing.homes[index as usize] != NOWHERE {
                        self.take_out(index);
                    }
                }
                self.pool.retain(|&index| (self.sweep.turns[index as usize] as usize) < turn);
                self.front = turn;
            }
        }
    }

    fn save_into(&self, best: &mut Self) {
        best.packing.homes.clone_from(&self.packing.homes);
    }
}
