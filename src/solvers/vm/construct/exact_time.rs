//! A greedy packing in exact time, for traces that lose servers to the rounding of buckets.
//!
//! A VM goes where it uses up the scarcer resource exactly. Failing that, it goes where it leaves
//! a useful room, since a tight fit would leave a sliver that nothing fills.

use super::largest_first::wanted;
use crate::solvers::vm::answer::Answer;
use crate::solvers::vm::case::{Case, Size};
use crate::solvers::vm::kernels::{self, PADDING, Wanted};
use lehr::{Budget, Rng};
use std::ops::Range;

/// The servers that are scanned between two readings of the clock.
const CLOCK_INTERVAL: usize = 1 << 20;
/// A useful room is drawn from this range of multiples of one VM, the mean of a sample.
const USEFUL_ROOM: Range<f64> = 2.0..7.0;
const SAMPLE: usize = 64;
/// The weight of the ratio of memory and cores is drawn from this range, against 1 for a tight fit.
const BALANCE: Range<f64> = 0.5..3.0;

/// Starts with `servers.start` servers and opens more when it must. `None` if it would need
/// `servers.end`, or if time runs out. `load` is the memory and the cores at their peaks.
pub fn fit_exactly(
    case: &Case,
    servers: Range<usize>,
    load: [f32; 2],
    rng: &mut Rng,
    budget: &mut Budget,
) -> Option<Answer> {
    let mut draw =
        |range: Range<f64>| (range.start + rng.unit() * (range.end - range.start)) as f32;
    let (multiple, balance) = (draw(USEFUL_ROOM), draw(BALANCE));
    let mut total = 0.0;
    for _ in 0..SAMPLE {
        total += case.capacity.share_of(rng.pick(&case.vms)?.size) as f32;
    }
    let share = total / SAMPLE as f32 / case.capacity.share_of(case.capacity) as f32;
    let useful = case.capacity.scaled((multiple * share).min(1.0));
    let scarce = Size::unit_of_scarcer(load[0], load[1]);
    let mut free = vec![case.capacity; 2 * servers.end + PADDING];
    let (mut nodes, mut open) = (vec![0; case.vms.len()], servers.start);
    let interval = CLOCK_INTERVAL.div_ceil(servers.end);
    for (request, (index, is_create)) in case.events().enumerate() {
        if open == servers.end || request % interval == 0 && budget.out_of_time() {
            return None;
        }
        let vm = &case.vms[index];
        if is_create {
            let balanced =
                wanted(case.capacity, vm, load, balance / (1.0 + balance), 1.0 / (1.0 + balance));
            let tight = Wanted { tightness: scarce, skew: Size::ZERO, offset: 0, ..balanced };
            let exact = vm.size.dot(scarce) * vm.width as i32;
            let mut found = lowest_score(&free, 2 * open, &tight, exact);
            if found.is_some_and(|(_, score)| score > exact) {
                let roomy = Wanted { size: vm.size + useful, ..balanced };
                found = lowest_score(&free, 2 * open, &roomy, i32::MIN).or(found);
            }
            nodes[index] = found.map_or(2 * open, |(node, _)| node) as u32;
            open += usize::from(found.is_none());
        }
        for room in &mut free[nodes[index] as usize..][..vm.width as usize] {
            *room = if is_create { *room - vm.size } else { *room + vm.size };
        }
    }
    Some(Answer::new(case, nodes))
}

/// The best of the first `nodes` nodes, with its score. No score is below `perfect`.
fn lowest_score(
    free: &[Size],
    nodes: usize,
    wanted: &Wanted,
    perfect: i32,
) -> Option<(usize, i32)> {
    let (mut best, mut limit, mut next) = (None, i32::MAX, 0);
    while limit > perfect {
        let Some((node, score)) = kernels::next_candidate([free; 2], next..nodes, wanted, limit)
        else {
            break;
        };
        (best, limit) = (Some((node, score)), score);
        next = node + 1 + usize::from(wanted.both_nodes);
    }
    best
}
