//! The moves. Each one fills in one or two edits, whose exact change of score is its delta.

mod blocks;
mod users;

use super::station::{Core, Station};
use super::timetable::Timetable;
use lehr::{Goal, Model, Rng, Step};

/// With fewer cores to choose from, a thread loses more than splitting gains.
const LEAST_CORES_PER_THREAD: usize = 5;

lehr::moves!(
    pub enum Kind {
        Reinsert = "reinsert",
        SwapUsers = "swap_users",
        Block = "block",
        GiveUp = "give_up",
        Scatter = "scatter",
    }
);

/// How many of the station's edits to carry out, and the version that their cores then get.
pub struct Move {
    edits: usize,
    version: u64,
}

impl Model for Station<'_> {
    type Cost = i64;
    type Move = Move;

    const GOAL: Goal = Goal::Maximise;
    const MOVES: &'static [&'static str] = Kind::NAMES;

    fn cost(&self) -> i64 {
        let points = |(number, core): (u16, &Core)| {
            let fresh = Timetable::new(self.jobs, core.timetable.indexes.clone());
            let home = |&index: &u32| self.homes[self.jobs.all[index as usize].user as usize];
            debug_assert!(
                fresh == core.timetable && fresh.indexes.iter().all(|i| home(i) == number)
            );
            fresh.points()
        };
        (0..).zip(&self.cores).map(points).sum()
    }

    /// The guide follows the progress. It is no part of the cost.
    fn reweigh(&mut self, progress: f64) -> bool {
        self.set_guide(progress);
        false
    }

    fn is_optimal(&self, points: i64) -> bool {
        points >= self.bound
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Move, i64)> {
        let (kind, rng) = (Kind::of(step), &mut step.rng);
        let edits = match kind {
            Kind::Reinsert => self.reinsert(rng),
            Kind::SwapUsers => self.swap_users(rng),
            Kind::Block => self.move_block(rng),
            Kind::GiveUp => self.give_up(rng),
            Kind::Scatter => self.scatter(rng),
        }?;
        let gain: i64 = self.edits[..edits]
            .iter_mut()
            .map(|edit| self.cores[edit.core].timetable.evaluate(self.jobs, edit))
            .sum();
        // Only the guide's choices may lose much. A blind move is held to the guide's noise.
        let is_blind = matches!(kind, Kind::SwapUsers | Kind::Scatter);
        if is_blind && -gain as f64 > step.tolerance * f64::from(self.params.blind_tolerance) {
            return None;
        }
        Some((Move { edits, version: step.rng.bits() }, gain))
    }

    fn apply(&mut self, change: Move) {
        self.commit(change.edits, change.version);
    }

    fn save_into(&self, best: &mut Self) {
        for (core, saved) in self.cores.iter().zip(&mut best.cores) {
            if std::mem::replace(&mut saved.version, core.version) != core.version {
                saved.timetable.indexes.clone_from(&core.timetable.indexes);
            }
        }
    }

    fn split(&mut self, part: usize, parts: usize, seed: u64) -> bool {
        let mut order: Vec<usize> = (0..self.cores.len()).collect();
        Rng::new(seed).shuffle(&mut order);
        let is_split = order.len() >= LEAST_CORES_PER_THREAD * parts;
        for (rank, core) in order.into_iter().enumerate() {
            self.cores[core].is_active = !is_split || rank % parts == part;
        }
        is_split
    }

    fn merge(&mut self, other: &Self) {
        for (number, core) in other.cores.iter().enumerate().filter(|(_, core)| core.is_active) {
            self.adopt(number, core);
        }
    }
}
