//! Permutation flow shop: order the jobs so that the last one leaves the last machine soonest.
//!
//!     cargo run --release --example flowshop -- --time-ms 3800 < case.txt
//!
//! The input is `jobs machines`, and a row of times for each job. The output is the order, from 1.
//!
//! No one ranking suits every shop. So short searches try a few, and the best gets the rest of the time.

#[path = "../driver/mod.rs"]
mod driver;
mod partial;

use driver::Failure;
use lehr::Search;
use lehr::beam::Options;
use lehr::problem::Reader;
use partial::{Guide, Partial, Shop};

const GUIDES: [Guide; 4] = [
    Guide { idle: 0.1, mean: 0.6 },
    Guide { idle: 0.05, mean: 0.0 },
    Guide { idle: 0.02, mean: 0.5 },
    Guide { idle: 0.02, mean: 0.0 },
];
const TRIAL_SHARE: f64 = 0.08;

pub(crate) fn solve(input: &mut Reader, search: &mut Search) -> Result<String, Failure> {
    let jobs = input.int("the number of jobs", 1..=100_000)?;
    let machines = input.int("the number of machines", 1..=10_000)?;
    let mut row = |_| (0..machines).map(|_| input.int("a time", 0..=1_000_000)).collect();
    let shop = &Shop::new((0..jobs).map(&mut row).collect::<Result<_, _>>()?);
    input.finish()?;

    let mut beam = |guide, cutoff, share| {
        let root = Partial::new(shop, guide, cutoff);
        search.with_share(share, |search| search.beam(root, &Options::default()).answer)
    };
    let trials = GUIDES.map(|guide| Some((guide, beam(guide, f64::INFINITY, TRIAL_SHARE).ok()?)));
    let (guide, mut best) =
        match trials.into_iter().flatten().min_by(|a, b| a.1.cost.total_cmp(&b.1.cost)) {
            Some(winner) => winner,
            None => (GUIDES[0], beam(GUIDES[0], f64::INFINITY, 1.0)?),
        };
    if let Some(better) = beam(guide, best.cost, 1.0).ok().filter(|answer| answer.cost < best.cost)
    {
        best = better;
    }

    eprintln!("cost {}", best.cost);
    let [front, back] = [0, 1].map(|end| best.actions.iter().skip(end).step_by(2));
    Ok(driver::line(front.chain(back.rev()).map(|job| job + 1)))
}

fn main() -> std::process::ExitCode {
    driver::run(solve)
}

#[test]
fn two_machines_get_johnsons_order() {
    let case = "4 2  5 2  1 6  9 7  3 8";
    let mut search = Search::new(lehr::Budget::iterations(1000), 1);
    let order = solve(&mut Reader::new("the case", case.as_bytes()), &mut search).unwrap();
    let (mut first, mut second) = (0, 0);
    for job in order.split_whitespace() {
        let [a, b] = [[5, 2], [1, 6], [9, 7], [3, 8]][job.parse::<usize>().unwrap() - 1];
        first += a;
        second = first.max(second) + b;
    }
    assert_eq!(second, 24);
}
