//! How a sequence starts, grows and is charged for.

use crate::Cost;

/// The rules and the cost of one sequence, as functions of a small state.
///
/// [`start`](Self::start), [`append`](Self::append) and [`cost`](Self::cost) are all that is needed.
/// With [`segment`](Self::segment) and [`join`](Self::join) too, a change is scored in constant
/// time. So it is with [`prepend`](Self::prepend) and [`joined_cost`](Self::joined_cost) in their
/// place. Each function must give the same result every time.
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

    /// A summary of the *tail* of that sequence: `item`, and then `tail` or else the sequence's end.
    /// It is `None` if no sequence may end so.
    ///
    /// A tail always reaches the end. So it can be simpler than a segment, such as the latest time
    /// to arrive. By default, it is made by `segment` and `join`.
    #[inline(always)]
    fn prepend(
        &self,
        sequence: usize,
        item: usize,
        tail: Option<&Self::State>,
    ) -> Option<Self::State> {
        let alone = self.segment(sequence, item)?;
        match tail {
            Some(tail) => self.join(&alone, tail),
            None => Some(alone),
        }
    }

    /// The cost of a whole sequence, whose `front` comes from `start` and `append`, and whose `tail`
    /// comes from `prepend`. It must be what appending the tail's items one by one would give.
    #[inline(always)]
    fn joined_cost(&self, front: &Self::State, tail: &Self::State) -> Option<Self::Cost> {
        self.cost(&self.join(front, tail)?)
    }

    /// How far two items are apart in either order. Give it for every pair or for none.
    ///
    /// It is 0 for items at one place, and infinite for those that cannot be next to each other. It
    /// only guides the search. By default, it follows from the costs of sequences of one and two items.
    fn distance(&self, _a: usize, _b: usize) -> Option<f64> {
        None
    }
}

/// A cost as a finite float.
#[inline(always)]
pub(super) fn finite<C: Cost>(cost: Option<C>) -> Option<f64> {
    Some(cost?.to_f64()).filter(|cost| C::ROUNDING == 0.0 || cost.is_finite())
}

/// [`Rules::cost`] as a finite float.
#[inline(always)]
pub(super) fn finite_cost<R: Rules>(rules: &R, state: &R::State) -> Option<f64> {
    finite(rules.cost(state))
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
