//! The input: `side turns`, and then the points of each cell of a square grid, row by row.

use lehr::problem::{Reader, Result};

/// The letters of an answer: up, down, left and right.
pub const DIRECTIONS: [&str; 4] = ["U", "D", "L", "R"];

pub struct Case {
    pub side: usize,
    pub turns: usize,
    pub points: Vec<i64>,
}

impl Case {
    pub fn read(input: &mut Reader) -> Result<Self> {
        let side = input.int("the side", 2..=1000)?;
        let turns = input.int("the number of turns", 0..=100_000)?;
        let points = (0..side * side).map(|_| input.int("a cell's points", 0..=1_000_000_000));
        let points = points.collect::<Result<_>>()?;
        Ok(Self {
            side,
            turns,
            points,
        })
    }

    /// The cell that lies in that direction, if it is on the grid.
    pub fn neighbour(&self, cell: usize, direction: usize) -> Option<usize> {
        let (row, column) = (cell / self.side, cell % self.side);
        match direction {
            0 => (row > 0).then(|| cell - self.side),
            1 => (row + 1 < self.side).then(|| cell + self.side),
            2 => (column > 0).then(|| cell - 1),
            _ => (column + 1 < self.side).then(|| cell + 1),
        }
    }

    /// A direction for each turn of a walk that starts in the first cell.
    pub fn read_walk(&self, answer: &mut Reader) -> Result<Vec<usize>> {
        let (mut walk, mut cell) = (Vec::new(), 0);
        for _ in 0..self.turns {
            let word = answer.word("a direction")?;
            let direction = DIRECTIONS.iter().position(|&known| known == word);
            let direction = direction.ok_or_else(|| answer.malformed("expected U, D, L or R"))?;
            cell = self
                .neighbour(cell, direction)
                .ok_or_else(|| answer.broken_rule("the walk leaves the grid"))?;
            walk.push(direction);
        }
        Ok(walk)
    }
}
