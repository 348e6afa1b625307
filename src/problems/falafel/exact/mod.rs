//! Exact filling, for cases with next to no slack, where small moves never find the last pack.
//!
//! Each step lists the ways to fill each sack exactly with few packs, anneals a choice of ways
//! that do not overlap, and commits the ways with the fewest packs. Every pack that is saved
//! multiplies the subsets that later sacks can choose from. At a dead end it backs up.

mod cover;
mod fillings;

use super::answer::Answer;
use super::case::Case;
use crate::{Schedule, Search};
use cover::Cover;
use fillings::Fillings;

/// The settings of exact filling, which `configs/falafel.toml` explains.
pub struct Params {
    pub lookups: usize,
    pub moves_per_filling: u64,
    pub temperatures: [f64; 2],
    pub reward: f32,
    pub commit: f64,
}

/// A way to place the `count` lightest packs, if one turns up within the budget.
pub fn fill(case: &Case, count: usize, params: &Params, search: &mut Search) -> Option<Answer> {
    let schedule = Schedule::between(params.temperatures[0], params.temperatures[1]);
    let mut steps = vec![Answer { sacks: vec![None; case.weights.len()] }];
    while !search.budget().exhausted() {
        let mut answer = steps.last()?.clone();
        let loads = answer.loads(case);
        let mut open: Vec<usize> =
            (0..loads.len()).filter(|&sack| loads[sack] < case.capacities[sack]).collect();
        open.sort_by_key(|&sack| case.capacities[sack]);
        let pool: Vec<usize> =
            (0..count).rev().filter(|&pack| answer.sacks[pack].is_none()).collect();
        let roomiest = open.last().copied().unwrap_or(0);
        if pool.iter().map(|&pack| case.weights[pack]).sum::<i64>()
            <= case.capacities[roomiest] - loads[roomiest]
        {
            pool.iter().for_each(|&pack| answer.sacks[pack] = Some(roomiest));
            return Some(answer);
        }

        let quota = 1 + (params.commit * 2.0 * search.rng().unit() * open.len() as f64) as usize;
        let fillings = Fillings::list(case, &pool, &open, quota, params.lookups, search);
        if fillings.ways.is_empty() {
            let back = 1 + (search.rng().unit().powi(2) * steps.len() as f64) as usize;
            steps.truncate((steps.len() - back).max(1));
            continue;
        }
        let cover = Cover::new(
            &fillings,
            case.weights.len(),
            pool.len() as f32 / open.len() as f32 + params.reward,
        );
        let moves = params.moves_per_filling * fillings.ways.len() as u64;
        let mut chosen =
            search.with_moves(moves, |search| search.anneal(cover, &schedule)).best.chosen();
        chosen.sort_by_key(|(_, packs)| packs.len());
        if chosen.len() + 1 < open.len() {
            chosen.truncate(quota);
        }
        for (position, packs) in chosen {
            packs.iter().for_each(|&pack| answer.sacks[pack] = Some(open[position]));
        }
        steps.push(answer);
    }
    None
}
