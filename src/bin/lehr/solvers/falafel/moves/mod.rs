//! The search state and its moves: one pack too many, and overflow to be annealed away.

mod repartition;
mod subsets;
mod transfer;

use super::answer::Answer;
use super::case::Case;
use lehr::{Model, Step};
use std::sync::Arc;
use subsets::Splitter;

/// What each pack short of the bound costs. It outweighs the overflow from admitting any pack.
const PACK_COST: f64 = 1e5;

lehr::moves!(
    enum Kind {
        Shift = "shift",
        Swap = "swap",
        Exchange = "exchange",
        Repartition = "repartition",
        Admit = "admit",
    }
);

/// What a move does beyond its list of transfers.
pub enum Move {
    Transfer,
    /// There is no overflow: the answer is kept, and a pack comes in.
    Admit,
}

#[derive(Clone)]
pub struct Overfill<'a> {
    case: &'a Case,
    bound: usize,
    /// What a unit of overflow costs. The mean pack is 1, so temperatures suit any scale of weights.
    unit_cost: f64,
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

impl Model for Overfill<'_> {
    type Cost = f64;
    type Move = Move;

    const MOVES: &'static [&'static str] = Kind::NAMES;
    const DISPLAY_UNIT: f64 = PACK_COST;

    fn cost(&self) -> f64 {
        let loads = self.answer().loads(self.case);
        let rooms = || self.case.capacities.iter().zip(&loads).map(|(most, load)| most - load);
        let overflow: i64 = rooms().map(|room| (-room).max(0)).sum();
        debug_assert!(rooms().eq(self.rooms.iter().copied()) && overflow == self.overflow);
        debug_assert!((0..).zip(&self.places).all(|(pack, &at)| self.contents[at].contains(&pack)));
        (self.bound - self.valid.placed()) as f64 * PACK_COST + overflow as f64 * self.unit_cost
    }

    fn is_optimal(&self, _cost: f64) -> bool {
        self.valid.placed() >= self.bound
    }

    #[inline]
    fn propose(&mut self, step: &mut Step) -> Option<(Move, f64)> {
        let delta = match Kind::of(step) {
            Kind::Shift => self.shift(step),
            Kind::Swap => self.swap(step),
            Kind::Exchange => self.exchange(step),
            Kind::Repartition => self.repartition(&mut step.rng),
            Kind::Admit => return Some((Move::Admit, self.admission()?)),
        };
        Some((Move::Transfer, delta? as f64 * self.unit_cost))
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

impl<'a> Overfill<'a> {
    /// Starts from a valid answer below the bound, with one more pack in it.
    pub fn new(case: &'a Case, bound: usize, answer: &Answer) -> Self {
        let outside = case.capacities.len();
        let places: Vec<usize> = answer.sacks.iter().map(|sack| sack.unwrap_or(outside)).collect();
        let mut contents = vec![Vec::new(); outside + 1];
        for (pack, &place) in places.iter().enumerate() {
            contents[place].push(pack);
        }
        let rooms = case
            .capacities
            .iter()
            .zip(answer.loads(case))
            .map(|(capacity, load)| capacity - load)
            .collect();
        let (transfers, splitter, valid) =
            (Vec::new(), Splitter::default(), Arc::new(answer.clone()));
        let mut overfill = Self {
            case,
            bound,
            unit_cost: 1.0 / case.mean_weight(bound),
            places,
            contents,
            rooms,
            overflow: 0,
            transfers,
            splitter,
            valid,
        };
        overfill.admission();
        overfill.transfer();
        overfill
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
                if let Some(room) = self.rooms.get_mut(place) {
                    *room -= weight;
                }
            }
        }
    }

    /// Once there is no overflow, puts the lightest pack that is left out into the roomiest sack.
    fn admission(&mut self) -> Option<f64> {
        if self.overflow > 0 {
            return None;
        }
        let sack = (0..self.rooms.len()).max_by_key(|&sack| self.rooms[sack])?;
        let pack = self.contents[self.rooms.len()].iter().copied().min();
        self.transfers.clear();
        self.transfers.extend(pack.map(|pack| (pack, sack)));
        let overflow = pack.map_or(0, |pack| self.overflow_change(sack, self.case.weights[pack]));
        Some(overflow as f64 * self.unit_cost - PACK_COST)
    }
}
