//! An assignment with the values of all constraints, and a move that is tried on it step by step.

use super::UNASSIGNED;
use super::level::{Delta, Level, NONE};
use super::parts::{Curve, Memory};
use super::problem::Problem;

/// The option of an item that the constructor has not placed yet.
pub const NOWHERE: usize = UNASSIGNED - 1;
/// The share of a multiplier that is left out of its slope, at the start and at the end. At 0,
/// unused room would look free.
const PRICES_OF_ROOM: (f64, f64) = (0.03, 0.35);
/// So is what comes to this many temperatures for a typical amount. It would bias more than guide.
const NEGLIGIBLE_SLOPE: f64 = 0.4;

#[derive(Clone)]
pub struct Assignment<'a> {
    pub problem: &'a Problem<'a>,
    /// Each item's option before the trial, and with it.
    pub settled: Vec<usize>,
    pub options: Vec<usize>,
    pub levels: Vec<Level>,
    pub curves: Vec<Box<dyn Curve>>,
    pub memory: Memory,
    /// What the search pays for a unit of cost, and for one of weighted violation.
    pub prices: Delta,
    /// The items and the constraints that the trial has changed.
    pub changed: Vec<usize>,
    pub touched: Vec<u32>,
    /// What it adds to the costs that no constraint holds.
    pub direct_cost: f64,
}

impl<'a> Assignment<'a> {
    /// One in which every item is `NOWHERE`.
    pub fn new(problem: &'a Problem<'a>) -> Self {
        Self {
            problem,
            settled: vec![NOWHERE; problem.model.items],
            options: vec![NOWHERE; problem.model.items],
            levels: problem.constraints.clone(),
            curves: problem.curves.iter().map(|curve| curve.1.clone()).collect(),
            memory: Memory::default(),
            prices: Delta { soft: 1.0, hard: 1.0 },
            changed: Vec::new(),
            touched: Vec::new(),
            direct_cost: 0.0,
        }
    }

    /// Takes the costs that guide the search from the smoothest, at 0, to the nearest to the true
    /// ones, at 1. Returns whether there are any.
    pub fn sharpen(&mut self, multipliers: &[f64], sharpness: f64, temperature: f64) -> bool {
        self.curves.iter_mut().for_each(|curve| curve.sharpen(sharpness));
        self.set_slopes(multipliers, sharpness, temperature);
        self.curves.len() + multipliers.len() > 0
    }

    /// Makes each unit of a hard sum cost a share of its multiplier, also within its limits. A move
    /// then loses little more than it does in reduced cost.
    pub fn set_slopes(&mut self, multipliers: &[f64], sharpness: f64, temperature: f64) {
        let (first, last) = PRICES_OF_ROOM;
        let share = 1.0 - first * (last / first).powf(sharpness);
        for ((level, multiplier), amount) in
            self.levels.iter_mut().zip(multipliers).zip(&self.problem.amounts)
        {
            let size =
                (share * multiplier.abs() - NEGLIGIBLE_SLOPE * temperature / amount).max(0.0);
            level.slope = f64::from(level.is_hard) * size.copysign(*multiplier);
        }
    }

    /// Drops what is left of the last trial.
    #[inline]
    pub fn begin_trial(&mut self) {
        for item in self.changed.drain(..) {
            self.options[item] = self.settled[item];
        }
        for constraint in self.touched.drain(..) {
            let level = &mut self.levels[constraint as usize];
            (level.flow, level.is_touched) = (0.0, false);
        }
        self.direct_cost = 0.0;
    }

    #[inline]
    pub fn has_changed(&self, item: usize) -> bool {
        self.options[item] != self.settled[item]
    }

    /// Gives an unchanged item and its group another option. After `None`, the trial is void.
    #[inline]
    pub fn change(&mut self, item: usize, option: usize) -> Option<()> {
        let problem = self.problem;
        self.change_alone(problem, item, option)?;
        let mut member = item;
        while let Some(next) =
            problem.partners.get(member).map(|&next| next as usize).filter(|&next| next != item)
        {
            member = next;
            if self.options[member] != option {
                self.change_alone(problem, member, option)?;
            }
        }
        Some(())
    }

    /// As an argument, `problem` is known not to change, so its fields are read only once.
    #[inline(never)]
    fn change_alone(&mut self, problem: &Problem, item: usize, option: usize) -> Option<()> {
        let (old, cost) = (self.options[item], problem.cost(item, option));
        (old != option && cost < f64::INFINITY && old == self.settled[item]).then_some(())?;
        self.direct_cost += cost - problem.cost(item, old);
        self.options[item] = option;
        self.changed.push(item);
        let Self { levels, touched, .. } = self;
        let levels = &mut levels[..];
        problem.for_each_term(item, old, |term| {
            add_flow(levels, touched, term.constraint, -term.amount)
        });
        problem.for_each_term(item, option, |term| {
            add_flow(levels, touched, term.constraint, term.amount)
        });
        Some(())
    }

    /// Gives an option to an item that adds to no sum.
    #[inline]
    pub fn put(&mut self, item: usize, option: usize) {
        self.add_terms(item, option, 1.0);
        self.options[item] = option;
        self.changed.push(item);
    }

    #[inline]
    pub fn add_terms(&mut self, item: usize, option: usize, sign: f64) {
        self.problem
            .for_each_term(item, option, |term| self.add(term.constraint, sign * term.amount));
    }

    #[inline(always)]
    pub fn add(&mut self, constraint: u32, amount: f64) {
        add_flow(&mut self.levels, &mut self.touched, constraint, amount);
    }

    /// What taking an option would cost an item that adds to no sum. The scopes have no say in it.
    /// It is infinite if that is not allowed.
    #[inline(always)]
    pub fn placing(&self, item: usize, option: usize) -> Delta {
        let own = Delta { soft: self.problem.cost(item, option), hard: 0.0 };
        if own.soft == f64::INFINITY {
            return Delta { soft: f64::INFINITY, hard: f64::INFINITY };
        }
        let delta = self.problem.fold_terms(
            item,
            option,
            own,
            #[inline(always)]
            |delta, term| {
                let level = &self.levels[term.constraint as usize];
                delta + self.step(term.constraint, level.value + level.flow, term.amount)
            },
        );
        self.problem
            .parts
            .iter()
            .fold(delta, |delta, part| delta + part.placing(self, item, option))
    }

    /// What it costs to add `amount` to a constraint whose value is `value`.
    #[inline(always)]
    pub fn step(&self, constraint: u32, value: f64, amount: f64) -> Delta {
        let level = &self.levels[constraint as usize];
        if level.curve != NONE {
            return Delta {
                soft: self.step_on_curve(constraint as usize, value, amount),
                hard: 0.0,
            };
        }
        let mut delta = level.delta(level.penalty(value + amount) - level.penalty(value));
        delta.soft += level.slope * amount;
        delta
    }

    #[inline(never)]
    fn step_on_curve(&self, constraint: usize, value: f64, amount: f64) -> f64 {
        let cost = |value| self.curve_cost(constraint, value);
        if amount == 0.0 { 0.0 } else { cost(value + amount) - cost(value) }
    }

    #[inline]
    pub fn curve_cost(&self, constraint: usize, value: f64) -> f64 {
        let curve = self.levels[constraint].curve as usize;
        let sum = constraint - self.problem.curves[curve].0.start;
        self.curves[curve].cost(self.problem.calls, sum, value)
    }

    #[inline]
    pub fn price(&self, delta: Delta) -> f64 {
        self.prices.soft * delta.soft + self.prices.hard * delta.hard
    }

    /// The trial's delta in the direct costs and in the constraints that it has touched.
    #[inline]
    pub fn delta(&self) -> Delta {
        let mut delta = Delta { soft: self.direct_cost, hard: 0.0 };
        for &constraint in &self.touched {
            let level = &self.levels[constraint as usize];
            delta += self.step(constraint, level.value, level.flow);
        }
        delta
    }

    /// What the trial loses at least, as far as that is quick to tell.
    #[inline]
    pub fn least_loss(&mut self) -> f64 {
        let loss = self.price(self.delta());
        self.problem.parts.iter().fold(loss, |loss, part| loss + part.least_loss(self))
    }

    /// Whether the loss is at most `room` above the [`least_loss`](Self::least_loss), which must
    /// just have been asked for.
    #[inline]
    pub fn fits(&mut self, room: f64) -> bool {
        room >= 0.0 && self.problem.parts.iter().all(|part| part.fits(self, room))
    }

    #[inline]
    pub fn passes(&mut self, tolerance: f64) -> Option<()> {
        let room = tolerance - self.least_loss();
        self.fits(room).then_some(())
    }

    /// Completes a trial that has just passed, and returns its exact delta.
    #[inline]
    pub fn conclude(&mut self) -> Delta {
        self.problem.parts.iter().for_each(|part| part.conclude(self));
        self.delta()
    }

    /// Carries out a concluded trial. Returns the change of the true cost and of the violation.
    pub fn commit(&mut self) -> Delta {
        self.problem.parts.iter().for_each(|part| part.commit(self));
        self.commit_sums()
    }

    /// The same, without the parts.
    pub fn commit_sums(&mut self) -> Delta {
        let problem = self.problem;
        self.changed.iter().for_each(|&item| self.settled[item] = self.options[item]);
        let mut delta = Delta { soft: self.direct_cost, hard: 0.0 };
        for constraint in self.touched.iter().map(|&constraint| constraint as usize) {
            let (level, stated) = (&mut self.levels[constraint], &problem.constraints[constraint]);
            let (old, new) = (level.value, level.value + level.flow);
            level.value = new;
            delta += level.delta(match self.curves.get_mut(level.curve as usize) {
                Some(curve) => {
                    let sum = constraint - problem.curves[level.curve as usize].0.start;
                    curve.true_change(problem.calls, sum, old, new)
                }
                None => stated.penalty(new) - stated.penalty(old),
            });
        }
        delta
    }
}

#[inline(always)]
fn add_flow(levels: &mut [Level], touched: &mut Vec<u32>, constraint: u32, amount: f64) {
    let level = &mut levels[constraint as usize];
    level.flow += amount;
    if !std::mem::replace(&mut level.is_touched, true) {
        touched.push(constraint);
    }
}
