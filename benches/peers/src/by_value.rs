//! Through argmin and localsearch, which both pass whole solutions by value.
//!
//! So that they pay for no copy and no full evaluation, their "solution" is a small ticket. The
//! one real tour applies a ticket's move when it first sees that the ticket was accepted.

use crate::tour::{Cut, Tour};
use crate::{HOT, TIME, Trial};
use argmin::core::{CostFunction, Error, Executor};
use argmin::solver::simulatedannealing::{Anneal, SATempFunc, SimulatedAnnealing};
use localsearch::optim::{LocalSearchOptimizer, SimulatedAnnealingOptimizer};
use localsearch::{LocalsearchError, OptModel};
use ordered_float::NotNan;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng;
use std::num::NonZero;
use std::sync::Mutex;

#[derive(Clone, Copy)]
struct Ticket {
    number: u64,
    cut: Cut,
    length: i64,
}

struct Office {
    tour: Tour,
    rng: lehr::Rng,
    issued: u64,
    applied: u64,
}

struct Desk(Mutex<Office>);

impl Desk {
    fn open(trial: &Trial) -> (Self, Ticket) {
        let office = Office {
            tour: trial.start.clone(),
            rng: lehr::Rng::new(trial.seed),
            issued: 0,
            applied: 0,
        };
        (Self(Mutex::new(office)), Ticket { number: 0, cut: (0, 0), length: trial.start.length() })
    }

    fn next(&self, current: &Ticket) -> Ticket {
        let office = &mut *self.0.lock().expect("one thread");
        if std::mem::replace(&mut office.applied, current.number) != current.number {
            office.tour.apply(current.cut);
        }
        office.issued += 1;
        let (cut, delta) = office.tour.propose(office.rng.bits());
        Ticket { number: office.issued, cut, length: current.length + delta }
    }

    fn close(self) -> (u64, i64) {
        let office = self.0.into_inner().expect("one thread");
        (office.issued, office.tour.length())
    }
}

impl CostFunction for &Desk {
    type Param = Ticket;
    type Output = f64;

    fn cost(&self, ticket: &Ticket) -> Result<f64, Error> {
        Ok(ticket.length as f64)
    }
}

impl Anneal for &Desk {
    type Param = Ticket;
    type Output = Ticket;
    type Float = f64;

    fn anneal(&self, ticket: &Ticket, _temperature: f64) -> Result<Ticket, Error> {
        Ok(self.next(ticket))
    }
}

pub fn run_argmin(trial: &Trial) -> (u64, i64) {
    let (desk, first) = Desk::open(trial);
    let solver =
        SimulatedAnnealing::new_with_rng(HOT, Xoshiro256PlusPlus::seed_from_u64(trial.seed));
    let solver = solver
        .expect("a positive temperature")
        .with_temp_func(SATempFunc::Exponential(trial.cooling_per_move()));
    let executor = Executor::new(&desk, solver).configure(|state| state.param(first));
    executor.ctrlc(false).timeout(TIME).run().expect("no move fails");
    desk.close()
}

fn score(ticket: &Ticket) -> NotNan<f64> {
    NotNan::new(ticket.length as f64).expect("an integer")
}

impl OptModel for Desk {
    type ScoreType = NotNan<f64>;
    type SolutionType = Ticket;
    type TransitionType = ();

    fn generate_random_solution<R: rand::Rng>(
        &self,
        _: &mut R,
    ) -> Result<(Ticket, NotNan<f64>), LocalsearchError> {
        unreachable!("the run is given its start")
    }

    fn generate_trial_solution<R: rand::Rng>(
        &self,
        current: Ticket,
        _: NotNan<f64>,
        _: &mut R,
    ) -> (Ticket, (), NotNan<f64>) {
        let next = self.next(&current);
        (next, (), score(&next))
    }

    /// The default would send each single trial through a thread pool.
    fn generate_trial_solutions<R: rand::Rng + Send>(
        &self,
        current: Ticket,
        length: NotNan<f64>,
        rngs: &mut [R],
    ) -> Vec<(Ticket, (), NotNan<f64>)> {
        rngs.iter_mut().map(|rng| self.generate_trial_solution(current, length, rng)).collect()
    }
}

pub fn run_localsearch(trial: &Trial) -> (u64, i64) {
    let (desk, first) = Desk::open(trial);
    // It multiplies the inverse temperature.
    let (beta, growth, never) = (1.0 / HOT, 1.0 / trial.cooling_per_move(), usize::MAX);
    let optimizer =
        SimulatedAnnealingOptimizer::new(never, 1, never, beta, growth, NonZero::<usize>::MIN);
    optimizer
        .with_seed(trial.seed)
        .run(&desk, Some((first, score(&first))), never, TIME)
        .expect("no move fails");
    desk.close()
}
