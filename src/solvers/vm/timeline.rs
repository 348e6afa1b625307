//! Time compressed into buckets: narrow near the peak load, wide far below it.
//!
//! Lifetimes are rounded outward, so a packing that is valid in buckets is valid in exact time.

use super::Params;
use super::bound::Bound;
use super::case::{Case, Size, Vm};
use super::patterns::NODE_PRICE;
use lehr::Budget;

/// Limits on nodes × buckets and on the sum of all lifetimes in buckets: memory, and time.
const MOST_CELLS: f32 = 7e6;
const MOST_LIFE: f32 = 24e6;
/// Those limits are for so many seconds. They follow the time, within these factors.
const USUAL_SECONDS: f32 = 3.5;
const LIMIT_FACTORS: (f32, f32) = (0.5, 2.0);
/// A timeline that is too large is tried again this much coarser than its excess calls for,
/// since a bucket count falls more slowly than the rounding grows.
const EXTRA_COARSENESS: f32 = 1.2;
const MOST_COARSENING: f32 = 4.0;
/// The share of a load that may be an error of floating point.
const LOAD_ERROR: f32 = 1e-6;
/// The requests between two readings of the clock.
const CLOCK_INTERVAL: usize = 65536;
/// The share by which the finest timeline may overstate the peak itself.
const PEAK_ROUNDING: f64 = 2e-5;
/// A coarser timeline gives up at most this share of the slack below the peak.
const MOST_ROUNDING: f32 = 0.25;

/// Memory, cores and price, each in servers.
type Load = [f32; 3];

pub struct Timeline {
    pub capacity: Size,
    /// The VMs with their lifetimes in buckets.
    pub vms: Vec<Vm>,
    /// The load in each bucket.
    pub loads: Vec<Load>,
    /// No packing on this timeline has fewer servers.
    pub least_servers: usize,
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
        let seconds = budget.time_left().map_or(USUAL_SECONDS, |time| time.as_secs_f32());
        let factor = (seconds / USUAL_SECONDS).clamp(LIMIT_FACTORS.0, LIMIT_FACTORS.1);
        let mut coarseness = 1.0;
        loop {
            let (vms, loads) = cut(case, bound, params, coarseness, budget)?;
            let life: usize = vms.iter().map(|vm| (vm.end - vm.start) as usize).sum();
            let excess = (2 * servers * loads.len()) as f32 / MOST_CELLS;
            let excess = excess.max(life as f32 / MOST_LIFE) / factor;
            if excess > 1.0 && loads.len() > 1 {
                coarseness *= EXTRA_COARSENESS * excess.sqrt().min(MOST_COARSENING);
                continue;
            }
            let peak = loads.iter().flatten().fold(0.0, |peak: f32, &load| peak.max(load));
            return Some(Self {
                capacity: case.capacity,
                vms,
                loads,
                least_servers: bound.servers.max((peak * (1.0 - LOAD_ERROR)).ceil() as usize),
            });
        }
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
        if request % CLOCK_INTERVAL == 0 && budget.out_of_time() {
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
            for r in 0..3 {
                running[r] -= share[r];
            }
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
    for vm in &mut vms {
        vm.end = vm.end.min(loads.len() as u32);
    }
    Some((vms, loads))
}
