//! The statement as the search reads it. Every rule is constraints on numeric values.

use super::UNASSIGNED;
use super::rules::Rule;
use super::statement::Choices;
use crate::models::deadline::Deadline;
use crate::models::lists::Lists;

pub const NONE: u32 = u32::MAX;

/// A value with two limits, and the cost of each unit beyond them.
#[derive(Clone, Copy)]
pub struct Constraint {
    pub low: f64,
    pub high: f64,
    /// A hard constraint has 1 for both.
    pub under: f64,
    pub over: f64,
    pub is_hard: bool,
    /// The sums whose function it also pays, or `NONE`, and its number among them.
    pub function: (u32, u32),
    /// The search alone pays this times value × (high − value), while that is positive.
    pub concavity: f64,
}

impl Constraint {
    /// Each limit comes with the cost of a unit beyond it.
    pub fn new(low: (i64, f64), high: (i64, f64), is_hard: bool) -> Self {
        let (under, over, function) = (low.1, high.1, (NONE, 0));
        Self {
            low: low.0 as f64,
            high: high.0 as f64,
            under,
            over,
            is_hard,
            function,
            concavity: 0.0,
        }
    }

    /// The cost of its limits, or the violation if it is hard.
    #[inline]
    pub fn excess(&self, value: f64) -> f64 {
        self.under * (self.low - value).max(0.0) + self.over * (value - self.high).max(0.0)
    }
}

/// What a choice adds to the value of one constraint.
#[derive(Clone, Copy)]
pub struct Term {
    pub constraint: u32,
    pub amount: f64,
}

/// The user's sums of an index, and the first of their constraints.
#[derive(Clone, Copy)]
pub struct Source {
    pub sums: u32,
    pub first: u32,
}

/// A rule whose constraint has its violation as the value.
pub struct Scope<'a> {
    pub rule: &'a Rule<'a>,
    /// Whether its items have consecutive numbers.
    pub is_range: bool,
}

pub struct Problem<'a> {
    pub model: &'a Choices<'a>,
    pub deadline: &'a Deadline,
    /// One for each of `scopes`, and then those of the sums.
    pub constraints: Vec<Constraint>,
    pub scopes: Vec<Scope<'a>>,
    /// For each item, the scopes that have a closure,
    pub closures: Lists<u32>,
    /// each item that it must differ from, with the scope that says so,
    pub rivals: Lists<(u32, u32)>,
    /// and its terms on option 0 that follow it to any option. The first so many are of the same
    /// constraints for all items.
    pub loads: Lists<Term>,
    pub common_loads: usize,
    /// Where its other terms come from: for all items, and for each alone.
    pub common_sources: Vec<Source>,
    pub own_sources: Lists<Source>,
    /// Whether every option is allowed to each item, and costs nothing by itself.
    pub is_free: Vec<bool>,
    pub has_functions: bool,
    /// By [`cell`](Self::cell), unless they are empty. Then every use calls the user's closures.
    pub costs: Vec<f64>,
    pub terms: Option<Lists<Term>>,
}

impl Problem<'_> {
    pub fn all_options(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.model.options).chain([UNASSIGNED])
    }

    /// The place of an option among `options + 1`. The last is that of `UNASSIGNED`.
    #[inline]
    pub fn column(&self, option: usize) -> usize {
        option.min(self.model.options)
    }

    #[inline]
    pub fn option_at(&self, column: usize) -> usize {
        if column == self.model.options { UNASSIGNED } else { column }
    }

    #[inline]
    pub fn cell(&self, item: usize, option: usize) -> usize {
        item * (self.model.options + 1) + self.column(option)
    }

    /// Whether there is time and room to go through all choices.
    pub fn is_tabulated(&self) -> bool {
        !self.costs.is_empty()
    }

    /// Whether any terms depend on the option in another way than loads do.
    #[inline]
    pub fn has_sources(&self) -> bool {
        !self.common_sources.is_empty() || !self.own_sources.all().is_empty()
    }

    /// The cost of one choice, which is infinite if that is not allowed.
    #[inline]
    pub fn cost(&self, item: usize, option: usize) -> f64 {
        if self.is_free[item] && option != UNASSIGNED {
            return 0.0;
        }
        match self.costs.get(self.cell(item, option)) {
            Some(&cost) => cost,
            None => self.computed_cost(item, option),
        }
    }

    #[inline(never)]
    fn computed_cost(&self, item: usize, option: usize) -> f64 {
        let model = self.model;
        if model.ban(item, option).is_some() {
            return f64::INFINITY;
        }
        (0..model.costs.len()).map(|index| model.cost_of(index, item, option)).sum()
    }

    /// Visits the terms of a choice that is allowed.
    #[inline(always)]
    pub fn for_each_term(&self, item: usize, option: usize, mut visit: impl FnMut(Term)) {
        if option == UNASSIGNED {
            return;
        }
        if !self.loads.all().is_empty() {
            for load in &self.loads[item] {
                visit(Term { constraint: load.constraint + option as u32, ..*load });
            }
        }
        match &self.terms {
            Some(terms) => terms[self.cell(item, option)].iter().for_each(|&term| visit(term)),
            None if self.has_sources() => self.for_each_computed_term(item, option, &mut visit),
            None => {}
        }
    }

    #[inline(never)]
    pub fn for_each_computed_term(&self, item: usize, option: usize, visit: &mut dyn FnMut(Term)) {
        for &Source { sums, first } in self.common_sources.iter().chain(&self.own_sources[item]) {
            if let Some((sum, amount)) =
                self.model.term_of(&self.model.sums[sums as usize], item, option)
            {
                visit(Term { constraint: first + sum as u32, amount: amount as f64 });
            }
        }
    }

    /// No choice of the item has more terms.
    pub fn most_terms(&self, item: usize) -> usize {
        self.loads[item].len() + self.common_sources.len() + self.own_sources[item].len()
    }

    /// What the user's function makes of a constraint's value.
    #[inline(never)]
    pub fn function(&self, constraint: usize, value: f64) -> f64 {
        match self.constraints[constraint].function {
            (NONE, _) => 0.0,
            (sums, sum) => {
                self.model.function_of(&self.model.sums[sums as usize], sum as usize, value as i64)
            }
        }
    }

    /// The value of every constraint, from scratch.
    pub fn values(&self, options: &[usize]) -> Vec<f64> {
        let gathered = &mut Vec::new();
        let of_scopes =
            (0..self.scopes.len()).map(|scope| self.violation(scope, options, gathered));
        let mut values: Vec<f64> = of_scopes.collect();
        values.resize(self.constraints.len(), 0.0);
        for (item, &option) in options.iter().enumerate() {
            self.for_each_term(item, option, |term| {
                values[term.constraint as usize] += term.amount
            });
        }
        values
    }

    /// The value of a scope's constraint. `gathered` is working space.
    #[inline]
    pub fn violation(&self, scope: usize, options: &[usize], gathered: &mut Vec<usize>) -> f64 {
        let Scope { rule, is_range } = self.scopes[scope];
        if is_range {
            return self.model.violation_of(rule, &options[rule.items[0]..][..rule.items.len()]);
        }
        gathered.clear();
        gathered.extend(rule.items.iter().map(|&item| options[item]));
        self.model.violation_of(rule, gathered)
    }
}
