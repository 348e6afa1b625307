//! Sums of amounts, and their limits and costs.

use super::{Choices, LARGEST_COUNT};
use crate::Cost;

use crate::models::choices::parts::{
    SumCost, charges::ForUse, functions::OfEachSum, peaks::OfPeaks, terms::ListedAndComputed,
    tiers::BeyondLimits,
};

type BySum<'a, T> = Box<dyn Fn(usize) -> T + Sync + 'a>;
/// Takes an item's place in a list, and its option. It passes on each sum with its amount.
pub type TermsOf<'a> = Box<dyn Fn(usize, usize, &mut dyn FnMut(usize, i64)) + Sync + 'a>;
/// A lower and an upper limit, each with the cost of a unit beyond it.
pub type Tier = [(i64, f64); 2];

const NO_LOWER_LIMIT: (i64, f64) = (i64::MIN, 0.0);
const NO_UPPER_LIMIT: (i64, f64) = (i64::MAX, 0.0);

/// What the choices add to some sums.
pub enum Terms<'a> {
    /// Each item adds its size to the sum of its option.
    Load(Vec<i64>),
    /// Items, each with an option, a sum and an amount.
    Listed(Vec<(usize, usize, usize, i64)>),
    /// A closure tells, for the items of a list or else for all.
    Computed(Option<Vec<usize>>, TermsOf<'a>),
}

/// Numbered sums of whole amounts, to which these methods give limits and costs.
///
/// A limit is a function of the sum's number. A second call of a method replaces the first, with
/// a warning in the outcome. Only the methods that start with `also` add up.
///
/// ```
/// # use lehr::models::choices::Choices;
/// let sizes = [3, 1, 2];
/// let mut model = Choices::new(3, 2);
/// model.load("load", |job| sizes[job]).at_most(|_| 5).cost(|_, load| load * load);
/// assert_eq!(model.evaluate(&[0, 1, 1])?.answer().cost, 18.0);
/// # Ok::<(), lehr::models::ModelError>(())
/// ```
pub struct Sums<'a> {
    pub(crate) name: String,
    pub(crate) count: usize,
    pub(crate) terms: Terms<'a>,
    pub(crate) counts_unassigned: bool,
    pub(crate) least: Option<BySum<'a, i64>>,
    pub(crate) most: Option<BySum<'a, i64>>,
    below: Option<BySum<'a, (i64, f64)>>,
    above: Option<BySum<'a, (i64, f64)>>,
    further_tiers: Vec<BySum<'a, Tier>>,
    pub(crate) function: Option<Box<dyn Fn(usize, i64) -> f64 + Sync + 'a>>,
    /// The costs of a unit of the greatest sum, and of the spread.
    pub(crate) greatest: Option<f64>,
    pub(crate) spread: Option<f64>,
    /// The code for the tiers, the function and the peaks, as far as there are any.
    pub(crate) costs: [Option<&'static dyn SumCost>; 3],
    /// Whether a limit or a cost was given twice.
    pub(crate) has_replaced: bool,
}

impl<'a> Sums<'a> {
    /// A hard lower limit.
    pub fn at_least(&mut self, limit: impl Fn(usize) -> i64 + Sync + 'a) -> &mut Self {
        self.has_replaced |= self.least.replace(Box::new(limit)).is_some();
        self
    }

    /// A hard upper limit.
    pub fn at_most(&mut self, limit: impl Fn(usize) -> i64 + Sync + 'a) -> &mut Self {
        self.has_replaced |= self.most.replace(Box::new(limit)).is_some();
        self
    }

    /// A soft lower limit, and the cost of each unit below it.
    pub fn cost_below<C: Cost>(
        &mut self,
        limit: impl Fn(usize) -> i64 + Sync + 'a,
        unit_cost: impl Fn(usize) -> C + Sync + 'a,
    ) -> &mut Self {
        let below = Box::new(move |sum| (limit(sum), unit_cost(sum).to_f64()));
        self.has_replaced |= self.below.replace(below).is_some();
        self.costs[0] = Some(&BeyondLimits);
        self
    }

    /// A soft upper limit, and the cost of each unit above it.
    pub fn cost_above<C: Cost>(
        &mut self,
        limit: impl Fn(usize) -> i64 + Sync + 'a,
        unit_cost: impl Fn(usize) -> C + Sync + 'a,
    ) -> &mut Self {
        let above = Box::new(move |sum| (limit(sum), unit_cost(sum).to_f64()));
        self.has_replaced |= self.above.replace(above).is_some();
        self.costs[0] = Some(&BeyondLimits);
        self
    }

    /// A further soft lower limit. Each unit below it costs this on top of the other limits' costs.
    pub fn also_cost_below<C: Cost>(
        &mut self,
        limit: impl Fn(usize) -> i64 + Sync + 'a,
        unit_cost: impl Fn(usize) -> C + Sync + 'a,
    ) -> &mut Self {
        let tier = move |sum| [(limit(sum), unit_cost(sum).to_f64()), NO_UPPER_LIMIT];
        self.further_tiers.push(Box::new(tier));
        self.costs[0] = Some(&BeyondLimits);
        self
    }

    /// A further soft upper limit. Each unit above it costs this on top of the other limits' costs.
    ///
    /// ```
    /// # use lehr::models::choices::Choices;
    /// // Overtime costs 10 an hour, and 25 after the first two.
    /// let mut model = Choices::new(1, 1);
    /// model.load("overtime", |_| 11).cost_above(|_| 8, |_| 10).also_cost_above(|_| 10, |_| 15);
    /// assert_eq!(model.evaluate(&[0])?.answer().cost, 45.0);
    /// # Ok::<(), lehr::models::ModelError>(())
    /// ```
    pub fn also_cost_above<C: Cost>(
        &mut self,
        limit: impl Fn(usize) -> i64 + Sync + 'a,
        unit_cost: impl Fn(usize) -> C + Sync + 'a,
    ) -> &mut Self {
        let tier = move |sum| [NO_LOWER_LIMIT, (limit(sum), unit_cost(sum).to_f64())];
        self.further_tiers.push(Box::new(tier));
        self.costs[0] = Some(&BeyondLimits);
        self
    }

    /// A cost for each unit of the greatest of the sums, such as a makespan.
    pub fn cost_of_greatest(&mut self, unit_cost: impl Cost) -> &mut Self {
        self.has_replaced |= self.greatest.replace(unit_cost.to_f64()).is_some();
        self.costs[2] = Some(&OfPeaks);
        self
    }

    /// A cost for each unit by which the greatest of the sums is above the least.
    pub fn cost_of_spread(&mut self, unit_cost: impl Cost) -> &mut Self {
        self.has_replaced |= self.spread.replace(unit_cost.to_f64()).is_some();
        self.costs[2] = Some(&OfPeaks);
        self
    }

    /// Any finite cost, from the sum's number and its value. The search also asks for values
    /// beyond the hard limits, and for those of an assignment that is half built.
    pub fn cost<C: Cost>(&mut self, cost: impl Fn(usize, i64) -> C + Sync + 'a) -> &mut Self {
        let function = Box::new(move |sum, value| cost(sum, value).to_f64());
        self.has_replaced |= self.function.replace(function).is_some();
        self.costs[1] = Some(&OfEachSum);
        self
    }

    /// Makes [`Choices::sums`] ask its closure about [`UNASSIGNED`](crate::models::choices::UNASSIGNED) too.
    pub fn with_unassigned(&mut self) -> &mut Self {
        self.counts_unassigned = true;
        self
    }

    pub(crate) fn has_cost(&self) -> bool {
        self.costs.iter().any(Option::is_some)
    }

    /// The hard limits of one sum.
    pub(crate) fn limits(&self, sum: usize) -> (i64, i64) {
        let least = self.least.as_ref().map_or(i64::MIN, |least| least(sum));
        (least, self.most.as_ref().map_or(i64::MAX, |most| most(sum)))
    }

    /// The numbers of the tiers of soft limits. Tier 0 is that of `cost_below` and `cost_above`.
    pub(crate) fn tiers(&self) -> std::ops::Range<usize> {
        usize::from(self.below.is_none() && self.above.is_none())..1 + self.further_tiers.len()
    }

    pub(crate) fn tier(&self, tier: usize, sum: usize) -> Tier {
        if tier > 0 {
            return self.further_tiers[tier - 1](sum);
        }
        [(&self.below, NO_LOWER_LIMIT), (&self.above, NO_UPPER_LIMIT)]
            .map(|(given, none)| given.as_ref().map_or(none, |given| given(sum)))
    }
}

impl<'a> Choices<'a> {
    /// Adds `count` sums. `term(item, option)` says which of them that choice adds to, and how much.
    pub fn sums(
        &mut self,
        name: &str,
        count: usize,
        term: impl Fn(usize, usize) -> Option<(usize, i64)> + Sync + 'a,
    ) -> &mut Sums<'a> {
        let terms: TermsOf = Box::new(move |item, option, add| {
            if let Some((sum, amount)) = term(item, option) {
                add(sum, amount);
            }
        });
        self.add_other_sums(name, count, Terms::Computed(None, terms))
    }

    /// Adds `count` sums. Each `(item, option, sum, amount)` adds its amount to that sum if the
    /// item takes the option, which may be [`UNASSIGNED`](crate::models::choices::UNASSIGNED). One choice may add
    /// to many sums.
    pub fn sums_from(
        &mut self,
        name: &str,
        count: usize,
        terms: impl IntoIterator<Item = (usize, usize, usize, i64)>,
    ) -> &mut Sums<'a> {
        let terms = Vec::from_iter(terms);
        for &(item, option, ..) in &terms {
            if self.has_items(name, &[item]) && !self.has_option(option) {
                self.note_fault(format!("`{name}`: there is no option {option} for item {item}"));
            }
        }
        self.add_other_sums(name, count, Terms::Listed(terms))
    }

    /// Adds one sum. Each `(item, option, amount)` adds its amount if the item takes the option,
    /// which may be [`UNASSIGNED`](crate::models::choices::UNASSIGNED).
    pub fn sum(
        &mut self,
        name: &str,
        terms: impl IntoIterator<Item = (usize, usize, i64)>,
    ) -> &mut Sums<'a> {
        let terms = terms.into_iter().map(|(item, option, amount)| (item, option, 0, amount));
        self.sums_from(name, 1, terms)
    }

    /// Adds a sum for each option: the total size of the items that take it.
    ///
    /// Where an item's size depends on its option, use [`sums`](Self::sums).
    pub fn load(&mut self, name: &str, size: impl Fn(usize) -> i64) -> &mut Sums<'a> {
        self.add_sums(name, self.options, Terms::Load((0..self.items).map(size).collect()))
    }

    /// A [`load`](Self::load) with a hard upper limit for each option.
    pub fn capacity(
        &mut self,
        name: &str,
        size: impl Fn(usize) -> i64,
        capacity: impl Fn(usize) -> i64 + Sync + 'a,
    ) -> &mut Sums<'a> {
        self.load(name, size).at_most(capacity)
    }

    /// Adds a cost for each option that at least one item takes.
    pub fn charge_for_use<C: Cost>(&mut self, name: &str, charge: impl Fn(usize) -> C + Sync + 'a) {
        let cost = move |option, count| if count > 0 { charge(option).to_f64() } else { 0.0 };
        let sums = self.load(name, |_| 1);
        sums.function = Some(Box::new(cost));
        sums.costs[1] = Some(&ForUse);
    }

    pub(super) fn add_other_sums(
        &mut self,
        name: &str,
        count: usize,
        terms: Terms<'a>,
    ) -> &mut Sums<'a> {
        self.extensions.terms = Some(&ListedAndComputed);
        self.add_sums(name, count, terms)
    }

    fn add_sums(&mut self, name: &str, count: usize, terms: Terms<'a>) -> &mut Sums<'a> {
        if count > LARGEST_COUNT {
            self.note_fault(format!("`{name}`: expected at most {LARGEST_COUNT} sums"));
        }
        let last = self.sums.len();
        self.sums.push(Sums {
            name: name.to_owned(),
            count,
            terms,
            counts_unassigned: false,
            least: None,
            most: None,
            below: None,
            above: None,
            further_tiers: Vec::new(),
            function: None,
            greatest: None,
            spread: None,
            costs: [None; 3],
            has_replaced: false,
        });
        &mut self.sums[last]
    }
}
