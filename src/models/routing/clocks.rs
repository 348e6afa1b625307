//! Time along a route, as the search reckons it.
//!
//! Where a break is best taken depends on the whole route. So a part of a route has a *clock* for
//! each number of breaks that may have been taken by then.

use super::statement::Window;
use crate::models::checks::LARGEST;

/// The clock for a number of breaks that is not possible. It is negated in the tail of a route.
pub const NEVER: i64 = i64::MAX / 2;

/// The moments at which something may begin.
#[derive(Clone)]
pub struct Windows {
    pub opens: i64,
    pub closes: i64,
    /// In order, where a window closes and the next one opens.
    gaps: Box<[[i64; 2]]>,
}

pub struct Rest {
    pub windows: Windows,
    pub duration: i64,
}

/// A drive and the work after it.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub drive: i64,
    pub windows: &'a Windows,
    pub work: i64,
}

impl Windows {
    /// They may overlap, and be in any order.
    pub fn new(windows: &[Window]) -> Self {
        let mut windows = windows.to_vec();
        windows.sort_unstable();
        let ([opens, mut closes], mut gaps) =
            (*windows.first().unwrap_or(&[0, LARGEST]), Vec::new());
        for [from, to] in windows {
            gaps.extend((from > closes).then_some([closes, from]));
            closes = closes.max(to);
        }
        Self { opens, closes, gaps: gaps.into() }
    }

    #[inline(always)]
    fn first_from(&self, time: i64) -> Option<i64> {
        (time <= self.closes).then(|| self.gap_at(time).map_or(time.max(self.opens), |gap| gap[1]))
    }

    #[inline(always)]
    fn last_until(&self, time: i64) -> Option<i64> {
        (time >= self.opens).then(|| self.gap_at(time).map_or(time.min(self.closes), |gap| gap[0]))
    }

    #[inline(always)]
    fn gap_at(&self, time: i64) -> Option<&[i64; 2]> {
        self.gaps.iter().find(|gap| time < gap[1]).filter(|gap| gap[0] < time)
    }
}

impl Stage<'_> {
    /// From the earliest times to set out, the earliest times at which the work is done.
    #[inline(always)]
    pub fn forward<const N: usize>(self, clocks: &[i64; N], rests: &[Rest]) -> Option<[i64; N]> {
        let mut after = [NEVER; N];
        if rests.is_empty() {
            after[0] = self.windows.first_from(clocks[0] + self.drive)? + self.work;
            return Some(after);
        }
        for (earlier, &start) in clocks.iter().enumerate().take(rests.len() + 1) {
            let (mut time, mut drive) = (start, self.drive);
            for (taken, clock) in after.iter_mut().enumerate().skip(earlier) {
                let Some(begin) = self.windows.first_from(time + drive) else { break };
                let (done, rest) = (begin + self.work, rests.get(taken));
                if rest.is_none_or(|rest| done <= rest.windows.closes) {
                    *clock = done.min(*clock);
                }
                // A break that opens after the work loses nothing by coming after it.
                let rest = rest.filter(|rest| rest.windows.opens < done);
                let Some(resumed) = rest.and_then(|rest| rest.taken_from(time, drive)) else {
                    break;
                };
                (time, drive) = resumed;
            }
        }
        Some(after)
    }

    /// From the latest times at which the work may be done, the latest times to set out.
    #[inline(always)]
    pub fn backward<const N: usize>(self, clocks: &[i64; N], rests: &[Rest]) -> Option<[i64; N]> {
        let mut before = [-NEVER; N];
        for later in 0..N.min(rests.len() + 1) {
            let Some(mut time) = self.windows.last_until(clocks[later] - self.work) else {
                continue;
            };
            let mut drive = self.drive;
            before[later] = time - drive;
            for (rest, clock) in rests.iter().zip(&mut before).take(later).rev() {
                let Some(begin) = rest.windows.last_until(time - rest.duration) else { break };
                (time, drive) = (begin, (drive - (time - rest.duration - begin)).max(0));
                *clock = (time - drive).max(*clock);
            }
        }
        before.iter().any(|&clock| clock >= 0).then_some(before)
    }
}

impl Rest {
    /// The end of the break, and what is then left of a drive that began at `time`.
    #[inline(always)]
    fn taken_from(&self, time: i64, drive: i64) -> Option<(i64, i64)> {
        let begin = self.windows.first_from(time)?;
        Some((begin + self.duration, (drive - (begin - time)).max(0)))
    }
}

/// Whether a last drive and all breaks that are still due can be over by `closing`.
#[inline(always)]
pub fn can_finish<const N: usize>(
    clocks: &[i64; N],
    rests: &[Rest],
    drive: i64,
    closing: i64,
) -> bool {
    (0..N.min(rests.len() + 1)).any(|taken| {
        let mut due = rests[taken..].iter();
        let end = due
            .try_fold((clocks[taken], drive), |(time, drive), rest| rest.taken_from(time, drive));
        end.is_some_and(|(time, drive)| time + drive <= closing)
    })
}
