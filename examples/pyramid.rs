//! Sort a pyramid of balls in the fewest swaps, until each is smaller than the two under it.
//!
//!     cargo run --release --example pyramid -- --time-ms 1900 < case.txt
//!
//! The input is the 465 balls, tier by tier. The output is a count, and `x1 y1 x2 y2` for each swap.
//! The problem is that of AtCoder Heuristic Contest 021.
//!
//! A step moves the smallest ball that is not in order yet up or sideways. The rank grows as large
//! balls sink. The state is large and a step is small, so the beam uses `undo`.

mod driver;

use driver::Failure;
use lehr::beam::{Children, Options, State};
use lehr::problem::Reader;
use lehr::{Goal, Search};

const TIERS: usize = 30;
const BALLS: usize = TIERS * (TIERS + 1) / 2;
/// Place (x, y) is at `ROW * (x + 1) + y + 1`. The border around the pyramid holds -1.
const ROW: usize = 32;
/// What a settled ball adds to the rank.
const SETTLING_BONUS: i32 = 450;

#[derive(Clone)]
struct Pyramid {
    balls: [i16; ROW * ROW],
    places: [u16; BALLS],
    progress: Progress,
    swaps: i32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Progress {
    /// The smallest ball that has a larger one above it. All smaller ones are settled.
    lifted: u16,
    /// A hash of the places of the settled balls.
    settled: u32,
    /// How much the sum of ball × tier has grown.
    weight: i32,
}

#[derive(Clone, Copy, Debug)]
struct Swap {
    from: u16,
    to: u16,
    /// What it adds to the progress, so that `undo` can take that away.
    gain: Progress,
}

fn key(place: u16) -> u32 {
    let word = u32::from(place).wrapping_mul(0x9e37_79b9);
    (word ^ word >> 15).wrapping_mul(0x85eb_ca6b)
}

impl Pyramid {
    #[inline]
    fn exchange(&mut self, from: u16, to: u16) {
        let (rising, sinking) = (self.balls[usize::from(from)], self.balls[usize::from(to)]);
        (self.balls[usize::from(from)], self.balls[usize::from(to)]) = (sinking, rising);
        (self.places[rising as usize], self.places[sinking as usize]) = (to, from);
    }

    /// The places above a ball that hold larger ones.
    #[inline]
    fn ways_up(&self, ball: u16) -> [Option<u16>; 2] {
        let place = self.places[usize::from(ball)] - ROW as u16;
        [place - 1, place].map(|to| (self.balls[usize::from(to)] > ball as i16).then_some(to))
    }

    /// The balls from the lifted one on that have come to rest.
    #[inline]
    fn newly_settled(&self) -> Progress {
        let mut gain = Progress::default();
        for ball in
            (self.progress.lifted..BALLS as u16).take_while(|&it| self.ways_up(it) == [None; 2])
        {
            gain.lifted += 1;
            gain.settled ^= key(self.places[usize::from(ball)]);
        }
        gain
    }

    /// States count as duplicates if their settled balls and the lifted one have the same places.
    #[inline]
    fn outline(&self, lifted: u16, settled: u32) -> u64 {
        u64::from(settled) << 16 | u64::from(*self.places.get(usize::from(lifted)).unwrap_or(&0))
    }
}

impl State for Pyramid {
    type Action = Swap;
    type Cost = i32;
    const GOAL: Goal = Goal::Maximise;
    const HAS_UNDO: bool = true;
    const STOPS_AT_FIRST_ANSWER: bool = true;

    fn expand(&mut self, children: &mut Children<Self>) {
        let Progress { lifted, settled, weight } = self.progress;
        let Some(&from) = self.places.get(usize::from(lifted)) else {
            return children.finish(100_000 - 5 * self.swaps);
        };
        let row = ROW as u16;
        for (to, tiers) in [(from - row - 1, 1), (from - row, 1), (from - 1, 0), (from + 1, 0)] {
            let excess = i32::from(self.balls[usize::from(to)]) - i32::from(lifted);
            if excess < 0 {
                continue;
            }
            let added = tiers * excess;
            self.exchange(from, to);
            let gain = Progress { weight: added, ..self.newly_settled() };
            let rank = weight + added + SETTLING_BONUS * i32::from(lifted + gain.lifted);
            let hash = self.outline(lifted + gain.lifted, settled ^ gain.settled);
            self.exchange(from, to);
            children.push_hashed(Swap { from, to, gain }, rank, hash);
        }
    }

    #[inline]
    fn apply(&mut self, &Swap { from, to, gain }: &Swap) {
        self.exchange(from, to);
        self.progress.lifted += gain.lifted;
        self.progress.settled ^= gain.settled;
        self.progress.weight += gain.weight;
        self.swaps += 1;
    }

    #[inline]
    fn undo(&mut self, &Swap { from, to, gain }: &Swap) {
        self.exchange(from, to);
        self.progress.lifted -= gain.lifted;
        self.progress.settled ^= gain.settled;
        self.progress.weight -= gain.weight;
        self.swaps -= 1;
    }

    fn hash(&self) -> Option<u64> {
        let settled = &self.places[..usize::from(self.progress.lifted)];
        Some(self.outline(self.progress.lifted, settled.iter().fold(0, |hash, &it| hash ^ key(it))))
    }
}

fn read(input: &mut Reader) -> Result<Pyramid, Failure> {
    let (balls, places) = ([-1; ROW * ROW], [0; BALLS]);
    let mut pyramid = Pyramid { balls, places, progress: Progress::default(), swaps: 0 };
    for place in (1..=TIERS).flat_map(|tier| ROW * tier + 1..=ROW * tier + tier) {
        let ball = input.int("a ball", 0..=BALLS - 1)?;
        if std::mem::replace(&mut pyramid.places[ball], place as u16) != 0 {
            let cause = format!("expected each ball once, found {ball} again");
            return Err(input.malformed(cause).into());
        }
        pyramid.balls[place] = ball as i16;
    }
    input.finish()?;
    pyramid.progress = pyramid.newly_settled();
    Ok(pyramid)
}

pub(crate) fn solve(input: &mut Reader, search: &mut Search) -> Result<String, Failure> {
    let outcome = search.beam(read(input)?, &Options::default());
    let answer = outcome.answer?;

    eprintln!("score {}, mean width {:.0}", answer.cost, outcome.mean_width);
    let place = |place: u16| [usize::from(place) / ROW - 1, usize::from(place) % ROW - 1];
    let lines =
        answer.actions.iter().map(|swap| driver::line([place(swap.from), place(swap.to)].concat()));
    Ok(driver::line([answer.actions.len()]) + &lines.collect::<String>())
}

fn main() -> std::process::ExitCode {
    driver::run(solve)
}

#[test]
fn the_swaps_sort_the_pyramid() {
    let mut balls = Vec::from_iter(0..BALLS);
    lehr::Rng::new(1).shuffle(&mut balls);
    let case = driver::line(&balls);
    let mut search = Search::new(lehr::Budget::iterations(20_000), 1).with_verified_deltas(true);
    let answer = solve(&mut Reader::new("the case", case.as_bytes()), &mut search).unwrap();
    let at = |x: usize, y: usize| x * (x + 1) / 2 + y;
    for line in answer.lines().skip(1) {
        let swap: Vec<usize> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        balls.swap(at(swap[0], swap[1]), at(swap[2], swap[3]));
    }
    for (x, y) in (0..TIERS - 1).flat_map(|x| (0..=x).map(move |y| (x, y))) {
        assert!(balls[at(x, y)] < balls[at(x + 1, y)].min(balls[at(x + 1, y + 1)]));
    }
}
