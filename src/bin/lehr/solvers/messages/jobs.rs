//! The case as the search sees it: in 32-bit times, with users numbered without gaps.

use super::case::Case;
use std::ops::Range;

/// All running times together stay below this, in the search's unit.
const MOST_WORK: u64 = 1 << 29;

#[derive(Clone, Copy)]
pub struct Job {
    pub kind: u16,
    pub user: u32,
    pub time: i32,
    pub due: i32,
}

pub struct Jobs {
    /// In the order of the case's messages.
    pub all: Vec<Job>,
    pub chains: Vec<Range<usize>>,
    pub are_rounded: bool,
    pub mean_time: f32,
    /// The mean number of messages of a user, and of a core.
    pub chain_len: f32,
    pub core_len: f32,
}

impl Jobs {
    /// Times are exact unless their sum is past any contest's. Then they are rounded for the worse.
    pub fn new(case: &Case) -> Self {
        let work: u64 = case.messages.iter().map(|message| u64::from(message.time)).sum();
        let unit = work.div_ceil(MOST_WORK);
        let chains: Vec<_> = case.chains().collect();
        let mut all = Vec::with_capacity(case.messages.len());
        for (chain, user) in chains.iter().zip(0..) {
            all.extend(case.messages[chain.clone()].iter().map(|message| Job {
                kind: message.kind,
                user,
                time: u64::from(message.time).div_ceil(unit) as i32,
                due: (message.deadline / unit).min(2 * MOST_WORK) as i32,
            }));
        }
        let mean_time = all.iter().map(|job| f64::from(job.time)).sum::<f64>() / all.len() as f64;
        let [chain_len, core_len] =
            [chains.len(), case.cores].map(|count| all.len() as f32 / count as f32);
        Self {
            all,
            chains,
            are_rounded: unit > 1,
            mean_time: mean_time as f32,
            chain_len,
            core_len,
        }
    }
}
