//! What is booked on machines and resources, and the first time at which more fits.

use super::statement::Period;

/// For a task, a machine or a cause that there is not.
pub const NONE: u32 = u32::MAX;
/// A time after all others. Its negative is before them.
pub const NEVER: i64 = i64::MAX / 2;

/// A start, and the task whose end allows no earlier one.
pub type Start = (i64, u32);

/// Asks for the start of `period` if that has room, or else for the first later start with room
/// for `duration`.
#[derive(Clone, Copy)]
pub struct Request {
    pub period: Period,
    pub duration: i64,
    /// The search goes back over at most this many bookings or steps from the latest task.
    pub lookback: usize,
}

#[derive(Clone, Copy)]
pub struct Booking {
    pub period: Period,
    pub family: u32,
    pub task: u32,
}

/// The bookings of one machine, in order.
#[derive(Clone, Default)]
pub struct Lane {
    bookings: Vec<Booking>,
    /// Only frozen tasks are booked from this index on.
    frontier: usize,
}

impl Lane {
    pub fn is_empty(&self) -> bool {
        self.bookings.is_empty()
    }

    pub fn reset_to(&mut self, frozen: &Self) {
        self.bookings.clone_from(&frozen.bookings);
        self.frontier = 0;
    }

    pub fn last_family(&self) -> Option<u32> {
        self.bookings[..self.frontier].last().map(|booking| booking.family)
    }

    #[inline]
    pub fn first_fit(
        &self,
        Request { period, duration, lookback }: Request,
        family: u32,
        setup: impl Fn(u32, u32) -> i64,
    ) -> Start {
        let (mut gap, lowest) = (self.frontier, self.frontier.saturating_sub(lookback));
        while gap > lowest && self.bookings[gap - 1].period[0] >= period[1] {
            gap -= 1;
        }
        loop {
            let earlier = self.bookings.get(gap.wrapping_sub(1));
            let free = earlier
                .map_or((-NEVER, NONE), |it| (it.period[1] + setup(it.family, family), it.task));
            let (start, end) = if free.0 > period[0] {
                (free, free.0 + duration)
            } else {
                ((period[0], NONE), period[1])
            };
            match self.bookings.get(gap) {
                Some(next)
                    if end > next.period[0]
                        || end + setup(family, next.family) > next.period[0] =>
                {
                    gap += 1
                }
                _ => return start,
            }
        }
    }

    #[inline]
    pub fn book(&mut self, booking: Booking) {
        let mut index = self.frontier;
        while index > 0 && self.bookings[index - 1].period > booking.period {
            index -= 1;
        }
        while self.bookings.get(index).is_some_and(|next| next.period < booking.period) {
            index += 1;
        }
        self.bookings.insert(index, booking);
        self.frontier = self.frontier.max(index) + 1;
    }
}

#[derive(Clone, Copy)]
struct Step {
    time: i64,
    free: u64,
    /// A task that ends then.
    cause: u32,
}

/// What is free of several resources over time, as a step function.
///
/// Each resource is a field of bits in one word, with a *guard* bit set above it. So one subtraction
/// tests all demands: one that is too large clears its guard.
#[derive(Clone)]
pub struct Profile {
    guards: u64,
    steps: Vec<Step>,
    /// The step at which the latest search or booking started, and the highest of any booking.
    cursor: usize,
    frontier: usize,
}

impl Profile {
    pub fn new(capacities: u64, guards: u64) -> Self {
        let steps =
            [-NEVER, NEVER].map(|time| Step { time, free: capacities | guards, cause: NONE });
        Self { guards, steps: steps.into(), cursor: 0, frontier: 0 }
    }

    pub fn reset_to(&mut self, frozen: &Self) {
        self.steps.clone_from(&frozen.steps);
        (self.cursor, self.frontier) = (0, 0);
    }

    #[inline]
    pub fn first_fit(
        &mut self,
        Request { period, duration, lookback }: Request,
        demand: u64,
    ) -> Start {
        let lowest = self.frontier.saturating_sub(lookback);
        let mut first =
            lowest + self.steps[lowest + 1..].partition_point(|step| step.time <= period[0]);
        let (mut index, mut end) = (first, period[1].max(self.steps[first].time + duration));
        for pair in self.steps[first..].windows(2) {
            index += 1;
            let fits = (pair[0].free - demand) & self.guards == self.guards;
            (first, end) = if fits { (first, end) } else { (index, pair[1].time + duration) };
            if pair[1].time >= end {
                break;
            }
        }
        self.cursor = first;
        (self.steps[first].time.max(period[0]), self.steps[first].cause)
    }

    #[inline]
    pub fn book(&mut self, [start, end]: Period, demand: u64, task: u32) {
        let (steps, mut index) = (&mut self.steps, self.cursor);
        while steps[index].time > start {
            index -= 1;
        }
        while steps[index + 1].time <= start {
            index += 1;
        }
        if steps[index].time < start {
            steps.insert(index + 1, Step { time: start, cause: NONE, ..steps[index] });
            index += 1;
        }
        (self.cursor, self.frontier) = (index, self.frontier.max(index));
        while steps[index].time < end {
            steps[index].free -= demand;
            index += 1;
        }
        if steps[index].time > end {
            steps.insert(
                index,
                Step { time: end, free: steps[index - 1].free + demand, cause: task },
            );
        }
    }
}

/// The bookings of all machines and resources.
#[derive(Clone)]
pub struct Timelines {
    pub lanes: Vec<Lane>,
    pub profiles: Vec<Profile>,
}

impl Timelines {
    pub fn reset_to(&mut self, frozen: &Self) {
        self.lanes.iter_mut().zip(&frozen.lanes).for_each(|(own, frozen)| own.reset_to(frozen));
        self.profiles
            .iter_mut()
            .zip(&frozen.profiles)
            .for_each(|(own, frozen)| own.reset_to(frozen));
    }
}
