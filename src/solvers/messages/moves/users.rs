//! Moves of a user's whole chain. Each returns how many edits it filled in.

use crate::solvers::messages::kernels::{self, LANES};
use crate::solvers::messages::route::Venue;
use crate::solvers::messages::station::Station;
use lehr::Rng;

/// The most groups of cores that one move compares.
const GROUPS: usize = 2;

impl Station<'_> {
    /// Takes a user out, and puts the chain back on its own core or on the most promising other.
    pub(super) fn reinsert(&mut self, rng: &mut Rng) -> Option<usize> {
        let user = self.next_user()?;
        let home = self.take_out(user, 0);
        let mut least = self.route(user, 0, rng);
        self.enter(user, 0);
        let mut edits = 1;
        for (estimate, core) in
            self.promising_cores(user, home, rng).into_iter().take(self.params.candidates)
        {
            if estimate > least {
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

    /// Two users trade cores, which leaves the loads about as they were.
    pub(super) fn swap_users(&mut self, rng: &mut Rng) -> Option<usize> {
        let user = self.next_user()?;
        let home = self.take_out(user, 0);
        let (_, core) = self.promising_cores(user, home, rng)[0];
        let other =
            self.jobs.all[rng.pick(&self.cores.get(core)?.lane.indexes)? as usize].user as usize;
        self.take_out(other, 1);
        for (user, edit) in [(other, 0), (user, 1)] {
            self.route(user, edit, rng);
            self.enter(user, edit);
        }
        Some(2)
    }

    /// Puts a chain into random gaps of a random core. It reaches what the guide never would.
    pub(super) fn scatter(&mut self, rng: &mut Rng) -> Option<usize> {
        let user = self.jobs.all
            [self.random_place(rng).map(|(core, at)| self.cores[core].lane.indexes[at])? as usize]
            .user as usize;
        let (home, core) = (self.take_out(user, 0), rng.below(self.cores.len()));
        self.cores[core].is_active.then_some(())?;
        self.edits[1].reset(core);
        let (chain, gaps) = (self.jobs.chains[user].clone(), self.cores[core].lane.len() + 1);
        let entering = &mut self.edits[usize::from(core != home)].entering;
        entering.extend(chain.clone().map(|_| (rng.below(gaps) as u32, 0)));
        entering.sort_unstable();
        entering.iter_mut().zip(chain).for_each(|(entry, index)| entry.1 = index as u32);
        Some(1 + usize::from(core != home))
    }

    /// Starts an edit in which `user` leaves, and returns the core.
    fn take_out(&mut self, user: usize, edit: usize) -> usize {
        let (home, chain) = (usize::from(self.homes[user]), &self.jobs.chains[user]);
        let edit = &mut self.edits[edit];
        edit.reset(home);
        kernels::find_chain(
            &self.cores[home].lane.indexes,
            chain.start as u32,
            chain.len() as u32,
            &mut edit.leaving,
        );
        home
    }

    fn route(&mut self, user: usize, edit: usize, rng: &mut Rng) -> f32 {
        let core = &mut self.cores[self.edits[edit].core];
        core.prices.refresh(&core.lane, &self.guide);
        let venue = Venue {
            lane: &core.lane,
            prices: &core.prices,
            guide: &self.guide,
            leaving: &self.edits[edit].leaving,
        };
        self.router.route(
            &self.jobs.all[self.jobs.chains[user].clone()],
            &venue,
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
        let groups = count.div_ceil(LANES);
        let (first_group, first_lane) = rng.pair_below(groups, LANES);
        for group in (first_group..first_group + groups.min(GROUPS)).map(|group| group % groups) {
            let estimates = if count > 2 {
                self.atlas.estimate(chain, group, &self.guide)
            } else {
                [0.0; LANES]
            };
            for lane in (first_lane..first_lane + LANES).map(|lane| lane % LANES) {
                let mut entry = (estimates[lane], group * LANES + lane);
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
