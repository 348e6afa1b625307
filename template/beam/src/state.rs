//! The walk so far. A cell gives its points when the walk first steps onto it.

use crate::case::Case;
use lehr::beam::{Children, State};
use lehr::{Goal, Rng};

#[derive(Clone)]
pub struct Walk<'a> {
    case: &'a Case,
    /// The points that each cell still has.
    points: Vec<i64>,
    cell: usize,
    turn: usize,
    score: i64,
    /// Of the cells that have given their points.
    hash: u64,
}

/// It holds all that `undo` needs.
#[derive(Clone, Debug)]
pub struct Step {
    pub direction: usize,
    from: usize,
    to: usize,
    points: i64,
}

/// A random number for a cell that has given its points, and another for standing on it.
fn keys(cell: usize) -> [u64; 2] {
    let mut rng = Rng::new(cell as u64);
    [rng.bits(), rng.bits()]
}

impl Step {
    fn change_of_hash(&self) -> u64 {
        if self.points > 0 { keys(self.to)[0] } else { 0 }
    }
}

impl<'a> Walk<'a> {
    pub fn new(case: &'a Case) -> Self {
        Self {
            case,
            points: case.points.clone(),
            cell: 0,
            turn: 0,
            score: 0,
            hash: 0,
        }
    }
}

impl State for Walk<'_> {
    type Action = Step;
    type Cost = i64;
    const GOAL: Goal = Goal::Maximise;
    // Without this and `undo`, the search copies the state instead.
    const HAS_UNDO: bool = true;

    fn expand(&mut self, children: &mut Children<Self>) {
        if self.turn == self.case.turns {
            return children.finish(self.score);
        }
        for direction in 0..4 {
            let Some(to) = self.case.neighbour(self.cell, direction) else {
                continue;
            };
            let step = Step {
                direction,
                from: self.cell,
                to,
                points: self.points[to],
            };
            let rank = self.score + step.points;
            if children.admits(rank) {
                let hash = self.hash ^ step.change_of_hash() ^ keys(to)[1];
                children.push_hashed(step, rank, hash);
            }
        }
    }

    fn apply(&mut self, step: &Step) {
        (self.cell, self.turn) = (step.to, self.turn + 1);
        self.points[step.to] = 0;
        self.score += step.points;
        self.hash ^= step.change_of_hash();
    }

    fn undo(&mut self, step: &Step) {
        (self.cell, self.turn) = (step.from, self.turn - 1);
        self.points[step.to] = step.points;
        self.score -= step.points;
        self.hash ^= step.change_of_hash();
    }

    /// `--verify-deltas` compares this with the hashes that `expand` gives.
    fn hash(&self) -> Option<u64> {
        let cells = 0..self.points.len();
        let emptied = cells.filter(|&cell| self.points[cell] != self.case.points[cell]);
        Some(emptied.fold(keys(self.cell)[1], |hash, cell| hash ^ keys(cell)[0]))
    }
}
