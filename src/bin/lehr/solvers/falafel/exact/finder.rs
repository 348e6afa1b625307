//! Subsets of a given size and weight: a search over the heavier packs, and a table for the last few.
//!
//! This is meeting in the middle (Horowitz and Sahni, 1974).

use crate::solvers::falafel::case::prefix_sums;
use lehr::Rng;

/// The table holds triples for at most this many packs, and otherwise only pairs.
const MOST_FOR_TRIPLES: usize = 64;
/// A search that is too long to finish is made up of this many short ones from random starts.
const PROBES: usize = 8;
/// The hash table has at least this many heads for each entry.
const HEADS_PER_ENTRY: usize = 4;
/// Fibonacci hashing: 2^64 over the golden ratio.
const HASH_FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;

/// All subsets of one small size, hashed by their sum.
struct Tails {
    /// Sums and members, ascending. Members past the size are unused.
    entries: Vec<(i64, [u16; 3])>,
    /// One more than the first entry of each hash, and than the next entry after each. 0 ends it.
    heads: Vec<u32>,
    links: Vec<u32>,
}

impl Tails {
    fn new(entries: Vec<(i64, [u16; 3])>) -> Self {
        let mut tails = Self {
            heads: vec![0; (HEADS_PER_ENTRY * entries.len()).next_power_of_two()],
            links: Vec::new(),
            entries,
        };
        for index in 0..tails.entries.len() {
            let hash = tails.hash(tails.entries[index].0);
            tails.links.push(std::mem::replace(&mut tails.heads[hash], index as u32 + 1));
        }
        tails
    }

    #[inline]
    fn hash(&self, sum: i64) -> usize {
        ((sum as u64).wrapping_mul(HASH_FACTOR) >> 40) as usize & (self.heads.len() - 1)
    }
}

pub struct Finder {
    /// Descending.
    weights: Vec<i64>,
    /// The sum of the weights before each.
    before: Vec<i64>,
    /// By size, from 1.
    tails: Vec<Tails>,
    rng: Rng,
    chosen: Vec<usize>,
    /// The members of the subsets found, one subset after another.
    pub found: Vec<usize>,
    most_found: usize,
    lookups_left: usize,
}

impl Finder {
    pub fn new(weights: Vec<i64>, seed: u64) -> Self {
        let before = prefix_sums(&weights);
        let mut tails = vec![Tails::new(
            weights.iter().zip(0..).map(|(&weight, member)| (weight, [member; 3])).collect(),
        )];
        for size in 1..if weights.len() <= MOST_FOR_TRIPLES { 3 } else { 2 } {
            let mut entries = Vec::new();
            for &(sum, mut members) in &tails[size - 1].entries {
                for (member, weight) in
                    weights.iter().enumerate().skip(usize::from(members[size - 1]) + 1)
                {
                    members[size] = member as u16;
                    entries.push((sum + weight, members));
                }
            }
            tails.push(Tails::new(entries));
        }
        Self {
            weights,
            before,
            tails,
            rng: Rng::new(seed),
            chosen: Vec::new(),
            found: Vec::new(),
            most_found: 0,
            lookups_left: 0,
        }
    }

    /// The subsets in its tables, which is the work that it took to build.
    pub fn table_size(&self) -> usize {
        self.tails.iter().map(|tails| tails.entries.len()).sum()
    }

    /// Finds up to `most` subsets of `size` that weigh `total`. Returns the lookups that it took,
    /// if `lookups` were enough.
    pub fn find_all(
        &mut self,
        total: i64,
        size: usize,
        lookups: usize,
        most: usize,
    ) -> Option<usize> {
        self.found.clear();
        (self.most_found, self.lookups_left) = (most * size, lookups);
        self.extend(0, total, size);
        (self.lookups_left > 0).then(|| lookups - self.lookups_left)
    }

    /// The same, but a sample if there are too many to look through.
    pub fn find_some(&mut self, total: i64, size: usize, lookups: usize, most: usize) -> usize {
        if let Some(used) = self.find_all(total, size, lookups / 2, most) {
            return used;
        }
        for _ in 0..PROBES {
            self.lookups_left = lookups / 2 / PROBES;
            self.extend(0, total, size);
        }
        lookups
    }

    /// Completes `chosen` with `size` more members, from `first` on, that weigh `total`.
    fn extend(&mut self, first: usize, total: i64, size: usize) {
        if size <= self.tails.len() {
            return self.look_up(first, total, size);
        }
        let (count, before) = (self.weights.len(), &self.before);
        // A member must leave room for the lightest others, and with the next ones be enough.
        let lightest = before[count] - before[count + 1 - size];
        let low = first.max(self.weights.partition_point(|weight| weight + lightest > total));
        let high = (low..count + 1 - size)
            .find(|&member| before[member + size] - before[member] < total)
            .unwrap_or(count + 1 - size);
        self.lookups_left = self.lookups_left.saturating_sub(1);
        let middle = low + self.rng.below(high.saturating_sub(low));
        for member in (middle..high).chain(low..middle) {
            if self.lookups_left == 0 || self.found.len() >= self.most_found {
                return;
            }
            self.chosen.push(member);
            self.extend(member + 1, total - self.weights[member], size - 1);
            self.chosen.pop();
        }
    }

    #[inline]
    fn look_up(&mut self, first: usize, total: i64, size: usize) {
        self.lookups_left = self.lookups_left.saturating_sub(1);
        let tails = &self.tails[size - 1];
        let mut link = tails.heads[tails.hash(total)] as usize;
        // Links run from later members to earlier ones, so the first that is too early ends it.
        while let Some((sum, members)) = tails.entries.get(link.wrapping_sub(1)) {
            if usize::from(members[0]) < first || self.found.len() >= self.most_found {
                return;
            }
            if *sum == total {
                self.found.extend(
                    self.chosen
                        .iter()
                        .copied()
                        .chain(members[..size].iter().map(|&member| member.into())),
                );
            }
            link = tails.links[link - 1] as usize;
        }
    }
}
