//! What the user states.

mod pairs;
mod rows;
mod rules;
mod sums;

pub(super) use pairs::PairTable;
pub(super) use rows::Automaton;
pub(super) use rules::Measure;
pub use rules::Rule;
pub use sums::Sums;
pub(super) use sums::Terms;

use super::UNASSIGNED;
use super::compile::Compiler;
use super::evaluate::Evaluation;
use super::goals::{Goals, InStages};
use super::parts::terms::OtherTerms;
use crate::models::ModelError;
use crate::{Cost, Schedule};
use std::collections::BTreeMap;

/// The most items, options, and sums of one rule.
const LARGEST_COUNT: usize = 100_000_000;

type ByChoice<'a, T> = Box<dyn Fn(usize, usize) -> T + Sync + 'a>;

/// The code that only some rules need. Only the methods that state such a rule name it, so a
/// flat file carries no other.
#[derive(Default)]
pub(super) struct Extensions {
    pub terms: Option<&'static dyn OtherTerms>,
    pub pairs: Option<fn(&mut Compiler)>,
    pub scopes: Option<fn(&mut Compiler)>,
    pub rows: Option<fn(&mut Compiler)>,
    pub rules: Option<fn(&mut Evaluation)>,
    pub goals: Option<&'static dyn Goals>,
}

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
    /// Items, each with the cost of leaving it unassigned.
    pub(super) left_out: Vec<(String, Vec<(usize, f64)>)>,
    pub(super) bans: Vec<(String, ByChoice<'a, bool>)>,
    pub(super) is_optional: Vec<bool>,
    pub(super) pins: Vec<Option<usize>>,
    pub(super) sums: Vec<Sums<'a>>,
    pub(super) rules: Vec<Rule<'a>>,
    pub(super) pair_tables: Vec<PairTable<'a>>,
    pub(super) priorities: BTreeMap<String, i32>,
    pub(super) start: Option<Vec<usize>>,
    pub(super) schedule: Option<Schedule>,
    pub(super) extensions: Extensions,
    /// The first call that was wrong in itself, so that no later call can mend it.
    pub(super) fault: Option<ModelError>,
}

impl<'a> Choices<'a> {
    /// A problem in which each of `items` items takes one of `options` options, at no cost so far.
    pub fn new(items: usize, options: usize) -> Self {
        let fits = items.max(options) <= LARGEST_COUNT;
        let (items, options) = if fits { (items, options) } else { (0, 0) };
        Self {
            items,
            options,
            costs: Vec::new(),
            left_out: Vec::new(),
            bans: Vec::new(),
            is_optional: vec![false; items],
            pins: vec![None; items],
            sums: Vec::new(),
            rules: Vec::new(),
            pair_tables: Vec::new(),
            priorities: BTreeMap::new(),
            start: None,
            schedule: None,
            extensions: Extensions::default(),
            fault: (!fits)
                .then(|| ModelError(format!("expected at most {LARGEST_COUNT} items and options"))),
        }
    }

    /// Adds a cost for each item and option. It is not asked about [`UNASSIGNED`], whose cost
    /// [`optional`](Self::optional) gives.
    pub fn cost<C: Cost>(&mut self, name: &str, cost: impl Fn(usize, usize) -> C + Sync + 'a) {
        self.add_cost(name, move |item, option| match option {
            UNASSIGNED => 0.0,
            _ => cost(item, option).to_f64(),
        });
    }

    /// Forbids the options for which `is_forbidden(item, option)` holds. It is not asked about
    /// [`UNASSIGNED`], which only [`optional`](Self::optional) allows.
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

    /// Lets `items` stay [`UNASSIGNED`], each at its cost. They then add only to sums that say so.
    pub fn optional<C: Cost>(
        &mut self,
        name: &str,
        items: impl IntoIterator<Item = usize>,
        cost: impl Fn(usize) -> C,
    ) {
        let mut items = Vec::from_iter(items);
        items.sort_unstable();
        items.dedup();
        if self.has_items(name, &items) {
            items.iter().for_each(|&item| self.is_optional[item] = true);
            let costs = items.into_iter().map(|item| (item, cost(item).to_f64()));
            self.left_out.push((name.to_owned(), costs.collect()));
        }
    }

    /// Starts the search from these options, one for each item. They may break rules.
    ///
    /// If they break none, the answer is at least as good.
    pub fn start_from(&mut self, options: &[usize]) {
        match self.check_assignment("the start", options) {
            Ok(()) => self.start = Some(options.to_vec()),
            Err(error) => self.note_fault(error.0),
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
        if let Err(error) = self.check_assignment(name, present) {
            return self.note_fault(error.0);
        }
        let present = present.to_vec();
        self.start.get_or_insert_with(|| present.clone());
        self.add_cost(name, move |item, option| {
            let stays = present[item] == option || present[item] == UNASSIGNED;
            if stays { 0.0 } else { cost(item).to_f64() }
        });
    }

    /// Ranks the costs of this name. The costs of one priority add up to a goal, and no gain in a
    /// goal makes up for a loss in one of a higher priority. The default is 0.
    ///
    /// ```
    /// # use lehr::models::choices::Choices;
    /// # use lehr::{Budget, Search};
    /// // Serve as many guests as fit, and only then mind the price.
    /// let mut model = Choices::new(3, 1);
    /// model.capacity("seats", |_| 1, |_| 2);
    /// model.optional("turned away", 0..3, |_| 1);
    /// model.cost("price", |guest, _| [900, 500, 700][guest]);
    /// model.set_priority("turned away", 1);
    /// let outcome = model.solve(&mut Search::new(Budget::iterations(5000), 1))?;
    /// assert_eq!(outcome.answer().goals, [1.0, 1200.0]);
    /// # Ok::<(), lehr::models::ModelError>(())
    /// ```
    pub fn set_priority(&mut self, name: &str, priority: i32) {
        self.priorities.insert(name.to_owned(), priority);
        self.extensions.goals = Some(&InStages);
    }

    /// Replaces the default schedule, as from a config. Its weights multiply the model's own shares
    /// of the [`MOVES`](super::MOVES), and adapt exactly if it has
    /// [`adapt_weights`](Schedule::adapt_weights).
    pub fn set_schedule(&mut self, schedule: &Schedule) {
        self.schedule = Some(schedule.clone());
    }

    fn add_cost(&mut self, name: &str, cost: impl Fn(usize, usize) -> f64 + Sync + 'a) {
        self.costs.push((name.to_owned(), Box::new(cost)));
    }

    fn has_items(&mut self, name: &str, items: &[usize]) -> bool {
        let stray = items.iter().find(|&&item| item >= self.items);
        stray
            .inspect(|item| self.note_fault(format!("`{name}`: there is no item {item}")))
            .is_none()
    }

    pub(super) fn has_option(&self, option: usize) -> bool {
        option < self.options || option == UNASSIGNED
    }

    pub(super) fn check_assignment(&self, name: &str, options: &[usize]) -> Result<(), ModelError> {
        let (wanted, found) = (self.items, options.len());
        let cause = match options.iter().position(|&option| !self.has_option(option)) {
            _ if found != wanted => {
                format!("expected the options of {wanted} items, found {found}")
            }
            Some(item) => format!("there is no option {} for item {item}", options[item]),
            None => return Ok(()),
        };
        Err(ModelError(format!("`{name}`: {cause}")))
    }

    fn note_fault(&mut self, message: String) {
        self.fault.get_or_insert(ModelError(message));
    }
}
