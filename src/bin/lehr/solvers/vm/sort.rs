//! A stable sort that can be cut short.

use lehr::Budget;

const DIGIT_BITS: u32 = 11;
const DIGITS: usize = 1 << DIGIT_BITS;

/// `items` in ascending order of `key`, by radix. The keys are asked for in order, once each.
pub fn sorted(
    items: impl IntoIterator<Item = u32>,
    mut key: impl FnMut(usize) -> u32,
    budget: &mut Budget,
) -> Option<Vec<u32>> {
    let mut items: Vec<(u32, u32)> =
        items.into_iter().map(|item| (key(item as usize), item)).collect();
    let mut spare = items.clone();
    for shift in (0..u32::BITS).step_by(DIGIT_BITS as usize) {
        if budget.out_of_time() {
            return None;
        }
        let digit = |key: u32| (key >> shift) as usize % DIGITS;
        let mut starts = [0; DIGITS + 1];
        for item in &items {
            starts[digit(item.0) + 1] += 1;
        }
        for digit in 0..DIGITS {
            starts[digit + 1] += starts[digit];
        }
        for &item in &items {
            spare[starts[digit(item.0)]] = item;
            starts[digit(item.0)] += 1;
        }
        std::mem::swap(&mut items, &mut spare);
    }
    Some(items.iter().map(|item| item.1).collect())
}
