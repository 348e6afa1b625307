//! The first byte picks an example of a ready-made model or of beam search. The rest is its case.
#![no_main]
// Each example has a `main`, and its own copy of the driver.
#![allow(dead_code, clippy::duplicate_mod)]

#[path = "../../examples/assignment.rs"]
mod assignment;
#[path = "../../examples/colouring.rs"]
mod colouring;
#[path = "../../examples/deliveries.rs"]
mod deliveries;
#[path = "../../examples/flexible.rs"]
mod flexible;
#[path = "../../examples/flowshop/main.rs"]
mod flowshop;
#[path = "../../examples/jobshop.rs"]
mod jobshop;
#[path = "../../examples/makespan.rs"]
mod makespan;
#[path = "../../examples/packing.rs"]
mod packing;
#[path = "../../examples/project.rs"]
mod project;
#[path = "../../examples/pyramid.rs"]
mod pyramid;
#[path = "../../examples/roster/main.rs"]
mod roster;
#[path = "../../examples/routes/main.rs"]
mod routes;
#[path = "../../examples/stamps/main.rs"]
mod stamps;
#[path = "../../examples/tardiness.rs"]
mod tardiness;

use lehr::problem::Reader;
use lehr::{Budget, Search};

type Solve = fn(&mut Reader, &mut Search) -> Result<String, Box<dyn std::error::Error>>;

const EXAMPLES: [Solve; 14] = [
    assignment::solve,
    colouring::solve,
    deliveries::solve,
    flowshop::solve,
    packing::solve,
    pyramid::solve,
    roster::solve,
    routes::solve,
    stamps::solve,
    tardiness::solve,
    makespan::solve,
    jobshop::solve,
    flexible::solve,
    project::solve,
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [example, case @ ..] = data {
        let search = &mut Search::new(Budget::iterations(200), 0).with_verified_deltas(true);
        let solve = EXAMPLES[usize::from(*example) % EXAMPLES.len()];
        let _ = solve(&mut Reader::new("the case", case), search);
        assert!(search.mismatch().is_none(), "{:?}", search.mismatch());
    }
});
