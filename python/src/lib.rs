//! The module `lehr._core`. It is private: the Python package checks all arguments, and turns
//! labels into numbers, before it calls this.

mod anneal;
mod choices;
mod function;
mod report;
mod routing;
mod run;
mod scheduling;
mod table;

#[pyo3::pymodule(name = "_core")]
mod module {
    #[pymodule_export]
    use super::anneal::anneal;
    #[pymodule_export]
    use super::choices::ChoicesBuilder;
    #[pymodule_export]
    use super::function::Function;
    #[pymodule_export]
    use super::routing::{route, split_day};
    #[pymodule_export]
    use super::run::{ModelError, Run};
    #[pymodule_export]
    use super::scheduling::schedule;
}
