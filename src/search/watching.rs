//! The ways to look at a `Search` while it runs: samples, snapshots and better states.

use super::budget::Budget;
use super::entry::{Outcome, Search};
use super::model::{Model, is_better};
use super::observe::Sample;
use super::pilots::automatic_curve;
use super::run::Automatic;
use super::schedule::Schedule;
use super::stats::MoveStats;
use super::thermostat::Thermostat;

type AnswerText<'a, M> = &'a dyn Fn(&M) -> Vec<u8>;
type OnBetter<'a, M> = &'a mut dyn FnMut(&M, <M as Model>::Cost);

impl Search {
    /// Calls `observer` after each round of moves, which is thousands of times a second.
    #[must_use]
    pub fn with_observer(self, mut observer: impl FnMut(&Sample) + 'static) -> Self {
        self.with_move_observer(move |sample, _| observer(sample))
    }

    /// The same, with what each kind of move has done in the current search.
    pub(crate) fn with_move_observer(
        mut self,
        mut observer: impl FnMut(&Sample, &[MoveStats]) + 'static,
    ) -> Self {
        self.observer = Some(Box::new(move |walk| observer(&walk.sample(), walk.moves_by_kind())));
        self
    }

    /// Cuts the budget into `count` even steps. In each, `sink` gets the step's number and the
    /// first answer that [`anneal_watched`](Self::anneal_watched) or [`snapshot`](Self::snapshot) has.
    #[must_use]
    pub fn with_snapshots(
        mut self,
        count: usize,
        mut sink: impl FnMut(usize, Vec<u8>) + 'static,
    ) -> Self {
        let (whole, mut last_step) = (self.budget().clone(), None);
        self.snapshots = Some(Box::new(move |budget, answer| {
            let step = (whole.share_used_by(budget) * count as f64) as usize;
            if Some(step) > last_step && step < count {
                last_step = Some(step);
                let answer = answer();
                if !answer.is_empty() {
                    sink(step, answer);
                }
            }
        }));
        self
    }

    /// Offers the best answer so far from outside the annealer, as a constructor may.
    /// `answer` is called only if a snapshot is due.
    pub fn snapshot(&mut self, answer: impl FnOnce() -> Vec<u8>) {
        if let Some(take_snapshot) = &mut self.snapshots {
            let mut answer = Some(answer);
            take_snapshot(&self.budget, &mut || answer.take().map_or(Vec::new(), |it| it()));
        }
    }

    /// [`anneal`](Self::anneal), with a way to turn the best state into the text of an answer.
    /// `answer` is called only when a snapshot is due, and an empty text is none.
    pub fn anneal_watched<M: Model>(
        &mut self,
        model: M,
        schedule: &Schedule,
        answer: impl Fn(&M) -> Vec<u8>,
    ) -> Outcome<M> {
        self.run_watched(model, schedule, automatic_curve, Some(&answer), None)
    }

    /// [`anneal`](Self::anneal), which passes each better state and its true cost to `on_better`.
    ///
    /// The first is the best state after one round of moves, and the last is as good as the
    /// outcome. A round takes about 0.25 ms, and only its best state is passed. Those of further
    /// threads come when the threads meet. The time that `on_better` takes is part of the budget.
    /// As in the outcome, a state may hold only what [`Model::save_into`] saves.
    ///
    /// Here a service searches on a thread of its own, and stops once an answer is good enough:
    ///
    /// ```
    /// use lehr::{Budget, Model, Schedule, Search, Step};
    /// use std::{sync::mpsc, thread, time::Duration};
    ///
    /// #[derive(Clone)]
    /// struct Guess(i64);
    ///
    /// impl Model for Guess {
    ///     type Cost = i64;
    ///     type Move = i64;
    ///
    ///     fn cost(&self) -> i64 {
    ///         (self.0 - 5000).abs()
    ///     }
    ///
    ///     fn propose(&mut self, step: &mut Step) -> Option<(i64, i64)> {
    ///         let new = self.0 + step.rng.range(-9..=9);
    ///         Some((new, Guess(new).cost() - self.cost()))
    ///     }
    ///
    ///     fn apply(&mut self, new: i64) {
    ///         self.0 = new;
    ///     }
    /// }
    ///
    /// let budget = Budget::time(Duration::from_secs(3600));
    /// let (stop_handle, (sender, receiver)) = (budget.stop_handle(), mpsc::channel());
    /// let worker = thread::spawn(move || {
    ///     let send = |best: &Guess, cost: i64| _ = sender.send((best.clone(), cost));
    ///     Search::new(budget, 1).anneal_with_updates(Guess(0), &Schedule::default(), send)
    /// });
    /// for (guess, cost) in receiver {
    ///     println!("{} is off by {cost}", guess.0);
    ///     if cost < 100 {
    ///         stop_handle.stop();
    ///     }
    /// }
    /// assert!(worker.join().unwrap().cost < 100);
    /// ```
    pub fn anneal_with_updates<M: Model>(
        &mut self,
        model: M,
        schedule: &Schedule,
        mut on_better: impl FnMut(&M, M::Cost),
    ) -> Outcome<M> {
        self.run_watched(model, schedule, automatic_curve, None, Some(&mut on_better))
    }

    /// [`anneal`](Self::anneal) with no pilot runs, so that a flat file need not carry their code.
    ///
    /// A temperature that the schedule lacks comes from [`TemperatureHint::Between`](super::TemperatureHint::Between),
    /// and is 0 without that hint. `answer` is as in [`anneal_watched`](Self::anneal_watched), and
    /// `on_better` as in [`anneal_with_updates`](Self::anneal_with_updates).
    pub fn anneal_hinted<M: Model>(
        &mut self,
        model: M,
        schedule: &Schedule,
        answer: Option<AnswerText<M>>,
        on_better: Option<OnBetter<M>>,
    ) -> Outcome<M> {
        let hinted: Automatic<M> = |walk, _, _| {
            let hint = walk.mover.tracker.model.temperature_hint();
            Thermostat::hinted(hint).unwrap_or(Thermostat::new(0.0, 0.0, f64::INFINITY))
        };
        self.run_watched(model, schedule, hinted, answer, on_better)
    }

    fn run_watched<M: Model>(
        &mut self,
        model: M,
        schedule: &Schedule,
        automatic: Automatic<M>,
        answer: Option<AnswerText<M>>,
        mut on_better: Option<OnBetter<M>>,
    ) -> Outcome<M> {
        let (mut snapshots, mut passed) = (self.snapshots.take(), None);
        let mut pass_if_better = |best: &M, cost: M::Cost, budget: &mut Budget| {
            let is_new = passed.is_none_or(|passed| is_better::<M>(cost, passed));
            if let Some(on_better) = on_better.as_mut().filter(|_| is_new) {
                passed = Some(cost);
                on_better(best, cost);
                budget.out_of_time();
            }
        };
        let outcome = self.run(model, schedule, automatic, &mut |best, cost, budget| {
            if let (Some(take_snapshot), Some(answer)) = (&mut snapshots, answer) {
                take_snapshot(budget, &mut || answer(best));
            }
            pass_if_better(best, cost, budget);
        });
        pass_if_better(&outcome.best, outcome.cost, &mut self.budget);
        self.snapshots = snapshots;
        outcome
    }
}
