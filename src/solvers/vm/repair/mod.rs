//! Anneals overload away: behind a sweep that places VMs, and after a server is closed.
//!
//! A sweep waits whenever a VM fits nowhere. The time ahead of it is still empty, so VMs are far
//! easier to move then than in a finished packing.

mod migrate;
mod pace;
mod penalties;
mod resize;
mod state;
mod swap;

use super::case::{Size, Vm};
use super::kernels;
use lehr::{Model, Rng, Step};
pub use pace::Pace;
use state::SERVER_COST;
pub use state::{Repair, Task};

/// A move is drawn for one of this many buckets at the start of an overload.
const OVERLOAD_SPREAD: usize = 8;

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
    /// Puts the first waiting VM on this node.
    Admit(usize),
    OpenSpare,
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
        self.recomputed_cost()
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
        self.pace.advance(step.progress, !self.hot.is_empty());
        let kind = Kind::of(step);
        if self.hot.is_empty() {
            return match self.waiting.first() {
                Some(&index) => {
                    step.force();
                    Some(self.admission(index))
                }
                None if kind == Kind::Close => self.closing(),
                None => None,
            };
        }
        if kind == Kind::Close {
            if self.pace.is_stuck() {
                step.end_search();
            }
            step.force();
            return self.opening();
        }
        let cell = self.overloaded_cell(&mut step.rng)?;
        // A move must beat the limit, so at zero temperature it must gain.
        let limit = step.tolerance.ceil() as i64;
        let found = match kind {
            Kind::Migrate => self.migration(cell, limit, &mut step.rng),
            _ => self.swap(cell, limit, &mut step.rng),
        };
        // Rises spread overload, which at the front of a sweep soon gets out of hand.
        let damping = if self.waiting.is_empty() { 1 } else { self.hot.len() };
        if found.is_some() || !step.rng.chance(self.task.params.penalty_rises / damping as f64) {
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
            Move::Admit(home) => {
                self.put(self.waiting[0], home);
                self.waiting = &self.waiting[1..];
            }
            Move::OpenSpare => {
                self.pace.note_opening();
                self.open_spare();
            }
            Move::Close(position) => {
                self.pace.note_closing();
                self.close(position);
            }
        }
    }

    fn save_into(&self, best: &mut Self) {
        best.valid_homes.clone_from(&self.valid_homes);
        best.closings = self.closings;
    }
}

impl Repair<'_> {
    fn overloaded_cell(&self, rng: &mut Rng) -> Option<Cell> {
        let node = rng.pick(&self.hot)? as usize;
        let (row, buckets) = (self.fleet.row(node), self.task.timeline.loads.len());
        let overloaded_from = |start: usize| {
            kernels::first_conflict(row, &Vm { start: start as u32, ..self.blocker().emptied() })
        };
        let first = overloaded_from(rng.below(buckets)).or_else(|| overloaded_from(0))?;
        let later = (first + rng.below(OVERLOAD_SPREAD)).min(buckets - 1);
        Some(Cell { node, bucket: if row[later].holds(Size::ZERO) { first } else { later } })
    }
}
