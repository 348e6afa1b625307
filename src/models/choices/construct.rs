//! The first assignment: one item after the other takes its cheapest option.

use super::UNASSIGNED;
use super::assignment::Assignment;
use super::lagrangian::{self, reduced_cost};
use super::level::Delta;
use super::problem::Problem;
use super::steering::{Steering, chance_variation};
use crate::{Rng, Search};
use std::time::Duration;

/// The constructor looks at about this many choices, and at least `FEWEST_LOOKS` for each item.
const LOOKS: usize = 6_000_000;
const FEWEST_LOOKS: usize = 12;
/// Under a time limit, it looks at as many as would take this share of the time that is left.
const PACE: f64 = 0.8;
/// A price for a whole limit that is above any cost.
const PRICE_OF_ROOM: f64 = 1e200;
/// Where none of them fits, it looks on. All items together may take this many times as many.
const FURTHER_LOOKS: usize = 8;
/// A sum that is still too low is no reason to overstep another, so it weighs only this much.
const SHORTFALL_WEIGHT: f64 = 1e-6;
/// An item's size is that of this many options.
const SIZE_SAMPLE: usize = 3;
const ITEMS_PER_READING: usize = 64;
/// A random order keeps this many neighbouring items together, for the sake of the cache.
const ITEMS_PER_RUN: usize = 8;
/// After this share of that order, only optional items are left to take the last room.
const END_OF_REQUIRED: f64 = 0.9;

/// Keeps what is allowed of `start`. Each other item takes its cheapest option that fits.
///
/// In a large problem, the search cannot make up for the room that the first items would waste. So
/// there they pay the multipliers for it.
pub fn by_cost(
    problem: &Problem,
    start: Option<&[usize]>,
    overtime: Duration,
    search: &mut Search,
) -> Vec<usize> {
    let mut builder = Builder { overtime, ..Builder::new(problem) };
    // Optional items of a fixed size are best taken last, in the order of their worth for it.
    let has_fixed_sizes = !problem.has_other_terms() || problem.model.options == 1;
    let may_shuffle =
        start.is_none() && !(has_fixed_sizes && problem.model.is_optional.contains(&true));
    let multipliers = if may_shuffle { lagrangian::estimate(problem, search) } else { Vec::new() };
    if multipliers.is_empty() {
        return builder.build(start, &|item| turn_of(problem, item), search);
    }
    for (level, multiplier) in builder.assignment.levels.iter_mut().zip(multipliers) {
        level.slope = multiplier;
    }
    builder.steering = Some(Steering::default());
    // Only the items that might not fit at the end keep their turn.
    let spare_room = chance_variation(problem).recip();
    let turn = |item| match turn_of(problem, item) {
        (false, key) if -key > spare_room => (false, key),
        (is_optional, _) => {
            let end = if is_optional { 1.0 } else { END_OF_REQUIRED };
            (true, end * Rng::new((item / ITEMS_PER_RUN) as u64).unit())
        }
    };
    builder.build(None, &turn, search)
}

/// The same, but each takes the option that uses the least room.
pub fn by_room(problem: &Problem, start: Option<&[usize]>, search: &mut Search) -> Vec<usize> {
    let mut builder = Builder::new(problem);
    for level in
        builder.assignment.levels.iter_mut().filter(|level| level.is_hard && level.low <= 0.0)
    {
        level.slope = PRICE_OF_ROOM / level.high.max(1.0);
    }
    builder.build(start, &|item| turn_of(problem, item), search)
}

/// The items that need an option come first, from the largest down. The optional ones follow by
/// what an option costs for their size.
fn turn_of(problem: &Problem, item: usize) -> (bool, f64) {
    let (options, is_optional) = (problem.model.options, problem.model.is_optional[item]);
    let sampled = if problem.deadline.slow_call().is_some() { 0 } else { options };
    let (mut size, mut cost, mut count) = (0.0, 0.0, f64::MIN_POSITIVE);
    for option in
        (0..sampled).step_by(options / SIZE_SAMPLE + 1).filter(|&it| problem.allows(item, it))
    {
        count += 1.0;
        cost += if is_optional {
            problem.cost(item, option) - problem.cost(item, UNASSIGNED)
        } else {
            0.0
        };
        size += problem.fold_terms(item, option, 0.0, |size, term| {
            let level = &problem.constraints[term.constraint as usize];
            size + f64::from(level.is_hard) * term.amount / level.high.max(1.0)
        });
    }
    let size =
        size / count + problem.parts.iter().map(|part| part.degree(item)).sum::<usize>() as f64;
    (is_optional, if is_optional { cost / count / size.max(1e-100) } else { -size })
}

/// First come the items whose best choice that adds to a sum is furthest ahead in reduced cost.
pub fn by_regret(problem: &Problem, multipliers: &[f64], search: &mut Search) -> Vec<usize> {
    let lead = |item: usize| {
        let [mut best, mut other] = [f64::INFINITY; 2];
        for option in problem.all_options().filter(|&option| problem.allows(item, option)) {
            let (cost, mut adds) = (reduced_cost(problem, multipliers, item, option), false);
            problem.for_each_term(item, option, |_| adds = true);
            (best, other) =
                if adds && cost < best { (cost, other.min(best)) } else { (best, other.min(cost)) };
        }
        (false, best - other)
    };
    let mut builder = Builder::new(problem);
    builder.assignment.set_slopes(multipliers, 0.0, 0.0);
    builder.build(None, &lead, search)
}

struct Builder<'a> {
    assignment: Assignment<'a>,
    /// The options that have items, and whether each has.
    in_use: Vec<usize>,
    is_in_use: Vec<bool>,
    /// Where the next looks start: among those in use, and among all.
    cursors: [usize; 2],
    /// The further looks that earlier items have not needed.
    spare_looks: usize,
    steering: Option<Steering>,
    /// The end of the budget, which only a steered construction uses, and with the fewest looks.
    overtime: Duration,
}

impl<'a> Builder<'a> {
    fn new(problem: &'a Problem<'a>) -> Self {
        let mut assignment = Assignment::new(problem);
        assignment
            .levels
            .iter_mut()
            .filter(|it| it.is_hard)
            .for_each(|it| it.under *= SHORTFALL_WEIGHT);
        let is_in_use = vec![false; problem.model.options];
        Self {
            assignment,
            in_use: Vec::new(),
            is_in_use,
            cursors: [0; 2],
            spare_looks: 0,
            steering: None,
            overtime: Duration::ZERO,
        }
    }

    /// The items that are not given follow in ascending order of their keys.
    fn build(
        mut self,
        start: Option<&[usize]>,
        key: &dyn Fn(usize) -> (bool, f64),
        search: &mut Search,
    ) -> Vec<usize> {
        let (problem, mut open) = (self.assignment.problem, Vec::new());
        for (item, pin) in problem.model.pins.iter().enumerate() {
            match pin
                .or(start.map(|start| start[item]))
                .filter(|&option| problem.allows(item, option))
            {
                Some(option) => self.place(item, option),
                None => open.push((key(item), item)),
            }
        }
        open.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        // More looks find cheaper options. Without costs, they would only pack a little better.
        let usual = (LOOKS / open.len().max(1)).max(FEWEST_LOOKS);
        let most =
            if problem.model.costs.is_empty() { usual } else { usual.max(problem.model.options) };
        let whole = search.budget().time_left();
        let (mut looks, mut left) = (usual, whole);
        for (done, &(_, item)) in open.iter().enumerate() {
            if done % ITEMS_PER_READING == 0 {
                let (before, now) = (left, search.budget().time_left());
                let readings = (open.len() - done).div_ceil(ITEMS_PER_READING) as f64;
                let is_ahead = before.zip(now).map(|(before, now)| {
                    (before - now).mul_f64(readings)
                        < now.saturating_sub(self.overtime).mul_f64(PACE)
                });
                let share_done = done as f64 / open.len() as f64;
                let is_late =
                    whole.zip(now).is_some_and(|(whole, now)| self.is_late(share_done, now, whole));
                looks = match is_ahead {
                    _ if is_late || search.budget().out_of_time() => 0,
                    Some(true) => most.min(FEWEST_LOOKS.max(looks + looks / 4 + 1)),
                    Some(false) => FEWEST_LOOKS.max(looks - looks / 5),
                    None => looks,
                };
                left = now;
                if let Some(steering) = &mut self.steering {
                    steering.update(&mut self.assignment, open.len() - done);
                }
            }
            // With slow closures, half of the time is left for the search.
            let affordable = problem.deadline.calls_left() / (2 * open.len() - done);
            let option = self.choose(item, looks.min(affordable), search.rng());
            self.place(item, option);
        }
        self.assignment.settled
    }

    /// Whether the next items must be placed without a look. Under steering, such items are spread
    /// out, so that the others make up for the room that they waste.
    fn is_late(&self, share_done: f64, left: Duration, whole: Duration) -> bool {
        match self.steering {
            Some(_) => {
                share_done < END_OF_REQUIRED && left < whole.mul_f64(1.0 - PACE * share_done)
            }
            None => left < self.overtime,
        }
    }

    fn place(&mut self, item: usize, option: usize) {
        self.assignment.put(item, option);
        self.assignment.commit_sums();
        self.assignment.begin_trial();
        if option != UNASSIGNED && !std::mem::replace(&mut self.is_in_use[option], true) {
            self.in_use.push(option);
        }
    }

    /// Returns whether the option is the best so far.
    #[inline]
    fn consider(&self, item: usize, option: usize, best: &mut (Delta, usize)) -> bool {
        let cost = self.assignment.placing(item, option);
        let is_as_valid =
            (cost.hard - best.0.hard).abs() < 1e-9 * cost.hard.abs() || cost.hard == best.0.hard;
        let is_better = if is_as_valid { cost.soft < best.0.soft } else { cost.hard < best.0.hard };
        if is_better {
            *best = (cost, option);
        }
        is_better
    }

    fn choose(&mut self, item: usize, looks: usize, rng: &mut Rng) -> usize {
        let (problem, options) = (self.assignment.problem, self.assignment.problem.model.options);
        let best = &mut (self.assignment.placing(item, UNASSIGNED), UNASSIGNED);
        if options <= looks.max(1) {
            (0..options).for_each(|option| _ = self.consider(item, option, best));
            return best.1;
        }
        if let Some(terms) = problem.model.extensions.terms {
            terms.for_listed_options(problem, item, &mut |option| {
                _ = self.consider(item, option, best)
            });
        }
        // Options with room tend to be neighbours, so the next item starts where this one fits.
        let (first, mut found) = (self.cursors[0], None);
        for place in first..first + self.in_use.len().min(looks / 2) {
            if self.consider(item, self.in_use[place % self.in_use.len()], best) {
                found = Some(place);
            }
        }
        if let Some(&latest) = self.in_use.last() {
            found = if self.consider(item, latest, best) { None } else { found };
        }
        for _ in 0..looks / 2 {
            found = if self.consider(item, rng.below(options), best) { None } else { found };
        }
        self.cursors[0] = found.unwrap_or(first + looks / 2);
        self.spare_looks += FURTHER_LOOKS * looks.max(1);
        for _ in 0..options {
            let fits = best.0.hard <= 0.0 && (best.1 != UNASSIGNED || looks > 0);
            if fits || self.spare_looks == 0 && best.0.soft < f64::INFINITY {
                break;
            }
            self.spare_looks = self.spare_looks.saturating_sub(1);
            self.consider(item, self.cursors[1], best);
            self.cursors[1] = (self.cursors[1] + 1) % options;
        }
        best.1
    }
}
