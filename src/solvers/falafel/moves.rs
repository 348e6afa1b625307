//! The search state and its moves: one pack too many, and overflow to be annealed away.

use super::Params;
use super::answer::Answer;
use super::case::Case;
use super::subsets::Splitter;
use lehr::{Model, Rng, Step};
use std::sync::Arc;

/// What a pack that is left out costs. It outweighs any overflow.
const PACK_COST: i64 = 1 << 46;
/// How many sacks are drawn to find an overfull one, or a roomy one.
const DRAWS: usize = 4;

/// What a move does beyond its list of transfers.
pub enum Move {
    Transfer,
    /// There is no overflow: the answer is kept, and a pack comes in.
    Admit,
}

#[derive(Clone)]
pub struct Stuffing<'a> {
    case: &'a Case,
    params: &'a Params,
    bound: usize,
    /// Each pack's place: a sack, or the one after the last for those left out.
    places: Vec<usize>,
    contents: Vec<Vec<usize>>,
    /// By sack. Negative where there is overflow.
    rooms: Vec<i64>,
    overflow: i64,
    /// The move that was last proposed, as packs and their new places.
    transfers: Vec<(usize, usize)>,
    splitter: Splitter,
    /// The last answer with no overflow.
    pub valid: Arc<Answer>,
}

impl Model for Stuffing<'_> {
    type Cost = i64;
    type Move = Move;

    const MOVES: &'static [&'static str] = &["shift", "swap", "exchange", "repartition", "admit"];
    const DISPLAY_UNIT: f64 = PACK_COST as f64;

    fn cost(&self) -> i64 {
        let answer = self.answer();
        let overflows = answer.loads(self.case).into_iter().zip(&self.case.capacities);
        let left_out = self.places.len() - self.valid.placed();
        left_out as i64 * PACK_COST
            + overflows.map(|(load, capacity)| (load - capacity).max(0)).sum::<i64>()
    }

    fn is_optimal(&self, cost: i64) -> bool {
        cost / PACK_COST <= (self.places.len() - self.bound) as i64
    }

    #[inline]
    fn propose(&mut self, step: &mut Step) -> Option<(Move, i64)> {
        let (rng, outside) = (&mut step.rng, self.rooms.len());
        let (pack, other) = rng.pair_below(self.places.len(), self.places.len());
        let (there, partner) = match step.kind {
            0 => (rng.below(outside), None),
            1 => {
                // Packs of similar weight are neighbours.
                let reach = 2 << (other % (self.places.len().ilog2() as usize + 1));
                let other = (pack + rng.below(2 * reach)).wrapping_sub(reach);
                (*self.places.get(other).filter(|&&place| place != outside)?, Some(other))
            }
            2 => (outside, Some(rng.pick(&self.contents[outside])?)),
            3 => return self.repartition(rng).map(|delta| (Move::Transfer, delta)),
            _ => return self.admission(),
        };
        let here = self.places[pack];
        if here == there || here == outside {
            return None;
        }
        let weight = self.case.weights[pack] - partner.map_or(0, |other| self.case.weights[other]);
        let delta = self.overflow_change(here, -weight) + self.overflow_change(there, weight);
        if delta as f64 > step.tolerance {
            return None;
        }
        self.transfers.clear();
        self.transfers.push((pack, there));
        self.transfers.extend(partner.map(|other| (other, here)));
        Some((Move::Transfer, delta))
    }

    fn apply(&mut self, change: Move) {
        if let Move::Admit = change {
            self.valid = Arc::new(self.answer());
        }
        self.transfer();
    }

    fn save_into(&self, best: &mut Self) {
        best.valid.clone_from(&self.valid);
    }
}

impl<'a> Stuffing<'a> {
    /// Starts from a valid answer below the bound, with one more pack in it.
    pub fn new(case: &'a Case, params: &'a Params, bound: usize, answer: &Answer) -> Self {
        let outside = case.capacities.len();
        let places: Vec<usize> = answer.sacks.iter().map(|sack| sack.unwrap_or(outside)).collect();
        let mut contents = vec![Vec::new(); outside + 1];
        places.iter().enumerate().for_each(|(pack, &place)| contents[place].push(pack));
        let rooms = case
            .capacities
            .iter()
            .zip(answer.loads(case))
            .map(|(capacity, load)| capacity - load)
            .collect();
        let (transfers, splitter, valid) =
            (Vec::new(), Splitter::default(), Arc::new(answer.clone()));
        let mut stuffing = Self {
            case,
            params,
            bound,
            places,
            contents,
            rooms,
            overflow: 0,
            transfers,
            splitter,
            valid,
        };
        stuffing.admission();
        stuffing.transfer();
        stuffing
    }

    fn answer(&self) -> Answer {
        Answer {
            sacks: self
                .places
                .iter()
                .map(|&place| (place < self.rooms.len()).then_some(place))
                .collect(),
        }
    }

    #[inline]
    fn overflow_change(&self, place: usize, weight: i64) -> i64 {
        self.rooms.get(place).map_or(0, |room| (weight - room).max(0) - (-room).max(0))
    }

    fn transfer(&mut self) {
        for index in 0..self.transfers.len() {
            let (pack, to) = self.transfers[index];
            let from = std::mem::replace(&mut self.places[pack], to);
            self.contents[from].retain(|&other| other != pack);
            self.contents[to].push(pack);
            for (place, weight) in [(from, -self.case.weights[pack]), (to, self.case.weights[pack])]
            {
                self.overflow += self.overflow_change(place, weight);
                self.rooms.get_mut(place).into_iter().for_each(|room| *room -= weight);
            }
        }
    }

    /// Once there is no overflow, puts the lightest pack that is left out into the roomiest sack.
    fn admission(&mut self) -> Option<(Move, i64)> {
        if self.overflow > 0 {
            return None;
        }
        let sack = (0..self.rooms.len()).max_by_key(|&sack| self.rooms[sack])?;
        let pack = self.contents[self.rooms.len()].iter().copied().min();
        self.transfers.clear();
        self.transfers.extend(pack.map(|pack| (pack, sack)));
        let overflow = pack.map_or(0, |pack| self.overflow_change(sack, self.case.weights[pack]));
        Some((Move::Admit, overflow - PACK_COST))
    }

    /// Deals some packs of two or three sacks out again: to one sack after another, each as
    /// nearly as can be the share that leaves no overflow.
    fn repartition(&mut self, rng: &mut Rng) -> Option<i64> {
        let mut draw = |sign: i64| {
            (0..DRAWS)
                .map(|_| rng.below(self.rooms.len()))
                .max_by_key(|&sack| sign * self.rooms[sack])
        };
        let sacks = [draw(0)?, draw(-1)?, draw(1)?];
        let sacks = &sacks[usize::from(rng.chance(0.5) || sacks[1..].contains(&sacks[0]))..];
        if sacks[sacks.len() - 1] == sacks[sacks.len() - 2] {
            return None;
        }
        self.transfers.clear();
        for &sack in sacks {
            self.transfers.extend(self.contents[sack].iter().map(|&pack| (pack, sack)));
        }
        rng.shuffle(&mut self.transfers);
        self.transfers.truncate(rng.between(6, self.params.repartition_packs));
        let mut rooms = [0; 3];
        for (room, &sack) in rooms.iter_mut().zip(sacks) {
            let freed = self
                .transfers
                .iter()
                .filter(|entry| entry.1 == sack)
                .map(|entry| self.case.weights[entry.0]);
            *room = self.rooms[sack] + freed.sum::<i64>();
        }

        let (mut undealt, mut delta, mut weights) = (&mut self.transfers[..], 0, [0; 32]);
        for (turn, &sack) in sacks.iter().enumerate() {
            let weights = &mut weights[..undealt.len()];
            weights
                .iter_mut()
                .zip(&*undealt)
                .for_each(|(weight, entry)| *weight = self.case.weights[entry.0]);
            let least = weights.iter().sum::<i64>() - rooms[turn + 1..].iter().sum::<i64>();
            let wanted = least.min(rooms[turn])..=least.max(rooms[turn]);
            let members = if turn + 1 == sacks.len() {
                u32::MAX
            } else {
                self.splitter.nearest(weights, wanted, rng)
            };
            let mut dealt = 0;
            for index in (0..weights.len()).filter(|index| members >> index & 1 == 1) {
                rooms[turn] -= weights[index];
                undealt[index].1 = sack;
                undealt.swap(dealt, index);
                dealt += 1;
            }
            undealt = &mut undealt[dealt..];
            delta += (-rooms[turn]).max(0) - (-self.rooms[sack]).max(0);
        }
        self.transfers.retain(|&(pack, to)| self.places[pack] != to);
        (!self.transfers.is_empty()).then_some(delta)
    }
}
