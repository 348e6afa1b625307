//! An assignment, with all that moves draw from and that tells what it is worth.

use super::assignment::Assignment;
use super::candidates::Candidates;
use super::draw::Reach;
use super::level::Delta;
use super::members::{Members, Subset};
use super::penalties::Penalties;
use super::problem::{Origin, Problem};
use super::temperatures;
use crate::Search;

/// What a search is after.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// Any valid assignment. Costs do not count.
    Validity,
    /// The least violation and then the least cost, until an assignment is valid.
    Closeness,
    /// The cheapest valid assignment, which costs at least this.
    Cost(f64),
}

/// How a search goes about that.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub aim: Aim,
    /// The first and the last.
    pub temperatures: (f64, f64),
    /// Of the costs that guide it, at the start and at the end.
    pub sharpness: (f64, f64),
    /// The share of the moves that start at a broken constraint.
    pub focus: f64,
    /// The share by which the weight of a broken constraint rises at a time.
    pub rise: f64,
    /// By constraint, unless there are none.
    pub multipliers: &'a [f64],
}

impl Plan<'_> {
    /// One for a descent.
    pub const fn new(aim: Aim) -> Self {
        Self {
            aim,
            temperatures: (0.0, 0.0),
            sharpness: (0.0, 1.0),
            focus: 0.7,
            rise: 0.01,
            multipliers: &[],
        }
    }
}

#[derive(Clone)]
pub struct State<'a> {
    pub assignment: Assignment<'a>,
    pub plan: Plan<'a>,
    pub candidates: &'a Candidates,
    pub members: Members,
    /// The constraints beyond a limit: the hard ones, and the soft ones.
    pub broken: Subset,
    pub costly: Subset,
    pub penalties: Penalties,
    pub reach: Reach,
    /// The recent mean of the moves' tolerances.
    pub temperature: f64,
    /// The user's cost, and the violation in typical amounts.
    pub totals: Delta,
    /// What a random change does to the cost.
    pub typical_change: f64,
    /// The items that have changed lately, each with a hash of all changes up to it.
    journal: Vec<(usize, u64)>,
    /// How much of a journal a saved copy has seen, and the hash of all changes so far.
    seen: usize,
    hash: u64,
}

impl<'a> State<'a> {
    /// `options` must all be allowed. A search must [`begin`](Self::begin) before it moves.
    pub fn new(
        problem: &'a Problem<'a>,
        options: &[usize],
        candidates: &'a Candidates,
        search: &mut Search,
    ) -> Self {
        let (mut assignment, constraints) = (Assignment::new(problem), problem.constraints.len());
        assignment.settled.copy_from_slice(options);
        assignment.options.copy_from_slice(options);
        problem.parts.iter().for_each(|part| part.prepare(&mut assignment));
        let mut state = Self {
            members: Members::new(problem, options),
            penalties: Penalties::new(&assignment),
            assignment,
            plan: Plan::new(Aim::Closeness),
            candidates,
            broken: Subset::new(constraints),
            costly: Subset::new(constraints),
            reach: Reach::default(),
            temperature: 0.0,
            totals: Delta::default(),
            typical_change: 0.0,
            journal: Vec::new(),
            seen: 0,
            hash: 0,
        };
        state.recompute();
        state.assignment.sharpen(&[], 0.0, 0.0);
        (0..constraints).for_each(|constraint| state.classify(constraint));
        state.typical_change = temperatures::typical_change(&mut state, search);
        state
    }

    pub fn begin(&mut self, plan: Plan<'a>, prices: Delta) {
        (self.plan, self.temperature, self.assignment.prices) = (plan, plan.temperatures.0, prices);
        self.assignment.begin_trial();
        self.assignment.sharpen(plan.multipliers, plan.sharpness.0, plan.temperatures.0);
        self.penalties = Penalties::new(&self.assignment);
        self.penalties.observe(self.totals.hard);
        self.update_reach();
    }

    /// Takes the values and the totals from scratch, which clears their rounding errors.
    pub fn recompute(&mut self) {
        let Assignment { problem, settled, levels, curves, .. } = &mut self.assignment;
        let (values, cost) = problem.values(settled);
        self.totals = Delta { soft: cost, hard: 0.0 };
        for ((level, stated), &value) in levels.iter_mut().zip(&problem.constraints).zip(&values) {
            level.value = value;
            self.totals += stated.delta(stated.penalty(value));
        }
        for (curve, (range, _)) in curves.iter_mut().zip(&problem.curves) {
            self.totals.soft += curve.true_cost(problem.calls, &values[range.clone()]);
        }
    }

    #[inline]
    fn classify(&mut self, constraint: usize) {
        let level = &self.assignment.levels[constraint];
        let subset = if level.is_hard { &mut self.broken } else { &mut self.costly };
        subset.set(constraint, level.is_violated());
    }

    /// About how many items bear on the broken constraints.
    pub fn items_at_fault(&self) -> usize {
        let problem = self.assignment.problem;
        let size = |constraint: usize| match problem.origins[constraint] {
            Origin::Part(part) => problem.parts[part as usize].size(problem, constraint),
            _ => 1 + self.members.length(self.members.list_of(problem, constraint)),
        };
        self.broken.members.iter().map(|&constraint| size(constraint as usize)).sum()
    }

    pub fn apply_trial(&mut self) {
        let problem = self.assignment.problem;
        if self.journal.len() > problem.model.items {
            self.journal.clear();
        }
        for index in 0..self.assignment.changed.len() {
            let item = self.assignment.changed[index];
            let new = self.assignment.options[item];
            self.members.change(problem, item, self.assignment.settled[item], new);
            let mixed = self.hash.rotate_left(29) ^ problem.cell(item, new) as u64;
            self.hash = mixed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            self.journal.push((item, self.hash));
        }
        self.totals += self.assignment.commit();
        for index in 0..self.assignment.touched.len() {
            self.classify(self.assignment.touched[index] as usize);
        }
        if self.broken.members.is_empty() {
            self.totals.hard = 0.0;
        }
        self.penalties.observe(self.totals.hard);
    }

    /// Saves the totals and the options, and of those only what the journal shows to have changed.
    pub fn save_options(&self, best: &mut Self) {
        let options = &self.assignment.settled;
        match self.journal.get(best.seen.wrapping_sub(1)) {
            Some(&(_, hash)) if hash == best.hash => {
                for &(item, _) in &self.journal[best.seen..] {
                    best.assignment.settled[item] = options[item];
                }
            }
            _ => best.assignment.settled.copy_from_slice(options),
        }
        (best.seen, best.hash, best.totals) = (self.journal.len(), self.hash, self.totals);
    }
}
