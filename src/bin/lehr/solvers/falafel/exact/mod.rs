//! Exact filling, for cases with next to no slack, where small moves never find the last pack.
//!
//! Each step lists the ways to fill each sack exactly with few packs, anneals a choice of ways
//! that do not overlap, and commits the ways with the fewest packs. Every pack that is saved
//! multiplies the subsets that later sacks can choose from. At a dead end it empties some sacks
//! again, mostly those with many packs, which are the likeliest to have been filled by chance.

mod belief;
mod cover;
mod fillings;
mod finder;
mod guess;
mod partial;

use super::answer::Answer;
use super::case::Case;
use cover::Cover;
use fillings::Fillings;
use lehr::{Rng, Schedule, Search};
use partial::Rest;

/// The share of the time that plain filling gets where guessing suits. It is quicker on easy cases.
const SHARE_BEFORE_GUESSING: f64 = 0.12;
/// The mean share of the sacks that is emptied again at a dead end.
const RELEASE: f64 = 0.4;

/// The settings of exact filling, which `configs/falafel.toml` explains.
pub struct Params {
    pub most_slack: f64,
    pub wait: f64,
    pub share: f64,
    pub lookups: usize,
    pub moves_per_filling: u64,
    pub most_moves: u64,
    pub temperatures: [f64; 2],
    pub reward: f32,
    pub commit: f64,
    pub bias: f64,
}

/// A way to place the `count` lightest packs, if one turns up within the budget.
pub fn fill(case: &Case, count: usize, params: &Params, search: &mut Search) -> Option<Answer> {
    if !guess::suits(case, count) {
        return fill_and_release(case, count, params, search);
    }
    search
        .with_share(SHARE_BEFORE_GUESSING, |search| fill_and_release(case, count, params, search))
        .or_else(|| guess::guess(case, count, params, search))
}

fn fill_and_release(
    case: &Case,
    count: usize,
    params: &Params,
    search: &mut Search,
) -> Option<Answer> {
    let mut answer = Answer { sacks: vec![None; case.weights.len()] };
    while !search.budget().exhausted() {
        if fill_from(case, count, params, &mut answer, search) {
            return Some(answer);
        }
        release(&mut answer, case.capacities.len(), params, search.rng());
    }
    None
}

/// Fills more sacks of `answer`, up to a dead end. Returns whether all packs are placed.
fn fill_from(
    case: &Case,
    count: usize,
    params: &Params,
    answer: &mut Answer,
    search: &mut Search,
) -> bool {
    let schedule = Schedule::between(params.temperatures[0], params.temperatures[1]);
    loop {
        let rest = Rest::of(case, count, answer);
        if rest.finish(case, answer) {
            return true;
        }
        if search.budget().exhausted() {
            return false;
        }
        let Rest { pool, open } = rest;
        let quota = 1 + (params.commit * 2.0 * search.rng().unit() * open.len() as f64) as usize;
        let fillings = Fillings::list(case, &pool, &open, quota, params.lookups, search);
        if fillings.ways.is_empty() {
            return false;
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
            answer.put(packs, open[position]);
        }
    }
}

fn release(answer: &mut Answer, sacks: usize, params: &Params, rng: &mut Rng) {
    let mut counts = vec![0.0; sacks];
    for &sack in answer.sacks.iter().flatten() {
        counts[sack] += 1.0;
    }
    let (mean, share) = (answer.placed() as f64 / sacks as f64, 2.0 * RELEASE * rng.unit());
    let is_released: Vec<bool> =
        counts.iter().map(|count| rng.chance(share * (count / mean).powf(params.bias))).collect();
    for sack in &mut answer.sacks {
        *sack = sack.filter(|&sack| !is_released[sack]);
    }
}
