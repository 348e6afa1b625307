//! The search state and its moves.

use crate::case::Case;
use lehr::{Goal, Model, Step};

#[derive(Clone)]
pub struct Load<'a> {
    case: &'a Case,
    pub taken: Vec<bool>,
    room: i64,
}

impl<'a> Load<'a> {
    pub fn new(case: &'a Case, taken: Vec<bool>) -> Self {
        let items = case.items.iter().zip(&taken);
        let weight: i64 = items
            .filter(|(_, taken)| **taken)
            .map(|(item, _)| item.weight)
            .sum();
        Self {
            case,
            taken,
            room: case.capacity - weight,
        }
    }

    /// The weight and the value that putting an item in, or taking it out, would add.
    fn flipped(&self, index: usize) -> (i64, i64) {
        let item = &self.case.items[index];
        let sign = if self.taken[index] { -1 } else { 1 };
        (sign * item.weight, sign * item.value)
    }
}

impl Model for Load<'_> {
    type Cost = i64;
    /// The items that go in or out.
    type Move = [Option<usize>; 2];

    const GOAL: Goal = Goal::Maximise;
    const MOVES: &'static [&'static str] = &["flip"];

    fn cost(&self) -> i64 {
        let items = self.case.items.iter().zip(&self.taken);
        items
            .filter(|(_, taken)| **taken)
            .map(|(item, _)| item.value)
            .sum()
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Self::Move, i64)> {
        let first = step.rng.below(self.taken.len());
        let (weight, value) = self.flipped(first);
        (weight <= self.room).then_some(([Some(first), None], value))
    }

    fn apply(&mut self, items: Self::Move) {
        for index in items.into_iter().flatten() {
            self.room -= self.flipped(index).0;
            self.taken[index] = !self.taken[index];
        }
    }
}
