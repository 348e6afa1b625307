//! What the models that take plain data share in checking it.

/// No time, amount, weight or cost is larger. With a model's limits on its size, no sum of times or
/// amounts can overflow.
pub const LARGEST: i64 = 1_000_000_000_000;

/// The error is the cause, to which the caller adds the name of the entry.
pub type Checked = Result<(), String>;

pub fn require(holds: bool, fault: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(fault()) }
}

pub fn check_number(what: &str, number: i64) -> Checked {
    require((0..=LARGEST).contains(&number), || {
        format!("{what}: expected 0 to {LARGEST}, found {number}")
    })
}
