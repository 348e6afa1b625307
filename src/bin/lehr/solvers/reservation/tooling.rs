//! What only the command line needs.
//!
//! The checker holds each booking to the one room that the rules give it.

use super::case::Case;
use super::{Reservation, generate};
use lehr::Rng;
use lehr::problem::{Reader, Result, Settings, Summary, Tooling, Writer};
use std::collections::BTreeSet;

impl Tooling for Reservation {
    const NAME: &'static str = "reservation";
    const RESULT: &'static str = "bookings served";
    const GENERATOR: &'static str = generate::OPTIONS;

    fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        let case = Case::read(input)?;
        input.finish()?;
        // Seats, hours and number, which is the order of the rules' preference.
        let mut rooms: BTreeSet<(u32, u128, i64)> =
            case.seats.iter().zip(1..).map(|(&seats, room)| (seats, 0, room)).collect();
        let mut served = 0;
        for (number, booking) in (1..).zip(&case.bookings) {
            let given = answer.int("a room, or -1", -1..=i64::from(u32::MAX))?;
            let due = rooms.range((booking.people, 0, 0)..).next().copied();
            let expected = due.map_or(-1, |room| room.2);
            if given != expected {
                return Err(answer
                    .broken_rule(format!("booking {number} must get {expected}, not {given}")));
            }
            if let Some(room) = due {
                rooms.remove(&room);
                rooms.insert((room.0, room.1 + u128::from(booking.hours), room.2));
                served += 1;
            }
        }
        Ok(Summary::new(served.into(), 1.0))
    }

    fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
        generate::generate(options, rng, output)
    }
}
