//! An order of the items in which most are near the one before.
//!
//! A part of the order leads from one pole to another. It is halved by which pole each item is closer
//! to. The pole between the halves is an item on their border that is far from both. In a plane,
//! that comes close to Sierpiński's curve.

use super::probes::Probes;
use super::rules::Rules;
use crate::Search;

/// How much more it counts for a pole to be near the border than to be far from the other poles.
const BORDER_WEIGHT: f32 = 3.0;

/// An item, with its closeness to the two poles of its part.
type Entry = (usize, [f32; 2]);

/// When the time of `search` is up, the order stays rough.
pub fn curve<R: Rules>(probes: &Probes<R>, search: &mut Search) -> Vec<usize> {
    let mut entries =
        Vec::from_iter(probes.problem.free_items.iter().map(|&item| (item, [0.0; 2])));
    halve(probes, &mut entries, search);
    entries.iter().map(|entry| entry.0).collect()
}

fn halve<R: Rules>(probes: &Probes<R>, entries: &mut [Entry], search: &mut Search) -> Option<()> {
    let closeness = |pole: usize, item: usize| {
        let closeness = if pole == item { Some(0.0) } else { probes.closeness(pole, item) };
        closeness.map_or(f32::MAX, |closeness| closeness as f32)
    };
    let measure =
        |part: &mut [Entry], pole: usize, sides: &dyn Fn(usize) -> usize, search: &mut Search| {
            for (index, (item, to_poles)) in part.iter_mut().enumerate() {
                let is_late = index % 1024 == 64 && search.budget().out_of_time();
                (!is_late && !probes.problem.deadline.has_passed()).then_some(())?;
                to_poles[sides(index)] = closeness(pole, *item);
            }
            Some(())
        };
    for side in 0..2 {
        let pole = entries[search.rng().below(entries.len())].0;
        measure(entries, pole, &|_| side, search)?;
    }
    let mut parts = std::collections::VecDeque::from([entries]);
    while let Some(part) = parts.pop_front() {
        let (half, lean) = (part.len() / 2, |entry: &Entry| entry.1[0] - entry.1[1]);
        part.select_nth_unstable_by(half, |a, b| lean(a).total_cmp(&lean(b)));
        if part.len() > 2 {
            let border = lean(&part[half]);
            let remoteness = |entry: &Entry| {
                entry.1[0] + entry.1[1] - BORDER_WEIGHT * (lean(entry) - border).abs()
            };
            let pole =
                part.iter().reduce(|a, b| if remoteness(b) > remoteness(a) { b } else { a })?.0;
            measure(part, pole, &|index| usize::from(index < half), search)?;
            parts.extend(<[_; 2]>::from(part.split_at_mut(half)));
        }
    }
    Some(())
}
