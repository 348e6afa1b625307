//! The choices model. Each method is that of the same name in Rust, with tables for its closures.
//!
//! A table by option that may be asked about `UNASSIGNED` has that as its last entry.

use crate::function::Function;
use crate::report::Report;
use crate::run::{Run, value_error};
use crate::table::{Array, Table, numbers_of, rows_of};
use lehr::models::choices::{Choices, Outcome, Rule, Sums, UNASSIGNED};
use numpy::PyArray1;
use pyo3::prelude::*;

/// Methods of `Sums` by name, each with its limits, its costs and its function.
type Limits<'py> = Vec<(String, Array<'py, i64>, Array<'py, f64>, Option<Py<Function>>)>;

#[pyclass(unsendable)]
pub struct ChoicesBuilder {
    model: Choices<'static>,
    options: usize,
}

fn limit(sums: &mut Sums<'static>, limits: Limits) -> PyResult<()> {
    for (method, limits, costs, function) in limits {
        let (limit, cost) = (Table::by_row(&limits)?, Table::by_row(&costs)?);
        match (&method[..], function) {
            (_, Some(function)) => {
                sums.cost(move |sum, value| function.get().call(&[sum as i64, value]))
            }
            ("at_least", _) => sums.at_least(limit),
            ("at_most", _) => sums.at_most(limit),
            ("cost_below", _) => sums.cost_below(limit, cost),
            ("cost_above", _) => sums.cost_above(limit, cost),
            ("also_cost_below", _) => sums.also_cost_below(limit, cost),
            ("also_cost_above", _) => sums.also_cost_above(limit, cost),
            ("cost_of_greatest", _) => sums.cost_of_greatest(cost(0)),
            ("cost_of_spread", _) => sums.cost_of_spread(cost(0)),
            _ => return Err(value_error(format!("sums have no method {method}"))),
        };
    }
    Ok(())
}

fn soften(rule: &mut Rule, unit_cost: Option<f64>) {
    if let Some(unit_cost) = unit_cost {
        rule.soft(unit_cost);
    }
}

fn array_of<'py>(py: Python<'py>, options: &[usize]) -> Bound<'py, PyArray1<i64>> {
    PyArray1::from_iter(py, options.iter().map(|&option| option as isize as i64))
}

impl ChoicesBuilder {
    fn by_option<T: numpy::Element + Copy>(
        &self,
        table: &Array<T>,
    ) -> PyResult<impl Fn(usize) -> T + use<T>> {
        let (table, last) = (Table::by_row(table)?, self.options);
        Ok(move |option: usize| table(option.min(last)))
    }
}

#[pymethods]
impl ChoicesBuilder {
    #[new]
    fn new(items: usize, options: usize) -> Self {
        Self { model: Choices::new(items, options), options }
    }

    fn cost(&mut self, name: &str, costs: Array<f64>) -> PyResult<()> {
        Table::new(&costs)
            .map(|costs| self.model.cost(name, move |item, option| costs.at(item, option)))
    }

    fn forbid(&mut self, name: &str, bans: Array<bool>) -> PyResult<()> {
        Table::new(&bans)
            .map(|bans| self.model.forbid(name, move |item, option| bans.at(item, option)))
    }

    fn pin(&mut self, item: usize, option: isize) {
        self.model.pin(item, option as usize);
    }

    fn optional(&mut self, name: &str, items: Array<i64>, costs: Array<f64>) -> PyResult<()> {
        Table::by_row(&costs).map(|cost| self.model.optional(name, numbers_of(&items), cost))
    }

    fn charge_for_use(&mut self, name: &str, charges: Array<f64>) -> PyResult<()> {
        Table::by_row(&charges).map(|charge| self.model.charge_for_use(name, charge))
    }

    fn start_from(&mut self, options: Array<i64>) {
        self.model.start_from(&numbers_of(&options));
    }

    fn change_cost(&mut self, name: &str, present: Array<i64>, costs: Array<f64>) -> PyResult<()> {
        Table::by_row(&costs).map(|cost| self.model.change_cost(name, &numbers_of(&present), cost))
    }

    fn set_priority(&mut self, name: &str, priority: i32) {
        self.model.set_priority(name, priority);
    }

    fn load(&mut self, name: &str, sizes: Array<i64>, limits: Limits) -> PyResult<()> {
        limit(self.model.load(name, Table::by_row(&sizes)?), limits)
    }

    /// `groups` has the number of sums, each item's first sum, and whether each option has its own.
    fn sums(
        &mut self,
        name: &str,
        groups: (usize, Array<i64>, bool),
        amounts: Array<i64>,
        unassigned: Option<Array<i64>>,
        limits: Limits,
    ) -> PyResult<()> {
        let (first, step) = (Table::by_row(&groups.1)?, usize::from(groups.2));
        let (amounts, left_out) =
            (Table::new(&amounts)?, unassigned.as_ref().map(Table::by_row).transpose()?);
        let sums = self.model.sums(name, groups.0, move |item, option| match option {
            UNASSIGNED => Some((first(item) as usize, left_out.as_ref()?(item))),
            _ => Some((first(item) as usize + step * option, amounts.at(item, option))),
        });
        limit(if unassigned.is_some() { sums.with_unassigned() } else { sums }, limits)
    }

    /// Each row of `terms` has an item, an option, a sum and an amount.
    fn sums_from(
        &mut self,
        name: &str,
        count: usize,
        terms: Array<i64>,
        limits: Limits,
    ) -> PyResult<()> {
        let terms = terms.as_array();
        let terms =
            terms.outer_iter().map(|it| (it[0] as usize, it[1] as usize, it[2] as usize, it[3]));
        limit(self.model.sums_from(name, count, terms), limits)
    }

    fn windows(
        &mut self,
        name: &str,
        row: Array<i64>,
        length: usize,
        amounts: Array<i64>,
        limits: Limits,
    ) -> PyResult<()> {
        let amount = self.by_option(&amounts)?;
        limit(self.model.windows(name, numbers_of(&row), length, amount), limits)
    }

    fn pair_costs(
        &mut self,
        name: &str,
        pairs: Array<i64>,
        weights: Array<f64>,
        costs: Array<f64>,
    ) -> PyResult<()> {
        let (pairs, weight, costs) =
            (numbers_of(&pairs), Table::by_row(&weights)?, Table::new(&costs)?);
        let pairs =
            pairs.chunks(2).enumerate().map(|(index, pair)| (pair[0], pair[1], weight(index)));
        self.model.pair_costs(name, pairs, move |first, second| costs.at(first, second));
        Ok(())
    }

    fn forbid_pairs(&mut self, name: &str, pairs: Array<i64>, bans: Array<bool>) -> PyResult<()> {
        let (pairs, bans) = (numbers_of(&pairs), Table::new(&bans)?);
        let pairs = pairs.chunks(2).map(|pair| (pair[0], pair[1]));
        self.model.forbid_pairs(name, pairs, move |first, second| bans.at(first, second));
        Ok(())
    }

    fn all_different(&mut self, name: &str, rows: Array<i64>, soft: Option<f64>) {
        rows_of(&rows)
            .into_iter()
            .for_each(|row| soften(self.model.all_different(name, row), soft));
    }

    fn same_option(&mut self, name: &str, rows: Array<i64>, soft: Option<f64>) {
        rows_of(&rows).into_iter().for_each(|row| soften(self.model.same_option(name, row), soft));
    }

    /// `lengths` has the least, the most, and whether the ends are open.
    fn runs(
        &mut self,
        name: &str,
        rows: Array<i64>,
        counted: Array<bool>,
        lengths: (usize, usize, bool),
        soft: Option<f64>,
    ) -> PyResult<()> {
        for row in rows_of(&rows) {
            let is_counted = self.by_option(&counted)?;
            let rule = self.model.runs(name, row, is_counted, lengths.0..=lengths.1);
            soften(if lengths.2 { rule.open_ended() } else { rule }, soft);
        }
        Ok(())
    }

    fn successions(
        &mut self,
        name: &str,
        rows: Array<i64>,
        violations: Array<f64>,
        soft: Option<f64>,
    ) -> PyResult<()> {
        let (violations, last) = (std::sync::Arc::new(Table::new(&violations)?), self.options);
        for row in rows_of(&rows) {
            let violations = violations.clone();
            let violation =
                move |first: usize, next: usize| violations.at(first.min(last), next.min(last));
            soften(self.model.successions(name, row, violation), soft);
        }
        Ok(())
    }

    fn groups_with(
        &mut self,
        name: &str,
        groups: Vec<Vec<usize>>,
        counted: Array<bool>,
        counts: (usize, usize),
        soft: Option<f64>,
    ) -> PyResult<()> {
        let is_counted = self.by_option(&counted)?;
        soften(self.model.groups_with(name, groups, is_counted, counts.0..=counts.1), soft);
        Ok(())
    }

    fn rule(&mut self, name: &str, rows: Array<i64>, function: Bound<Function>, soft: Option<f64>) {
        for row in rows_of(&rows) {
            let function = function.clone().unbind();
            soften(
                self.model
                    .rule(name, row, move |options| function.get().call_with_options(options)),
                soft,
            );
        }
    }

    /// Solves, or else evaluates the `given` options. Returns the options and the goals.
    fn solve<'py>(
        &self,
        py: Python<'py>,
        run: &Run,
        given: Option<Array<i64>>,
    ) -> PyResult<(Solution<'py>, Report)> {
        let (model, given) = (&self.model, given.as_ref().map(numbers_of));
        let tell = |options: &[usize], cost| {
            run.tell(cost, |py| {
                Ok((array_of(py, options), [0.0; 0]).into_pyobject(py)?.into_any().unbind())
            })
        };
        let outcome: Outcome = run.search(py, |search| match given {
            Some(options) => model.evaluate(&options),
            None if run.is_watched => model.solve_with_updates(search, tell),
            None => model.solve(search),
        })?;
        let answer = outcome.answer();
        Ok(((array_of(py, &answer.options), answer.goals.clone()), Report::of(&outcome)))
    }
}

type Solution<'py> = (Bound<'py, PyArray1<i64>>, Vec<f64>);
