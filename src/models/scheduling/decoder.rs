//! The serial decoder: one task after another takes the first time at which all that it needs is free.

use super::problem::{Direction, Placed, Problem};
use super::timelines::{Booking, NEVER, NONE, Request, Start, Timelines};

/// The searches for room, once for each mode, go over about this many bookings in all. That keeps the
/// time of a decoding linear, at the price of leaving old gaps unfilled in a large problem.
const MOST_STEPS: usize = 20_000_000;
const LEAST_LOOKBACK: usize = 16;

#[derive(Clone)]
pub struct Decoder<'a> {
    problem: &'a Problem<'a>,
    direction: &'a Direction,
    timelines: Timelines,
    lookback: usize,
}

impl<'a> Decoder<'a> {
    pub fn new(problem: &'a Problem<'a>, direction: &'a Direction) -> Self {
        let lookback = (MOST_STEPS / problem.modes.len().max(1)).max(LEAST_LOOKBACK);
        let mut decoder =
            Self { problem, direction, timelines: direction.frozen.clone(), lookback };
        decoder.clear();
        decoder
    }

    /// Forgets all but the frozen tasks.
    pub fn clear(&mut self) {
        self.timelines.reset_to(&self.direction.frozen);
    }

    /// The first start from `release` on that the task's predecessors allow.
    #[inline]
    pub fn ready(&self, task: usize, release: i64, schedule: &[Placed]) -> Start {
        self.direction.links[task].iter().fold((release, NONE), |ready, link| {
            let period = schedule[link.task as usize].period;
            let time = link.lag
                + match (link.from_start, self.direction.is_backward) {
                    (false, _) => period[1],
                    (true, false) => period[0],
                    // Backward, the lag lies between two ends. Pauses are left out of account.
                    (true, true) => {
                        period[1] - self.problem.modes[schedule[task].mode as usize].duration
                    }
                };
            if time > ready.0 { (time, link.task) } else { ready }
        })
    }

    /// The first place for a task in this mode.
    #[inline]
    pub fn find(&mut self, task: usize, mode: u32, (ready, mut cause): Start) -> Placed {
        let Self { problem, direction, timelines, lookback } = self;
        let (task, chosen, demands) =
            (&problem.tasks[task], &problem.modes[mode as usize], &problem.demands[mode as usize]);
        let duration = chosen.duration;
        let fit = |start: i64| match chosen.calendar {
            0 => [start, start + duration],
            calendar => direction.calendars[calendar as usize].fit(start, duration, task.may_pause),
        };
        // The profiles and the machine are asked in turn, until all agree on one period.
        let count = demands.len() + usize::from(chosen.machine != NONE);
        let (mut period, mut turn, mut agreed) = (fit(ready), 0, 0);
        while agreed < count {
            let request = Request { period, duration, lookback: *lookback };
            let (start, blocker) = match demands.get(turn) {
                Some(&(profile, demand)) => {
                    timelines.profiles[profile as usize].first_fit(request, demand)
                }
                None => {
                    let setups = problem.setups_of(chosen.machine);
                    let setup = |earlier: u32, later: u32| {
                        let (from, to) =
                            if direction.is_backward { (later, earlier) } else { (earlier, later) };
                        setups.get(from as usize).map_or(0, |row| row[to as usize])
                    };
                    timelines.lanes[chosen.machine as usize].first_fit(request, task.family, setup)
                }
            };
            agreed += 1;
            if start > period[0] {
                (period, cause) = (fit(start), blocker);
                agreed = usize::from(period[1] == start + duration);
            }
            turn = if turn + 1 < count { turn + 1 } else { 0 };
        }
        Placed { period, mode, cause }
    }

    #[inline]
    pub fn book(&mut self, task: usize, &Placed { period, mode, .. }: &Placed) {
        let (problem, timelines) = (self.problem, &mut self.timelines);
        if let Some(lane) = timelines.lanes.get_mut(problem.modes[mode as usize].machine as usize) {
            lane.book(Booking { period, family: problem.tasks[task].family, task: task as u32 });
        }
        for &(profile, demand) in &problem.demands[mode as usize] {
            timelines.profiles[profile as usize].book(period, demand, task as u32);
        }
    }

    /// Books a task in the mode that it has, and notes its place in the schedule.
    #[inline]
    pub fn place(&mut self, task: usize, release: i64, schedule: &mut [Placed]) {
        let placed = self.find(task, schedule[task].mode, self.ready(task, release, schedule));
        self.book(task, &placed);
        schedule[task] = placed;
    }

    /// The set-up that a task would need after the last on this machine.
    pub fn setup_at_end(&self, task: usize, machine: u32) -> i64 {
        let last = self.timelines.lanes.get(machine as usize).and_then(|lane| lane.last_family());
        let row = last.and_then(|family| self.problem.setups_of(machine).get(family as usize));
        row.map_or(0, |row| row[self.problem.tasks[task].family as usize])
    }

    /// Raises the key of each task in `order` to those of its predecessors, so that a stable sort
    /// keeps the precedences.
    pub fn raise_keys(&self, order: &[u32], keys: &mut [i64]) {
        for &task in order {
            let earlier =
                self.direction.links[task as usize].iter().map(|link| keys[link.task as usize]);
            keys[task as usize] = earlier.fold(-NEVER, i64::max).max(keys[task as usize]);
        }
    }
}
