//! Random cases whose target can be reached.

use super::case::{HEAVIEST, MOST_PACKS, MOST_SACKS};
use lehr::Rng;
use lehr::problem::{Result, Settings, Writer};

pub const OPTIONS: &str = r#"
# The number of packs.
size = 200
# planted:  the sacks are cut from a hidden packing of all packs, with no slack
# loose:    the same, with a little room to spare in each sack
# crowded:  the sacks are cut from a hidden packing of about three quarters of the packs
# triplets: equal sacks that three packs fill exactly; `sacks` is then a third of `size`
shape = "planted"
sacks = 40
heaviest = 1000000
"#;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Planted,
    Loose,
    Crowded,
    Triplets,
}

pub fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
    let shapes = [
        ("planted", Shape::Planted),
        ("loose", Shape::Loose),
        ("crowded", Shape::Crowded),
        ("triplets", Shape::Triplets),
    ];
    let shape = options.choice("shape", &shapes)?;
    let count = options
        .number("size", 1..=if shape == Shape::Triplets { 3 * MOST_SACKS } else { MOST_PACKS })?;
    let sacks = options.number("sacks", 1..=MOST_SACKS)?;
    let heaviest = options.number("heaviest", 1..=HEAVIEST as usize)?;

    let (mut weights, mut capacities, mut target) = (Vec::new(), vec![0; sacks], count);
    if shape == Shape::Triplets {
        capacities = vec![heaviest; count.div_ceil(3)];
        for _ in &capacities {
            let first = rng.between(heaviest * 38 / 100, heaviest * 49 / 100);
            let second = rng.between(heaviest / 4, (heaviest - first) / 2);
            weights.extend([first, second, heaviest - first - second]);
        }
        weights.truncate(count);
    } else {
        target = if shape == Shape::Crowded { count - count / 4 } else { count };
        weights.extend((0..count).map(|_| rng.between(1, heaviest)));
        for (pack, weight) in weights[..target].iter().enumerate() {
            capacities[if pack < sacks { pack } else { rng.below(sacks) }] += weight;
        }
        if shape == Shape::Loose {
            for capacity in &mut capacities {
                *capacity += rng.below(heaviest / 500 + 1);
            }
        }
    }
    rng.shuffle(&mut weights);
    output.line([count, capacities.len(), target])?;
    output.line(weights)?;
    output.line(capacities)
}
