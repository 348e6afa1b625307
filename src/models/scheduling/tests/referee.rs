//! The rules of a schedule, one moment at a time.

use crate::models::scheduling::{Period, Scheduling};

/// A task's mode, start and end.
pub type Entry = (usize, i64, i64);

fn covers(&[from, to]: &Period, time: i64) -> bool {
    (from..to).contains(&time)
}

/// The entry of a task, if it may start then and keeps every rule with the tasks that have one.
/// Deadlines and precedences before frozen tasks are left to [`score`].
pub fn entry(
    model: &Scheduling,
    others: &[Option<Entry>],
    number: usize,
    (mode, start): (usize, i64),
) -> Option<Entry> {
    let (task, chosen) = (&model.tasks[number], &model.tasks[number].modes[mode]);
    let needed = || chosen.demands.iter().filter(|demand| demand.1 > 0);
    let is_off = |time: i64| {
        let mut periods = needed()
            .flat_map(|demand| &model.resources[demand.0].unavailable)
            .chain(chosen.machine.iter().flat_map(|&it| &model.machines[it].unavailable));
        periods.any(|period| covers(period, time))
    };
    let mut end = start;
    for worked in 0..chosen.duration {
        while is_off(end) {
            (task.may_pause && worked > 0).then_some(())?;
            end += 1;
        }
        end += 1;
    }
    let is_in_time =
        if task.is_frozen { task.present == Some((mode, start)) } else { start >= model.now };
    (is_in_time && start >= task.release).then_some(())?;

    let placed = || {
        others
            .iter()
            .zip(&model.tasks)
            .filter_map(|(entry, other)| entry.map(|it| (other, &other.modes[it.0], it)))
    };
    for precedence in model.precedences.iter().filter(|it| it.after == number && !task.is_frozen) {
        let (_, from, to) = others[precedence.before]?;
        (start >= precedence.lag + if precedence.from_start { from } else { to }).then_some(())?;
    }
    if let Some(machine) = chosen.machine {
        let setup = |from: usize, to: usize| {
            model.machines[machine].setups.get(from).map_or(0, |row| row[to])
        };
        let line = || {
            placed()
                .filter(|it| it.1.machine == Some(machine))
                .map(|(other, _, (_, from, to))| (from, to, other.family))
        };
        let earlier = line().filter(|it| (it.0, it.1) <= (start, end)).max();
        earlier
            .is_none_or(|(_, to, family)| to + setup(family, task.family) <= start)
            .then_some(())?;
        let later = line().filter(|it| (it.0, it.1) > (start, end)).min();
        later
            .is_none_or(|(from, _, family)| end + setup(task.family, family) <= from)
            .then_some(())?;
    }
    for (time, &(resource, amount)) in
        (start..end).flat_map(|time| needed().map(move |demand| (time, demand)))
    {
        let running = placed().filter(|(_, _, (_, from, to))| covers(&[*from, *to], time));
        let used: i64 =
            running.flat_map(|it| &it.1.demands).filter(|it| it.0 == resource).map(|it| it.1).sum();
        let shortage = model.resources[resource].shortages.iter().find(|it| covers(&it.0, time));
        (used + amount <= shortage.map_or(model.resources[resource].capacity, |it| it.1))
            .then_some(())?;
    }
    Some((mode, start, end))
}

/// The time by which a whole schedule is late, and its cost.
pub fn score(model: &Scheduling, entries: &[Entry]) -> (i64, i64) {
    let goal = model.goal;
    let (mut late, mut cost) =
        (0, goal.makespan * entries.iter().map(|it| it.2).max().unwrap_or(0) as f64);
    for (number, (task, &(mode, _, end))) in model.tasks.iter().zip(entries).enumerate() {
        late += (end - task.deadline.unwrap_or(end)).max(0);
        cost += goal.mode_costs * task.modes[mode].cost
            + goal.tardiness * task.weight * (end - task.due.unwrap_or(end)).max(0) as f64;
        if model.precedences.iter().all(|it| it.before != number) {
            cost += goal.flow_time * task.weight * (end - origin(model, number)).max(0) as f64;
        }
    }
    for precedence in &model.precedences {
        let (_, from, to) = entries[precedence.before];
        late += (precedence.lag + if precedence.from_start { from } else { to }
            - entries[precedence.after].1)
            .max(0);
    }
    (late, cost as i64)
}

fn origin(model: &Scheduling, task: usize) -> i64 {
    let earlier =
        model.precedences.iter().filter(|it| it.after == task).map(|it| origin(model, it.before));
    earlier.min().unwrap_or(model.tasks[task].release)
}

/// The score of a schedule, unless it breaks a rule that no solve may break.
pub fn judge(model: &Scheduling, starts: &[(usize, i64)]) -> Option<(i64, i64)> {
    let mut entries = vec![None; starts.len()];
    let mut order = Vec::from_iter(0..starts.len());
    order.sort_by_key(|&task| starts[task].1);
    // A frozen task may start before a predecessor, so its successors wait for a later round.
    for task in order.repeat(2) {
        entries[task] = entries[task].or_else(|| entry(model, &entries, task, starts[task]));
    }
    Some(score(model, &entries.into_iter().collect::<Option<Vec<_>>>()?))
}
