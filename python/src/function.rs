//! A user's function of some whole numbers, plain or compiled.

use crate::run::Run;
use crate::table::{Array, cells_of};
use pyo3::prelude::*;

/// It takes the numbers and the function's data, each with its length. It returns NaN for an exception.
type Compiled = unsafe extern "C" fn(*const i64, isize, *const i64, isize) -> f64;

#[pyclass(frozen)]
pub struct Function {
    run: Py<Run>,
    /// It takes a list. It also keeps any compiled code alive, and gives that code's exceptions.
    plain: Py<PyAny>,
    compiled: Option<Compiled>,
    data: Vec<i64>,
}

#[pymethods]
impl Function {
    #[new]
    fn new(run: Py<Run>, plain: Py<PyAny>, address: usize, data: Array<i64>) -> PyResult<Self> {
        // SAFETY: The package passes 0, or the address of a numba `cfunc` of this signature.
        let compiled = unsafe { std::mem::transmute::<usize, Option<Compiled>>(address) };
        Ok(Self { run, plain, compiled, data: cells_of(&data)? })
    }
}

impl Function {
    /// After an exception it gives 0, while the search ends.
    #[inline]
    pub fn call(&self, numbers: &[i64]) -> f64 {
        let value = self.compiled.map_or(f64::NAN, |compiled| {
            let (count, data) = (numbers.len() as isize, &self.data);
            // SAFETY: The code gets both as read-only arrays of these lengths, and checks its indices.
            unsafe { compiled(numbers.as_ptr(), count, data.as_ptr(), data.len() as isize) }
        });
        if value.is_nan() { self.call_plain(numbers) } else { value }
    }

    /// [`call`](Self::call) with options, of which `UNASSIGNED` becomes −1.
    #[inline]
    pub fn call_with_options(&self, options: &[usize]) -> f64 {
        if size_of::<usize>() != size_of::<i64>() {
            return self
                .call(&Vec::from_iter(options.iter().map(|&option| option as isize as i64)));
        }
        // SAFETY: The two types have the same size and alignment, and any bits are valid in both.
        self.call(unsafe { std::slice::from_raw_parts(options.as_ptr().cast(), options.len()) })
    }

    #[cold]
    fn call_plain(&self, numbers: &[i64]) -> f64 {
        self.run.get().call(|py| self.plain.call1(py, (numbers,))?.extract(py)).unwrap_or(0.0)
    }
}
