//! Any calls on a small sequences model, with any arcs. It is refused, or solved without a fault.
#![no_main]

use lehr::models::sequences::{Outcome, Rules, Sequences};
use lehr::{Budget, Search};
use libfuzzer_sys::arbitrary::{self, Arbitrary};

const MOST_ITEMS: u8 = 20;
const MOST_SEQUENCES: u8 = 5;
const GARAGE: usize = MOST_ITEMS as usize;
/// An arc of this cost may not be used.
const FORBIDDEN: i8 = i8::MIN;

#[derive(Arbitrary, Debug)]
enum Call {
    ChargeForUse(i16, i8),
    Optional(Vec<u8>, i16),
    ChargeForLongest(u8),
    WeighUnplaced(u8),
    Pair(u8, u8),
    StartFrom(Vec<Vec<u8>>),
    Fix(u8, u8),
}

#[derive(Arbitrary, Debug)]
struct Case {
    items: u8,
    sequences: u8,
    seed: u8,
    can_join: bool,
    capacities: [u8; MOST_SEQUENCES as usize],
    loads: [i8; MOST_ITEMS as usize],
    arcs: Vec<i8>,
    calls: Vec<Call>,
}

#[derive(Clone, PartialEq)]
struct Trip {
    first: usize,
    last: usize,
    load: i64,
    peak: i64,
    capacity: i64,
    cost: i64,
}

impl Case {
    fn arc(&self, from: usize, to: usize) -> Option<i64> {
        let index = (from * (GARAGE + 1) + to) % self.arcs.len().max(1);
        let cost = self.arcs.get(index).map_or(1, |&cost| cost);
        (cost != FORBIDDEN).then_some(cost.into())
    }

    fn stop(&self, item: usize) -> Trip {
        let load = self.loads[item].into();
        Trip { first: item, last: item, load, peak: load, capacity: i64::MAX, cost: 0 }
    }
}

impl Rules for Case {
    type State = Trip;
    type Cost = i64;

    fn start(&self, sequence: usize) -> Trip {
        let capacity = self.capacities[sequence].into();
        Trip { first: GARAGE, last: GARAGE, load: 0, peak: 0, capacity, cost: 0 }
    }

    fn append(&self, trip: &Trip, item: usize) -> Option<Trip> {
        self.join(trip, &self.stop(item))
    }

    fn cost(&self, trip: &Trip) -> Option<i64> {
        Some(trip.cost + self.arc(trip.last, GARAGE)?)
    }

    fn segment(&self, _sequence: usize, item: usize) -> Option<Trip> {
        self.can_join.then(|| self.stop(item))
    }

    fn join(&self, front: &Trip, back: &Trip) -> Option<Trip> {
        let (load, peak) = (front.load + back.load, front.peak.max(front.load + back.peak));
        let cost = front.cost + self.arc(front.last, back.first)? + back.cost;
        (peak <= front.capacity).then_some(Trip { last: back.last, load, peak, cost, ..*front })
    }
}

libfuzzer_sys::fuzz_target!(|case: Case| {
    let items = usize::from(case.items % MOST_ITEMS);
    let sequences = usize::from(case.sequences % MOST_SEQUENCES);
    let item = |number: &u8| usize::from(number % MOST_ITEMS);
    let mut model = Sequences::new(&case, items, sequences);
    for call in &case.calls {
        match *call {
            Call::ChargeForUse(base, step) => {
                model.charge_for_use(|index| i64::from(base) + index as i64 * i64::from(step));
            }
            Call::Optional(ref list, fee) => {
                model.optional(list.iter().map(item), |_| i64::from(fee));
            }
            Call::ChargeForLongest(weight) => model.charge_for_longest(weight.into()),
            Call::WeighUnplaced(step) => model.weigh_unplaced(|item| item as u32 * u32::from(step)),
            Call::Pair(first, second) => model.pair(item(&first), item(&second)),
            Call::StartFrom(ref lists) => {
                let plan = lists.iter().map(|list| list.iter().map(item).collect());
                model.start_from(&Vec::from_iter(plan));
            }
            Call::Fix(index, count) => model.fix((index % MOST_SEQUENCES).into(), item(&count)),
        }
    }
    let search = || Search::new(Budget::iterations(400), case.seed.into());
    // Without moves, only a malformed model fails. The moves must not add a failure.
    if model.solve(&mut Search::new(Budget::iterations(0), 0)).is_err() {
        return;
    }
    let checked = &mut search().with_verified_deltas(true);
    let outcome = model.solve(checked).expect("a plan that keeps the rules");
    assert!(checked.mismatch().is_none(), "{:?}", checked.mismatch());
    if let Outcome::Complete(plan) = outcome {
        model.start_from(&plan.sequences);
        let again = model.solve(&mut search()).expect("a plan").into_complete().expect("no worse");
        assert!(again.cost <= plan.cost, "{again:?} from {plan:?}");
    }
});
