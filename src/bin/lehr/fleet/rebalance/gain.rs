//! `--min-gain`: the least that a plan must achieve beyond the repairs.

use super::plan::{Goal, PRECISION, Plan};
use crate::fleet::table;
use crate::fleet::units::ONE;
use anyhow::{Result, ensure};

#[derive(Clone, Copy)]
pub struct MinGain {
    amount: f64,
    is_percentage: bool,
}

impl MinGain {
    pub fn parse(text: &str) -> Result<Self, String> {
        let number = text.trim().strip_suffix('%');
        let amount = table::flag_amount(number.unwrap_or(text))? as f64 / ONE as f64;
        Ok(Self {
            amount: if number.is_some() { amount / 100.0 } else { amount },
            is_percentage: number.is_some(),
        })
    }

    pub fn confirm_for(self, goal: Goal) -> Result<()> {
        ensure!(
            goal != Goal::Balance || self.is_percentage || self.amount < 1.0,
            "--min-gain: to balance, expected percentage points of the peak, such as 2%, or a share below 1"
        );
        Ok(())
    }

    /// Whether `plan` is worth its steps beside `repairs`, which only cures faults.
    pub fn is_met(self, goal: Goal, plan: &Plan, repairs: &Plan) -> bool {
        let rules = |plan: &Plan| (plan.score.faults, plan.score.exposure);
        // A fixed peak leaves the gain to the hosts below it.
        let before = if goal == Goal::Balance {
            repairs.end.ranked_shares()
        } else {
            repairs.score.levels.clone()
        };
        let is_enough = |(before, after): (&f64, &f64)| {
            let least = match goal {
                Goal::Consolidate if self.is_percentage => self.amount * before,
                Goal::Consolidate => self.amount / plan.end.fleet.cost_unit.unwrap_or(1.0),
                _ => self.amount,
            };
            before - after >= least - PRECISION
        };
        rules(plan) < rules(repairs) || before.iter().zip(&plan.score.levels).any(is_enough)
    }
}
