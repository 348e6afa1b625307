//! A cost that no schedule is below, from the critical path and the loads of machines and resources.

use super::problem::{Link, Problem, Totals};
use super::statement::Period;
use super::timelines::{NEVER, NONE};

/// Sums of costs in another order may differ by this share.
const ROUNDING: f64 = 1e-12;

pub struct Bounds {
    /// By task, its least duration,
    pub durations: Vec<i64>,
    /// its earliest start and its earliest end,
    pub earliest: Vec<Period>,
    /// and the least time from its start to the end of all.
    pub tails: Vec<i64>,
    pub makespan: i64,
    pub cost: f64,
}

/// A task's earliest start, its least work on something, and the least time from its end on.
type Load = (i64, i128, i64);

impl Bounds {
    pub fn new(problem: &Problem) -> Self {
        let count = problem.tasks.len();
        let least_duration =
            |task| problem.modes_of(task).iter().map(|mode| mode.duration).min().unwrap_or(0);
        let durations = Vec::from_iter((0..count).map(least_duration));
        let (mut earliest, mut totals): (Vec<Period>, _) = (Vec::new(), problem.frozen_totals);
        for (index, task) in problem.tasks.iter().enumerate() {
            let after = |link: &Link| {
                earliest[link.task as usize][usize::from(!link.from_start)] + link.lag
            };
            let ready = problem.forward.links[index].iter().map(after).fold(task.release, i64::max);
            let (mut first, mut cost) = ([NEVER; 2], f64::INFINITY);
            for mode in problem.modes_of(index) {
                let [start, end] = problem.forward.calendars[mode.calendar as usize].fit(
                    ready,
                    mode.duration,
                    task.may_pause,
                );
                (first, cost) = (
                    [start.min(first[0]), end.min(first[1])],
                    cost.min(mode.cost + task.cost_at(end)),
                );
            }
            earliest.push(first);
            (totals.makespan, totals.sum) = (totals.makespan.max(first[1]), totals.sum + cost);
        }

        let (mut tails, mut after_ends) = (durations.clone(), vec![0; count]);
        for task in (0..count).rev() {
            for link in &problem.backward.links[task] {
                let rest = link.lag + tails[link.task as usize];
                tails[task] =
                    tails[task].max(rest + if link.from_start { 0 } else { durations[task] });
                after_ends[task] = after_ends[task].max(if link.from_start { 0 } else { rest });
            }
        }
        let loads = loads(problem, |task, work| (earliest[task][0], work, after_ends[task]));
        let makespan = loads
            .into_iter()
            .map(|(capacity, loads)| makespan_under(capacity, loads))
            .fold(totals.makespan, i64::max);
        Self {
            durations,
            earliest,
            tails,
            makespan,
            cost: problem.cost_of(Totals { makespan, ..totals }),
        }
    }

    pub fn is_met_by(&self, cost: f64) -> bool {
        cost <= self.cost * (1.0 + ROUNDING)
    }
}

/// The capacity and the loads of each machine, of each group of machines that share tasks, and of
/// each resource.
fn loads(problem: &Problem, load: impl Fn(usize, i128) -> Load) -> Vec<(i64, Vec<Load>)> {
    let (model, groups) = (problem.model, machine_groups(problem));
    let machines = model.machines.len();
    let mut all = [vec![(1, Vec::new()); machines], vec![(0, Vec::new()); machines]].concat();
    groups.iter().for_each(|&group| all[machines + group].0 += 1);
    all.extend(model.resources.iter().map(|resource| (resource.capacity, Vec::new())));
    for (index, task) in problem.tasks.iter().enumerate() {
        let (modes, stated) = (problem.modes_of(index), &model.tasks[task.number].modes);
        if modes.iter().all(|mode| mode.machine != NONE) {
            let (machine, duration) =
                (modes[0].machine as usize, modes.iter().map(|mode| mode.duration).min());
            let work = load(index, duration.unwrap_or(0).into());
            all[machine]
                .1
                .extend(modes.iter().all(|mode| mode.machine == modes[0].machine).then_some(work));
            all[machines + groups[machine]].1.push(work);
        }
        for &(resource, _) in &stated[modes[0].number as usize].demands {
            let works = modes.iter().map(|mode| {
                let demand =
                    stated[mode.number as usize].demands.iter().find(|demand| demand.0 == resource);
                i128::from(mode.duration) * demand.map_or(0, |demand| demand.1.into())
            });
            all[2 * machines + resource]
                .1
                .extend(works.min().filter(|&work| work > 0).map(|work| load(index, work)));
        }
    }
    all
}

/// By machine, one machine of its group.
fn machine_groups(problem: &Problem) -> Vec<usize> {
    let mut parents = Vec::from_iter(0..problem.model.machines.len());
    let root = |parents: &mut [usize], mut machine: usize| {
        while parents[machine] != machine {
            parents[machine] = parents[parents[machine]];
            machine = parents[machine];
        }
        machine
    };
    for task in 0..problem.tasks.len() {
        let machines = problem.modes_of(task).iter().filter(|mode| mode.machine != NONE);
        machines.map(|mode| mode.machine as usize).reduce(|first, other| {
            let [first, other] = [first, other].map(|machine| root(&mut parents, machine));
            parents[other] = first;
            first
        });
    }
    (0..parents.len()).map(|machine| root(&mut parents, machine)).collect()
}

/// Any set of the loads lies between its first start and its shortest tail. This tries the sets
/// that start latest, and those with the longest tails.
fn makespan_under(capacity: i64, mut loads: Vec<Load>) -> i64 {
    let mut makespan = 0;
    for _ in 0..2 {
        loads.sort_unstable_by_key(|load| -load.0);
        let (mut total, mut shortest) = (0, NEVER);
        for (head, work, tail) in &mut loads {
            (total, shortest) = (total + *work, shortest.min(*tail));
            let time = (total as u128).div_ceil(capacity as u128) as i64;
            makespan = makespan.max(*head + time + shortest);
            std::mem::swap(head, tail);
        }
    }
    makespan
}
