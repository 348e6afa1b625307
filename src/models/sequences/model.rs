//! The solution as a model that the core anneals.

use super::partners::Source;
use super::rules::Rules;
use super::solution::{Aim, Solution};
use crate::models::driver::{Answering, OnBetter, Text};
use crate::{Model, Outcome, Rng, Schedule, Search, Step, TemperatureHint};

#[derive(Clone, Copy)]
pub enum MoveKind {
    Ruin,
    Relocate,
    Swap,
    Tails,
    Reverse,
}

const MOVE_KINDS: [MoveKind; 5] =
    [MoveKind::Ruin, MoveKind::Relocate, MoveKind::Swap, MoveKind::Tails, MoveKind::Reverse];
pub const MOVE_NAMES: &[&str] = &["ruin", "relocate", "swap", "tails", "reverse"];

/// A partner in the same sequence is at most so many items away.
const NEAR_IN_SEQUENCE: usize = 12;
/// This share of the partners from anywhere is an unused sequence.
const UNUSED_SHARE: f64 = 0.2;

/// A change that is already in the layout's journal.
pub enum Move {
    Ruin,
    /// With the source of its partner, if it changes the cost.
    Exchange(Option<Source>),
}

impl<R: Rules> Model for Solution<'_, R> {
    type Cost = f64;
    type Move = Move;
    const MOVES: &'static [&'static str] = MOVE_NAMES;
    const APPLIES_FIRST: bool = true;

    fn cost(&self) -> f64 {
        let outcome = self.problem.model.evaluate(&self.layout.sequences());
        outcome.map_or(f64::INFINITY, |outcome| match self.aim {
            Aim::Completeness { .. } => outcome.plan().unplaced.len() as f64,
            Aim::Cost { .. } => outcome.plan().cost,
        })
    }

    /// To place one more required item is worth any cost, and ends a search for the cost.
    fn true_cost(&self, _cost: f64) -> Option<f64> {
        let Aim::Cost { unplaced: unplaced @ 1.. } = self.aim else { return None };
        let left: usize = self.unplaced.iter().map(|&request| self.problem.size_of(request)).sum();
        (left < unplaced).then_some(f64::NEG_INFINITY)
    }

    fn is_optimal(&self, cost: f64) -> bool {
        match self.aim {
            Aim::Completeness { unplaced, .. } => cost <= unplaced as f64,
            Aim::Cost { .. } => cost == f64::NEG_INFINITY,
        }
    }

    fn temperature_hint(&self) -> TemperatureHint {
        TemperatureHint::Factor(self.temperature_factor)
    }

    fn reweigh(&mut self, _progress: f64) -> bool {
        self.sources.update();
        self.second_tries = self.second_tries.map(|count| count - count / 8);
        false
    }

    #[inline]
    fn propose(&mut self, step: &mut Step) -> Option<(Move, f64)> {
        let item = self.draw_item(&mut step.rng);
        match MOVE_KINDS[step.kind] {
            MoveKind::Ruin => self.propose_ruin(item, step),
            kind => self.propose_exchange(kind, item, step),
        }
    }

    fn apply(&mut self, change: Move) {
        self.layout.commit();
        match change {
            Move::Exchange(source) => source.into_iter().for_each(|it| self.sources.reward(it)),
            Move::Ruin if self.aim == (Aim::Cost { unplaced: 0 }) => {}
            Move::Ruin => self.update_unplaced(),
        }
    }

    fn undo(&mut self, _change: Move) {
        self.layout.roll_back();
    }

    fn save_into(&self, best: &mut Self) {
        self.layout.save_order(&mut best.layout);
    }
}

impl<R: Rules> Answering for Solution<'_, R> {
    type Element = Vec<usize>;

    fn anneal(
        self,
        search: &mut Search,
        schedule: &Schedule,
        text: Option<Text<Self>>,
        on_better: Option<OnBetter<Self>>,
    ) -> Outcome<Self> {
        match (text, on_better) {
            (Some(text), _) => search.anneal_watched(self, schedule, text),
            (_, Some(on_better)) => search.anneal_with_updates(self, schedule, on_better),
            _ => search.anneal(self, schedule),
        }
    }

    fn answer(&self) -> Vec<Vec<usize>> {
        self.layout.sequences()
    }

    fn seeks_lower_cost(&self) -> bool {
        self.aim == Aim::Cost { unplaced: 0 }
    }

    fn answer_cost(&self) -> f64 {
        self.cost()
    }
}

impl<R: Rules> Solution<'_, R> {
    #[inline(never)]
    fn propose_ruin(&mut self, item: usize, step: &mut Step) -> Option<(Move, f64)> {
        let (rng, is_for_cost) = (&mut step.rng, self.is_for_cost());
        let unplaced = rng.pick(&self.unplaced).filter(|_| !is_for_cost && rng.chance(0.5));
        let Some(change) = self.ruin_and_recreate(unplaced.unwrap_or(item), rng, step.tolerance)
        else {
            self.layout.roll_back();
            return None;
        };
        if change.unplaced < 0 || !is_for_cost {
            step.force();
        }
        Some((Move::Ruin, if is_for_cost { change.cost } else { change.unplaced as f64 }))
    }

    /// A search for completeness gives these no weight.
    #[inline]
    fn propose_exchange(
        &mut self,
        kind: MoveKind,
        item: usize,
        step: &mut Step,
    ) -> Option<(Move, f64)> {
        let (rng, tolerance) = (&mut step.rng, step.tolerance);
        self.layout.is_placed(item).then_some(())?;
        let source = self.sources.draw(rng);
        let partner = self.partner(item, source, rng)?;
        (partner != item && self.is_within_reach(partner)).then_some(())?;
        let delta = match kind {
            MoveKind::Relocate => self.shift([item, partner], false, rng, tolerance),
            MoveKind::Swap => self.shift([item, partner], true, rng, tolerance),
            MoveKind::Tails => self.exchange_tails([item, partner], rng, tolerance),
            _ => self.reverse([item, partner], rng, tolerance),
        }?;
        Some((Move::Exchange((delta != 0.0).then_some(source)), delta))
    }

    /// An item, or the head of a sequence.
    #[inline]
    fn partner(&self, item: usize, source: Source, rng: &mut Rng) -> Option<usize> {
        let layout = &self.layout;
        match source {
            Source::Neighbours => self.neighbours.draw(item, rng),
            Source::SameSequence => {
                let (steps, direction) = rng.pair_below(NEAR_IN_SEQUENCE, 2);
                let step = |node, _| {
                    if direction == 0 { layout.next(node) } else { layout.previous(node) }
                };
                Some((0..=steps).fold(item, step))
            }
            Source::Anywhere if rng.chance(UNUSED_SHARE) => self.unused_head(rng),
            Source::Anywhere => rng.pick(&self.problem.free_items),
        }
    }

    fn update_unplaced(&mut self) {
        let Self { problem, layout, unplaced, scratch, .. } = self;
        scratch.seen_nodes.clear();
        unplaced.extend(scratch.pending.iter().map(|pending| pending.0));
        unplaced.retain(|&it| {
            problem.is_required(it) && !layout.is_placed(it) && scratch.seen_nodes.insert(it)
        });
    }
}
