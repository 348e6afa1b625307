//! Random rooms and bookings.

use super::case::{MOST_RECORDS, MOST_SEATS};
use lehr::Rng;
use lehr::problem::{Result, Settings, Writer};

pub const OPTIONS: &str = r#"
# The number of rooms, and of bookings.
size = 100000
# mixed: rooms of any capacity
# equal: all rooms are alike, so only the hours decide
shape = "mixed"
# The largest capacity. A few bookings are larger still.
seats = 1000
# The longest booking.
hours = 24
"#;

pub fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
    let count = options.number("size", 1..=MOST_RECORDS)?;
    let seats = options.number("seats", 1..=MOST_SEATS as usize)?;
    let fewest = options.choice("shape", &[("mixed", 1), ("equal", seats)])?;
    let hours = options.number("hours", 1..=isize::MAX as usize)?;
    output.line([count, count])?;
    output.line((0..count).map(|_| rng.between(fewest, seats)))?;
    (0..count).try_for_each(|_| {
        output.line([rng.between(1, seats + seats / 20 + 1), rng.between(1, hours)])
    })
}
