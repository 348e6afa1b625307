//! Lower bounds on the number of servers: by volume, and by prices per flavour.

use super::case::{Case, Size, Vm};
use super::patterns::{self, NODE_PRICE};
use lehr::Budget;
use lehr::problem::Summary;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// The most sizes in one LP, and the most cells in its knapsack table.
const MOST_ROWS: usize = 256;
const MOST_CELLS: usize = 1 << 20;
/// Beyond those, a node is cut into this many steps of each resource.
const GRID: i32 = 15;
/// The knapsack steps that all LPs together may take.
const WORK: usize = 400_000_000;
/// The LP is solved again, at most this often, if its prices put the peak somewhere else.
const PRICING_ROUNDS: usize = 3;
/// Up to this many VMs, every moment is a candidate for the LP, and not only the busiest.
const MOST_VMS_FOR_ALL_MOMENTS: usize = 5000;
/// The nodes that ranking those moments may look at. Later moments are then left out.
const RANKING_WORK: usize = 100_000_000;
/// With this many VMs on a node, and more than `FEW_FLAVOURS` sizes, the LP proves no more than the volume.
const MANY_PER_NODE: f64 = 4.0;
const FEW_FLAVOURS: usize = 64;

pub struct Bound {
    /// The statement's OPT.
    pub volume: usize,
    /// No answer has fewer servers.
    pub servers: usize,
    /// Each VM's price, such that no node holds more than [`NODE_PRICE`]. It may be empty.
    pub prices: Vec<i32>,
    /// Whether the busiest moment has few sizes, and whether it has few VMs to a node. Either
    /// keeps VMs from filling every gap.
    pub has_few_sizes: bool,
    pub has_large_vms: bool,
    /// The request after which the volume is at its peak.
    busiest: u32,
}

impl Bound {
    pub fn by_volume(case: &Case) -> Self {
        let by = |resource: fn(Size) -> i16| {
            let (load, request) = peak(case, |_, vm| i64::from(resource(vm.size)));
            (load.div_ceil(2 * resource(case.capacity) as u64) as usize, request)
        };
        let (volume, busiest) = by(|size| size.memory).max(by(|size| size.cores));
        Self {
            volume,
            servers: volume.max(1),
            prices: Vec::new(),
            has_few_sizes: false,
            has_large_vms: false,
            busiest,
        }
    }

    /// How many VMs run when the volume is at its peak.
    pub fn busiest_vms(&self, case: &Case) -> usize {
        let created = case.vms.partition_point(|vm| vm.start <= self.busiest);
        let deleted = self.busiest as usize + 1 - created;
        created - deleted
    }

    /// Raises the bound by the pattern LP, unless an answer with `servers` shows that it cannot be.
    pub fn tighten(&mut self, case: &Case, servers: usize, budget: &mut Budget) {
        if servers == self.servers || budget.out_of_time() {
            return;
        }
        let mut busiest = self.busiest;
        let running = case.vms.iter().filter(|vm| vm.runs_at(busiest));
        let pieces: u32 = running.map(|vm| vm.width).sum();
        self.has_large_vms = f64::from(pieces) < MANY_PER_NODE * 2.0 * self.servers as f64;
        self.has_few_sizes = Demand::at(case, busiest, false)
            .is_some_and(|demand| demand.sizes.len() <= FEW_FLAVOURS);
        if !self.has_large_vms && !self.has_few_sizes {
            return;
        }
        let mut work = WORK;
        for _ in 0..PRICING_ROUNDS {
            match self.price_moment(case, busiest, &mut work, budget) {
                Some(dearest) if dearest != busiest => busiest = dearest,
                _ => break,
            }
        }
        for (enough_nodes, request) in crowded_moments(case, budget) {
            if enough_nodes > 2 * self.servers {
                self.price_moment(case, request, &mut work, budget);
            }
        }
    }

    /// Solves the LP for what runs after `request`. If its prices raise the bound, returns the
    /// request at which they do.
    fn price_moment(
        &mut self,
        case: &Case,
        request: u32,
        work: &mut usize,
        budget: &mut Budget,
    ) -> Option<u32> {
        if *work == 0 || budget.out_of_time() {
            return None;
        }
        let is_huge = case.capacity.memory as usize * case.capacity.cores as usize > MOST_CELLS;
        let demand =
            Demand::at(case, request, is_huge).or_else(|| Demand::at(case, request, true))?;
        let prices = demand.prices(case, work, budget);
        let (load, dearest) = peak(case, |index, _| i64::from(prices[index]));
        let servers = load.div_ceil(2 * NODE_PRICE as u64) as usize;
        if servers <= self.servers {
            return None;
        }
        (self.servers, self.prices) = (servers, prices);
        Some(dearest)
    }

    #[inline]
    pub fn price(&self, index: usize) -> i32 {
        self.prices.get(index).copied().unwrap_or(0)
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

/// The requests after which a set of VMs runs that no other moment's set contains, if the case is
/// small. Each comes with the nodes that are enough for it, and the most come first.
fn crowded_moments(case: &Case, budget: &mut Budget) -> Vec<(usize, u32)> {
    if case.vms.len() > MOST_VMS_FOR_ALL_MOMENTS {
        return Vec::new();
    }
    let mut pieces = case.vms.clone();
    pieces.sort_by_key(|vm| Reverse(case.capacity.share_of(vm.size)));
    let (mut moments, mut work) = (Vec::new(), 0);
    for (index, vm) in case.vms.iter().enumerate() {
        if case.vms.get(index + 1).is_some_and(|next| next.start == vm.start + 1) {
            continue;
        }
        if work > RANKING_WORK || budget.out_of_time() {
            break;
        }
        // The LP treats a VM's two halves as independent, so this first fit may too.
        let mut rooms: Vec<Size> = Vec::new();
        for piece in pieces.iter().filter(|piece| piece.runs_at(vm.start)) {
            for _ in 0..piece.width {
                work += rooms.len();
                match rooms.iter_mut().find(|room| room.holds(piece.size)) {
                    Some(room) => *room = *room - piece.size,
                    None => rooms.push(case.capacity - piece.size),
                }
            }
        }
        moments.push((rooms.len(), vm.start));
    }
    moments.sort_by_key(|&moment| Reverse(moment));
    moments
}

/// The sizes that run at one moment.
struct Demand {
    capacity: Size,
    /// Whether sizes are rounded to the grid, because there are too many or the node is too large.
    is_coarse: bool,
    rows: FxHashMap<Size, usize>,
    sizes: Vec<Size>,
    counts: Vec<f64>,
}

impl Demand {
    /// `None` if there are too many sizes.
    fn at(case: &Case, request: u32, is_coarse: bool) -> Option<Self> {
        let (rows, sizes, counts) = Default::default();
        let mut demand = Self { capacity: case.capacity, is_coarse, rows, sizes, counts };
        for vm in case.vms.iter().filter(|vm| vm.runs_at(request)) {
            let size = demand.rounded(vm.size);
            if size.memory > 0 && size.cores > 0 {
                let row = *demand.rows.entry(size).or_insert(demand.sizes.len());
                if row == MOST_ROWS {
                    return None;
                } else if row == demand.sizes.len() {
                    demand.sizes.push(size);
                    demand.counts.push(0.0);
                }
                demand.counts[row] += f64::from(vm.width);
            }
        }
        Some(demand)
    }

    /// Rounds down such that VMs which share a node still do so on the grid. This is a dual
    /// feasible function (Fekete and Schepers, 2001).
    fn rounded(&self, size: Size) -> Size {
        if !self.is_coarse {
            return size;
        }
        let steps = |amount: i16, whole: i16| {
            ((i32::from(amount) * (GRID + 1) - 1) / i32::from(whole)) as i16
        };
        Size {
            memory: steps(size.memory, self.capacity.memory),
            cores: steps(size.cores, self.capacity.cores),
        }
    }

    /// A price for every VM of the case. A size that is not in this demand is free.
    fn prices(&self, case: &Case, work: &mut usize, budget: &mut Budget) -> Vec<i32> {
        let node = self.rounded(self.capacity);
        let prices = patterns::prices(node, &self.sizes, &self.counts, work, budget);
        let price = |vm: &Vm| self.rows.get(&self.rounded(vm.size)).map_or(0, |&row| prices[row]);
        case.vms.iter().map(price).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lehr::problem::Reader;

    /// The bounds by volume and in all, on nodes of 1000 GB and 1000 cores.
    fn bounds(requests: &[String]) -> (usize, usize) {
        let text = format!("{} 1000 1000\n{}", requests.len(), requests.join("\n"));
        let case = Case::read(&mut Reader::new("case", &mut text.as_bytes())).unwrap();
        let mut bound = Bound::by_volume(&case);
        bound.tighten(&case, usize::MAX, &mut Budget::iterations(0));
        (bound.volume, bound.servers)
    }

    #[test]
    fn the_lp_sees_that_no_node_holds_three_vms_above_a_third() {
        // Two go on a node and four on a server, whatever the number of sizes.
        for (count, volume) in [(40, 8), (100, 20), (400, 80)] {
            let create = |i: usize| format!("0 {} {} 1", 395 + i % 10, 350 + i / 10);
            assert_eq!(bounds(&(0..count).map(create).collect::<Vec<_>>()), (volume, count / 4));
        }
    }

    #[test]
    fn ranking_the_moments_of_a_crowded_case_stops_in_time() {
        let create = "0 1200 1200 2\n";
        let turnover: String = (1..=1000).map(|id| format!("1 {id}\n{create}")).collect();
        let text = format!("3000 1000 1000\n{}{turnover}", create.repeat(1000));
        let case = Case::read(&mut Reader::new("case", &mut text.as_bytes())).unwrap();
        assert!(crowded_moments(&case, &mut Budget::time(std::time::Duration::ZERO)).is_empty());
        // Each of the 1001 moments takes two million looks.
        assert_eq!(crowded_moments(&case, &mut Budget::iterations(0)).len(), 51);
    }

    #[test]
    fn the_lp_finds_a_moment_that_is_not_the_busiest() {
        let mut requests = vec!["0 2000 2000 2".to_owned(); 4];
        requests.extend((1..=4).map(|id| format!("1 {id}")));
        requests.extend(vec!["0 1020 1020 2".to_owned(); 6]);
        assert_eq!(bounds(&requests), (4, 6));
    }
}
