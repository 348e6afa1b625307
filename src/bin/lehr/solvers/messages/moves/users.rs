//! Moves of a user's whole chain. Each returns how many edits it filled in.

use crate::solvers::messages::cost_map::LEAST_CORES;
use crate::solvers::messages::kernels::{self, GROUP};
use crate::solvers::messages::route::Destination;
use crate::solvers::messages::station::Station;
use lehr::Rng;

/// The most groups of cores that one move compares.
const GROUPS: usize = 2;
/// About how far the cost map's estimates fall below the cost of a real route.
const MAP_OPTIMISM: f32 = 0.22;
/// A core with this many times the mean number of messages counts as crowded.
const CROWDED: f32 = 3.0;
/// A user's discontent is this, plus 1 for each message that is alone in its block, plus the
/// second figure for each that is one of two.
const LEAST_DISCONTENT: f32 = 0.2;
const IN_A_PAIR: f32 = 0.3;
/// From this many times the mean discontent, a user never misses a turn.
const SURE_OF_A_TURN: f32 = 1.4;
/// The turns over which that mean is taken.
const DISCONTENT_MEMORY: f32 = 500.0;

impl Station<'_> {
    /// Takes a user out, and puts the chain back on its own core or on the most promising other.
    pub(super) fn reinsert(&mut self, rng: &mut Rng) -> Option<usize> {
        let user = self.next_user()?;
        let home = self.take_out(user, 0);
        if !self.is_worth_routing(home, rng) {
            return None;
        }
        let mut least = self.route(user, 0, rng);
        self.enter(user, 0);
        let mut edits = 1;
        for (estimate, core) in
            self.promising_cores(user, home, rng).into_iter().take(self.params.candidates)
        {
            if estimate + MAP_OPTIMISM > least {
                break;
            }
            let kept = std::mem::replace(&mut self.edits[1].core, core);
            self.edits[1].leaving.clear();
            let cost = self.route(user, 1, rng);
            if cost < least {
                (least, edits) = (cost, 2);
                self.edits[0].entering.clear();
                self.enter(user, 1);
            } else {
                self.edits[1].core = kept;
            }
        }
        let own = &self.edits[0];
        let stays =
            |(&position, &(gap, _)): (&u32, &(u32, u32))| gap == position || gap == position + 1;
        (edits == 2 || !own.leaving.iter().zip(&own.entering).all(stays)).then_some(edits)
    }

    /// Draws whether the user who is leaving `home` gets a turn. The chance is lower for one who is
    /// well placed, and on a crowded core, where routing is slow.
    fn is_worth_routing(&mut self, home: usize, rng: &mut Rng) -> bool {
        let timetable = &self.cores[home].timetable;
        if (rng.unit() as f32).powi(2) * timetable.len() as f32 > CROWDED * self.jobs.core_len {
            return false;
        }
        let mut discontent = LEAST_DISCONTENT;
        for &position in &self.edits[0].leaving {
            let (before, after) = (position as usize, position as usize + 1);
            discontent += match (timetable.splits_block(before), timetable.splits_block(after)) {
                (false, false) => 1.0,
                (true, false) if !timetable.splits_block(before - 1) => IN_A_PAIR,
                (false, true) if !timetable.splits_block(after + 1) => IN_A_PAIR,
                _ => 0.0,
            };
        }
        self.mean_discontent += (discontent - self.mean_discontent) / DISCONTENT_MEMORY;
        discontent >= rng.unit() as f32 * SURE_OF_A_TURN * self.mean_discontent
    }

    /// Two users trade cores, which leaves the loads about as they were.
    pub(super) fn swap_users(&mut self, rng: &mut Rng) -> Option<usize> {
        let user = self.next_user()?;
        let home = self.take_out(user, 0);
        let (_, core) = self.promising_cores(user, home, rng)[0];
        let other = self.jobs.all[rng.pick(&self.cores.get(core)?.timetable.indexes)? as usize].user
            as usize;
        self.take_out(other, 1);
        for (user, edit) in [(other, 0), (user, 1)] {
            self.route(user, edit, rng);
            self.enter(user, edit);
        }
        Some(2)
    }

    /// Puts a chain into random gaps of a random core. It reaches what the guide never would.
    pub(super) fn scatter(&mut self, rng: &mut Rng) -> Option<usize> {
        let (home, position) = self.random_place(rng)?;
        let user =
            self.jobs.all[self.cores[home].timetable.indexes[position] as usize].user as usize;
        let core = rng.below(self.cores.len());
        if !self.cores[core].is_active {
            return None;
        }
        self.take_out(user, 0);
        self.edits[1].reset(core);
        let (chain, gaps) = (self.jobs.chains[user].clone(), self.cores[core].timetable.len() + 1);
        let entering = &mut self.edits[usize::from(core != home)].entering;
        entering.extend(chain.clone().map(|_| (rng.below(gaps) as u32, 0)));
        entering.sort_unstable();
        for (entry, index) in entering.iter_mut().zip(chain) {
            entry.1 = index as u32;
        }
        Some(1 + usize::from(core != home))
    }

    /// Starts an edit in which `user` leaves, and returns the core.
    fn take_out(&mut self, user: usize, edit: usize) -> usize {
        let (home, chain) = (usize::from(self.homes[user]), &self.jobs.chains[user]);
        let edit = &mut self.edits[edit];
        edit.reset(home);
        kernels::find_chain(
            &self.cores[home].timetable.indexes,
            chain.start as u32,
            chain.len() as u32,
            &mut edit.leaving,
        );
        home
    }

    fn route(&mut self, user: usize, edit: usize, rng: &mut Rng) -> f32 {
        let core = &mut self.cores[self.edits[edit].core];
        core.prices.refresh(&core.timetable, &self.guide);
        let destination = Destination {
            timetable: &core.timetable,
            prices: &core.prices,
            guide: &self.guide,
            leaving: &self.edits[edit].leaving,
        };
        self.router.route(
            &self.jobs.all[self.jobs.chains[user].clone()],
            &destination,
            self.params.beam,
            rng,
        )
    }

    /// Puts the last route into an edit.
    fn enter(&mut self, user: usize, edit: usize) {
        let (entering, chain) = (&mut self.edits[edit].entering, self.jobs.chains[user].clone());
        entering.clear();
        entering.extend(chain.zip(self.router.gaps()).map(|(index, gap)| (gap, index as u32)));
    }

    /// The three other cores with the lowest estimates. A missing one has an infinite estimate.
    fn promising_cores(&mut self, user: usize, home: usize, rng: &mut Rng) -> [(f32, usize); 3] {
        let chain = &self.jobs.all[self.jobs.chains[user].clone()];
        let (count, mut best) = (self.cores.len(), [(f32::INFINITY, usize::MAX); 3]);
        let groups = count.div_ceil(GROUP);
        let (first_group, first_column) = rng.pair_below(groups, GROUP);
        for group in (first_group..first_group + groups.min(GROUPS)).map(|group| group % groups) {
            let estimates = if count >= LEAST_CORES {
                self.cost_map.estimate(chain, group, &self.guide)
            } else {
                [0.0; GROUP]
            };
            for column in (first_column..first_column + GROUP).map(|column| column % GROUP) {
                let mut entry = (estimates[column], group * GROUP + column);
                if entry.0 < best[2].0
                    && entry.1 != home
                    && self.cores.get(entry.1).is_some_and(|core| core.is_active)
                {
                    for kept in &mut best {
                        if entry.0 < kept.0 {
                            std::mem::swap(kept, &mut entry);
                        }
                    }
                }
            }
        }
        best
    }
}
