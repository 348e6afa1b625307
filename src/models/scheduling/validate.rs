//! The faults that a statement can have.

use super::statement::{Machine, Mode, Period, Resource, Scheduling, Task};
use crate::models::ModelError;
use crate::models::checks::{Checked, LARGEST, check_number, require};
use crate::models::lists::Lists;

const MOST_TASKS: usize = 1_000_000;
/// An error names at most this many tasks of a cycle.
const MOST_NAMED: usize = 20;

fn check_factor(what: &str, factor: f64) -> Checked {
    require((0.0..=LARGEST as f64).contains(&factor), || {
        format!("{what}: expected 0 to {LARGEST}, found {factor}")
    })
}

fn check_periods(periods: &[Period]) -> Checked {
    periods.iter().try_for_each(|&[from, to]| {
        check_number("a period", from).and(check_number("a period", to))?;
        require(from <= to, || format!("the period [{from}, {to}] ends before it begins"))
    })
}

impl Scheduling {
    /// Returns the tasks in an order that keeps the precedences.
    pub(super) fn validate(&self) -> Result<Vec<usize>, ModelError> {
        self.check_entries().and_then(|()| self.topological_order()).map_err(ModelError)
    }

    fn check_entries(&self) -> Checked {
        let (count, goal) = (self.tasks.len(), self.goal);
        require(count <= MOST_TASKS, || format!("expected at most {MOST_TASKS} tasks"))?;
        check_number("now", self.now)?;
        for weight in [goal.makespan, goal.tardiness, goal.flow_time, goal.mode_costs] {
            check_factor("a weight of the goal", weight)?;
        }
        self.schedule.validate().map_err(|error| error.to_string())?;
        let of = |name: &str, checked: Checked| checked.map_err(|fault| format!("{name}: {fault}"));
        self.machines.iter().try_for_each(|it| of(&it.name, check_machine(it)))?;
        self.resources.iter().try_for_each(|it| of(&it.name, check_resource(it)))?;
        self.tasks.iter().try_for_each(|it| of(&it.name, self.check_task(it)))?;
        self.precedences.iter().try_for_each(|precedence| {
            let highest = precedence.before.max(precedence.after);
            require(highest < count, || format!("a precedence: there is no task {highest}"))?;
            of(&self.tasks[precedence.after].name, check_number("a lag", precedence.lag))
        })
    }

    fn check_task(&self, task: &Task) -> Checked {
        require(!task.modes.is_empty(), || "expected at least one mode".into())?;
        check_number("release", task.release)?;
        check_number("due", task.due.unwrap_or(0))?;
        check_number("deadline", task.deadline.unwrap_or(0))?;
        check_factor("weight", task.weight)?;
        task.modes.iter().try_for_each(|mode| self.check_mode(mode, task.family))?;
        require(task.present.is_some() || !task.is_frozen, || {
            "it is frozen, but has no present start".into()
        })?;
        if let Some((mode, start)) = task.present {
            require(mode < task.modes.len(), || format!("there is no mode {mode}"))?;
            check_number("its present start", start)?;
        }
        let lacks: Option<Vec<_>> = task.modes.iter().map(|mode| self.lack_of(mode)).collect();
        lacks.map_or(Ok(()), |lacks| {
            let (Resource { name, capacity, .. }, amount) = lacks[0];
            Err(format!(
                "no mode fits; the first needs {amount} of {name}, whose capacity is {capacity}"
            ))
        })
    }

    fn check_mode(&self, mode: &Mode, family: usize) -> Checked {
        check_number("a duration", mode.duration)?;
        check_factor("the cost of a mode", mode.cost)?;
        for (index, &(resource, amount)) in mode.demands.iter().enumerate() {
            require(resource < self.resources.len(), || {
                format!("there is no resource {resource}")
            })?;
            let is_new = mode.demands[..index].iter().all(|earlier| earlier.0 != resource);
            require(is_new, || format!("a mode lists {} twice", self.resources[resource].name))?;
            check_number("a demand", amount)?;
        }
        let Some(number) = mode.machine else { return Ok(()) };
        let machine =
            self.machines.get(number).ok_or_else(|| format!("there is no machine {number}"))?;
        if machine.setups.is_empty() {
            return Ok(());
        }
        let name = &machine.name;
        require(family < machine.setups.len(), || {
            format!("{name} has no set-up times for the family {family}")
        })?;
        // Tasks at one moment would have no order.
        require(mode.duration > 0, || {
            format!("expected a duration of at least 1, since {name} has set-up times")
        })
    }

    /// A resource of which the mode needs more than there is, and that amount.
    pub(super) fn lack_of(&self, mode: &Mode) -> Option<(&Resource, i64)> {
        let demands = mode.demands.iter().filter(|_| mode.duration > 0);
        demands
            .map(|&(resource, amount)| (&self.resources[resource], amount))
            .find(|(resource, amount)| *amount > resource.capacity)
    }

    fn topological_order(&self) -> Result<Vec<usize>, String> {
        let arcs = Vec::from_iter(self.precedences.iter().map(|it| (it.before as u32, it.after)));
        let (successors, mut waiting) =
            (Lists::grouped(self.tasks.len(), &arcs), vec![0; self.tasks.len()]);
        arcs.iter().for_each(|arc| waiting[arc.1] += 1);
        let mut order = Vec::from_iter((0..waiting.len()).filter(|&task| waiting[task] == 0));
        for done in 0..waiting.len() {
            let &task = order.get(done).ok_or_else(|| self.cycle_among(&waiting))?;
            for &later in &successors[task] {
                waiting[later] -= 1;
                order.extend((waiting[later] == 0).then_some(later));
            }
        }
        Ok(order)
    }

    /// Each task that is still waiting has such a predecessor, so going back must lead into a cycle.
    fn cycle_among(&self, waiting: &[usize]) -> String {
        let (mut earlier, mut task) = (vec![0; waiting.len()], 0);
        for precedence in self.precedences.iter().filter(|it| waiting[it.before] > 0) {
            (earlier[precedence.after], task) = (precedence.before, precedence.after);
        }
        let first = (0..waiting.len()).fold(task, |task, _| earlier[task]);
        let mut cycle = Vec::from_iter(std::iter::successors(Some(first), |&task| {
            Some(earlier[task]).filter(|&it| it != first)
        }));
        cycle.push(first);
        let names = Vec::from_iter(
            cycle.iter().rev().take(MOST_NAMED).map(|&task| &self.tasks[task].name[..]),
        );
        let rest = if cycle.len() > MOST_NAMED { ", and more" } else { "" };
        format!("the precedences form a cycle: {}{rest}", names.join(" before "))
    }
}

fn check_machine(Machine { setups, unavailable, .. }: &Machine) -> Checked {
    let is_square = setups.iter().all(|row| row.len() == setups.len());
    require(is_square, || "expected as many rows of set-up times as columns".into())?;
    setups.iter().flatten().try_for_each(|&time| check_number("a set-up time", time))?;
    check_periods(unavailable)
}

fn check_resource(resource: &Resource) -> Checked {
    check_number("capacity", resource.capacity)?;
    let mut periods = Vec::from_iter(resource.shortages.iter().map(|shortage| shortage.0));
    check_periods(&resource.unavailable).and(check_periods(&periods))?;
    periods.sort_unstable();
    if let Some(pair) = periods.windows(2).find(|pair| pair[0][1] > pair[1][0]) {
        return Err(format!("the shortages {:?} and {:?} overlap", pair[0], pair[1]));
    }
    resource.shortages.iter().try_for_each(|&(_, left)| {
        let most = resource.capacity;
        require((0..=most).contains(&left), || {
            format!("a shortage: expected a capacity of 0 to {most}, found {left}")
        })
    })
}
