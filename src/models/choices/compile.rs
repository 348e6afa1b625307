//! From the user's statement to the problem that the search reads.

use super::calls::Calls;
use super::level::Level;
use super::moves::Moves;
use super::problem::{Origin, Problem, Term};
use super::statement::{Sums, Terms};
use crate::Search;
use crate::models::ModelError;
use crate::models::deadline::Deadline;
use crate::models::lists::Lists;
use std::collections::BTreeMap;

/// The typical amounts come from about this many choices.
const SAMPLED_CHOICES: usize = 50_000;
/// Slow closures get at most this share of the time for that.
const SAMPLING_SHARE: f64 = 0.03;
/// The table may take this share of the time.
const TABLE_SHARE: f64 = 0.4;

/// What the costs of a name are multiplied by.
pub type Factors<'a> = &'a dyn Fn(&str) -> f64;

pub struct Compiler<'a, 'b> {
    pub problem: Problem<'a>,

    pub factors: Factors<'b>,
    /// Each with its item.
    pub loads: Vec<(u32, Term)>,
    /// The rules that the scopes need not score, by their indexes.
    pub is_compiled: Vec<bool>,
}

impl<'a> Problem<'a> {
    pub fn new(
        calls: &'a Calls<'a>,
        deadline: &'a Deadline,
        factors: Factors,
        search: &mut Search,
    ) -> Result<Self, ModelError> {
        let model = calls.model;
        let mut left_out = vec![0.0; model.items];
        for (name, costs) in &model.left_out {
            let factor = factors(name);
            costs
                .iter()
                .for_each(|it| left_out[it.0] += factor * calls.finite(name, it.1, "item", it.0));
        }
        let problem = Self {
            model,
            calls,
            deadline,
            constraints: Vec::new(),
            origins: Vec::new(),
            amounts: Vec::new(),
            cost_factors: model.costs.iter().map(|cost| factors(&cost.0)).collect(),
            left_out,
            is_free: model.costs.len() + model.bans.len() + model.pins.iter().flatten().count()
                == 0,
            loads: Lists::new(),
            listed: Lists::new(),
            common_sums: Vec::new(),
            own_sums: Lists::new(),
            first_constraints: Lists::new(),
            table: Vec::new(),
            table_terms: Vec::new(),
            curves: Vec::new(),
            parts: Vec::new(),
            partners: Vec::new(),
            has_only_pairs: false,
            moves: Moves::default(),
            ease: None,
        };
        let is_compiled = vec![false; model.rules.len()];
        let mut compiler = Compiler { problem, factors, loads: Vec::new(), is_compiled };
        model.sums.iter().enumerate().for_each(|(index, sums)| compiler.add_sums(index, sums));
        model.extensions.terms.inspect(|terms| terms.compile(&mut compiler));
        let extensions = &model.extensions;
        for extend in [extensions.pairs, extensions.scopes, extensions.rows].into_iter().flatten() {
            extend(&mut compiler);
        }
        let Compiler { mut problem, loads, .. } = compiler;
        problem.loads = Lists::grouped(model.items, &loads);
        problem.check_options();
        calls.check()?;
        deadline.time_calls(model.items, |item| problem.call_closures(item));
        search.with_share(TABLE_SHARE, |search| problem.tabulate(search.budget()));
        search.with_share(SAMPLING_SHARE, |search| problem.measure_amounts(search));
        calls.check().map(|()| problem)
    }

    fn check_options(&self) {
        let Self { model, calls, .. } = self;
        for (item, &pin) in model.pins.iter().enumerate() {
            let cause = match pin {
                Some(pin) if !model.has_option(pin) => {
                    format!("is pinned to option {pin}, which does not exist")
                }
                Some(pin) => match calls.ban(item, pin) {
                    Some(name) => format!("is pinned to an option that `{name}` forbids"),
                    None => continue,
                },
                None if model.is_optional[item] => continue,
                None if self.all_options().any(|option| calls.ban(item, option).is_none()) => {
                    continue;
                }
                None => "has no option that is allowed".to_owned(),
            };
            return calls.note_fault(format!("item {item} {cause}"));
        }
    }

    /// Calls all that scoring one choice of the item takes, apart from rules over several items.
    fn call_closures(&self, item: usize) {
        let mut options =
            self.all_options().skip(item % self.model.options.max(1)).chain(self.all_options());
        if let Some(option) = options.find(|&option| self.allows(item, option)) {
            self.for_each_term(item, option, |Term { constraint, amount }| {
                if let Some((range, curve)) =
                    self.curves.get(self.constraints[constraint as usize].curve as usize)
                {
                    curve.cost(self.calls, constraint as usize - range.start, amount);
                }
            });
        }
    }

    /// Makes a typical amount the unit of violation. All sums of one name have the same.
    fn measure_amounts(&mut self, search: &mut Search) {
        let Self { model, deadline, .. } = *self;
        let mut totals = vec![[0.0; 2]; self.constraints.len()];
        let cells = model.items * (model.options + 1);
        for _ in 0..SAMPLED_CHOICES.min(4 * cells).min(deadline.calls_left() / 20) {
            let (item, column) = search.rng().pair_below(model.items, model.options + 1);
            if self.allows(item, self.option_at(column)) {
                self.for_each_term(item, self.option_at(column), |term| {
                    let [total, count] = &mut totals[term.constraint as usize];
                    (*total, *count) = (*total + term.amount.abs(), *count + 1.0);
                });
            }
        }
        let constraints_of = |index: usize| {
            let firsts = self.first_constraints[index].iter().map(|&first| first as usize);
            firsts.flat_map(move |first| first..first + model.sums[index].count)
        };
        let mut by_name = BTreeMap::new();
        for (index, sums) in model.sums.iter().enumerate() {
            let (total, count) = by_name.entry(&sums.name).or_insert((0.0, 0.0));
            constraints_of(index)
                .for_each(|it| (*total, *count) = (*total + totals[it][0], *count + totals[it][1]));
        }
        self.amounts = vec![1.0; totals.len()];
        for (index, sums) in model.sums.iter().enumerate() {
            let (total, count) = by_name[&sums.name];
            for constraint in constraints_of(index).filter(|_| count > 0.0) {
                let level = &mut self.constraints[constraint];
                self.amounts[constraint] = total / count;
                if level.is_hard {
                    (level.under, level.over) = (count / total, count / total);
                }
            }
        }
    }
}

impl Compiler<'_, '_> {
    /// Adds `count` constraints, and returns the first. Unless they are the loads of the options,
    /// they all have this origin.
    pub fn add_constraints(
        &mut self,
        count: usize,
        origin: Origin,
        mut level: impl FnMut(usize) -> Level,
    ) -> u32 {
        let first = self.problem.constraints.len() as u32;
        for index in 0..count {
            self.problem.constraints.push(level(index));
            self.problem.origins.push(match origin {
                Origin::Load(_) => Origin::Load(index as u32),
                other => other,
            });
        }
        first
    }

    /// Adds a constraint for each of the sums, to which their terms will add.
    pub fn add_sum_constraints(&mut self, sums: &Sums, level: impl FnMut(usize) -> Level) {
        let origin =
            if matches!(sums.terms, Terms::Load(_)) { Origin::Load(0) } else { Origin::Terms };
        let first = self.add_constraints(sums.count, origin, level);
        self.problem.first_constraints.extend_last(first);
    }

    /// A unit cost as the search pays it.
    pub fn unit_cost(&self, name: &str, cost: f64) -> f64 {
        (self.factors)(name) * self.problem.calls.unit_cost(name, cost)
    }

    /// The terms of an item's amount for one of the sums of an index: one for each limit and cost.
    pub fn terms(
        &self,
        index: usize,
        item: usize,
        sum: usize,
        amount: i64,
    ) -> impl Iterator<Item = Term> + '_ {
        let Problem { model, calls, first_constraints, .. } = &self.problem;
        let is_term = calls.is_term(&model.sums[index], item, sum, amount);
        let firsts = first_constraints[index].iter().filter(move |_| is_term);
        firsts.map(move |first| Term { constraint: first + sum as u32, amount: amount as f64 })
    }

    fn add_sums(&mut self, index: usize, sums: &Sums) {
        let (name, Problem { model, calls, .. }) = (&sums.name, &self.problem);
        let (has_options, calls) = (model.options > 0, *calls);
        self.problem.first_constraints.push([]);
        if sums.least.is_some() || sums.most.is_some() {
            self.add_sum_constraints(sums, |sum| {
                let (least, most) = sums.limits(sum);
                if least > most {
                    calls.note_fault(format!(
                        "`{name}`: sum {sum} cannot be at least {least} and at most {most}"
                    ));
                }
                Level::between((least, most), None)
            });
        } else if !sums.has_cost() {
            calls.note_fault(format!("`{name}`: expected a limit or a cost for its sums"));
        }
        sums.costs.iter().flatten().for_each(|cost| cost.compile(self, index));
        if let (Terms::Load(sizes), true) = (&sums.terms, has_options) {
            let mut loads = std::mem::take(&mut self.loads);
            for (item, &size) in sizes.iter().enumerate() {
                loads.extend(self.terms(index, item, 0, size).map(|term| (item as u32, term)));
            }
            self.loads = loads;
        }
    }
}
