//! One route, checked against the statement itself, with none of the search's tables or states.

use super::plan::{Reason, Route, Step, Stop};
use super::statement::{Routing, Vehicle};
use super::timetable::{Leg, Timetable};

/// A route that keeps every rule.
pub struct Replay<'a> {
    day: &'a Routing,
    vehicle: &'a Vehicle,
    items: &'a [usize],
    /// To each task, and then to the end.
    legs: Vec<Leg<'a>>,
    /// The load on each leg, one after another.
    loads: Vec<i64>,
    /// For each leg, the sums of the durations, the distances and the costs up to its end.
    totals: Vec<[i64; 3]>,
}

impl<'a> Replay<'a> {
    /// The error is the first rule that the route breaks. Each delivery must follow its pickup.
    pub fn new(
        day: &'a Routing,
        vehicle: &'a Vehicle,
        items: &'a [usize],
        dimensions: usize,
    ) -> Result<Self, Reason> {
        let require = |holds: bool, reason: Reason| holds.then_some(()).ok_or(reason);
        let has_skills = items.iter().all(|&item| vehicle.has_skills(day.demand(item).skills));
        require(has_skills, Reason::Skills)?;
        let loads = loads(day, items, dimensions);
        let fits =
            loads.iter().zip(vehicle.capacity.iter().cycle()).all(|(load, most)| load <= most);
        require(fits, Reason::Capacity)?;

        let mut replay = Self { day, vehicle, items, legs: Vec::new(), loads, totals: Vec::new() };
        replay.drive().ok_or(Reason::Unreachable)?;
        require(replay.timetable().is_possible(), Reason::TimeWindows)?;
        let [duration, distance, _] = replay.totals[items.len()];
        let travel_time = vehicle.time_for(duration);
        require(
            vehicle.max_travel_time.is_none_or(|most| travel_time <= most),
            Reason::MaxTravelTime,
        )?;
        require(vehicle.max_distance.is_none_or(|most| distance <= most), Reason::MaxDistance)?;
        require(vehicle.max_tasks.is_none_or(|most| items.len() <= most), Reason::NoRoom)?;
        Ok(replay)
    }

    /// Fills the legs and the totals, unless a road is missing.
    fn drive(&mut self) -> Option<()> {
        let (day, vehicle) = (self.day, self.vehicle);
        let profile = &day.profiles[vehicle.profile];
        let matrices =
            [Some(&profile.durations), profile.distances.as_ref(), profile.costs.as_ref()];
        let (mut here, mut totals) = (vehicle.start, [0; 3]);
        for task in self.items.iter().map(|&item| Some(day.demand(item).task)).chain([None]) {
            let (there, duration_before) =
                (task.map_or(vehicle.end, |task| Some(task.place)), totals[0]);
            for (total, matrix) in totals.iter_mut().zip(matrices) {
                if let (Some(from), Some(to), Some(matrix)) = (here, there, matrix) {
                    *total += i64::from(matrix.get(from, to)?);
                }
            }
            let [setup, service] = task.map_or([0; 2], |task| task.times_for(&vehicle.type_name));
            self.legs.push(Leg {
                drive: vehicle.time_for(totals[0] - duration_before),
                windows: task.map_or(&[], |task| &task.windows),
                setup: if here == there { 0 } else { setup },
                service,
            });
            self.totals.push(totals);
            here = there;
        }
        Some(())
    }

    fn timetable(&self) -> Timetable<'_> {
        Timetable { vehicle: self.vehicle, legs: &self.legs, loads: &self.loads }
    }

    /// The route of the vehicle of this number, with its times and its cost.
    pub fn route(&self, number: usize) -> Route {
        let (vehicle, timetable) = (self.vehicle, self.timetable());
        let (departure, halts) = timetable.shortest();
        let mut steps = vec![Step {
            stop: Stop::Start,
            place: vehicle.start,
            arrival: departure,
            waiting: 0,
            setup: 0,
            service: 0,
            travel_time: 0,
            distance: 0,
            load: timetable.load_on(0).to_vec(),
        }];
        for halt in halts {
            let (leg, item) = (&self.legs[halt.leg], self.items.get(halt.leg));
            let (stop, place, [setup, service]) = match (halt.rest, item) {
                (Some(rest), _) => (Stop::Break(rest), None, [0, vehicle.breaks[rest].duration]),
                (_, Some(&item)) => {
                    let place = Some(self.day.demand(item).task.place);
                    (self.day.stop_of(item), place, [leg.setup, leg.service])
                }
                _ => (Stop::End, vehicle.end, [0, 0]),
            };
            // A break lies some way along its leg.
            let share_left = halt.drive_left as f64 / leg.drive.max(1) as f64;
            let before = halt.leg.checked_sub(1).map_or([0; 3], |leg| self.totals[leg]);
            let [duration, distance] = [0, 1].map(|kind| {
                let after = self.totals[halt.leg][kind];
                after - ((after - before[kind]) as f64 * share_left).round() as i64
            });
            steps.push(Step {
                stop,
                place,
                arrival: halt.arrival,
                waiting: halt.begin - halt.arrival,
                setup,
                service,
                travel_time: vehicle.time_for(duration),
                distance,
                load: timetable.load_on(halt.leg + usize::from(stop.is_task())).to_vec(),
            });
        }
        let costs = self.costs();
        Route { vehicle: number, steps, cost: costs.iter().sum(), costs }
    }

    fn costs(&self) -> [f64; 3] {
        let Vehicle { costs, speed_factor, profile, .. } = *self.vehicle;
        let [duration, distance, listed] = self.totals[self.items.len()].map(|total| total as f64);
        let work: i64 = self.legs.iter().map(|leg| leg.setup + leg.service).sum();
        let driving = match self.day.profiles[profile].costs {
            Some(_) => listed,
            None => {
                costs.per_hour * duration / speed_factor / 3600.0 + costs.per_km * distance / 1000.0
            }
        };
        [costs.fixed, driving, costs.per_task_hour * work as f64 / 3600.0]
    }
}

/// The load before each task and after the last, one after another.
fn loads(day: &Routing, items: &[usize], dimensions: usize) -> Vec<i64> {
    let add = |load: &mut [i64], amounts: &[i64], sign: i64| {
        load.iter_mut().zip(amounts).for_each(|(load, amount)| *load += sign * amount);
    };
    let demands = items.iter().map(|&item| day.demand(item));
    let mut loads = Vec::with_capacity(dimensions * (items.len() + 1));
    loads.resize(dimensions, 0);
    demands.clone().filter(|demand| demand.is_job).for_each(|job| add(&mut loads, job.delivery, 1));
    for demand in demands {
        let end = loads.len();
        loads.extend_from_within(end - dimensions..);
        add(&mut loads[end..], demand.delivery, -1);
        add(&mut loads[end..], demand.pickup, 1);
    }
    loads
}
