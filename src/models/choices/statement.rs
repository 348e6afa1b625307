//! What the user states.

use super::UNASSIGNED;
use super::rules::{ByChoice, Rule, Sums};
use crate::models::ModelError;
use crate::{Cost, Schedule};
use std::sync::OnceLock;

/// The most items, options, and sums of one rule.
const LARGEST_COUNT: usize = 100_000_000;

/// An assignment problem whose cost is to be minimised.
///
/// Items and options are numbered from 0. A cost is any [`Cost`], and may be negative. Each rule has
/// a name for the outcome, which many rules may share. Closures must give the same result each time.
///
/// ```
/// use lehr::models::choices::{Choices, UNASSIGNED};
/// use lehr::{Budget, Search};
///
/// // A knapsack is one option. An item that is left out costs its value.
/// let (weights, values) = ([5, 4, 3], [9, 6, 5]);
/// let mut model = Choices::new(3, 1);
/// model.capacity("weight", |item| weights[item], |_| 7);
/// model.optional("left out", 0..3, |item| values[item]);
/// let outcome = model.solve(&mut Search::new(Budget::iterations(5000), 1)).unwrap();
/// assert_eq!(outcome.into_valid().unwrap().options, [UNASSIGNED, 0, 0]);
/// ```
pub struct Choices<'a> {
    pub(super) items: usize,
    pub(super) options: usize,
    /// Each of these also takes `UNASSIGNED`.
    pub(super) costs: Vec<(String, ByChoice<'a, f64>)>,
    pub(super) bans: Vec<(String, ByChoice<'a, bool>)>,
    pub(super) is_optional: Vec<bool>,
    pub(super) pins: Vec<Option<usize>>,
    pub(super) sums: Vec<Sums<'a>>,
    pub(super) rules: Vec<Rule<'a>>,
    pub(super) start: Option<Vec<usize>>,
    pub(super) schedule: Option<Schedule>,
    /// The first fault. Some show only while the search runs.
    fault: OnceLock<ModelError>,
}

impl<'a> Choices<'a> {
    /// A problem in which each of so many items takes one of so many options, at no cost so far.
    pub fn new(items: usize, options: usize) -> Self {
        let fits = items.max(options) <= LARGEST_COUNT;
        let (items, options) = if fits { (items, options) } else { (0, 0) };
        let model = Self {
            items,
            options,
            costs: Vec::new(),
            bans: Vec::new(),
            is_optional: vec![false; items],
            pins: vec![None; items],
            sums: Vec::new(),
            rules: Vec::new(),
            start: None,
            schedule: None,
            fault: OnceLock::new(),
        };
        if !fits {
            model.note_fault(format!("expected at most {LARGEST_COUNT} items and options"));
        }
        model
    }

    /// Adds a cost for each item and option.
    pub fn cost<C: Cost>(&mut self, name: &str, cost: impl Fn(usize, usize) -> C + Sync + 'a) {
        self.add_cost(name, move |item, option| match option {
            UNASSIGNED => 0.0,
            _ => cost(item, option).to_f64(),
        });
    }

    /// Forbids the options for which `is_forbidden(item, option)` holds.
    pub fn forbid(&mut self, name: &str, is_forbidden: impl Fn(usize, usize) -> bool + Sync + 'a) {
        self.bans.push((name.to_owned(), Box::new(is_forbidden)));
    }

    /// Gives an item this option and no other.
    pub fn pin(&mut self, item: usize, option: usize) {
        if self.has_items("pin", &[item])
            && self.pins[item].replace(option).is_some_and(|other| other != option)
        {
            self.note_fault(format!("item {item} is pinned to two options"));
        }
    }

    /// Lets `items` stay [`UNASSIGNED`], each at its cost. They then add to no sum.
    pub fn optional<C: Cost>(
        &mut self,
        name: &str,
        items: impl IntoIterator<Item = usize>,
        cost: impl Fn(usize) -> C,
    ) {
        let (items, mut costs) = (Vec::from_iter(items), Vec::new());
        if self.has_items(name, &items) {
            for item in items {
                self.is_optional[item] = true;
                costs.push((item, cost(item).to_f64()));
            }
        }
        costs.sort_by_key(|cost| cost.0);
        self.add_cost(name, move |item, option| match option {
            UNASSIGNED => {
                costs.binary_search_by_key(&item, |cost| cost.0).map_or(0.0, |at| costs[at].1)
            }
            _ => 0.0,
        });
    }

    /// Starts the search from these options, one for each item. They may break rules.
    ///
    /// If they break none, the answer is at least as good.
    pub fn start_from(&mut self, options: &[usize]) {
        if self.is_assignment("the start", options) {
            self.start = Some(options.to_vec());
        }
    }

    /// Adds a cost for each item that ends on another option than its `present` one. The search
    /// starts there, unless [`start_from`](Self::start_from) is called too.
    ///
    /// An item whose present option is [`UNASSIGNED`] is new, and takes any option for free.
    pub fn change_cost<C: Cost>(
        &mut self,
        name: &str,
        present: &[usize],
        cost: impl Fn(usize) -> C + Sync + 'a,
    ) {
        if self.is_assignment(name, present) {
            let present = present.to_vec();
            self.start.get_or_insert_with(|| present.clone());
            self.add_cost(name, move |item, option| {
                let stays = present[item] == option || present[item] == UNASSIGNED;
                if stays { 0.0 } else { cost(item).to_f64() }
            });
        }
    }

    /// Adds `count` sums. `term(item, option)` says which of them that choice adds to, and how much.
    pub fn sums(
        &mut self,
        name: &str,
        count: usize,
        term: impl Fn(usize, usize) -> Option<(usize, i64)> + Sync + 'a,
    ) -> &mut Sums<'a> {
        if count > LARGEST_COUNT {
            self.note_fault(format!("`{name}`: expected at most {LARGEST_COUNT} sums"));
        }
        let last = self.sums.len();
        self.sums.push(Sums::new(name, count, Box::new(term)));
        &mut self.sums[last]
    }

    /// Adds one sum, to which each `(item, option, amount)` adds its amount if the item takes the option.
    pub fn sum(
        &mut self,
        name: &str,
        terms: impl IntoIterator<Item = (usize, usize, i64)>,
    ) -> &mut Sums<'a> {
        let mut terms = Vec::from_iter(terms);
        terms.sort_unstable();
        let mut items: Vec<usize> = terms.iter().map(|term| term.0).collect();
        items.dedup();
        self.has_items(name, &items);
        if let Some((item, option, _)) = terms.iter().find(|term| term.1 >= self.options) {
            self.note_fault(format!("`{name}`: there is no option {option} for item {item}"));
        }
        let sums = self.sums(name, 1, move |item, option| {
            let first = terms.partition_point(|term| (term.0, term.1) < (item, option));
            let own = terms[first..].iter().take_while(|term| (term.0, term.1) == (item, option));
            Some((0, own.fold(0, |total: i64, term| total.saturating_add(term.2))))
        });
        sums.items = Some(items);
        sums
    }

    /// Adds a sum for each option: the total size of the items that take it.
    ///
    /// Where an item's size depends on its option, use [`sums`](Self::sums).
    pub fn load(&mut self, name: &str, size: impl Fn(usize) -> i64) -> &mut Sums<'a> {
        let sizes: Vec<i64> = (0..self.items).map(size).collect();
        let sums = self.sums(name, self.options, move |item, option| Some((option, sizes[item])));
        sums.is_load = true;
        sums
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
        self.load(name, |_| 1).cost(cost).is_charge = true;
    }

    /// No two of `items` take the same option. Each pair that does breaks the rule by one unit.
    pub fn all_different(
        &mut self,
        name: &str,
        items: impl IntoIterator<Item = usize>,
    ) -> &mut Rule<'a> {
        let mut items = Vec::from_iter(items);
        items.sort_unstable();
        if let Some(pair) = items.windows(2).find(|pair| pair[0] == pair[1]) {
            self.note_fault(format!("`{name}`: item {} cannot differ from itself", pair[0]));
        }
        self.add_rule(name, items)
    }

    /// Any rule. `violation` gets the options of `items`, in that order, and returns how far they
    /// break the rule: 0 if it holds, and else more.
    ///
    /// A move calls it only if it changes one of the items. Items that follow each other in the
    /// list also move as blocks, so list a row of days in order.
    pub fn rule<C: Cost>(
        &mut self,
        name: &str,
        items: impl IntoIterator<Item = usize>,
        violation: impl Fn(&[usize]) -> C + Sync + 'a,
    ) -> &mut Rule<'a> {
        let rule = self.add_rule(name, Vec::from_iter(items));
        rule.measure = Some(Box::new(move |options| violation(options).to_f64()));
        rule
    }

    /// Replaces the default schedule, as from a config. Its weights multiply the model's own shares
    /// of the [`MOVES`](super::MOVES).
    ///
    /// The default adapts the weights unless rows or multipliers say which moves suit. This one
    /// does so exactly if it has [`adapt_weights`](Schedule::adapt_weights).
    pub fn set_schedule(&mut self, schedule: &Schedule) {
        if let Err(error) = schedule.validate() {
            self.note_fault(format!("the schedule: {error}"));
        }
        self.schedule = Some(schedule.clone());
    }

    fn add_cost(&mut self, name: &str, cost: impl Fn(usize, usize) -> f64 + Sync + 'a) {
        self.costs.push((name.to_owned(), Box::new(cost)));
    }

    fn add_rule(&mut self, name: &str, items: Vec<usize>) -> &mut Rule<'a> {
        self.has_items(name, &items);
        let last = self.rules.len();
        // Long runs of rules share a name, and so its memory.
        let shared = self.rules.last().filter(|rule| *rule.name == *name);
        let name = shared.map_or_else(|| name.into(), |rule| rule.name.clone());
        self.rules.push(Rule { name, items, measure: None, unit_cost: None });
        &mut self.rules[last]
    }

    fn has_items(&self, name: &str, items: &[usize]) -> bool {
        let stray = items.iter().find(|&&item| item >= self.items);
        stray
            .inspect(|item| self.note_fault(format!("`{name}`: there is no item {item}")))
            .is_none()
    }

    pub(super) fn is_assignment(&self, name: &str, options: &[usize]) -> bool {
        let (wanted, found) = (self.items, options.len());
        let stray =
            options.iter().position(|&option| option >= self.options && option != UNASSIGNED);
        let cause = match stray {
            _ if found != wanted => {
                format!("expected the options of {wanted} items, found {found}")
            }
            Some(item) => format!("there is no option {} for item {item}", options[item]),
            None => return true,
        };
        self.note_fault(format!("`{name}`: {cause}"));
        false
    }

    #[cold]
    pub(super) fn note_fault(&self, message: String) {
        self.fault.get_or_init(|| ModelError(message));
    }

    pub(super) fn check(&self) -> Result<(), ModelError> {
        self.fault.get().cloned().map_or(Ok(()), Err)
    }
}
