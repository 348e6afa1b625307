//! Load against capacity over time, and how full the servers are.

use super::answer::Answer;
use super::case::Case;
use lehr::problem::{Chart, Reader, Result};

const POINTS: usize = 600;

pub fn plot(input: &mut Reader, answer: &mut Reader) -> Result<Vec<Chart>> {
    let case = Case::read(input)?;
    Ok(charts(&case, &Answer::read(&case, answer)?))
}

pub fn charts(case: &Case, answer: &Answer) -> Vec<Chart> {
    let share = |index: usize| {
        let (vm, node) = (case.vms[index], case.capacity);
        [(vm.size.memory, node.memory), (vm.size.cores, node.cores)]
            .map(|(used, most)| f64::from(used) * f64::from(vm.width) / (2.0 * f64::from(most)))
    };

    // Each point is the highest load in its stretch, so that no peak is lost.
    let stretch = case.requests.len().div_ceil(POINTS);
    let mut highest = vec![[0.0f64; 2]; case.requests.len().div_ceil(stretch)];
    let (mut load, mut peak) = ([0.0; 2], (0.0, 0));
    for (request, (index, is_create)) in case.events().enumerate() {
        for (r, share) in share(index).into_iter().enumerate() {
            load[r] += if is_create { share } else { -share };
            highest[request / stretch][r] = highest[request / stretch][r].max(load[r]);
            if load[r] > peak.0 {
                peak = (load[r], request as u32);
            }
        }
    }
    let over_time =
        |r: usize| highest.iter().enumerate().map(move |(i, at)| ((i * stretch) as f64, at[r]));
    let capacity = [0, case.requests.len()].map(|request| (request as f64, answer.servers as f64));

    let mut fills = vec![[0.0; 2]; answer.servers];
    for (index, _) in
        case.vms.iter().enumerate().filter(|(_, vm)| (vm.start..vm.end).contains(&peak.1))
    {
        for (fill, share) in fills[answer.nodes[index] as usize / 2].iter_mut().zip(share(index)) {
            *fill += 100.0 * share;
        }
    }
    let fullest_first = |r: usize| {
        let mut fills: Vec<f64> = fills.iter().map(|fill| fill[r]).collect();
        fills.sort_unstable_by(|a, b| b.total_cmp(a));
        (1..).map(f64::from).zip(fills)
    };
    vec![
        Chart::new("Load against capacity", "request", "servers")
            .line("memory", over_time(0))
            .line("cores", over_time(1))
            .line("capacity", capacity),
        Chart::new("How full the servers are at the peak", "servers, fullest first", "% used")
            .line("memory", fullest_first(0))
            .line("cores", fullest_first(1)),
    ]
}
