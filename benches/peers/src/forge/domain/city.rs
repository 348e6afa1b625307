use solverforge::prelude::*;

#[problem_fact]
pub struct City {
    #[planning_id]
    pub id: usize,
}
