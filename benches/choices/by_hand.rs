//! The short annealers that a contest player would write, with temperatures picked by hand.

use crate::colouring::Graph;
use crate::packing::Case;
use lehr::{Budget, Rng};
use std::time::Duration;

const MOVES_PER_READING: usize = 4096;

fn passes(loss: f64, temperature: f64, rng: &mut Rng) -> bool {
    loss <= 0.0 || loss < 15.0 * temperature && rng.unit() < (-loss / temperature).exp()
}

/// Anneals the conflicts at a fixed number of colours, and drops a colour whenever there are none.
pub(crate) fn colour(graph: &Graph, time: Duration, seed: u64) -> Vec<usize> {
    let (mut budget, rng, count) = (Budget::time(time), &mut Rng::new(seed), graph.vertices);
    let mut neighbours = vec![Vec::new(); count];
    for &[a, b] in &graph.edges {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let mut colours = vec![usize::MAX; count];
    for vertex in 0..count {
        let is_free =
            |colour: &usize| neighbours[vertex].iter().all(|&other| colours[other] != *colour);
        colours[vertex] = (0..count).find(is_free).unwrap_or(0);
    }
    let (mut best, mut conflicts) = (colours.clone(), 0);
    let (mut palette, mut around) = (0, Vec::new());
    while !budget.out_of_time() {
        if conflicts == 0 {
            best.clone_from(&colours);
            palette = colours.iter().copied().max().unwrap_or(0).max(1);
            colours.iter_mut().filter(|it| **it == palette).for_each(|it| *it = rng.below(palette));
            around = vec![0; count * palette];
            for &[a, b] in &graph.edges {
                around[a * palette + colours[b]] += 1;
                around[b * palette + colours[a]] += 1;
                conflicts += i32::from(colours[a] == colours[b]);
            }
        }
        let temperature = 0.2 - 0.08 * budget.elapsed().div_duration_f64(time);
        for _ in 0..MOVES_PER_READING {
            let (vertex, new) = rng.pair_below(count, palette);
            let old = colours[vertex];
            let loss = around[vertex * palette + new] - around[vertex * palette + old];
            if conflicts > 0 && new != old && passes(f64::from(loss), temperature, rng) {
                for &other in &neighbours[vertex] {
                    around[other * palette + old] -= 1;
                    around[other * palette + new] += 1;
                }
                (colours[vertex], conflicts) = (new, conflicts + loss);
            }
        }
    }
    best
}

/// First fit, then shifts and swaps that always fit, to raise the sum of the squared loads.
pub(crate) fn pack(case: &Case, time: Duration, seed: u64) -> Vec<usize> {
    let (mut budget, rng, count) = (Budget::time(time), &mut Rng::new(seed), case.sizes.len());
    let plus = |load: [i64; 2], size: [i64; 2], sign: i64| [0, 1].map(|r| load[r] + sign * size[r]);
    let fits = |load: [i64; 2]| load[0] <= case.capacity[0] && load[1] <= case.capacity[1];
    let scales = case.capacity.map(|capacity| 1.0 / capacity as f64);
    let worth = |load: [i64; 2]| (load[0] as f64 * scales[0] + load[1] as f64 * scales[1]).powi(2);
    let (mut loads, mut bins) = (vec![[0; 2]; count], vec![0; count]);
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| worth(case.sizes[b]).total_cmp(&worth(case.sizes[a])));
    for item in order {
        let size = case.sizes[item];
        bins[item] = loads.iter().position(|&load| fits(plus(load, size, 1))).unwrap_or(0);
        loads[bins[item]] = plus(loads[bins[item]], size, 1);
    }
    while !budget.out_of_time() {
        let temperature = 0.1 * 0.03_f64.powf(budget.elapsed().div_duration_f64(time));
        for index in 0..MOVES_PER_READING {
            let ((item, other), swaps) = (rng.pair_below(count, count), index % 4 > 0);
            let (from, to) = (bins[item], bins[other]);
            let flow = plus(case.sizes[item], case.sizes[other], -i64::from(swaps));
            let (left, entered) = (plus(loads[from], flow, -1), plus(loads[to], flow, 1));
            if from != to && fits(left) && fits(entered) {
                let loss = worth(loads[from]) + worth(loads[to]) - worth(left) - worth(entered);
                if passes(loss, temperature, rng) {
                    (loads[from], loads[to], bins[item]) = (left, entered, to);
                    bins[other] = if swaps { from } else { to };
                }
            }
        }
    }
    bins
}
