//! What holds for a good solver, whatever the problem.

use super::*;
use crate::models::Solved;

fn table(rng: &mut Rng, length: usize, least: i64, most: i64) -> Vec<i64> {
    (0..length).map(|_| rng.range(least..=most)).collect()
}

/// 60 jobs for `agents` of 6 agents, whose hours are tight.
fn assignment(agents: usize, seed: u64) -> Choices<'static> {
    let (mut model, rng) = (Choices::new(60, agents), &mut Rng::new(seed));
    let (prices, hours) = (table(rng, 360, 10, 50), table(rng, 360, 5, 25));
    model.cost("price", move |job, agent| prices[6 * job + agent]);
    model
        .sums("hours", agents, move |job, agent| Some((agent, hours[6 * job + agent])))
        .at_most(|_| 150);
    model
}

#[test]
fn an_idle_addition_changes_nothing() {
    let additions: [fn(&mut Choices); 6] = [
        |model| _ = model.capacity("unused", |_| 0, |_| 2),
        |model| _ = model.capacity("ample", |_| 1, |_| 1000),
        |model| _ = model.rule("kept", 0..9, |_| 0),
        |model| _ = model.runs("any", 0..60, |_| true, 1..),
        |model| model.charge_for_use("free", |_| 0),
        |model| model.optional("too dear", 0..60, |_| 1_000_000),
    ];
    for seed in 0..3 {
        let plain = valid_cost(&assignment(5, seed), 100_000, seed);
        for (number, add) in additions.iter().enumerate() {
            let mut model = assignment(5, seed);
            add(&mut model);
            let cost = valid_cost(&model, 100_000, seed);
            assert!((cost - plain).abs() <= 0.01 * plain, "{seed}, {number}: {cost}, not {plain}");
        }
    }
}

#[test]
fn more_freedom_is_never_worse() {
    for seed in 0..5 {
        let mut loose = assignment(6, seed);
        let [tight, wide] = [&assignment(5, seed), &loose].map(|it| valid_cost(it, 50_000, seed));
        loose.optional("left out", 0..60, |_| 25);
        assert!(tight >= wide && wide >= valid_cost(&loose, 50_000, seed), "seed {seed}");
    }
}

#[test]
fn a_restatement_does_about_as_well() {
    // No group has two of its events in one period.
    const PERIODS: usize = 8;
    let forms: [fn(&mut Choices, Vec<usize>); 5] = [
        |model, group| _ = model.all_different("clash", group),
        |model, group| {
            let pairs = group
                .iter()
                .flat_map(|&a| group.iter().filter(move |&&b| a < b).map(move |&b| (a, b)));
            model.forbid_pairs("clash", pairs, |first, second| first == second);
        },
        |model, group| {
            let term = move |event, period| group.contains(&event).then_some((period, 1));
            model.sums("clash", PERIODS, term).at_most(|_| 1);
        },
        |model, group| {
            for period in 0..PERIODS {
                model.sum("clash", group.iter().map(|&event| (event, period, 1))).at_most(|_| 1);
            }
        },
        |model, group| {
            let taken =
                |periods: &[usize]| periods.iter().fold(0_u32, |bits, period| bits | 1 << period);
            model.rule("clash", group, move |it| it.len() as i32 - taken(it).count_ones() as i32);
        },
    ];
    for seed in 0..3 {
        let costs = forms.map(|state| {
            let (mut model, rng) = (Choices::new(60, PERIODS), &mut Rng::new(seed));
            let (wishes, mut events) = (table(rng, 60 * PERIODS, 0, 30), Vec::from_iter(0..60));
            model.cost("wishes", move |event, period| wishes[event * PERIODS + period]);
            for _ in 0..3 {
                rng.shuffle(&mut events);
                events.chunks(5).for_each(|group| state(&mut model, group.to_vec()));
            }
            valid_cost(&model, 200_000, seed)
        });
        let least = costs.into_iter().fold(f64::INFINITY, f64::min);
        assert!(costs.iter().all(|&cost| cost <= 1.05 * least), "seed {seed}: {costs:?}");
    }
}

#[test]
fn linked_items_do_about_as_well_as_merged_ones() {
    let forms: [fn(&mut Choices, [usize; 3]); 2] = [
        |model, parts| _ = model.same_option("together", parts),
        |model, parts| {
            _ = model
                .rule("together", parts, |it| i32::from(it[0] != it[1]) + i32::from(it[1] != it[2]))
        },
    ];
    let wishes = table(&mut Rng::new(1), 30 * 6, 0, 20);
    let model = |parts: usize| {
        let (mut model, wishes) = (Choices::new(30 * parts, 6), &wishes);
        model.cost("wishes", move |item, period| wishes[item % 30 * 6 + period] * 3 / parts as i64);
        model.capacity("rooms", |_| 1, move |_| 6 * parts as i64);
        model
    };
    let merged = valid_cost(&model(1), 200_000, 1);
    for link in forms {
        let mut linked = model(3);
        (0..30).for_each(|event| link(&mut linked, [event, event + 30, event + 60]));
        let cost = valid_cost(&linked, 200_000, 1);
        assert!(cost <= 1.05 * merged, "{cost} against {merged}");
    }
}

#[test]
fn it_beats_the_greedy_rule_for_a_knapsack_and_for_a_cover() {
    for seed in 0..3 {
        let rng = &mut Rng::new(seed);
        let (weights, values) = (table(rng, 3000, 1, 40), table(rng, 3000, 1, 100));
        let mut order = Vec::from_iter(0..3000);
        order.sort_by(|&a, &b| (values[b] * weights[a]).cmp(&(values[a] * weights[b])));
        let (mut room, mut lost) = (20_000, 0);
        for item in order {
            if weights[item] <= room { room -= weights[item] } else { lost += values[item] }
        }
        let mut knapsack = Choices::new(3000, 1);
        knapsack.capacity("weight", |item| weights[item], |_| 20_000);
        knapsack.optional("left out", 0..3000, |item| values[item]);
        assert!(valid_cost(&knapsack, 100_000, seed) <= lost as f64, "seed {seed}");

        // Each set is a mask of rows.
        let sets =
            Vec::from_iter((0..500).map(|_| (0..4).fold(u64::MAX, |mask, _| mask & rng.bits())));
        let (mut uncovered, mut paid) = (u64::MAX, 0);
        while uncovered != 0 {
            let worth =
                |set: usize| f64::from((sets[set] & uncovered).count_ones()) / values[set] as f64;
            let best = (0..500).max_by(|&a, &b| worth(a).total_cmp(&worth(b))).unwrap();
            (uncovered, paid) = (uncovered & !sets[best], paid + values[best]);
        }
        let mut cover = Choices::new(500, 1);
        cover.optional("left out", 0..500, |_| 0);
        cover.cost("sets", |set, _| values[set]);
        let cells = (0..500).flat_map(|set| (0..64).map(move |row| (set, 0, row, 1)));
        cover
            .sums_from("rows", 64, cells.filter(|cell| sets[cell.0] >> cell.2 & 1 == 1))
            .at_least(|_| 1);
        assert!(valid_cost(&cover, 100_000, seed) < paid as f64, "seed {seed}");
    }
}

#[test]
fn more_moves_are_never_worse_over_a_few_seeds_and_none_leave_an_answer() {
    let total =
        |moves| (0..6).map(|seed| valid_cost(&assignment(6, seed), moves, seed)).sum::<f64>();
    let totals = [2000, 20_000, 200_000].map(total);
    assert!(totals.is_sorted_by(|a, b| a >= b), "{totals:?}");
    let mut roomy = Choices::new(500, 20);
    roomy.capacity("room", |item| 1 + item as i64 % 9, |_| 130);
    roomy.charge_for_use("use", |_| 1);
    assert_eq!(valid_cost(&roomy, 0, 1), 20.0);
}

#[test]
fn the_closest_answer_has_low_costs() {
    for seed in 0..3 {
        let mut model = assignment(5, seed);
        let possible = valid_cost(&model, 100_000, seed);
        model.sum("impossible", [(0, 0, 0), (1, 0, 1), (1, 1, -1)]).at_least(|_| 2);
        let closest = model.solve(&mut counted(200_000, seed)).unwrap();
        assert_eq!(Vec::from_iter(closest.broken().iter().map(|rule| rule.amount)), [1.0]);
        assert!(closest.cost() <= 1.05 * possible, "{} against {possible}", closest.cost());
    }
    // Ten guests too many. Every plan that fills all rooms is equally close.
    let mut crowded = Choices::new(60, 5);
    crowded.cost("distance", |guest, room| (guest % 5).abs_diff(room) as i64);
    crowded.capacity("beds", |_| 1, |_| 10);
    let closest = crowded.solve(&mut counted(100_000, 1)).unwrap();
    assert_eq!(
        (closest.broken().iter().map(|rule| rule.amount).sum::<f64>(), closest.cost()),
        (10.0, 0.0)
    );
}

#[test]
fn closures_are_called_in_proportion_to_the_stated_terms() {
    // A table of all these choices would take two billion calls.
    let (items, options, calls) = (20_000, 100_000, AtomicUsize::new(0));
    let mut model = Choices::new(items, options);
    model.cost("counted", |_, _| i64::from(calls.fetch_add(1, Relaxed) == usize::MAX));
    for pair in 0..items / 2 {
        model.sum("needed", [(2 * pair, 7 * pair, 1), (2 * pair + 1, 9 * pair, 1)]).at_least(|_| 2);
    }
    assert_eq!(valid_cost(&model, 1000, 1), 0.0);
    assert!(calls.load(Relaxed) < 20_000_000, "{calls:?}");
}
