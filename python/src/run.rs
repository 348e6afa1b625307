//! One solve, as Python's threads and the search's threads share it.

use lehr::{Budget, Search};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

pyo3::create_exception!(
    _core,
    ModelError,
    PyValueError,
    "A fault in a model, which names its parts by their numbers."
);

#[pyclass(frozen)]
pub struct Run {
    budget: Budget,
    iterations: u64,
    seed: u64,
    threads: usize,
    /// Whether the cost of each better answer is wanted.
    pub is_watched: bool,
    on_better: Option<Py<PyAny>>,
    best_cost: Mutex<Option<f64>>,
    /// The first exception of the user's code. It is taken out at the end, since its traceback
    /// refers to this.
    error: OnceLock<Mutex<Option<PyErr>>>,
}

#[pymethods]
impl Run {
    /// The time counts from here.
    #[new]
    fn new(
        seconds: Option<f64>,
        iterations: u64,
        seed: u64,
        threads: usize,
        is_watched: bool,
        on_better: Option<Py<PyAny>>,
    ) -> Self {
        let time =
            |seconds| Budget::time(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        let budget = seconds.map_or(Budget::iterations(iterations), time);
        Self {
            budget,
            iterations,
            seed,
            threads,
            is_watched,
            on_better,
            best_cost: Mutex::new(None),
            error: OnceLock::new(),
        }
    }

    pub fn stop(&self) {
        self.budget.stop_handle().stop();
    }

    fn best_cost(&self) -> Option<f64> {
        *self.best_cost.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Run {
    /// Runs `solve` within the limits. An exception of the user's code comes before its result.
    pub fn search<T, E: ToString>(
        &self,
        py: Python,
        solve: impl FnOnce(&mut Search) -> Result<T, E> + Send,
    ) -> PyResult<T>
    where
        Result<T, E>: Send,
    {
        let result = py.detach(|| {
            let mut search = Search::new(self.budget.clone(), self.seed).with_threads(self.threads);
            search.with_moves(self.iterations, solve)
        });
        match self.error.get().and_then(|error| error.lock().ok()?.take()) {
            Some(error) => Err(error),
            None => result.map_err(value_error),
        }
    }

    /// Calls the user's code. Its first exception ends the search, and nothing is called after that.
    pub fn call<T>(&self, code: impl FnOnce(Python) -> PyResult<T>) -> Option<T> {
        self.error.get().is_none().then_some(())?;
        let note = |error| {
            self.error.get_or_init(|| Mutex::new(Some(error)));
            self.stop();
        };
        Python::attach(|py| code(py).map_err(note).ok())
    }

    /// Notes a better answer, and passes it to any `on_better`, which says whether to stop.
    pub fn tell(&self, cost: f64, answer: impl FnOnce(Python) -> PyResult<Py<PyAny>>) {
        *self.best_cost.lock().unwrap_or_else(PoisonError::into_inner) = Some(cost);
        if let Some(on_better) = &self.on_better {
            let stops = self.call(|py| on_better.call1(py, (answer(py)?, cost))?.extract(py));
            if stops == Some(true) {
                self.stop();
            }
        }
    }
}

pub fn value_error(error: impl ToString) -> PyErr {
    ModelError::new_err(error.to_string())
}
