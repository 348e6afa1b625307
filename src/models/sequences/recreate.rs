//! The second half of ruin and recreate: each pending request goes where it is cheapest.

use super::insertion::Place;
use super::ruin::Change;
use super::rules::Rules;
use super::solution::Solution;
use super::statement::Tie;
use crate::Rng;

/// The share of moves that place some optional requests at any cost, as they may pay only together.
const INSISTING_SHARE: f64 = 0.3;
/// The share of moves that open a sequence at any cost, likewise.
const OPENING_SHARE: f64 = 0.02;
/// The share of moves that never give up early, as the floors may be too high.
const PATIENT_SHARE: f64 = 0.04;
/// In one move, so many items may each push out one of their so many nearest.
const EJECTIONS: usize = 4;
const EJECTION_CANDIDATES: usize = 10;
/// How fast a floor rises toward what is paid, and how fast a difficulty follows what is seen.
const FLOOR_RISE: f64 = 0.03;
const DIFFICULTY_RATE: f32 = 0.05;

impl<R: Rules> Solution<'_, R> {
    /// Ruins around `seed` and recreates. It gives up once the move is all but sure to be rejected.
    /// Either way, its changes stay in the layout's journal.
    pub fn ruin_and_recreate(
        &mut self,
        seed: usize,
        rng: &mut Rng,
        tolerance: f64,
    ) -> Option<Change> {
        let mut change = self.ruin(seed, rng)?;
        self.sort_pending(rng);
        let (problem, is_for_cost) = (self.problem, self.is_for_cost());
        let count = self.scratch.pending.len();
        let insisted = if rng.chance(INSISTING_SHARE) { rng.between(1, count.max(1)) } else { 0 };
        let opens = rng.chance(OPENING_SHARE);
        let tolerance = if rng.chance(PATIENT_SHARE) { f64::MAX } else { tolerance };
        // To place one more required item is worth any cost.
        let tolerance = if is_for_cost && change.unplaced == 0 { tolerance } else { f64::INFINITY };
        let floors = self.scratch.pending.iter().map(|pending| self.records[pending.0].floor);
        let (mut to_come, mut ejections, mut done) = (floors.sum::<f64>(), 0, 0);

        while let Some(&(request, _)) = self.scratch.pending.get(done) {
            (!problem.deadline.has_passed()).then_some(())?;
            let (absence_cost, is_required) =
                (problem.absence_costs[request], problem.is_required(request));
            let insists = done < insisted;
            // Until the plan is complete, optional requests are mostly in the way.
            let is_wanted = is_required || is_for_cost || insists;
            let place =
                is_wanted.then(|| self.find_place(request, opens && done == 0, rng)).flatten();
            let place = place.filter(|place| insists || place.delta < absence_cost);
            let paid = place.map_or(absence_cost, |place| place.delta);
            let floor = &mut self.records[request].floor;
            (to_come, done) = (to_come - *floor, done + 1);
            if paid.is_finite() {
                *floor = paid.min(*floor + FLOOR_RISE * (paid - *floor));
            }
            let slack = tolerance - change.cost - to_come;
            if paid.is_finite() && paid <= slack {
                change.cost += paid;
                place.into_iter().for_each(|place| self.insert(request, place));
                continue;
            }
            let ejection = (ejections < EJECTIONS).then(|| self.eject_for(request, done, slack));
            if let Some((ejected, delta)) = ejection.flatten() {
                (change.cost, to_come) =
                    (change.cost + delta, to_come + self.records[ejected].floor);
                ejections += 1;
                continue;
            }
            (slack == f64::INFINITY).then_some(())?;
            change.unplaced += problem.size_of(request) as isize;
            change.weight += 1 + i64::from(self.records[request].absences);
            (change.unplaced <= 0 || !is_for_cost && change.weight <= 0).then_some(())?;
        }
        let is_progress = change.unplaced < 0 || (change.weight, change.cost) <= (0, 0.0);
        (is_for_cost || is_progress).then_some(change)
    }

    fn find_place(&mut self, request: usize, opens: bool, rng: &mut Rng) -> Option<Place> {
        let mut scan = self.begin_scan(request);
        if let Some(head) = opens.then(|| self.unused_head(rng)).flatten() {
            self.try_place(&mut scan, head);
        }
        if scan.best().is_none() {
            self.try_likely_places(&mut scan, rng);
            let difficulty = &mut self.records[request].difficulty;
            *difficulty += DIFFICULTY_RATE * (scan.share_refused() - *difficulty);
        }
        if scan.best().is_none() {
            let gap = rng.pick(&self.scratch.gaps).filter(|&gap| self.layout.is_placed(gap));
            let sequence = match (self.problem.tie(request), gap) {
                (Tie::Within(home), _) => home,
                (_, Some(gap)) if rng.chance(0.5) => self.layout.sequence_of(gap),
                _ => rng.below(self.layout.costs.len()),
            };
            if self.layout.lengths[sequence] > 0 || self.may_open() {
                self.try_sequence(&mut scan, sequence);
            }
        }
        scan.best()
    }

    /// Puts an item in the place of a neighbour, which becomes the next to be placed. Returns that
    /// neighbour and the change in the cost.
    ///
    /// It picks the cheapest within `slack`, or for completeness the one that was least often
    /// unplaced, as in Nagata and Bräysy's guided ejection search.
    fn eject_for(&mut self, item: usize, done: usize, slack: f64) -> Option<(usize, f64)> {
        let is_single = |item: usize| self.problem.tie(item) == Tie::Single;
        let (is_for_cost, ejector) =
            (self.is_for_cost(), self.scratch.pending[done.saturating_sub(2)].0);
        let (mut least, candidates) = match is_for_cost {
            true => (slack, EJECTION_CANDIDATES),
            false => (f64::from(self.records[item].absences), usize::MAX),
        };
        let mut best = None;
        for &near in self.neighbours.of(item).iter().take(candidates).filter(|_| is_single(item)) {
            let (near, record) = (near as usize, self.records[near as usize]);
            let is_harder = !is_for_cost && f64::from(record.absences) > least;
            if near == ejector || is_harder || !is_single(near) || !self.is_within_reach(near) {
                continue;
            }
            let layout = &mut self.layout;
            let limit = if is_for_cost { least - record.floor } else { f64::INFINITY };
            if let Some(cost) =
                layout.cost_with(layout.previous(near), &[item], layout.next(near), limit)
            {
                let delta = cost - layout.costs[layout.sequence_of(near)];
                let score = if is_for_cost { delta + record.floor } else { record.absences.into() };
                if score <= least && cost.is_finite() {
                    (best, least) = (Some((near, cost)), score);
                }
            }
        }
        let (ejected, cost) = best?;
        self.layout.link(item, ejected);
        self.layout.unlink(ejected);
        self.scratch.pending.insert(done, (ejected, 0.0));
        Some((ejected, self.layout.set_cost(self.layout.sequence_of(item), cost)))
    }

    /// At random, or the hardest to place first, or by their costs alone in a sequence.
    fn sort_pending(&mut self, rng: &mut Rng) {
        let order = rng.below(10);
        for (request, key) in &mut self.scratch.pending {
            *key = match order {
                0..4 => rng.unit(),
                4..6 => -f64::from(self.records[*request].difficulty),
                6..9 => -self.neighbours.lone_costs[*request],
                _ => self.neighbours.lone_costs[*request],
            };
        }
        self.scratch.pending.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
    }
}
