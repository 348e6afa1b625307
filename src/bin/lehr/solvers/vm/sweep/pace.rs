//! When a sweep opens servers, so that it ends in time.

use super::Sweep;
use crate::solvers::vm::order::Order;
use std::ops::Range;

/// A sweep is expected to wait e times as long where the load is higher by this share of the gap
/// between the servers at the peak and those of the best answer.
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
    /// The VMs of the peak are on `peak_servers`. `waiting` is the share of the time that the steps leave.
    pub fn new(order: &Order, servers: Range<usize>, peak_servers: usize, waiting: f64) -> Self {
        let gap = (1 + servers.end.saturating_sub(peak_servers)) as f64 / servers.end as f64;
        let to_repack = if peak_servers > servers.start { order.at_peak.len() } else { 0 };
        let (mut steps, mut hardness) = (0.0, to_repack as f64);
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
