//! Each pack's sack.

use super::case::Case;
use lehr::problem::{Reader, Result, Summary, Writer};

#[derive(Clone)]
pub struct Answer {
    /// In the case's order of packs, lightest first.
    pub sacks: Vec<Option<usize>>,
}

impl Answer {
    pub fn placed(&self) -> usize {
        self.sacks.iter().flatten().count()
    }

    pub fn put(&mut self, packs: &[usize], sack: usize) {
        for &pack in packs {
            self.sacks[pack] = Some(sack);
        }
    }

    pub fn write(&self, case: &Case, output: &mut Writer) -> Result<()> {
        let mut numbers = vec![0; self.sacks.len()];
        for (&origin, sack) in case.origins.iter().zip(&self.sacks) {
            numbers[origin] = sack.map_or(0, |sack| sack + 1);
        }
        output.line(numbers)
    }

    pub fn read(case: &Case, answer: &mut Reader) -> Result<Self> {
        let mut numbers = Vec::new();
        for pack in 1..=case.weights.len() {
            let (number, sacks) =
                (answer.int("a sack", 0..=u32::MAX as usize)?, case.capacities.len());
            if number > sacks {
                return Err(
                    answer.broken_rule(format!("pack {pack} is in sack {number} of {sacks}"))
                );
            }
            numbers.push(number);
        }
        Ok(Self {
            sacks: case.origins.iter().map(|&origin| numbers[origin].checked_sub(1)).collect(),
        })
    }

    /// The weight in each sack.
    pub fn loads(&self, case: &Case) -> Vec<i64> {
        let mut loads = vec![0; case.capacities.len()];
        for (sack, weight) in self.sacks.iter().zip(&case.weights) {
            if let Some(sack) = *sack {
                loads[sack] += weight;
            }
        }
        loads
    }

    pub fn summary(&self, case: &Case, bound: usize) -> Summary {
        let (placed, target) = (self.placed(), case.target);
        let summary = Summary::new(placed as f64, placed as f64).with_bound(bound as f64);
        if placed >= target {
            return summary;
        }
        summary
            .with_note(format!("{placed} packs are placed, which is below the target t = {target}"))
    }
}
