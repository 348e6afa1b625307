//! Sizes as exact whole numbers.

/// A size in billionths of whatever the table counts in.
pub type Amount = i128;
pub const DECIMALS: i32 = 9;
pub const ONE: Amount = 10i128.pow(DECIMALS as u32);

/// The greatest amount that all of `amounts` are multiples of, or 0 if all are 0.
pub fn common_unit(amounts: impl IntoIterator<Item = Amount>) -> Amount {
    let mut unit = 0;
    for mut amount in amounts {
        while unit != 0 {
            (amount, unit) = (unit, amount % unit);
        }
        unit = amount;
    }
    unit
}

/// The `exact` unit, unless `largest` is more than `most` of those. Then a power of ten.
pub fn unit_within(exact: Amount, largest: Amount, most: i128) -> Amount {
    let least = units_up(largest, most).max(1);
    if exact >= least {
        exact
    } else {
        10i128.pow((least - 1).checked_ilog10().map_or(0, |log| log + 1))
    }
}

/// How many units it takes to hold `amount`.
pub fn units_up(amount: Amount, unit: Amount) -> i128 {
    (amount + unit - 1) / unit
}

/// The amount as people write it.
pub fn text(amount: Amount) -> String {
    let (whole, rest) = (amount / ONE, amount % ONE);
    if rest == 0 {
        return whole.to_string();
    }
    format!("{whole}.{rest:09}").trim_end_matches('0').to_owned()
}

#[test]
fn units_are_exact() {
    assert_eq!(text(common_unit([7 * ONE / 4, 0, 56 * ONE, 3 * ONE / 4])), "0.25");
    assert_eq!((common_unit([0, 0]), units_up(7, 2), units_up(8, 2)), (0, 4, 4));
    assert_eq!([text(12 * ONE), text(1)], ["12", "0.000000001"]);
}
