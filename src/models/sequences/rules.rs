//! How a sequence starts, grows and is charged for.

use crate::Cost;

/// The rules and the cost of one sequence, as functions of a small state.
///
/// [`start`](Self::start), [`append`](Self::append) and [`cost`](Self::cost) are all that is needed.
/// With [`segment`](Self::segment) and [`join`](Self::join) too, a change is scored in constant
/// time. Each function must give the same result every time.
///
/// ```
/// use lehr::models::sequences::Rules;
///
/// /// Stops at these kilometres of one road. Each van starts at 0, and must be back within 100.
/// struct Road(Vec<i64>);
///
/// impl Rules for Road {
///     /// The van's place, and its distance so far.
///     type State = (i64, i64);
///     type Cost = i64;
///
///     fn start(&self, _van: usize) -> (i64, i64) {
///         (0, 0)
///     }
///
///     fn append(&self, &(place, driven): &(i64, i64), stop: usize) -> Option<(i64, i64)> {
///         Some((self.0[stop], driven + (self.0[stop] - place).abs()))
///     }
///
///     fn cost(&self, &(place, driven): &(i64, i64)) -> Option<i64> {
///         Some(driven + place.abs()).filter(|&distance| distance <= 100)
///     }
/// }
/// ```
pub trait Rules: Sync {
    /// All that the rest of a sequence depends on: the last place, the load, the time, the cost so far.
    ///
    /// Sequences that start from equal states are interchangeable, and the search makes use of that.
    type State: Clone + PartialEq + Send + Sync;
    /// An integer or a float. It is minimised.
    type Cost: Cost;

    /// The state of that sequence before its first item.
    fn start(&self, sequence: usize) -> Self::State;

    /// The state after one more item, or `None` if that breaks a rule.
    fn append(&self, state: &Self::State, item: usize) -> Option<Self::State>;

    /// The cost of a whole sequence that ends in this state, or `None` if it may not end so.
    ///
    /// A sequence with no item costs nothing, and is not asked about. A cost that is infinite or
    /// not a number counts as `None`. Sequences grow by one item or pair at a time, so charge for
    /// one that is too short instead of refusing it.
    fn cost(&self, state: &Self::State) -> Option<Self::Cost>;

    /// A summary of this item alone, wherever in that sequence it stands. Give one for every item
    /// or for none.
    fn segment(&self, _sequence: usize, _item: usize) -> Option<Self::State> {
        None
    }

    /// The summary of `front` followed by `back`, or `None` if that breaks a rule in any sequence.
    ///
    /// `back` comes from `segment` and `join`. So does `front`, or else from `start` and `append`.
    /// In that case the result must cost the same as appending the items of `back` one by one.
    fn join(&self, _front: &Self::State, _back: &Self::State) -> Option<Self::State> {
        None
    }
}

/// [`Rules::cost`] as a finite float.
#[inline(always)]
pub(super) fn finite_cost<R: Rules>(rules: &R, state: &R::State) -> Option<f64> {
    let cost = rules.cost(state)?.to_f64();
    (R::Cost::ROUNDING == 0.0 || cost.is_finite()).then_some(cost)
}

/// The state after `items`, or the position of the first that is refused.
#[inline]
pub(super) fn append_all<R: Rules>(
    rules: &R,
    state: &R::State,
    items: &[usize],
) -> Result<R::State, usize> {
    let mut items = items.iter().enumerate();
    items.try_fold(state.clone(), |state, (position, &item)| {
        rules.append(&state, item).ok_or(position)
    })
}
