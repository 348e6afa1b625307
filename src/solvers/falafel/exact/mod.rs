//! Exact filling, for cases with next to no slack, where small moves never find the last pack.
//!
//! Each step lists the ways to fill each sack exactly with few packs, anneals a choice of ways
//! that do not overlap, and commits the ways with the fewest packs. Every pack that is saved
//! multiplies the subsets that later sacks can choose from. At a dead end it empties some sacks
//! again, mostly those with many packs, which are the likeliest to have been filled by chance.

mod cover;
mod fillings;

use super::answer::Answer;
use super::case::Case;
use cover::Cover;
use fillings::Fillings;
use lehr::{Rng, Schedule, Search};

/// The settings of exact filling, which `configs/falafel.toml` explains.
pub struct Params {
    pub lookups: usize,
    pub moves_per_filling: u64,
    pub most_moves: u64,
    pub temperatures: [f64; 2],
    pub reward: f32,
    pub commit: f64,
    pub release: f64,
    pub bias: f64,
}

/// A way to place the `count` lightest packs, if one turns up within the budget.
pub fn fill(case: &Case, count: usize, params: &Params, search: &mut Search) -> Option<Answer> {
    let schedule = Schedule::between(params.temperatures[0], params.temperatures[1]);
    let mut answer = Answer { sacks: vec![None; case.weights.len()] };
    while !search.budget().exhausted() {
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
            release(&mut answer, case.capacities.len(), params, search.rng());
            continue;
        }
        let cover = Cover::new(
            &fillings,
            case.weights.len(),
            pool.len() as f32 / open.len() as f32 + params.reward,
        );
        let moves = params.most_moves.min(params.moves_per_filling * fillings.ways.len() as u64);
        let mut chosen =
            search.with_moves(moves, |search| search.anneal(cover, &schedule)).best.chosen();
        chosen.sort_by_key(|(_, packs)| packs.len());
        if chosen.len() + 1 < open.len() {
            chosen.truncate(quota);
        }
        for (position, packs) in chosen {
            packs.iter().for_each(|&pack| answer.sacks[pack] = Some(open[position]));
        }
    }
    None
}

fn release(answer: &mut Answer, sacks: usize, params: &Params, rng: &mut Rng) {
    let mut counts = vec![0.0; sacks];
    answer.sacks.iter().flatten().for_each(|&sack| counts[sack] += 1.0);
    let (mean, share) = (answer.placed() as f64 / sacks as f64, 2.0 * params.release * rng.unit());
    let is_released: Vec<bool> =
        counts.iter().map(|count| rng.chance(share * (count / mean).powf(params.bias))).collect();
    answer.sacks.iter_mut().for_each(|sack| *sack = sack.filter(|&sack| !is_released[sack]));
}
