//! The first assignment.

use super::UNASSIGNED;
use super::problem::Problem;
use super::scales::{Scales, for_sampled_choices};
use super::trial::Assignment;
use crate::{Rng, Search};

/// The constructor looks at about this many choices, and at least so many for each item.
const LOOKS: usize = 4_000_000;
const FEWEST_LOOKS: usize = 8;
/// Where none of them fits, it looks at this many times as many.
const FURTHER_LOOKS: usize = 8;
/// After the deadline, it looks at only so many.
const LATE_LOOKS: usize = 100_000;
/// It takes each unit of a broken rule to cost this many typical changes.
const FIRM_PENALTY: f64 = 1e5;
const ITEMS_PER_READING: usize = 64;

/// Keeps what is allowed of the user's start. Every other item, from the largest down, takes the
/// option that adds least to the cost. Closures over several items have no say.
pub fn greedy(problem: &Problem, scales: &Scales, search: &mut Search) -> Vec<usize> {
    let (model, mut assignment) = (problem.model, Assignment::new(problem));
    for (index, level) in assignment.levels.iter_mut().enumerate() {
        if problem.constraints[index].is_hard {
            level.over = FIRM_PENALTY * scales.cost;
            // A sum that is still too low is no reason to overstep another.
            level.under = level.over / FIRM_PENALTY.sqrt() / scales.amounts[index];
        }
        level.cost = level.cost_at(0.0, problem, index);
    }
    let mut sizes = vec![(0.0, 0.0); model.items];
    for_sampled_choices(problem, search.rng(), |item, option| {
        sizes[item].1 += 1.0;
        problem.for_each_term(item, option, |term| {
            let constraint = &problem.constraints[term.constraint as usize];
            sizes[item].0 += f64::from(constraint.is_hard) * term.amount / constraint.high.max(1.0);
        });
    });
    let mut open = Vec::new();
    for (item, (size, count)) in sizes.into_iter().enumerate() {
        let given = model.pins[item].or(model.start.as_ref().map(|start| start[item]));
        match given.filter(|&option| problem.cost(item, option).is_finite()) {
            Some(option) => assignment.place(item, option),
            None => {
                open.push((size / f64::max(count, 1.0) + problem.rivals[item].len() as f64, item))
            }
        }
    }
    open.sort_by(|a, b| b.0.total_cmp(&a.0));

    let looks = (LOOKS / open.len().max(1)).max(FEWEST_LOOKS);
    let (mut builder, mut is_late) = (Builder { scales, taken: Vec::new(), cursor: 0 }, false);
    for (done, &(_, item)) in open.iter().enumerate() {
        is_late |= done % ITEMS_PER_READING == 0 && search.budget().out_of_time();
        let looks = if is_late { LATE_LOOKS.div_ceil(open.len()) } else { looks };
        // With slow closures, half of the time is left for the search.
        let affordable = problem.deadline.calls_left() / (2 * open.len() - done);
        let option = builder.choose(&assignment, item, looks.min(affordable), search.rng());
        assignment.begin_trial();
        assignment.place(item, option);
    }
    assignment.options
}

struct Builder<'a> {
    scales: &'a Scales,
    /// The option of each item so far.
    taken: Vec<usize>,
    /// Where the last search through all options ended.
    cursor: usize,
}

impl Builder<'_> {
    fn choose(
        &mut self,
        assignment: &Assignment,
        item: usize,
        looks: usize,
        rng: &mut Rng,
    ) -> usize {
        let options = assignment.problem.model.options;
        let mut best = (assignment.placing_cost(item, UNASSIGNED), UNASSIGNED);
        let mut consider = |option: usize| {
            let cost = assignment.placing_cost(item, option);
            if cost < best.0 {
                best = (cost, option);
            }
            best.0
        };
        if options <= looks {
            (0..options).for_each(|option| _ = consider(option));
        } else {
            // The latest option, others in use, and any at all.
            let mut least = self.taken.last().map_or(f64::INFINITY, |&option| consider(option));
            for look in 0..looks {
                let in_use = rng.pick(&self.taken).filter(|_| look % FEWEST_LOOKS > 0);
                least = consider(in_use.unwrap_or_else(|| rng.below(options)));
            }
            let fitting = FIRM_PENALTY.sqrt() * self.scales.cost;
            for look in 0..options {
                if least < fitting || least.is_finite() && look > FURTHER_LOOKS * looks.max(1) {
                    break;
                }
                self.cursor = (self.cursor + 1) % options;
                least = consider(self.cursor);
            }
        }
        self.taken.push(best.1);
        best.1
    }
}
