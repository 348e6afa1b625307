//! Bin packing in two resources: put all items into as few bins as can be.
//!
//!     cargo run --release --example packing -- --time-ms 3800 < case.txt
//!
//! The input is the number of items, a bin's two capacities, and then each item's two sizes. The
//! output is each item's bin, from 1.

mod driver;

use driver::Failure;
use lehr::Search;
use lehr::models::choices::Choices;
use lehr::problem::Reader;

pub(crate) struct Case {
    pub capacity: [i64; 2],
    pub sizes: Vec<[i64; 2]>,
}

pub(crate) fn pack(case: &Case, search: &mut Search) -> Result<Vec<usize>, Failure> {
    // Of any two bins that first fit opens, one is more than half full in some resource.
    let volume = |resource: usize| {
        case.sizes.iter().map(|size| size[resource]).sum::<i64>() / case.capacity[resource] + 1
    };
    let bins = case.sizes.len().min(2 * (volume(0) + volume(1)) as usize);
    let mut model = Choices::new(case.sizes.len(), bins);
    for (resource, name) in ["first resource", "second resource"].into_iter().enumerate() {
        model.capacity(name, |item| case.sizes[item][resource], move |_| case.capacity[resource]);
    }
    model.charge_for_use("bins", |_| 1);
    Ok(model.solve(search)?.into_valid()?.options)
}

pub(crate) fn solve(input: &mut Reader, search: &mut Search) -> Result<String, Failure> {
    let count = input.int("the number of items", 0..=10_000_000)?;
    let mut capacity = || input.int("a capacity", 1..=1_000_000_000);
    let mut case = Case { capacity: [capacity()?, capacity()?], sizes: Vec::new() };
    for _ in 0..count {
        let mut size = |resource: usize| input.int("a size", 0..=case.capacity[resource]);
        let size = [size(0)?, size(1)?];
        case.sizes.push(size);
    }
    input.finish()?;

    let bins = pack(&case, search)?;
    let mut used = bins.clone();
    used.sort_unstable();
    used.dedup();
    eprintln!("cost {}", used.len());
    Ok(driver::line(bins.iter().map(|bin| used.partition_point(|other| other <= bin))))
}

fn main() -> std::process::ExitCode {
    driver::run(solve)
}

#[test]
fn it_finds_the_packing_that_first_fit_misses() {
    let case = Case { capacity: [10, 3], sizes: [4, 4, 3, 3, 3, 3].map(|size| [size, 1]).into() };
    let bins = pack(&case, &mut Search::new(lehr::Budget::iterations(20_000), 1)).unwrap();
    assert!(bins[0] != bins[1] && bins.iter().all(|bin| bins[..2].contains(bin)), "{bins:?}");
}
