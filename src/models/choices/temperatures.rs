//! The sizes of the moves' changes of cost, and the temperatures that follow from them.
//!
//! An item's *gap* is the least change of cost among its moves that break no rule. A search
//! freezes when the temperature falls below the gaps of most items.

use super::moves::{Attempt, Kind};
use super::state::{Aim, State};
use crate::{Rng, Search};

/// The items in a sample, and the moves that each tries for its gap.
const SAMPLED_ITEMS: usize = 200;
const TRIES_PER_ITEM: usize = 100;
/// The first temperature is this many times the lower quartile of the gaps.
const FIRST_IN_GAPS: f64 = 0.6;
/// Where the costs have two scales, it follows the smaller if that has a few of the gaps. So the
/// quartile counts as at most the second figure times this quantile.
const SMALL_SCALE: (f64, f64) = (0.04, 3.0);
/// A search with fewer tries for each choice starts colder, since it could not repair as much.
const AMPLE_TRIES: f64 = 30.0;

/// Heat may add at most this share of what there is to gain to the cost.
const MOST_HEAT: f64 = 0.5;
/// The last temperature is this many times below the first.
const RANGE: f64 = 10.0;
/// In typical changes, a smaller change is rounding, and a larger one is a penalty.
const GAP_RANGE: (f64, f64) = (1e-9, 100.0);

/// The mean size of what a random change does to the cost, if anything.
pub fn typical_change(state: &mut State, search: &mut Search) -> f64 {
    let (mut total, mut count) = (0.0, 0.0);
    for _ in 0..SAMPLED_ITEMS {
        let Some(item) = search.rng().pick(&state.candidates.movable) else { break };
        state.assignment.begin_trial();
        let (item, rng) = (item as usize, search.rng());
        let attempt =
            Attempt { item, option: state.draw_any_option(item, rng), tolerance: f64::INFINITY };
        let change = change_of_cost(state, Kind::Change as usize, attempt, rng);
        (total, count) = (total + change, count + f64::from(change > 0.0));
        if state.assignment.problem.deadline.is_over() {
            break;
        }
    }
    Some(total / count).filter(|mean| mean.is_normal()).unwrap_or(1.0)
}

/// Its size, or 0 if the move does not pass.
fn change_of_cost(state: &mut State, kind: usize, attempt: Attempt, rng: &mut Rng) -> f64 {
    state.try_move(kind, attempt, rng).map_or(0.0, |()| state.assignment.conclude().soft.abs())
}

/// The first and the last temperature for about `moves` moves, whose kinds have these shares.
pub fn estimate(state: &mut State, shares: &[f64], moves: f64, search: &mut Search) -> (f64, f64) {
    state.assignment.prices.hard = state.typical_change / GAP_RANGE.0;
    // Through a penalty, an item may reach its second choice for less than its gap.
    let (mut gaps, mut excitations, mut sampled) = (Vec::new(), Vec::new(), 0);
    while sampled < SAMPLED_ITEMS && (sampled == 0 || !search.budget().out_of_time()) {
        let Some(item) = search.rng().pick(&state.reach.items).map(|it| it as usize) else { break };
        if let Some(gap) = gap_of(state, item, shares, search.rng()) {
            let regret =
                state.candidates.by_item[item].get(1).map_or(0.0, |second| second.excess.into());
            gaps.push(gap);
            excitations.push(if regret > 0.0 { gap.min(regret) } else { gap });
        }
        sampled += 1;
    }
    gaps.sort_unstable_by(f64::total_cmp);
    let quantile =
        |share: f64| gaps.get((gaps.len() as f64 * share) as usize).map_or(0.0, |&gap| gap);
    let gap = quantile(0.25).min(SMALL_SCALE.1 * quantile(SMALL_SCALE.0));
    let ampleness = (moves / state.choices_within_reach() / AMPLE_TRIES).min(1.0);
    let mut first = FIRST_IN_GAPS * gap * ampleness.sqrt();

    let most_gain = if let Aim::Cost(bound) = state.plan.aim {
        state.totals.soft - bound
    } else {
        f64::INFINITY
    };
    let items_per_sample = state.reach.items.len() as f64 / sampled as f64;
    // Each item counts as a system of two states, at Boltzmann's odds.
    let heat = |temperature: f64| {
        excitations.iter().map(|it| it / (1.0 + (it / temperature).exp())).sum::<f64>()
    };
    while first.is_normal() && items_per_sample * heat(first) > MOST_HEAT * most_gain.max(0.0) {
        first *= 0.8;
    }
    // A tiny problem has the time to start from random states.
    let choices =
        (state.candidates.movable.len() * (state.assignment.problem.model.options + 1)) as f64;
    (first.max(state.typical_change * (moves / choices.powi(3)).min(1.0)), first / RANGE)
}

fn gap_of(state: &mut State, item: usize, shares: &[f64], rng: &mut Rng) -> Option<f64> {
    let [least, most] = [GAP_RANGE.0, GAP_RANGE.1].map(|end| end * state.typical_change);
    let (mut gap, total) = (most, shares.iter().sum::<f64>());
    for _ in 0..TRIES_PER_ITEM {
        let mut luck = rng.unit() * total;
        let kind = shares.iter().position(|share| {
            luck -= share;
            luck < 0.0
        });
        state.assignment.begin_trial();
        let attempt = Attempt { item, option: state.draw_option(item, rng), tolerance: gap };
        let change = change_of_cost(state, kind.unwrap_or(0), attempt, rng);
        gap = if change > least { gap.min(change) } else { gap };
        if state.assignment.problem.deadline.is_over() {
            break;
        }
    }
    (gap < most).then_some(gap)
}
