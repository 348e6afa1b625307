//! The moves. Each makes a trial, and returns `Some` if that passes.

use super::members::option_list;
use super::problem::{NONE, Problem};
use super::state::State;
use crate::Rng;

/// The most changes of a chain after its first. Each is the best of a few items' few options.
const CHAIN_LINKS: usize = 4;
const ITEMS_PER_LINK: usize = 3;
const PROMISING_OPTIONS: usize = 6;
const RANDOM_OPTIONS: usize = 2;
/// The most items that a block adds to its first, and that each block of a swap does.
const BLOCK_GROWTH: usize = 3;
const SWAP_GROWTH: usize = 12;
/// A block swap gives up after so many refusals by closures, or at so many typical changes of
/// cost above its tolerance.
const SWAP_REFUSALS: usize = 6;
const SWAP_SLACK: f64 = 1.5;
/// The chance that it goes on growing at its other end.
const SWAP_TURN: f64 = 0.1;

pub const MOVE_NAMES: &[&str] = &["change", "swap", "chain", "block", "block_swap", "regroup"];
pub const KINDS: [MoveKind; 6] = [
    MoveKind::Change,
    MoveKind::Swap,
    MoveKind::Chain,
    MoveKind::Block,
    MoveKind::BlockSwap,
    MoveKind::Regroup,
];

#[derive(Clone, Copy)]
pub enum MoveKind {
    /// One item takes another option.
    Change,
    /// Two items exchange their options.
    Swap,
    /// One item changes, and each further one makes up for what the last broke.
    Chain,
    /// A run of neighbouring items takes one option.
    Block,
    /// Two such runs exchange their options.
    BlockSwap,
    /// All items leave one option, or many gather on one.
    Regroup,
}

/// How often each kind is worth trying.
pub fn shares(problem: &Problem) -> [f64; 6] {
    let has_closures = !problem.closures.all().is_empty();
    let has_rows = problem
        .scopes
        .iter()
        .any(|scope| scope.rule.measure.is_some() && scope.rule.items.len() > 2);
    let rivals = problem.rivals.all().len() as f64 / problem.model.items.max(1) as f64;
    KINDS.map(|kind| match kind {
        // No other kind is scored without going through the item's rivals.
        MoveKind::Change => 1.0 + 2.0 * rivals,
        MoveKind::Swap if problem.common_loads > 0 && !problem.has_sources() => 4.0,
        MoveKind::Swap => 1.0,
        // A chain follows sums alone.
        MoveKind::Chain if has_closures || problem.has_functions => 0.1,
        MoveKind::Chain => 3.0,
        MoveKind::Block | MoveKind::BlockSwap => f64::from(has_rows),
        MoveKind::Regroup if !problem.has_functions => 0.0,
        MoveKind::Regroup if problem.model.costs.is_empty() => 0.02,
        MoveKind::Regroup => 0.2,
    })
}

impl State<'_> {
    #[inline]
    pub fn try_move(&mut self, kind: MoveKind, rng: &mut Rng, tolerance: f64) -> Option<()> {
        let (item, option) = self.draw_choice(rng)?;
        if self.assignment.options[item] == option {
            return None;
        }
        match kind {
            MoveKind::Change if self.assignment.is_hopeless(item, option, None, tolerance) => {
                return None;
            }
            MoveKind::Change => self.assignment.change(item, option)?,
            MoveKind::Swap => {
                let partner = self.draw_partner(item, option, rng)?;
                let option = self.assignment.options[partner];
                if self.assignment.is_hopeless(item, option, Some(partner), tolerance) {
                    return None;
                }
                self.swap(item, partner)?;
            }
            MoveKind::Chain => return self.chain(item, option, rng, tolerance),
            MoveKind::Block => return self.block(item, option, rng, tolerance),
            MoveKind::BlockSwap => return self.block_swap(item, option, rng, tolerance),
            MoveKind::Regroup
                if self.members.count(option_list(self.assignment.problem, option)) == 0
                    && rng.chance(0.5) =>
            {
                self.gather(item, option, rng)?;
            }
            MoveKind::Regroup => self.vacate(item, option, rng, tolerance)?,
        }
        self.assignment.passes(tolerance).then_some(())
    }

    #[inline]
    fn swap(&mut self, first: usize, second: usize) -> Option<()> {
        let options = [first, second].map(|item| self.assignment.options[item]);
        if self.assignment.problem.cost(second, options[0]).is_infinite() {
            return None;
        }
        self.assignment.change(first, options[1])?;
        self.assignment.change(second, options[0])
    }

    /// The chain grows until it passes.
    fn chain(&mut self, item: usize, option: usize, rng: &mut Rng, tolerance: f64) -> Option<()> {
        let vacated = self.assignment.options[item];
        self.assignment.change(item, option)?;
        for _ in 0..CHAIN_LINKS {
            if self.assignment.passes(tolerance) {
                return Some(());
            }
            let (item, option) = self.best_remedy(self.worst_constraint()?, vacated, rng)?;
            self.assignment.change(item, option)?;
        }
        self.assignment.passes(tolerance).then_some(())
    }

    /// The constraint whose limits the trial has overstepped at the greatest cost.
    #[inline]
    fn worst_constraint(&self) -> Option<usize> {
        let mut worst = (0.0, None);
        for touched in &self.assignment.touched {
            let level = &self.assignment.levels[touched.constraint as usize];
            let rise = level.penalty(level.value) - level.penalty(touched.value);
            if rise > worst.0 {
                worst = (rise, Some(touched.constraint as usize));
            }
        }
        worst.1
    }

    /// The cheapest of some changes that may bring a constraint back within its limits. An item
    /// that is pushed out may close the chain by taking the `vacated` option.
    #[inline]
    fn best_remedy(
        &mut self,
        constraint: usize,
        vacated: usize,
        rng: &mut Rng,
    ) -> Option<(usize, usize)> {
        let (problem, level) = (self.assignment.problem, &self.assignment.levels[constraint]);
        let (is_over, mut best) = (level.value > level.high, (f64::INFINITY, None));
        for _ in 0..ITEMS_PER_LINK {
            let (item, option) = if is_over {
                (self.members.draw(constraint, rng)?, vacated)
            } else {
                self.draw_remedy(constraint, rng)?
            };
            if self.assignment.has_changed(item) {
                continue;
            }
            let (old, before) = (self.assignment.options[item], self.assignment.delta);
            self.assignment.lift(item);
            let mut consider = |option: usize| {
                if option != old {
                    let delta = self.assignment.delta + self.assignment.placing_cost(item, option);
                    if delta < best.0 {
                        best = (delta, Some((item, option)));
                    }
                }
            };
            consider(option);
            if is_over && self.reach.choices > 0 {
                let columns = self.promising_columns(item).iter().take(PROMISING_OPTIONS);
                columns.for_each(|column| consider(problem.option_at(column.1 as usize)));
            } else if is_over {
                (0..RANDOM_OPTIONS).for_each(|_| consider(self.draw_any_option(item, rng)));
            }
            self.assignment.put_back(before);
        }
        best.1
    }

    /// The next item on one side, unless the trial has changed it.
    #[inline]
    fn neighbour(&self, item: usize, side: usize) -> Option<usize> {
        let next = self.draws.neighbours[item][side];
        (next != NONE && !self.assignment.has_changed(next as usize)).then_some(next as usize)
    }

    /// The run grows until the move passes.
    fn block(&mut self, item: usize, option: usize, rng: &mut Rng, tolerance: f64) -> Option<()> {
        let mut ends = [item; 2];
        self.assignment.change(item, option)?;
        for _ in 0..BLOCK_GROWTH {
            let side = rng.below(2);
            ends[side] = self.neighbour(ends[side], side)?;
            if self.assignment.change(ends[side], option).is_some()
                && self.assignment.passes(tolerance)
            {
                return Some(());
            }
        }
        None
    }

    /// The runs grow until the exchange passes.
    fn block_swap(
        &mut self,
        item: usize,
        option: usize,
        rng: &mut Rng,
        tolerance: f64,
    ) -> Option<()> {
        let partner = self.draw_partner(item, option, rng)?;
        let (mut ends, mut side, mut refusals) = ([[item, partner]; 2], rng.below(2), 0);
        self.swap(item, partner)?;
        for growth in 0..SWAP_GROWTH {
            let [first, second] = ends[side].map(|item| self.assignment.options[item]);
            if first != second && self.assignment.may_pass(tolerance) {
                if self.assignment.passes(tolerance) {
                    return Some(());
                }
                refusals += 1;
            }
            let is_far_off =
                self.assignment.delta > tolerance + SWAP_SLACK * self.penalties.scales.cost;
            if refusals > SWAP_REFUSALS || growth > 0 && is_far_off {
                return None;
            }
            side ^= usize::from(rng.chance(SWAP_TURN));
            let [first, second] =
                [self.neighbour(ends[side][0], side)?, self.neighbour(ends[side][1], side)?];
            ends[side] = [first, second];
            if self.assignment.options[first] != self.assignment.options[second] {
                self.swap(first, second)?;
            }
        }
        None
    }
}
