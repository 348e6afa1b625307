//! From where the VMs should end up to steps that can be carried out one by one.
//!
//! A VM goes as soon as its host has room. Where all wait for each other, some are parked on any
//! host with room. Whatever still cannot go stays, so the steps are always safe.

use super::evict;
use crate::fleet::rebalance::fleet;
use crate::fleet::rebalance::plan::Step;
use crate::fleet::rebalance::state::State;
use lehr::{Budget, Rng};
use std::collections::VecDeque;

/// How often one VM may be parked, and how many may be parked to let one in.
const MOST_PARKINGS: u8 = 2;
const ROOM_MAKERS: [usize; 3] = [1, 3, 40];
/// Parking a VM that must move anyway costs one step, and any other two.
const PENDING_BONUS: f64 = 8.0;
/// The tests of a host that may be made for each VM, and in any case.
const TESTS_PER_VM: usize = 300;
const LEAST_TESTS: usize = 10_000_000;
const TESTS_PER_READING: usize = 4096;

/// Which VMs go first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// Those on a host that breaks a rule.
    Repair,
    /// Those on a host that others wait for.
    InTheWay,
    Any,
}

pub struct Order<'a, 'b> {
    pub state: State<'a>,
    pub steps: Vec<Step>,
    pub has_parked: bool,
    goals: &'b [u32],
    /// The VMs that have yet to come to each host.
    awaited: Vec<Vec<u32>>,
    /// The hosts that may have room for one of theirs.
    changed: VecDeque<u32>,
    is_changed: Vec<bool>,
    parkings: Vec<u8>,
    tests_left: usize,
    next_reading: usize,
    budget: &'b mut Budget,
}

impl<'a, 'b> Order<'a, 'b> {
    pub fn new(
        start: &State<'a>,
        goals: &'b [u32],
        first: Urgency,
        may_park: bool,
        rng: &mut Rng,
        budget: &'b mut Budget,
    ) -> Self {
        let fleet = start.fleet;
        let mut awaited = vec![Vec::new(); fleet.hosts.len()];
        for (vm, &goal) in
            (0..).zip(goals).filter(|&(vm, &goal)| start.host_of[vm as usize] != goal)
        {
            awaited[goal as usize].push(vm);
        }
        let tests_left = LEAST_TESTS + TESTS_PER_VM * goals.len();
        let mut order = Self {
            state: start.clone(),
            steps: Vec::new(),
            has_parked: false,
            goals,
            awaited,
            changed: VecDeque::new(),
            is_changed: vec![false; fleet.hosts.len()],
            parkings: vec![0; goals.len()],
            tests_left,
            next_reading: tests_left,
            budget,
        };
        for urgency in
            [Urgency::Repair, Urgency::InTheWay].into_iter().filter(|&urgency| urgency >= first)
        {
            order.advance_all(urgency);
        }
        for most in ROOM_MAKERS {
            while may_park && order.break_deadlocks(most, Urgency::InTheWay, rng) {}
        }
        order.advance_all(Urgency::Any);
        while may_park && order.break_deadlocks(ROOM_MAKERS[2], Urgency::Any, rng) {}
        order
    }

    /// Counts tests of a host, and returns whether there is room for more.
    fn may_test(&mut self, count: usize) -> bool {
        self.tests_left = self.tests_left.saturating_sub(count);
        if self.tests_left < self.next_reading {
            self.next_reading = self.tests_left.saturating_sub(TESTS_PER_READING);
            if self.budget.out_of_time() {
                self.tests_left = 0;
            }
        }
        self.tests_left > 0
    }

    fn is_urgent(&self, vm: u32, urgency: Urgency) -> bool {
        let host = self.state.host_of[vm as usize];
        match urgency {
            Urgency::Repair => self.state.is_faulty(host) || self.state.is_apart(vm),
            Urgency::InTheWay => !self.awaited[host as usize].is_empty(),
            Urgency::Any => true,
        }
    }

    fn note_change(&mut self, host: u32) {
        if !std::mem::replace(&mut self.is_changed[host as usize], true) {
            self.changed.push_back(host);
        }
    }

    fn step(&mut self, vm: u32, to: u32) {
        let from = self.state.shift(vm, to);
        self.steps.push(Step { vm, from, to });
        self.note_change(from);
    }

    fn advance_all(&mut self, urgency: Urgency) {
        self.state.fleet.host_numbers().for_each(|host| self.note_change(host));
        self.advance(urgency);
    }

    /// Moves the VMs of that urgency whose hosts have room, until there is none.
    fn advance(&mut self, urgency: Urgency) {
        while let Some(host) = self.changed.pop_front() {
            self.is_changed[host as usize] = false;
            let mut awaited = std::mem::take(&mut self.awaited[host as usize]);
            if self.may_test(awaited.len()) {
                awaited.retain(|&vm| {
                    let goes = self.state.can_take(vm, host) && self.is_urgent(vm, urgency);
                    if goes {
                        self.step(vm, host);
                    }
                    !goes
                });
            }
            self.awaited[host as usize] = awaited;
        }
    }

    /// Tries once for each host to let a VM in by parking at most `most`. Returns whether any came.
    fn break_deadlocks(&mut self, most: usize, urgency: Urgency, rng: &mut Rng) -> bool {
        let mut hosts: Vec<u32> = self
            .state
            .fleet
            .host_numbers()
            .filter(|&host| !self.awaited[host as usize].is_empty())
            .collect();
        rng.shuffle(&mut hosts);
        let steps = self.steps.len();
        for host in hosts {
            for index in 0..self.awaited[host as usize].len() {
                let vm = self.awaited[host as usize][index];
                if self.may_test(1)
                    && self.is_urgent(vm, urgency)
                    && self.make_room(vm, host, most, rng)
                {
                    self.awaited[host as usize].swap_remove(index);
                    self.step(vm, host);
                    self.advance(urgency);
                    break;
                }
            }
        }
        self.steps.len() > steps
    }

    /// Parks up to `most` of a host's VMs so that it can take `vm`, or else changes nothing.
    fn make_room(&mut self, vm: u32, host: u32, most: usize, rng: &mut Rng) -> bool {
        let fleet = self.state.fleet;
        let mut limits = fleet.limits.of(host).to_vec();
        fleet::add(&mut limits, fleet.needs.of(vm), -1);
        let (first, mut stuck) = (self.steps.len(), Vec::new());
        while !self.state.can_take(vm, host)
            && self.steps.len() - first < most
            && stuck.len() < ROOM_MAKERS[2]
        {
            let Some(blocker) = self.blocker(vm, host, &limits, &stuck, most > 1, rng) else {
                break;
            };
            match self.parking_for(blocker, rng) {
                Some(parking) => self.step(blocker, parking),
                None => stuck.push(blocker),
            }
        }
        let has_room = self.state.can_take(vm, host);
        if !has_room {
            for step in self.steps.drain(first..) {
                self.state.shift(step.vm, step.from);
            }
        }
        for step in &self.steps[first..] {
            let goal = self.goals[step.vm as usize];
            let awaited = &mut self.awaited[goal as usize];
            if goal == host {
                awaited.push(step.vm);
            } else if goal == step.to {
                awaited.retain(|&other| other != step.vm);
            }
            self.parkings[step.vm as usize] += 1;
            self.has_parked = true;
        }
        has_room
    }

    /// The VM that is most in the way of `vm` on `host`.
    fn blocker(
        &mut self,
        vm: u32,
        host: u32,
        limits: &[i64],
        stuck: &[u32],
        may_unsettle: bool,
        rng: &mut Rng,
    ) -> Option<u32> {
        if !self.may_test(self.state.guests(host).len()) {
            return None;
        }
        let (state, fleet) = (&self.state, self.state.fleet);
        let worth = |other: u32| match self.goals[other as usize] != host {
            _ if self.parkings[other as usize] >= MOST_PARKINGS || stuck.contains(&other) => 0.0,
            true => PENDING_BONUS,
            false => f64::from(may_unsettle),
        };
        if state.group_mates(vm, host) == 0 {
            return evict::most_relieving(state, host, limits, worth, rng);
        }
        let clashes = |other: u32| fleet.vm(vm).shares_group_with(fleet.vm(other));
        state.movable(host).find(|&other| worth(other) == PENDING_BONUS && clashes(other))
    }

    /// Its own goal if that has room, or else any host, and rather one that awaits nothing.
    fn parking_for(&mut self, vm: u32, rng: &mut Rng) -> Option<u32> {
        let (count, here) = (self.awaited.len(), self.state.host_of[vm as usize]);
        let goal = self.goals[vm as usize];
        if goal != here && self.state.can_take(vm, goal) {
            return Some(goal);
        }
        let (start, mut busy) = (rng.below(count), None);
        for host in (start..count).chain(0..start).map(|host| host as u32) {
            if !self.may_test(1) {
                break;
            }
            if host != here && self.state.can_take(vm, host) {
                if self.awaited[host as usize].is_empty() {
                    return Some(host);
                }
                busy = busy.or(Some(host));
            }
        }
        busy
    }
}
