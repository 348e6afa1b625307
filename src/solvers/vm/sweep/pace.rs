//! When a sweep opens servers, so that it ends in time.

use super::Sweep;
use crate::solvers::vm::order::Order;
use std::ops::Range;

/// A sweep is expected to wait e times as long where the load is higher by this share of the gap.
const HARDNESS_SCALE: f64 = 0.4;
/// The share of the time for waiting that is kept back for delays.
const GRACE: f64 = 0.35;

pub struct Pace {
    /// A sweep starts with the first of these numbers of servers, and stays among them.
    pub servers: Range<usize>,
    /// For each leg and for the end, the progress at which it is due.
    due: Vec<f64>,
    /// At this delay, a sweep has all the servers that it may have.
    grace: f64,
}

impl Pace {
    /// `waiting` is the share of the time that the steps leave. Some of it goes to the peak if the
    /// VMs there are on too many servers. `gap` is that of the answer to beat, as a share.
    pub fn new(
        order: &Order,
        servers: Range<usize>,
        waiting: f64,
        waits_at_peak: bool,
        gap: f64,
    ) -> Self {
        let (mut steps, mut hardness) =
            (0.0, if waits_at_peak { order.at_peak.len() as f64 } else { 0.0 });
        let mut before = vec![(steps, hardness)];
        for leg in &order.legs {
            let length = leg.steps.len() as f64;
            steps += length;
            hardness += length * (f64::from(leg.load - 1.0) / (HARDNESS_SCALE * gap)).exp();
            before.push((steps, hardness));
        }
        let due = |before: (f64, f64)| {
            (1.0 - waiting) * before.0 / steps.max(1.0)
                + (1.0 - GRACE) * waiting * before.1 / hardness.max(1.0)
        };
        Self { servers, due: before.into_iter().map(due).collect(), grace: GRACE * waiting }
    }

    pub(super) fn allows_another_server(&self, sweep: &Sweep, progress: f64) -> bool {
        let delay = ((progress - self.due[sweep.leg]) / self.grace).min(1.0);
        sweep.servers() as f64 + 0.5
            < self.servers.start as f64 + delay * (self.servers.len() - 1) as f64
    }
}
