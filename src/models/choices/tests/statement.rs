//! What each rule means, and what a malformed one says.

use super::*;
use crate::models::Solved;

#[test]
fn costs_and_broken_rules_are_listed_by_name() {
    let mut model = Choices::new(4, 2);
    model.cost("travel", |item, option| (10 * item + option) as i64);
    model.optional("travel", [3], |_| 7);
    model.change_cost("moves", &[0, 0, UNASSIGNED, 1], |item| 100 + item as i64);
    model.capacity("memory", |item| 2 + item as i64, |_| 5).cost_above(|_| 1, |_| 0.5);
    model.charge_for_use("servers", |_| 1000);
    model.all_different("apart", [1, 2]);
    let Outcome::Invalid(answer) = model.evaluate(&[0, 1, 1, UNASSIGNED]).unwrap() else {
        panic!()
    };
    let costs = Vec::from_iter(answer.costs.iter().map(|(name, &cost)| (name.as_str(), cost)));
    assert_eq!(costs, [("memory", 3.5), ("moves", 204.0), ("servers", 2000.0), ("travel", 39.0)]);
    let broken = Vec::from_iter(answer.broken.iter().map(ToString::to_string));
    assert_eq!(broken, ["`memory` by 2 at sum 1", "`apart` by 1 at the items [1, 2]"]);
}

#[test]
fn each_rule_as_data_counts_what_a_closure_does() {
    const ITEMS: usize = 9;
    fn wrong_runs(row: &[usize], is_open: bool, lengths: [usize; 2]) -> usize {
        let (mut start, mut wrong) = (0, 0);
        for run in row.chunk_by(|&a, &b| (a == 0) == (b == 0)) {
            let is_exempt = is_open && (start == 0 || start + run.len() == row.len());
            let shortfall = if is_exempt { 0 } else { lengths[0].saturating_sub(run.len()) };
            wrong += if run[0] == 0 { shortfall + run.len().saturating_sub(lengths[1]) } else { 0 };
            start += run.len();
        }
        wrong
    }
    fn loads(row: &[usize]) -> [usize; 2] {
        [0, 1].map(|option| (0..ITEMS).filter(|&item| row[item] == option).sum())
    }
    fn count(row: &[usize], option: usize) -> usize {
        row.iter().filter(|&&it| it == option).count()
    }
    type Case = (fn(&mut Choices), fn(&[usize]) -> usize);
    let cases: [Case; 13] = [
        (
            |model| model.runs("it", 0..ITEMS, |it| it == 0, 3..=4).soft(1),
            |row| wrong_runs(row, false, [3, 4]),
        ),
        (
            |model| model.runs("it", 0..ITEMS, |it| it == 0, 3..5).open_ended().soft(1),
            |row| wrong_runs(row, true, [3, 4]),
        ),
        (
            |model| model.runs("it", 0..ITEMS, |it| it == 0, 2..).open_ended().soft(1),
            |row| wrong_runs(row, true, [2, ITEMS]),
        ),
        (|model| model.runs("it", 0..ITEMS, |it| it == 0, ..=0).soft(1), |row| count(row, 0)),
        (
            |model| {
                model
                    .successions("it", 0..ITEMS, |a, b| i32::from([a, b] == [UNASSIGNED, 1]))
                    .soft(3)
            },
            |row| 3 * row.windows(2).filter(|pair| pair == &[UNASSIGNED, 1]).count(),
        ),
        (
            |model| model.groups_with("it", [0..2, 2..2, 2..5, 5..9], |it| it == 1, 2..=2).soft(1),
            |row| {
                [0..2, 2..5, 5..9]
                    .map(|group| usize::from(row[group].contains(&1)))
                    .iter()
                    .sum::<usize>()
                    .abs_diff(2)
            },
        ),
        (
            |model| {
                _ = model
                    .windows("it", 0..ITEMS, 4, |it| i64::from(it == UNASSIGNED))
                    .cost_below(|_| 2, |_| 1)
            },
            |row| {
                row.windows(4).map(|window| 2_usize.saturating_sub(count(window, UNASSIGNED))).sum()
            },
        ),
        (
            |model| {
                _ = model
                    .windows("it", 0..ITEMS, 20, |it| i64::from(it == 1))
                    .cost_above(|_| 0, |_| 1)
            },
            |row| count(row, 1),
        ),
        (
            |model| model.same_option("it", [2, 0, 5]).soft(1),
            |row| {
                [[0, 2], [0, 5], [2, 5]].iter().filter(|pair| row[pair[0]] != row[pair[1]]).count()
            },
        ),
        (
            |model| {
                model.pair_costs("it", [(4, 1, 5)], |first, second| {
                    1 + 2 * first as i64 + second as i64
                })
            },
            |row| if row[4].max(row[1]) == UNASSIGNED { 0 } else { 5 * (1 + 2 * row[4] + row[1]) },
        ),
        (
            |model| _ = model.load("it", |item| item as i64).cost_of_greatest(10).cost_of_spread(1),
            |row| 10 * loads(row)[0].max(loads(row)[1]) + loads(row)[0].abs_diff(loads(row)[1]),
        ),
        (
            |model| {
                _ = model
                    .load("it", |item| item as i64)
                    .cost_below(|_| 15, |_| 1)
                    .also_cost_below(|_| 8, |_| 4)
            },
            |row| {
                loads(row)
                    .iter()
                    .map(|&load| 15_usize.saturating_sub(load) + 4 * 8_usize.saturating_sub(load))
                    .sum()
            },
        ),
        (
            |model| {
                _ = model
                    .sums("it", 1, |_, it| (it > 0).then_some((0, 1)))
                    .with_unassigned()
                    .cost(|_, count| count)
            },
            |row| ITEMS - count(row, 0),
        ),
    ];
    let rng = &mut Rng::new(1);
    for (number, (state, expected)) in cases.into_iter().enumerate() {
        let mut model = Choices::new(ITEMS, 2);
        model.optional("off", 0..ITEMS, |_| 0);
        state(&mut model);
        for _ in 0..300 {
            let row = [(); ITEMS].map(|()| [0, 0, 0, 1, UNASSIGNED][rng.below(5)]);
            assert_eq!(
                model.evaluate(&row).unwrap().cost(),
                expected(&row) as f64,
                "case {number}: {row:?}"
            );
        }
    }
}

#[test]
fn a_choice_that_is_listed_twice_adds_twice() {
    let mut model = Choices::new(1, 2);
    model.cost("fee", |_, option| option as i64);
    model.sum("twice", [(0, 0, 1), (0, 0, 1)]).at_most(|_| 1);
    assert_eq!(valid_cost(&model, 100, 1), 1.0);
}

#[test]
fn a_second_limit_replaces_the_first_with_a_warning() {
    let mut model = Choices::new(3, 1);
    model.capacity("seats", |_| 1, |_| 1).at_most(|_| 3);
    model.load("noise", |_| 1).cost_above(|_| 0, |_| 1).also_cost_above(|_| 2, |_| 1);
    let outcome = model.solve(&mut counted(100, 1)).unwrap();
    let warnings = &outcome.statistics().warnings;
    assert!(outcome.broken().is_empty() && outcome.cost() == 4.0);
    assert!(
        warnings.len() == 1 && warnings[0].starts_with("`seats`: a second limit"),
        "{warnings:?}"
    );
}

#[test]
fn a_malformed_model_is_refused_by_name() {
    type Flaw = fn(&mut Choices);
    let flaws: [(Flaw, &str); 22] = [
        (|model| model.pin(3, 0), "`pin`: there is no item 3"),
        (|model| model.pin(1, 2), "item 1 is pinned to option 2, which does not exist"),
        (|model| (0..2).for_each(|option| model.pin(1, option)), "item 1 is pinned to two options"),
        (|model| model.forbid("ban", |item, _| item == 2), "item 2 has no option that is allowed"),
        (
            |model| model.cost("fee", |item, _| 1.0 / item as f64),
            "`fee`: expected a finite cost for item 0",
        ),
        (|model| model.start_from(&[0]), "`the start`: expected the options of 3 items, found 1"),
        (
            |model| _ = model.all_different("apart", [1, 1]),
            "`apart`: item 1 cannot differ from itself",
        ),
        (|model| _ = model.rule("row", [0, 9], |_| 0), "`row`: there is no item 9"),
        (|model| _ = model.rule("row", [0], |_| -1), "`row`: expected a finite violation"),
        (|model| model.rule("row", [0], |_| 1).soft(-2), "`row`: expected a finite unit cost"),
        (|model| _ = model.load("idle", |_| 1), "`idle`: expected a limit or a cost"),
        (
            |model| _ = model.capacity("room", |_| 1, |_| 1).at_least(|_| 2),
            "`room`: sum 0 cannot be at least 2",
        ),
        (
            |model| _ = model.sums("cover", 1, |item, _| Some((item, 1))).at_most(|_| 1),
            "found sum 1 and 1 for item 1",
        ),
        (
            |model| _ = model.sum("one", [(0, 5, 1)]).at_most(|_| 1),
            "`one`: there is no option 5 for item 0",
        ),
        (
            |model| _ = model.sums_from("two", 2, [(0, 0, 2, 1)]).at_most(|_| 1),
            "`two`: expected one of 2 sums",
        ),
        (
            |model| model.pair_costs("near", [(1, 1, 2)], |_, _| 1),
            "`near`: expected two different items",
        ),
        (
            |model| model.pair_costs("near", [(0, 1, 2)], |_, _| f64::NAN),
            "`near`: expected a finite cost",
        ),
        (
            |model| _ = model.runs("work", 0..3, |_| true, 2..2),
            "`work`: the range from 2 to 1 is empty",
        ),
        (
            |model| _ = model.successions("next", 0..3, |_, _| -1),
            "`next`: expected a finite violation",
        ),
        (
            |model| _ = model.windows("week", 0..3, 0, |_| 1),
            "`week`: expected a window of at least one",
        ),
        (
            |model| _ = model.load("peak", |_| 1).cost_of_greatest(-1),
            "`peak`: expected a finite unit cost",
        ),
        (|model| model.set_priority("typo", 1), "`typo` has a priority, but no cost has that name"),
    ];
    for (flaw, expected) in flaws {
        let mut model = Choices::new(3, 2);
        flaw(&mut model);
        let error = model.solve(&mut checked_search(100, 1)).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_model_that_failed_solves_once_it_is_mended() {
    let mut model = Choices::new(4, 3);
    model.pin(0, UNASSIGNED);
    assert!(model.solve(&mut counted(100, 1)).is_err() && model.evaluate(&[0]).is_err());
    model.optional("off", [0], |_| 2);
    assert_eq!(valid_cost(&model, 100, 1), 2.0);
}
