//! The faults that a statement can have.

use super::plan::Stop;
use super::statement::{Costs, Profile, Routing, Task, Vehicle, Window};
use crate::models::ModelError;
use crate::models::checks::{Checked, LARGEST, check_number, require};

const MOST_TASKS: usize = 1_000_000;
const MOST_VEHICLES: usize = 100_000;
const MOST_BREAKS: usize = 100;
const HIGHEST_PRIORITY: u8 = 100;
const SPEED_FACTORS: [f64; 2] = [0.01, 100.0];

impl Routing {
    pub(super) fn validate(&self) -> Result<(), ModelError> {
        let of = |name: &str, checked: Checked| {
            checked.map_err(|fault| ModelError(format!("{name}: {fault}")))
        };
        if self.task_count() > MOST_TASKS || self.vehicles.len() > MOST_VEHICLES {
            let fault = format!("expected at most {MOST_TASKS} tasks and {MOST_VEHICLES} vehicles");
            return Err(ModelError(fault));
        }
        self.profiles.iter().try_for_each(|profile| of(&profile.name, check_profile(profile)))?;
        let dimensions = self.dimensions();
        for vehicle in &self.vehicles {
            of(&vehicle.name, self.check_vehicle(vehicle, dimensions))?;
        }
        let used = self.vehicles.iter().map(|vehicle| &self.profiles[vehicle.profile]);
        let smallest = used.min_by_key(|profile| profile.durations.places());
        for demand in (0..self.task_count()).map(|item| self.demand(item)) {
            let (name, priority) = (&demand.task.name, demand.priority);
            let keys = if demand.is_job { ["delivery", "pickup"] } else { ["amount"; 2] };
            of(name, check_task(demand.task, smallest))?;
            of(name, check_amounts(keys[0], demand.delivery, dimensions))?;
            of(name, check_amounts(keys[1], demand.pickup, dimensions))?;
            let fault =
                || format!("expected a priority of 0 to {HIGHEST_PRIORITY}, found {priority}");
            of(name, require(priority <= HIGHEST_PRIORITY, fault))?;
        }
        Ok(())
    }

    /// The tasks of each vehicle as items, unless one does not exist or is listed twice.
    pub(super) fn items_in<'a>(
        &self,
        routes: impl Iterator<Item = &'a Vec<Stop>>,
    ) -> Result<Vec<Vec<usize>>, ModelError> {
        let (mut is_listed, mut lists) = (vec![false; self.task_count()], Vec::new());
        for (route, vehicle) in routes.zip(&self.vehicles) {
            let fault = |cause: String| ModelError(format!("{}: {cause}", vehicle.name));
            let mut items = Vec::new();
            for &stop in route.iter().filter(|stop| stop.is_task()) {
                let item =
                    self.item_of(stop).ok_or_else(|| fault(format!("there is no {stop:?}")))?;
                if std::mem::replace(&mut is_listed[item], true) {
                    return Err(fault(format!("{} is listed twice", self.demand(item).task.name)));
                }
                items.push(item);
            }
            lists.push(items);
        }
        Ok(lists)
    }

    fn check_vehicle(&self, vehicle: &Vehicle, dimensions: usize) -> Checked {
        let profile = self.profiles.get(vehicle.profile);
        let profile = profile.ok_or_else(|| format!("there is no profile {}", vehicle.profile))?;
        vehicle.start.iter().chain(&vehicle.end).try_for_each(|&it| check_place(it, profile))?;
        check_windows(vehicle.hours.as_slice())?;
        check_amounts("capacity", &vehicle.capacity, dimensions)?;
        check_numbers("max_travel_time", vehicle.max_travel_time)?;
        check_numbers("max_distance", vehicle.max_distance)?;
        require(vehicle.breaks.len() <= MOST_BREAKS, || {
            format!("expected at most {MOST_BREAKS} breaks")
        })?;
        for rest in &vehicle.breaks {
            check_windows(&rest.windows).map_err(|fault| format!("a break: {fault}"))?;
            check_numbers("a break's duration", [rest.duration])?;
            check_amounts("max_load", &rest.max_load, dimensions)?;
        }
        let ([slowest, fastest], factor) = (SPEED_FACTORS, vehicle.speed_factor);
        require((slowest..=fastest).contains(&factor), || {
            format!("expected a speed_factor of {slowest} to {fastest}, found {factor}")
        })?;

        let Costs { fixed, per_hour, per_task_hour, per_km } = vehicle.costs;
        for rate in [fixed, per_hour, per_task_hour, per_km] {
            require((0.0..=LARGEST as f64).contains(&rate), || {
                format!("expected costs of 0 to {LARGEST}, found {rate}")
            })?;
        }
        let has_own_rates = per_hour != Costs::default().per_hour || per_km > 0.0;
        require(profile.costs.is_none() || !has_own_rates, || {
            format!("per_hour and per_km cannot be set, since {} has costs", profile.name)
        })?;
        let needs_distances = per_km > 0.0 || vehicle.max_distance.is_some();
        require(profile.distances.is_some() || !needs_distances, || {
            format!("per_km and max_distance need distances, and {} has none", profile.name)
        })
    }
}

fn check_profile(profile: &Profile) -> Checked {
    let Profile { durations, distances, costs, .. } = profile;
    let matrices = [
        ("durations", Some(durations)),
        ("distances", distances.as_ref()),
        ("costs", costs.as_ref()),
    ];
    for (key, matrix) in matrices {
        let Some(matrix) = matrix else { continue };
        require(matrix.is_square(), || format!("expected as many rows as columns of {key}"))?;
        require(matrix.places() == durations.places(), || {
            format!("expected {} rows of {key}, found {}", durations.places(), matrix.places())
        })?;
    }
    Ok(())
}

fn check_task(task: &Task, smallest: Option<&Profile>) -> Checked {
    smallest.map_or(Ok(()), |profile| check_place(task.place, profile))?;
    check_windows(&task.windows)?;
    check_numbers("setup", task.setup_by_type.values().copied().chain([task.setup]))?;
    check_numbers("service", task.service_by_type.values().copied().chain([task.service]))
}

fn check_place(place: usize, profile: &Profile) -> Checked {
    let rows = profile.durations.places();
    require(place < rows, || {
        format!("there is no place {place}: {} has {rows} rows, numbered from 0", profile.name)
    })
}

fn check_windows(windows: &[Window]) -> Checked {
    check_numbers("a time window in seconds", windows.iter().flatten().copied())?;
    windows.iter().try_for_each(|window| {
        require(window[0] <= window[1], || {
            format!("the time window {window:?} ends before it begins")
        })
    })
}

fn check_amounts(key: &str, amounts: &[i64], dimensions: usize) -> Checked {
    require(amounts.is_empty() || amounts.len() == dimensions, || {
        format!("{key}: expected a list of {dimensions}, as elsewhere, found {amounts:?}")
    })?;
    check_numbers(key, amounts.iter().copied())
}

fn check_numbers(key: &str, numbers: impl IntoIterator<Item = i64>) -> Checked {
    numbers.into_iter().try_for_each(|number| check_number(key, number))
}
