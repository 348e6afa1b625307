//! Tabu search for the makespan, as a model whose every move is forced.
//!
//! Each move is the best that is not tabu, among those of the tasks on one critical path. Within a
//! machine they are Zhang's N7, by Balas and Vazacopoulos's estimate. Between machines they are
//! Mastrolilli and Gambardella's insertions.

use super::bound::Bounds;
use super::graph::{Graph, links};
use crate::{Model, Rng, Step};

/// A move passes at most this many tasks. Twice as many of a critical path are tried.
const REACH: usize = 64;
/// The number of entries in the table of what is tabu. Two that collide only make one more move tabu.
const TABLE_BITS: u32 = 13;
/// The fewest moves for which a return is tabu.
const LEAST_TENURE: usize = 2;
/// After this many moves without a gain, the search goes back to its best graph.
const PATIENCE: u64 = 50_000;
/// No one thrift suits all problems, so it is drawn anew after this many moves.
const MOVES_PER_THRIFT: u64 = 3000;
const HIGHEST_THRIFT: f64 = 3.0;

#[derive(Clone)]
pub struct TabuSearch<'a> {
    pub graph: Graph<'a>,
    bounds: &'a Bounds,
    /// The cost of all but the makespan, which no move changes.
    constant: f64,
    /// The best graph so far, and the move at which the search last found or left it.
    best: Graph<'a>,
    best_at: u64,
    moves: u64,
    /// How much a longer duration counts against a mode, beside its estimate.
    thrift: f64,
    /// By the hash of an arc, or of a task with a mode, the move until which it may not come back.
    tabu_until: Vec<u64>,
    path: Vec<u32>,
}

/// A task, its new mode, and its new index on the machine.
type Insertion = (u32, u32, usize);

/// The best insertion so far. One that is tabu ranks after all others.
struct Choice<'a> {
    rng: &'a mut Rng,
    insertion: Option<Insertion>,
    rank: f64,
    ties: usize,
}

impl Choice<'_> {
    #[inline]
    fn offer(
        &mut self,
        insertion: Insertion,
        estimate: i64,
        bias: f64,
        is_tabu: impl FnOnce() -> bool,
    ) {
        let mut rank = estimate as f64 + bias;
        if rank > self.rank {
            return;
        } else if is_tabu() {
            rank = f64::MAX;
        }
        if rank <= self.rank {
            self.ties = if rank < self.rank { 1 } else { self.ties + 1 };
            if self.rng.below(self.ties) == 0 {
                (self.insertion, self.rank) = (Some(insertion), rank);
            }
        }
    }
}

fn slot_of(first: u32, second: u32) -> usize {
    let pair = u64::from(first) << 32 | u64::from(second);
    (pair.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - TABLE_BITS)) as usize
}

impl<'a> TabuSearch<'a> {
    pub fn new(graph: Graph<'a>, bounds: &'a Bounds) -> Self {
        Self {
            constant: graph.problem.totals(&graph.schedule()).sum,
            best: graph.clone(),
            graph,
            bounds,
            best_at: 0,
            moves: 0,
            thrift: 1.0,
            tabu_until: vec![0; 1 << TABLE_BITS],
            path: Vec::new(),
        }
    }

    fn cost_at(&self, makespan: i64) -> f64 {
        let problem = self.graph.problem;
        problem.model.goal.makespan * makespan.max(problem.frozen_totals.makespan) as f64
            + self.constant
    }

    fn is_tabu(&self, first: u32, second: u32) -> bool {
        self.tabu_until[slot_of(first, second)] > self.moves
    }

    /// One critical path at random, from its first task to its last.
    fn draw_path(&mut self, rng: &mut Rng) {
        let (graph, path) = (&self.graph, &mut self.path);
        path.clear();
        path.extend(
            graph.last_tasks.iter().filter(|&&task| graph.node(task).paths[0] == graph.makespan),
        );
        let mut next = rng.pick(path);
        path.clear();
        while let Some(task) = next {
            path.push(task);
            let node = graph.node(task);
            let is_tight = |earlier: u32, lag: i64| {
                graph.node(earlier).paths[0] + lag + node.duration == node.paths[0]
            };
            next = Some(node.neighbours[0])
                .filter(|&it| it != graph.none() && is_tight(it, node.setups[0]));
            if node.linked[0] + node.duration == node.paths[0]
                && (next.is_none() || rng.chance(0.5))
            {
                let mut tight = links(graph.problem, 0, task as usize)
                    .iter()
                    .filter(|link| is_tight(link.task, link.lag));
                next = tight.next().map(|link| link.task).or(next);
            }
        }
        path.reverse();
    }

    /// Tries to move the task at `from` on a machine to `to`.
    #[inline]
    fn try_shift(&self, line: &[u32], from: usize, to: usize, choice: &mut Choice) {
        let (graph, task) = (&self.graph, line[from]);
        let (low, high) = (from.min(to), from.max(to));
        let [before, after] =
            [graph.node(line[low]).neighbours[0], graph.node(line[high]).neighbours[1]];
        let (passed, ends) = match from < to {
            true => (&line[from + 1..=to], [line[to], graph.none()]),
            false => (&line[to..from], [graph.none(), line[to]]),
        };
        if high - low > REACH || !graph.may_insert(task, ends) {
            return;
        }
        // The longest path through the tasks in their new order leaves them after one or the other.
        let machine = graph.machine_of(task as usize);
        let (mut previous, mut end, mut estimate) = (before, graph.node(before).paths[0], 0);
        let mut append = |task: u32| {
            let node = graph.node(task);
            end = node.linked[0].max(end + graph.setup(machine, previous, task)) + node.duration;
            (previous, estimate) = (task, estimate.max(end + node.linked[1]));
        };
        (from > to).then(|| append(task));
        passed.iter().for_each(|&other| append(other));
        (from < to).then(|| append(task));
        let estimate =
            estimate.max(end + graph.setup(machine, previous, after) + graph.node(after).paths[1]);
        let is_tabu = || {
            passed.iter().any(|&other| {
                if from < to { self.is_tabu(other, task) } else { self.is_tabu(task, other) }
            })
        };
        choice.offer((task, graph.node(task).mode, to), estimate, 0.0, is_tabu);
    }

    /// Without set-ups, only a change at an end of a critical block can shorten its path.
    fn try_block(&self, block: &[u32], [is_first, is_last]: [bool; 2], choice: &mut Choice) {
        let graph = &self.graph;
        let (line, first) = (graph.line_of(block[0] as usize), graph.node(block[0]).index as usize);
        let last = first + block.len() - 1;
        let has_setups = !graph.problem.setups_of(graph.machine_of(block[0] as usize)).is_empty();
        let (tries_front, tries_back) =
            (!is_first || has_setups || graph.node(block[0]).linked[0] > 0, !is_last || has_setups);
        for inner in first..=last {
            if tries_front && inner > first {
                self.try_shift(line, inner, first, choice);
                (inner > first + 1).then(|| self.try_shift(line, first, inner, choice));
            }
            if tries_back && inner < last && (inner > first || !tries_front) {
                self.try_shift(line, inner, last, choice);
                (inner + 1 < last).then(|| self.try_shift(line, last, inner, choice));
            }
            if has_setups {
                let to = choice
                    .rng
                    .between(inner.saturating_sub(REACH), (inner + REACH).min(line.len() - 1));
                (to != inner).then(|| self.try_shift(line, inner, to, choice));
            }
        }
    }

    fn try_modes(&self, task: u32, choice: &mut Choice) {
        let (graph, node) = (&self.graph, self.graph.node(task));
        let (problem, own) = (graph.problem, graph.machine_of(task as usize));
        for mode in problem.tasks[task as usize].modes.clone().filter(|&mode| mode != node.mode) {
            let (machine, duration) =
                (problem.modes[mode as usize].machine, problem.modes[mode as usize].duration);
            // Less work in all leaves more room for later moves.
            let (bias, is_tabu) =
                (self.thrift * (duration - node.duration) as f64, || self.is_tabu(task, !mode));
            if machine == own {
                let estimate = graph.makespan + duration - node.duration;
                (duration < node.duration).then(|| {
                    choice.offer((task, mode, node.index as usize), estimate, bias, is_tabu)
                });
                continue;
            }
            let line = graph.lines.get(machine as usize).map_or(&[][..], Vec::as_slice);
            // The best place is after all that end before the task is ready, and before all that
            // have a shorter tail.
            let first = line.partition_point(|&other| graph.node(other).paths[0] <= node.linked[0]);
            let last = line
                .partition_point(|&other| graph.node(other).paths[1] > node.linked[1])
                .max(first);
            let first =
                if last - first > REACH { choice.rng.between(first, last - REACH) } else { first };
            for index in first..=last.min(first + REACH) {
                let [earlier, later] =
                    [index.wrapping_sub(1), index].map(|it| *line.get(it).unwrap_or(&graph.none()));
                let head = node.linked[0]
                    .max(graph.node(earlier).paths[0] + graph.setup(machine, earlier, task));
                let tail = node.linked[1]
                    .max(graph.node(later).paths[1] + graph.setup(machine, task, later));
                let estimate = head + duration + tail;
                if estimate as f64 + bias <= choice.rank && graph.may_insert(task, [earlier, later])
                {
                    choice.offer((task, mode, index), estimate, bias, is_tabu);
                }
            }
        }
    }

    fn choose(&self, rng: &mut Rng) -> Option<Insertion> {
        let skipped = rng.between(0, self.path.len().saturating_sub(2 * REACH));
        let path = &self.path[skipped..self.path.len().min(skipped + 2 * REACH)];
        let mut choice = Choice { rng, insertion: None, rank: f64::INFINITY, ties: 0 };
        let blocks =
            path.chunk_by(|&earlier, &later| self.graph.node(earlier).neighbours[1] == later);
        for block in blocks.filter(|block| block.len() > 1) {
            self.try_block(
                block,
                [block.first() == self.path.first(), block.last() == self.path.last()],
                &mut choice,
            );
        }
        if self.graph.problem.modes.len() > self.graph.problem.tasks.len() {
            path.iter().for_each(|&task| self.try_modes(task, &mut choice));
        }
        choice.insertion
    }

    /// Makes it tabu to take an insertion back.
    fn forbid_return(&mut self, (task, mode, to): Insertion, rng: &mut Rng) {
        // The more moves there are to choose from, the more must be tabu to get anywhere.
        let choices = self.path.len().min(2 * REACH);
        let until = self.moves + (LEAST_TENURE + rng.below(LEAST_TENURE + choices / 4)) as u64;
        let (node, line) = (self.graph.node(task), self.graph.line_of(task as usize));
        let from = node.index as usize;
        if mode != node.mode {
            self.tabu_until[slot_of(task, !node.mode)] = until + rng.between(0, choices) as u64;
        } else if from < to {
            line[from + 1..=to]
                .iter()
                .for_each(|&other| self.tabu_until[slot_of(task, other)] = until);
        } else {
            line[to..from].iter().for_each(|&other| self.tabu_until[slot_of(other, task)] = until);
        }
    }
}

impl Model for TabuSearch<'_> {
    type Cost = f64;
    type Move = ();
    const MOVES: &'static [&'static str] = &["tabu"];
    const APPLIES_FIRST: bool = true;

    fn cost(&self) -> f64 {
        let graph = &self.graph;
        self.cost_at(Graph::new(graph.problem, &graph.schedule(), graph.last_tasks).makespan)
    }

    fn is_optimal(&self, cost: f64) -> bool {
        self.bounds.is_met_by(cost)
    }

    fn propose(&mut self, step: &mut Step) -> Option<((), f64)> {
        let (before, rng) = (self.cost_at(self.graph.makespan), &mut step.rng);
        self.moves += 1;
        if self.moves % MOVES_PER_THRIFT == 0 {
            self.thrift = HIGHEST_THRIFT * rng.unit().powi(2);
        }
        if self.moves - self.best_at > PATIENCE {
            self.graph.clone_from(&self.best);
            self.best_at = self.moves;
        } else {
            self.draw_path(rng);
            let insertion @ (task, mode, index) = self.choose(rng)?;
            self.forbid_return(insertion, rng);
            self.graph.reinsert(task as usize, mode, index);
        }
        if self.graph.makespan < self.best.makespan {
            self.best_at = self.moves;
        }
        if self.graph.makespan <= self.best.makespan {
            self.best.clone_from(&self.graph);
        }
        step.force();
        Some(((), self.cost_at(self.graph.makespan) - before))
    }

    fn apply(&mut self, (): ()) {}

    fn save_into(&self, best: &mut Self) {
        best.graph.nodes.clone_from(&self.graph.nodes);
    }
}
