//! The input: `clients vans capacity`, and then `x y demand` for each client. The depot is at 0 0.

use lehr::problem::{Reader, Result};

const LARGEST: i64 = 1_000_000;
pub const DEPOT: Point = [0, 0];

pub type Point = [i64; 2];

pub struct Client {
    pub point: Point,
    pub demand: i64,
}

pub struct Case {
    pub clients: Vec<Client>,
    pub vans: usize,
    pub capacity: i64,
}

/// Along a grid of streets.
pub fn distance(from: Point, to: Point) -> i64 {
    (from[0] - to[0]).abs() + (from[1] - to[1]).abs()
}

impl Case {
    pub fn read(input: &mut Reader) -> Result<Self> {
        let count = input.int("the number of clients", 1..=1_000_000)?;
        let vans = input.int("the number of vans", 1..=1_000_000)?;
        let capacity = input.int("the capacity", 0..=LARGEST * LARGEST)?;
        let mut clients = Vec::new();
        for _ in 0..count {
            let mut coordinate = || input.int("a coordinate", -LARGEST..=LARGEST);
            let point = [coordinate()?, coordinate()?];
            let demand = input.int("a demand", 0..=capacity)?;
            clients.push(Client { point, demand });
        }
        Ok(Self {
            clients,
            vans,
            capacity,
        })
    }

    /// For each van, a count and then its clients, from 1.
    pub fn read_routes(&self, answer: &mut Reader) -> Result<Vec<Vec<usize>>> {
        let mut routes = vec![Vec::new(); self.vans];
        for route in &mut routes {
            for _ in 0..answer.int("a count", 0..=self.clients.len())? {
                route.push(answer.int("a client", 1..=self.clients.len())? - 1);
            }
        }
        Ok(routes)
    }
}
