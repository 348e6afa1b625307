//! What the user states.

use super::matrix::Matrix;
use super::plan::Stop;
use crate::models::lists::pushed;
use std::collections::BTreeMap;

/// The first and the last second at which something may begin.
pub type Window = [i64; 2];

/// A day of work: tasks, the vehicles that can do them, and the roads between them.
///
/// Times are in seconds and distances in metres. Places are the rows of the matrices. Each `add_`
/// method returns the new entry, whose other fields can then be set. The [module](super) has a
/// whole program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Routing {
    /// The roads, for each way to travel.
    pub profiles: Vec<Profile>,
    /// The fleet. Any vehicle may stay unused.
    pub vehicles: Vec<Vehicle>,
    /// The tasks that stand alone.
    pub jobs: Vec<Job>,
    /// The tasks that come in pairs.
    pub shipments: Vec<Shipment>,
}

/// The roads for one way to travel, such as by van or by bicycle.
///
/// A way cannot be driven if any of the matrices has [`Matrix::NO_ROAD`] for it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile {
    /// For messages.
    pub name: String,
    /// Driving times.
    pub durations: Matrix,
    /// They are needed for [`Costs::per_km`] and [`Vehicle::max_distance`].
    pub distances: Option<Matrix>,
    /// The costs of driving. They take the place of [`Costs::per_hour`] and [`Costs::per_km`].
    pub costs: Option<Matrix>,
}

/// Some work at one place.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Task {
    /// For messages.
    pub name: String,
    /// A row of the matrices.
    pub place: usize,
    /// The work, with any set-up, must begin in one of these. With none, it may begin at any time.
    pub windows: Vec<Window>,
    /// Time before the service, unless the vehicle is at this place already.
    pub setup: i64,
    /// The time that the work itself takes.
    pub service: i64,
    /// Other set-up times for some [types of vehicle](Vehicle::type_name).
    pub setup_by_type: BTreeMap<String, i64>,
    /// Other service times for some types of vehicle.
    pub service_by_type: BTreeMap<String, i64>,
}

/// A task that stands alone.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Job {
    /// Where, when and for how long.
    pub task: Task,
    /// What the vehicle carries to it from the start of its route, in each dimension.
    pub delivery: Vec<i64>,
    /// What the vehicle carries from it to the end of its route.
    pub pickup: Vec<i64>,
    /// Its vehicle must have all of these.
    pub skills: Vec<u64>,
    /// From 0 to 100. If not all tasks fit, the least sum of priorities is left out.
    pub priority: u8,
}

/// Goods that one vehicle takes from one place to another.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Shipment {
    /// Where the goods are loaded.
    pub pickup: Task,
    /// Where they are unloaded.
    pub delivery: Task,
    /// The goods, in each dimension.
    pub amount: Vec<i64>,
    /// Its vehicle must have all of these.
    pub skills: Vec<u64>,
    /// From 0 to 100. It counts for each of the two tasks.
    pub priority: u8,
}

/// A vehicle with its driver, for one route.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vehicle {
    /// For messages.
    pub name: String,
    /// The number of its profile. The default is 0.
    pub profile: usize,
    /// With none, the route begins at its first task.
    pub start: Option<usize>,
    /// With none, the route ends at its last task.
    pub end: Option<usize>,
    /// The whole route lies within these.
    pub hours: Option<Window>,
    /// It takes all of them, in this order, if it is used.
    pub breaks: Vec<Break>,
    /// Its greatest load in each dimension. If this is empty, it can carry anything.
    pub capacity: Vec<i64>,
    /// What it can do.
    pub skills: Vec<u64>,
    /// The key for a task's times by type.
    pub type_name: String,
    /// Each duration is divided by this, and rounded to a second. The default is 1.
    pub speed_factor: f64,
    /// A shipment counts as two.
    pub max_tasks: Option<usize>,
    /// The most time that it may drive.
    pub max_travel_time: Option<i64>,
    /// The furthest that it may drive.
    pub max_distance: Option<i64>,
    /// What it costs.
    pub costs: Costs,
    /// Its tasks in a present plan, from which the search starts. Other stops are passed over.
    ///
    /// Tasks that break a rule are placed anew. If none does, the answer is at least as good.
    pub present_route: Vec<Stop>,
}

/// A rest, which may interrupt a drive but not a task.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Break {
    /// It must begin in one of these. With none, it may begin at any time.
    pub windows: Vec<Window>,
    /// How long it takes.
    pub duration: i64,
    /// The greatest load during it, in each dimension. If this is empty, any load will do.
    pub max_load: Vec<i64>,
}

/// The rates of a vehicle. By default, a route costs its seconds of driving.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Costs {
    /// For being used at all.
    pub fixed: f64,
    /// For an hour of driving. The default is 3600.
    pub per_hour: f64,
    /// For an hour of set-up and service.
    pub per_task_hour: f64,
    /// For 1000 metres.
    pub per_km: f64,
}

impl Default for Costs {
    fn default() -> Self {
        Self { fixed: 0.0, per_hour: 3600.0, per_task_hour: 0.0, per_km: 0.0 }
    }
}

impl Routing {
    /// A day with one profile, and as yet no vehicle and no task.
    pub fn new(durations: Matrix) -> Self {
        let mut day = Self::default();
        day.add_profile(durations);
        day
    }

    /// Adds a way to travel. Profiles are numbered from 0.
    pub fn add_profile(&mut self, durations: Matrix) -> &mut Profile {
        let name = format!("profile {}", self.profiles.len());
        pushed(&mut self.profiles, Profile { name, durations, distances: None, costs: None })
    }

    /// Adds a vehicle with no limits. Vehicles are numbered from 0.
    pub fn add_vehicle(&mut self, start: Option<usize>, end: Option<usize>) -> &mut Vehicle {
        let vehicle = Vehicle {
            name: format!("vehicle {}", self.vehicles.len()),
            profile: 0,
            start,
            end,
            hours: None,
            breaks: Vec::new(),
            capacity: Vec::new(),
            skills: Vec::new(),
            type_name: String::new(),
            speed_factor: 1.0,
            max_tasks: None,
            max_travel_time: None,
            max_distance: None,
            costs: Costs::default(),
            present_route: Vec::new(),
        };
        pushed(&mut self.vehicles, vehicle)
    }

    /// Adds a job that takes no time and no room. Jobs are numbered from 0.
    pub fn add_job(&mut self, place: usize) -> &mut Job {
        let task = Task { name: format!("job {}", self.jobs.len()), place, ..Task::default() };
        pushed(&mut self.jobs, Job { task, ..Job::default() })
    }

    /// Adds a shipment that takes no time and no room. Shipments are numbered from 0.
    pub fn add_shipment(&mut self, from: usize, to: usize) -> &mut Shipment {
        let [pickup, delivery] = [("pickup", from), ("delivery", to)].map(|(kind, place)| Task {
            name: format!("{kind} {}", self.shipments.len()),
            place,
            ..Task::default()
        });
        pushed(&mut self.shipments, Shipment { pickup, delivery, ..Shipment::default() })
    }
}

impl Vehicle {
    /// Adds a break after any others.
    pub fn add_break(&mut self, duration: i64) -> &mut Break {
        pushed(&mut self.breaks, Break { duration, ..Break::default() })
    }
}
