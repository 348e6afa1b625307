//! Random models, and brute force on them.

use super::*;

/// A model with each kind of rule, or not, by chance.
pub fn random_model(items: usize, options: usize, seed: u64) -> Choices<'static> {
    let (mut model, rng) = (Choices::new(items, options), &mut Rng::new(seed));
    let table = |rng: &mut Rng, low: i64, high: i64| {
        let values: Vec<i64> = (0..items * options).map(|_| rng.range(low..=high)).collect();
        move |item: usize, option: usize| values[item * options + option]
    };
    let some_items = |rng: &mut Rng| {
        let mut all = Vec::from_iter(0..items);
        rng.shuffle(&mut all);
        all[..rng.between(2, items.min(7))].to_vec()
    };
    let room = (4 * items / options) as i64 + 3;
    for feature in 0..24 {
        if !rng.chance(0.25) {
            continue;
        }
        let (values, sizes) = (table(rng, -9, 30), table(rng, 0, 6));
        match feature {
            0 => model.cost("whole", values),
            1 => model.cost("tenths", move |item, option| 0.1 * values(item, option) as f64),
            2 => model.forbid("ban", move |item, option| option > 0 && sizes(item, option) == 0),
            3 => model.pin(1, 0),
            4 => model.optional("left out", some_items(rng), |item| values(item, 0)),
            5 => _ = model.capacity("room", |item| sizes(item, 0), move |_| room),
            6 => {
                let term =
                    move |item, option| Some(((item + option) % 3, values(item, option) % 4));
                let sums =
                    model.sums("mixed", 3, term).at_least(|_| 1).at_most(move |_| items as i64);
                sums.cost_below(|_| 3, |_| 2).cost_above(|sum| sum as i64, |_| 1.5);
            }
            7 => {
                _ = model
                    .sum("few", some_items(rng).into_iter().map(|item| (item, 1, 2)))
                    .at_most(|_| 3)
            }
            8 => _ = model.load("square", |item| sizes(item, 0)).cost(|_, load| load * load),
            9 => model.charge_for_use("use", move |option| 5 + sizes(0, option)),
            10 => (0..items / 2).for_each(|_| {
                _ = model.all_different("apart", some_items(rng).into_iter().take(options))
            }),
            11 => {
                (0..items / 2).for_each(|_| model.all_different("shy", some_items(rng)).soft(3));
                model.all_different("crowd", 0..items).soft(0.25);
            }
            12 => {
                let repeats =
                    |row: &[usize]| row.windows(3).filter(|run| run[0] == run[2]).count() as i64;
                model.rule("row", 0..items / 2, repeats);
                model.rule("other row", (items / 2..items).rev(), repeats).soft(4.25);
            }
            13 => {
                _ = model
                    .sums("peak", options, move |item, option| Some((option, sizes(item, option))))
                    .cost_of_greatest(3)
            }
            14 => {
                _ = model
                    .load("spread", |item| values(item, 0))
                    .cost_of_spread(0.5)
                    .cost_of_greatest(1)
            }
            15 => {
                let pairs = (0..2 * items)
                    .map(|_| some_items(rng))
                    .map(|it| (it[0], it[1], it.len() as i64 - 4));
                model
                    .pair_costs("pairs", pairs, move |first, second| values(first % items, second));
            }
            16 => {
                let pairs = (0..items).map(|_| some_items(rng)).map(|it| (it[0], it[1]));
                model.forbid_pairs("order", pairs, |first, second| first == second + 1);
            }
            17 => {
                model.same_option("together", some_items(rng).into_iter().take(3));
                model.same_option("friends", some_items(rng)).soft(2);
            }
            18 => {
                model.runs("short", 0..items, |option| option == 0, 2..=3).open_ended();
                model.runs("long", (0..items).rev(), |option| option != 1, 3..).soft(1.5);
            }
            19 => {
                model.successions("after", 0..items, |first, next| {
                    f64::from(first == 1 && next == 0) / 3.0
                });
                model
                    .successions("steps", some_items(rng), |first, next| i32::from(first < next))
                    .soft(2);
                let groups = (0..items / 2).map(|group| [2 * group, 2 * group + 1]);
                model.groups_with("weekends", groups, |option| option == 1, 1..=items / 3);
            }
            20 => {
                _ = model
                    .windows("window", 0..items, 3, |option| i64::from(option != 0))
                    .at_least(|_| 1)
                    .cost_above(|_| 1, |_| 1)
                    .also_cost_above(|_| 2, |_| 7)
            }
            21 => {
                let columns = [0, 1, UNASSIGNED];
                let terms = (0..3 * items).map(|term| {
                    (rng.below(items), columns[term % 3], rng.below(4), rng.range(-2..=3))
                });
                model.sums_from("listed", 4, terms).at_most(|_| 4).also_cost_below(|_| 2, |_| 3);
            }
            22 => (0..items).for_each(|step| {
                let is_wrong = |pair: &[usize]| f64::from(pair[0] > pair[1]) * 0.7;
                let rule = model.rule("short", some_items(rng).into_iter().take(2), is_wrong);
                (step % 3 > 0).then(|| rule.soft(5));
            }),
            _ => model.change_cost(
                "change",
                &Vec::from_iter((0..items).map(|_| rng.below(options))),
                |_| 2,
            ),
        }
    }
    model
}

/// Every valid answer.
pub fn valid_answers<'a>(model: &'a Choices) -> impl Iterator<Item = Answer> + 'a {
    let (items, options) = (model.items as u32, model.options);
    (0..(options + 1).pow(items)).filter_map(move |number| {
        let columns = (0..items).map(|item| number / (options + 1).pow(item) % (options + 1));
        let taken = columns.map(|column| if column < options { column } else { UNASSIGNED });
        model.evaluate(&Vec::from_iter(taken)).unwrap().into_valid().ok()
    })
}
