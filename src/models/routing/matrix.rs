//! A number for each way from one place to another.

use std::fmt;
use std::sync::Arc;

/// The place of a vehicle that has no start or no end.
pub const NOWHERE: u32 = u32::MAX;
/// A function of up to this many places is kept as a table, which is quicker to read.
const MOST_TABULATED: usize = 1200;

/// A duration, a distance or a cost from each place to each. It need not be symmetric.
///
/// ```
/// use lehr::models::routing::Matrix;
///
/// let one_way = Matrix::new(vec![0, 90, Matrix::NO_ROAD, 0]);
/// assert_eq!((one_way.get(0, 1), one_way.get(1, 0)), (Some(90), None));
///
/// let street = Matrix::from_fn(50, |from, to| 20 * from.abs_diff(to) as u32);
/// assert_eq!(street.get(7, 2), Some(100));
/// ```
#[derive(Clone)]
pub struct Matrix {
    places: usize,
    /// It is empty if there is a function.
    cells: Vec<u32>,
    function: Option<Arc<dyn Fn(usize, usize) -> u32 + Send + Sync>>,
    pub(super) may_lack_roads: bool,
}

impl Matrix {
    /// The cell for a way that cannot be driven.
    pub const NO_ROAD: u32 = u32::MAX;

    /// A square table, one row after another. A row has the ways from one place.
    pub fn new(cells: Vec<u32>) -> Self {
        let (places, may_lack_roads) = (cells.len().isqrt(), cells.contains(&Self::NO_ROAD));
        Self { places, cells, function: None, may_lack_roads }
    }

    /// A matrix whose cells are `cell(from, to)`. A large one takes no memory, since the search
    /// calls the function instead.
    pub fn from_fn(
        places: usize,
        cell: impl Fn(usize, usize) -> u32 + Send + Sync + 'static,
    ) -> Self {
        if places > MOST_TABULATED {
            return Self {
                places,
                cells: Vec::new(),
                function: Some(Arc::new(cell)),
                may_lack_roads: true,
            };
        }
        Self::new((0..places * places).map(|index| cell(index / places, index % places)).collect())
    }

    /// The number of its rows.
    pub fn places(&self) -> usize {
        self.places
    }

    /// A cell, unless there is no such road or no such place.
    pub fn get(&self, from: usize, to: usize) -> Option<u32> {
        let cell = (from.max(to) < self.places).then(|| self.cell(from as u32, to as u32));
        cell.filter(|&cell| cell != Self::NO_ROAD)
    }

    /// Each place is a row, or else [`NOWHERE`], to and from which the way is free.
    #[inline(always)]
    pub(super) fn cell(&self, from: u32, to: u32) -> u32 {
        let index = u64::from(from) * self.places as u64 + u64::from(to);
        match usize::try_from(index).ok().and_then(|index| self.cells.get(index)) {
            Some(&cell) => cell,
            None => self.cell_beyond_table(from, to),
        }
    }

    #[cold]
    fn cell_beyond_table(&self, from: u32, to: u32) -> u32 {
        let function = self.function.as_ref().filter(|_| from != NOWHERE && to != NOWHERE);
        function.map_or(0, |function| function(from as usize, to as usize))
    }

    pub(super) fn is_square(&self) -> bool {
        let has_index = self.places.max(self.cells.len()) < NOWHERE as usize;
        has_index && (self.function.is_some() || self.cells.len() == self.places * self.places)
    }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a matrix of {} places", self.places)
    }
}
