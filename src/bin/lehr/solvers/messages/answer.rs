//! Each core's messages in running order.

use super::case::Case;
use lehr::problem::{Reader, Result, Summary, Writer};

#[derive(Clone)]
pub struct Answer {
    pub cores: Vec<Vec<u32>>,
}

impl Answer {
    pub fn write(&self, case: &Case, output: &mut Writer) -> Result<()> {
        for core in &self.cores {
            output.int(core.len());
            for &index in core {
                let message = &case.messages[index as usize];
                output.int(message.kind).int(message.user);
            }
            output.end_line()?;
        }
        Ok(())
    }

    /// Reads an answer and holds it to every rule.
    pub fn read(case: &Case, answer: &mut Reader) -> Result<Self> {
        let mut cores = vec![Vec::new(); case.cores];
        // At the start of each chain: its core, and how many of its messages have run.
        let mut progress = vec![(0, 0); case.messages.len()];
        for (number, core) in (1..).zip(&mut cores) {
            for _ in 0..answer.int("a core's number of messages", 0..=u32::MAX)? {
                let kind = answer.int("a message type", 0..=u32::MAX)?;
                let user = answer.int("a user", 0..=u32::MAX)?;
                let chain = case.chain(user);
                let (home, done) = if chain.is_empty() { (0, 0) } else { progress[chain.start] };
                let fault = match case.messages[chain.clone()].get(done) {
                    None => "has no message left to run".to_owned(),
                    Some(_) if done > 0 && home != number => {
                        format!("is on cores {home} and {number}")
                    }
                    Some(next) if u32::from(next.kind) != kind => {
                        format!("is out of order: type {} comes next, not {kind}", next.kind)
                    }
                    Some(_) => {
                        core.push((chain.start + done) as u32);
                        progress[chain.start] = (number, done + 1);
                        continue;
                    }
                };
                return Err(answer.broken_rule(format!("user {user} {fault}")));
            }
        }
        answer.finish()?;
        let missing = case
            .chains()
            .find_map(|chain| case.messages[chain.clone()].get(progress[chain.start].1));
        match missing {
            Some(m) => {
                Err(answer.broken_rule(format!("type {} of user {} never runs", m.kind, m.user)))
            }
            None => Ok(Self { cores }),
        }
    }

    /// Affinity plus capability.
    pub fn points(&self, case: &Case) -> u64 {
        let mut points = 0;
        for core in &self.cores {
            let (mut clock, mut last_kind) = (0, 0);
            for &index in core {
                let message = &case.messages[index as usize];
                clock += u64::from(message.time);
                points +=
                    u64::from(message.kind == last_kind) + u64::from(clock <= message.deadline);
                last_kind = message.kind;
            }
        }
        points
    }

    pub fn summary(&self, case: &Case, bound: u64) -> Summary {
        let points = self.points(case);
        let score = points * 10_000_000 / (2 * case.messages.len() as u64);
        Summary::new(points as f64, score as f64).with_bound(bound as f64)
    }
}
