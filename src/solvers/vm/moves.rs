//! Migrations and swaps, drawn where a node is overloaded, and the closing of a server.

use super::case::{Size, Vm};
use super::kernels::{self, Wanted};
use super::squeeze::{SERVER_COST, Squeeze};
use lehr::{Model, Rng, Step};

/// How many nodes a migration scans on either side of a random one.
const MIGRATION_REACH: usize = 8192;
/// The most servers that are compared to find one to close.
const CLOSING_CANDIDATES: usize = 256;

lehr::moves!(
    enum Kind {
        Migrate = "migrate",
        Swap = "swap",
        Close = "close",
    }
);

#[derive(Clone, Copy)]
pub enum Move {
    Migrate {
        index: u32,
        to: usize,
    },
    Swap(u32, u32),
    /// Makes an overload dearer, because no move was found for it.
    RaisePrice {
        node: usize,
        bucket: usize,
    },
    /// Closes the open server at this position.
    Close(usize),
}

/// A VM that takes part in an overload.
#[derive(Clone, Copy)]
struct Culprit {
    index: u32,
    vm: Vm,
    home: usize,
    /// Where it is overloaded.
    node: usize,
    bucket: usize,
}

impl Model for Squeeze<'_> {
    type Cost = i64;
    type Move = Move;

    const MOVES: &'static [&'static str] = Kind::NAMES;
    const DISPLAY_UNIT: f64 = SERVER_COST as f64;

    fn cost(&self) -> i64 {
        self.recomputed_cost()
    }

    /// The servers of the last valid packing, which is from before the last one was closed.
    fn true_cost(&self, _cost: i64) -> Option<i64> {
        Some((self.open.len() + usize::from(self.valid_homes.is_some())) as i64 * SERVER_COST)
    }

    fn is_optimal(&self, _cost: i64) -> bool {
        self.valid_homes.is_some() && self.open.len() < self.timeline.least_servers
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Move, i64)> {
        // A move must beat the limit, so at zero temperature it must gain.
        let (limit, kind) = (step.tolerance.ceil() as i64, Kind::of(step));
        if kind == Kind::Close {
            return self.closing();
        }
        let culprit @ Culprit { node, bucket, .. } = self.culprit(&mut step.rng)?;
        let found = match kind {
            Kind::Migrate => self.migration(culprit, limit, &mut step.rng),
            _ => self.swap(culprit, limit, &mut step.rng),
        };
        if found.is_some() || !step.rng.chance(self.params.price_rises) {
            return found;
        }
        step.force();
        Some((Move::RaisePrice { node, bucket }, self.price_rise(node, bucket)))
    }

    fn apply(&mut self, change: Move) {
        match change {
            Move::Migrate { index, to } => self.relocate(index, to),
            Move::Swap(a, b) => {
                let homes = [a, b].map(|index| self.homes[index as usize] as usize);
                self.relocate(a, homes[1]);
                self.relocate(b, homes[0]);
            }
            Move::RaisePrice { node, bucket } => self.raise_price(node, bucket),
            Move::Close(position) => self.close(position),
        }
    }

    fn save_into(&self, best: &mut Self) {
        best.valid_homes.clone_from(&self.valid_homes);
    }
}

impl Squeeze<'_> {
    fn culprit(&self, rng: &mut Rng) -> Option<Culprit> {
        let node = rng.pick(&self.hot)? as usize;
        let (row, buckets) = (self.fleet.row(node), self.timeline.loads.len());
        let overloaded_from = |start: usize| {
            kernels::first_conflict(row, &Vm { start: start as u32, ..self.blocker().emptied() })
        };
        let first = overloaded_from(rng.below(buckets)).or_else(|| overloaded_from(0))?;
        let later = (first + rng.below(8)).min(buckets - 1);
        let bucket = if row[later].holds(Size::ZERO) { first } else { later };
        let present = || self.guests[node].iter().filter(|guest| guest.covers(bucket as u32));
        let index = present().nth(rng.below(present().count()))?.index;
        let (vm, home) = (self.timeline.vms[index as usize], self.homes[index as usize] as usize);
        Some(Culprit { index, vm, home, node, bucket })
    }

    /// The best of a few nodes that have room for all or much of the VM in two of its buckets.
    fn migration(&self, culprit: Culprit, mut limit: i64, rng: &mut Rng) -> Option<(Move, i64)> {
        let Culprit { index, vm, home, bucket, .. } = culprit;
        let part = 1.0 - (rng.unit() as f32).powi(3);
        let [memory, cores] =
            [vm.size.memory, vm.size.cores].map(|amount| (f32::from(amount) * part).round() as i16);
        let wanted =
            Wanted { size: Size { memory, cores }, both_nodes: vm.width == 2, ..Wanted::default() };
        let columns = [bucket, rng.between(vm.start as usize, vm.end as usize - 1)]
            .map(|b| self.fleet.column(b));
        let relief = self.change(home, &vm, &vm.emptied());
        let (first, end) = (2 * rng.below(self.guests.len() / 2), self.guests.len());
        let (mut best, mut tries) = (None, self.params.migration_targets);
        for mut nodes in
            [first..end.min(first + MIGRATION_REACH), first.saturating_sub(MIGRATION_REACH)..first]
        {
            while tries > 0 && limit > relief {
                let Some((to, _)) = kernels::next_candidate(columns, nodes.clone(), &wanted, 1)
                else {
                    break;
                };
                (nodes.start, tries) = (to + vm.width as usize, tries - 1);
                let delta = relief + self.change(to, &vm.emptied(), &vm);
                if delta < limit && to != home && self.fleet.can_bear(&vm, to) {
                    (best, limit) = (Some(Move::Migrate { index, to }), delta);
                }
            }
        }
        Some((best?, limit))
    }

    /// The best partner among VMs of a similar size and lifetime that run in the same bucket.
    fn swap(&self, culprit: Culprit, mut limit: i64, rng: &mut Rng) -> Option<(Move, i64)> {
        let Culprit { index, vm, home, node, bucket } = culprit;
        let (column, running) = (self.fleet.column(bucket), self.timeline.running(bucket));
        let position = running.partition_point(|stay| stay.index < index);
        let scales = running.len().ilog2() as usize + 1;
        let reach = 1 << rng.between(scales.min(7), scales);
        let (low, high) = (position.saturating_sub(reach), running.len().min(position + reach));
        let stride = (high - low).div_ceil(self.params.swap_partners);
        // Further apart than this, their lifetimes would cause more overload than the swap ends.
        let relief = -self.change(home, &vm, &vm.emptied());
        let apart = relief / i64::from(vm.size.dot(self.prices.base).max(1)) + (1 << rng.below(5));
        let price = self.prices.row(node)[bucket];
        let mut best = None;
        for stay in running[low + rng.below(stride)..high].iter().step_by(stride) {
            let growth = vm.size - stay.size;
            let here = ((column[node] + growth).shortfall() - column[node].shortfall()).dot(price);
            if (here >= 0)
                | (i64::from(vm.start.abs_diff(stay.start) + vm.end.abs_diff(stay.end)) > apart)
            {
                continue;
            }
            let place = self.homes[stay.index as usize] as usize;
            let there = ((column[place] - growth).shortfall() - column[place].shortfall())
                .dot(self.prices.base);
            let other = &self.timeline.vms[stay.index as usize];
            if here + there >= 0 || place == home || other.width != vm.width {
                continue;
            }
            let delta = self.change(home, &vm, other);
            if delta >= limit && self.overloads[place] == 0 {
                continue;
            }
            let delta = delta + self.change(place, other, &vm);
            if delta < limit && self.fleet.can_bear(&vm, place) && self.fleet.can_bear(other, home)
            {
                (best, limit) = (Some(Move::Swap(index, stay.index)), delta);
            }
        }
        Some((best?, limit))
    }

    /// Once there is no overload, closes the least loaded of the servers that were opened last.
    fn closing(&self) -> Option<(Move, i64)> {
        if !self.hot.is_empty() {
            return None;
        }
        let blocker = self.blocker();
        let overload = |position: usize| {
            self.change(2 * self.open[position] as usize, &blocker.emptied(), &blocker)
        };
        let positions = (0..self.open.len()).rev().take(CLOSING_CANDIDATES);
        let (overload, position) =
            positions.map(|position| (overload(position), position)).min()?;
        Some((Move::Close(position), overload - SERVER_COST))
    }
}
