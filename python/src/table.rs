//! Copies of numpy's arrays, which the search can read without the GIL.

use numpy::{Element, PyReadonlyArray2};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

pub type Array<'py, T> = PyReadonlyArray2<'py, T>;

/// As in numpy, an axis of length 1 holds for every index.
pub struct Table<T> {
    cells: Vec<T>,
    strides: [usize; 2],
}

impl<T: Element + Copy> Table<T> {
    pub fn new(array: &Array<T>) -> PyResult<Self> {
        let (rows, columns) = array.as_array().dim();
        let strides = [if rows == 1 { 0 } else { columns }, usize::from(columns != 1)];
        Ok(Self { cells: cells_of(array)?, strides })
    }

    #[inline]
    pub fn at(&self, row: usize, column: usize) -> T {
        self.cells[row * self.strides[0] + column * self.strides[1]]
    }

    /// The cells of a single column, by row.
    pub fn by_row(array: &Array<T>) -> PyResult<impl Fn(usize) -> T + use<T>> {
        Self::new(array).map(|table| move |row| table.at(row, 0))
    }
}

/// One row after another.
pub fn cells_of<T: Element + Copy>(array: &Array<T>) -> PyResult<Vec<T>> {
    let (view, mut cells) = (array.as_array(), Vec::new());
    cells
        .try_reserve_exact(view.len())
        .map_err(|error| PyMemoryError::new_err(error.to_string()))?;
    match view.as_slice() {
        Some(slice) => cells.extend_from_slice(slice),
        None => cells.extend(view.iter().copied()),
    }
    Ok(cells)
}

/// Numbers of items or options. Python's −1 becomes `UNASSIGNED`.
pub fn numbers_of(array: &Array<i64>) -> Vec<usize> {
    array.as_array().iter().map(|&number| number as usize).collect()
}

/// Such numbers, with a list for each row.
pub fn rows_of(array: &Array<i64>) -> Vec<Vec<usize>> {
    array
        .as_array()
        .outer_iter()
        .map(|row| row.iter().map(|&number| number as usize).collect())
        .collect()
}
