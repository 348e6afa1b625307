//! The copying form: each state of the beam is a value of its own.
//!
//! A parent's last child takes it over, and only the others are copies.

use super::frontier::Frontier;
use super::pool::Candidate;
use super::state::State;

/// The step before the first.
const ROOT: u32 = u32::MAX;
/// The history is not pruned below this length.
const SHORT_HISTORY: usize = 1 << 15;

#[derive(Clone, Copy)]
struct Member {
    slot: u32,
    /// The latest step on the way to it.
    step: u32,
}

pub struct Copies<S: State> {
    slots: Vec<S>,
    free_slots: Vec<u32>,
    parents: Vec<Member>,
    members: Vec<Member>,
    /// Each action, after the index of the step before it.
    history: Vec<(u32, S::Action)>,
    next_pruning: usize,
    marked: u32,
}

impl<S: State> Frontier<S> for Copies<S> {
    fn new(root: S) -> Self {
        Self {
            slots: vec![root],
            free_slots: Vec::new(),
            parents: Vec::new(),
            members: vec![Member { slot: 0, step: ROOT }],
            history: Vec::new(),
            next_pruning: SHORT_HISTORY,
            marked: ROOT,
        }
    }

    fn begin(&mut self, survivors: &[Candidate<S>]) {
        if self.history.len() > self.next_pruning {
            self.prune_history();
        }
        std::mem::swap(&mut self.parents, &mut self.members);
        self.members.clear();
        let mut is_parent = vec![false; self.slots.len()];
        for survivor in survivors {
            is_parent[self.parents[survivor.parent as usize].slot as usize] = true;
        }
        self.free_slots.resize(self.slots.len(), 0);
        let mut count = 0;
        for (slot, &is_parent) in is_parent.iter().enumerate().rev() {
            self.free_slots[count] = slot as u32;
            count += usize::from(!is_parent);
        }
        self.free_slots.truncate(count);
        // A beam that has narrowed must not pay for its former width.
        if count > 4 * survivors.len() && count > 16 {
            self.compact(&is_parent);
        }
    }

    #[inline]
    fn enter(&mut self, survivors: &[Candidate<S>], index: usize) {
        let survivor = &survivors[index];
        let mut member = self.parents[survivor.parent as usize];
        if survivors.get(index + 1).is_some_and(|next| next.parent == survivor.parent) {
            member.slot = self.copy(member.slot as usize);
        }
        if !survivor.is_applied {
            self.slots[member.slot as usize].apply(&survivor.action);
            self.history.push((member.step, survivor.action.clone()));
            member.step = self.history.len() as u32 - 1;
        }
        self.members.push(member);
    }

    #[inline]
    fn state(&mut self) -> &mut S {
        &mut self.slots[self.members[self.members.len() - 1].slot as usize]
    }

    fn mark(&mut self) {
        self.marked = self.members[self.members.len() - 1].step;
    }

    fn marked_actions(&self) -> Vec<S::Action> {
        let step = |index: u32| self.history.get(index as usize);
        let steps = std::iter::successors(step(self.marked), |later| step(later.0));
        let mut actions = Vec::from_iter(steps.map(|step| step.1.clone()));
        actions.reverse();
        actions
    }

    fn history_bytes(&self) -> usize {
        self.history.len().max(self.next_pruning) * (size_of::<(u32, S::Action)>() + 4)
    }
}

impl<S: State> Copies<S> {
    #[inline]
    fn copy(&mut self, from: usize) -> u32 {
        let Some(slot) = self.free_slots.pop() else {
            self.slots.push(self.slots[from].clone());
            return self.slots.len() as u32 - 1;
        };
        let (low, high) = self.slots.split_at_mut(from.max(slot as usize));
        match low.get_mut(slot as usize) {
            Some(target) => target.clone_from(&high[0]),
            None => high[0].clone_from(&low[from]),
        }
        slot
    }

    /// Drops the states that are not parents.
    #[cold]
    fn compact(&mut self, is_parent: &[bool]) {
        let new_slots = ranks_among(is_parent.iter().copied());
        self.parents.iter_mut().for_each(|parent| parent.slot = new_slots[parent.slot as usize]);
        let mut stays = is_parent.iter();
        self.slots.retain(|_| stays.next() == Some(&true));
        self.free_slots.clear();
    }

    /// Drops the steps that lead to no state of the beam.
    #[cold]
    fn prune_history(&mut self) {
        let mut is_needed = vec![false; self.history.len()];
        for mut step in self.members.iter().map(|member| member.step).chain([self.marked]) {
            while step != ROOT && !std::mem::replace(&mut is_needed[step as usize], true) {
                step = self.history[step as usize].0;
            }
        }
        let new_indices = ranks_among(is_needed.iter().copied());
        let renumber = |step: &mut u32| *step = *new_indices.get(*step as usize).unwrap_or(&ROOT);
        let mut stays = is_needed.iter();
        self.history.retain(|_| stays.next() == Some(&true));
        self.history.iter_mut().for_each(|step| renumber(&mut step.0));
        self.members.iter_mut().for_each(|member| renumber(&mut member.step));
        renumber(&mut self.marked);
        self.next_pruning = SHORT_HISTORY.max(4 * self.history.len());
    }
}

/// For each flag, how many before it are set.
fn ranks_among(flags: impl Iterator<Item = bool>) -> Vec<u32> {
    let mut count = 0;
    let rank = |flag| {
        count += u32::from(flag);
        count - u32::from(flag)
    };
    flags.map(rank).collect()
}
