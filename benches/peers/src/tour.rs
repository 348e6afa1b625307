//! The 2-opt move that every contestant makes.

use lehr::problem::{Reader, Result};
use std::sync::Arc;

const NEIGHBOURS: usize = 8;

/// The two positions after which the tour is cut.
pub type Cut = (usize, usize);

#[derive(Clone, Debug)]
pub struct Tour {
    pub distances: Arc<[i32]>,
    neighbours: Arc<[[u16; NEIGHBOURS]]>,
    pub order: Vec<u16>,
    position: Vec<u16>,
}

impl Tour {
    /// The cities of a TSPLIB file, in the file's order.
    pub fn read(input: &mut Reader) -> Result<Self> {
        while input.word("NODE_COORD_SECTION")? != "NODE_COORD_SECTION" {}
        let mut points = Vec::new();
        while !matches!(input.peek()?, b"" | b"EOF") {
            input.int("a city's number", 1..=10_000)?;
            points.push((input.float("x", -1e6..=1e6)?, input.float("y", -1e6..=1e6)?));
        }
        let distance = |a: (f64, f64), b: (f64, f64)| (a.0 - b.0).hypot(a.1 - b.1).round() as i32;
        let distances: Arc<[i32]> =
            points.iter().flat_map(|&a| points.iter().map(move |&b| distance(a, b))).collect();
        let order: Vec<u16> = (0..points.len() as u16).collect();
        let nearest = |(row, city): (&[i32], u16)| {
            let mut others: Vec<u16> =
                order.iter().copied().filter(|&other| other != city).collect();
            others.sort_by_key(|&other| row[usize::from(other)]);
            std::array::from_fn(|rank| others[rank % others.len()])
        };
        let neighbours = distances.chunks(points.len()).zip(0..).map(nearest).collect();
        Ok(Self { distances, neighbours, position: order.clone(), order })
    }

    pub fn length(&self) -> i64 {
        (0..self.order.len())
            .map(|i| i64::from(self.distance(self.order[i], self.order[self.after(i)])))
            .sum()
    }

    /// The move that 64 random bits pick, which joins a city to a near one, and its delta.
    #[inline(always)]
    pub fn propose(&self, bits: u64) -> (Cut, i64) {
        let i = (((bits >> 32) * self.order.len() as u64) >> 32) as usize;
        let a = self.order[i];
        let c = self.neighbours[usize::from(a)][bits as usize % NEIGHBOURS];
        let j = usize::from(self.position[usize::from(c)]);
        let (b, d) = (self.order[self.after(i)], self.order[self.after(j)]);
        (
            (i, j),
            (self.distance(a, c) + self.distance(b, d) - self.distance(a, b) - self.distance(c, d))
                .into(),
        )
    }

    #[inline(never)]
    pub fn apply(&mut self, (i, j): Cut) {
        let len = self.order.len();
        let inside = (j + len - i) % len;
        let (mut low, mut high, count) =
            if 2 * inside <= len { (i, j, inside) } else { (j, i, len - inside) };
        for _ in 0..count / 2 {
            low = self.after(low);
            self.order.swap(low, high);
            self.position[usize::from(self.order[low])] = low as u16;
            self.position[usize::from(self.order[high])] = high as u16;
            high = high.checked_sub(1).unwrap_or(len - 1);
        }
    }

    #[inline(always)]
    fn after(&self, position: usize) -> usize {
        if position + 1 == self.order.len() { 0 } else { position + 1 }
    }

    #[inline(always)]
    fn distance(&self, a: u16, b: u16) -> i32 {
        self.distances[usize::from(a) * self.order.len() + usize::from(b)]
    }
}
