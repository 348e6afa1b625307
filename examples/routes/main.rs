//! Vehicle routing with capacities, and with or without time windows.
//!
//!     cargo run --release --example routes -- --time-ms 3800 < case.vrp
//!
//! The input has VRPLIB's format. The output has a line `Route #k: clients` for each vehicle in use.

#[path = "../driver/mod.rs"]
mod driver;
mod vrplib;

use driver::Failure;
use lehr::Search;
use lehr::models::sequences::{Outcome, Rules, Sequences};
use lehr::problem::Reader;
use vrplib::{Case, Node};

/// Some stops in a row. Started between `earliest` and `latest`, they take `duration`.
#[derive(Clone, Copy, PartialEq)]
pub struct Trip {
    first: u32,
    last: u32,
    load: i32,
    distance: i32,
    duration: i32,
    earliest: i32,
    latest: i32,
}

impl Case {
    fn stop(&self, node: usize) -> Trip {
        let Node { demand: load, service: duration, window: [earliest, latest], .. } =
            self.nodes[node];
        Trip {
            first: node as u32,
            last: node as u32,
            load,
            distance: 0,
            duration,
            earliest,
            latest,
        }
    }

    #[inline]
    fn distance(&self, from: u32, to: u32) -> i32 {
        let ([x, y], [u, v]) = (self.nodes[from as usize].point, self.nodes[to as usize].point);
        let straight = ((x - u) * (x - u) + (y - v) * (y - v)).sqrt();
        (if self.has_windows { 10.0 * straight } else { straight + 0.5 }) as i32
    }
}

impl Rules for Case {
    type State = Trip;
    type Cost = i32;

    fn start(&self, _vehicle: usize) -> Trip {
        self.stop(0)
    }

    #[inline(always)]
    fn append(&self, trip: &Trip, client: usize) -> Option<Trip> {
        self.join(trip, &self.stop(client + 1))
    }

    #[inline(always)]
    fn cost(&self, trip: &Trip) -> Option<i32> {
        Some(self.join(trip, &self.stop(0))?.distance)
    }

    #[inline(always)]
    fn segment(&self, _vehicle: usize, client: usize) -> Option<Trip> {
        Some(self.stop(client + 1))
    }

    #[inline(always)]
    fn join(&self, front: &Trip, back: &Trip) -> Option<Trip> {
        let load = Some(front.load + back.load).filter(|&load| load <= self.capacity)?;
        let leg = self.distance(front.last, back.first);
        let distance = front.distance.checked_add(back.distance)?.checked_add(leg)?;
        let trip = Trip { last: back.last, load, distance, ..*front };
        if !self.has_windows {
            return Some(trip);
        }
        let shift = front.duration + leg;
        let wait = (back.earliest - shift - front.latest).max(0);
        (front.earliest + shift <= back.latest).then_some(Trip {
            duration: shift + wait + back.duration,
            earliest: (back.earliest - shift).max(front.earliest) - wait,
            latest: (back.latest - shift).min(front.latest),
            ..trip
        })
    }
}

pub(crate) fn solve(input: &mut Reader, search: &mut Search) -> Result<String, Failure> {
    let case = vrplib::read(input)?;
    let model = Sequences::new(&case, case.nodes.len() - 1, case.vehicles);
    let plan = match model.solve(search)? {
        Outcome::Complete(plan) => plan,
        Outcome::Incomplete(plan) => {
            let clients = driver::line(plan.unplaced.iter().map(|client| client + 1));
            return Err(format!("no route was found for the clients {}", clients.trim()).into());
        }
    };

    eprintln!("cost {}", if case.has_windows { plan.cost / 10.0 } else { plan.cost });
    let routes = plan.sequences.iter().filter(|route| !route.is_empty()).zip(1..);
    let line = |(route, number): (&Vec<usize>, u32)| {
        format!("Route #{number}: {}", driver::line(route.iter().map(|client| client + 1)))
    };
    Ok(routes.map(line).collect())
}

fn main() -> std::process::ExitCode {
    driver::run(solve)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILE: &str = "NAME : t\nTYPE : VRPTW\nDIMENSION : 4\nVEHICLES : 2\nCAPACITY : 10\n\
        SERVICE_TIME : 5\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 10 0\n3 20 0\n4 0 10\n\
        DEMAND_SECTION\n1 0\n2 4\n3 4\n4 4\nTIME_WINDOW_SECTION\n1 0 99\n2 30 40\n3 0 24\n4 0 99\n\
        DEPOT_SECTION\n1\n-1\nEOF\n";

    fn edited(old: &str, new: &str) -> Result<String, Failure> {
        let mut search = Search::new(lehr::Budget::iterations(3000), 1);
        solve(&mut Reader::new("t", FILE.replace(old, new).as_bytes()), &mut search)
    }

    #[test]
    fn every_spelling_gives_routes_that_keep_the_windows_and_the_capacity() {
        for (old, new) in
            [(" : ", ":"), (" : ", " : \t"), ("\n", "\t\r\n"), (" ", "\t"), ("-1\nEOF\n", "")]
        {
            let answer = edited(old, new).unwrap();
            let mut routes = Vec::from_iter(answer.lines().map(|line| &line["Route #1: ".len()..]));
            routes.sort();
            assert_eq!(routes, ["2 1", "3"], "{new:?}");
        }
    }

    #[test]
    fn the_rest_is_refused_by_name() {
        for (old, new, words) in [
            ("EOF", "BACKHAUL_SECTION\n2\n-1", "line 26: BACKHAUL_SECTION is not supported"),
            ("EUC_2D", "EXPLICIT", "line 7: \"EDGE_WEIGHT_TYPE : EXPLICIT\" is not supported"),
            ("NAME : t", "DISTANCE : 50", "line 1: \"DISTANCE : 50\" is not supported"),
            ("1\n-1", "1\n2\n-1", "only one depot"),
            ("3 20 0", "2 20 0", "line 11: expected each node once"),
            ("30 40", "40 30", "line 20: expected a window"),
            ("CAPACITY : 10\n", "", "expected a CAPACITY"),
            ("VEHICLES : 2", "VEHICLES : 1", "no route was found for the clients"),
        ] {
            let error = edited(old, new).unwrap_err().to_string();
            assert!(error.contains(words), "{error}");
        }
    }
}
