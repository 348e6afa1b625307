//! The search state: a packing on too few servers, whose overload is to be annealed away.

use super::Params;
use super::case::{Size, Vm};
use super::fleet::{Fleet, Packing};
use super::kernels;
use super::prices::Prices;
use super::timeline::{Stay, Timeline};
use std::ops::Range;
use std::sync::Arc;

/// What an open server costs. It outweighs any overload that closing one can cause.
pub const SERVER_COST: i64 = 1 << 38;
/// A price rises along an overload for at most this many buckets each way.
const RISE_REACH: usize = 8;
const ABSENT: u32 = u32::MAX;

#[derive(Clone)]
pub struct Squeeze<'a> {
    pub timeline: &'a Timeline,
    pub params: &'a Params,
    pub fleet: Fleet,
    pub prices: Prices,
    pub homes: Vec<u32>,
    pub guests: Vec<Vec<Stay>>,
    /// A closed server stays in the fleet with no capacity, so its VMs count as overload.
    pub open: Vec<u32>,
    pub overloads: Vec<i64>,
    /// The nodes with overload, and each node's position among them.
    pub hot: Vec<u32>,
    hot_positions: Vec<u32>,
    /// The homes when a server was last closed, which is done only when there is no overload.
    pub valid_homes: Option<Arc<Vec<u32>>>,
}

impl<'a> Squeeze<'a> {
    pub fn new(timeline: &'a Timeline, packing: Packing, params: &'a Params) -> Self {
        let Packing { fleet, servers, homes } = packing;
        let nodes = 2 * servers;
        let mut guests = vec![Vec::new(); nodes];
        for (stay, &home) in timeline.stays().zip(&homes) {
            let width = timeline.vms[stay.index as usize].width as usize;
            guests[home as usize..][..width].iter_mut().for_each(|guests| guests.push(stay));
        }
        let mut squeeze = Self {
            timeline,
            params,
            fleet,
            prices: Prices::new(timeline.capacity, nodes, timeline.loads.len()),

            homes,
            guests,
            open: (0..servers as u32).collect(),
            overloads: vec![0; nodes],
            hot: Vec::new(),
            hot_positions: vec![ABSENT; nodes],
            valid_homes: None,
        };
        for node in 0..nodes {
            let cells = squeeze.fleet.row(node)[..timeline.loads.len()].iter();
            let overload =
                cells.map(|free| i64::from(free.shortfall().dot(squeeze.prices.base))).sum();
            squeeze.add_overload(node, overload);
        }
        squeeze
    }

    /// A VM that takes a whole server for ever: placing it closes the server.
    pub fn blocker(&self) -> Vm {
        Vm {
            size: self.timeline.capacity,
            width: 2,
            start: 0,
            end: self.timeline.loads.len() as u32,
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
    fn node_change(&self, node: usize, leaving: &Vm, coming: &Vm) -> i64 {
        kernels::overload_change(self.fleet.row(node), leaving, coming, self.prices.row(node))
    }

    pub fn relocate(&mut self, index: u32, to: usize) {
        let vm = self.timeline.vms[index as usize];
        let from = std::mem::replace(&mut self.homes[index as usize], to as u32) as usize;
        for (from, to) in (from..).zip(to..).take(vm.width as usize) {
            self.add_overload(from, self.node_change(from, &vm, &vm.emptied()));
            if let Some(position) = self.guests[from].iter().position(|guest| guest.index == index)
            {
                let guest = self.guests[from].swap_remove(position);
                self.guests[to].push(guest);
            }
        }
        self.fleet.remove(&vm, from);
        self.occupy(&vm, to);
    }

    /// Keeps the packing, which has no overload, and closes the server at `position` in `open`.
    pub fn close(&mut self, position: usize) {
        self.valid_homes = Some(Arc::new(self.homes.clone()));
        let server = self.open.swap_remove(position);
        self.occupy(&self.blocker(), 2 * server as usize);
    }

    /// The buckets around `bucket` in which the node is overloaded too.
    fn overloaded_around(&self, node: usize, bucket: usize) -> Range<usize> {
        let row = &self.fleet.row(node)[..self.timeline.loads.len()];
        let is_short = |free: &&Size| !free.holds(Size::ZERO);
        let before = row[..bucket].iter().rev().take(RISE_REACH).take_while(is_short).count();
        bucket - before..bucket + row[bucket..].iter().take(RISE_REACH).take_while(is_short).count()
    }

    /// What [`raise_price`](Self::raise_price) would add to the cost.
    pub fn price_rise(&self, node: usize, bucket: usize) -> i64 {
        self.overloaded_around(node, bucket)
            .map(|bucket| self.prices.rise(&self.fleet, node, bucket).1)
            .sum()
    }

    pub fn raise_price(&mut self, node: usize, bucket: usize) {
        let buckets = self.overloaded_around(node, bucket);
        let added = buckets.map(|bucket| self.prices.raise(&self.fleet, node, bucket)).sum();
        self.add_overload(node, added);
    }

    fn occupy(&mut self, vm: &Vm, first: usize) {
        for node in first..first + vm.width as usize {
            self.add_overload(node, self.node_change(node, &vm.emptied(), vm));
        }
        self.fleet.place(vm, first);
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

    /// The cost from the homes and the prices alone, with none of the tables that moves keep.
    pub fn recomputed_cost(&self) -> i64 {
        let buckets = self.timeline.loads.len();
        let mut rooms = vec![Size::ZERO; self.guests.len()];
        for &server in &self.open {
            rooms[2 * server as usize..][..2].fill(self.timeline.capacity);
        }
        // Each node's free amounts, as the differences from one bucket to the next.
        let mut steps = vec![[0i32; 2]; rooms.len() * (buckets + 1)];
        for (vm, &home) in self.timeline.vms.iter().zip(&self.homes) {
            for node in home as usize..(home + vm.width) as usize {
                for (bucket, size) in [(vm.start, -vm.size), (vm.end, vm.size)] {
                    let step = &mut steps[node * (buckets + 1) + bucket as usize];
                    *step = [step[0] + i32::from(size.memory), step[1] + i32::from(size.cores)];
                }
            }
        }
        let mut cost = self.open.len() as i64 * SERVER_COST;
        for (node, (row, mut free)) in steps.chunks(buckets + 1).zip(rooms).enumerate() {
            for (step, &price) in row[..buckets].iter().zip(self.prices.row(node)) {
                free = free + Size { memory: step[0] as i16, cores: step[1] as i16 };
                cost += i64::from(free.shortfall().dot(price));
            }
        }
        cost
    }
}
