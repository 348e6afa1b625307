//! How many servers a greedy method looks at for each VM, so that it ends in time.

use lehr::Search;
use std::ops::Range;
use std::time::Duration;

/// The nodes that one packing may scan in all. On a huge case, each VM sees only a window.
const SCAN_WORK: usize = 1_200_000_000;
const LEAST_WINDOW: usize = 32;
/// Before a VM opens a server, it looks at so many windows of the newest ones.
const SECOND_LOOK: usize = 8;
/// How often in one packing the pace is checked against the deadline.
const PACE_CHECKS: usize = 32;
/// It aims to use this share of the time that is left.
const MARGIN: f32 = 0.9;
/// A check changes the window by a factor in this range.
const CHANGE: (f32, f32) = (0.5, 1.5);
/// The first VMs, one in so many, may be slower than the rest without alarm.
const EARLY_PART: usize = 3;
/// The VMs that are placed between two readings of the clock.
const CLOCK_INTERVAL: usize = 128;

pub struct Window {
    servers: usize,
    vms: usize,
    placed: usize,
    early_slowness: u32,
    /// The time that was left at the last check of the pace.
    time_before: Option<Duration>,
}

impl Window {
    /// For `vms` VMs, the first of which may take `early_slowness` times as long as the rest.
    pub fn new(vms: usize, early_slowness: u32, search: &mut Search) -> Self {
        let servers = (SCAN_WORK / vms.max(1) / 2).max(LEAST_WINDOW);
        Self { servers, vms, placed: 0, early_slowness, time_before: search.budget().time_left() }
    }

    /// The node that `choose` picks for the next VM among some of the `open` servers' nodes, or else
    /// the first of a new server. `None` if time has run out.
    pub fn place(
        &mut self,
        open: usize,
        search: &mut Search,
        choose: impl Fn(Range<usize>) -> Option<(usize, i32)>,
    ) -> Option<usize> {
        if self.placed % CLOCK_INTERVAL == 0 && search.budget().out_of_time() {
            return None;
        }
        self.placed += 1;
        self.keep_pace(open, search);
        let among = |servers: Range<usize>| choose(2 * servers.start..2 * servers.end);
        let (middle, half) = (search.rng().below(open), self.servers / 2);
        let found = if open <= self.servers {
            among(0..open)
        } else {
            among(middle.saturating_sub(half)..open.min(middle + half))
                .or_else(|| among(open.saturating_sub(SECOND_LOOK * self.servers)..open))
        };
        Some(found.map_or(2 * open, |(node, _score)| node))
    }

    /// Narrows the window at a pace that would miss the deadline, and else widens it.
    fn keep_pace(&mut self, open: usize, search: &mut Search) {
        let stretch = self.vms.div_ceil(PACE_CHECKS);
        if self.placed % stretch != 0 {
            return;
        }
        let time = search.budget().time_left();
        let stretches_left = ((self.vms - self.placed) / stretch + 1) as u32;
        let slowness = if self.placed < self.vms / EARLY_PART { self.early_slowness } else { 1 };
        if let Some((before, now)) = self.time_before.zip(time) {
            let speed = MARGIN * (now * slowness).div_duration_f32((before - now) * stretches_left);
            let servers = self.servers.min(open) as f32 * speed.clamp(CHANGE.0, CHANGE.1);
            self.servers = (servers as usize).max(LEAST_WINDOW);
        }
        self.time_before = time;
    }
}
