//! The search state: a packing on too few servers, whose overload is to be annealed away.

use super::penalties::Penalties;
use crate::solvers::vm::Params;
use crate::solvers::vm::case::{Guest, Size, Vm};
use crate::solvers::vm::construct::Sweep;
use crate::solvers::vm::fleet::{Fleet, Packing};
use crate::solvers::vm::kernels;
use crate::solvers::vm::timeline::Timeline;
use std::ops::Range;
use std::sync::Arc;

/// What an open server costs. It outweighs any overload that closing one can cause.
pub const SERVER_COST: i64 = 1 << 38;
/// A penalty rises along an overload for at most this many buckets each way.
const RISE_REACH: usize = 8;

/// What a search works on, and does not change.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub timeline: &'a Timeline,
    pub params: &'a Params,
    pub sweep: &'a Sweep,
    /// The servers of the best answer before the search.
    pub to_beat: usize,
    /// The share of the budget after which it gives up on its first closing.
    pub patience: f64,
    /// The chance that a penalty rises when a move finds nothing.
    pub penalty_rises: f64,
}

#[derive(Clone)]
pub struct Repair<'a> {
    pub task: Task<'a>,
    pub fleet: Fleet,
    pub penalties: Penalties,
    pub homes: Vec<u32>,
    /// The VMs on each node that is in use.
    pub guests: Vec<Vec<Guest>>,
    /// A closed server stays in the fleet with no capacity, so its VMs count as overload.
    pub open: Vec<u32>,
    overloads: Vec<i64>,
    /// The nodes with overload, of which there are few.
    pub hot: Vec<usize>,
    /// The homes when a server was last closed, which is done only when there is no overload.
    pub valid_homes: Option<Arc<Vec<u32>>>,
    /// The progress at that time.
    pub closed_at: f64,
}

impl<'a> Repair<'a> {
    pub fn new(task: Task<'a>, packing: Packing) -> Self {
        let Packing { fleet, servers, homes } = packing;
        let (timeline, nodes) = (task.timeline, 2 * servers);
        let mut guests = vec![Vec::new(); nodes];
        for (index, (&vm, &home)) in (0..).zip(timeline.vms.iter().zip(&homes)) {
            for guests in &mut guests[home as usize..][..vm.width as usize] {
                guests.push(Guest { index, vm });
            }
        }
        let mut repair = Self {
            task,
            fleet,
            penalties: Penalties::new(timeline.capacity, nodes, timeline.loads.len()),
            homes,
            guests,
            open: (0..servers as u32).collect(),
            overloads: vec![0; nodes],
            hot: Vec::new(),
            valid_homes: None,
            closed_at: 0.0,
        };
        for node in 0..nodes {
            repair.add_overload(node, repair.overload_of(node));
        }
        repair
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
            guests.retain(|guest| guest.index != index);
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
        let was_hot = self.is_hot(node);
        self.overloads[node] += change;
        match (was_hot, self.is_hot(node)) {
            (false, true) => self.hot.push(node),
            (true, false) => self.hot.retain(|&other| other != node),
            _ => {}
        }
    }

    /// Whether the fleet and the list of overloaded nodes follow from the homes.
    pub fn are_tables_true(&self) -> bool {
        let (blocker, nodes) = (self.blocker(), 0..self.guests.len());
        let closed = (0..nodes.end as u32 / 2).filter(|server| !self.open.contains(server));
        let vms = self.task.timeline.vms.iter().zip(self.homes.iter().copied());
        let is_overloaded = |&node: &usize| {
            kernels::first_conflict(self.fleet.row(node), &blocker.emptied()).is_some()
        };
        self.fleet.is_taken_by(vms.chain(closed.map(|server| (&blocker, 2 * server))))
            && nodes.filter(is_overloaded).count() == self.hot.len()
    }

    /// A node's overload, from its row of the fleet.
    pub fn overload_of(&self, node: usize) -> i64 {
        let cells = self.fleet.row(node).iter().zip(self.penalties.row(node));
        let cost = |(free, &penalty): (&Size, &Size)| i64::from(free.shortfall().dot(penalty));
        cells.take(self.task.timeline.loads.len()).map(cost).sum()
    }
}
