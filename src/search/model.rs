//! The contract between the core and a problem's search state.

use super::cost::{Cost, Goal};
use super::rng::Rng;
use super::schedule::TemperatureHint;

/// A candidate solution and the moves that change it.
///
/// [`cost`](Self::cost), [`propose`](Self::propose) and [`apply`](Self::apply) are all that is
/// needed. The other items are for penalties, speed, threads and stopping early.
///
/// ```
/// use lehr::{Budget, Model, Schedule, Search, Step};
///
/// /// A whole number whose square should be near 2026.
/// #[derive(Clone)]
/// struct Root(i64);
///
/// impl Model for Root {
///     type Cost = i64;
///     /// The next number.
///     type Move = i64;
///
///     fn cost(&self) -> i64 {
///         (self.0 * self.0 - 2026).abs()
///     }
///
///     fn propose(&mut self, step: &mut Step) -> Option<(i64, i64)> {
///         let next = self.0 + step.rng.range(-3..=3);
///         (next >= 0).then(|| (next, Root(next).cost() - self.cost()))
///     }
///
///     fn apply(&mut self, next: i64) {
///         self.0 = next;
///     }
/// }
///
/// let outcome = Search::new(Budget::iterations(5000), 1).anneal(Root(0), &Schedule::default());
/// assert_eq!((outcome.best.0, outcome.cost), (45, 1));
/// ```
pub trait Model: Clone + Send {
    /// An integer or a float.
    type Cost: Cost;
    /// A plain value that describes one change.
    type Move;

    /// Which way is better.
    const GOAL: Goal = Goal::Minimise;
    /// The kinds of move by name. [`Step::name`] is one of them; see also [`moves!`](crate::moves).
    const MOVES: &'static [&'static str] = &["move"];
    /// Set this if `propose` changes the state at once and [`undo`](Self::undo) takes it back.
    const APPLIES_FIRST: bool = false;
    /// The cost that is shown as 1 in a progress bar and a report.
    const DISPLAY_UNIT: f64 = 1.0;

    /// The cost, computed from scratch. The core calls it rarely, unless it verifies deltas.
    fn cost(&self) -> Self::Cost;

    /// Draws a move and says what it would add to the cost.
    ///
    /// Return `None`, with the state as it was, if there is no move or as soon as it is clear
    /// that the move would lose more than [`Step::tolerance`].
    fn propose(&mut self, step: &mut Step) -> Option<(Self::Move, Self::Cost)>;

    /// Carries out the move that was just proposed.
    fn apply(&mut self, change: Self::Move);

    /// Takes back a rejected move. Only needed with [`APPLIES_FIRST`](Self::APPLIES_FIRST).
    fn undo(&mut self, _change: Self::Move) {}

    /// What the state is really worth, if its `cost` holds a penalty or a smoothing.
    ///
    /// The best state is chosen by this. It is asked after every move, so it must be cheap.
    fn true_cost(&self, _cost: Self::Cost) -> Option<Self::Cost> {
        None
    }

    /// Lets a penalty or a smoothing follow the progress. Return whether the cost has changed.
    ///
    /// It is called first before any move, and then about 100 times in a run, or less often if it
    /// is slow. The progress goes from 0 to 1 in each pilot run for automatic temperatures, and
    /// then again.
    fn reweigh(&mut self, _progress: f64) -> bool {
        false
    }

    /// Guides the automatic temperatures, where the sizes of the moves' changes would mislead them.
    ///
    /// It is asked once, before any move.
    fn temperature_hint(&self) -> TemperatureHint {
        TemperatureHint::None
    }

    /// Whether this state, whose true cost is given, meets a proven bound. If so, the search stops.
    ///
    /// It is asked at the start and at each new best.
    fn is_optimal(&self, _cost: Self::Cost) -> bool {
        false
    }

    /// Saves a new best state over `best`, which is some earlier state of the same search.
    ///
    /// Override it to copy only what changed, or only what you will read from the outcome.
    fn save_into(&self, best: &mut Self) {
        best.clone_from(self);
    }

    /// Confines the moves to part `part` of `parts`, if the cost is a sum over disjoint parts.
    ///
    /// Every thread gets the same `seed` to cut by. With the default, `false`, the threads race
    /// over the whole state instead.
    fn split(&mut self, _part: usize, _parts: usize, _seed: u64) -> bool {
        false
    }

    /// Takes over the part that `other` was confined to by [`split`](Self::split).
    fn merge(&mut self, _other: &Self) {}
}

/// What a model may use to propose one move.
///
/// ```
/// /// Draws an item to add, and gives up at once if its cost alone would be rejected.
/// fn draw_item(costs: &[f64], step: &mut lehr::Step) -> Option<usize> {
///     let item = step.rng.below(costs.len());
///     (costs[item] <= step.tolerance).then_some(item)
/// }
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Step {
    /// The source of all of the move's randomness.
    pub rng: Rng,
    /// Which of [`Model::MOVES`] to propose.
    pub kind: usize,
    /// That kind's name.
    pub name: &'static str,
    /// The most that the move may lose and still be accepted. Never negative.
    pub tolerance: f64,
    /// The share of this search's budget that is used, from 0 to 1.
    pub progress: f64,
    pub(super) is_forced: bool,
    pub(super) is_last: bool,
}

impl Step {
    #[inline]
    pub(super) fn new(rng: Rng, kind: usize, names: &[&'static str], progress: f64) -> Self {
        let name = names[kind];
        Self { rng, kind, name, tolerance: 0.0, progress, is_forced: false, is_last: false }
    }

    /// Makes the move that is being proposed pass whatever it loses, as a rise of a penalty must.
    pub fn force(&mut self) {
        self.is_forced = true;
    }

    /// Ends this search after the current round of moves, for a model that knows it is stuck.
    /// The rest of the budget is left for the next search.
    ///
    /// A pilot run for automatic temperatures has a progress of its own, and ignores this.
    pub fn end_search(&mut self) {
        self.is_last = true;
    }
}

/// Declares an enum of the kinds of move, with `NAMES` for [`Model::MOVES`] and `of(step)`.
///
/// ```
/// lehr::moves!(enum Kind { Shift = "shift", Swap = "swap" });
/// assert_eq!(Kind::NAMES, ["shift", "swap"]);
///
/// fn items_to_move(step: &lehr::Step) -> usize {
///     match Kind::of(step) {
///         Kind::Shift => 1,
///         Kind::Swap => 2,
///     }
/// }
/// ```
#[macro_export]
macro_rules! moves {
    ($(#[$about:meta])* $seen:vis enum $kinds:ident {
        $($(#[$note:meta])* $kind:ident = $text:literal),+ $(,)?
    }) => {
        $(#[$about])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        $seen enum $kinds {
            $($(#[$note])* $kind),+
        }

        impl $kinds {
            /// The names of the kinds, in order.
            $seen const NAMES: &'static [&'static str] = &[$($text),+];

            /// The kind that is to be proposed.
            #[inline]
            $seen fn of(step: &$crate::Step) -> Self {
                [$(Self::$kind),+][step.kind]
            }
        }
    };
}

pub(super) fn true_cost<M: Model>(model: &M, cost: M::Cost) -> M::Cost {
    model.true_cost(cost).unwrap_or(cost)
}

/// A cost or a change of cost as a number that is greater when it is worse.
#[inline]
pub(super) fn as_loss<M: Model>(cost: M::Cost) -> f64 {
    M::GOAL.loss(cost.to_f64())
}

/// Any number is better than a cost that is not a number.
#[inline]
pub(super) fn is_better<M: Model>(cost: M::Cost, other: M::Cost) -> bool {
    M::GOAL.prefers(cost, other) || other.to_f64().is_nan() && !cost.to_f64().is_nan()
}
