//! Through SolverForge, whose list reversal is 2-opt.
//!
//! It picks the two cuts itself, with no neighbour lists, and scores a changed list as a whole.

mod domain;

use crate::{HOT, TIME, Trial};
use domain::{City, Plan, Route};
use solverforge::{SolverEvent, SolverManager};

static MANAGER: SolverManager<Plan> = SolverManager::new();

pub fn run(trial: &Trial) -> (u64, i64) {
    let (seed, decay, seconds) = (trial.seed, trial.cooling_per_move(), TIME.as_secs());
    let config = format!(
        r#"random_seed = {seed}
        termination = {{ seconds_spent_limit = {seconds} }}
        [[phases]]
        type = "local_search"
        acceptor = {{ type = "simulated_annealing", level_temperatures = [{HOT:?}], decay_rate = {decay:?} }}
        forager = {{ type = "accepted_count", limit = 1 }}
        move_selector = {{ type = "list_reverse_move_selector", selection_order = "random" }}"#
    );
    let order: Vec<usize> = trial.start.order.iter().map(|&city| city.into()).collect();
    let cities = order.iter().map(|&id| City { id }).collect();
    let routes = vec![Route { id: 0, cities: order, distances: trial.start.distances.clone() }];
    let (job, mut events) =
        MANAGER.solve(Plan { routes, cities, score: None, config }).expect("a free slot");
    while let Some(event) = events.blocking_recv() {
        if let SolverEvent::Completed { metadata, solution } = event {
            let _ = MANAGER.delete(job);
            return (metadata.telemetry.moves_evaluated, solution.routes[0].length());
        }
    }
    panic!("SolverForge ended without a solution")
}
