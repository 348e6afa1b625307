//! Any calls on a small choices model, with any numbers. It is refused, or solved without a fault.
#![no_main]

use lehr::models::choices::{Choices, Outcome, Sums, UNASSIGNED};
use lehr::{Budget, Search};
use libfuzzer_sys::arbitrary::{self, Arbitrary};

const MOST_ITEMS: u8 = 12;
const MOST_OPTIONS: u8 = 6;
const MOST_CALLS: usize = 12;

/// Numbers that repeat without end, all scaled by one power of two.
#[derive(Arbitrary, Debug)]
struct Table {
    values: Vec<i8>,
    shift: Option<u8>,
}

impl Table {
    fn at(&self, row: usize, column: usize) -> i64 {
        let index = row.wrapping_mul(MOST_OPTIONS.into()).wrapping_add(column);
        let value = self.values.get(index % self.values.len().max(1)).map_or(1, |&value| value);
        i64::from(value) << self.shift.map_or(0, |shift| shift % 57)
    }
}

#[derive(Arbitrary, Debug)]
enum Limit {
    AtLeast(Table),
    AtMost(Table),
    CostBelow(Table, u8),
    CostAbove(Table, u8),
    Square,
    AlsoAbove(Table, u8),
    Greatest(u8),
    Spread(u8),
}

#[derive(Arbitrary, Debug)]
enum Call {
    Cost(Table),
    FloatCost(Table, f32),
    Forbid(Table),
    Pin(u8, u8),
    Optional(Vec<u8>, Table),
    Load(Table, [Option<Limit>; 2]),
    Sums(Table, [Option<Limit>; 2]),
    Sum(Vec<(u8, u8, i8)>, [Option<Limit>; 2]),
    ChargeForUse(Table),
    AllDifferent(Vec<u8>, Option<u8>),
    Rule(Vec<u8>, Table, Option<u8>),
    SameOption(Vec<u8>, Option<u8>),
    PairCosts(Vec<(u8, u8, i8)>, Table),
    ForbidPairs(Vec<(u8, u8)>, Table),
    Runs(Vec<u8>, Table, [u8; 2], Option<u8>),
    Successions(Vec<u8>, Table, Option<u8>),
    GroupsWith(Vec<Vec<u8>>, Table, [u8; 2]),
    Windows(Vec<u8>, u8, Table, [Option<Limit>; 2]),
    Priority,
    StartFrom(Table),
    ChangeCost(Table, Table),
}

impl Call {
    /// The most that it adds to the cost of one choice. Rounding errors are in proportion to this.
    fn largest_cost(&self) -> f64 {
        let largest = |table: &Table| {
            let indexes = 0..table.values.len().max(1);
            indexes.map(|index| (table.at(0, index) as f64).abs()).fold(0.0, f64::max)
        };
        match self {
            Self::Cost(table) | Self::Optional(_, table) | Self::ChangeCost(_, table) => {
                largest(table)
            }
            Self::FloatCost(table, unit) => largest(table) * f64::from(unit.abs()),
            _ => 0.0,
        }
    }
}

fn limit<'a>(sums: &mut Sums<'a>, limits: &'a [Option<Limit>]) {
    for limit in limits.iter().flatten() {
        match limit {
            Limit::AtLeast(table) => sums.at_least(|sum| table.at(0, sum)),
            Limit::AtMost(table) => sums.at_most(|sum| table.at(0, sum)),
            Limit::CostBelow(table, unit) => {
                sums.cost_below(|sum| table.at(0, sum), |_| i64::from(*unit))
            }
            Limit::CostAbove(table, unit) => {
                sums.cost_above(|sum| table.at(0, sum), |_| i64::from(*unit))
            }
            Limit::AlsoAbove(table, unit) => {
                sums.also_cost_above(|sum| table.at(0, sum), |_| i64::from(*unit))
            }
            Limit::Greatest(unit) => sums.cost_of_greatest(i64::from(*unit)),
            Limit::Spread(unit) => sums.cost_of_spread(i64::from(*unit)),
            Limit::Square => sums.cost(|_, value| (value as f64).powi(2)),
        };
    }
}

fn state<'a>(model: &mut Choices<'a>, call: &'a Call, items: usize, options: usize) {
    let item = |number: &u8| usize::from(*number) % items.max(1);
    let option = |number: &u8| usize::from(*number) % options.max(1);
    let assignment = |table: &Table| -> Vec<usize> {
        let choice = |value| u8::try_from(value).map_or(UNASSIGNED, |value| option(&value));
        (0..items).map(|item| choice(table.at(0, item))).collect()
    };
    let range = |ends: &[u8; 2]| usize::from(ends[0] % 4)..=usize::from(ends[1] % 8);
    match call {
        Call::Cost(table) => model.cost("cost", |item, option| table.at(item, option)),
        Call::FloatCost(table, unit) => {
            model.cost("float", |item, option| table.at(item, option) as f64 * f64::from(*unit));
        }
        Call::Forbid(table) => model.forbid("forbid", |item, option| table.at(item, option) < 0),
        Call::Pin(number, choice) => model.pin(item(number), option(choice)),
        Call::Optional(list, table) => {
            model.optional("optional", list.iter().map(item), |item| table.at(0, item));
        }
        Call::Load(table, limits) => limit(model.load("load", |item| table.at(0, item)), limits),
        Call::Sums(table, limits) => {
            let term = |item, option| Some(((item + option) % 3, table.at(item, option)));
            limit(model.sums("sums", 3, term), limits);
        }
        Call::Sum(terms, limits) => {
            let terms = terms.iter().map(|term| (item(&term.0), option(&term.1), term.2.into()));
            limit(model.sum("sum", terms), limits);
        }
        Call::ChargeForUse(table) => model.charge_for_use("use", |option| table.at(0, option)),
        Call::AllDifferent(list, unit) => {
            let rule = model.all_different("different", list.iter().map(item));
            unit.iter().for_each(|&unit| rule.soft(i64::from(unit)));
        }
        Call::Rule(list, table, unit) => {
            let rule = model.rule("rule", list.iter().map(item), |row| {
                row.windows(2).map(|pair| table.at(pair[0], pair[1]).max(0) as f64).sum::<f64>()
            });
            unit.iter().for_each(|&unit| rule.soft(i64::from(unit)));
        }
        Call::SameOption(list, unit) => {
            let rule = model.same_option("same", list.iter().map(item));
            unit.iter().for_each(|&unit| rule.soft(i64::from(unit)));
        }
        Call::PairCosts(pairs, table) => {
            let pairs = pairs.iter().map(|pair| (item(&pair.0), item(&pair.1), i64::from(pair.2)));
            model.pair_costs("pairs", pairs, |first, second| table.at(first, second));
        }
        Call::ForbidPairs(pairs, table) => {
            let pairs = pairs.iter().map(|pair| (item(&pair.0), item(&pair.1)));
            model.forbid_pairs("bans", pairs, |first, second| table.at(first, second) < 0);
        }
        Call::Runs(row, table, ends, unit) => {
            let rule =
                model.runs("runs", row.iter().map(item), |it| table.at(0, it) > 0, range(ends));
            unit.iter().for_each(|&unit| rule.open_ended().soft(i64::from(unit)));
        }
        Call::Successions(row, table, unit) => {
            let violation = |first, next| table.at(first, next).max(0);
            let rule = model.successions("successions", row.iter().map(item), violation);
            unit.iter().for_each(|&unit| rule.soft(i64::from(unit)));
        }
        Call::GroupsWith(groups, table, ends) => {
            let groups = groups.iter().map(|group| group.iter().map(item));
            model.groups_with("groups", groups, |it| table.at(0, it) > 0, range(ends));
        }
        Call::Windows(row, length, table, limits) => {
            let (row, length) = (row.iter().map(item), usize::from(length % 8));
            limit(model.windows("windows", row, length, |it| table.at(0, it)), limits);
        }
        Call::Priority => model.set_priority("cost", 1),
        Call::StartFrom(table) => model.start_from(&assignment(table)),
        Call::ChangeCost(present, table) => {
            model.change_cost("change", &assignment(present), |item| table.at(0, item));
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: (u8, u8, u8, Vec<Call>)| {
    let (items, options, seed, calls) = input;
    let (items, options) = (usize::from(items % MOST_ITEMS), usize::from(options % MOST_OPTIONS));
    let mut model = Choices::new(items, options);
    calls.iter().take(MOST_CALLS).for_each(|call| state(&mut model, call, items, options));
    let search = &mut Search::new(Budget::iterations(600), seed.into());
    let Ok(Outcome::Valid(answer)) = model.solve(search) else { return };
    assert!(answer.cost.is_finite(), "{answer:?}");
    let size: f64 = calls.iter().take(MOST_CALLS).map(Call::largest_cost).sum();
    // A bound holds for every assignment, so also for each that differs in one item.
    for (item, option) in (0..items).flat_map(|item| (0..options).map(move |to| (item, to))) {
        let mut other = answer.options.clone();
        other[item] = option;
        if let (Some(bound), Ok(Outcome::Valid(other))) = (answer.bound, model.evaluate(&other)) {
            let rounding = 1e-12 * (size + other.cost.abs());
            assert!(bound <= other.cost + rounding, "{answer:?} and {other:?}");
        }
    }
});
