//! The places of a day: rows of the given matrices, or else coordinates joined by straight lines.

use super::fields::{Fields, Parsed};
use crate::models::routing::{Matrix, Routing};
use std::collections::BTreeMap;
use std::sync::Arc;

const EARTH_RADIUS_METRES: f64 = 6_371_000.0;

/// A place as the input gives it.
#[derive(Clone, Copy, Default)]
pub struct Location {
    pub coordinates: Option<[f64; 2]>,
    pub index: Option<usize>,
}

pub struct Places {
    pub has_matrices: bool,
    /// Otherwise the distinct coordinates, as points on a sphere of radius 1,
    points: Vec<[f64; 3]>,
    /// and the number of each, by its bits.
    numbers: BTreeMap<[u64; 2], usize>,
}

impl Places {
    pub fn new(has_matrices: bool) -> Self {
        Self { has_matrices, points: Vec::new(), numbers: BTreeMap::new() }
    }

    /// Takes the keys for the coordinates and for the index. There is no place if both are absent.
    pub fn read(
        &mut self,
        fields: &mut Fields,
        keys: [&'static str; 2],
    ) -> Parsed<(Option<usize>, Location)> {
        let location =
            Location { coordinates: fields.optional(keys[0])?, index: fields.optional(keys[1])? };
        let [coordinates_key, index_key] = keys;
        let place = match (location.coordinates, location.index) {
            (None, None) => None,
            (_, Some(index)) if self.has_matrices => Some(index),
            (Some(coordinates), _) if !self.has_matrices => Some(
                self.number_of(coordinates)
                    .map_err(|cause| fields.fault(format!("{coordinates_key}: {cause}")))?,
            ),
            (_, None) => {
                return Err(
                    fields.fault(format!("expected `{index_key}`, since there are matrices"))
                );
            }
            (_, Some(_)) => {
                return Err(
                    fields.fault(format!("`{index_key}` needs `matrices`, and there are none"))
                );
            }
        };
        Ok((place, location))
    }

    fn number_of(&mut self, coordinates: [f64; 2]) -> Parsed<usize> {
        if coordinates[0].abs() > 180.0 || coordinates[1].abs() > 90.0 {
            return Err(format!(
                "expected [longitude, latitude] in degrees, found {coordinates:?}"
            ));
        }
        let number =
            *self.numbers.entry(coordinates.map(f64::to_bits)).or_insert(self.points.len());
        if number == self.points.len() {
            let [longitude, latitude] = coordinates.map(f64::to_radians);
            self.points.push([
                latitude.cos() * longitude.cos(),
                latitude.cos() * longitude.sin(),
                latitude.sin(),
            ]);
        }
        Ok(number)
    }

    /// Adds a profile that goes by great circles.
    pub fn add_straight_lines(self, day: &mut Routing, speed_kmh: f64) {
        let points = Arc::new(self.points);
        let matrix = |per_metre: f64| {
            let points = points.clone();
            Matrix::from_fn(points.len(), move |from, to| {
                let [x, y, z] = [0, 1, 2].map(|axis| points[from][axis] - points[to][axis]);
                let half_chord = (x * x + y * y + z * z).sqrt().min(2.0) / 2.0;
                (2.0 * EARTH_RADIUS_METRES * half_chord.asin() * per_metre + 0.5) as u32
            })
        };
        day.add_profile(matrix(3.6 / speed_kmh)).distances = Some(matrix(1.0));
    }
}
