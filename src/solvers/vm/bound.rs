//! Lower bounds on the number of servers: by volume, and by prices per flavour.

use super::case::{Case, Size, Vm};
use super::patterns::{self, NODE_PRICE};
use lehr::Budget;
use lehr::problem::Summary;
use rustc_hash::FxHashMap;

/// With more distinct sizes than this, the pattern LP is not worth its time.
const MOST_FLAVOURS: usize = 64;
/// The LP is solved again, at most this often, if its prices put the peak somewhere else.
const PRICING_ROUNDS: usize = 3;

pub struct Bound {
    /// The statement's OPT.
    pub volume: usize,
    /// No answer has fewer servers.
    pub servers: usize,
    /// Each VM's price, such that no node holds more than [`NODE_PRICE`]. It may be empty.
    pub prices: Vec<i32>,
    pub few_flavours: bool,
}

impl Bound {
    pub fn new(case: &Case, budget: &mut Budget) -> Self {
        let by = |resource: fn(Size) -> i16| {
            let (load, request) = peak(case, |_, vm| i64::from(resource(vm.size)));
            (load.div_ceil(2 * resource(case.capacity) as u64) as usize, request)
        };
        let (volume, mut busiest) = by(|size| size.memory).max(by(|size| size.cores));
        let mut bound =
            Self { volume, servers: volume.max(1), prices: Vec::new(), few_flavours: false };
        if budget.out_of_time() {
            return bound;
        }
        let Some((sizes, flavours)) = flavours(case) else { return bound };
        bound.few_flavours = true;
        for _ in 0..PRICING_ROUNDS {
            let mut demand = vec![0.0; sizes.len()];
            for (vm, &flavour) in case.vms.iter().zip(&flavours) {
                if (vm.start..vm.end).contains(&busiest) {
                    demand[usize::from(flavour)] += f64::from(vm.width);
                }
            }
            let prices = patterns::prices(case.capacity, &sizes, &demand, budget);
            let price = |index: usize| prices[usize::from(flavours[index])];
            let (load, request) = peak(case, |index, _| i64::from(price(index)));
            let servers = load.div_ceil(2 * NODE_PRICE as u64) as usize;
            if servers <= bound.servers {
                break;
            }
            (bound.servers, bound.prices) = (servers, (0..flavours.len()).map(price).collect());
            if std::mem::replace(&mut busiest, request) == request || budget.out_of_time() {
                break;
            }
        }
        bound
    }

    pub fn summary(&self, servers: usize) -> Summary {
        let score = self.volume as u64 * 10_000_000 / servers as u64;
        Summary::new(servers as f64, score as f64).with_bound(self.servers as f64)
    }
}

/// The highest sum of `per_node` over the running VMs' nodes, and the request that reaches it.
fn peak(case: &Case, per_node: impl Fn(usize, &Vm) -> i64) -> (u64, u32) {
    let (mut load, mut peak) = (0, (0, 0));
    for (request, (index, is_create)) in case.events().enumerate() {
        let vm = &case.vms[index];
        load += per_node(index, vm) * i64::from(vm.width) * if is_create { 1 } else { -1 };
        if load as u64 > peak.0 {
            peak = (load as u64, request as u32);
        }
    }
    peak
}

/// The distinct sizes and each VM's index among them, if there are few.
fn flavours(case: &Case) -> Option<(Vec<Size>, Vec<u8>)> {
    let (mut sizes, mut numbers) = (Vec::new(), FxHashMap::default());
    let flavours = case.vms.iter().map(|vm| {
        let number = *numbers.entry(vm.size).or_insert_with(|| {
            sizes.push(vm.size);
            sizes.len() - 1
        });
        (number < MOST_FLAVOURS).then_some(number as u8)
    });
    let flavours = flavours.collect::<Option<_>>()?;
    Some((sizes, flavours))
}
