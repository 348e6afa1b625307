//! Small random damage to a text, for the tests of readers.

use proptest::prelude::*;
use proptest::sample::Index;

const SPLICES: [&[u8]; 19] = [
    b"",
    b"0",
    b"1",
    b"2",
    b"9",
    b" ",
    b"\n",
    b"-",
    b".",
    b"e300",
    b"99999999999999999999",
    b"4294967295",
    b"\xff\xfe",
    b"\"",
    b"[",
    b"A",
    b",",
    b";",
    b"/",
];

/// Where to cut, how much, and what to put in.
pub fn edits() -> impl Strategy<Value = Vec<(Index, usize, &'static [u8])>> {
    prop::collection::vec((any::<Index>(), 0..3usize, prop::sample::select(&SPLICES[..])), 1..4)
}

pub fn mutated(text: &[u8], edits: &[(Index, usize, &[u8])]) -> Vec<u8> {
    let mut bytes = text.to_vec();
    for (at, len, splice) in edits {
        let at = at.index(bytes.len() + 1);
        bytes.splice(at..bytes.len().min(at + len), splice.iter().copied());
    }
    bytes
}

pub fn config() -> ProptestConfig {
    let rng_seed = prop::test_runner::RngSeed::Fixed(1);
    ProptestConfig { cases: 3000, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}
