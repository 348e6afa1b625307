//! The times at which a mode cannot work.

use super::statement::{Mode, Period, Scheduling};
use std::collections::BTreeMap;

/// Periods in order, with working time between any two.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Calendar(Vec<Period>);

impl Calendar {
    fn new(mut periods: Vec<Period>) -> Self {
        periods.retain(|[from, to]| from < to);
        periods.sort_unstable();
        periods.dedup_by(|later, earlier| {
            let touches = later[0] <= earlier[1];
            if touches {
                earlier[1] = earlier[1].max(later[1]);
            }
            touches
        });
        Self(periods)
    }

    pub fn mirrored(&self) -> Self {
        Self(self.0.iter().rev().map(|[from, to]| [-to, -from]).collect())
    }

    /// The first start from `start` on, and its end.
    #[inline]
    pub fn fit(&self, mut start: i64, duration: i64, may_pause: bool) -> Period {
        let mut end = start + duration;
        for &[from, to] in &self.0[self.0.partition_point(|period| period[1] <= start)..] {
            if from >= end {
                break;
            }
            (start, end) = if may_pause && from > start {
                (start, end + to - from)
            } else {
                (to, to + duration)
            };
        }
        [start, end]
    }

    /// Whether there are several periods, and this much work fits neither before nor between them.
    pub fn is_too_dense_for(&self, start: i64, duration: i64) -> bool {
        matches!(self.0[..], [.., [from, _], [_, to]] if start < from && self.fit(start, duration, false)[0] == to)
    }
}

/// The distinct calendars of a problem. The first is empty.
pub struct Calendars {
    pub all: Vec<Calendar>,
    machines: Vec<u32>,
    resources: Vec<u32>,
    unions: BTreeMap<Vec<u32>, u32>,
}

impl Calendars {
    pub fn new(model: &Scheduling) -> Self {
        let (mut all, mut numbers) = (Vec::new(), BTreeMap::new());
        let mut number_of = |periods: &Vec<Period>| {
            *numbers.entry(Calendar::new(periods.clone())).or_insert_with_key(|calendar| {
                all.push(calendar.clone());
                all.len() as u32 - 1
            })
        };
        number_of(&Vec::new());
        let machines = model.machines.iter().map(|it| number_of(&it.unavailable)).collect();
        let resources = model.resources.iter().map(|it| number_of(&it.unavailable)).collect();
        Self { all, machines, resources, unions: BTreeMap::new() }
    }

    /// The number of the calendar that has the periods of all that a mode needs.
    pub fn number_for(&mut self, mode: &Mode) -> u32 {
        let needed = mode
            .demands
            .iter()
            .filter(|demand| demand.1 > 0)
            .map(|demand| self.resources[demand.0]);
        let parts = needed.chain(mode.machine.map(|machine| self.machines[machine]));
        let mut parts = Vec::from_iter(parts.filter(|&part| part > 0 && mode.duration > 0));
        parts.sort_unstable();
        parts.dedup();
        if parts.len() < 2 {
            return parts.pop().unwrap_or(0);
        }
        *self.unions.entry(parts).or_insert_with_key(|parts| {
            let periods =
                parts.iter().flat_map(|&part| &self.all[part as usize].0).copied().collect();
            self.all.push(Calendar::new(periods));
            self.all.len() as u32 - 1
        })
    }
}
