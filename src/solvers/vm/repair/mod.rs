//! Closes a server, and anneals the overload away. Overload that stays gets costlier, as in Morris's
//! breakout method (1993).

mod migrate;
mod penalties;
mod state;
mod swap;

use super::case::{Size, Vm};
use super::kernels;
use lehr::{Model, Rng, Step};
use state::SERVER_COST;
pub use state::{Repair, Task};

/// A move is drawn for one of this many buckets at the start of an overload.
const OVERLOAD_SPREAD: usize = 8;
/// The most servers that are compared to find one to close.
const CLOSING_CANDIDATES: usize = 256;
/// A closing may take this many times as long as all closings before it.
const CLOSING_GROWTH: f64 = 6.0;

lehr::moves!(
    enum Kind {
        Migrate = "migrate",
        Swap = "swap",
        Close = "close",
    }
);

#[derive(Clone, Copy)]
pub enum Move {
    /// Gives a VM another home.
    Migrate(u32, usize),
    /// Gives each of two VMs another home.
    Swap([(u32, usize); 2]),
    /// Makes an overload costlier, because no move was found for it.
    RaisePenalty(Cell),
    /// Closes the open server at this position.
    Close(usize),
}

/// One node in one bucket.
#[derive(Clone, Copy)]
pub struct Cell {
    node: usize,
    bucket: usize,
}

impl Model for Repair<'_> {
    type Cost = i64;
    type Move = Move;

    const MOVES: &'static [&'static str] = Kind::NAMES;
    const DISPLAY_UNIT: f64 = SERVER_COST as f64;

    fn cost(&self) -> i64 {
        debug_assert!(self.are_tables_true());
        let overload: i64 = (0..self.guests.len()).map(|node| self.overload_of(node)).sum();
        self.open.len() as i64 * SERVER_COST + overload
    }

    /// The servers of the last valid packing, which is from before the last one was closed.
    fn true_cost(&self, _cost: i64) -> Option<i64> {
        let servers =
            if self.valid_homes.is_some() { self.open.len() + 1 } else { self.task.to_beat };
        Some(servers as i64 * SERVER_COST)
    }

    fn is_optimal(&self, servers: i64) -> bool {
        servers <= self.task.timeline.least_servers as i64 * SERVER_COST
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Move, i64)> {
        let kind = Kind::of(step);
        if kind == Kind::Close {
            if self.hot.is_empty() {
                self.closed_at = step.progress;
                return self.closing();
            }
            if step.progress > self.task.patience + (1.0 + CLOSING_GROWTH) * self.closed_at {
                step.end_search();
            }
            return None;
        }
        let cell = self.overloaded_cell(&mut step.rng)?;
        // A move must beat the limit, so at zero temperature it must gain.
        let limit = step.tolerance.ceil() as i64;
        let found = match kind {
            Kind::Migrate => self.migration(cell, limit, &mut step.rng),
            _ => self.swap(cell, limit, &mut step.rng),
        };
        if found.is_some() || !step.rng.chance(self.task.penalty_rises) {
            return found;
        }
        step.force();
        Some((Move::RaisePenalty(cell), self.penalty_rise(cell.node, cell.bucket)))
    }

    fn apply(&mut self, change: Move) {
        match change {
            Move::Migrate(index, home) => {
                self.take_out(index);
                self.put(index, home);
            }
            Move::Swap([first, second]) => {
                self.take_out(first.0);
                self.take_out(second.0);
                self.put(first.0, first.1);
                self.put(second.0, second.1);
            }
            Move::RaisePenalty(cell) => self.raise_penalty(cell.node, cell.bucket),
            Move::Close(position) => self.close(position),
        }
    }

    fn save_into(&self, best: &mut Self) {
        best.valid_homes.clone_from(&self.valid_homes);
    }
}

impl Repair<'_> {
    /// Closes the least loaded of the servers that were opened last.
    fn closing(&self) -> Option<(Move, i64)> {
        let blocker = self.blocker();
        let overload = |position: usize| {
            self.change(2 * self.open[position] as usize, &blocker.emptied(), &blocker)
        };
        let positions = (0..self.open.len()).rev().take(CLOSING_CANDIDATES);
        let (overload, position) =
            positions.map(|position| (overload(position), position)).min()?;
        Some((Move::Close(position), overload - SERVER_COST))
    }

    fn overloaded_cell(&self, rng: &mut Rng) -> Option<Cell> {
        let node = rng.pick(&self.hot)?;
        let (row, buckets) = (self.fleet.row(node), self.task.timeline.loads.len());
        let overloaded_from = |start: usize| {
            kernels::first_conflict(row, &Vm { start: start as u32, ..self.blocker().emptied() })
        };
        let first = overloaded_from(rng.below(buckets)).or_else(|| overloaded_from(0))?;
        let later = (first + rng.below(OVERLOAD_SPREAD)).min(buckets - 1);
        Some(Cell { node, bucket: if row[later].holds(Size::ZERO) { first } else { later } })
    }
}
