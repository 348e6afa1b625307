solverforge::planning_model! {
    root = "src/forge/domain";

    mod city;
    mod plan;
    mod route;

    pub use city::City;
    pub use plan::Plan;
    pub use route::Route;
}
