//! From VROOM's input to a statement.

use super::fields::{Fields, Parsed, UnusedKeys};
use super::json::Json;
use super::places::Places;
use super::{Input, Label, VehicleLabel};
use crate::models::routing::{Break, Costs, Job, Profile, Routing, Shipment, Stop, Task, Window};
use std::collections::BTreeMap;

const DEFAULT_PROFILE: &str = "car";
const SPEEDS_KMH: [f64; 2] = [0.1, 2000.0];

struct Reader {
    input: Input,
    places: Places,
    profiles: BTreeMap<String, usize>,
    /// The tasks, by their type and id.
    stops: BTreeMap<(String, u64), Stop>,
    unused: UnusedKeys,
}

pub fn read(tree: Json, speed_kmh: Option<f64>, profiles: Vec<Profile>) -> Parsed<Input> {
    let mut top = Fields::new("the top level".into(), tree)?;
    let mut reader = Reader {
        profiles: profiles.iter().map(|profile| profile.name.clone()).zip(0..).collect(),
        input: Input {
            day: Routing { profiles, ..Routing::default() },
            warnings: Vec::new(),
            tasks: Vec::new(),
            vehicles: Vec::new(),
        },
        places: Places::new(true),
        stops: BTreeMap::new(),
        unused: UnusedKeys::default(),
    };
    let [jobs, shipments, vehicles]: [Parsed<Vec<Json>>; 3] =
        ["jobs", "shipments", "vehicles"].map(|key| top.or_default(key));
    reader.read_matrices(&mut top)?;
    top.finish("top", &mut reader.unused)?;
    reader.places.has_matrices = !reader.profiles.is_empty();

    for (index, job) in jobs?.into_iter().enumerate() {
        reader.read_job(Fields::new(format!("jobs[{index}]"), job)?)?;
    }
    for (index, shipment) in shipments?.into_iter().enumerate() {
        reader.read_shipment(Fields::new(format!("shipments[{index}]"), shipment)?)?;
    }
    for (index, vehicle) in vehicles?.into_iter().enumerate() {
        reader.read_vehicle(Fields::new(format!("vehicles[{index}]"), vehicle)?)?;
    }
    reader.finish(speed_kmh)
}

impl Reader {
    fn read_matrices(&mut self, top: &mut Fields) -> Parsed<()> {
        let mut matrices: BTreeMap<String, Json> = top.or_default("matrices")?;
        if let Some(matrix) = top.optional("matrix")? {
            if !matrices.is_empty() {
                return Err(top.fault("expected `matrices` or `matrix`, found both"));
            }
            matrices
                .insert(DEFAULT_PROFILE.into(), Json::Object(vec![("durations".into(), matrix)]));
        }
        for (name, value) in matrices {
            let mut fields = Fields::new(format!("the profile {name:?}"), value)?;
            self.profiles.insert(name, self.input.day.profiles.len());
            let profile = self.input.day.add_profile(fields.required("durations")?);
            (profile.distances, profile.costs) =
                (fields.optional("distances")?, fields.optional("costs")?);
            profile.name.clone_from(&fields.name);
            fields.finish("profile", &mut self.unused)?;
        }
        Ok(())
    }

    fn read_job(&mut self, mut fields: Fields) -> Parsed<()> {
        let task = self.read_task(&mut fields, "job", Stop::Job(self.input.day.jobs.len()))?;
        let (amount, delivery, pickup) =
            (fields.optional("amount")?, fields.optional("delivery")?, fields.optional("pickup")?);
        if amount.is_some() && (delivery.is_some() || pickup.is_some()) {
            return Err(fields.fault(
                "`amount` is an old name for `delivery`, and cannot be beside it or `pickup`",
            ));
        }
        self.input.day.jobs.push(Job {
            task,
            delivery: delivery.or(amount).unwrap_or_default(),
            pickup: pickup.unwrap_or_default(),
            skills: fields.or_default("skills")?,
            priority: fields.or_default("priority")?,
        });
        fields.finish("job", &mut self.unused)
    }

    fn read_shipment(&mut self, mut fields: Fields) -> Parsed<()> {
        let number = self.input.day.shipments.len();
        let mut end = |kind: &'static str, stop: Stop| {
            let mut own = Fields::new(format!("{}.{kind}", fields.name), fields.required(kind)?)?;
            let task = self.read_task(&mut own, kind, stop)?;
            own.finish(kind, &mut self.unused).map(|()| task)
        };
        let (pickup, delivery) =
            (end("pickup", Stop::Pickup(number))?, end("delivery", Stop::Delivery(number))?);
        fields.name = format!("the shipment of {}", pickup.name);
        self.input.day.shipments.push(Shipment {
            pickup,
            delivery,
            amount: fields.or_default("amount")?,
            skills: fields.or_default("skills")?,
            priority: fields.or_default("priority")?,
        });
        fields.finish("shipment", &mut self.unused)
    }

    fn read_task(&mut self, fields: &mut Fields, kind: &str, stop: Stop) -> Parsed<Task> {
        let mut label = read_label(fields, kind)?;
        if self.stops.insert((kind.to_owned(), label.id), stop).is_some() {
            return Err(fields.fault(format!("another {kind} has this id")));
        }
        let place;
        (place, label.location) = self.places.read(fields, ["location", "location_index"])?;
        self.input.tasks.push(label);
        Ok(Task {
            name: fields.name.clone(),
            place: place.ok_or_else(|| fields.fault("expected `location_index` or `location`"))?,
            windows: read_windows(fields)?,
            setup: fields.or_default("setup")?,
            service: fields.or_default("service")?,
            setup_by_type: fields.or_default("setup_per_type")?,
            service_by_type: fields.or_default("service_per_type")?,
        })
    }

    fn read_vehicle(&mut self, mut fields: Fields) -> Parsed<()> {
        let own = read_label(&mut fields, "vehicle")?;
        let (start, start_location) = self.places.read(&mut fields, ["start", "start_index"])?;
        let (end, end_location) = self.places.read(&mut fields, ["end", "end_index"])?;
        let (breaks, break_labels) = self.read_breaks(&mut fields)?;
        let (profile, costs) = (self.read_profile(&mut fields)?, self.read_costs(&mut fields)?);
        let present_route = self.read_steps(&mut fields)?;
        self.input.vehicles.push(VehicleLabel {
            own,
            ends: [start_location, end_location],
            breaks: break_labels,
        });

        let vehicle = self.input.day.add_vehicle(start, end);
        vehicle.name.clone_from(&fields.name);
        (vehicle.profile, vehicle.costs) = (profile, costs);
        (vehicle.breaks, vehicle.present_route) = (breaks, present_route);
        vehicle.hours = fields.optional("time_window")?;
        vehicle.capacity = fields.or_default("capacity")?;
        vehicle.skills = fields.or_default("skills")?;
        vehicle.type_name = fields.or_default("type")?;
        vehicle.speed_factor = fields.optional("speed_factor")?.unwrap_or(1.0);
        vehicle.max_tasks = fields.optional("max_tasks")?;
        vehicle.max_travel_time = fields.optional("max_travel_time")?;
        vehicle.max_distance = fields.optional("max_distance")?;
        fields.finish("vehicle", &mut self.unused)
    }

    fn read_profile(&self, vehicle: &mut Fields) -> Parsed<usize> {
        let name = vehicle.optional("profile")?.unwrap_or_else(|| DEFAULT_PROFILE.to_owned());
        let number = self.profiles.get(&name).copied().or(self.profiles.is_empty().then_some(0));
        number.ok_or_else(|| vehicle.fault(format!("`matrices` has no profile {name:?}")))
    }

    fn read_costs(&mut self, vehicle: &mut Fields) -> Parsed<Costs> {
        let mut costs = Costs::default();
        let Some(value) = vehicle.optional("costs")? else { return Ok(costs) };
        let mut fields = Fields::new(vehicle.fault("costs"), value)?;
        let Costs { fixed, per_hour, per_task_hour, per_km } = &mut costs;
        for (key, rate) in [
            ("fixed", fixed),
            ("per_hour", per_hour),
            ("per_task_hour", per_task_hour),
            ("per_km", per_km),
        ] {
            *rate = fields.optional(key)?.unwrap_or(*rate);
        }
        fields.finish("costs", &mut self.unused).map(|()| costs)
    }

    fn read_breaks(&mut self, vehicle: &mut Fields) -> Parsed<(Vec<Break>, Vec<Label>)> {
        let (mut breaks, mut labels) = (Vec::new(), Vec::new());
        for value in vehicle.or_default::<Vec<Json>>("breaks")? {
            let mut fields = Fields::new(vehicle.fault("a break"), value)?;
            labels.push(read_label(&mut fields, &vehicle.fault("break"))?);
            let (windows, duration) = (read_windows(&mut fields)?, fields.or_default("service")?);
            breaks.push(Break { windows, duration, max_load: fields.or_default("max_load")? });
            fields.finish("break", &mut self.unused)?;
        }
        match repeated(labels.iter()) {
            Some(id) => Err(vehicle.fault(format!("two breaks have the id {id}"))),
            None => Ok((breaks, labels)),
        }
    }

    fn read_steps(&mut self, vehicle: &mut Fields) -> Parsed<Vec<Stop>> {
        let mut stops = Vec::new();
        for value in vehicle.or_default::<Vec<Json>>("steps")? {
            let mut fields = Fields::new(vehicle.fault("a step"), value)?;
            let kind: String = fields.required("type")?;
            match kind.as_str() {
                "job" | "pickup" | "delivery" => {
                    let key = (kind, fields.required("id")?);
                    let missing = || fields.fault(format!("there is no {} {}", key.0, key.1));
                    stops.push(*self.stops.get(&key).ok_or_else(missing)?);
                }
                "start" | "break" | "end" => _ = fields.optional::<u64>("id")?,
                _ => return Err(fields.fault(format!("unknown type {kind:?}"))),
            }
            fields.finish("step", &mut self.unused)?;
        }
        Ok(stops)
    }

    fn finish(self, speed_kmh: Option<f64>) -> Parsed<Input> {
        let Self { mut input, places, unused, .. } = self;
        if input.vehicles.is_empty() {
            return Err("expected at least one vehicle in `vehicles`".into());
        } else if let Some(id) = repeated(input.vehicles.iter().map(|vehicle| &vehicle.own)) {
            return Err(format!("vehicle {id}: another vehicle has this id"));
        }
        let (day, warnings, [slowest, fastest]) = (&mut input.day, &mut input.warnings, SPEEDS_KMH);
        warnings.extend(unused.warnings());
        match speed_kmh {
            None if places.has_matrices => {}
            Some(_) if places.has_matrices => {
                warnings.push("the speed is ignored, since there are matrices".into())
            }
            Some(speed) if (slowest..=fastest).contains(&speed) => {
                places.add_straight_lines(day, speed);
                warnings.push(format!(
                    "times and distances are estimates, by straight lines at {speed} km/h"
                ));
            }
            Some(speed) => {
                return Err(format!(
                    "expected a speed of {slowest} to {fastest} km/h, found {speed}"
                ));
            }
            None => {
                return Err(
                    "there are no `matrices`, and lehr contacts no routing server. Add them, or \
                            estimate by straight lines with --speed KMH"
                        .into(),
                );
            }
        }
        let unlimited = day.vehicles.iter().find(|vehicle| vehicle.capacity.is_empty());
        if let Some(vehicle) = unlimited.filter(|_| day.dimensions() > 0) {
            warnings.push(format!("{} has no `capacity`, so it can carry anything", vehicle.name));
        }
        Ok(input)
    }
}

/// It also names the fields after the id.
fn read_label(fields: &mut Fields, kind: &str) -> Parsed<Label> {
    let id = fields.required("id")?;
    fields.name = format!("{kind} {id}");
    Ok(Label { id, description: fields.optional("description")?, ..Label::default() })
}

fn read_windows(fields: &mut Fields) -> Parsed<Vec<Window>> {
    match fields.optional::<Vec<Window>>("time_windows")? {
        Some(windows) if windows.is_empty() => {
            Err(fields.fault("time_windows: expected at least one; leave the key out for any time"))
        }
        windows => Ok(windows.unwrap_or_default()),
    }
}

fn repeated<'a>(labels: impl Iterator<Item = &'a Label>) -> Option<u64> {
    let mut ids = Vec::from_iter(labels.map(|label| label.id));
    ids.sort_unstable();
    ids.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
}
