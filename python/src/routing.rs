//! The routing model. A day is VROOM's JSON, with its matrices apart as arrays.

use crate::report::Report;
use crate::run::{Run, value_error};
use crate::table::{Array, cells_of};
use lehr::models::routing::vroom::Input;
use lehr::models::routing::{Matrix, Plan, Routing};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use serde_json::value::RawValue;
use std::collections::BTreeMap;

/// A profile's name, its durations, its distances and its costs.
type Roads<T> = (String, T, Option<T>, Option<T>);
type Object<'a> = BTreeMap<String, &'a RawValue>;
type Split<'py> = (String, Vec<Roads<Bound<'py, PyArray2<u32>>>>, Vec<String>);

/// Checks a day. Returns its JSON without the matrices, those, and the warnings.
#[pyfunction]
pub fn split_day<'py>(py: Python<'py>, text: &[u8], speed: Option<f64>) -> PyResult<Split<'py>> {
    let input = py.detach(|| Input::read(text, speed)).map_err(value_error)?;
    let mut rest: Object = serde_json::from_slice(text).map_err(value_error)?;
    let keys_of = |matrices: &RawValue| {
        serde_json::from_str::<Object>(matrices.get()).ok().map(|it| Vec::from_iter(it.into_keys()))
    };
    let single =
        rest.remove("matrix").filter(|it| it.get() != "null").map(|_| vec!["car".to_owned()]);
    let names = single.or(rest.remove("matrices").and_then(keys_of)).unwrap_or_default();
    let array = |matrix: &Matrix| {
        let places = matrix.places();
        let row = |from| (0..places).map(move |to| matrix.get(from, to).unwrap_or(Matrix::NO_ROAD));
        PyArray1::from_iter(py, (0..places).flat_map(row)).reshape([places; 2])
    };
    // The profiles are numbered in the order of their names.
    let roads = names.into_iter().zip(&input.day().profiles).map(|(name, profile)| {
        let [distances, costs] =
            [&profile.distances, &profile.costs].map(|it| it.as_ref().map(array).transpose());
        Ok((name, array(&profile.durations)?, distances?, costs?))
    });
    Ok((
        serde_json::to_string(&rest).map_err(value_error)?,
        roads.collect::<PyResult<_>>()?,
        input.warnings().into(),
    ))
}

/// Returns the plan as VROOM's JSON.
#[pyfunction]
pub fn route(
    py: Python,
    run: &Run,
    text: &str,
    roads: Vec<Roads<Array<u32>>>,
    speed: Option<f64>,
) -> PyResult<(String, Report)> {
    let (mut day, matrix) =
        (Routing::default(), |array: Array<u32>| cells_of(&array).map(Matrix::new));
    for (name, durations, distances, costs) in roads {
        let profile = day.add_profile(matrix(durations)?);
        (profile.name, profile.distances, profile.costs) =
            (name, distances.map(matrix).transpose()?, costs.map(matrix).transpose()?);
    }
    run.search(py, |search| {
        let input = Input::read_with(text.as_bytes(), speed, day.profiles)?;
        let tell = |plan: &Plan| run.tell(plan.cost, |py| input.write(plan).into_py_any(py));
        let plan = if run.is_watched {
            input.day().solve_with_updates(search, tell)
        } else {
            input.day().solve(search)
        };
        plan.map(|plan| {
            let mut report = Report::of(&plan);
            report.warnings.extend_from_slice(input.warnings());
            (input.write(&plan), report)
        })
    })
}
