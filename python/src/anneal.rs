//! The annealer on a state of Python's.

use crate::report::Report;
use crate::run::Run;
use lehr::{Model, Schedule, Step};
use pyo3::prelude::*;
use std::convert::Infallible;

/// Functions of a state, which check what the user's methods return.
#[derive(FromPyObject)]
pub struct Methods {
    cost: Py<PyAny>,
    propose: Py<PyAny>,
    apply: Py<PyAny>,
    copy: Py<PyAny>,
}

struct State<'a> {
    object: Py<PyAny>,
    methods: &'a Methods,
    run: &'a Run,
}

impl Clone for State<'_> {
    fn clone(&self) -> Self {
        let copy = self.run.call(|py| self.methods.copy.call1(py, (&self.object,)));
        Self { object: copy.unwrap_or_else(|| Python::attach(|py| py.None())), ..*self }
    }
}

impl Model for State<'_> {
    type Cost = f64;
    type Move = Py<PyAny>;

    fn cost(&self) -> f64 {
        self.run.call(|py| self.methods.cost.call1(py, (&self.object,))?.extract(py)).unwrap_or(0.0)
    }

    fn propose(&mut self, _step: &mut Step) -> Option<(Py<PyAny>, f64)> {
        self.run.call(|py| self.methods.propose.call1(py, (&self.object,))?.extract(py))?
    }

    fn apply(&mut self, change: Py<PyAny>) {
        self.run.call(|py| self.methods.apply.call1(py, (&self.object, change)).map(drop));
    }
}

/// Returns the best state.
#[pyfunction]
pub fn anneal(
    py: Python,
    run: &Run,
    object: Py<PyAny>,
    methods: Methods,
    temperatures: Option<(f64, f64)>,
) -> PyResult<(Py<PyAny>, Report)> {
    let schedule =
        temperatures.map_or(Schedule::default(), |(start, end)| Schedule::between(start, end));
    let state = State { object, methods: &methods, run };
    let tell = |state: &State, cost| run.tell(cost, |_| Ok(state.clone().object));
    run.search(py, |search| {
        // Each move needs the GIL, so it is kept between them. Python still switches threads.
        let start = std::time::Instant::now();
        let outcome = Python::attach(|_| match run.is_watched {
            true => search.anneal_with_updates(state, &schedule, tell),
            false => search.anneal(state, &schedule),
        });
        let (moves, used) = (search.stats().iter().map(|it| it.tries).sum(), outcome.temperatures);
        let report = Report {
            status: "valid",
            cost: outcome.cost,
            bound: None,
            costs: [].into(),
            broken: Vec::new(),
            phases: vec![(
                "anneal",
                start.elapsed().as_secs_f64(),
                moves,
                used.map(|it| (it.start, it.end)),
            )],
            warnings: Vec::from_iter(
                search.drift().map(|drift| format!("{drift}; check what `propose` returns")),
            ),
        };
        Ok::<_, Infallible>((outcome.best.object, report))
    })
}
