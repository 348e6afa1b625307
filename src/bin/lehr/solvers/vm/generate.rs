//! Random traces.

use super::case::{LARGEST_NODE, MOST_REQUESTS};
use lehr::Rng;
use lehr::problem::{Result, Settings, Writer};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub const OPTIONS: &str = r#"
# The number of requests.
size = 100000
# cloud:   a few dozen flavours, mostly small; daily waves; lives from moments to for ever
# uniform: any size up to a third of a node; steady load; short lives
# lasting: any size up to a node; nothing is deleted
# full:    every VM fills a server
# tiny:    every VM has 1 GB and 1 core
# instant: every VM is deleted at once
shape = "cloud"
# What one node has.
memory = 384
cores = 96
"#;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Cloud,
    Uniform,
    Lasting,
    Full,
    Tiny,
    Instant,
}

pub fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
    let count = options.number("size", 1..=MOST_REQUESTS as usize)?;
    let memory = options.number("memory", 1..=LARGEST_NODE as usize)?;
    let cores = options.number("cores", 1..=LARGEST_NODE as usize)?;
    let shapes = [
        ("cloud", Shape::Cloud),
        ("uniform", Shape::Uniform),
        ("lasting", Shape::Lasting),
        ("full", Shape::Full),
        ("tiny", Shape::Tiny),
        ("instant", Shape::Instant),
    ];
    let shape = options.choice("shape", &shapes)?;
    output.line([count, memory, cores])?;
    let mut deletions: BinaryHeap<Reverse<(usize, usize)>> = BinaryHeap::new();
    for request in 1..=count {
        if let Some(&Reverse((_, id))) = deletions.peek().filter(|due| due.0.0 <= request) {
            deletions.pop();
            output.line([1, id])?;
            continue;
        }
        let (size, width) = flavour(shape, [memory, cores], rng);
        output.line([0, size[0] * width, size[1] * width, width])?;
        let life = lifetime(shape, request as f64 / count as f64, rng) * count as f64;
        deletions.push(Reverse((request + life as usize, request)));
    }
    Ok(())
}

/// What a VM takes from each of its nodes, and how many those are.
fn flavour(shape: Shape, node: [usize; 2], rng: &mut Rng) -> ([usize; 2], usize) {
    let width = 1 + usize::from(rng.chance(0.2));
    match shape {
        Shape::Cloud => {
            let cores = 1 << [0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5][rng.below(12)];
            let memory = cores * [1, 2, 2, 4, 4, 7, 8][rng.below(7)];
            ([node[0].min(memory), node[1].min(cores)], if cores >= 8 { width } else { 1 })
        }
        Shape::Uniform => (node.map(|most| rng.between(1, most.div_ceil(3))), width),
        Shape::Lasting | Shape::Instant => (node.map(|most| rng.between(1, most)), width),
        Shape::Full => (node, 2),
        Shape::Tiny => ([1, 1], 1),
    }
}

/// A lifetime as a share of the trace, for a VM that is created at the share `now`.
fn lifetime(shape: Shape, now: f64, rng: &mut Rng) -> f64 {
    match shape {
        Shape::Instant => 0.0,
        Shape::Lasting => 1.0,
        Shape::Uniform => -0.012 * (1.0 - rng.unit()).ln(),
        _ if rng.chance(0.08) => 1.0,
        _ => 0.3 * 1e-3f64.powf(rng.unit()) * (1.0 + 0.6 * (25.0 * now).sin()),
    }
}
