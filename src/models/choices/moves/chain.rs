//! Ejection chains: one item changes, and each further one makes up for what the last broke.

use super::Attempt;
use crate::Rng;
use crate::models::choices::level::Delta;
use crate::models::choices::state::State;

/// The most changes of a chain after its first. Each is the best of a few items' few options.
const LINKS: usize = 3;
const ITEMS_PER_LINK: usize = 3;
const PROMISING_OPTIONS: usize = 4;
const RANDOM_OPTIONS: usize = 2;

impl State<'_> {
    /// The chain grows until it passes.
    pub(super) fn chain(&mut self, attempt: Attempt, rng: &mut Rng) -> Option<()> {
        let vacated = self.assignment.options[attempt.item];
        self.assignment.change(attempt.item, attempt.option)?;
        for _ in 0..LINKS {
            if self.assignment.passes(attempt.tolerance).is_some() {
                return Some(());
            }
            let (item, option) = self.best_remedy(self.worst_constraint()?, vacated, rng)?;
            self.assignment.change(item, option)?;
        }
        self.assignment.passes(attempt.tolerance)
    }

    /// The constraint whose penalty the trial has raised most.
    #[inline]
    fn worst_constraint(&self) -> Option<usize> {
        let (assignment, mut worst) = (&self.assignment, (0.0, None));
        for &constraint in &assignment.touched {
            let level = &assignment.levels[constraint as usize];
            let step = assignment.step(constraint, level.value, level.flow);
            let rise =
                assignment.price(Delta { soft: step.soft - level.slope * level.flow, ..step });
            if rise > worst.0 {
                worst = (rise, Some(constraint as usize));
            }
        }
        worst.1
    }

    /// The cheapest of some changes that may take a constraint back. An item that is pushed out
    /// may close the chain by taking the `vacated` option.
    #[inline]
    fn best_remedy(
        &mut self,
        constraint: usize,
        vacated: usize,
        rng: &mut Rng,
    ) -> Option<(usize, usize)> {
        let (problem, level) = (self.assignment.problem, &self.assignment.levels[constraint]);
        let (lowers, mut best) = (level.flow > 0.0, (f64::INFINITY, None));
        let ejects = lowers && !level.has_negative_terms;
        for _ in 0..ITEMS_PER_LINK {
            let (item, option) = if ejects {
                (self.draw_member(constraint, rng)?, vacated)
            } else {
                self.draw_remedy(constraint, lowers, rng)?
            };
            if self.assignment.has_changed(item) {
                continue;
            }
            let old = self.assignment.options[item];
            self.assignment.add_terms(item, old, -1.0);
            let cost_of = |option| self.assignment.price(self.assignment.placing(item, option));
            let staying = cost_of(old);
            let mut consider = |option: usize| {
                let loss = if option == old { f64::INFINITY } else { cost_of(option) - staying };
                if loss < best.0 {
                    best = (loss, Some((item, option)));
                }
            };
            consider(option);
            if ejects && self.candidates.are_ranked {
                let choices = self.within_reach(item).iter().take(PROMISING_OPTIONS);
                choices.for_each(|choice| consider(problem.option_at(choice.column as usize)));
            } else if ejects {
                (0..RANDOM_OPTIONS).for_each(|_| consider(self.draw_any_option(item, rng)));
            }
            self.assignment.add_terms(item, old, 1.0);
        }
        best.1
    }
}
