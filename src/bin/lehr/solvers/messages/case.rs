//! The messages, as one chain a user.

use lehr::problem::{Reader, Result};
use rustc_hash::FxHashSet;
use std::ops::Range;

pub const MOST_MESSAGES: usize = 2_000_000;
pub const MOST_CORES: usize = 1000;
pub const LAST_TYPE: u16 = 10_000;
pub const LAST_USER: u32 = 1_000_000;
const LONGEST_TIME: u32 = 100_000;
const LATEST_DEADLINE: u64 = 1_000_000_000_000;

#[derive(Clone, Copy, Default)]
pub struct Message {
    pub kind: u16,
    /// The user's number in the input.
    pub user: u32,
    pub time: u32,
    /// The earlier of its own deadline and the global one.
    pub deadline: u64,
}

pub struct Case {
    pub cores: usize,
    /// By user, and within a user in input order.
    pub messages: Vec<Message>,
    /// Where each user number's chain starts in `messages`, with one more entry for the end.
    starts: Vec<u32>,
}

impl Case {
    pub fn read(input: &mut Reader) -> Result<Self> {
        let count = input.int("the number of messages", 1..=MOST_MESSAGES)?;
        let cores = input.int("the number of cores", 1..=MOST_CORES)?;
        let horizon = input.int("the global deadline", 1..=LATEST_DEADLINE)?;
        let (mut arrivals, mut seen) = (Vec::new(), FxHashSet::default());
        for _ in 0..count {
            let kind = input.int("a message type", 1..=LAST_TYPE)?;
            let user = input.int("a user", 1..=LAST_USER)?;
            if !seen.insert(u64::from(user) << 16 | u64::from(kind)) {
                let found = format!("found type {kind} and user {user} again");
                return Err(
                    input.malformed(format!("expected a new pair of type and user, {found}"))
                );
            }
            let time = input.int("a running time", 1..=LONGEST_TIME)?;
            let deadline = input.int("a deadline", 1..=LATEST_DEADLINE)?.min(horizon);
            arrivals.push(Message { kind, user, time, deadline });
        }

        // A counting sort, filled from the back so that each count ends up as a start.
        let last_user = arrivals.iter().map(|message| message.user).max().unwrap_or(0);
        let mut starts = vec![0; last_user as usize + 2];
        for message in &arrivals {
            starts[message.user as usize] += 1;
        }
        for user in 1..starts.len() {
            starts[user] += starts[user - 1];
        }
        let mut messages = vec![Message::default(); count];
        for message in arrivals.into_iter().rev() {
            starts[message.user as usize] -= 1;
            messages[starts[message.user as usize] as usize] = message;
        }
        Ok(Self { cores, messages, starts })
    }

    /// A user's messages. The range is empty if there is no such user.
    pub fn chain(&self, user: u32) -> Range<usize> {
        match self.starts.get(user as usize..) {
            Some([start, end, ..]) => *start as usize..*end as usize,
            _ => 0..0,
        }
    }

    /// The chains of all users that have one.
    pub fn chains(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        (0..self.starts.len() as u32).map(|user| self.chain(user)).filter(|chain| !chain.is_empty())
    }
}
