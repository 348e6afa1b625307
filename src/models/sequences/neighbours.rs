//! Each item's nearest items, and the items that share its place.
//!
//! To avoid comparing all pairs, each item is compared with those near it on a few curves, and then
//! with its neighbours' neighbours (nearest-neighbour descent, by Dong, Charikar and Li).

use super::curve::curve;
use super::probes::Probes;
use super::problem::Problem;
use super::rules::Rules;
use super::statement::Tie;
use crate::{Rng, Search};

const WIDTH: usize = 48;
/// The first neighbours, up to this many, are near.
pub const NEAR: usize = 12;
/// Up to this many items, all pairs are compared.
const FEW_ITEMS: usize = 2000;
/// The number of curves, and how many of the next items on each an item meets.
const CURVES: usize = 3;
const NEXT_ON_CURVE: usize = 12;
/// In a round of descent, an item meets the first figure of the neighbours of each of its nearest.
/// The second is the number of those.
const ROUNDS: [(usize, usize); 3] = [(8, 8), (WIDTH, 3), (WIDTH / 2, 12)];
/// A list has at most this many items of one place.
const MOST_OF_ONE_PLACE: usize = 2;

pub struct Neighbours {
    width: usize,
    /// A row for each item, nearest first. It has free items only.
    lists: Vec<u32>,
    /// By item, the cost of a sequence that has its request alone. Infinite if none takes it.
    pub lone_costs: Vec<f64>,
    /// The free items, in an order in which most are near the one before.
    pub curve: Vec<usize>,
    /// By node, a number that the items at one place have in common.
    pub places: Vec<u32>,
    /// The number of places for each free item. It is 1 if no two share one.
    pub places_per_item: f64,
}

impl Neighbours {
    /// It stops refining when the time of `search` is up.
    pub fn new<R: Rules>(problem: &Problem<R>, search: &mut Search) -> Self {
        let (free, items) = (&problem.free_items, problem.ties.len());
        let (width, probes) = (WIDTH.min(free.len() - 1), &Probes::new(problem, search));
        let curve = curve(probes, search);
        let mut drafts = Drafts {
            probes,
            width,
            lists: vec![Vec::new(); items],
            seen: vec![usize::MAX; items],
            places: (0..(items + problem.origins.len()) as u32).collect(),
        };
        drafts.refine(&curve, search);
        let Drafts { lists: found, mut seen, mut places, .. } = drafts;
        let mut lists = vec![0; items * width];
        seen.fill(usize::MAX);
        for (index, &item) in curve.iter().enumerate() {
            // Items near it on the curve fill the list up.
            let around = (1..curve.len()).flat_map(|step| [index + step, index.wrapping_sub(step)]);
            let near = found[item].iter().map(|entry| entry.1 as usize);
            let near = near.chain(around.filter_map(|index| curve.get(index).copied()));
            let near = near.filter(|&other| std::mem::replace(&mut seen[other], item) != item);
            lists[item * width..][..width]
                .iter_mut()
                .zip(near)
                .for_each(|(to, from)| *to = from as u32);
        }
        (0..items).for_each(|item| places[item] = places[places[item] as usize]);
        let distinct = free.iter().filter(|&&item| places[item] as usize == item).count();
        let lone_costs =
            probes.lone.iter().map(|lone| lone.map_or(f64::INFINITY, |it| it.1)).collect();
        Self {
            width,
            lists,
            lone_costs,
            curve,
            places,
            places_per_item: distinct as f64 / free.len() as f64,
        }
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
    /// By node, the lowest item that is known to be at its place.
    places: Vec<u32>,
}

impl<R: Rules> Drafts<'_, R> {
    fn refine(&mut self, first_curve: &[usize], search: &mut Search) -> Option<()> {
        let mut items = first_curve.to_vec();
        if items.len() <= FEW_ITEMS {
            // Among equally close items, the first to be met stay. They should differ from list to list.
            search.rng().shuffle(&mut items);
            return self.compare_along(&items, items.len() / 2, search);
        }
        self.compare_along(&items, NEXT_ON_CURVE, search)?;
        for _ in 1..CURVES {
            self.compare_along(&curve(self.probes, search), NEXT_ON_CURVE, search)?;
        }
        let mut candidates = Vec::new();
        for (far, near) in ROUNDS {
            // Near items follow each other in this order, which suits the cache.
            for &item in first_curve {
                (!search.budget().out_of_time()).then_some(())?;
                let nearest = |item: usize, count| {
                    self.lists[item].iter().take(count).map(|it| it.1 as usize)
                };
                candidates.clear();
                candidates.extend(nearest(item, near).flat_map(|it| nearest(it, far)));
                self.compare(item, candidates.iter().copied());
            }
        }
        Some(())
    }

    /// Compares each item with the `count` that follow it, round the end.
    fn compare_along(&mut self, items: &[usize], count: usize, search: &mut Search) -> Option<()> {
        for (index, &item) in items.iter().enumerate() {
            (!search.budget().out_of_time()).then_some(())?;
            self.compare(
                item,
                items[index + 1..].iter().chain(&items[..index]).take(count).copied(),
            );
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
                    if closeness == 0.0 && self.can_share_place(item) && self.can_share_place(other)
                    {
                        let place = self.places[item].min(self.places[other]);
                        (self.places[item], self.places[other]) = (place, place);
                    }
                    self.offer(item, other, closeness as f32);
                    self.offer(other, item, closeness as f32);
                }
            }
        }
    }

    /// Items that cost nothing, as early jobs do, have no distance either.
    fn can_share_place(&self, item: usize) -> bool {
        let has_cost = self.probes.lone[item].is_some_and(|lone| lone.1 > 0.0);
        has_cost && self.probes.problem.tie(item) == Tie::Single
    }

    #[inline]
    fn offer(&mut self, item: usize, other: usize, closeness: f32) {
        let list = &self.lists[item];
        if list.get(self.width - 1).is_some_and(|worst| closeness >= worst.0) {
            return;
        }
        let position = list.partition_point(|it| it.0 <= closeness);
        let equals = list[..position]
            .iter()
            .rev()
            .take_while(|it| it.0 == closeness)
            .map(|it| it.1 as usize);
        let is_beside = |&equal: &usize| {
            self.can_share_place(equal) && self.probes.closeness(equal, other) == Some(0.0)
        };
        if equals.clone().all(|equal| equal != other)
            && equals.filter(is_beside).count() < MOST_OF_ONE_PLACE
        {
            let list = &mut self.lists[item];
            list.truncate(self.width - 1);
            list.reserve_exact(self.width - list.len());
            list.insert(position.min(list.len()), (closeness, other as u32));
        }
    }
}
