//! From the user's statement to the problem that the search reads.

use super::UNASSIGNED;
use super::problem::{Constraint, NONE, Problem, Scope, Source, Term};
use super::rules::{Rule, Sums};
use super::statement::Choices;
use crate::Budget;
use crate::models::ModelError;
use crate::models::deadline::Deadline;
use crate::models::lists::Lists;
use std::time::Duration;

/// The closures' results go into a table if that takes at most this many calls.
const MOST_TABULATED: usize = 4_000_000;
/// There must be this much time left for each, since the table is also sorted and gone through.
const TIME_PER_CALL: Duration = Duration::from_nanos(500);
/// More pairs of items that must differ would not fit in memory.
const MOST_PAIRS: usize = 50_000_000;
const CALLS_PER_READING: usize = 10_000;
/// Items that must differ are compared in pairs, unless that takes more memory than counting each
/// option's items. A count takes as much as this many pairs.
const PAIRS_PER_COUNT: usize = 12;
const ALWAYS_IN_PAIRS: usize = 4;
/// An option that is half full costs the search a quarter of this many charges for its use.
const CONCAVITY: f64 = 2.0;
/// The size of a mean option's capacities together. Whole sizes keep the sums exact.
const FULL: f64 = 1e6;

/// Values, each with the item that it belongs to.
type ByItem<T> = Vec<(u32, T)>;

impl<'a> Problem<'a> {
    pub fn new(
        model: &'a Choices<'a>,
        budget: &mut Budget,
        deadline: &'a Deadline,
    ) -> Result<Self, ModelError> {
        model.check()?;
        let is_scope = |rule: &&Rule| {
            let size = rule.items.len();
            rule.measure.is_some()
                || rule.unit_cost.is_some()
                || size <= ALWAYS_IN_PAIRS
                || size * size <= PAIRS_PER_COUNT * model.options
        };
        let (mut scoped, counted): (Vec<_>, Vec<_>) = model.rules.iter().partition(is_scope);
        let mut pairs = 0;
        for rule in scoped.iter().filter(|rule| rule.measure.is_none()) {
            pairs += rule.items.len().pow(2) / 2;
            if pairs > MOST_PAIRS {
                let name = &rule.name;
                return Err(ModelError(format!(
                    "`{name}`: too many pairs of items; use sums instead"
                )));
            }
        }
        // A short closure is the cheapest way to refuse a move.
        scoped.sort_by_key(|rule| rule.items.len());
        let mut problem = Self::with_scopes(model, scoped, deadline);
        let (mut loads, mut own_sources) = (Vec::new(), Vec::new());
        for (sums, index) in model.sums.iter().zip(0..) {
            for first in problem.add_constraints(index, sums) {
                let source = Source { sums: index, first };
                match &sums.items {
                    Some(items) => {
                        own_sources.extend(items.iter().map(|&item| (item as u32, source)))
                    }
                    None if sums.is_load => {
                        problem.add_load(&mut loads, first, &|item| size(model, sums, item))
                    }
                    None => problem.common_sources.push(source),
                }
            }
        }
        problem.add_concave_load(&mut loads);
        for rule in counted {
            let one = Term { constraint: problem.constraints.len() as u32, amount: 1.0 };
            loads.extend(rule.items.iter().map(|&item| (item as u32, one)));
            let at_most_one = Constraint::new((i64::MIN, 1.0), (1, 1.0), true);
            problem.constraints.extend(std::iter::repeat_n(at_most_one, model.options));
        }
        problem.loads = Lists::grouped(model.items, &loads);
        problem.own_sources = Lists::grouped(model.items, &own_sources);
        check_options(&problem);
        deadline.time_calls(model.items, |item| problem.call_closures(item));
        problem.tabulate(budget);
        model.check().map(|()| problem)
    }

    fn with_scopes(
        model: &'a Choices<'a>,
        rules: Vec<&'a Rule<'a>>,
        deadline: &'a Deadline,
    ) -> Self {
        let (mut constraints, mut closures, mut rivals) = (Vec::new(), Vec::new(), Vec::new());
        for (rule, scope) in rules.iter().zip(0..) {
            let unit_cost = checked_unit_cost(model, &rule.name, rule.unit_cost.unwrap_or(1.0));
            constraints.push(Constraint::new(
                (i64::MIN, 0.0),
                (0, unit_cost),
                rule.unit_cost.is_none(),
            ));
            for &item in &rule.items {
                if rule.measure.is_some() {
                    closures.push((item as u32, scope));
                } else {
                    let others = rule.items.iter().filter(|&&other| other != item);
                    rivals.extend(others.map(|&other| (item as u32, (other as u32, scope))));
                }
            }
        }
        let scope = |rule: &'a Rule<'a>| Scope {
            rule,
            is_range: !rule.items.is_empty()
                && rule.items.windows(2).all(|pair| pair[0] + 1 == pair[1]),
        };
        let are_free = model.costs.is_empty() && model.bans.is_empty();
        Self {
            model,
            deadline,
            constraints,
            scopes: rules.into_iter().map(scope).collect(),
            closures: Lists::grouped(model.items, &closures),
            rivals: Lists::grouped(model.items, &rivals),
            loads: Lists::new(),
            common_loads: 0,
            common_sources: Vec::new(),
            own_sources: Lists::new(),
            is_free: model.pins.iter().map(|pin| are_free && pin.is_none()).collect(),
            has_functions: model.sums.iter().any(|sums| sums.function.is_some()),
            costs: Vec::new(),
            terms: None,
        }
    }

    /// Adds one run of constraints for the hard limits and one for the costs, as far as there are
    /// any. Returns the first constraint of each.
    fn add_constraints(&mut self, index: u32, sums: &Sums) -> Vec<u32> {
        let (model, name, mut firsts) = (self.model, &sums.name, Vec::new());
        if sums.least.is_some() || sums.most.is_some() {
            firsts.push(self.constraints.len() as u32);
            for sum in 0..sums.count {
                let (least, most) = sums.limits(sum);
                if least > most {
                    model.note_fault(format!(
                        "`{name}`: sum {sum} cannot be at least {least} and at most {most}"
                    ));
                }
                self.constraints.push(Constraint::new((least, 1.0), (most, 1.0), true));
            }
        }
        if sums.has_cost() {
            firsts.push(self.constraints.len() as u32);
            for sum in 0..sums.count {
                let checked = |(limit, cost)| (limit, checked_unit_cost(model, name, cost));
                let [low, high] = sums.soft_limits(sum).map(checked);
                let function = (if sums.function.is_some() { index } else { NONE }, sum as u32);
                self.constraints.push(Constraint { function, ..Constraint::new(low, high, false) });
            }
        }
        if firsts.is_empty() {
            model.note_fault(format!("`{name}`: expected a limit or a cost for its sums"));
        }
        firsts
    }

    fn add_load(&mut self, loads: &mut ByItem<Term>, constraint: u32, size: &dyn Fn(usize) -> f64) {
        let term = |item| (item as u32, Term { constraint, amount: size(item) });
        loads.extend((0..self.model.items).map(term));
        self.common_loads += 1;
    }

    /// A charge for use stays the same until the last item has left. So that the search can tell
    /// that an option is getting emptier, it pays extra for one that is partly full.
    fn add_concave_load(&mut self, loads: &mut ByItem<Term>) {
        let (model, options) = (self.model, 0..self.model.options);
        let capacity = |sums: &Sums, option| sums.limits(option).1.max(0) as f64;
        let with_mean = |sums: &'a Sums<'a>| {
            let total: f64 = options.clone().map(|option| capacity(sums, option)).sum();
            (total > 0.0).then(|| (sums, total / model.options as f64))
        };
        let limited = model.sums.iter().filter(|sums| sums.is_load && sums.most.is_some());
        let capacities: Vec<_> = limited.filter_map(with_mean).collect();
        let charges: Vec<_> = model.sums.iter().filter(|sums| sums.is_charge).collect();
        if capacities.is_empty() || charges.is_empty() {
            return;
        }
        let together = |amount: &dyn Fn(&Sums) -> f64| {
            let shares: f64 = capacities.iter().map(|&(sums, mean)| amount(sums) / mean).sum();
            (FULL * shares / capacities.len() as f64).round()
        };
        self.add_load(loads, self.constraints.len() as u32, &|item| {
            together(&|sums| size(model, sums, item))
        });
        for option in options.clone() {
            let high = together(&|sums| capacity(sums, option)).max(1.0);
            let charge: f64 = charges.iter().map(|sums| model.function_of(sums, option, 1)).sum();
            let concavity = CONCAVITY * charge.max(0.0) / (high * high);
            self.constraints.push(Constraint {
                concavity,
                ..Constraint::new((i64::MIN, 0.0), (high as i64, 0.0), false)
            });
        }
    }

    /// Calls all that scoring one choice of the item takes, apart from rules over several items.
    fn call_closures(&self, item: usize) {
        let mut options =
            self.all_options().skip(item % self.model.options.max(1)).chain(self.all_options());
        if let Some(option) = options.find(|&option| self.cost(item, option).is_finite()) {
            self.for_each_term(item, option, |term| {
                _ = self.function(term.constraint as usize, term.amount)
            });
        }
    }

    /// Fills the tables, unless they are too large or the time runs out.
    fn tabulate(&mut self, budget: &mut Budget) {
        let (items, columns) = (self.model.items, self.model.options + 1);
        let calls = items * (1 + self.common_sources.len()) + self.own_sources.all().len();
        let time = TIME_PER_CALL.saturating_mul((calls * columns).min(MOST_TABULATED) as u32);
        // Slow closures may take half of the time, since every move would have to call them.
        let is_too_slow = items * columns > self.deadline.calls_left() / 2;
        if calls * columns > MOST_TABULATED || is_too_slow || !budget.has_time_for(time) {
            return;
        }
        let (mut costs, mut terms, mut own) = (Vec::new(), Lists::new(), Vec::new());
        for item in 0..items {
            if item % CALLS_PER_READING.div_ceil(columns) == 0 && budget.out_of_time() {
                return;
            }
            for option in self.all_options() {
                let cost = self.cost(item, option);
                costs.push(cost);
                if self.has_sources() {
                    if cost.is_finite() && option != UNASSIGNED {
                        self.for_each_computed_term(item, option, &mut |term| own.push(term));
                    }
                    terms.push(own.drain(..));
                }
            }
        }
        self.terms = self.has_sources().then(|| self.without_idle_terms(&terms, costs.len()));
        self.costs = costs;
    }

    /// Drops the terms of each constraint that no assignment can take beyond its limits.
    fn without_idle_terms(&self, terms: &Lists<Term>, cells: usize) -> Lists<Term> {
        // The least and the most that all items can add, and that the latest one can.
        let mut ranges = vec![[0.0; 2]; self.constraints.len()];
        let mut latest = vec![(usize::MAX, 0.0, 0.0); self.constraints.len()];
        for cell in 0..cells {
            let item = cell / (self.model.options + 1);
            for &Term { constraint, amount } in &terms[cell] {
                let (range, own) =
                    (&mut ranges[constraint as usize], &mut latest[constraint as usize]);
                let (least, most) = if own.0 == item { (own.1, own.2) } else { (0.0, 0.0) };
                *own = (item, amount.min(least), amount.max(most));
                *range = [range[0] + own.1 - least, range[1] + own.2 - most];
            }
        }
        let matters = |term: &Term| {
            let Constraint { low, high, function, .. } = self.constraints[term.constraint as usize];
            let [least, most] = ranges[term.constraint as usize];
            least < low || most > high || function.0 != NONE
        };
        let mut kept = Lists::new();
        (0..cells).for_each(|cell| kept.push(terms[cell].iter().copied().filter(matters)));
        kept
    }
}

/// What an item adds to a load.
fn size(model: &Choices, load: &Sums, item: usize) -> f64 {
    if model.options == 0 {
        return 0.0;
    }
    model.term_of(load, item, 0).map_or(0.0, |term| term.1 as f64)
}

fn checked_unit_cost(model: &Choices, name: &str, cost: f64) -> f64 {
    if !(0.0..f64::INFINITY).contains(&cost) {
        model.note_fault(format!(
            "`{name}`: expected a finite unit cost of at least 0, found {cost}"
        ));
    }
    cost
}

fn check_options(problem: &Problem) {
    let model = problem.model;
    for (item, &pin) in model.pins.iter().enumerate() {
        let cause = match pin {
            Some(pin) if pin >= model.options && pin != UNASSIGNED => {
                format!("is pinned to option {pin}, which does not exist")
            }
            Some(pin) => match model.ban(item, pin) {
                Some(name) => format!("is pinned to an option that `{name}` forbids"),
                None => continue,
            },
            None if problem.all_options().any(|option| model.ban(item, option).is_none()) => {
                continue;
            }
            None => "has no option that is allowed".to_owned(),
        };
        return model.note_fault(format!("item {item} {cause}"));
    }
}
