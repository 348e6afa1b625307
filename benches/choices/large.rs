//! Cases of a million items, each beside a greedy rule.

use lehr::Rng;
use lehr::models::choices::Choices;
use std::sync::Arc;

const ITEMS: usize = 1_000_000;

/// A model, and the cost that the greedy rule reaches.
pub type Large = (Choices<'static>, i64);

fn table(rng: &mut Rng, length: usize, least: i64, most: i64) -> Arc<[i64]> {
    (0..length).map(|_| rng.range(least..=most)).collect()
}

/// The rule takes the items by value for weight.
pub fn knapsack(rng: &mut Rng) -> Large {
    let (weights, values) = (table(rng, ITEMS, 1, 40), table(rng, ITEMS, 1, 100));
    let (room, mut order) = (weights.iter().sum::<i64>() / 3, Vec::from_iter(0..ITEMS));
    order.sort_by(|&a, &b| (values[b] * weights[a]).cmp(&(values[a] * weights[b])));
    let (mut left, mut lost) = (room, 0);
    for item in order {
        if weights[item] <= left { left -= weights[item] } else { lost += values[item] }
    }
    let mut model = Choices::new(ITEMS, 1);
    model.capacity("weight", |item| weights[item], move |_| room);
    model.optional("left out", 0..ITEMS, |item| values[item]);
    (model, lost)
}

/// Each row is in 12 sets. The rule gives each row that is not covered yet its cheapest set.
pub fn cover(rng: &mut Rng) -> Large {
    let (prices, mut model) = (table(rng, ITEMS, 1, 100), Choices::new(ITEMS, 1));
    let (mut is_taken, mut paid) = (vec![false; ITEMS], 0);
    for _ in 0..ITEMS / 4 {
        let mut sets = [(); 12].map(|()| rng.below(ITEMS));
        sets.sort_unstable_by_key(|&set| prices[set]);
        if !sets.iter().any(|&set| is_taken[set]) {
            (is_taken[sets[0]], paid) = (true, paid + prices[sets[0]]);
        }
        model.sum("row", sets.map(|set| (set, 0, 1))).at_least(|_| 1);
    }
    model.optional("left out", 0..ITEMS, |_| 0);
    model.cost("sets", move |set, _| prices[set]);
    (model, paid)
}

/// The cost counts the edges that are not cut. The rule puts each vertex on its better side.
pub fn cut(rng: &mut Rng) -> Large {
    let (mut model, mut sides, mut uncut) = (Choices::new(ITEMS, 2), vec![0], 0);
    for vertex in 1..ITEMS {
        let mut counts = [0; 2];
        for earlier in [(); 3].map(|()| rng.below(vertex)) {
            counts[sides[earlier]] += 1;
            model.all_different("uncut", [vertex, earlier]).soft(1);
        }
        sides.push(usize::from(counts[1] < counts[0]));
        uncut += counts[sides[vertex]];
    }
    (model, uncut)
}

/// The rule gives each job the agent with room whose price and hours add up to the least.
pub fn assignment(rng: &mut Rng, agents: usize) -> Large {
    let (prices, hours) = (table(rng, ITEMS * agents, 10, 50), table(rng, ITEMS * agents, 5, 25));
    let (limit, mut loads, mut paid) = ((14 * ITEMS / agents) as i64, vec![0; agents], 0);
    for first in (0..ITEMS * agents).step_by(agents) {
        let with_room = (0..agents).filter(|&agent| loads[agent] + hours[first + agent] <= limit);
        let agent = with_room.min_by_key(|agent| prices[first + agent] + hours[first + agent]);
        let agent = agent.expect("the limits leave room for this rule");
        loads[agent] += hours[first + agent];
        paid += prices[first + agent];
    }
    let mut model = Choices::new(ITEMS, agents);
    model.cost("price", move |job, agent| prices[job * agents + agent]);
    let term = move |job: usize, agent: usize| Some((agent, hours[job * agents + agent]));
    model.sums("hours", agents, term).at_most(move |_| limit);
    (model, paid)
}
