//! Time compressed into buckets: narrow near the peak load, wide far below it.
//!
//! Lifetimes are rounded outward, so a packing that is valid in buckets is valid in exact time.

use super::Params;
use super::answer::Answer;
use super::bound::Bound;
use super::case::{Case, Size, Vm};
use super::patterns::NODE_PRICE;
use lehr::Budget;
use std::sync::OnceLock;

/// Limits on nodes × buckets and on the sum of all lifetimes in buckets: memory, and time.
const MOST_CELLS: usize = 7 << 20;
const MOST_LIFE: usize = 24 << 20;
/// The most entries in all lists of running VMs together.
const MOST_STAYS: usize = 6 << 20;
/// The share by which the finest timeline may overstate the peak itself.
const PEAK_ROUNDING: f64 = 2e-5;
/// A coarser timeline gives up at most this share of the slack below the peak.
const MOST_ROUNDING: f32 = 0.25;

/// Memory, cores and price, each in servers.
type Load = [f32; 3];

/// A VM as an entry in a list, with what a scan of the list needs at hand.
#[derive(Clone, Copy)]
pub struct Stay {
    pub index: u32,
    pub size: Size,
    pub start: u32,
    pub end: u32,
}

impl Stay {
    #[inline]
    pub fn covers(&self, bucket: u32) -> bool {
        bucket.wrapping_sub(self.start) < self.end - self.start
    }
}

pub struct Timeline {
    pub capacity: Size,
    /// The VMs with their lifetimes in buckets, ordered so that similar sizes are neighbours.
    pub vms: Vec<Vm>,
    /// Each VM's index in the case.
    pub origins: Vec<u32>,
    /// The load in each bucket.
    pub loads: Vec<Load>,
    /// No packing on this timeline has fewer servers.
    pub least_servers: usize,
    running: Vec<OnceLock<Vec<Stay>>>,
}

impl Timeline {
    /// The finest timeline that suits a fleet of `servers`, or `None` if time runs out first.
    pub fn new(
        case: &Case,
        bound: &Bound,
        servers: usize,
        params: &Params,
        budget: &mut Budget,
    ) -> Option<Self> {
        let mut coarseness = 1.0;
        loop {
            let (vms, loads) = cut(case, bound, params, coarseness, budget)?;
            let life: usize = vms.iter().map(|vm| (vm.end - vm.start) as usize).sum();
            let excess = (2 * servers * loads.len()) as f32 / MOST_CELLS as f32;
            let excess = excess.max(life as f32 / MOST_LIFE as f32);
            if excess > 1.0 && loads.len() > 1 {
                coarseness *= 1.1 * excess.sqrt().min(4.0);
                continue;
            }
            let peak = loads.iter().flatten().fold(0.0, |peak: f32, &load| peak.max(load));
            let origins = order_by(vms.iter().map(likeness), budget)?;
            return Some(Self {
                capacity: case.capacity,
                running: vec![OnceLock::new(); loads.len()],
                vms: origins.iter().map(|&index| vms[index as usize]).collect(),
                origins,
                loads,
                least_servers: bound.servers.max((peak * 0.9999).ceil() as usize),
            });
        }
    }

    pub fn stays(&self) -> impl Iterator<Item = Stay> + '_ {
        self.vms.iter().zip(0..).map(|(&Vm { size, start, end, .. }, index)| Stay {
            index,
            size,
            start,
            end,
        })
    }

    /// The VMs that run in a bucket, in order; an even sample of them if memory is short.
    pub fn running(&self, bucket: usize) -> &[Stay] {
        self.running[bucket].get_or_init(|| {
            let all: Vec<Stay> = self.stays().filter(|stay| stay.covers(bucket as u32)).collect();
            let stride = (all.len() * self.loads.len()).div_ceil(MOST_STAYS).max(1);
            all.iter().step_by(stride).copied().collect()
        })
    }

    /// The answer in which each of this timeline's VMs is on the given node.
    pub fn answer(&self, case: &Case, homes: &[u32]) -> Answer {
        let mut nodes = vec![0; homes.len()];
        self.origins.iter().zip(homes).for_each(|(&index, &node)| nodes[index as usize] = node);
        Answer::new(case, nodes)
    }
}

/// Ends a bucket just before it would overstate the load by more than is allowed at that load.
fn cut(
    case: &Case,
    bound: &Bound,
    params: &Params,
    coarseness: f32,
    budget: &mut Budget,
) -> Option<(Vec<Vm>, Vec<Load>)> {
    let peak = bound.servers as f64;
    let units = [case.capacity.memory.into(), case.capacity.cores.into(), NODE_PRICE]
        .map(|unit| 0.5 / f64::from(unit));
    let at_peak = peak * PEAK_ROUNDING * f64::from(coarseness.powi(3));
    let of_slack =
        f64::from((params.rounding * coarseness).min(params.rounding.max(MOST_ROUNDING)));
    let (mut vms, mut loads) = (case.vms.clone(), Vec::new());
    // The load now, its highest in this bucket, and that of all VMs which touch this bucket.
    let (mut running, mut highest, mut rounded) = ([0.0; 3], [0.0f64; 3], [0.0; 3]);
    for (request, (index, is_create)) in case.events().enumerate() {
        if request % 65536 == 0 && budget.out_of_time() {
            return None;
        }
        let vm = &mut vms[index];
        let amounts = [
            vm.size.memory.into(),
            vm.size.cores.into(),
            bound.prices.get(index).copied().unwrap_or(0),
        ];
        let share: [f64; 3] =
            std::array::from_fn(|r| f64::from(amounts[r]) * f64::from(vm.width) * units[r]);
        if !is_create {
            (0..3).for_each(|r| running[r] -= share[r]);
            vm.end = loads.len() as u32 + 1;
            continue;
        }
        let overstates = |r: usize| {
            let real = highest[r].max(running[r] + share[r]);
            rounded[r] + share[r] - real > at_peak + of_slack * (peak - real)
        };
        if (0..3).any(overstates) {
            loads.push(rounded.map(|load| load as f32));
            (highest, rounded) = (running, running);
        }
        for r in 0..3 {
            running[r] += share[r];
            rounded[r] += share[r];
            highest[r] = highest[r].max(running[r]);
        }
        (vm.start, vm.end) = (loads.len() as u32, u32::MAX);
    }
    loads.push(rounded.map(|load| load as f32));
    vms.iter_mut().for_each(|vm| vm.end = vm.end.min(loads.len() as u32));
    Some((vms, loads))
}

/// A key under which VMs of one width and of similar size sort near each other: the Z-order.
fn likeness(vm: &Vm) -> u32 {
    let spread = |amount: i16| {
        [(8, 0x00ff_00ff), (4, 0x0f0f_0f0f), (2, 0x3333_3333), (1, 0x5555_5555)]
            .iter()
            .fold(amount as u32, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    vm.width << 28 | spread(vm.size.memory) << 1 | spread(vm.size.cores)
}

/// The indexes of `keys` in a stable ascending order, by a radix sort that can be cut short.
pub fn order_by(keys: impl Iterator<Item = u32>, budget: &mut Budget) -> Option<Vec<u32>> {
    let mut items: Vec<(u32, u32)> = keys.zip(0..).collect();
    let mut sorted = items.clone();
    for shift in [0, 11, 22] {
        if budget.out_of_time() {
            return None;
        }
        let digit = |key: u32| (key >> shift & 2047) as usize;
        let mut starts = [0; 2049];
        items.iter().for_each(|item| starts[digit(item.0) + 1] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        for &item in &items {
            sorted[starts[digit(item.0)]] = item;
            starts[digit(item.0)] += 1;
        }
        std::mem::swap(&mut items, &mut sorted);
    }
    Some(items.iter().map(|item| item.1).collect())
}
