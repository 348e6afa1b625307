//! When a vehicle does each task of a given route, and where it takes its breaks.

use super::statement::{Vehicle, Window};
use crate::models::checks::LARGEST;

/// A drive and the task after it.
pub struct Leg<'a> {
    pub drive: i64,
    pub windows: &'a [Window],
    pub setup: i64,
    pub service: i64,
}

/// A break on a leg, or else the arrival at its end.
#[derive(Clone, Copy)]
pub struct Halt {
    pub leg: usize,
    pub rest: Option<usize>,
    pub arrival: i64,
    pub begin: i64,
    /// How much of the leg's drive is still to come.
    pub drive_left: i64,
}

pub struct Timetable<'a> {
    pub vehicle: &'a Vehicle,
    pub legs: &'a [Leg<'a>],
    /// The load on each leg, one after another.
    pub loads: &'a [i64],
}

/// The earliest end of a leg with a given number of breaks taken, and how many came before the leg.
type Label = Option<(i64, usize)>;

impl Timetable<'_> {
    pub fn load_on(&self, leg: usize) -> &[i64] {
        let dimensions = self.loads.len() / self.legs.len();
        &self.loads[leg * dimensions..][..dimensions]
    }

    pub fn is_possible(&self) -> bool {
        self.end_after(self.hours()[0]).is_some()
    }

    /// The latest departure that does not delay the end, and the halts after it. The route must be
    /// possible.
    pub fn shortest(&self) -> (i64, Vec<Halt>) {
        let earliest = self.hours()[0];
        let end = self.end_after(earliest);
        let busy: i64 = self.legs.iter().map(|leg| leg.drive + leg.setup + leg.service).sum();
        let (mut departure, mut too_late) = (earliest, end.unwrap_or(0) - busy + 1);
        while departure + 1 < too_late {
            let middle = (departure + too_late) / 2;
            *if self.end_after(middle) == end { &mut departure } else { &mut too_late } = middle;
        }

        let (labels, counts) = (self.labels(departure), self.vehicle.breaks.len() + 1);
        let (mut halts, mut taken) = (Vec::new(), counts - 1);
        for leg in (0..self.legs.len()).rev() {
            let earlier = labels[(leg + 1) * counts + taken].map_or(0, |label| label.1);
            let leaves = labels[leg * counts + earlier].map_or(0, |label| label.0);
            let mut own = Vec::from_iter(self.rests_on(leg, earlier, leaves).take(taken - earlier));
            let arrival =
                own.last().map_or(leaves + self.legs[leg].drive, |&it| self.arrival_after(it));
            let begin = begin_in(self.legs[leg].windows, arrival).unwrap_or(arrival);
            own.push(Halt { leg, rest: None, arrival, begin, drive_left: 0 });
            halts.extend(own.into_iter().rev());
            taken = earlier;
        }
        halts.reverse();
        (departure, halts)
    }

    fn hours(&self) -> Window {
        self.vehicle.hours.unwrap_or([0, LARGEST])
    }

    fn end_after(&self, departure: i64) -> Option<i64> {
        self.labels(departure).pop().flatten().map(|label| label.0)
    }

    /// A row for the departure and for each leg, with a label for each number of breaks.
    fn labels(&self, departure: i64) -> Vec<Label> {
        let (counts, closing) = (self.vehicle.breaks.len() + 1, self.hours()[1]);
        let mut labels: Vec<Label> = vec![None; (self.legs.len() + 1) * counts];
        labels[0] = Some((departure, 0));
        for (index, leg) in self.legs.iter().enumerate() {
            for earlier in 0..counts {
                let Some((leaves, _)) = labels[index * counts + earlier] else { continue };
                let later =
                    self.rests_on(index, earlier, leaves).map(|rest| self.arrival_after(rest));
                let arrivals = std::iter::once(leaves + leg.drive).chain(later);
                let begins = arrivals.map_while(|arrival| begin_in(leg.windows, arrival));
                for (begin, label) in begins.zip(&mut labels[(index + 1) * counts + earlier..]) {
                    let end = begin + leg.setup + leg.service;
                    if end <= closing && label.is_none_or(|label| end < label.0) {
                        *label = Some((end, earlier));
                    }
                }
            }
        }
        labels
    }

    /// As many breaks as can be taken on a leg, from number `first` on, each as early as it may be.
    fn rests_on(&self, leg: usize, first: usize, mut time: i64) -> impl Iterator<Item = Halt> + '_ {
        let mut drive_left = self.legs[leg].drive;
        self.vehicle.breaks.iter().enumerate().skip(first).map_while(move |(number, rest)| {
            let is_light = rest.max_load.is_empty()
                || self.load_on(leg).iter().zip(&rest.max_load).all(|(load, most)| load <= most);
            let begin = begin_in(&rest.windows, time).filter(|_| is_light)?;
            let arrival = begin.min(time + drive_left);
            (drive_left, time) = (drive_left - (arrival - time), begin + rest.duration);
            Some(Halt { leg, rest: Some(number), arrival, begin, drive_left })
        })
    }

    fn arrival_after(&self, halt: Halt) -> i64 {
        halt.begin
            + halt.rest.map_or(0, |rest| self.vehicle.breaks[rest].duration)
            + halt.drive_left
    }
}

/// The first moment from `time` on that lies in a window.
fn begin_in(windows: &[Window], time: i64) -> Option<i64> {
    let open = windows.iter().filter(|window| time <= window[1]);
    open.map(|window| time.max(window[0])).min().or(windows.is_empty().then_some(time))
}
