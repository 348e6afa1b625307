//! Scores the rules over lists of items: closures, and automata.
//!
//! A closure is called with its whole list. An automaton starts at the first change, and stops
//! after the last as soon as it is back in the state that it had there before.

use super::{Part, tiers};
use crate::Rng;
use crate::models::choices::assignment::Assignment;
use crate::models::choices::compile::Compiler;
use crate::models::choices::level::{Delta, Level, NONE};
use crate::models::choices::problem::{Origin, Problem};
use crate::models::choices::statement::{Automaton, Measure, Rule};
use crate::models::lists::Lists;
use std::sync::Arc;

/// The share of a closure's culprits that are near the change that broke it.
const NEAR_SHARE: f64 = 0.7;
/// A culprit is at most this many places from where the rule broke.
const NEARBY: usize = 3;
const UNCHANGED: [u32; 2] = [NONE, 0];

/// One rule.
pub struct Scope {
    index: usize,
    /// Whether its items have consecutive numbers.
    is_range: bool,
    /// Where its marks start, if it has an automaton.
    pub first_mark: usize,
}

pub struct Scopes {
    /// The hard ones come first, and else the quick ones, since any may refuse a move.
    pub scopes: Vec<Scope>,
    /// By item, each scope that lists it with its place there.
    pub places: Lists<(u32, u32)>,
    /// The constraint of the first scope.
    pub first: u32,
}

impl Scopes {
    /// Takes all rules that are not compiled yet, if there are any.
    pub fn add_to(compiler: &mut Compiler) -> Option<Arc<Self>> {
        let (model, rules) = (compiler.problem.model, &compiler.problem.model.rules);
        let mut indexes =
            Vec::from_iter((0..rules.len()).filter(|&index| !compiler.is_compiled[index]));
        indexes.first()?;
        indexes.sort_by_key(|&index| {
            let Rule { measure, unit_cost, items, .. } = &rules[index];
            (unit_cost.is_some(), matches!(measure, Measure::Closure(_)).then_some(items.len()))
        });
        let (mut scopes, mut places, mut levels, mut marks) =
            (Vec::new(), Vec::new(), Vec::new(), 0);
        for (index, scope) in indexes.into_iter().zip(0..) {
            let Rule { name, items, limits, unit_cost, measure, .. } = &rules[index];
            levels.push(Level::between(
                *limits,
                unit_cost.map(|cost| compiler.unit_cost(name, cost)),
            ));
            places
                .extend(items.iter().zip(0..).map(|(&item, place)| (item as u32, (scope, place))));
            let is_range = !items.is_empty() && items.windows(2).all(|pair| pair[0] + 1 == pair[1]);
            scopes.push(Scope { index, is_range, first_mark: marks });
            marks += if matches!(measure, Measure::Automaton(_)) { items.len() } else { 0 };
        }
        let origin = Origin::Part(compiler.problem.parts.len() as u32);
        let first = compiler.add_constraints(levels.len(), origin, |scope| levels[scope]);
        let scopes = Arc::new(Self { scopes, places: Lists::grouped(model.items, &places), first });
        compiler.problem.parts.push(scopes.clone());
        compiler.problem.has_only_pairs = false;
        compiler.problem.ease = Some(tiers::ease_soft_limits);
        Some(scopes)
    }

    /// What the search pays for an item's closures, with the options of the trial.
    pub fn closures_price(&self, assignment: &mut Assignment, item: usize) -> f64 {
        let mut total = 0.0;
        for &(scope, _) in &self.places[item] {
            let Assignment { problem, options, memory, levels, .. } = assignment;
            let level = levels[(self.first + scope) as usize];
            let value = self.scopes[scope as usize].call(problem, options, &mut memory.gathered);
            total += assignment.price(level.delta(level.penalty(value)));
        }
        total
    }

    /// All marks from scratch.
    fn marks(&self, problem: &Problem, options: &[usize]) -> Vec<(u32, f64)> {
        let mut marks = Vec::new();
        for scope in &self.scopes {
            if let Some((rule, automaton)) = scope.automaton(problem) {
                let mut mark = (0, 0.0);
                for (place, &item) in rule.items.iter().enumerate() {
                    mark = step(problem, rule, automaton, mark.0, place, options[item]);
                    marks.push(mark);
                }
            }
        }
        marks
    }
}

/// The next mark. A hard rule counts in whole units, so that their sums stay exact.
#[inline]
pub fn step(
    problem: &Problem,
    rule: &Rule,
    automaton: &dyn Automaton,
    state: u32,
    place: usize,
    option: usize,
) -> (u32, f64) {
    let (state, units) = automaton.step(rule, state, place, option);
    if units == 0.0 || units == 1.0 {
        return (state, units);
    }
    let units = problem.calls.not_negative(&rule.name, units, "violation");
    (state, if rule.unit_cost.is_none() { units.ceil().min(u32::MAX.into()) } else { units })
}

impl Scope {
    #[inline]
    pub fn rule<'a>(&self, problem: &Problem<'a>) -> &'a Rule<'a> {
        &problem.model.rules[self.index]
    }

    #[inline]
    pub fn automaton<'a>(
        &self,
        problem: &Problem<'a>,
    ) -> Option<(&'a Rule<'a>, &'a dyn Automaton)> {
        let rule = self.rule(problem);
        let Measure::Automaton(automaton) = &rule.measure else { return None };
        Some((rule, &**automaton))
    }

    /// The value of a closure. `gathered` is working space.
    #[inline]
    fn call(&self, problem: &Problem, options: &[usize], gathered: &mut Vec<usize>) -> f64 {
        let Rule { name, items, measure: Measure::Closure(closure), .. } = self.rule(problem)
        else {
            return 0.0;
        };
        let violation = if self.is_range {
            closure(&options[items[0]..][..items.len()])
        } else {
            gathered.clear();
            gathered.extend(items.iter().map(|&item| options[item]));
            closure(gathered)
        };
        problem.calls.not_negative(name, violation, "violation")
    }

    /// Runs an automaton over what the trial has changed. Returns the change of its value.
    #[inline]
    fn rescan(
        &self,
        assignment: &mut Assignment,
        [first, last]: [u32; 2],
        keeps_marks: bool,
    ) -> f64 {
        let Assignment { problem, options, settled, memory, .. } = assignment;
        let Some((rule, automaton)) = self.automaton(problem) else { return 0.0 };
        let marks = &mut memory.marks[self.first_mark..][..rule.items.len()];
        let mut state = if first == 0 { 0 } else { marks[first as usize - 1].0 };
        let (mut flow, mut is_as_before) = (0.0, true);
        for (place, &item) in rule.items.iter().enumerate().skip(first as usize) {
            let old = marks[place];
            if is_as_before && place > last as usize {
                break;
            } else if is_as_before && options[item] == settled[item] {
                state = old.0;
                continue;
            }
            let new = step(problem, rule, automaton, state, place, options[item]);
            (state, flow, is_as_before) = (new.0, flow + (new.1 - old.1), new.0 == old.0);
            if keeps_marks {
                marks[place] = new;
            }
        }
        flow
    }
}

impl Part for Scopes {
    fn recompute(&self, problem: &Problem, options: &[usize], values: &mut [f64]) -> f64 {
        let (marks, gathered) = (self.marks(problem, options), &mut Vec::new());
        for (scope, value) in self.scopes.iter().zip(&mut values[self.first as usize..]) {
            *value = match scope.automaton(problem) {
                Some((rule, _)) => {
                    marks[scope.first_mark..][..rule.items.len()].iter().map(|it| it.1).sum()
                }
                None => scope.call(problem, options, gathered),
            };
        }
        0.0
    }

    fn prepare(&self, assignment: &mut Assignment) {
        let memory = &mut assignment.memory;
        memory.marks = self.marks(assignment.problem, &assignment.settled);
        memory.spans = vec![UNCHANGED; self.scopes.len()];
        memory.culprits = vec![NONE; self.scopes.len()];
    }

    fn remembers(&self, assignment: &Assignment) -> bool {
        assignment.memory.marks == self.marks(assignment.problem, &assignment.settled)
    }

    fn placing(&self, _: &Assignment, _item: usize, _option: usize) -> Delta {
        Delta::default()
    }

    /// At best, every rule of the changed items comes to hold.
    fn least_loss(&self, assignment: &mut Assignment) -> f64 {
        let Assignment { changed, levels, memory, prices, .. } = assignment;
        memory.rescored.drain(..).for_each(|(scope, _)| memory.spans[scope as usize] = UNCHANGED);
        let mut relief = 0.0;
        for &(scope, place) in changed.iter().flat_map(|&item| &self.places[item]) {
            let span = &mut memory.spans[scope as usize];
            if *span == UNCHANGED {
                let level = &levels[(self.first + scope) as usize];
                relief += if level.is_hard { prices.hard } else { prices.soft }
                    * level.penalty(level.value);
                memory.rescored.push((scope, 0.0));
            }
            *span = [span[0].min(place), span[1].max(place)];
        }
        -relief
    }

    fn fits(&self, assignment: &mut Assignment, mut room: f64) -> bool {
        let (problem, memory) = (assignment.problem, &mut assignment.memory);
        // If a trial goes on, the rule that has refused it is the most likely to do so again.
        if let Some(strictest) = memory.rescored.iter().position(|it| it.0 == memory.strictest) {
            memory.rescored.swap(0, strictest);
        }
        for index in 0..memory.rescored.len() {
            let number = assignment.memory.rescored[index].0;
            let (scope, constraint) =
                (&self.scopes[number as usize], (self.first + number) as usize);
            let level = assignment.levels[constraint];
            let price = if level.is_hard { assignment.prices.hard } else { assignment.prices.soft };
            let flow = match scope.automaton(problem) {
                _ if price == 0.0 => 0.0,
                Some(_) => {
                    scope.rescan(assignment, assignment.memory.spans[number as usize], false)
                }
                None => {
                    scope.call(problem, &assignment.options, &mut assignment.memory.gathered)
                        - level.value
                }
            };
            assignment.memory.rescored[index].1 = flow;
            room -= price * level.penalty(level.value + flow);
            if room < 0.0 {
                assignment.memory.strictest = number;
                return false;
            }
        }
        true
    }

    fn conclude(&self, assignment: &mut Assignment) {
        for index in 0..assignment.memory.rescored.len() {
            let (scope, flow) = assignment.memory.rescored[index];
            if flow != 0.0 {
                assignment.add(self.first + scope, flow);
            }
        }
    }

    fn commit(&self, assignment: &mut Assignment) {
        for index in 0..assignment.memory.rescored.len() {
            let (scope, flow) = assignment.memory.rescored[index];
            let span = assignment.memory.spans[scope as usize];
            self.scopes[scope as usize].rescan(assignment, span, true);
            if flow > 0.0 {
                assignment.memory.culprits[scope as usize] = span[assignment.changed.len() % 2];
            }
        }
    }

    fn size(&self, problem: &Problem, constraint: usize) -> usize {
        self.scopes[constraint - self.first as usize].rule(problem).items.len()
    }

    fn draw_culprit(
        &self,
        assignment: &Assignment,
        constraint: usize,
        rng: &mut Rng,
    ) -> Option<usize> {
        let (number, memory) = (constraint - self.first as usize, &assignment.memory);
        let (scope, problem) = (&self.scopes[number], assignment.problem);
        let items = &scope.rule(problem).items;
        let anywhere = rng.below(items.len());
        let broken_at = if scope.automaton(problem).is_some() {
            let marks = &memory.marks[scope.first_mark..][..items.len()];
            (anywhere..items.len()).chain(0..anywhere).find(|&place| marks[place].1 > 0.0)
        } else {
            Some(memory.culprits[number] as usize).filter(|_| rng.chance(NEAR_SHARE))
        };
        let near = broken_at.map(|place| (place + rng.below(2 * NEARBY + 1)).wrapping_sub(NEARBY));
        near.and_then(|place| items.get(place)).or(items.get(anywhere)).copied()
    }

    fn draw_related(&self, problem: &Problem, item: usize, rng: &mut Rng) -> Option<usize> {
        let (scope, _) = rng.pick(&self.places[item])?;
        rng.pick(&self.scopes[scope as usize].rule(problem).items)
    }
}
