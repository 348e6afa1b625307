//! The header and the requests.

use lehr::problem::{Reader, Result};

pub const MOST_TENANTS: usize = 100;
pub const MOST_SLOTS: usize = 100_000_000;
pub const MOST_REQUESTS: usize = 100_000_000;
pub const MOST_PAGES: usize = 1_000_000;
const HIGHEST_PRIORITY: u32 = 1000;

/// What a tenant was promised.
#[derive(Clone, Copy, Default)]
pub struct Terms {
    pub priority: u32,
    pub pages: usize,
    pub min: usize,
    pub base: usize,
    pub max: usize,
}

impl Terms {
    /// What `faults` cost, where LRU with `base` slots had `baseline`.
    pub fn cost(&self, faults: u32, baseline: u32) -> f64 {
        let excess = f64::from(faults.saturating_sub(baseline)) / f64::from(baseline.max(1));
        3.0 * f64::from(self.priority) * excess * excess
    }
}

pub struct Header {
    pub slots: usize,
    pub requests: usize,
    pub tenants: Vec<Terms>,
}

/// Both numbers count from 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Request {
    pub tenant: usize,
    pub page: usize,
}

impl Header {
    pub fn read(input: &mut Reader) -> Result<Self> {
        let mut tenants =
            vec![Terms::default(); input.int("the number of tenants", 1..=MOST_TENANTS)?];
        let slots = input.int("the number of slots", 1..=MOST_SLOTS)?;
        let requests = input.int("the number of requests", 0..=MOST_REQUESTS)?;
        for terms in &mut tenants {
            terms.priority = input.int("a priority", 1..=HIGHEST_PRIORITY)?;
        }
        for terms in &mut tenants {
            terms.pages = input.int("a database size", 1..=MOST_PAGES)?;
        }
        for terms in &mut tenants {
            terms.min = input.int("a minimum quota", 1..=MOST_SLOTS)?;
            terms.base = input.int("a base quota", 1..=MOST_SLOTS)?;
            terms.max = input.int("a maximum quota", terms.min..=MOST_SLOTS)?;
        }
        let mins: usize = tenants.iter().map(|terms| terms.min).sum();
        if mins > slots {
            return Err(input.malformed(format!(
                "expected minimums that sum to at most {slots} slots, found {mins}"
            )));
        }
        Ok(Self { slots, requests, tenants })
    }

    #[inline]
    pub fn read_request(&self, input: &mut Reader) -> Result<Request> {
        let tenant = input.int("a tenant", 1..=self.tenants.len())? - 1;
        Ok(Request {
            tenant,
            page: input.int("a page of that tenant", 1..=self.tenants[tenant].pages)? - 1,
        })
    }
}

/// The contest's points need a figure that was never published, so this score is our own.
pub fn summary(cost: f64) -> lehr::problem::Summary {
    lehr::problem::Summary::new(cost, 100.0 / (1.0 + cost)).with_bound(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cost_is_three_times_the_priority_times_the_squared_excess() {
        let terms = Terms { priority: 7, ..Terms::default() };
        // 250 faults for 200 are a quarter too many: 3 × 7 / 16.
        assert_eq!(terms.cost(250, 200), 1.3125);
        assert_eq!(terms.cost(600, 200), 84.0);
        assert_eq!([terms.cost(200, 200), terms.cost(150, 200), terms.cost(0, 0)], [0.0; 3]);
    }
}
