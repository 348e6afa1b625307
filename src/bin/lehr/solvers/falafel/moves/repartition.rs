//! Deals some packs of two or three sacks out again, by exact subset sums.

use super::Overfill;
use lehr::Rng;

/// How many packs one repartition deals out. Its time doubles with every two.
const FEWEST_PACKS: usize = 6;
const MOST_PACKS: usize = 16;
/// How many sacks are drawn to find an overfull one, or a roomy one.
const DRAWS: usize = 4;
/// The chance that a third sack, drawn blindly, takes part.
const THIRD_SACK: f64 = 0.5;

impl Overfill<'_> {
    /// One sack after another gets as nearly as can be a share that leaves no overflow, for it or
    /// for the sacks after it. The last takes what is left.
    pub(super) fn repartition(&mut self, rng: &mut Rng) -> Option<i64> {
        let sacks =
            [rng.below(self.rooms.len()), self.extreme_sack(-1, rng)?, self.extreme_sack(1, rng)?];
        if sacks[1] == sacks[2] {
            return None;
        }
        let has_third = rng.chance(THIRD_SACK) && !sacks[1..].contains(&sacks[0]);
        let sacks = if has_third { &sacks[..] } else { &sacks[1..] };
        let mut rooms = self.lift_packs(sacks, rng);

        let (mut dealt, mut delta) = (0, 0);
        for (turn, &sack) in sacks.iter().enumerate() {
            let undealt = &mut self.transfers[dealt..];
            let weights = &mut [0; MOST_PACKS][..undealt.len()];
            for (weight, &(pack, _)) in weights.iter_mut().zip(&*undealt) {
                *weight = self.case.weights[pack];
            }
            let members = if turn + 1 == sacks.len() {
                u32::MAX
            } else {
                let least = weights.iter().sum::<i64>() - rooms[turn + 1..].iter().sum::<i64>();
                self.splitter.nearest(weights, least.min(rooms[turn])..=least.max(rooms[turn]), rng)
            };
            // The members move to the front, and leave the undealt packs behind them.
            let chosen = (0..weights.len()).filter(|index| members >> index & 1 == 1);
            for (front, index) in chosen.enumerate() {
                rooms[turn] -= weights[index];
                undealt[index].1 = sack;
                undealt.swap(front, index);
                dealt += 1;
            }
            delta += (-rooms[turn]).max(0) - (-self.rooms[sack]).max(0);
        }
        self.transfers.retain(|&(pack, to)| self.places[pack] != to);
        (!self.transfers.is_empty()).then_some(delta)
    }

    /// The roomiest of a few sacks if `sign` is 1, and the fullest if it is -1.
    fn extreme_sack(&self, sign: i64, rng: &mut Rng) -> Option<usize> {
        (0..DRAWS).map(|_| rng.below(self.rooms.len())).max_by_key(|&sack| sign * self.rooms[sack])
    }

    /// Lists some packs of `sacks` as transfers, and returns each sack's room without them.
    fn lift_packs(&mut self, sacks: &[usize], rng: &mut Rng) -> [i64; 3] {
        self.transfers.clear();
        for &sack in sacks {
            self.transfers.extend(self.contents[sack].iter().map(|&pack| (pack, sack)));
        }
        rng.shuffle(&mut self.transfers);
        self.transfers.truncate(rng.between(FEWEST_PACKS, MOST_PACKS));
        let mut rooms = [0; 3];
        for (room, &sack) in rooms.iter_mut().zip(sacks) {
            let lifted = self.transfers.iter().filter(|&&(_, from)| from == sack);
            *room =
                self.rooms[sack] + lifted.map(|&(pack, _)| self.case.weights[pack]).sum::<i64>();
        }
        rooms
    }
}
