//! An assignment, with all that moves draw from and that tells what it is worth.

use super::candidates::{Draws, Reach};
use super::members::{Members, Subset};
use super::penalties::{Aim, Penalties};
use super::problem::{NONE, Problem};
use super::scales::Scales;
use super::trial::{Assignment, Change, Touched};

#[derive(Clone)]
pub struct State<'a> {
    pub assignment: Assignment<'a>,
    pub draws: &'a Draws,
    pub members: Members,
    /// The constraints beyond a limit: the hard ones, and the soft ones.
    pub broken: Subset,
    pub costly: Subset,
    /// For each closure, an item whose change last made it worse, or `NONE`.
    pub culprits: Vec<u32>,
    pub penalties: Penalties<'a>,
    pub reach: Reach,
    /// The user's cost, or the violation in typical amounts, by the aim.
    pub objective: f64,
    /// The items that have changed lately, each with a hash of all changes up to it.
    journal: Vec<(usize, u64)>,
    /// How much of a journal a saved copy has seen, and the hash of all changes so far.
    seen: usize,
    hash: u64,
}

impl<'a> State<'a> {
    /// `options` must all be allowed.
    pub fn new(
        problem: &'a Problem<'a>,
        options: &[usize],
        draws: &'a Draws,
        scales: &'a Scales,
        aim: Aim,
    ) -> Self {
        let (mut assignment, constraints) = (Assignment::new(problem), problem.constraints.len());
        assignment.options.copy_from_slice(options);
        for (level, value) in assignment.levels.iter_mut().zip(problem.values(&assignment.options))
        {
            level.value = value;
        }
        let penalties = Penalties::new(&mut assignment, scales, aim);
        let mut state = Self {
            members: Members::new(problem, &assignment.options),
            assignment,
            draws,
            broken: Subset::new(constraints),
            costly: Subset::new(constraints),
            culprits: vec![NONE; problem.scopes.len()],
            penalties,
            reach: draws.reach(f64::INFINITY),
            objective: 0.0,
            journal: Vec::new(),
            seen: 0,
            hash: 0,
        };
        (0..constraints).for_each(|constraint| state.classify(constraint));
        state.recompute_objective();
        state
    }

    fn classify(&mut self, index: usize) {
        let level = &self.assignment.levels[index];
        let is_hard = self.assignment.problem.constraints[index].is_hard;
        let set = if is_hard { &mut self.broken } else { &mut self.costly };
        let is_violated = level.penalty(level.value) > 0.0;
        let has_changed = set.set(index, is_violated);
        let scope = self.assignment.problem.scopes.get(index);
        if let Some(scope) = scope.filter(|scope| has_changed && scope.rule.measure.is_some()) {
            for &item in &scope.rule.items {
                let count = &mut self.assignment.violated_closures[item];
                *count = if is_violated { *count + 1 } else { *count - 1 };
            }
        }
    }

    /// One constraint's part of the objective.
    fn objective_of(&self, index: usize, value: f64) -> f64 {
        let problem = self.assignment.problem;
        let constraint = &problem.constraints[index];
        match (self.penalties.aim, constraint.is_hard) {
            (Aim::Validity { .. }, true) => {
                constraint.excess(value) / self.penalties.scales.amounts[index]
            }
            (Aim::Cost(_), false) => constraint.excess(value) + problem.function(index, value),
            _ => 0.0,
        }
    }

    pub fn recompute_objective(&mut self) {
        let levels = self.assignment.levels.iter().enumerate();
        let of_constraints = levels.map(|(index, level)| self.objective_of(index, level.value));
        self.objective = self.cost_of_choices() + of_constraints.sum::<f64>();
    }

    pub fn cost_of_choices(&self) -> f64 {
        let Assignment { problem, options, cost_factor, .. } = &self.assignment;
        cost_factor * (0..options.len()).map(|item| problem.cost(item, options[item])).sum::<f64>()
    }

    pub fn apply_trial(&mut self) {
        self.assignment.flip();
        let problem = self.assignment.problem;
        if self.journal.len() > self.assignment.options.len() {
            self.journal.clear();
        }
        for index in 0..self.assignment.changes.len() {
            let Change { item, option: old } = self.assignment.changes[index];
            let new = self.assignment.options[item];
            self.objective +=
                self.assignment.cost_factor * (problem.cost(item, new) - problem.cost(item, old));
            self.members.remove(problem, item, old);
            self.members.add(problem, item, new);
            self.assignment.note_clashes(item, old, -1.0);
            self.assignment.note_clashes(item, new, 1.0);
            let mixed = self.hash.rotate_left(29) ^ problem.cell(item, new) as u64;
            self.hash = mixed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            self.journal.push((item, self.hash));
        }
        for index in 0..self.assignment.touched.len() {
            let Touched { constraint, value: old, .. } = self.assignment.touched[index];
            let (constraint, new) =
                (constraint as usize, self.assignment.levels[constraint as usize].value);
            if new != old {
                self.objective +=
                    self.objective_of(constraint, new) - self.objective_of(constraint, old);
                self.classify(constraint);
                if new > old && constraint < self.culprits.len() {
                    let is_in_scope =
                        |item: &usize| problem.closures[*item].contains(&(constraint as u32));
                    let mut changed =
                        self.assignment.changes.iter().rev().map(|change| change.item);
                    self.culprits[constraint] =
                        changed.find(is_in_scope).map_or(NONE, |item| item as u32);
                }
            }
        }
        self.penalties.has_been_valid |= self.broken.members.is_empty();
    }

    /// Saves the objective and the options, and of those only what the journal shows to have changed.
    pub fn save_options(&self, best: &mut Self) {
        let options = &self.assignment.options;
        match self.journal.get(best.seen.wrapping_sub(1)) {
            Some(&(_, hash)) if hash == best.hash => {
                for &(item, _) in &self.journal[best.seen..] {
                    best.assignment.options[item] = options[item];
                }
            }
            _ => best.assignment.options.copy_from_slice(options),
        }
        (best.seen, best.hash, best.objective) = (self.journal.len(), self.hash, self.objective);
    }
}
