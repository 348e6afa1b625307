//! The rooms and the bookings.

use lehr::problem::{Reader, Result};

pub const MOST_RECORDS: usize = 10_000_000;
pub const MOST_SEATS: u32 = 1_000_000_000;

pub struct Booking {
    pub people: u32,
    pub hours: u64,
}

pub struct Case {
    pub seats: Vec<u32>,
    pub bookings: Vec<Booking>,
}

impl Case {
    pub fn read(input: &mut Reader) -> Result<Self> {
        let rooms = input.int("the number of rooms", 0..=MOST_RECORDS)?;
        let bookings = input.int("the number of bookings", 0..=MOST_RECORDS)?;
        let seats = (0..rooms)
            .map(|_| input.int("a room's capacity", 0..=MOST_SEATS))
            .collect::<Result<_>>()?;
        let booking = |_| {
            let people = input.int("a number of people", 0..=u32::MAX)?;
            Ok(Booking { people, hours: input.int("a number of hours", 0..=i64::MAX as u64)? })
        };
        Ok(Self { seats, bookings: (0..bookings).map(booking).collect::<Result<_>>()? })
    }
}
