//! One tenant's replacement policy, learnt from its own requests.
//!
//! For each class of page and each age, it measures how likely the page is to come back. From that
//! follows the page's worth: the most hits per request that keeping it can earn (a Gittins index).
//! Worth that falls with age is LRU, worth that rises with it is MRU, as a loop wants, and the
//! classes add frequency and resistance to scans.

use super::Params;
use super::history::{CLASSES, History, Page};

/// Ages are counted in bins, four to a doubling.
const BINS: usize = 112;
const BIN_SHIFT: u32 = 21;
/// The chance of coming back within a bin, before anything is known.
const FIRST_GUESS: f32 = 0.04;

/// An age's bin, and how far into it the age is.
#[inline]
fn bin_of(age: u32) -> (usize, f32) {
    let bits = ((age + 2) as f32).to_bits() - 2f32.to_bits();
    ((bits >> BIN_SHIFT) as usize, (bits % (1 << BIN_SHIFT)) as f32 / (1 << BIN_SHIFT) as f32)
}

fn bin_start(bin: usize) -> f32 {
    f32::from_bits(2f32.to_bits() + ((bin as u32) << BIN_SHIFT))
}

/// What is known of one class at one age.
#[derive(Clone, Copy, Default)]
struct Cell {
    /// Pages that came back at this age, and pages that had the chance to. Both fade with time.
    returns: f32,
    chances: f32,
    /// Since the last lesson: the pages that passed this bin less those that passed the next.
    passages: f32,
}

pub struct Policy {
    cells: Vec<[Cell; BINS]>,
    worths: Vec<[f32; BINS + 1]>,
    last_lesson: u32,
    next_lesson: u32,
}

impl Policy {
    pub fn new() -> Self {
        let like_lru = std::array::from_fn(|bin| FIRST_GUESS / bin_start(bin));
        Self {
            cells: vec![[Cell::default(); BINS]; CLASSES],
            worths: vec![like_lru; CLASSES],
            last_lesson: 0,
            next_lesson: 100,
        }
    }

    #[inline]
    pub fn worth(&self, class: u8, age: u32) -> f32 {
        let ((bin, part), worths) = (bin_of(age), &self.worths[usize::from(class)]);
        worths[bin] + (worths[bin + 1] - worths[bin]) * part
    }

    /// Notes that a page came back at `now`.
    pub fn note_return(&mut self, page: &Page, now: u32) {
        let bin = bin_of(now - page.last).0;
        self.cells[usize::from(page.class)][bin].returns += 1.0;
        self.note_wait(page, (bin, 1.0));
    }

    /// Credits the bins that a page has waited through since the last lesson.
    #[inline]
    fn note_wait(&mut self, page: &Page, until: (usize, f32)) {
        let cells = &mut self.cells[usize::from(page.class)];
        let since = bin_of(self.last_lesson.saturating_sub(page.last));
        for ((bin, part), sign) in [(until, 1.0), (since, -1.0)] {
            cells[bin].passages += sign;
            cells[bin].chances += sign * part;
        }
    }

    pub fn is_lesson_due(&self, now: u32) -> bool {
        now >= self.next_lesson
    }

    /// Works the worths out again.
    pub fn learn(&mut self, history: &History, params: &Params) {
        let now = history.clock;
        history.pages.iter().for_each(|page| self.note_wait(page, bin_of(now - page.last)));
        let bins = (bin_of(now).0 + 3).min(BINS);
        let mut pooled = [(params.prior * FIRST_GUESS, params.prior); BINS];
        for cells in &mut self.cells {
            let mut beyond = 0.0;
            for (cell, pooled) in cells[..bins].iter_mut().zip(&mut pooled).rev() {
                cell.chances += beyond;
                beyond += std::mem::take(&mut cell.passages);
                *pooled = (pooled.0 + cell.returns, pooled.1 + cell.chances);
            }
        }
        let elapsed = (now - self.last_lesson) as f32;
        let kept: [f32; BINS] = std::array::from_fn(|bin| {
            (-elapsed / (params.memory + params.memory_per_age * bin_start(bin))).exp()
        });
        let mut stretches = Vec::new();
        let mut of_unseen_class = None;
        for (cells, worths) in self.cells.iter_mut().zip(&mut self.worths) {
            // Many classes never occur, and they all come out the same.
            let is_unseen = cells[..bins].iter().all(|cell| cell.chances == 0.0);
            if let Some(known) = of_unseen_class.filter(|_| is_unseen) {
                *worths = known;
                continue;
            }
            stretches.clear();
            worths[bins..].fill(0.0);
            for bin in (0..bins).rev() {
                let cell = &mut cells[bin];
                let guess = pooled[bin].0 / pooled[bin].1;
                let chance = ((cell.returns + params.prior * guess)
                    / (cell.chances + params.prior))
                    .clamp(1e-6, 0.99);
                worths[bin] =
                    best_rate(&mut stretches, chance, bin_start(bin + 1) - bin_start(bin));
                // What has faded to nothing is set to zero, since tiny floats are slow.
                let fade = |value: f32| if value > 1e-6 { value * kept[bin] } else { 0.0 };
                (cell.returns, cell.chances) = (fade(cell.returns), fade(cell.chances));
            }
            if is_unseen {
                of_unseen_class = Some(*worths);
            }
        }
        self.last_lesson = now;
        // A lesson walks over every page, and teaches less the more is known.
        let affordable = (history.pages.len() as u32 / 12).max(now / 64).min(now / 8);
        self.next_lesson = now + (now / 8).clamp(100, params.lesson).max(affordable);
    }
}

/// The best rate of hits from a bin on, over every age at which the page could be dropped.
///
/// `stretches` holds the later bins as hits and time, merged so that their rates fall with age.
fn best_rate(stretches: &mut Vec<(f32, f32)>, chance: f32, width: f32) -> f32 {
    let (mut hits, mut time) = (chance, width * (1.0 - chance / 2.0));
    while let Some(&(later_hits, later_time)) = stretches.last() {
        if later_hits * time <= hits * later_time {
            break;
        }
        (hits, time) = (hits + (1.0 - hits) * later_hits, time + (1.0 - hits) * later_time);
        stretches.pop();
    }
    stretches.push((hits, time));
    hits / time
}
