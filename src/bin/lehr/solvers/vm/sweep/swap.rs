//! Moves among the VMs that are placed, which gather the free room at the front.

use super::search::Move;
use super::{EjectionSearch, NOWHERE, in_place_of};
use lehr::Rng;

/// The greatest age of a VM that moves, unless few VMs run at one time.
const OLDEST: f64 = 0.5;
/// The share of the migrations that look for a departed partner, among a server's latest steps.
const DEPARTED_SHARE: f64 = 0.3;
const DEPARTED_STEPS: usize = 16;
/// The VMs that one swap looks at.
const PARTNERS: usize = 128;

impl EjectionSearch<'_> {
    /// A VM that runs at the front and has a short history, and its node.
    fn young_guest(&self, rng: &mut Rng) -> Option<(u32, u32)> {
        let sweep = &self.sweep;
        let (at_peak, arrived) = (&sweep.order.at_peak, &sweep.arrived);
        let running = at_peak.len().max(PARTNERS) as f64;
        let oldest = OLDEST * rng.unit() * running / at_peak.len() as f64;
        // The VMs of the peak are all of one age, and are drawn evenly while that is low.
        let departures: u32 = sweep.fronts.iter().map(|front| front.departures).sum();
        let turn = if f64::from(2 * departures) <= oldest * at_peak.len() as f64 {
            at_peak.start + rng.below(at_peak.len())
        } else {
            let later = (running * rng.unit().powi(2)) as usize % arrived.len();
            [arrived.end - 1 - later, arrived.start + later][sweep.side]
        };
        if f64::from(sweep.age(turn as u32)) > oldest {
            return None;
        }
        let (turn, home) = (turn as u32, sweep.homes[turn]);
        (home != NOWHERE && sweep.front().is_running(sweep.guest(turn))).then_some((turn, home))
    }

    /// A young VM to its best node on another server.
    pub(super) fn migration(&self, rng: &mut Rng) -> Option<(Move, i64)> {
        let (sweep, front, (turn, home)) =
            (&self.sweep, self.sweep.front(), self.young_guest(rng)?);
        let guest = sweep.guest(turn);
        let steps = if rng.chance(DEPARTED_SHARE) { DEPARTED_STEPS } else { 0 };
        // A VM that has departed may stand in the way, and can then take this one's place.
        let partner = |node: u32| {
            front.departed(node, steps).find_map(|other| {
                let (theirs, away) = (sweep.guest(other), sweep.homes[other as usize]);
                let back = in_place_of(theirs, guest, home, away);
                let is_there = theirs.width == 2 || guest.width == 2 || away == node;
                let suits = is_there
                    && sweep.admits(theirs, back, &[turn])
                    && sweep.admits(guest, node, &[other]);
                suits.then_some((other, back))
            })
        };
        let is_free = |node: u32| sweep.admits(guest, node, &[]);
        let suits = |node: u32| node / 2 != home / 2 && (is_free(node) || partner(node).is_some());
        let node = front.best_node(guest, sweep.candidates, suits)?;
        let delta = front.loss(home, front.rooms(home).without(guest, home))
            + front.loss(node, front.rooms(node).with(guest, node));
        Some((
            if is_free(node) {
                Move::Migrate(turn, node)
            } else {
                Move::Swap([(turn, node), partner(node)?])
            },
            delta,
        ))
    }

    /// A swap of a young VM that loses at most `tolerance`, and is within that of the best.
    pub(super) fn swap(&self, tolerance: i64, rng: &mut Rng) -> Option<(Move, i64)> {
        let (sweep, front, (turn, home)) =
            (&self.sweep, self.sweep.front(), self.young_guest(rng)?);
        let (ours, mut best, mut limit) = (sweep.guest(turn), None, tolerance);
        let vacated = front.rooms(home).without(ours, home);
        let room = vacated.at(home, ours.width);
        for other in self.window(turn, PARTNERS, rng) {
            let (theirs, away) = (sweep.guest(other), sweep.homes[other as usize]);
            // Most partners fail this test, which has no branch inside.
            if away == NOWHERE
                || !(room.holds(theirs.size)
                    & (front.rooms(away).at(away, 1) + theirs.size).holds(ours.size))
            {
                continue;
            }
            let (to, back) =
                (in_place_of(ours, theirs, away, other), in_place_of(theirs, ours, home, other));
            let there = front.rooms(away).without(theirs, away);
            let both_fit = there.holds(ours, to) && vacated.holds(theirs, back);
            if !both_fit
                || ours.is_twin_of(theirs)
                || away / 2 == home / 2
                || !front.is_running(theirs)
            {
                continue;
            }
            let delta = front.loss(home, vacated.with(theirs, back))
                + front.loss(away, there.with(ours, to));
            if delta <= limit
                && sweep.admits(ours, to, &[other])
                && sweep.admits(theirs, back, &[turn])
            {
                (best, limit) =
                    (Some((Move::Swap([(turn, to), (other, back)]), delta)), delta - 1 - tolerance);
            }
        }
        best
    }
}
