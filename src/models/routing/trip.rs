//! The rules of a route, for the sequences model.

use super::clocks::{NEVER, Stage, can_finish};
use super::matrix::Matrix;
use super::network::{Class, Network};
use crate::models::sequences::Rules;
use std::array::from_fn;

/// Adding and subtracting this rounds a cost to about a millionth, so that sums of costs are exact.
const ROUNDING: f64 = (1_u64 << 32) as f64;
/// In the distance between two tasks, a second of waiting counts as this much driving.
const WAITING_WEIGHT: f64 = 0.2;
/// Time counts there even if it costs nothing.
const LEAST_RATE: f64 = 1e-3;

/// A route from its start, or else the tail of one.
#[derive(Clone, PartialEq)]
pub struct Trip<const N: usize> {
    pub class: u32,
    /// The last place. In a tail, its first item, which the other fields leave out.
    at: u32,
    tasks: u32,
    /// The sums that [`Class::rates`] are for.
    totals: [i64; 4],
    /// The earliest times at which the last task is done. In a tail, the latest times to set out.
    clocks: [i64; N],
    /// What was picked up and is still on board. In a tail, what is brought for it from the start.
    load: [i64; N],
    /// The highest load. In a tail, that is without what was picked up before it.
    peak: [i64; N],
}

impl<const N: usize> Class<'_, N> {
    /// The duration, the distance and the cost in the matrices, if there is a road.
    #[inline(always)]
    fn road(&self, from: u32, to: u32) -> Option<[i64; 3]> {
        let duration = self.durations.cell(from, to);
        let distance = if let Some(matrix) = self.distances { matrix.cell(from, to) } else { 0 };
        let cost = if let Some(matrix) = self.costs { matrix.cell(from, to) } else { 0 };
        (duration.max(distance).max(cost) != Matrix::NO_ROAD).then_some([
            duration.into(),
            distance.into(),
            cost.into(),
        ])
    }

    /// The cost of a whole route, unless it drives too much.
    #[inline(always)]
    fn cost(&self, totals: [i64; 4]) -> Option<f64> {
        let parts = totals.iter().zip(&self.rates).map(|(&total, rate)| total as f64 * rate);
        let cost = parts.fold(ROUNDING, |cost, part| cost + part);
        (totals[0] <= self.limits[0] && totals[1] <= self.limits[1]).then_some(cost - ROUNDING)
    }
}

impl<const N: usize> Network<'_, N> {
    /// The drive from a place to an item and the work there, and what they add to the totals.
    #[inline(always)]
    fn stage(&self, class: &Class<N>, from: u32, item: usize) -> Option<(Stage<'_>, [i64; 4])> {
        let visit = &self.visits[item];
        let [duration, distance, cost] = class.road(from, visit.place)?;
        let mut times = visit.times;
        if visit.has_times_by_type {
            let own = self.times_by_type[item].iter().find(|entry| entry.0 == class.type_number);
            times = own.map_or(times, |entry| entry.1);
        }
        let work = times[1] + if from == visit.place { 0 } else { times[0] };
        let stage =
            Stage { drive: class.vehicle.time_for(duration), windows: &visit.windows, work };
        Some((stage, [duration, distance, cost, work]))
    }

    #[inline(always)]
    fn has_skills(&self, class: &Class<N>, item: usize) -> bool {
        self.visits[item].skills & !class.skills == 0
            && (!self.has_many_skills || class.vehicle.has_skills(self.day.demand(item).skills))
    }

    /// How much it takes to serve `second` right after `first`, if their windows allow it.
    fn separation(&self, first: usize, second: usize) -> Option<f64> {
        let (class, from, to) = (&self.classes[0], &self.visits[first], &self.visits[second]);
        let [duration, distance, cost] = class.road(from.place, to.place)?;
        let shift = from.times[1] + class.vehicle.time_for(duration);
        (from.windows.opens + shift <= to.windows.closes).then_some(())?;
        let waiting = (to.windows.opens - from.windows.closes - shift).max(0);
        let time = duration as f64 + WAITING_WEIGHT * waiting as f64;
        Some(time * class.rates[0].max(LEAST_RATE) + distance as f64 * class.rates[1] + cost as f64)
    }
}

#[inline(always)]
fn sum<const N: usize>(a: [i64; N], b: [i64; N]) -> [i64; N] {
    let mut sum = a;
    for index in 0..N {
        sum[index] += b[index];
    }
    sum
}

#[inline(always)]
fn greater<const N: usize>(a: [i64; N], b: [i64; N]) -> [i64; N] {
    let mut greater = a;
    for index in 0..N {
        greater[index] = a[index].max(b[index]);
    }
    greater
}

#[inline(always)]
fn is_within<const N: usize>(amounts: [i64; N], limits: &[i64; N]) -> bool {
    amounts.iter().zip(limits).all(|(amount, limit)| amount <= limit)
}

impl<const N: usize> Rules for Network<'_, N> {
    type State = Trip<N>;
    type Cost = f64;

    fn start(&self, vehicle: usize) -> Trip<N> {
        let number = self.class_of[vehicle];
        let class = &self.classes[number as usize];
        let clocks = from_fn(|taken| if taken == 0 { class.hours.opens } else { NEVER });
        Trip {
            class: number,
            at: class.start,
            tasks: 0,
            totals: [0; 4],
            clocks,
            load: [0; N],
            peak: [0; N],
        }
    }

    #[inline(always)]
    fn append(&self, trip: &Trip<N>, item: usize) -> Option<Trip<N>> {
        let (class, visit) = (&self.classes[trip.class as usize], &self.visits[item]);
        let load = sum(trip.load, visit.added);
        let peak = greater(sum(trip.peak, visit.brought), load);
        let has_room = is_within(peak, &class.capacity) && trip.tasks < class.max_tasks;
        (has_room && self.has_skills(class, item)).then_some(())?;
        let (stage, totals) = self.stage(class, trip.at, item)?;
        let (clocks, totals) =
            (stage.forward(&trip.clocks, &class.rests)?, sum(trip.totals, totals));
        clocks.iter().any(|&clock| clock <= class.hours.closes).then_some(())?;
        Some(Trip {
            class: trip.class,
            at: visit.place,
            tasks: trip.tasks + 1,
            totals,
            clocks,
            load,
            peak,
        })
    }

    #[inline(always)]
    fn cost(&self, trip: &Trip<N>) -> Option<f64> {
        let class = &self.classes[trip.class as usize];
        let [duration, distance, cost] = class.road(trip.at, class.end)?;
        let drive = class.vehicle.time_for(duration);
        can_finish(&trip.clocks, &class.rests, drive, class.hours.closes).then_some(())?;
        class.cost(sum(trip.totals, [duration, distance, cost, 0]))
    }

    /// A tail sums up what follows its first item. So it is the old first item that is added.
    #[inline(always)]
    fn prepend(&self, vehicle: usize, item: usize, tail: Option<&Trip<N>>) -> Option<Trip<N>> {
        let (at, from) = (item as u32, self.visits[item].place);
        let Some(tail) = tail else {
            let start = self.start(vehicle);
            let class = &self.classes[start.class as usize];
            let [duration, distance, cost] = class.road(from, class.end)?;
            let stage =
                Stage { drive: class.vehicle.time_for(duration), windows: &class.hours, work: 0 };
            let clocks = from_fn(|taken| if taken == class.rests.len() { NEVER } else { -NEVER });
            let clocks = stage.backward(&clocks, &class.rests)?;
            return Some(Trip { at, totals: [duration, distance, cost, 0], clocks, ..start });
        };
        let (class, next) = (&self.classes[tail.class as usize], tail.at as usize);
        self.has_skills(class, next).then_some(())?;
        let (stage, totals) = self.stage(class, from, next)?;
        let load = sum(tail.load, self.visits[next].brought);
        Some(Trip {
            class: tail.class,
            at,
            tasks: tail.tasks + 1,
            totals: sum(tail.totals, totals),
            clocks: stage.backward(&tail.clocks, &class.rests)?,
            load,
            peak: greater(sum(tail.peak, self.visits[next].added), load),
        })
    }

    #[inline(always)]
    fn joined_cost(&self, trip: &Trip<N>, tail: &Trip<N>) -> Option<f64> {
        let class = &self.classes[trip.class as usize];
        let trip = self.append(trip, tail.at as usize)?;
        let peak = greater(sum(trip.peak, tail.load), sum(trip.load, tail.peak));
        let is_in_time =
            trip.clocks.iter().zip(&tail.clocks).any(|(earliest, latest)| earliest <= latest);
        (is_in_time
            && is_within(peak, &class.capacity)
            && trip.tasks + tail.tasks <= class.max_tasks)
            .then_some(())?;
        class.cost(sum(trip.totals, tail.totals))
    }

    fn distance(&self, a: usize, b: usize) -> Option<f64> {
        let [there, back] =
            [(a, b), (b, a)].map(|(a, b)| self.separation(a, b).unwrap_or(f64::INFINITY));
        Some(there.min(back))
    }
}
