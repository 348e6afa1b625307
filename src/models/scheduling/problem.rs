//! The statement as the search reads it.
//!
//! It has only the tasks that are not frozen, numbered in an order that keeps the precedences.
//! Frozen tasks become bookings, release dates and deadlines.

use super::calendar::{Calendar, Calendars};
use super::plan::Slot;
use super::statement::{Mode, Period, Scheduling};
use super::timelines::{Booking, Lane, NEVER, NONE, Profile, Timelines};
use crate::models::ModelError;
use crate::models::lists::Lists;
use std::ops::Range;

pub struct Problem<'a> {
    pub model: &'a Scheduling,
    pub tasks: Vec<FreeTask>,
    /// The modes of all tasks, without those that fit no resource.
    pub modes: Vec<FreeMode>,
    /// By mode, each profile that it needs, with the amounts in their fields.
    pub demands: Lists<(u32, u64)>,
    pub forward: Direction,
    pub backward: Direction,
    /// The next two are by the user's task.
    pub frozen: Vec<Option<Slot>>,
    pub flow_origins: Vec<Option<i64>>,
    /// What the frozen tasks alone come to.
    pub frozen_totals: Totals,
    pub longest_setup: i64,
    pub longest_lag: i64,
    pub has_start_lags: bool,
    /// Whether a frozen task on a machine may be in the way of a free one.
    pub has_frozen_bookings: bool,
}

#[derive(Clone)]
pub struct FreeTask {
    /// The user's number for it.
    pub number: usize,
    pub modes: Range<u32>,
    pub family: u32,
    pub may_pause: bool,
    pub release: i64,
    /// Its latest start and its latest end.
    pub limits: Period,
    /// Its due date and the origin of its flow time, each with the cost of a unit of time after it.
    pub rates: [(i64, f64); 2],
}

#[derive(Clone, Copy)]
pub struct FreeMode {
    pub duration: i64,
    pub cost: f64,
    pub machine: u32,
    pub calendar: u32,
    /// The user's number for it.
    pub number: u32,
}

/// The problem with time running one way. Backward, each time is negated and each period reversed.
pub struct Direction {
    pub is_backward: bool,
    /// By task, those that must be placed before it.
    pub links: Lists<Link>,
    pub calendars: Vec<Calendar>,
    pub frozen: Timelines,
}

#[derive(Clone, Copy)]
pub struct Link {
    pub task: u32,
    pub from_start: bool,
    pub lag: i64,
}

/// Where a task is in a schedule.
#[derive(Clone, Copy, Default)]
pub struct Placed {
    pub period: Period,
    pub mode: u32,
    /// A task that kept it from starting earlier, if any.
    pub cause: u32,
}

/// What some tasks come to.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub makespan: i64,
    /// The other parts of the cost.
    pub sum: f64,
    /// The time by which the tasks pass their limits.
    pub excess: f64,
}

/// Where a resource is in the profiles.
#[derive(Clone, Copy)]
struct Field {
    profile: u32,
    shift: u32,
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a Scheduling) -> Result<Self, ModelError> {
        let (order, frozen) = (model.validate()?, model.frozen_slots()?);
        let (flow_origins, mut calendars) = (model.flow_origins(&order), Calendars::new(model));
        let (fields, profiles) = packed_resources(model);
        let (mut tasks, mut modes, mut demands) = (Vec::new(), Vec::new(), Lists::new());
        let (mut indices, mut frozen_totals) = (vec![NONE; order.len()], Totals::default());
        for number in order {
            let (task, first) = (&model.tasks[number], modes.len() as u32);
            let rates =
                [(task.due, model.goal.tardiness), (flow_origins[number], model.goal.flow_time)]
                    .map(|(time, rate)| {
                        time.map(|time| (time, rate * task.weight))
                            .filter(|it| it.1 > 0.0)
                            .unwrap_or((NEVER, 0.0))
                    });
            let mut free = FreeTask {
                number,
                modes: first..first,
                family: task.family as u32,
                may_pause: task.may_pause,
                release: task.release.max(model.now),
                limits: [NEVER, task.deadline.unwrap_or(NEVER)],
                rates,
            };
            if let Some(slot) = frozen[number] {
                frozen_totals.sum +=
                    free.cost_at(slot.end) + model.goal.mode_costs * task.modes[slot.mode].cost;
                frozen_totals.makespan = frozen_totals.makespan.max(slot.end);
                continue;
            }
            for (mode, number) in
                task.modes.iter().zip(0..).filter(|it| model.lack_of(it.0).is_none())
            {
                modes.push(FreeMode {
                    duration: mode.duration,
                    cost: model.goal.mode_costs * mode.cost,
                    machine: mode.machine.map_or(NONE, |machine| machine as u32),
                    calendar: calendars.number_for(mode),
                    number,
                });
                demands.push(packed_demands(mode, &fields));
            }
            (free.modes.end, indices[number]) = (modes.len() as u32, tasks.len() as u32);
            tasks.push(free);
        }

        let links = links(model, &frozen, &indices, &mut tasks);
        let longest_setup = model
            .machines
            .iter()
            .flat_map(|it| it.setups.iter().flatten())
            .fold(0, |most, &time| time.max(most));
        let past = tasks.iter().map(|task| task.release).min().unwrap_or(0) - longest_setup;
        let [forward, backward] = [false, true].map(|is_backward| Direction {
            is_backward,
            links: Lists::grouped(tasks.len(), &links[usize::from(is_backward)]),
            calendars: calendars
                .all
                .iter()
                .map(|it| if is_backward { it.mirrored() } else { it.clone() })
                .collect(),
            frozen: frozen_timelines(model, &frozen, (&fields, &profiles), past, is_backward),
        });
        Ok(Self {
            model,
            longest_setup,
            longest_lag: links[0].iter().map(|link| link.1.lag).max().unwrap_or(0),
            has_start_lags: links[0].iter().any(|link| link.1.from_start),
            has_frozen_bookings: !forward.frozen.lanes.iter().all(Lane::is_empty),
            tasks,
            modes,
            demands,
            forward,
            backward,
            frozen,
            flow_origins,
            frozen_totals,
        })
    }

    pub fn modes_of(&self, task: usize) -> &[FreeMode] {
        let modes = &self.tasks[task].modes;
        &self.modes[modes.start as usize..modes.end as usize]
    }

    #[inline]
    pub fn setups_of(&self, machine: u32) -> &'a [Vec<i64>] {
        self.model.machines.get(machine as usize).map_or(&[], |machine| &machine.setups)
    }

    /// The cost and the excess of one task.
    #[inline]
    pub fn charges(&self, task: usize, placed: &Placed) -> [f64; 2] {
        let (task, mode) = (&self.tasks[task], &self.modes[placed.mode as usize]);
        [task.cost_at(placed.period[1]) + mode.cost, task.excess_in(placed.period) as f64]
    }

    pub fn totals(&self, schedule: &[Placed]) -> Totals {
        schedule.iter().enumerate().fold(self.frozen_totals, |totals, (task, placed)| {
            let [cost, excess] = self.charges(task, placed);
            Totals {
                makespan: totals.makespan.max(placed.period[1]),
                sum: totals.sum + cost,
                excess: totals.excess + excess,
            }
        })
    }

    #[inline]
    pub fn cost_of(&self, totals: Totals) -> f64 {
        self.model.goal.makespan * totals.makespan as f64 + totals.sum
    }

    /// The schedule of the free tasks, from the slots of all.
    pub fn schedule(&self, slots: &[Slot]) -> Vec<Placed> {
        let placed = |(index, task): (usize, &FreeTask)| {
            let Slot { mode, start, end, .. } = slots[task.number];
            let earlier = self.modes_of(index).partition_point(|it| (it.number as usize) < mode);
            Placed { period: [start, end], mode: task.modes.start + earlier as u32, cause: NONE }
        };
        self.tasks.iter().enumerate().map(placed).collect()
    }

    /// The slots of all the user's tasks.
    pub fn slots(&self, schedule: &[Placed]) -> Vec<Slot> {
        let mut slots = Vec::from_iter(self.frozen.iter().map(|slot| slot.unwrap_or_default()));
        for (task, &Placed { period: [start, end], mode, .. }) in self.tasks.iter().zip(schedule) {
            let FreeMode { number, machine, .. } = self.modes[mode as usize];
            let machine = (machine != NONE).then_some(machine as usize);
            slots[task.number] = Slot { mode: number as usize, machine, start, end };
        }
        slots
    }
}

impl FreeTask {
    #[inline]
    pub fn cost_at(&self, end: i64) -> f64 {
        let [tardiness, flow_time] =
            self.rates.map(|(time, rate)| rate * (end - time).max(0) as f64);
        tardiness + flow_time
    }

    #[inline]
    pub fn excess_in(&self, [start, end]: Period) -> i64 {
        (start - self.limits[0]).max(0) + (end - self.limits[1]).max(0)
    }

    /// The cost of ending one unit later, once it is late.
    pub fn rate(&self) -> f64 {
        self.rates[0].1 + self.rates[1].1
    }
}

/// The precedences between free tasks, by the later task and by the earlier. Those with a frozen
/// task narrow the other's times instead.
fn links(
    model: &Scheduling,
    frozen: &[Option<Slot>],
    indices: &[u32],
    tasks: &mut [FreeTask],
) -> [Vec<(u32, Link)>; 2] {
    let mut links = [Vec::new(), Vec::new()];
    for precedence in &model.precedences {
        let (ends, lag, from_start) =
            ([precedence.before, precedence.after], precedence.lag, precedence.from_start);
        let [before, after] = ends.map(|task| indices[task]);
        match ends.map(|task| frozen[task]) {
            [None, None] => {
                links[0].push((after, Link { task: before, from_start, lag }));
                links[1].push((before, Link { task: after, from_start, lag }));
            }
            [Some(slot), None] => {
                let release = &mut tasks[after as usize].release;
                *release = (lag + if from_start { slot.start } else { slot.end }).max(*release);
            }
            [None, Some(slot)] => {
                let limit = &mut tasks[before as usize].limits[usize::from(!from_start)];
                *limit = (slot.start - lag).min(*limit);
            }
            [Some(_), Some(_)] => {}
        }
    }
    links
}

fn packed_resources(model: &Scheduling) -> (Vec<Field>, Vec<Profile>) {
    let (mut fields, mut words, mut shift) = (Vec::new(), Vec::<[u64; 2]>::new(), u64::BITS);
    for resource in &model.resources {
        let width = i64::BITS - resource.capacity.leading_zeros();
        if shift + width >= u64::BITS {
            words.push([0; 2]);
            shift = 0;
        }
        let profile = words.len() - 1;
        words[profile][0] |= (resource.capacity as u64) << shift;
        words[profile][1] |= 1 << (shift + width);
        fields.push(Field { profile: profile as u32, shift });
        shift += width + 1;
    }
    (fields, words.iter().map(|&[capacities, guards]| Profile::new(capacities, guards)).collect())
}

fn packed_demands(mode: &Mode, fields: &[Field]) -> Vec<(u32, u64)> {
    let mut packed: Vec<(u32, u64)> = Vec::new();
    for &(resource, amount) in
        mode.demands.iter().filter(|demand| demand.1 > 0 && mode.duration > 0)
    {
        let Field { profile, shift } = fields[resource];
        match packed.iter_mut().find(|entry| entry.0 == profile) {
            Some(entry) => entry.1 |= (amount as u64) << shift,
            None => packed.push((profile, (amount as u64) << shift)),
        }
    }
    packed
}

/// The shortages and the frozen tasks, without those that are over by the time `past`.
fn frozen_timelines(
    model: &Scheduling,
    frozen: &[Option<Slot>],
    (fields, profiles): (&[Field], &[Profile]),
    past: i64,
    is_backward: bool,
) -> Timelines {
    let turned = |[from, to]: Period| {
        (to > past).then_some(if is_backward { [-to, -from] } else { [from, to] })
    };
    let (mut bookings, mut uses) = (Vec::new(), Vec::new());
    for (resource, field) in model.resources.iter().zip(fields) {
        for &(period, left) in resource.shortages.iter().filter(|it| it.0[0] < it.0[1]) {
            uses.extend(turned(period).map(|it| {
                (it, (field.profile, ((resource.capacity - left) as u64) << field.shift))
            }));
        }
    }
    for (task, slot) in model.tasks.iter().zip(frozen) {
        let Some((slot, period)) = slot.and_then(|it| Some((it, turned([it.start, it.end])?)))
        else {
            continue;
        };
        bookings.extend(slot.machine.map(|machine| (period, machine, task.family as u32)));
        uses.extend(
            packed_demands(&task.modes[slot.mode], fields).into_iter().map(|it| (period, it)),
        );
    }
    bookings.sort_unstable();
    uses.sort_unstable();
    let mut timelines =
        Timelines { lanes: vec![Lane::default(); model.machines.len()], profiles: profiles.into() };
    for (period, machine, family) in bookings {
        timelines.lanes[machine].book(Booking { period, family, task: NONE });
    }
    for (period, (profile, demand)) in uses {
        timelines.profiles[profile as usize].book(period, demand, NONE);
    }
    timelines
}
