use super::{City, Route};
use solverforge::SolverConfig;
use solverforge::prelude::*;
use solverforge::stream::ConstraintFactory;

#[planning_solution(constraints = "tour_length", config = "own_config")]
pub struct Plan {
    #[planning_entity_collection]
    pub routes: Vec<Route>,
    #[problem_fact_collection]
    pub cities: Vec<City>,
    #[planning_score]
    pub score: Option<SoftScore>,
    pub config: String,
}

fn tour_length() -> impl ConstraintSet<Plan, SoftScore> {
    let routes = ConstraintFactory::<Plan, SoftScore>::new().for_each(Plan::routes());
    (routes.penalize(|route: &Route| SoftScore::of(route.length())).named("length"),)
}

fn own_config(plan: &Plan, _default: SolverConfig) -> SolverConfig {
    SolverConfig::from_toml_str(&plan.config).expect("a valid config")
}
