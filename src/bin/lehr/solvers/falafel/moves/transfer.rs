//! The small moves: a pack changes its place, alone or with one that goes the other way.

use super::Overfill;
use lehr::Step;

impl Overfill<'_> {
    /// Moves a pack to another sack.
    #[inline]
    pub(super) fn shift(&mut self, step: &mut Step) -> Option<i64> {
        let (pack, sack) = step.rng.pair_below(self.places.len(), self.rooms.len());
        self.send(pack, sack, None, step.tolerance)
    }

    /// Swaps two packs of similar weight, which are neighbours in the case's order.
    #[inline]
    pub(super) fn swap(&mut self, step: &mut Step) -> Option<i64> {
        let scales = self.places.len().ilog2() as usize + 1;
        let (pack, scale) = step.rng.pair_below(self.places.len(), scales);
        let reach = 2 << scale;
        let partner = (pack + step.rng.below(2 * reach)).checked_sub(reach)?;
        let sack = *self.places.get(partner).filter(|&&place| place < self.rooms.len())?;
        self.send(pack, sack, Some(partner), step.tolerance)
    }

    /// Exchanges a pack for one that is left out.
    pub(super) fn exchange(&mut self, step: &mut Step) -> Option<i64> {
        let (pack, outside) = (step.rng.below(self.places.len()), self.rooms.len());
        let partner = step.rng.pick(&self.contents[outside])?;
        self.send(pack, outside, Some(partner), step.tolerance)
    }

    /// Plans that `pack` goes from its sack to `there`, and `partner` from there to that sack.
    #[inline]
    fn send(
        &mut self,
        pack: usize,
        there: usize,
        partner: Option<usize>,
        tolerance: f64,
    ) -> Option<i64> {
        let here = self.places[pack];
        if here == there || here == self.rooms.len() {
            return None;
        }
        let weight = self.case.weights[pack] - partner.map_or(0, |other| self.case.weights[other]);
        let delta = self.overflow_change(here, -weight) + self.overflow_change(there, weight);
        if delta as f64 * self.unit_cost > tolerance {
            return None;
        }
        self.transfers.clear();
        self.transfers.push((pack, there));
        self.transfers.extend(partner.map(|other| (other, here)));
        Some(delta)
    }
}
