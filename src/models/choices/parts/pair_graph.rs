//! Turns the rules over pairs of items into the edges of a graph.

use super::functions::Function;
use super::pairs::{Edge, Pairs, Table};
use crate::models::choices::calls::Calls;
use crate::models::choices::compile::Compiler;
use crate::models::choices::level::{Level, NONE};
use crate::models::choices::moves::kempe;
use crate::models::choices::problem::{Origin, Problem, Term};
use crate::models::choices::statement::{Measure, Rule};
use crate::models::lists::Lists;
use std::collections::HashMap;
use std::sync::Arc;

/// More pairs of items would not fit in memory.
const MOST_PAIRS: usize = 50_000_000;
/// Items that must differ are compared in pairs, unless that takes more memory than counting each
/// option's items. A count takes as much as this many pairs.
const PAIRS_PER_COUNT: usize = 6;
/// The most calls for the tables of pair costs, and for those of closures over two items.
const MOST_CALLS: usize = 2_000_000;

/// The indexes of the two tables that every graph has.
const EQUAL: u32 = 0;
const UNEQUAL: u32 = 2;

struct Builder<'a, 'b, 'c> {
    compiler: &'c mut Compiler<'a, 'b>,
    /// Each is followed by its transpose.
    tables: Vec<Table>,
    known_tables: HashMap<Vec<u64>, u32>,
    edges: Vec<(u32, Edge)>,
    hard_pairs: Vec<[u32; 2]>,
}

pub fn compile(compiler: &mut Compiler) {
    let model = compiler.problem.model;
    let mut builder = Builder {
        compiler,
        tables: vec![Table::Equal, Table::Equal, Table::Unequal, Table::Unequal],
        known_tables: HashMap::new(),
        edges: Vec::new(),
        hard_pairs: Vec::new(),
    };
    let is_short = |rule: &&Rule| matches!((&rule.measure, &rule.items[..]), (Measure::Closure(_), [a, b]) if a != b);
    let short_rules = Vec::from_iter(model.rules.iter().filter(is_short));
    let tabulates = builder.has_time_for(short_rules.len(), |problem, index| {
        let allowed =
            |item| problem.all_options().find(|&it| problem.calls.ban(item, it).is_none());
        let rule = short_rules[index];
        if let (Some(first), Some(second)) = (allowed(rule.items[0]), allowed(rule.items[1])) {
            closure_at(problem.calls, rule, [first, second]);
        }
    });
    for (index, rule) in model.rules.iter().enumerate() {
        match rule.measure {
            Measure::EqualPairs => builder.add_all_different(rule),
            Measure::UnequalPairs => builder.add_same_option(rule),
            _ if tabulates && is_short(&rule) => builder.add_short_closure(rule),
            _ => continue,
        }
        builder.compiler.is_compiled[index] = true;
    }
    builder.add_pair_tables();
    builder.finish();
}

fn closure_at(calls: &Calls, rule: &Rule, options: [usize; 2]) -> f64 {
    let Measure::Closure(closure) = &rule.measure else { return 0.0 };
    calls.not_negative(&rule.name, closure(&options), "violation")
}

impl Builder<'_, '_, '_> {
    /// Whether `count` tables can be filled. `call` fills one cell of one of them.
    fn has_time_for(&mut self, count: usize, call: impl Fn(&Problem, usize)) -> bool {
        let problem = &self.compiler.problem;
        problem.deadline.time_calls(count, |index| call(problem, index));
        let calls = count.saturating_mul((problem.model.options + 1).pow(2));
        calls <= MOST_CALLS.min(problem.deadline.calls_left() / 4)
    }

    /// It is hard if it has no weight.
    fn add_edge(&mut self, ends: [usize; 2], table: u32, weight: Option<f64>) {
        let ends = ends.map(|item| item as u32);
        let constraint = if weight.is_none() { self.hard_pairs.len() as u32 } else { NONE };
        self.hard_pairs.extend(weight.is_none().then_some(ends));
        for side in 0..2 {
            let (other, table) = (ends[1 - side], table + side as u32);
            self.edges.push((
                ends[side],
                Edge { other, constraint, table, weight: weight.unwrap_or(0.0) },
            ));
        }
    }

    fn weight(&self, rule: &Rule) -> Option<f64> {
        rule.unit_cost.map(|cost| self.compiler.unit_cost(&rule.name, cost))
    }

    fn add_clique(&mut self, rule: &Rule, table: u32) {
        let (items, weight) = (&rule.items, self.weight(rule));
        if (self.edges.len() + items.len().pow(2)) / 2 > MOST_PAIRS {
            let message = format!("`{}`: too many pairs of items; use sums instead", rule.name);
            return self.compiler.problem.calls.note_fault(message);
        }
        for (place, &first) in items.iter().enumerate() {
            items[..place].iter().for_each(|&second| self.add_edge([first, second], table, weight));
        }
    }

    fn add_all_different(&mut self, rule: &Rule) {
        let (model, size) = (self.compiler.problem.model, rule.items.len());
        if size * size.saturating_sub(1) / 2 <= PAIRS_PER_COUNT * model.options {
            return self.add_clique(rule, EQUAL);
        }
        let (weight, compiler) = (self.weight(rule), &mut *self.compiler);
        let level = weight.map_or(Level::between((i64::MIN, 1), None), |_| compiler.curve_level());
        let origin = if size == model.items { Origin::Load(0) } else { Origin::Terms };
        let one = Term {
            constraint: compiler.add_constraints(model.options, origin, |_| level),
            amount: 1.0,
        };
        compiler.loads.extend(rule.items.iter().map(|&item| (item as u32, one)));
        if let Some(weight) = weight {
            let of_pairs = move |_: &Calls, _, count: f64| weight * count * (count - 1.0) / 2.0;
            compiler.add_curve(model.options, Function::new(model.options, of_pairs));
        }
    }

    fn add_same_option(&mut self, rule: &Rule) {
        if rule.unit_cost.is_some() {
            return self.add_clique(rule, UNEQUAL);
        }
        rule.items.windows(2).for_each(|pair| self.add_edge([pair[0], pair[1]], UNEQUAL, None));
    }

    fn add_short_closure(&mut self, rule: &Rule) {
        let (calls, ends) = (self.compiler.problem.calls, [rule.items[0], rule.items[1]]);
        let table = self.add_table(|first, second| {
            let is_allowed = calls.ban(ends[0], first).or(calls.ban(ends[1], second)).is_none();
            if is_allowed { closure_at(calls, rule, [first, second]) } else { 0.0 }
        });
        self.add_edge(ends, table, self.weight(rule));
    }

    fn add_pair_tables(&mut self) {
        let Problem { model, calls, .. } = self.compiler.problem;
        let tabulates = model.options > 0
            && self.has_time_for(model.pair_tables.len(), |_, index| {
                _ = model.pair_tables[index].at(calls, 0, 0)
            });
        for (index, stated) in model.pair_tables.iter().enumerate() {
            let table = if tabulates {
                self.add_table(|first, second| stated.at(calls, first, second))
            } else {
                self.tables.extend(
                    [false, true].map(|is_transposed| Table::Called { index, is_transposed }),
                );
                self.tables.len() as u32 - 2
            };
            let factor = (self.compiler.factors)(&stated.name);
            for &(first, second, weight) in &stated.pairs {
                self.add_edge([first, second], table, (!stated.is_hard).then_some(factor * weight));
            }
        }
    }

    /// The index of the table with these values. Equal tables share one.
    fn add_table(&mut self, value: impl Fn(usize, usize) -> f64) -> u32 {
        let (problem, value) = (&self.compiler.problem, &value);
        let rows = problem
            .all_options()
            .map(|first| problem.all_options().map(move |it| value(first, it)));
        let values = Vec::from_iter(rows.flatten());
        let bits = values.iter().map(|value| value.to_bits()).collect();
        *self.known_tables.entry(bits).or_insert_with(|| {
            let columns = problem.model.options + 1;
            let transposed =
                (0..values.len()).map(|at| values[at % columns * columns + at / columns]);
            let transposed = Table::Values(transposed.collect());
            self.tables.extend([Table::Values(values), transposed]);
            self.tables.len() as u32 - 2
        })
    }

    fn finish(self) {
        let Self { compiler, tables, mut edges, hard_pairs, .. } = self;
        if edges.is_empty() {
            return;
        }
        let origin = Origin::Part(compiler.problem.parts.len() as u32);
        let first = compiler
            .add_constraints(hard_pairs.len(), origin, |_| Level::between((i64::MIN, 0), None));
        edges
            .iter_mut()
            .filter(|it| it.1.constraint != NONE)
            .for_each(|it| it.1.constraint += first);
        let mut edges = Lists::grouped(compiler.problem.model.items, &edges);
        edges.sort_each_by_key(|edge| edge.other);
        let pairs = Arc::new(Pairs { edges, tables, hard_pairs, first });
        link_groups(&mut compiler.problem, &pairs);
        compiler.problem.has_only_pairs = first == 0 && compiler.problem.partners.is_empty();
        kempe::install(compiler, &pairs);
        compiler.problem.parts.push(pairs);
    }
}

/// Makes a ring of the items that must take the same option, if there is one that all may take.
fn link_groups(problem: &mut Problem, pairs: &Pairs) {
    let is_link = |edge: &&Edge| edge.constraint != NONE && edge.table / 2 == UNEQUAL / 2;
    if !pairs.edges.all().iter().any(|edge| is_link(&edge)) {
        return;
    }
    let mut is_seen = vec![false; problem.model.items];
    problem.partners = (0..problem.model.items as u32).collect();
    for start in 0..problem.model.items {
        let (mut group, mut open) = (Vec::new(), vec![start]);
        while let Some(item) = open.pop() {
            if !std::mem::replace(&mut is_seen[item], true) {
                group.push(item);
                open.extend(
                    pairs.edges[item].iter().filter(is_link).map(|edge| edge.other as usize),
                );
            }
        }
        let suits_all =
            |option| group.iter().all(|&item| problem.calls.ban(item, option).is_none());
        if group.len() > 1 && problem.all_options().any(suits_all) {
            let nexts = group.iter().cycle().skip(1);
            group.iter().zip(nexts).for_each(|(&item, &next)| problem.partners[item] = next as u32);
        }
    }
}
