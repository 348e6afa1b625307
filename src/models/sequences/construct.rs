//! The first plan: what is valid of the user's start, and then greedy insertion.

use super::problem::Problem;
use super::rules::{Rules, append_all};
use super::solution::Solution;
use super::statement::Tie;
use crate::Search;

/// The ends of so many random sequences are tried for each request.
const RANDOM_ENDS: usize = 4;
/// If nothing fits, so many of the last places of every sequence are tried,
const REACH: usize = 200;
/// or in a hurry only the ends of so many sequences.
const HURRIED_ENDS: usize = 500;

/// The start, less the requests that break a rule.
pub fn valid_start<R: Rules>(problem: &Problem<R>) -> Vec<Vec<usize>> {
    let model = problem.model;
    let mut sequences = model.start.clone();
    let mut places = model.places_in(&sequences).unwrap_or_default();
    // A sequence may be unable to end without the partners of its fixed items.
    for &item in &problem.free_items {
        if let Tie::Within(home) = problem.ties[item] {
            if places[item].is_none_or(|place| place.0 != home) {
                places[item] = Some((home, sequences[home].len()));
                sequences[home].push(item);
            }
        }
    }
    for (sequence, items) in sequences.iter_mut().enumerate() {
        let is_in_order = |first: usize, second: usize| {
            places[first].zip(places[second]).is_some_and(|(a, b)| a.0 == b.0 && a.1 < b.1)
        };
        let mut free = items.split_off(model.fixed_counts[sequence]);
        free.retain(|&item| match problem.ties[item] {
            Tie::Single => true,
            Tie::Before(second) => is_in_order(item, second),
            Tie::After(first) => is_in_order(first, item),
            Tie::Within(home) => home == sequence,
        });
        while !free.is_empty() {
            let culprit = match append_all(problem.rules, &problem.origins[sequence], &free) {
                Ok(state) if problem.cost(sequence, &state).is_some() => break,
                Ok(_) => free[free.len() - 1],
                Err(position) => free[position],
            };
            free.retain(|&item| problem.request_of(item) != problem.request_of(culprit));
        }
        items.append(&mut free);
    }
    sequences
}

impl<R: Rules> Solution<'_, R> {
    /// Puts each request that has no place where it is cheapest, the required ones first.
    /// Unless it `takes_all`, an optional one must pay for its place.
    ///
    /// Once it has fallen behind the time of `search`, it tries only the ends of a few sequences.
    pub fn insert_greedily(&mut self, takes_all: bool, search: &mut Search) {
        let (problem, mut waiting) = (self.problem, self.chain_of_neighbours());
        waiting.sort_by_key(|&request| !problem.is_required(request));
        let (time, mut latest) = (search.budget().time_left().unwrap_or_default(), 0);
        let mut has_time = true;
        for (done, &request) in waiting.iter().enumerate() {
            let needed = time.mul_f64(0.5 * (1.0 - done as f64 / waiting.len() as f64));
            has_time &= search.budget().has_time_for(needed);
            let count = self.layout.costs.len();
            let (rng, mut scan) = (search.rng(), self.begin_scan(request));
            self.scratch.reach = if has_time { REACH } else { 0 };
            scan.insists = true;
            if has_time {
                self.try_likely_places(&mut scan, rng);
            }
            self.try_place(&mut scan, self.layout.last(latest));
            self.try_unused_sequences(&mut scan, rng);
            for sequence in (0..RANDOM_ENDS).map(|_| rng.below(count)) {
                self.try_place(&mut scan, self.layout.last(sequence));
            }
            let others =
                (latest..count).chain(0..latest).take(if has_time { count } else { HURRIED_ENDS });
            for sequence in others.filter(|_| problem.is_required(request)) {
                if scan.best().is_some() {
                    break;
                }
                self.try_sequence(&mut scan, sequence);
            }
            let most = if takes_all { f64::INFINITY } else { problem.absence_costs[request] };
            if let Some(place) = scan.best().filter(|place| place.delta < most) {
                self.insert(request, place);
                self.layout.commit();
                latest = self.layout.sequence_of(request);
            }
        }
    }

    /// The requests without a place, in an order in which most are near the one before.
    fn chain_of_neighbours(&self) -> Vec<usize> {
        let mut is_waiting = vec![false; self.problem.ties.len()];
        let mut seeds =
            Vec::from_iter(self.problem.requests().filter(|&it| !self.layout.is_placed(it)));
        seeds.iter().for_each(|&request| is_waiting[request] = true);
        let lone_costs = &self.neighbours.lone_costs;
        seeds.sort_by(|&a, &b| lone_costs[a].total_cmp(&lone_costs[b]));
        // A depth-first search, which turns back when no neighbour waits.
        let mut chain = Vec::new();
        while let Some(&request) = seeds.last() {
            if std::mem::take(&mut is_waiting[request]) {
                chain.push(request);
            }
            match self.neighbours.of(request).iter().find(|&&near| is_waiting[near as usize]) {
                Some(&near) => seeds.push(near as usize),
                None => _ = seeds.pop(),
            }
        }
        chain
    }
}
