//! Greedy packings in order of creation and in exact time, which need no timeline.

use super::largest_first::wanted;
use super::window::Window;
use super::{add_room, best_node};
use crate::solvers::vm::answer::Answer;
use crate::solvers::vm::case::{Case, Size, Vm};
use crate::solvers::vm::kernels::{self, PADDING, Wanted};
use lehr::Search;
use std::ops::Range;

/// The moments at which a sweep scores a node, in mean lifetimes from now.
const HORIZONS: [f64; 3] = [0.0, 0.15, 0.5];
/// A useful room is drawn from this range of multiples of the mean VM.
const USEFUL_ROOM: Range<f64> = 2.0..7.0;
/// The weight of the ratio of memory and cores is drawn from this range, against 1 for a tight fit.
const BALANCE: Range<f64> = 0.5..3.0;

/// Scores nodes as the sweep from the peak does. It is for budgets too short to build a timeline.
pub fn sweep_forward(case: &Case, servers: Range<usize>, search: &mut Search) -> Option<Answer> {
    let life = |vm: &Vm| f64::from(vm.end.min(case.requests.len() as u32) - vm.start);
    let mean_life = case.vms.iter().map(life).sum::<f64>() / case.vms.len() as f64;
    let horizons = HORIZONS.map(|share| (share * mean_life) as usize);
    pack(case, servers, &horizons, search, |columns, vm, nodes| {
        let columns = [0, 1, 2].map(|horizon: usize| &columns[horizon.min(columns.len() - 1)][..]);
        let next = |nodes, limit| kernels::next_least_spoiling(columns, nodes, vm, limit);
        best_node(vm, nodes, i32::MIN, next, |_| true)
    })
}

/// A VM goes where it uses up the scarcer resource exactly. Failing that, it goes where it leaves
/// a useful room, since a tight fit would leave a sliver that nothing fills.
///
/// It is for traces that lose servers to the rounding of buckets. `load` is the memory and the
/// cores at their peaks.
pub fn fit_exactly(
    case: &Case,
    servers: Range<usize>,
    load: [f32; 2],
    search: &mut Search,
) -> Option<Answer> {
    let mut draw =
        |range: Range<f64>| range.start + search.rng().unit() * (range.end - range.start);
    let useful = case.capacity.scaled((draw(USEFUL_ROOM) * case.mean_share()).min(1.0) as f32);
    let tightness = 1.0 / (1.0 + draw(BALANCE) as f32);
    let scarce = Size::unit_of_scarcer(load[0], load[1]);
    pack(case, servers, &[0], search, |columns, vm, nodes| {
        let lowest_score = |wanted: Wanted, perfect: i32| {
            let next =
                |nodes, limit| kernels::next_candidate([&columns[0]; 2], nodes, &wanted, limit);
            best_node(vm, nodes.clone(), perfect, next, |_| true)
        };
        let balanced = wanted(case.capacity, vm, load, 1.0 - tightness, tightness);
        let exact = vm.size.dot(scarce) * vm.width as i32;
        let tight = Wanted { tightness: scarce, skew: Size::ZERO, offset: 0, ..balanced };
        let tightest = lowest_score(tight, exact)?;
        let roomy = || lowest_score(Wanted { size: vm.size + useful, ..balanced }, i32::MIN);
        (tightest.1 > exact).then(roomy).flatten().or(Some(tightest))
    })
}

/// Starts with `servers.start` servers and opens more when it must. `None` if it would need
/// `servers.end`, or if time runs out.
///
/// It keeps a column of what is free at each of `horizons`, which are numbers of requests from now
/// and start with 0. `choose` gets the columns that a VM lives to see, and gives a node and a score.
fn pack(
    case: &Case,
    servers: Range<usize>,
    horizons: &[usize],
    search: &mut Search,
    choose: impl Fn(&[Vec<Size>], &Vm, Range<usize>) -> Option<(usize, i32)>,
) -> Option<Answer> {
    let mut columns = vec![vec![case.capacity; 2 * servers.end + PADDING]; horizons.len()];
    let (mut nodes, mut open) = (vec![0; case.vms.len()], servers.start);
    let mut window = Window::new(case.vms.len(), 1, search);
    for (now, (index, is_create)) in case.events().enumerate() {
        for (column, horizon) in columns.iter_mut().zip(horizons) {
            let later = case.requests.get(now + horizon).map(|&index| index as usize);
            if let Some(leaving) = later.filter(|&index| (case.vms[index].start as usize) < now) {
                add_room(column, &case.vms[leaving], nodes[leaving], case.vms[leaving].size);
            }
        }
        if is_create {
            let vm = &case.vms[index];
            let seen = horizons.partition_point(|horizon| now + horizon < vm.end as usize);
            let node = window.place(open, search, |nodes| choose(&columns[..seen], vm, nodes))?;
            (nodes[index], open) = (node as u32, open.max(node / 2 + 1));
            if open >= servers.end {
                return None;
            }
            for column in &mut columns[..seen] {
                add_room(column, vm, nodes[index], -vm.size);
            }
        }
    }
    Some(Answer::new(case, nodes))
}
