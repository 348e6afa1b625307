//! One core's schedule as flat arrays, and exact edits to it.
//!
//! A position is a message's place in the running order. Gap `g` is just before position `g`.

use super::jobs::Jobs;
use super::kernels;

/// Messages that leave a core and messages that enter it.
#[derive(Clone, Default)]
pub struct Edit {
    pub core: usize,
    /// Positions, ascending.
    pub leaving: Vec<u32>,
    /// Gaps and messages, in running order.
    pub entering: Vec<(u32, u32)>,
    /// What [`Timetable::evaluate`] worked out for [`Timetable::apply`].
    stretches: Vec<Stretch>,
    arrivals: Vec<(usize, i32)>,
}

impl Edit {
    pub fn reset(&mut self, core: usize) {
        self.core = core;
        self.leaving.clear();
        self.entering.clear();
    }
}

/// Untouched messages that an edit moves along together.
#[derive(Clone, Copy)]
struct Stretch {
    from: usize,
    to: usize,
    len: usize,
    delay: i32,
}

#[derive(Clone, Default, PartialEq)]
pub struct Timetable {
    pub indexes: Vec<u32>,
    pub kinds: Vec<u16>,
    pub finishes: Vec<i32>,
    /// Due time less finish: a message is on time unless this is negative.
    pub slacks: Vec<i32>,
}

impl Timetable {
    pub fn new(jobs: &Jobs, indexes: Vec<u32>) -> Self {
        let (mut timetable, mut clock) = (Self::default(), 0);
        for &index in &indexes {
            let job = &jobs.all[index as usize];
            clock += job.time;
            timetable.kinds.push(job.kind);
            timetable.finishes.push(clock);
            timetable.slacks.push(job.due - clock);
        }
        Self { indexes, ..timetable }
    }

    pub fn len(&self) -> usize {
        self.indexes.len()
    }

    pub fn points(&self) -> i64 {
        let on_time = self.slacks.iter().filter(|&&slack| slack >= 0).count();
        (self.affinity() + on_time) as i64
    }

    /// The messages that follow one of their own type.
    pub fn affinity(&self) -> usize {
        self.kinds.iter().zip(self.kinds.iter().skip(1)).filter(|(a, b)| a == b).count()
    }

    /// The time at a gap.
    #[inline]
    pub fn time_at(&self, gap: usize) -> i32 {
        self.finishes.get(gap.wrapping_sub(1)).copied().unwrap_or(0)
    }

    /// Whether a gap is inside a block, which is a run of one type.
    #[inline]
    pub fn splits_block(&self, gap: usize) -> bool {
        gap > 0 && self.kinds.get(gap) == Some(&self.kinds[gap - 1])
    }

    /// The nearest gap at or before `gap` that is not inside a block.
    #[inline]
    pub fn block_start(&self, mut gap: usize) -> usize {
        while self.splits_block(gap) {
            gap -= 1;
        }
        gap
    }

    /// The points that `edit` would add.
    pub fn evaluate(&self, jobs: &Jobs, edit: &mut Edit) -> i64 {
        let Edit { leaving, entering, stretches, arrivals, .. } = edit;
        stretches.clear();
        arrivals.clear();
        let (mut leaving, mut entering) = (leaving.iter().peekable(), entering.iter().peekable());
        let (mut from, mut to, mut delay, mut last_kind, mut points) = (0, 0, 0, 0, 0);
        loop {
            let next_leaving = leaving.peek().map_or(self.len(), |&&position| position as usize);
            let next_gap = entering.peek().map_or(self.len(), |entry| entry.0 as usize);
            let end = next_leaving.min(next_gap);
            if end > from {
                points +=
                    i32::from(self.kinds[from] == last_kind) - i32::from(self.splits_block(from));
                if delay != 0 {
                    points += kernels::on_time_change(&self.slacks[from..end], delay);
                }
                stretches.push(Stretch { from, to, len: end - from, delay });
                (from, to, last_kind) = (end, to + end - from, self.kinds[end - 1]);
            }
            if let Some(&(_, index)) = entering.next_if(|entry| entry.0 as usize == end) {
                let job = &jobs.all[index as usize];
                delay += job.time;
                let finish = self.time_at(end) + delay;
                points += i32::from(job.kind == last_kind) + i32::from(finish <= job.due);
                arrivals.push((to, finish));
                (to, last_kind) = (to + 1, job.kind);
            } else if leaving.next().is_some() {
                points -= i32::from(self.splits_block(end)) + i32::from(self.slacks[end] >= 0);
                delay -= self.finishes[end] - self.time_at(end);
                from += 1;
            } else {
                return points.into();
            }
        }
    }

    /// Carries out an edit that was just evaluated.
    pub fn apply(&mut self, jobs: &Jobs, edit: &Edit) {
        let len = self.len() + edit.entering.len() - edit.leaving.len();
        self.resize(len.max(self.len()));
        // In this order, no stretch lands on one that has yet to move.
        let leftward = edit.stretches.iter().filter(|stretch| stretch.to < stretch.from);
        let others = edit.stretches.iter().rev().filter(|stretch| stretch.to >= stretch.from);
        for &Stretch { from, to, len, delay } in leftward.chain(others) {
            if from != to {
                self.indexes.copy_within(from..from + len, to);
                self.kinds.copy_within(from..from + len, to);
                self.finishes.copy_within(from..from + len, to);
                self.slacks.copy_within(from..from + len, to);
            }
            if delay != 0 {
                kernels::postpone(
                    &mut self.finishes[to..to + len],
                    &mut self.slacks[to..to + len],
                    delay,
                );
            }
        }
        for (&(_, index), &(position, finish)) in edit.entering.iter().zip(&edit.arrivals) {
            let job = &jobs.all[index as usize];
            (self.indexes[position], self.kinds[position]) = (index, job.kind);
            (self.finishes[position], self.slacks[position]) = (finish, job.due - finish);
        }
        self.resize(len);
    }

    fn resize(&mut self, len: usize) {
        self.indexes.resize(len, 0);
        self.kinds.resize(len, 0);
        self.finishes.resize(len, 0);
        self.slacks.resize(len, 0);
    }
}
