//! The first half of ruin and recreate: strings of items are removed from sequences near one item
//! (SISR, by Christiaens and Vanden Berghe, 2020).

use super::partners::Source;
use super::rules::Rules;
use super::solution::Solution;
use super::statement::Tie;
use crate::Rng;

/// About so many items are removed, in strings of at most so many.
const MEAN_REMOVED: f64 = 9.5;
const LONGEST_STRING: f64 = 9.0;
/// At most so many requests without a place join the removed ones.
const MOST_ABSENT: usize = 8;
/// Each near one does so with this probability, so that they are tried in many combinations.
const TAKE_UP_SHARE: f64 = 0.75;
/// The share of moves that may take several strings from one sequence, when there are others.
const REPEAT_SHARE: f64 = 0.1;

/// What a move has changed so far.
#[derive(Default)]
pub struct Change {
    pub cost: f64,
    /// The number of required items that have no place,
    pub unplaced: isize,
    /// and the same with each request weighted by how long it has been without one.
    pub weight: i64,
}

impl<R: Rules> Solution<'_, R> {
    /// Fills the pending requests and the gaps. It fails if what is left breaks a rule.
    pub fn ruin(&mut self, seed: usize, rng: &mut Rng) -> Option<Change> {
        let (problem, mut change) = (self.problem, Change::default());
        self.scratch.pending.clear();
        self.scratch.gaps.clear();
        self.scratch.seen_nodes.clear();
        self.scratch.seen_sequences.clear();
        let used = self.layout.used.max(1);
        let longest = (problem.free_items.len() as f64 / used as f64).min(LONGEST_STRING);
        let mut strings = 1 + (rng.unit() * (4.0 * MEAN_REMOVED / (1.0 + longest) - 1.0)) as usize;
        let (mut absent, mut is_near) = (1 + rng.below(MOST_ABSENT), true);
        let may_repeat = used < strings || rng.chance(REPEAT_SHARE);

        let near = self.neighbours.of(seed).iter().map(|&near| near as usize);
        for near in rng.pick(&self.unplaced).into_iter().chain([seed]).chain(near) {
            let item = if is_near { near } else { rng.pick(&problem.free_items)? };
            if self.is_within_reach(item) {
                let sequence = self.layout.sequence_of(item);
                if self.scratch.seen_sequences.insert(sequence) || may_repeat {
                    let length = rng.unit() * longest.min(self.layout.lengths[sequence] as f64);
                    change.cost += self.remove_string(item, 1 + length as usize, rng)?;
                    strings -= 1;
                    is_near = !rng.chance(self.sources.share(Source::Anywhere));
                }
            } else if !self.layout.is_placed(item) && absent > 0 && rng.chance(TAKE_UP_SHARE) {
                absent -= usize::from(self.take_up(problem.request_of(item), &mut change));
            }
            if strings == 0 {
                break;
            }
        }
        Some(change)
    }

    /// Makes a request that has no place pending. Returns false if it is so already.
    fn take_up(&mut self, request: usize, change: &mut Change) -> bool {
        if !self.scratch.seen_nodes.insert(request) {
            return false;
        }
        self.scratch.pending.push((request, 0.0));
        if self.problem.is_required(request) {
            let absences = &mut self.records[request].absences;
            *absences = absences.saturating_add(1);
            change.unplaced -= self.problem.size_of(request) as isize;
            change.weight -= 1 + i64::from(*absences);
        } else {
            change.cost -= self.problem.absence_costs[request];
        }
        true
    }

    /// Removes `length` items around `item`, and their partners. Half of the time, some in the
    /// middle stay. Returns the change in the cost.
    fn remove_string(&mut self, item: usize, length: usize, rng: &mut Rng) -> Option<f64> {
        let (problem, layout, scratch) = (self.problem, &mut self.layout, &mut self.scratch);
        let sequence = layout.sequence_of(item);
        let spare = (layout.lengths[sequence] - length).min(scratch.reach);
        let kept = match rng.below(4) {
            _ if length == 1 || spare == 0 => 0,
            0 => 1,
            1 => 1 + rng.below(spare),
            _ => 0,
        };
        // The string may reach an end of the sequence, but does not go round it.
        let (mut first, mut last, backward) = (item, item, rng.below(length + kept));
        for step in 1..length + kept {
            let (earlier, later) = (layout.previous(first), layout.next(last));
            if layout.is_head(later) || step <= backward && !layout.is_head(earlier) {
                first = earlier;
            } else {
                last = later;
            }
        }
        let (string, from) = (&mut scratch.strings[0], 1 + rng.below(length - 1));
        string.clear();
        string.extend(layout.items_after(layout.previous(first)).take(length + kept));
        string.drain(from..from + kept);

        let mut gap = item;
        for request in string.iter().map(|&item| problem.request_of(item)) {
            if scratch.seen_nodes.insert(request) {
                scratch.pending.push((request, 0.0));
                if let Tie::Before(second) = problem.tie(request) {
                    layout.unlink(second);
                }
                gap = layout.previous(request);
                layout.unlink(request);
                if scratch.gaps.last() != Some(&gap) {
                    scratch.gaps.push(gap);
                }
            }
        }
        let cost = layout.cost_with(gap, &[], layout.next(gap), f64::INFINITY)?;
        Some(layout.set_cost(sequence, cost))
    }
}
