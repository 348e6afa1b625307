//! The JSON of [VROOM](https://github.com/VROOM-Project/vroom), in its solving mode.
//!
//! ```
//! use lehr::models::routing::vroom::Input;
//! use lehr::{Budget, Search};
//!
//! let text = r#"{
//!     "vehicles": [{"id": 7, "start_index": 0}],
//!     "jobs": [{"id": 31, "location_index": 1}],
//!     "matrices": {"car": {"durations": [[0, 90], [80, 0]]}}
//! }"#;
//! let input = Input::read(text.as_bytes(), None)?;
//! let plan = input.day().solve(&mut Search::new(Budget::iterations(100), 1))?;
//! assert!(input.write(&plan).contains(r#""vehicle":7,"cost":90"#));
//! # Ok::<(), lehr::models::ModelError>(())
//! ```

mod fields;
mod json;
mod places;
mod read;
mod write;

use super::{Plan, Profile, Routing, Stop};
use crate::models::ModelError;
use places::Location;

/// A day that was read from JSON, with the ids and the descriptions that its plan repeats.
pub struct Input {
    day: Routing,
    warnings: Vec<String>,
    /// By item.
    tasks: Vec<Label>,
    vehicles: Vec<VehicleLabel>,
}

#[derive(Default)]
struct Label {
    id: u64,
    description: Option<String>,
    location: Location,
}

struct VehicleLabel {
    own: Label,
    /// Its start and its end.
    ends: [Location; 2],
    breaks: Vec<Label>,
}

impl Input {
    /// Reads and checks a day. The error names the line, or else the task or the vehicle.
    ///
    /// A day without matrices needs a speed. Its places are then joined by straight lines.
    pub fn read(source: impl std::io::Read, speed_kmh: Option<f64>) -> Result<Self, ModelError> {
        Self::read_with(source, speed_kmh, Vec::new())
    }

    /// [`read`](Self::read), with matrices that are in memory already. A vehicle's `profile` may be
    /// the name of any of `profiles`.
    pub fn read_with(
        source: impl std::io::Read,
        speed_kmh: Option<f64>,
        profiles: Vec<Profile>,
    ) -> Result<Self, ModelError> {
        let tree = json::parse(source).map_err(ModelError)?;
        let input = read::read(tree, speed_kmh, profiles).map_err(ModelError)?;
        input.day.validate()?;
        Ok(input)
    }

    /// Its tasks and vehicles are numbered in the order of the input, and named after their ids.
    pub fn day(&self) -> &Routing {
        &self.day
    }

    /// What was ignored or estimated.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The longitude and the latitude of a vehicle's stop, if the input has them.
    ///
    /// # Panics
    /// If the day has no such vehicle or break.
    pub fn coordinates(&self, vehicle: usize, stop: Stop) -> Option<[f64; 2]> {
        self.label_of(vehicle, stop).1.coordinates
    }

    /// A plan for this day, as one line of JSON.
    ///
    /// # Panics
    /// It may, if the plan is for another day.
    pub fn write(&self, plan: &Plan) -> String {
        serde_json::to_string(&self.output(plan)).expect("plain data with text for keys") + "\n"
    }

    fn label_of(&self, vehicle: usize, stop: Stop) -> (Option<&Label>, Location) {
        let (vehicle, task) =
            (&self.vehicles[vehicle], self.day.item_of(stop).map(|item| &self.tasks[item]));
        match stop {
            Stop::Start => (None, vehicle.ends[0]),
            Stop::End => (None, vehicle.ends[1]),
            Stop::Break(number) => (Some(&vehicle.breaks[number]), Location::default()),
            _ => (task, task.map_or(Location::default(), |task| task.location)),
        }
    }
}
