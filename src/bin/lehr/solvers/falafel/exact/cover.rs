//! A choice of fillings that share no pack and no sack, as a model for the core: weighted set packing.

use super::fillings::{Filling, Fillings};
use lehr::{Goal, Model, Step};

/// Rewards are whole numbers, with this many to a pack saved.
const PER_PACK: f32 = 16.0;
/// Even a filling with many packs is better than none, by this many packs.
const LEAST_REWARD: f32 = 0.5;

#[derive(Clone)]
pub struct Cover<'a> {
    ways: &'a [Filling],
    /// A filling earns this less its number of packs.
    reward: f32,
    /// The way that fills each sack, and the sack that holds each pack.
    fillings: Vec<Option<u32>>,
    holders: Vec<Option<u32>>,
    /// The sacks that the move that was last proposed empties.
    emptied: Vec<u32>,
    full_marks: usize,
    filled: usize,
}

impl<'a> Cover<'a> {
    pub fn new(fillings: &'a Fillings, packs: usize, reward: f32) -> Self {
        let (sacks, holders) = (fillings.sacks, vec![None; packs]);
        Self {
            ways: &fillings.ways,
            reward,
            fillings: vec![None; sacks],
            holders,
            emptied: Vec::new(),
            full_marks: sacks - 1,
            filled: 0,
        }
    }

    /// The sacks that are filled, with their packs.
    pub fn chosen(&self) -> Vec<(usize, &'a [usize])> {
        let ways = self.ways;
        let chosen =
            |(sack, way): (usize, &Option<u32>)| Some((sack, &ways[(*way)? as usize].packs[..]));
        self.fillings.iter().enumerate().filter_map(chosen).collect()
    }

    fn are_holders_true(&self) -> bool {
        let (chosen, mut holders) = (self.chosen(), vec![None; self.holders.len()]);
        for &(sack, packs) in &chosen {
            packs.iter().for_each(|&pack| holders[pack] = Some(sack as u32));
        }
        holders == self.holders && chosen.len() == self.filled
    }

    #[inline]
    fn worth(&self, way: Option<u32>) -> i32 {
        way.map_or(0, |way| {
            (PER_PACK
                * (self.reward - self.ways[way as usize].packs.len() as f32).max(LEAST_REWARD))
                as i32
        })
    }
}

impl Model for Cover<'_> {
    type Cost = i32;
    /// A way, and the sack that it fills.
    type Move = (u32, u32);

    const GOAL: Goal = Goal::Maximise;
    const MOVES: &'static [&'static str] = &["fill exactly"];
    const DISPLAY_UNIT: f64 = PER_PACK as f64;

    fn cost(&self) -> i32 {
        debug_assert!(self.are_holders_true());
        self.fillings.iter().map(|&way| self.worth(way)).sum()
    }

    /// The last sack takes whatever is left.
    fn is_optimal(&self, _worth: i32) -> bool {
        self.filled >= self.full_marks.max(1)
    }

    #[inline]
    fn propose(&mut self, step: &mut Step) -> Option<((u32, u32), i32)> {
        let number = step.rng.below(self.ways.len()) as u32;
        let (way, mut gain) = (&self.ways[number as usize], self.worth(Some(number)));
        self.emptied.clear();
        for sack in way.packs.iter().filter_map(|&pack| self.holders[pack]) {
            if !self.emptied.contains(&sack) {
                self.emptied.push(sack);
                gain -= self.worth(self.fillings[sack as usize]);
            }
        }
        if f64::from(-gain) > step.tolerance {
            return None;
        }
        let emptied =
            self.emptied.iter().map(|&sack| sack as usize).find(|sack| way.sacks.contains(sack));
        let vacant =
            emptied.or_else(|| way.sacks.clone().find(|&sack| self.fillings[sack].is_none()));
        let sack = vacant.unwrap_or_else(|| way.sacks.start + step.rng.below(way.sacks.len()));
        if vacant.is_none() {
            self.emptied.push(sack as u32);
            gain -= self.worth(self.fillings[sack]);
        }
        (self.fillings[sack] != Some(number)).then_some(((number, sack as u32), gain))
    }

    fn apply(&mut self, (number, sack): (u32, u32)) {
        for way in self.emptied.iter().filter_map(|&sack| self.fillings[sack as usize].take()) {
            for &pack in &self.ways[way as usize].packs {
                self.holders[pack] = None;
            }
            self.filled -= 1;
        }
        for &pack in &self.ways[number as usize].packs {
            self.holders[pack] = Some(sack);
        }
        self.fillings[sack as usize] = Some(number);
        self.filled += 1;
    }

    fn save_into(&self, best: &mut Self) {
        best.fillings.clone_from(&self.fillings);
    }
}
