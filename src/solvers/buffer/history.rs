//! What one tenant has asked for: each page's past, summed up as a class, and the LRU baseline.

use std::collections::VecDeque;

/// Steps of the last gap between uses, of the frequency, and of the context.
const GAPS: usize = 13;
const FREQUENCIES: usize = 5;
const CONTEXTS: usize = 2;
pub const NO_SEAT: u32 = u32::MAX;
pub const CLASSES: usize = GAPS * FREQUENCIES * CONTEXTS;

#[derive(Clone, Copy)]
pub struct Page {
    /// The tenant's clock at its last use.
    pub last: u32,
    /// Pages of one class are expected to come back alike.
    pub class: u8,
    /// Its place among the tenant's pages in the buffer. Here, it costs no cache miss of its own.
    pub seat: u32,
    uses: u8,
    /// The page that was asked for just before its last use.
    predecessor: u32,
}

pub struct History {
    /// The tenant's requests so far.
    pub clock: u32,
    /// In order of first use.
    pub pages: Vec<Page>,
    /// One more than each page number's place in `pages`, or 0 before its first use.
    places: Vec<u32>,
    /// The requests since the oldest page that the baseline holds.
    recent: VecDeque<u32>,
    /// A bit for each of the last requests, set if its page was new.
    novelties: u8,
    baseline_room: usize,
    pub baseline_faults: u32,
}

impl History {
    pub fn new(pages: usize, base: usize) -> Self {
        Self {
            clock: 0,
            pages: Vec::new(),
            places: vec![0; pages],
            recent: VecDeque::new(),
            novelties: 0,
            baseline_room: base,
            baseline_faults: 0,
        }
    }

    /// Notes a request. Returns the page's place in `pages`, and what it was before, unless new.
    pub fn record(&mut self, number: usize) -> (usize, Option<Page>) {
        self.clock += 1;
        let place = (self.places[number] as usize).checked_sub(1).unwrap_or(self.pages.len());
        let (before, predecessor) =
            (self.pages.get(place).copied(), self.recent.back().copied().unwrap_or(0));
        let uses = before.map_or(1, |page| page.uses.saturating_add(1));
        let class = match before {
            // A new page amid new pages is probably part of a scan.
            None => self.novelties.count_ones() as usize,
            Some(page) => {
                let gap = 1 + (2 * (self.clock - page.last).ilog2() as usize / 3).min(GAPS - 2);
                let frequency = ((uses - 1).ilog2() as usize).min(FREQUENCIES - 1);
                // A page that follows the same page as last time is probably part of a loop.
                (gap * FREQUENCIES + frequency) * CONTEXTS
                    + usize::from(page.predecessor == predecessor)
            }
        };
        self.novelties = self.novelties << 1 | u8::from(before.is_none());
        let seat = before.map_or(NO_SEAT, |page| page.seat);
        let page = Page { last: self.clock, class: class as u8, seat, uses, predecessor };
        if before.is_some() {
            self.pages[place] = page;
        } else {
            self.pages.push(page);
            self.places[number] = self.pages.len() as u32;
        }
        self.run_baseline(place, before.map_or(0, |page| page.last));
        (place, before)
    }

    /// LRU holds exactly the pages that occur in `recent`.
    fn run_baseline(&mut self, place: usize, last_use: u32) {
        let mut oldest = self.clock - self.recent.len() as u32;
        self.recent.push_back(place as u32);
        if last_use >= oldest {
            return;
        }
        self.baseline_faults += 1;
        if self.baseline_room > 0 {
            self.baseline_room -= 1;
            return;
        }
        while self.recent.pop_front().is_some_and(|page| self.pages[page as usize].last != oldest) {
            oldest += 1;
        }
    }
}
