//! Each item's nearest items.
//!
//! To avoid comparing all pairs, the items are cut into small groups several times over, and then
//! compared with their neighbours' neighbours (nearest-neighbour descent, by Dong, Charikar and Li).

use super::probes::Probes;
use super::problem::Problem;
use super::rules::Rules;
use crate::{Rng, Search};

const WIDTH: usize = 48;
/// Up to this many items are one group. More are cut so many times into groups of at most that size.
const FEW_ITEMS: usize = 2000;
const CUTS: usize = 3;
const GROUP: usize = 48;
/// In a round of descent, an item meets so many of the nearest of so many of its nearest.
const ROUNDS: [(usize, usize); 3] = [(8, 8), (WIDTH, 3), (WIDTH / 2, 12)];

pub struct Neighbours {
    width: usize,
    /// A row for each item, nearest first. It has free items only.
    lists: Vec<u32>,
    /// By item, the cost of a sequence that has its request alone. Infinite if none takes it.
    pub lone_costs: Vec<f64>,
}

impl Neighbours {
    /// It stops refining when the time of `search` is up.
    pub fn new<R: Rules>(problem: &Problem<R>, search: &mut Search) -> Self {
        let (free, items) = (&problem.free_items, problem.ties.len());
        let (width, probes) = (WIDTH.min(free.len() - 1), Probes::new(problem, search));
        let mut drafts = Drafts {
            probes: &probes,
            width,
            lists: (0..items).map(|_| Vec::with_capacity(width)).collect(),
            seen: vec![usize::MAX; items],
        };
        drafts.refine(search);
        let mut lists = vec![0; items * width];
        for (index, &item) in free.iter().enumerate() {
            // Items that cannot be next to it fill the list up.
            let found = drafts.lists[item].iter().map(|entry| entry.1 as usize);
            let others = free[index + 1..].iter().chain(&free[..index]).copied();
            let near =
                found.clone().chain(others.filter(|&other| found.clone().all(|it| it != other)));
            lists[item * width..][..width]
                .iter_mut()
                .zip(near)
                .for_each(|(to, from)| *to = from as u32);
        }
        let lone_costs = probes.lone.iter().map(|lone| lone.map_or(f64::INFINITY, |it| it.1));
        Self { width, lists, lone_costs: lone_costs.collect() }
    }

    #[inline]
    pub fn of(&self, item: usize) -> &[u32] {
        &self.lists[item * self.width..][..self.width]
    }

    /// One of the neighbours of `item`, the nearer the likelier.
    #[inline]
    pub fn draw(&self, item: usize, rng: &mut Rng) -> Option<usize> {
        let (first, second) = (rng.unit(), rng.unit());
        let rank = first * first * second * self.width as f64;
        self.of(item).get(rank as u32 as usize).map(|&near| near as usize)
    }
}

/// The lists while they are being refined.
struct Drafts<'a, R: Rules> {
    probes: &'a Probes<'a, R>,
    width: usize,
    /// By item, the nearest so far with their closeness, in order.
    lists: Vec<Vec<(f32, u32)>>,
    /// By item, the latest item that was compared with it or had it in its list.
    seen: Vec<usize>,
}

impl<R: Rules> Drafts<'_, R> {
    fn refine(&mut self, search: &mut Search) -> Option<()> {
        let free = &self.probes.problem.free_items;
        let mut items = Vec::from_iter(free.iter().map(|&item| (item, 0.0)));
        if free.len() <= FEW_ITEMS {
            return self.compare_group(&mut items, search);
        }
        for _ in 0..CUTS {
            self.cut(&mut items, search)?;
        }
        let mut candidates = Vec::new();
        for (far, near) in ROUNDS {
            // Near items follow each other in this order, which suits the cache.
            for group in items.chunks(GROUP) {
                (!search.budget().out_of_time()).then_some(())?;
                for &(item, _) in group {
                    let nearest = |item: usize, count| {
                        self.lists[item].iter().take(count).map(|it| it.1 as usize)
                    };
                    candidates.clear();
                    candidates.extend(nearest(item, near).flat_map(|it| nearest(it, far)));
                    self.compare(item, candidates.iter().copied());
                }
            }
        }
        Some(())
    }

    /// Halves the items by which of two random ones they are closer to, down to small groups.
    fn cut(&mut self, items: &mut [(usize, f64)], search: &mut Search) -> Option<()> {
        if items.len() <= GROUP {
            return self.compare_group(items, search);
        }
        let poles = [(); 2].map(|()| items[search.rng().below(items.len())].0);
        for (index, (item, key)) in items.iter_mut().enumerate() {
            (index % 1024 > 0 || !search.budget().out_of_time()).then_some(())?;
            (!self.probes.problem.deadline.has_passed()).then_some(())?;
            let [first, second] = poles
                .map(|pole| (pole != *item).then(|| self.probes.closeness(pole, *item)).flatten());
            *key = first
                .zip(second)
                .map_or_else(|| search.rng().unit() - 0.5, |(first, second)| first - second);
        }
        let half = items.len() / 2;
        items.select_nth_unstable_by(half, |a, b| a.1.total_cmp(&b.1));
        self.cut(&mut items[..half], search)?;
        self.cut(&mut items[half..], search)
    }

    fn compare_group(&mut self, items: &mut [(usize, f64)], search: &mut Search) -> Option<()> {
        // Among equally close items, the first to be met stay. They should differ from list to list.
        search.rng().shuffle(items);
        for (index, &(item, _)) in items.iter().enumerate() {
            (index % 16 > 0 || !search.budget().out_of_time()).then_some(())?;
            let others = items[index + 1..].iter().chain(&items[..index]).take(items.len() / 2);
            self.compare(item, others.map(|other| other.0));
        }
        Some(())
    }

    fn compare(&mut self, item: usize, candidates: impl Iterator<Item = usize>) {
        self.seen[item] = item;
        self.lists[item].iter().for_each(|entry| self.seen[entry.1 as usize] = item);
        let deadline = self.probes.problem.deadline;
        for other in candidates.take_while(|_| !deadline.has_passed()) {
            if std::mem::replace(&mut self.seen[other], item) != item {
                if let Some(closeness) = self.probes.closeness(item, other) {
                    self.offer(item, other, closeness as f32);
                    self.offer(other, item, closeness as f32);
                }
            }
        }
    }

    #[inline]
    fn offer(&mut self, item: usize, other: usize, closeness: f32) {
        let (list, entry) = (&mut self.lists[item], (closeness, other as u32));
        if list.get(self.width - 1).is_none_or(|worst| closeness < worst.0) {
            let position = list.partition_point(|it| it.0 <= closeness);
            let mut equals = list[..position].iter().rev().take_while(|it| it.0 == closeness);
            if equals.all(|it| it.1 != entry.1) {
                list.truncate(self.width - 1);
                list.insert(position.min(list.len()), entry);
            }
        }
    }
}
