//! Checks a schedule against the statement, and works out its cost. It shares no code with the search.

use super::plan::{Plan, Slot};
use super::statement::{Period, Scheduling};
use crate::models::statistics::Attached;
use crate::models::{BrokenRule, ModelError};
use std::collections::BTreeSet;

/// The rule that a frozen task may break with no fault in the statement.
const DEADLINE: &str = "deadline";

struct Checker<'a> {
    model: &'a Scheduling,
    /// By task. Those without one are passed over.
    slots: Vec<Option<Slot>>,
    broken: Vec<BrokenRule>,
    /// The first of them in words, and the first that is no deadline.
    faults: [Option<String>; 2],
}

impl Scheduling {
    /// The plan in which each task has the given mode and start, with any rules that it breaks.
    pub fn evaluate(&self, starts: &[(usize, i64)]) -> Result<Plan, ModelError> {
        let (order, tasks, found) = (self.validate()?, self.tasks.len(), starts.len());
        if found != tasks {
            return Err(ModelError(format!("expected {tasks} starts, found {found}")));
        }
        for (task, &(mode, start)) in self.tasks.iter().zip(starts) {
            if mode >= task.modes.len() || !(0..i64::MAX / 2).contains(&start) {
                return Err(ModelError(format!(
                    "{}: there is no mode {mode} at the time {start}",
                    task.name
                )));
            }
        }
        Ok(self.check(starts.iter().copied(), &self.flow_origins(&order)))
    }

    pub(super) fn check(
        &self,
        starts: impl Iterator<Item = (usize, i64)>,
        origins: &[Option<i64>],
    ) -> Plan {
        let Checker { slots, broken, faults: [fault, _], .. } =
            Checker::run(self, starts.map(Some));
        let slots = Vec::from_iter(slots.into_iter().flatten());
        let makespan = slots.iter().map(|slot| slot.end).max().unwrap_or(0);
        let mut costs = [self.goal.makespan * makespan as f64, 0.0, 0.0, 0.0];
        for ((task, slot), origin) in self.tasks.iter().zip(&slots).zip(origins) {
            let since = |time: Option<i64>| {
                task.weight * time.map_or(0, |time| (slot.end - time).max(0)) as f64
            };
            costs[1] += self.goal.tardiness * since(task.due);
            costs[2] += self.goal.flow_time * since(*origin);
            costs[3] += self.goal.mode_costs * task.modes[slot.mode].cost;
        }
        let (cost, statistics) = (costs.iter().sum(), Attached::default());
        Plan { slots, makespan, cost, costs, bound: None, broken, fault, statistics }
    }

    /// The slots of the frozen tasks, unless they break a rule among themselves.
    pub(super) fn frozen_slots(&self) -> Result<Vec<Option<Slot>>, ModelError> {
        let starts = self.tasks.iter().map(|task| task.present.filter(|_| task.is_frozen));
        let Checker { slots, faults: [_, fault], .. } = Checker::run(self, starts);
        fault.map_or(Ok(slots), |fault| Err(ModelError(format!("among the frozen tasks, {fault}"))))
    }

    /// By task, when its flow time begins, if it has one.
    pub(super) fn flow_origins(&self, order: &[usize]) -> Vec<Option<i64>> {
        let (mut ranks, mut arcs) = (vec![0; order.len()], self.precedences.clone());
        order.iter().enumerate().for_each(|(rank, &task)| ranks[task] = rank);
        arcs.sort_unstable_by_key(|arc| ranks[arc.before]);
        let mut origins = Vec::from_iter(self.tasks.iter().map(|task| Some(task.release)));
        arcs.iter().for_each(|arc| origins[arc.after] = Some(i64::MAX));
        arcs.iter()
            .for_each(|arc| origins[arc.after] = origins[arc.after].min(origins[arc.before]));
        arcs.iter().for_each(|arc| origins[arc.before] = None);
        origins
    }
}

impl<'a> Checker<'a> {
    fn run(model: &'a Scheduling, starts: impl Iterator<Item = Option<(usize, i64)>>) -> Self {
        let mut checker =
            Self { model, slots: Vec::new(), broken: Vec::new(), faults: [None, None] };
        let machines = Vec::from_iter(model.machines.iter().map(|it| disjoint(&it.unavailable)));
        let resources = Vec::from_iter(model.resources.iter().map(|it| disjoint(&it.unavailable)));
        for (task, start) in starts.enumerate() {
            let slot = start.map(|start| checker.check_task(task, start, &machines, &resources));
            checker.slots.push(slot);
        }
        for precedence in &model.precedences {
            let tasks = [precedence.before, precedence.after];
            if let [Some(before), Some(after)] = tasks.map(|task| checker.slots[task]) {
                let from = if precedence.from_start { before.start } else { before.end };
                checker.note(
                    "precedence",
                    &tasks,
                    from + precedence.lag - after.start,
                    "break their precedence",
                );
            }
        }
        checker.check_machines();
        checker.check_resources();
        checker
    }

    /// Notes a broken rule, if `amount` is above 0.
    fn note(&mut self, name: &str, tasks: &[usize], amount: i64, words: impl std::fmt::Display) {
        if amount > 0 {
            for fault in &mut self.faults[..if name == DEADLINE { 1 } else { 2 }] {
                fault.get_or_insert_with(|| {
                    let names =
                        Vec::from_iter(tasks.iter().map(|&task| &self.model.tasks[task].name[..]));
                    format!("{} {words} by {amount}", names.join(" and "))
                });
            }
            self.broken.push(BrokenRule {
                name: name.into(),
                sum: None,
                items: tasks.into(),
                amount: amount as f64,
            });
        }
    }

    fn check_task(
        &mut self,
        number: usize,
        (mode, start): (usize, i64),
        machines: &[Vec<Period>],
        resources: &[Vec<Period>],
    ) -> Slot {
        let task = &self.model.tasks[number];
        let chosen = &task.modes[mode];
        let needed =
            chosen.demands.iter().filter(|demand| demand.1 > 0).map(|demand| &resources[demand.0]);
        let calendars = needed.chain(chosen.machine.map(|machine| &machines[machine]));
        let (mut end, mut left, mut unavailable) = (start, chosen.duration, 0);
        while left > 0 {
            let coming = calendars
                .clone()
                .filter_map(|it| it.get(it.partition_point(|period| period[1] <= end)));
            let [from, to] = *coming.min().unwrap_or(&[i64::MAX; 2]);
            if end >= from && task.may_pause && end > start + unavailable {
                end = to;
                continue;
            }
            let worked = left.min(if end < from { from } else { to } - end);
            unavailable += if end < from { 0 } else { worked };
            (end, left) = (end + worked, left - worked);
        }
        self.note("calendar", &[number], unavailable, "reaches into unavailable time");
        let release = if task.is_frozen { task.release } else { task.release.max(self.model.now) };
        self.note("release", &[number], release - start, "starts too early");
        self.note(DEADLINE, &[number], end - task.deadline.unwrap_or(end), "misses its deadline");
        let present = task.present.filter(|&present| task.is_frozen && present != (mode, start));
        self.note(
            "frozen",
            &[number],
            present.map_or(0, |it| (it.1 - start).abs().max(1)),
            "has moved",
        );
        Slot { mode, machine: chosen.machine, start, end }
    }

    fn check_machines(&mut self) {
        let (model, slots) = (self.model, self.slots.iter().zip(0..));
        let mut busy = Vec::from_iter(slots.filter_map(|(&slot, task)| {
            slot.and_then(|it| Some((it.machine?, it.start, it.end, task)))
        }));
        busy.sort_unstable();
        for pair in busy.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let ((machine, _, end, earlier), (_, start, _, later)) = (pair[0], pair[1]);
            let (machine, [from, to]) = (
                &model.machines[machine],
                [earlier, later].map(|task: usize| model.tasks[task].family),
            );
            let setup = machine.setups.get(from).map_or(0, |row| row[to]);
            self.note(
                "machine",
                &[earlier, later],
                end + setup - start,
                format_args!("are too close on {}", machine.name),
            );
        }
    }

    fn check_resources(&mut self) {
        let model = self.model;
        // By resource: a time, the change in its use then, and the task that causes it.
        let mut events = vec![Vec::new(); model.resources.len()];
        for (task, slot) in self.slots.iter().enumerate() {
            let Some(slot) = slot.filter(|slot| slot.start < slot.end) else { continue };
            for &(resource, amount) in
                model.tasks[task].modes[slot.mode].demands.iter().filter(|it| it.1 > 0)
            {
                events[resource]
                    .extend([(slot.start, amount, Some(task)), (slot.end, -amount, Some(task))]);
            }
        }
        for (resource, mut events) in model.resources.iter().zip(events) {
            for &([from, to], left) in resource.shortages.iter().filter(|it| it.0[0] < it.0[1]) {
                events.extend([
                    (from, resource.capacity - left, None),
                    (to, left - resource.capacity, None),
                ]);
            }
            events.sort_unstable();
            let (mut used, mut running) = (0, BTreeSet::new());
            for (_, change, task) in events {
                used += change;
                _ = if change > 0 { running.insert(task) } else { running.remove(&task) };
                if change > 0 && used > resource.capacity {
                    // Each excess is told once, so that no list gets long.
                    let tasks = Vec::from_iter(std::mem::take(&mut running).into_iter().flatten());
                    self.note(
                        "capacity",
                        &tasks,
                        change.min(used - resource.capacity),
                        format_args!("overload {}", resource.name),
                    );
                }
            }
        }
    }
}

/// The same times, as periods in order that do not overlap.
fn disjoint(periods: &[Period]) -> Vec<Period> {
    let (mut periods, mut covered) = (periods.to_vec(), 0);
    periods.sort_unstable();
    periods.retain_mut(|[from, to]| {
        (*from, covered) = (covered.max(*from), covered.max(*to));
        from < to
    });
    periods
}
