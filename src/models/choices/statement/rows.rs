//! The rules over a row of items, such as one person's days.

use super::sums::TermsOf;
use super::{Choices, Measure, Rule, Sums, Terms};
use crate::Cost;
use crate::models::choices::moves::{rebuild, rows};
use std::ops::{Bound, RangeBounds};

/// A finite automaton that reads the options of a rule's items in order. It starts in state 0.
pub trait Automaton: Sync {
    /// The state after the item at `place`, and what that item adds to the rule's value.
    fn step(&self, rule: &Rule, state: u32, place: usize, option: usize) -> (u32, f64);
}

/// Its state is the length of the run so far, up to the longest that makes a difference.
struct Runs<F> {
    is_counted: F,
    shortest: u32,
    longest: u32,
}

impl<F: Fn(usize) -> bool + Sync> Automaton for Runs<F> {
    fn step(&self, rule: &Rule, length: u32, place: usize, option: usize) -> (u32, f64) {
        // Added to the length of a run that began at an open end.
        const FROM_OPEN_END: u32 = 1 << 31;
        let shortfall = |length: u32| self.shortest.saturating_sub(length);
        if !(self.is_counted)(option) {
            return (0, if length == 0 { 0.0 } else { shortfall(length).into() });
        }
        let mark =
            if place == 0 && rule.is_open_ended { FROM_OPEN_END } else { length & FROM_OPEN_END };
        let length = (length & !FROM_OPEN_END) + 1;
        let is_cut_off = place + 1 == rule.items.len() && !rule.is_open_ended;
        let wrong =
            u32::from(length > self.longest) + if is_cut_off { shortfall(length) } else { 0 };
        let is_limited = (self.longest as usize) < rule.items.len();
        let length = length.min(if is_limited { self.longest } else { self.shortest.max(1) });
        (if length < self.shortest { length | mark } else { length }, wrong.into())
    }
}

/// Its state is the last option.
struct Successions<F>(F);

impl<F: Fn(usize, usize) -> f64 + Sync> Automaton for Successions<F> {
    fn step(&self, _rule: &Rule, last: u32, place: usize, option: usize) -> (u32, f64) {
        // The sign extension brings `UNASSIGNED` back.
        let last = last as i32 as usize;
        (option as u32, if place == 0 { 0.0 } else { self.0(last, option) })
    }
}

/// Its state is 1 while it is within a group that it has counted.
struct Groups<F> {
    is_counted: F,
    /// By place.
    ends_group: Vec<bool>,
}

impl<F: Fn(usize) -> bool + Sync> Automaton for Groups<F> {
    fn step(&self, _rule: &Rule, state: u32, place: usize, option: usize) -> (u32, f64) {
        let counted = state | u32::from((self.is_counted)(option));
        (if self.ends_group[place] { 0 } else { counted }, (counted - state).into())
    }
}

impl<'a> Choices<'a> {
    /// Limits the length of each run in `row` of options for which `is_counted` holds. A run breaks
    /// the rule by one unit for each item that it is too long or too short.
    ///
    /// As in all rules over a row, the closure is also asked about [`UNASSIGNED`](crate::models::choices::UNASSIGNED).
    ///
    /// ```
    /// # use lehr::models::choices::{Choices, UNASSIGNED as OFF};
    /// let mut model = Choices::new(7, 1);
    /// model.optional("off", 0..7, |_| 0);
    /// model.runs("work", 0..7, |shift| shift != OFF, 2..=3).soft(10);
    /// assert_eq!(model.evaluate(&[0, 0, 0, 0, OFF, 0, OFF])?.answer().cost, 20.0);
    /// # Ok::<(), lehr::models::ModelError>(())
    /// ```
    pub fn runs(
        &mut self,
        name: &str,
        row: impl IntoIterator<Item = usize>,
        is_counted: impl Fn(usize) -> bool + Sync + 'a,
        lengths: impl RangeBounds<usize>,
    ) -> &mut Rule<'a> {
        let [shortest, longest] = self.ends(name, &lengths).map(|length| length as u32);
        self.add_automaton(name, Vec::from_iter(row), Runs { is_counted, shortest, longest })
    }

    /// For each two neighbours in `row`, `violation(first option, next option)` says how far they
    /// break the rule: 0 if the second may follow the first, and else more.
    pub fn successions<C: Cost>(
        &mut self,
        name: &str,
        row: impl IntoIterator<Item = usize>,
        violation: impl Fn(usize, usize) -> C + Sync + 'a,
    ) -> &mut Rule<'a> {
        let automaton = Successions(move |first, next| violation(first, next).to_f64());
        self.add_automaton(name, Vec::from_iter(row), automaton)
    }

    /// Limits the number of `groups` in which `is_counted` holds for the option of any item, such
    /// as the weekends with any work. Each group too many or too few breaks the rule by one unit.
    pub fn groups_with(
        &mut self,
        name: &str,
        groups: impl IntoIterator<Item = impl IntoIterator<Item = usize>>,
        is_counted: impl Fn(usize) -> bool + Sync + 'a,
        counts: impl RangeBounds<usize>,
    ) -> &mut Rule<'a> {
        let (mut items, mut ends_group) = (Vec::new(), Vec::new());
        for group in groups {
            items.extend(group);
            ends_group.resize(items.len(), false);
            ends_group.last_mut().into_iter().for_each(|is_last| *is_last = true);
        }
        let limits = self.ends(name, &counts).map(|count| count as i64).into();
        let rule = self.add_automaton(name, items, Groups { is_counted, ends_group });
        rule.limits = limits;
        rule
    }

    /// Adds a sum for each stretch of `length` neighbours in `row`, numbered by its first place.
    /// Each item in it adds `amount(option)`. A shorter row is one window.
    ///
    /// ```
    /// # use lehr::models::choices::Choices;
    /// // At most one night shift in any three days.
    /// const NIGHT: usize = 1;
    /// let mut model = Choices::new(5, 2);
    /// model.windows("nights", 0..5, 3, |shift| i64::from(shift == NIGHT)).at_most(|_| 1);
    /// assert_eq!(model.evaluate(&[0, 1, 0, 1, 0])?.answer().broken[0].sum, Some(1));
    /// # Ok::<(), lehr::models::ModelError>(())
    /// ```
    pub fn windows(
        &mut self,
        name: &str,
        row: impl IntoIterator<Item = usize>,
        length: usize,
        amount: impl Fn(usize) -> i64 + Sync + 'a,
    ) -> &mut Sums<'a> {
        let row = Vec::from_iter(row);
        self.has_items(name, &row);
        if length == 0 {
            self.note_fault(format!("`{name}`: expected a window of at least one item"));
        }
        let count = row.len().saturating_sub(length) + 1;
        let terms: TermsOf = Box::new(move |place, option, add| {
            let (amount, first) = (amount(option), (place + 1).saturating_sub(length));
            if amount != 0 {
                (first..count.min(place + 1)).for_each(|window| add(window, amount));
            }
        });
        self.extensions.rows = Some(rows::compile);
        self.add_other_sums(name, count, Terms::Computed(Some(row), terms)).with_unassigned()
    }

    /// The least and the greatest number of a range. Both fit into 31 bits.
    fn ends(&mut self, name: &str, range: &impl RangeBounds<usize>) -> [usize; 2] {
        let least = match range.start_bound() {
            Bound::Included(&least) => least,
            Bound::Excluded(below) => below.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let most = match range.end_bound() {
            Bound::Included(&most) => most,
            Bound::Excluded(above) => above.saturating_sub(1),
            Bound::Unbounded => usize::MAX,
        };
        if !range.contains(&least) {
            self.note_fault(format!("`{name}`: the range from {least} to {most} is empty"));
        }
        [least, most].map(|end| end.min(i32::MAX as usize))
    }

    fn add_automaton(
        &mut self,
        name: &str,
        row: Vec<usize>,
        automaton: impl Automaton + 'a,
    ) -> &mut Rule<'a> {
        self.extensions.scopes = Some(rebuild::compile_automata);
        self.extensions.rows = Some(rows::compile);
        self.add_rule(name, row, Measure::Automaton(Box::new(automaton)))
    }
}
