//! What one tenant has asked for: each page's past, summed up as a class, and the LRU baseline.

use super::features::{Cursor, Features, NEIGHBOUR_DISTANCES};
use std::collections::VecDeque;

/// A known page's class is a step of its last gap between uses, of its frequency and of its context.
const GAPS: usize = 7;
const FREQUENCIES: usize = 5;
const CONTEXTS: usize = 2;
/// The doublings of the gap in one step.
const GAP_DOUBLINGS: u32 = 3;
/// A use this soon after the last adds nothing to the frequency.
const SAME_USE: u32 = 8;
/// A new page's class is a step of the length of its run, and how many of the last pages were new.
const RUN_STEPS: [u32; 2] = [13, 60];
const NOVELTIES: usize = u8::BITS as usize + 1;
const NEW_CLASSES: usize = (RUN_STEPS.len() + 1) * NOVELTIES;
pub const CLASSES: usize = NEW_CLASSES + GAPS * FREQUENCIES * CONTEXTS;
pub const NO_SEAT: u32 = u32::MAX;

/// Whether a class is one of new pages that came in a long run.
pub fn is_scanned(class: usize) -> bool {
    (NOVELTIES..NEW_CLASSES).contains(&class)
}

#[derive(Clone, Copy)]
pub struct Page {
    /// The tenant's clock at its last use.
    pub last: u32,
    /// Pages of one class are expected to come back alike.
    pub class: u8,
    pub features: Features,
    /// Its place among the tenant's pages in the buffer. Here, it costs no cache miss of its own.
    pub seat: u32,
    /// Not counting the first.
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
    /// How many requests in a row have been part of a scan or a loop.
    run: u32,
    cursor: Cursor,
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
            run: 0,
            cursor: Cursor::default(),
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
        // A page that follows the same page as last time is probably part of a loop, and a new
        // page that follows a new one part of a scan.
        let is_in_run =
            before.map_or(self.novelties & 1 == 1, |page| page.predecessor == predecessor);
        if is_in_run {
            self.run += 1;
        } else if place as u32 != predecessor {
            self.run = 0;
        }
        let (class, uses) = match before {
            None => {
                let run = RUN_STEPS.iter().filter(|&&step| self.run > step).count();
                (run * NOVELTIES + self.novelties.count_ones() as usize, 0)
            }
            Some(page) => {
                let gap = self.clock - page.last;
                let uses = page.uses.saturating_add((gap > SAME_USE).into());
                let gap = ((gap.ilog2() / GAP_DOUBLINGS) as usize).min(GAPS - 1);
                let frequency = (uses.max(1).ilog2() as usize).min(FREQUENCIES - 1);
                (
                    NEW_CLASSES
                        + (gap * FREQUENCIES + frequency) * CONTEXTS
                        + usize::from(is_in_run),
                    uses,
                )
            }
        };
        self.novelties = self.novelties << 1 | u8::from(before.is_none());
        let seat = before.map_or(NO_SEAT, |page| page.seat);
        let ages = NEIGHBOUR_DISTANCES
            .map(|apart| [number.wrapping_sub(apart), number + apart].map(|it| self.age_of(it)));
        let features = self.cursor.advance(number, before.is_none(), ages);
        let page = Page { last: self.clock, class: class as u8, features, seat, uses, predecessor };
        if before.is_some() {
            self.pages[place] = page;
        } else {
            self.pages.push(page);
            self.places[number] = self.pages.len() as u32;
        }
        self.run_baseline(place, before.map_or(0, |page| page.last));
        (place, before)
    }

    /// `None` if there is no such page, or it was never used.
    fn age_of(&self, number: usize) -> Option<u32> {
        let place = self.places.get(number)?.checked_sub(1)?;
        Some(self.clock - self.pages[place as usize].last)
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
