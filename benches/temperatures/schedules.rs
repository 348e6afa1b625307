//! Models that order or assign things.

use lehr::{Goal, Model, Rng, Step};
use std::sync::Arc;

/// Jobs on one machine, with the least weighted lateness.
#[derive(Clone)]
pub struct Tardiness {
    /// Each job's length, due time and weight.
    jobs: Vec<[i64; 3]>,
    starts: Vec<i64>,
}

impl Tardiness {
    pub fn new(count: usize) -> Self {
        let mut rng = Rng::new(6);
        let job = |_| [rng.range(1..=100), rng.range(10..=35) * count as i64, rng.range(1..=10)];
        let mut model = Self { jobs: (0..count).map(job).collect(), starts: vec![0; count + 1] };
        model.apply((0, 0, count - 1));
        model
    }

    fn lateness(start: i64, jobs: impl Iterator<Item = [i64; 3]>) -> i64 {
        let late = |now: &mut i64, [length, due, weight]: [i64; 3]| {
            *now += length;
            Some(weight * (*now - due).max(0))
        };
        jobs.scan(start, late).sum()
    }
}

impl Model for Tardiness {
    type Cost = i64;
    /// How far to rotate the jobs from the first to the last.
    type Move = (usize, usize, usize);

    fn cost(&self) -> i64 {
        Self::lateness(0, self.jobs.iter().copied())
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Self::Move, i64)> {
        let first = step.rng.below(self.jobs.len());
        let last = first + step.rng.between(1, 12);
        let jobs = self.jobs.get(first..=last)?;
        let by = if step.rng.chance(0.5) { 1 } else { last - first };
        let rotated = jobs[by..].iter().chain(&jobs[..by]).copied();
        let start = self.starts[first];
        Some((
            (by, first, last),
            Self::lateness(start, rotated) - Self::lateness(start, jobs.iter().copied()),
        ))
    }

    fn apply(&mut self, (by, first, last): Self::Move) {
        self.jobs[first..=last].rotate_left(by);
        (first..=last)
            .for_each(|place| self.starts[place + 1] = self.starts[place] + self.jobs[place][0]);
    }
}

/// The most valuable items within several capacities. A move that does not fit is no move.
#[derive(Clone)]
pub struct Knapsacks {
    items: Arc<Vec<(i64, [i64; 5])>>,
    taken: Vec<bool>,
    room: [i64; 5],
}

lehr::moves!(
    enum Change {
        Flip = "flip",
        Swap = "swap",
    }
);

impl Knapsacks {
    pub fn new(count: usize) -> Self {
        let mut rng = Rng::new(9);
        let item = |_| {
            let sizes = [0; 5].map(|_| rng.range(1..1000));
            (sizes.iter().sum::<i64>() / 5 + rng.range(0..500), sizes)
        };
        Self {
            items: Arc::new((0..count).map(item).collect()),
            taken: vec![false; count],
            room: [125 * count as i64; 5],
        }
    }

    fn sign(&self, item: usize) -> i64 {
        if self.taken[item] { -1 } else { 1 }
    }
}

impl Model for Knapsacks {
    type Cost = i64;
    type Move = [Option<usize>; 2];
    const GOAL: Goal = Goal::Maximise;
    const MOVES: &'static [&'static str] = Change::NAMES;

    fn cost(&self) -> i64 {
        self.items.iter().zip(&self.taken).filter(|item| *item.1).map(|item| item.0.0).sum()
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Self::Move, i64)> {
        let (a, b) = step.rng.pair_below(self.taken.len(), self.taken.len());
        let change = match Change::of(step) {
            Change::Flip => [Some(a), None],
            Change::Swap if self.taken[a] != self.taken[b] => [Some(a), Some(b)],
            Change::Swap => return None,
        };
        let items = || change.into_iter().flatten();
        let fits = |r: usize| {
            items().map(|item| self.sign(item) * self.items[item].1[r]).sum::<i64>() <= self.room[r]
        };
        (0..5)
            .all(fits)
            .then(|| (change, items().map(|item| self.sign(item) * self.items[item].0).sum()))
    }

    fn apply(&mut self, change: Self::Move) {
        for item in change.into_iter().flatten() {
            self.room =
                std::array::from_fn(|r| self.room[r] - self.sign(item) * self.items[item].1[r]);
            self.taken[item] ^= true;
        }
    }
}

/// Exams in time slots. A clash costs a million for each pair of exams, and nearness a little
/// for each student. No temperature between the two scales is of any use.
#[derive(Clone)]
pub struct Exams {
    shared: Arc<Vec<Vec<(usize, i64)>>>,
    slots: Vec<usize>,
}

impl Exams {
    const SLOTS: usize = 14;

    pub fn new(count: usize) -> Self {
        let (mut rng, mut shared) = (Rng::new(12), vec![Vec::new(); count]);
        for _ in 0..7 * count {
            let ((a, b), students) = (rng.pair_below(count, count), 200f64.powf(rng.unit()) as i64);
            if a != b {
                shared[a].push((b, students));
                shared[b].push((a, students));
            }
        }
        Self { shared: Arc::new(shared), slots: vec![0; count] }
    }

    fn trouble(&self, exam: usize, slot: usize) -> i64 {
        let pair = |&(other, students): &(usize, i64)| match slot.abs_diff(self.slots[other]) {
            0 => 1_000_000,
            apart => students * (32 >> apart),
        };
        self.shared[exam].iter().map(pair).sum()
    }
}

impl Model for Exams {
    type Cost = i64;
    type Move = (usize, usize);

    fn cost(&self) -> i64 {
        self.slots.iter().enumerate().map(|(exam, &slot)| self.trouble(exam, slot)).sum::<i64>() / 2
    }

    fn propose(&mut self, step: &mut Step) -> Option<((usize, usize), i64)> {
        let (exam, slot) = step.rng.pair_below(self.slots.len(), Self::SLOTS);
        Some(((exam, slot), self.trouble(exam, slot) - self.trouble(exam, self.slots[exam])))
    }

    fn apply(&mut self, (exam, slot): (usize, usize)) {
        self.slots[exam] = slot;
    }
}
