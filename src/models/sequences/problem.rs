//! The statement in the form that the search reads. Fixed items are part of a sequence's start.

use super::rules::{Rules, append_all};
use super::statement::{Sequences, Tie};
use crate::models::ModelError;
use crate::models::deadline::Deadline;

/// A sequence is compared with at most this many kinds, so that many different ones are quick.
const KINDS_COMPARED: usize = 256;
/// Rules that give no tail for this many items are taken to have none.
const TAILS_TRIED: usize = 100;

pub struct Problem<'a, R: Rules> {
    pub model: &'a Sequences<'a, R>,
    pub rules: &'a R,
    pub deadline: &'a Deadline,
    pub can_join: bool,
    pub has_ties: bool,
    /// The items that are not fixed.
    pub free_items: Vec<usize>,
    /// By item.
    pub ties: Vec<Tie>,
    /// By item, the cost of leaving it out with any partner. It is infinite for a required one.
    pub absence_costs: Vec<f64>,
    /// By sequence, the state after its fixed items,
    pub origins: Vec<R::State>,
    /// and its kind. Sequences of one kind are interchangeable.
    pub kinds: Vec<usize>,
    /// One sequence of each kind.
    pub first_of_kind: Vec<usize>,
}

impl<'a, R: Rules> Problem<'a, R> {
    pub fn new(model: &'a Sequences<'a, R>, deadline: &'a Deadline) -> Result<Self, ModelError> {
        model.check()?;
        let (rules, items, sequences) = (model.rules, model.ties.len(), model.charges.len());
        let absence_cost = |item| model.absence_cost(item).unwrap_or(f64::INFINITY);
        let mut problem = Self {
            model,
            rules,
            deadline,
            can_join: sequences > 0
                && (0..items.min(TAILS_TRIED))
                    .any(|item| rules.prepend(item % sequences, item, None).is_some()),
            has_ties: model.ties.iter().any(|&tie| tie != Tie::Single),
            free_items: Vec::new(),
            ties: model.ties.clone(),
            absence_costs: (0..items).map(absence_cost).collect(),
            origins: Vec::new(),
            kinds: Vec::new(),
            first_of_kind: Vec::new(),
        };
        let mut is_fixed = vec![false; items];
        for sequence in 0..sequences {
            problem.add_sequence(sequence)?;
            model.fixed(sequence).iter().for_each(|&item| is_fixed[item] = true);
        }
        problem.free_items = (0..items).filter(|&item| !is_fixed[item]).collect();
        if let Some(origin) = problem.origins.first() {
            let is_request =
                |item: &usize| matches!(problem.ties[*item], Tie::Single | Tie::Before(_));
            let requests = Vec::from_iter(problem.free_items.iter().copied().filter(is_request));
            deadline.time_calls(requests.len(), |index| {
                let state = rules.append(origin, requests[index]);
                let joined = rules
                    .prepend(0, requests[index], None)
                    .map(|it| rules.joined_cost(origin, &it));
                std::hint::black_box((state.and_then(|state| rules.cost(&state)), joined));
            });
        }
        Ok(problem)
    }

    fn add_sequence(&mut self, sequence: usize) -> Result<(), ModelError> {
        let (model, fixed) = (self.model, self.model.fixed(sequence));
        for &item in fixed {
            match self.ties[item] {
                Tie::Before(second) => {
                    self.ties[second] = Tie::Within(sequence);
                    self.absence_costs[second] = f64::INFINITY;
                }
                tie if tie == Tie::Single || tie == Tie::Within(sequence) => {}
                _ => {
                    return Err(ModelError(format!(
                        "fix: item {item} does not follow its partner"
                    )));
                }
            }
        }
        let origin = append_all(self.rules, &self.rules.start(sequence), fixed).map_err(|at| {
            ModelError(format!("fix: sequence {sequence} refuses item {}", fixed[at]))
        })?;
        let is_alike = |other: usize| {
            fixed.is_empty()
                && model.fixed(other).is_empty()
                && model.charges[other] == model.charges[sequence]
                && self.origins[other] == origin
        };
        let mut recent = self.first_of_kind.iter().rev().take(KINDS_COMPARED);
        match recent.find(|&&other| is_alike(other)) {
            Some(&other) => self.kinds.push(self.kinds[other]),
            None => {
                self.kinds.push(self.first_of_kind.len());
                self.first_of_kind.push(sequence);
            }
        }
        self.origins.push(origin);
        Ok(())
    }

    #[inline]
    pub fn tie(&self, item: usize) -> Tie {
        if self.has_ties { self.ties[item] } else { Tie::Single }
    }

    /// The item that stands for the *request* of `item`: the item alone, or its pair.
    #[inline]
    pub fn request_of(&self, item: usize) -> usize {
        if let Tie::After(first) = self.tie(item) { first } else { item }
    }

    pub fn requests(&self) -> impl Iterator<Item = usize> + '_ {
        self.free_items.iter().copied().filter(|&item| self.request_of(item) == item)
    }

    pub fn is_required(&self, request: usize) -> bool {
        self.absence_costs[request] == f64::INFINITY
    }

    /// What a request counts while it is unplaced.
    pub fn weight_of(&self, request: usize) -> i64 {
        self.items_of(request).map(|item| i64::from(self.model.unplaced_weights[item])).sum()
    }
}
