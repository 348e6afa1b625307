//! The values of all constraints, and a move that is tried on them step by step.

use super::UNASSIGNED;
use super::level::Level;
use super::problem::Problem;

/// A constraint's other value and cost: the old ones during a trial, and the new ones after it.
#[derive(Clone, Copy)]
pub struct Touched {
    pub constraint: u32,
    pub value: f64,
    pub cost: f64,
}

/// An item's other option, in the same sense.
#[derive(Clone, Copy)]
pub struct Change {
    pub item: usize,
    pub option: usize,
}

/// An assignment, on which a trial is made and then taken back.
#[derive(Clone)]
pub struct Assignment<'a> {
    pub problem: &'a Problem<'a>,
    pub options: Vec<usize>,
    pub levels: Vec<Level>,
    /// 1, or 0 while only the hard rules count.
    pub cost_factor: f64,
    /// By item and option, the weights of the rivals that take it. It may be empty.
    pub clashes: Vec<f64>,
    /// The trial so far. No item is changed twice in it.
    pub changes: Vec<Change>,
    pub touched: Vec<Touched>,
    /// Its change of cost, without that of the closures.
    pub delta: f64,
    /// For each item, how many of its closures are violated, and whether the trial has such an item.
    pub violated_closures: Vec<u32>,
    may_relieve: bool,
    trial: u32,
    /// The closures of the first so many changes, and what they cost now.
    closures: Vec<Touched>,
    listed_changes: usize,
    closures_cost: f64,
    gathered: Vec<usize>,
}

impl<'a> Assignment<'a> {
    /// One in which every item is lifted.
    pub fn new(problem: &'a Problem<'a>) -> Self {
        Self {
            problem,
            options: vec![UNASSIGNED; problem.model.items],
            levels: problem.constraints.iter().map(Level::new).collect(),
            cost_factor: 1.0,
            clashes: Vec::new(),
            changes: Vec::new(),
            touched: Vec::new(),
            delta: 0.0,
            violated_closures: vec![0; problem.model.items],
            may_relieve: false,
            trial: 0,
            closures: Vec::new(),
            listed_changes: 0,
            closures_cost: 0.0,
            gathered: Vec::new(),
        }
    }

    /// Follows a change of how a constraint is weighed.
    pub fn refresh_cost(&mut self, constraint: usize) {
        let level = &mut self.levels[constraint];
        level.cost = level.cost_at(level.value, self.problem, constraint);
    }

    #[inline]
    pub fn begin_trial(&mut self) {
        self.changes.clear();
        self.touched.clear();
        self.closures.clear();
        (self.delta, self.closures_cost, self.listed_changes) = (0.0, 0.0, 0);
        self.may_relieve = false;
        if self.trial == u32::MAX {
            self.levels.iter_mut().for_each(|level| level.trial = 0);
            self.trial = 0;
        }
        self.trial += 1;
    }

    #[inline]
    pub fn has_changed(&self, item: usize) -> bool {
        self.changes.iter().any(|change| change.item == item)
    }

    /// Gives an item another option. `None` if it has that one, or may not take it.
    #[inline]
    pub fn change(&mut self, item: usize, option: usize) -> Option<()> {
        if self.options[item] == option || self.problem.cost(item, option).is_infinite() {
            return None;
        }
        self.lift(item);
        self.place(item, option);
        Some(())
    }

    /// Whether loads and costs alone show that a move loses more than `tolerance`. In it, `item`
    /// takes the option, and any `partner` leaves that for the item's. No trial is made, which is
    /// what makes this fast.
    #[inline]
    pub fn is_hopeless(
        &self,
        item: usize,
        option: usize,
        partner: Option<usize>,
        tolerance: f64,
    ) -> bool {
        let (problem, old) = (self.problem, self.options[item]);
        let is_plain = |item: usize| {
            problem.loads[item].len() == problem.common_loads && self.violated_closures[item] == 0
        };
        if problem.has_sources() || old.max(option) == UNASSIGNED || !is_plain(item) {
            return false;
        }
        let mut cost = problem.cost(item, option) - problem.cost(item, old);
        let (mut delta, mut returning) = (0.0, &[][..]);
        match partner {
            Some(partner) if is_plain(partner) && problem.rivals.all().is_empty() => {
                cost += problem.cost(partner, old) - problem.cost(partner, option);
                returning = &problem.loads[partner];
            }
            Some(_) => return false,
            None => delta = self.clash(item, option) - self.clash(item, old),
        }
        if cost.is_infinite() {
            return true;
        }
        for (index, load) in problem.loads[item].iter().enumerate() {
            let flow = load.amount - returning.get(index).map_or(0.0, |back| back.amount);
            if flow != 0.0 {
                let first = load.constraint as usize;
                delta += self.cost_of_adding(first + option, flow)
                    + self.cost_of_adding(first + old, -flow);
            }
        }
        delta + self.cost_factor * cost > tolerance
    }

    #[inline(always)]
    fn cost_of_adding(&self, constraint: usize, amount: f64) -> f64 {
        let level = &self.levels[constraint];
        level.cost_at(level.value + amount, self.problem, constraint) - level.cost
    }

    /// Takes an item out of all sums. It must be placed before anything else is lifted.
    #[inline]
    pub fn lift(&mut self, item: usize) {
        let option = self.options[item];
        self.changes.push(Change { item, option });
        self.may_relieve |= self.violated_closures[item] > 0;
        self.delta -= self.own_cost(item, option);
        self.problem.for_each_term(item, option, |term| self.add(term.constraint, -term.amount));
    }

    #[inline]
    pub fn place(&mut self, item: usize, option: usize) {
        self.options[item] = option;
        self.delta += self.own_cost(item, option);
        self.problem.for_each_term(item, option, |term| self.add(term.constraint, term.amount));
    }

    /// Takes back the latest lift. `delta` is the trial's delta before it.
    #[inline]
    pub fn put_back(&mut self, delta: f64) {
        if let Some(Change { item, option }) = self.changes.pop() {
            self.problem.for_each_term(item, option, |term| self.add(term.constraint, term.amount));
            self.delta = delta;
        }
    }

    /// What placing a lifted item would add to the delta. It is infinite if that is not allowed.
    #[inline]
    pub fn placing_cost(&self, item: usize, option: usize) -> f64 {
        let mut cost = self.problem.cost(item, option);
        if cost.is_finite() {
            cost = self.cost_factor * cost + self.clash(item, option);
            self.problem.for_each_term(item, option, |term| {
                cost += self.cost_of_adding(term.constraint as usize, term.amount);
            });
        }
        cost
    }

    #[inline]
    fn own_cost(&self, item: usize, option: usize) -> f64 {
        self.cost_factor * self.problem.cost(item, option) + self.clash(item, option)
    }

    /// The weights of the item's rivals that take this option.
    #[inline]
    fn clash(&self, item: usize, option: usize) -> f64 {
        if self.problem.rivals.all().is_empty() || option == UNASSIGNED {
            return 0.0;
        }
        // The table knows nothing of the trial's other changes.
        if !self.clashes.is_empty() && self.changes.len() <= 1 {
            return self.clashes[self.problem.cell(item, option)];
        }
        let rivals = self.problem.rivals[item].iter();
        let clashing = rivals.filter(|rival| self.options[rival.0 as usize] == option);
        clashing.map(|rival| self.levels[rival.1 as usize].over).sum()
    }

    #[inline(always)]
    fn add(&mut self, constraint: u32, amount: f64) {
        let level = &mut self.levels[constraint as usize];
        if level.trial != self.trial {
            level.trial = self.trial;
            self.touched.push(Touched { constraint, value: level.value, cost: level.cost });
        }
        level.value += amount;
        let cost = level.cost_at(level.value, self.problem, constraint as usize);
        self.delta += cost - std::mem::replace(&mut level.cost, cost);
    }

    /// Whether the trial could lose at most `tolerance`, were its closures to cost nothing.
    #[inline]
    pub fn may_pass(&mut self, tolerance: f64) -> bool {
        if self.delta > tolerance && !self.may_relieve {
            return false;
        }
        if !self.problem.closures.all().is_empty() {
            self.list_closures();
        }
        self.delta - self.closures_cost <= tolerance
    }

    fn list_closures(&mut self) {
        for change in &self.changes[self.listed_changes..] {
            for &constraint in &self.problem.closures[change.item] {
                let level = &mut self.levels[constraint as usize];
                if std::mem::replace(&mut level.trial, self.trial) != self.trial {
                    self.closures.push(Touched { constraint, value: 0.0, cost: 0.0 });
                    self.closures_cost += level.cost;
                }
            }
        }
        self.listed_changes = self.changes.len();
    }

    /// Whether the trial loses at most `tolerance`. It calls closures only while that is in doubt.
    #[inline]
    pub fn passes(&mut self, tolerance: f64) -> bool {
        if !self.may_pass(tolerance) {
            return false;
        }
        let mut least = self.delta - self.closures_cost;
        for index in 0..self.closures.len() {
            let closure = &mut self.closures[index];
            let level = &self.levels[closure.constraint as usize];
            if level.over > 0.0 {
                let scope = closure.constraint as usize;
                closure.value = self.problem.violation(scope, &self.options, &mut self.gathered);
                closure.cost = level.over * closure.value;
                least += closure.cost;
            }
            if least > tolerance {
                // If the trial goes on, this one is the most likely to fail again.
                self.closures.swap(0, index);
                return false;
            }
        }
        true
    }

    /// Exchanges the assignment before the trial with the one after it.
    #[inline]
    pub fn flip(&mut self) {
        for change in &mut self.changes {
            std::mem::swap(&mut self.options[change.item], &mut change.option);
        }
        for touched in &mut self.touched {
            let level = &mut self.levels[touched.constraint as usize];
            std::mem::swap(&mut level.value, &mut touched.value);
            std::mem::swap(&mut level.cost, &mut touched.cost);
        }
    }

    /// Takes back a trial that has just passed, so that [`flip`](Self::flip) carries it out.
    ///
    /// It returns the delta as a sum of net changes, which has none of the steps' rounding errors.
    pub fn conclude(&mut self) -> f64 {
        let (problem, delta) = (self.problem, &mut 0.0);
        if !problem.rivals.all().is_empty() {
            self.count_clashes();
        }
        self.flip();
        self.touched.append(&mut self.closures);
        for &Change { item, option } in &self.changes {
            *delta += self.cost_factor
                * (problem.cost(item, option) - problem.cost(item, self.options[item]));
        }
        for touched in &self.touched {
            *delta += touched.cost - self.levels[touched.constraint as usize].cost;
        }
        *delta
    }

    /// Brings the constraints of the items that must differ up to date with the trial.
    fn count_clashes(&mut self) {
        for change in &mut self.changes {
            std::mem::swap(&mut self.options[change.item], &mut change.option);
        }
        for index in 0..self.changes.len() {
            let Change { item, option: new } = self.changes[index];
            let old = std::mem::replace(&mut self.options[item], new);
            self.changes[index].option = old;
            for &(rival, constraint) in &self.problem.rivals[item] {
                let option = self.options[rival as usize];
                if (option == new) != (option == old) && option != UNASSIGNED {
                    self.add(constraint, if option == new { 1.0 } else { -1.0 });
                }
            }
        }
    }
}
