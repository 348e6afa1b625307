//! Pickup and delivery, where a request may be declined at the loss of its fee.
//!
//!     cargo run --release --example deliveries -- --time-ms 3800 < case.txt
//!
//! The input is `requests vans`. Each van has `x y capacity range hire`: its garage, the most that
//! it carries and drives, and the cost of using it. Each request has `x y x y size fee`. The
//! distance, the hires and the lost fees are minimised. The output has a line for each van, with
//! `+r` where it picks request r up and `-r` where it delivers it, from 1.

mod driver;

use driver::Failure;
use lehr::Search;
use lehr::models::sequences::{Rules, Sequences};
use lehr::problem::Reader;

type Point = [f64; 2];

/// Some stops in a row. The limits are those of the van, if the first stop is its garage.
#[derive(Clone, Copy, PartialEq)]
struct Leg {
    first: Point,
    last: Point,
    distance: f64,
    /// How much the load has grown by the end, and at the most.
    load: f64,
    peak: f64,
    capacity: f64,
    range: f64,
}

impl Leg {
    fn stop(point: Point, load: f64) -> Self {
        let (peak, capacity, range) = (load.max(0.0), f64::INFINITY, f64::INFINITY);
        Self { first: point, last: point, distance: 0.0, load, peak, capacity, range }
    }
}

struct Town {
    garages: Vec<Leg>,
    /// Request r has the stops 2r and 2r + 1.
    stops: Vec<Leg>,
}

impl Rules for Town {
    type State = Leg;
    type Cost = f64;

    fn start(&self, van: usize) -> Leg {
        self.garages[van]
    }

    fn append(&self, leg: &Leg, stop: usize) -> Option<Leg> {
        self.join(leg, &self.stops[stop])
    }

    fn cost(&self, leg: &Leg) -> Option<f64> {
        Some(self.join(leg, &Leg::stop(leg.first, 0.0))?.distance)
    }

    fn segment(&self, _van: usize, stop: usize) -> Option<Leg> {
        Some(self.stops[stop])
    }

    fn join(&self, front: &Leg, back: &Leg) -> Option<Leg> {
        let [x, y] = [0, 1].map(|axis| front.last[axis] - back.first[axis]);
        let distance = front.distance + (x * x + y * y).sqrt() + back.distance;
        let (load, peak) = (front.load + back.load, front.peak.max(front.load + back.peak));
        let leg = Leg { last: back.last, distance, load, peak, ..*front };
        (peak <= leg.capacity && distance <= leg.range).then_some(leg)
    }
}

fn numbers<const N: usize>(input: &mut Reader, what: &str) -> Result<[f64; N], Failure> {
    let mut numbers = [0.0; N];
    for number in &mut numbers {
        *number = input.int(what, 0..=1_000_000_000)?.into();
    }
    Ok(numbers)
}

pub(crate) fn solve(input: &mut Reader, search: &mut Search) -> Result<String, Failure> {
    let requests: usize = input.int("the number of requests", 0..=1_000_000)?;
    let vans = input.int("the number of vans", 1..=1_000_000)?;
    let mut town = Town { garages: Vec::new(), stops: Vec::new() };
    let (mut hires, mut fees) = (Vec::new(), Vec::new());
    for _ in 0..vans {
        let [x, y, capacity, range, hire] = numbers(input, "a figure of a van")?;
        town.garages.push(Leg { capacity, range, ..Leg::stop([x, y], 0.0) });
        hires.push(hire);
    }
    for _ in 0..requests {
        let [x, y, to_x, to_y, size, fee] = numbers(input, "a figure of a request")?;
        town.stops.extend([Leg::stop([x, y], size), Leg::stop([to_x, to_y], -size)]);
        fees.push(fee);
    }
    input.finish()?;

    let mut model = Sequences::new(&town, 2 * requests, vans);
    model.charge_for_use(|van| hires[van]);
    for (request, &fee) in fees.iter().enumerate() {
        model.pair(2 * request, 2 * request + 1);
        model.optional([2 * request], |_| fee);
    }
    let plan = model.solve(search)?.into_complete()?;

    eprintln!("cost {:.1}, {} declined", plan.cost, plan.left_out.len() / 2);
    let word = |stop: &usize| format!("{}{}", ["+", "-"][stop % 2], stop / 2 + 1);
    Ok(plan.sequences.iter().map(|stops| driver::line(stops.iter().map(word))).collect())
}

fn main() -> std::process::ExitCode {
    driver::run(solve)
}

#[test]
fn two_requests_pay_only_together_and_a_far_one_is_declined() {
    let case = "3 2  0 0 1 99 5  0 0 2 99 5   1 0 8 0 1 12   2 0 9 1 1 12   0 40 0 41 1 50";
    let mut search = Search::new(lehr::Budget::iterations(20_000), 1);
    let answer = solve(&mut Reader::new("the case", case.as_bytes()), &mut search).unwrap();
    assert_eq!(answer, "\n+1 +2 -1 -2\n");
}
