//! The sequences as linked lists, with cached prefixes and suffixes and a journal of changes.
//!
//! A *node* is an item, or the head of a sequence. Each list is a ring through its head. A change
//! only marks caches as stale, and they are computed again when they are read.

use super::balance::Balance;
use super::problem::Problem;
use super::rules::{Rules, finite, finite_cost};

const NONE: u32 = u32::MAX;

pub struct Layout<'a, R: Rules> {
    pub problem: &'a Problem<'a, R>,
    /// Heads are numbered from here.
    first_head: usize,
    next: Vec<u32>,
    links: Vec<Link>,
    /// By node, the state after it. The fresh ones of a sequence come before the stale ones.
    prefixes: Vec<R::State>,
    /// By item, the summary from it to the end. The fresh ones come after the stale ones.
    suffixes: Vec<R::State>,
    /// By sequence, its cost with its charge, and with any surcharge of the balance.
    pub costs: Vec<f64>,
    pub balance: Option<Balance>,
    pub lengths: Vec<usize>,
    /// By kind, the sequences that have no free item,
    pub unused: Vec<Vec<usize>>,
    /// and by sequence, its index there.
    unused_indices: Vec<usize>,
    /// How many other sequences there are.
    pub used: usize,
    /// The sum of their charges.
    pub charges: f64,
    /// Each item that was linked or unlinked, with the node that it followed before.
    old_links: Vec<(u32, u32)>,
    old_costs: Vec<(usize, f64)>,
}

#[derive(Clone, Copy)]
struct Link {
    previous: u32,
    sequence: u32,
    /// The number of free items up to here. It is as fresh as the prefix.
    position: u32,
    has_prefix: bool,
    has_suffix: bool,
}

impl<'a, R: Rules> Layout<'a, R> {
    /// `sequences` must keep every rule, and begin with their fixed items. There is at least one.
    pub fn new(problem: &'a Problem<'a, R>, sequences: &[Vec<usize>], costs: &[f64]) -> Self {
        let first_head = problem.ties.len();
        let heads = first_head as u32..(first_head + sequences.len()) as u32;
        let absent = Link {
            previous: NONE,
            sequence: NONE,
            position: 0,
            has_prefix: false,
            has_suffix: false,
        };
        let head = |(head, sequence)| Link { previous: head, sequence, has_prefix: true, ..absent };
        let stale = vec![problem.origins[0].clone(); first_head];
        let mut layout = Self {
            problem,
            first_head,
            next: std::iter::repeat_n(NONE, first_head).chain(heads.clone()).collect(),
            links: std::iter::repeat_n(absent, first_head)
                .chain(heads.zip(0..).map(head))
                .collect(),
            prefixes: [&stale[..], &problem.origins].concat(),
            suffixes: if problem.can_join { stale } else { Vec::new() },
            costs: costs.to_vec(),
            balance: None,
            lengths: vec![0; sequences.len()],
            unused: vec![Vec::new(); problem.first_of_kind.len()],
            unused_indices: vec![0; sequences.len()],
            used: sequences.len(),
            charges: problem.model.charges.iter().sum(),
            old_links: Vec::new(),
            old_costs: Vec::new(),
        };
        for (sequence, items) in sequences.iter().enumerate() {
            layout.mark_unused(sequence);
            for &item in &items[problem.model.fixed_counts[sequence]..] {
                layout.attach(item, layout.last(sequence));
            }
            layout.refresh_prefix(layout.last(sequence));
        }
        layout
    }

    #[inline]
    pub fn next(&self, node: usize) -> usize {
        self.next[node] as usize
    }

    #[inline]
    pub fn previous(&self, node: usize) -> usize {
        self.links[node].previous as usize
    }

    #[inline]
    pub fn sequence_of(&self, node: usize) -> usize {
        self.links[node].sequence as usize
    }

    /// It is only a rough figure while the node's prefix is stale.
    #[inline]
    pub fn position(&self, node: usize) -> usize {
        self.links[node].position as usize
    }

    #[inline]
    pub fn is_placed(&self, node: usize) -> bool {
        self.links[node].sequence != NONE
    }

    #[inline]
    pub fn is_head(&self, node: usize) -> bool {
        node >= self.first_head
    }

    #[inline]
    pub fn head(&self, sequence: usize) -> usize {
        self.first_head + sequence
    }

    /// The last item, or the head if there is none.
    #[inline]
    pub fn last(&self, sequence: usize) -> usize {
        self.previous(self.head(sequence))
    }

    /// The items that follow `node` in its sequence.
    #[inline]
    pub fn items_after(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(self.next(node)), |&node| Some(self.next(node)))
            .take_while(|&node| !self.is_head(node))
    }

    /// Every sequence, with its fixed items.
    pub fn sequences(&self) -> Vec<Vec<usize>> {
        let fixed = |sequence| self.problem.model.fixed(sequence).iter().copied();
        let items =
            |sequence| fixed(sequence).chain(self.items_after(self.head(sequence))).collect();
        (0..self.costs.len()).map(items).collect()
    }

    /// Copies only what [`sequences`](Self::sequences) reads.
    pub fn save_order(&self, other: &mut Self) {
        other.next.copy_from_slice(&self.next);
    }

    /// The state after `node`, unless an item up to there is refused.
    #[inline]
    pub fn prefix(&mut self, node: usize) -> Option<R::State> {
        if !self.links[node].has_prefix {
            self.refresh_prefix(node)?;
        }
        Some(self.prefixes[node].clone())
    }

    /// The cost of `sequence` if it reaches `state` and goes on with the items from `node` on.
    ///
    /// It may be given as infinite if it seems sure to rise by more than `limit`.
    #[inline(always)]
    pub fn finish(
        &mut self,
        sequence: usize,
        state: R::State,
        node: usize,
        limit: f64,
    ) -> Option<f64> {
        let problem = self.problem;
        let cost = if self.is_head(node) {
            finite_cost(problem.rules, &state)
        } else if problem.can_join {
            if !self.links[node].has_suffix {
                self.refresh_suffix(node)?;
            }
            finite(problem.rules.joined_cost(&state, &self.suffixes[node]))
        } else {
            self.finish_by_appending(sequence, state, node, limit)
        }?;
        let surcharge = self.balance.as_ref().map_or(0.0, |balance| balance.surcharge(cost));
        Some(cost + problem.model.charges[sequence] + surcharge)
    }

    /// It compares the cost so far with that of the present prefix at growing intervals, and gives
    /// up if the difference is over the limit and no longer falls.
    fn finish_by_appending(
        &mut self,
        sequence: usize,
        mut state: R::State,
        mut node: usize,
        limit: f64,
    ) -> Option<f64> {
        let (rules, mut steps, mut earlier) = (self.problem.rules, 1, f64::INFINITY);
        let is_watched = limit < f64::INFINITY && self.sequence_of(node) == sequence;
        loop {
            for _ in 0..steps {
                let Some(longer) = rules.append(&state, node) else {
                    seldom();
                    return None;
                };
                (state, node) = (longer, self.next(node));
                if self.is_head(node) {
                    seldom();
                    return finite_cost(rules, &state);
                }
            }
            steps *= 2;
            let present = if is_watched { self.prefix(self.previous(node)) } else { None };
            let costs =
                present.and_then(|it| finite_cost(rules, &it).zip(finite_cost(rules, &state)));
            let rise = costs.map_or(f64::NAN, |(present, new)| new - present);
            if rise > limit && rise >= earlier {
                return Some(f64::INFINITY);
            }
            earlier = rise;
        }
    }

    /// The cost of the sequence of `after`, if `middle` and then the items from `rest` on follow it.
    #[inline(always)]
    pub fn cost_with(
        &mut self,
        after: usize,
        middle: &[usize],
        rest: usize,
        limit: f64,
    ) -> Option<f64> {
        let (sequence, rules) = (self.sequence_of(after), self.problem.rules);
        let is_bare = middle.is_empty() && self.is_head(after) && self.is_head(rest);
        if is_bare && self.problem.model.fixed_counts[sequence] == 0 {
            return Some(0.0);
        }
        let mut state = self.prefix(after)?;
        for &item in middle {
            state = rules.append(&state, item)?;
        }
        self.finish(sequence, state, rest, limit)
    }

    pub fn link(&mut self, item: usize, after: usize) {
        self.old_links.push((item as u32, NONE));
        self.attach(item, after);
    }

    pub fn unlink(&mut self, item: usize) {
        self.old_links.push((item as u32, self.links[item].previous));
        self.detach(item);
    }

    /// Returns the change.
    pub fn set_cost(&mut self, sequence: usize, cost: f64) -> f64 {
        let old = std::mem::replace(&mut self.costs[sequence], cost);
        self.old_costs.push((sequence, old));
        cost - old
    }

    /// Keeps the changes that were made.
    pub fn commit(&mut self) {
        if self.balance.is_some() {
            while let Some((sequence, _)) = self.old_costs.pop() {
                self.update_balance(sequence);
            }
        }
        self.old_links.clear();
        self.old_costs.clear();
    }

    /// Sets the surcharges for the longest sequence, as they are at this progress.
    pub fn rebalance(&mut self, progress: f64) {
        let (weight, count) = (self.problem.model.longest_weight, self.costs.len());
        if self.balance.is_none() {
            self.balance = Some(Balance::new(weight, count));
            (0..count).for_each(|sequence| self.update_balance(sequence));
        }
        self.balance.iter_mut().for_each(|balance| balance.sharpen(progress));
        for sequence in 0..count {
            let cost = self.cost_with(self.last(sequence), &[], self.head(sequence), f64::INFINITY);
            self.costs[sequence] = cost.unwrap_or(f64::INFINITY);
        }
    }

    fn update_balance(&mut self, sequence: usize) {
        let is_used = self.lengths[sequence] + self.problem.model.fixed_counts[sequence] > 0;
        let end = self.prefix(self.last(sequence)).filter(|_| is_used);
        let cost = end.and_then(|end| finite_cost(self.problem.rules, &end)).unwrap_or(0.0);
        self.balance.iter_mut().for_each(|balance| balance.set(sequence, cost));
    }

    /// Takes back the changes since the last commit.
    #[inline]
    pub fn roll_back(&mut self) {
        while let Some((item, after)) = self.old_links.pop() {
            match after {
                NONE => self.detach(item as usize),
                _ => self.attach(item as usize, after as usize),
            }
        }
        while let Some((sequence, cost)) = self.old_costs.pop() {
            self.costs[sequence] = cost;
        }
    }

    fn attach(&mut self, item: usize, after: usize) {
        let (next, Link { sequence, position, .. }) = (self.next(after), self.links[after]);
        self.mark_stale(after, next);
        let previous = after as u32;
        self.links[item] =
            Link { previous, sequence, position, has_prefix: false, has_suffix: false };
        (self.next[after], self.next[item]) = (item as u32, next as u32);
        self.links[next].previous = item as u32;
        self.lengths[sequence as usize] += 1;
        if next == after {
            self.mark_used(sequence as usize);
        }
    }

    fn detach(&mut self, item: usize) {
        let (previous, next, sequence) =
            (self.previous(item), self.next(item), self.sequence_of(item));
        self.mark_stale(previous, next);
        (self.next[previous], self.links[next].previous) = (next as u32, previous as u32);
        self.links[item].sequence = NONE;
        self.lengths[sequence] -= 1;
        if next == previous {
            self.mark_unused(sequence);
        }
    }

    /// For a change between two nodes.
    #[inline]
    fn mark_stale(&mut self, mut earlier: usize, mut later: usize) {
        while !self.is_head(later) && std::mem::take(&mut self.links[later].has_prefix) {
            later = self.next(later);
        }
        while std::mem::take(&mut self.links[earlier].has_suffix) {
            earlier = self.previous(earlier);
        }
    }

    #[inline(never)]
    fn refresh_prefix(&mut self, target: usize) -> Option<()> {
        let mut node = target;
        while !self.links[node].has_prefix {
            node = self.previous(node);
        }
        let (mut state, mut position) = (self.prefixes[node].clone(), self.links[node].position);
        while node != target {
            (node, position) = (self.next(node), position + 1);
            state = self.problem.rules.append(&state, node)?;
            self.prefixes[node].clone_from(&state);
            (self.links[node].has_prefix, self.links[node].position) = (true, position);
        }
        Some(())
    }

    #[inline(never)]
    fn refresh_suffix(&mut self, target: usize) -> Option<()> {
        let (rules, sequence, mut node) = (self.problem.rules, self.sequence_of(target), target);
        while !self.is_head(node) && !self.links[node].has_suffix {
            node = self.next(node);
        }
        if self.is_head(node) {
            node = self.previous(node);
            (self.suffixes[node], self.links[node].has_suffix) =
                (rules.prepend(sequence, node, None)?, true);
        }
        let mut summary = self.suffixes[node].clone();
        while node != target {
            node = self.previous(node);
            summary = rules.prepend(sequence, node, Some(&summary))?;
            self.suffixes[node].clone_from(&summary);
            self.links[node].has_suffix = true;
        }
        Some(())
    }

    fn mark_unused(&mut self, sequence: usize) {
        let unused = &mut self.unused[self.problem.kinds[sequence]];
        self.unused_indices[sequence] = unused.len();
        unused.push(sequence);
        self.used -= 1;
        self.charges -= self.problem.model.charges[sequence];
    }

    fn mark_used(&mut self, sequence: usize) {
        let (unused, index) =
            (&mut self.unused[self.problem.kinds[sequence]], self.unused_indices[sequence]);
        unused.swap_remove(index);
        self.used += 1;
        self.charges += self.problem.model.charges[sequence];
        if let Some(&moved) = unused.get(index) {
            self.unused_indices[moved] = index;
        }
    }
}

/// Marks the ways out of a loop. The compiler then takes the loop to be long, and inlines the user's
/// `append` into it.
#[cold]
#[inline(always)]
fn seldom() {}

// Deriving it would ask for `R: Clone`.
impl<R: Rules> Clone for Layout<'_, R> {
    fn clone(&self) -> Self {
        Self {
            balance: self.balance.clone(),
            ..Self::new(self.problem, &self.sequences(), &self.costs)
        }
    }
}
