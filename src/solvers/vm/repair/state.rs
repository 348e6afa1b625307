//! The search state: a packing on too few servers, whose overload is to be annealed away.

use super::pace::Pace;
use super::penalties::Penalties;
use crate::solvers::vm::Params;
use crate::solvers::vm::case::{Guest, Size, Vm};
use crate::solvers::vm::construct::Sweep;
use crate::solvers::vm::fleet::{Fleet, NOWHERE, Packing};
use crate::solvers::vm::kernels;
use crate::solvers::vm::timeline::Timeline;
use std::ops::Range;
use std::sync::Arc;

/// What an open server costs. It outweighs any overload that closing one can cause.
pub const SERVER_COST: i64 = 1 << 38;
/// What a waiting VM costs, so that threads go on from the one whose sweep is furthest.
pub const WAITING_COST: i64 = 1 << 20;
/// A penalty rises along an overload for at most this many buckets each way.
const RISE_REACH: usize = 8;
const ABSENT: u32 = u32::MAX;

/// What a search works on, and does not change.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub timeline: &'a Timeline,
    pub params: &'a Params,
    pub sweep: &'a Sweep,
    /// The servers of the best answer before the search.
    pub to_beat: usize,
}

#[derive(Clone)]
pub struct Repair<'a> {
    pub task: Task<'a>,
    pub pace: Pace,
    pub fleet: Fleet,
    pub penalties: Penalties,
    pub homes: Vec<u32>,
    /// The VMs on each node that is in use.
    pub guests: Vec<Vec<Guest>>,
    /// The VMs that the sweep has not reached.
    pub waiting: &'a [u32],
    /// A closed server stays in the fleet with no capacity, so its VMs count as overload.
    /// During a sweep, the last server is a closed one: the spare.
    pub open: Vec<u32>,
    overloads: Vec<i64>,
    /// The nodes with overload, and each node's position among them.
    pub hot: Vec<u32>,
    hot_positions: Vec<u32>,
    /// The homes when a server was last closed, which is done only when there is no overload.
    pub valid_homes: Option<Arc<Vec<u32>>>,
    /// How many servers have been closed.
    pub closings: usize,
}

impl<'a> Repair<'a> {
    pub fn new(task: Task<'a>, packing: Packing, waiting: &'a [u32], pace: Pace) -> Self {
        let Packing { fleet, servers, homes } = packing;
        let (timeline, most_nodes) = (task.timeline, 2 * task.to_beat);
        let mut guests = vec![Vec::new(); 2 * servers];
        for (index, (&vm, &home)) in (0..).zip(timeline.vms.iter().zip(&homes)) {
            if home != NOWHERE {
                for guests in &mut guests[home as usize..][..vm.width as usize] {
                    guests.push(Guest { index, vm });
                }
            }
        }
        let mut repair = Self {
            task,
            pace,
            fleet,
            penalties: Penalties::new(timeline.capacity, most_nodes, timeline.loads.len()),
            homes,
            guests,
            waiting,
            open: (0..servers as u32).collect(),
            overloads: vec![0; most_nodes],
            hot: Vec::new(),
            hot_positions: vec![ABSENT; most_nodes],
            valid_homes: None,
            closings: 0,
        };
        for node in 0..2 * servers {
            let cells = repair.fleet.row(node)[..timeline.loads.len()].iter();
            let overload =
                cells.map(|free| i64::from(free.shortfall().dot(repair.penalties.base))).sum();
            repair.add_overload(node, overload);
        }
        if !waiting.is_empty() {
            repair.add_spare();
        }
        repair
    }

    /// The spare server's first node.
    pub fn spare(&self) -> usize {
        self.guests.len() - 2
    }

    fn add_spare(&mut self) {
        self.guests.resize(self.guests.len() + 2, Vec::new());
        self.fleet.place(&self.blocker(), self.spare());
    }

    pub fn open_spare(&mut self) {
        self.open.push(self.spare() as u32 / 2);
        self.vacate(&self.blocker(), self.spare());
        self.add_spare();
    }

    pub fn is_hot(&self, node: usize) -> bool {
        self.overloads[node] > 0
    }

    /// The VMs that run on `node` in `bucket`.
    #[inline]
    pub fn running(&self, node: usize, bucket: usize) -> impl Iterator<Item = &Guest> {
        self.guests[node].iter().filter(move |guest| guest.vm.runs_at(bucket as u32))
    }

    /// A VM that takes a whole server for ever: placing it closes the server.
    pub fn blocker(&self) -> Vm {
        Vm {
            size: self.task.timeline.capacity,
            width: 2,
            start: 0,
            end: self.task.timeline.loads.len() as u32,
        }
    }

    /// How the overload changes if `leaving` goes from the nodes at `first` and `coming` comes.
    #[inline]
    pub fn change(&self, first: usize, leaving: &Vm, coming: &Vm) -> i64 {
        (first..first + coming.width as usize)
            .map(|node| self.node_change(node, leaving, coming))
            .sum()
    }

    #[inline]
    pub fn node_change(&self, node: usize, leaving: &Vm, coming: &Vm) -> i64 {
        kernels::overload_change(self.fleet.row(node), leaving, coming, self.penalties.row(node))
    }

    pub fn take_out(&mut self, index: u32) {
        let (vm, home) =
            (self.task.timeline.vms[index as usize], self.homes[index as usize] as usize);
        for guests in &mut self.guests[home..][..vm.width as usize] {
            if let Some(position) = guests.iter().rposition(|guest| guest.index == index) {
                guests.swap_remove(position);
            }
        }
        self.vacate(&vm, home);
    }

    pub fn put(&mut self, index: u32, home: usize) {
        let vm = self.task.timeline.vms[index as usize];
        self.homes[index as usize] = home as u32;
        for guests in &mut self.guests[home..][..vm.width as usize] {
            guests.push(Guest { index, vm });
        }
        self.occupy(&vm, home);
    }

    /// Keeps the packing, which has no overload, and closes the server at `position` in `open`.
    pub fn close(&mut self, position: usize) {
        self.valid_homes = Some(Arc::new(self.homes.clone()));
        self.closings += 1;
        let server = self.open.swap_remove(position);
        self.occupy(&self.blocker(), 2 * server as usize);
    }

    /// The buckets around `bucket` in which the node is overloaded too.
    fn overloaded_around(&self, node: usize, bucket: usize) -> Range<usize> {
        let row = &self.fleet.row(node)[..self.task.timeline.loads.len()];
        let is_short = |free: &&Size| !free.holds(Size::ZERO);
        let before = row[..bucket].iter().rev().take(RISE_REACH).take_while(is_short).count();
        bucket - before..bucket + row[bucket..].iter().take(RISE_REACH).take_while(is_short).count()
    }

    /// What [`raise_penalty`](Self::raise_penalty) would add to the cost.
    pub fn penalty_rise(&self, node: usize, bucket: usize) -> i64 {
        self.overloaded_around(node, bucket)
            .map(|bucket| self.penalties.rise(&self.fleet, node, bucket).1)
            .sum()
    }

    pub fn raise_penalty(&mut self, node: usize, bucket: usize) {
        let buckets = self.overloaded_around(node, bucket);
        let added = buckets.map(|bucket| self.penalties.raise(&self.fleet, node, bucket)).sum();
        self.add_overload(node, added);
    }

    fn occupy(&mut self, vm: &Vm, first: usize) {
        for node in first..first + vm.width as usize {
            self.add_overload(node, self.node_change(node, &vm.emptied(), vm));
        }
        self.fleet.place(vm, first);
    }

    fn vacate(&mut self, vm: &Vm, first: usize) {
        for node in first..first + vm.width as usize {
            if self.overloads[node] > 0 {
                self.add_overload(node, self.node_change(node, vm, &vm.emptied()));
            }
        }
        self.fleet.remove(vm, first);
    }

    fn add_overload(&mut self, node: usize, change: i64) {
        self.overloads[node] += change;
        let position = self.hot_positions[node];
        if self.overloads[node] > 0 && position == ABSENT {
            self.hot_positions[node] = self.hot.len() as u32;
            self.hot.push(node as u32);
        } else if self.overloads[node] == 0 && position != ABSENT {
            self.hot.swap_remove(position as usize);
            if let Some(&moved) = self.hot.get(position as usize) {
                self.hot_positions[moved as usize] = position;
            }
            self.hot_positions[node] = ABSENT;
        }
    }

    /// The cost from the homes and the penalties alone, with none of the tables that moves keep.
    pub fn recomputed_cost(&self) -> i64 {
        let buckets = self.task.timeline.loads.len();
        let mut rooms = vec![Size::ZERO; self.guests.len()];
        for &server in &self.open {
            rooms[2 * server as usize..][..2].fill(self.task.timeline.capacity);
        }
        let mut hosted = vec![Vec::new(); rooms.len()];
        for (vm, &home) in self.task.timeline.vms.iter().zip(&self.homes) {
            if home != NOWHERE {
                for vms in &mut hosted[home as usize..][..vm.width as usize] {
                    vms.push(vm);
                }
            }
        }
        let mut cost =
            self.open.len() as i64 * SERVER_COST + self.waiting.len() as i64 * WAITING_COST;
        for (node, (vms, mut free)) in hosted.iter().zip(rooms).enumerate() {
            // The node's free amounts, as the differences from one bucket to the next.
            let mut steps = vec![Size::ZERO; buckets + 1];
            for vm in vms {
                steps[vm.start as usize] = steps[vm.start as usize] - vm.size;
                steps[vm.end as usize] = steps[vm.end as usize] + vm.size;
            }
            for (&step, &penalty) in steps[..buckets].iter().zip(self.penalties.row(node)) {
                free = free + step;
                if !free.holds(Size::ZERO) {
                    cost += i64::from(free.shortfall().dot(penalty));
                }
            }
        }
        cost
    }
}
