//! The moves since a VM first failed to fit, so that they can be taken back.
//!
//! A long chain of ejections drifts toward old VMs, which hardly ever fit again.

use super::{NOWHERE, Sweep};

/// The moves that a chain may try before it is taken back.
const PATIENCE: usize = 1000;

#[derive(Clone, Default)]
pub struct Chain {
    /// The turn of each VM that has changed, with its home and its weight before that.
    journal: Vec<(u32, u32, f32)>,
    /// What the chain has added to the cost.
    pub delta: i64,
    pub tries: usize,
}

impl Chain {
    pub fn has_begun(&self) -> bool {
        !self.journal.is_empty()
    }

    pub fn is_too_long(&self) -> bool {
        self.tries > PATIENCE
    }

    /// To be called before the VM of `turn` changes.
    pub fn note(&mut self, turn: u32, sweep: &Sweep, weights: &[f32]) {
        self.journal.push((turn, sweep.homes[turn as usize], weights[turn as usize]));
    }

    pub fn take_back(mut self, sweep: &mut Sweep, weights: &mut [f32]) {
        // The sort is stable, so each VM keeps its first entry.
        self.journal.sort_by_key(|entry| entry.0);
        self.journal.dedup_by_key(|entry| entry.0);
        sweep.pool.clear();
        for &(turn, ..) in &self.journal {
            if sweep.homes[turn as usize] != NOWHERE {
                sweep.remove(turn);
            }
        }
        for (turn, home, weight) in self.journal {
            weights[turn as usize] = weight;
            match home {
                NOWHERE => sweep.pool.push(turn),
                node => sweep.place(turn, node),
            }
        }
    }
}
