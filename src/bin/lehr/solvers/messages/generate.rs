//! Random cases. This generator is ours: we have no copy of the contest's.

use super::case::{LAST_TYPE, LAST_USER, MOST_CORES, MOST_MESSAGES};
use lehr::Rng;
use lehr::problem::{Error, Result, Settings, Writer};
use ordered_float::OrderedFloat;

pub const OPTIONS: &str = r#"
# The number of messages.
size = 50000
# free:     a user's types are drawn evenly
# skewed:   a few types are far more common than the rest
# protocol: users follow one of a few procedures and skip some steps; a type has a typical time
shape = "free"
# The last deadline, in mean loads of a core: from 0 (all is late) to 3 (there is ample time).
slack = 1.1
# How far a deadline strays from its place in the input: from 0 (not at all) to 1 (anywhere).
scatter = 0.1
cores = 16
types = 200
# The mean number of messages of a user. No user has more than there are types.
chain = 10
"#;

const PROCEDURES: usize = 24;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Free,
    Skewed,
    Protocol,
}

pub fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
    let count = options.number("size", 1..=MOST_MESSAGES)?;
    let shapes = [("free", Shape::Free), ("skewed", Shape::Skewed), ("protocol", Shape::Protocol)];
    let shape = options.choice("shape", &shapes)?;
    let (slack, scatter) =
        (options.number("slack", 0.0..=3.0)?, options.number("scatter", 0.0..=1.0)?);
    let cores = options.number("cores", 1..=MOST_CORES)?;
    let types = options.number("types", 1..=usize::from(LAST_TYPE))?;
    let mean_chain = options.number("chain", 1..=usize::from(LAST_TYPE))?.min(types);

    let procedures: Vec<_> = (0..PROCEDURES)
        .map(|_| draw_types((3 * mean_chain / 2).min(types), types, false, rng))
        .collect();
    let typical: Vec<usize> = (0..=types).map(|_| rng.between(20, 1800)).collect();
    // Each message's moment of arrival, type, user and time.
    let mut messages = Vec::with_capacity(count);
    for user in 1..=LAST_USER as usize {
        let spread = (mean_chain / 2).min(types - mean_chain);
        let len = rng.between(mean_chain - spread, mean_chain + spread).min(count - messages.len());
        let mut chain = match shape {
            Shape::Protocol => procedures[rng.below(PROCEDURES)].clone(),
            _ => draw_types(len, types, shape == Shape::Skewed, rng),
        };
        while chain.len() > len {
            chain.remove(rng.below(chain.len()));
        }
        let mut arrivals: Vec<_> = chain.iter().map(|_| OrderedFloat(rng.unit())).collect();
        arrivals.sort_unstable();
        for (arrival, kind) in arrivals.into_iter().zip(chain) {
            let time = if shape == Shape::Protocol {
                typical[kind] * rng.between(90, 110) / 100
            } else {
                rng.between(1, 2000)
            };
            messages.push((arrival, kind, user, time));
        }
        if messages.len() == count {
            break;
        }
    }
    if messages.len() < count {
        return Err(Error::malformed(format!(
            "that `size` and `chain` need over {LAST_USER} users"
        )));
    }
    messages.sort_by_key(|message| message.0);

    let horizon =
        slack * messages.iter().map(|message| message.3).sum::<usize>() as f64 / cores as f64;
    output.line([count, cores, (horizon as usize).max(1)])?;
    for (arrival, kind, user, time) in messages {
        let deadline = horizon * (arrival.0 + scatter * (rng.unit() - arrival.0));
        output.line([kind, user, time, (deadline as usize).max(1)])?;
    }
    Ok(())
}

/// `count` different types.
fn draw_types(count: usize, types: usize, skewed: bool, rng: &mut Rng) -> Vec<usize> {
    let (mut chain, mut drawn) = (Vec::with_capacity(count), rustc_hash::FxHashSet::default());
    while chain.len() < count {
        let kind = if skewed {
            (types as f64 + 1.0).powf(rng.unit()) as usize
        } else {
            rng.between(1, types)
        };
        if drawn.insert(kind) {
            chain.push(kind);
        }
    }
    chain
}
