//! The input: `n capacity`, then n lines of `weight value`.

use lehr::problem::{Reader, Result};

pub struct Item {
    pub weight: i64,
    pub value: i64,
}

pub struct Case {
    pub capacity: i64,
    pub items: Vec<Item>,
}

impl Case {
    pub fn read(input: &mut Reader) -> Result<Self> {
        let count = input.int("the number of items", 1..=1_000_000)?;
        let capacity = input.int("the capacity", 0..=i64::MAX)?;
        let mut items = Vec::new();
        for _ in 0..count {
            let weight = input.int("a weight", 1..=1_000_000_000)?;
            let value = input.int("a value", 0..=1_000_000_000)?;
            items.push(Item { weight, value });
        }
        Ok(Self { capacity, items })
    }
}
