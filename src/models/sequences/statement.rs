//! What the user states.

use super::rules::Rules;
use crate::models::ModelError;
use crate::{Cost, Schedule};

/// The most items, and the most sequences.
const LARGEST_COUNT: usize = 100_000_000;

/// A problem in which items are ordered into sequences at the least cost.
///
/// Items and sequences are numbered from 0. Any sequence may stay empty.
///
/// ```
/// use lehr::models::sequences::{Rules, Sequences};
///
/// /// Ten parcels on three vans. Each pickup is an even item, and its delivery the next one.
/// fn parcels<R: Rules>(roads: &R) -> Sequences<'_, R> {
///     let mut model = Sequences::new(roads, 20, 3);
///     (0..10).for_each(|parcel| model.pair(2 * parcel, 2 * parcel + 1));
///     model.charge_for_use(|_van| 500);
///     model
/// }
/// ```
///
/// The [module](super) has a whole program.
pub struct Sequences<'a, R> {
    pub(super) rules: &'a R,
    pub(super) ties: Vec<Tie>,
    /// By item, the cost of leaving it out, if it is optional.
    pub(super) absence_costs: Vec<Option<f64>>,
    /// By item, how much it counts if it is required and has no place.
    pub(super) unplaced_weights: Vec<u32>,
    pub(super) longest_weight: f64,
    /// The next three are by sequence.
    pub(super) charges: Vec<f64>,
    pub(super) start: Vec<Vec<usize>>,
    pub(super) fixed_counts: Vec<usize>,
    pub(super) schedule: Schedule,
    /// The first fault of the statement.
    fault: Option<ModelError>,
}

/// What binds an item to another.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tie {
    Single,
    /// It is the first of a pair with this item,
    Before(usize),
    /// or the second.
    After(usize),
    /// Only in a `Problem`: the first of its pair is fixed in this sequence.
    Within(usize),
}

impl<'a, R: Rules> Sequences<'a, R> {
    /// A problem in which each of `items` items must be in one of `sequences` sequences.
    pub fn new(rules: &'a R, items: usize, sequences: usize) -> Self {
        let fits = items.max(sequences) <= LARGEST_COUNT;
        let (items, sequences) = if fits { (items, sequences) } else { (0, 0) };
        let fault = format!("expected at most {LARGEST_COUNT} items and sequences");
        Self {
            rules,
            ties: vec![Tie::Single; items],
            absence_costs: vec![None; items],
            unplaced_weights: vec![1; items],
            longest_weight: 0.0,
            charges: vec![0.0; sequences],
            start: vec![Vec::new(); sequences],
            fixed_counts: vec![0; sequences],
            schedule: Schedule::default(),
            fault: (!fits).then_some(ModelError(fault)),
        }
    }

    /// Adds a cost for each sequence that has any item.
    pub fn charge_for_use<C: Cost>(&mut self, charge: impl Fn(usize) -> C) {
        for sequence in 0..self.charges.len() {
            self.charges[sequence] += charge(sequence).to_f64();
            if !self.charges[sequence].is_finite() {
                self.note_fault(format!("the charge for sequence {sequence} is not finite"));
            }
        }
    }

    /// Adds `weight` times the cost of the longest sequence, which is the one that costs most by
    /// [`Rules::cost`]. It counts as at least 0.
    ///
    /// With a large weight, the sequences are balanced first, and their total only breaks ties.
    pub fn charge_for_longest(&mut self, weight: f64) {
        self.longest_weight += weight;
        if !(0.0..f64::INFINITY).contains(&weight) {
            self.note_fault(format!("the weight of the longest sequence is {weight}"));
        }
    }

    /// Says which items matter most, if not all the required ones fit.
    ///
    /// A plan whose unplaced items have a smaller sum of weights is better at any cost. Each weight
    /// is at least 1, which is the default.
    pub fn weigh_unplaced(&mut self, weight: impl Fn(usize) -> u32) {
        self.unplaced_weights = (0..self.ties.len()).map(|item| weight(item).max(1)).collect();
    }

    /// Lets `items` be left out, each at its cost.
    ///
    /// A pair is left out as a whole. It is optional if either item is, at the sum of their costs.
    pub fn optional<C: Cost>(
        &mut self,
        items: impl IntoIterator<Item = usize>,
        cost: impl Fn(usize) -> C,
    ) {
        for item in items {
            if self.has_item("optional", item) {
                let cost = cost(item).to_f64();
                self.absence_costs[item] = Some(cost);
                if !cost.is_finite() {
                    self.note_fault(format!("the cost of leaving item {item} out is not finite"));
                }
            }
        }
    }

    /// Puts two items into one sequence, `first` somewhere before `second`. An item has at most
    /// one partner.
    ///
    /// `append` never gets `second` before `first`. To learn which items are close, the search may
    /// ask for the cost of a sequence that still lacks `second`. Refusing that is fine.
    pub fn pair(&mut self, first: usize, second: usize) {
        for (item, tie) in [(first, Tie::Before(second)), (second, Tie::After(first))] {
            if self.has_item("pair", item)
                && std::mem::replace(&mut self.ties[item], tie) != Tie::Single
            {
                self.note_fault(format!("item {item} is paired twice"));
            }
        }
    }

    /// Starts the search from a present plan: the items of each sequence, in order.
    ///
    /// It may lack items, and those that break a rule are placed anew. If it is complete and breaks
    /// no rule, the answer is at least as good.
    pub fn start_from(&mut self, sequences: &[Vec<usize>]) {
        match self.places_in(sequences) {
            Ok(_) => self.start = self.padded(sequences),
            Err(error) => self.note_fault(format!("the start: {error}")),
        }
    }

    /// Keeps the first `count` items that [`start_from`](Self::start_from) gives that sequence.
    /// Nothing is put before or among them.
    pub fn fix(&mut self, sequence: usize, count: usize) {
        match self.fixed_counts.get_mut(sequence) {
            Some(fixed) => *fixed = count,
            None => self.note_fault(format!("fix: there is no sequence {sequence}")),
        }
    }

    /// Takes temperatures and move weights, as from a config. Each weight multiplies the share that
    /// the model gives that kind of move.
    pub fn set_schedule(&mut self, schedule: &Schedule) {
        self.schedule = schedule.clone();
        if let Err(error) = schedule.validate() {
            self.note_fault(error.to_string());
        }
    }

    pub(super) fn check(&self) -> Result<(), ModelError> {
        let mut counts = self.fixed_counts.iter().zip(&self.start);
        let too_short = counts.position(|(&count, items)| count > items.len());
        let fault = too_short.map(|sequence| {
            ModelError(format!("fix: the start has too few items in sequence {sequence}"))
        });
        self.fault.clone().or(fault).map_or(Ok(()), Err)
    }

    pub(super) fn fixed(&self, sequence: usize) -> &[usize] {
        &self.start[sequence][..self.fixed_counts[sequence]]
    }

    /// The cost of leaving an item out together with any partner, if that is allowed.
    pub(super) fn absence_cost(&self, item: usize) -> Option<f64> {
        let own = self.absence_costs[item];
        let (Tie::Before(partner) | Tie::After(partner)) = self.ties[item] else { return own };
        own.into_iter().chain(self.absence_costs[partner]).reduce(|a, b| a + b)
    }

    /// Each item's sequence and position, unless a number is out of range or repeated.
    pub(super) fn places_in(
        &self,
        sequences: &[Vec<usize>],
    ) -> Result<Vec<Option<(usize, usize)>>, ModelError> {
        let (most, found) = (self.charges.len(), sequences.len());
        if found > most {
            return Err(ModelError(format!("expected at most {most} sequences, found {found}")));
        }
        let mut places = vec![None; self.ties.len()];
        for (sequence, items) in sequences.iter().enumerate() {
            for (position, &item) in items.iter().enumerate() {
                match places.get_mut(item) {
                    Some(place @ None) => *place = Some((sequence, position)),
                    Some(_) => return Err(ModelError(format!("item {item} appears twice"))),
                    None => return Err(ModelError(format!("there is no item {item}"))),
                }
            }
        }
        Ok(places)
    }

    /// With empty sequences for any that are not listed.
    pub(super) fn padded(&self, sequences: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let mut all = sequences.to_vec();
        all.resize(self.charges.len(), Vec::new());
        all
    }

    fn has_item(&mut self, call: &str, item: usize) -> bool {
        let exists = item < self.ties.len();
        if !exists {
            self.note_fault(format!("{call}: there is no item {item}"));
        }
        exists
    }

    fn note_fault(&mut self, text: String) {
        self.fault.get_or_insert(ModelError(text));
    }
}
