//! The plan that is being searched, and what its moves have learnt.

use super::layout::Layout;
use super::neighbours::Neighbours;
use super::outcome::Plan;
use super::partners::Sources;
use super::problem::Problem;
use super::rules::Rules;
use crate::Rng;

/// In a longer sequence, most moves look no further than this from their item.
const USUAL_REACH: usize = 64;
const LONG_SEQUENCE: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// To leave at most so many required items unplaced, at any cost.
    Completeness { unplaced: usize, may_open: bool },
    /// To lower the cost, while so many stay unplaced.
    Cost { unplaced: usize },
}

pub struct Solution<'a, R: Rules> {
    pub problem: &'a Problem<'a, R>,
    pub neighbours: &'a Neighbours,
    pub aim: Aim,
    pub temperature_factor: f64,
    pub layout: Layout<'a, R>,
    /// The required requests that are in no sequence.
    pub unplaced: Vec<usize>,
    /// By request.
    pub records: Vec<Record>,
    pub sources: Sources,
    /// Where a sequence has refused a request, how often another of its places took it, and how
    /// often not.
    pub second_tries: [u32; 2],
    pub scratch: Scratch,
    /// The item that the latest move started from, if any sequence is long.
    focus: Option<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Record {
    /// A low estimate of what placing the request costs.
    pub floor: f64,
    /// The share of places that refuse it.
    pub difficulty: f32,
    /// How many moves have found it unplaced.
    pub absences: u32,
}

/// What holds for one move.
#[derive(Clone, Default)]
pub struct Scratch {
    /// The requests that wait for a place, each with its key for sorting.
    pub pending: Vec<(usize, f64)>,
    /// The nodes after which items were removed.
    pub gaps: Vec<usize>,
    /// The new items for up to two sequences.
    pub strings: [Vec<usize>; 2],
    /// How many items along a sequence the move may look.
    pub reach: usize,
    /// The sequence and the position that it starts from.
    centre: (usize, usize),
    pub seen_nodes: Marks,
    pub seen_sequences: Marks,
}

/// A set of numbers that is emptied in constant time.
#[derive(Clone, Default)]
pub struct Marks {
    stamps: Vec<u64>,
    stamp: u64,
}

impl Marks {
    fn new(count: usize) -> Self {
        Self { stamps: vec![0; count], stamp: 1 }
    }

    /// Returns whether it is new.
    #[inline]
    pub fn insert(&mut self, number: usize) -> bool {
        std::mem::replace(&mut self.stamps[number], self.stamp) != self.stamp
    }

    #[inline]
    pub fn contains(&self, number: usize) -> bool {
        self.stamps[number] == self.stamp
    }

    #[inline]
    pub fn clear(&mut self) {
        self.stamp += 1;
    }
}

impl<'a, R: Rules> Solution<'a, R> {
    /// The problem has a free item and a sequence.
    pub fn new(
        problem: &'a Problem<'a, R>,
        neighbours: &'a Neighbours,
        plan: &Plan,
        aim: Aim,
    ) -> Self {
        let layout = Layout::new(problem, &plan.sequences, &plan.costs);
        let is_unplaced =
            |&request: &usize| problem.is_required(request) && !layout.is_placed(request);
        let is_long = layout.lengths.iter().any(|&length| length > LONG_SEQUENCE);
        Self {
            problem,
            neighbours,
            aim,
            temperature_factor: 1.0,
            unplaced: problem.requests().filter(is_unplaced).collect(),
            records: vec![Record::default(); problem.ties.len()],
            sources: Sources::new(),
            second_tries: [1, 0],
            scratch: Scratch {
                reach: usize::MAX,
                seen_nodes: Marks::new(layout.head(plan.sequences.len())),
                seen_sequences: Marks::new(plan.sequences.len()),
                ..Scratch::default()
            },
            focus: is_long.then(|| problem.free_items[0]),
            layout,
        }
    }

    /// The item that the next move starts from.
    #[inline]
    pub fn draw_item(&mut self, rng: &mut Rng) -> usize {
        let item = self.problem.free_items[rng.below(self.problem.free_items.len())];
        self.focus.map_or(item, |focus| self.sweep(focus, item, rng))
    }

    /// A change makes the caches stale as far as the next place that is read. So the moves sweep
    /// along a long sequence, and one in d looks d times as far as usual.
    fn sweep(&mut self, focus: usize, random: usize, rng: &mut Rng) -> usize {
        let layout = &mut self.layout;
        let next = layout.is_placed(focus).then(|| layout.next(focus));
        let stays = |&next: &usize| {
            !layout.is_head(next) && rng.below(layout.lengths[layout.sequence_of(next)]) > 0
        };
        let focus = *self.focus.insert(next.filter(stays).unwrap_or(random));
        self.scratch.reach = (USUAL_REACH as f64 / rng.unit()) as usize;
        if layout.is_placed(focus) {
            layout.prefix(focus);
            self.scratch.centre = (layout.sequence_of(focus), layout.position(focus));
        }
        if layout.is_placed(random) { focus } else { random }
    }

    /// Whether a node has a place that this move may look at.
    #[inline]
    pub fn is_within_reach(&self, node: usize) -> bool {
        let (layout, Scratch { reach, centre, .. }) = (&self.layout, &self.scratch);
        let is_near = |sequence: usize| {
            layout.lengths[sequence] <= LONG_SEQUENCE.max(*reach)
                || sequence == centre.0 && layout.position(node).abs_diff(centre.1) <= *reach
        };
        layout.is_placed(node) && (self.focus.is_none() || is_near(layout.sequence_of(node)))
    }

    /// The head of an unused sequence of a random kind, if that kind has one.
    pub fn unused_head(&self, rng: &mut Rng) -> Option<usize> {
        let unused = &self.layout.unused[rng.below(self.layout.unused.len())];
        unused.last().filter(|_| self.may_open()).map(|&sequence| self.layout.head(sequence))
    }

    pub fn may_open(&self) -> bool {
        !matches!(self.aim, Aim::Completeness { may_open: false, .. })
    }

    pub fn is_for_cost(&self) -> bool {
        matches!(self.aim, Aim::Cost { .. })
    }
}

// Deriving it would ask for `R: Clone`.
impl<R: Rules> Clone for Solution<'_, R> {
    fn clone(&self) -> Self {
        Self {
            layout: self.layout.clone(),
            unplaced: self.unplaced.clone(),
            records: self.records.clone(),
            sources: self.sources.clone(),
            scratch: self.scratch.clone(),
            ..*self
        }
    }
}
