use solverforge::prelude::*;

#[planning_entity]
pub struct Route {
    #[planning_id]
    pub id: usize,
    #[planning_list_variable(element_collection = "cities")]
    pub cities: Vec<usize>,
    pub distances: std::sync::Arc<[i32]>,
}

impl Route {
    pub fn length(&self) -> i64 {
        let (count, next) = (self.cities.len(), self.cities.iter().skip(1).chain(self.cities.first()));
        self.cities.iter().zip(next).map(|(a, b)| i64::from(self.distances[a * count + b])).sum()
    }
}
