//! The rules over several items, and their limits and costs.

use crate::Cost;
use std::sync::Arc;

type BySum<'a, T> = Option<Box<dyn Fn(usize) -> T + Sync + 'a>>;
pub(super) type ByChoice<'a, T> = Box<dyn Fn(usize, usize) -> T + Sync + 'a>;
pub(super) type SumCost<'a> = Box<dyn Fn(usize, i64) -> f64 + Sync + 'a>;
pub(super) type Measure<'a> = Box<dyn Fn(&[usize]) -> f64 + Sync + 'a>;

/// Numbered sums of whole amounts, to which these methods give limits and costs.
///
/// Each method takes a function of the sum's number. A second call replaces the first.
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
    pub(super) name: String,
    pub(super) count: usize,
    /// The only items that add to them, if not all do.
    pub(super) items: Option<Vec<usize>>,
    pub(super) term: ByChoice<'a, Option<(usize, i64)>>,
    pub(super) least: BySum<'a, i64>,
    pub(super) most: BySum<'a, i64>,
    pub(super) below: BySum<'a, (i64, f64)>,
    pub(super) above: BySum<'a, (i64, f64)>,
    pub(super) function: Option<SumCost<'a>>,
    /// Whether they count the items of each option, and cost the same from one item on.
    pub(super) is_charge: bool,
    /// Whether there is one for each option, to which an item adds the same amount on any.
    pub(super) is_load: bool,
}

impl<'a> Sums<'a> {
    pub(super) fn new(name: &str, count: usize, term: ByChoice<'a, Option<(usize, i64)>>) -> Self {
        Self {
            name: name.to_owned(),
            count,
            items: None,
            term,
            least: None,
            most: None,
            below: None,
            above: None,
            function: None,
            is_charge: false,
            is_load: false,
        }
    }

    /// A hard lower limit.
    pub fn at_least(&mut self, limit: impl Fn(usize) -> i64 + Sync + 'a) -> &mut Self {
        self.least = Some(Box::new(limit));
        self
    }

    /// A hard upper limit.
    pub fn at_most(&mut self, limit: impl Fn(usize) -> i64 + Sync + 'a) -> &mut Self {
        self.most = Some(Box::new(limit));
        self
    }

    /// A soft lower limit, and the cost of each unit below it.
    pub fn cost_below<C: Cost>(
        &mut self,
        limit: impl Fn(usize) -> i64 + Sync + 'a,
        unit_cost: impl Fn(usize) -> C + Sync + 'a,
    ) -> &mut Self {
        self.below = Some(Box::new(move |sum| (limit(sum), unit_cost(sum).to_f64())));
        self
    }

    /// A soft upper limit, and the cost of each unit above it.
    pub fn cost_above<C: Cost>(
        &mut self,
        limit: impl Fn(usize) -> i64 + Sync + 'a,
        unit_cost: impl Fn(usize) -> C + Sync + 'a,
    ) -> &mut Self {
        self.above = Some(Box::new(move |sum| (limit(sum), unit_cost(sum).to_f64())));
        self
    }

    /// Any finite cost, from the sum's number and its value. The search also asks for values
    /// beyond the hard limits, and for those of an assignment that is half built.
    pub fn cost<C: Cost>(&mut self, cost: impl Fn(usize, i64) -> C + Sync + 'a) -> &mut Self {
        self.function = Some(Box::new(move |sum, value| cost(sum, value).to_f64()));
        self
    }

    pub(super) fn has_cost(&self) -> bool {
        self.below.is_some() || self.above.is_some() || self.function.is_some()
    }

    /// The hard limits of one sum.
    pub(super) fn limits(&self, sum: usize) -> (i64, i64) {
        let least = self.least.as_ref().map_or(i64::MIN, |least| least(sum));
        (least, self.most.as_ref().map_or(i64::MAX, |most| most(sum)))
    }

    /// The soft limits of one sum, lower and upper, each with its cost for a unit.
    pub(super) fn soft_limits(&self, sum: usize) -> [(i64, f64); 2] {
        [(&self.below, i64::MIN), (&self.above, i64::MAX)]
            .map(|(given, none)| given.as_ref().map_or((none, 0.0), |given| given(sum)))
    }
}

/// A rule over a list of items. It is hard unless it is made [`soft`](Self::soft).
///
/// ```
/// # use lehr::models::choices::Choices;
/// let mut model = Choices::new(2, 9);
/// model.rule("distance", [0, 1], |places| places[0].abs_diff(places[1]) as i64).soft(2.5);
/// assert_eq!(model.evaluate(&[3, 7])?.answer().cost, 10.0);
/// # Ok::<(), lehr::models::ModelError>(())
/// ```
pub struct Rule<'a> {
    pub(super) name: Arc<str>,
    pub(super) items: Vec<usize>,
    /// Without one, the items must differ.
    pub(super) measure: Option<Measure<'a>>,
    pub(super) unit_cost: Option<f64>,
}

impl Rule<'_> {
    /// Allows the rule to be broken, at a cost for each unit.
    pub fn soft(&mut self, unit_cost: impl Cost) {
        self.unit_cost = Some(unit_cost.to_f64());
    }
}
