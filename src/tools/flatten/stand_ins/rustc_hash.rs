//! The parts of `rustc-hash` that a flat file carries. Equal hashes give equal iteration orders.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, Hasher};

pub type FxHashMap<K, V> = HashMap<K, V, FxBuildHasher>;
pub type FxHashSet<T> = HashSet<T, FxBuildHasher>;

#[derive(Clone, Copy, Default)]
pub struct FxBuildHasher;

impl BuildHasher for FxBuildHasher {
    type Hasher = FxHasher;

    fn build_hasher(&self) -> FxHasher {
        FxHasher(0)
    }
}

#[derive(Clone, Default)]
pub struct FxHasher(u64);

macro_rules! as_one_word {
    ($($method:ident $kind:ty),*) => {$(
        #[inline]
        fn $method(&mut self, word: $kind) {
            self.0 = self.0.wrapping_add(word as u64).wrapping_mul(0xf135_7aea_2e62_a9c5);
        }
    )*};
}

impl Hasher for FxHasher {
    as_one_word!(write_u8 u8, write_u16 u16, write_u32 u32, write_u64 u64, write_usize usize);

    fn write_u128(&mut self, words: u128) {
        self.write_u64(words as u64);
        self.write_u64((words >> 64) as u64);
    }

    fn write(&mut self, bytes: &[u8]) {
        let word = |at: usize, len: usize| {
            bytes[at..at + len].iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
        };
        let fold =
            |a: u64, b: u64| ((u128::from(a) * u128::from(b)) >> 64) as u64 ^ a.wrapping_mul(b);
        let (len, mut state) = (bytes.len(), (0x243f_6a88_85a3_08d3, 0x1319_8a2e_0370_7344));
        for at in (16..len).step_by(16) {
            state = (
                state.1,
                fold(state.0 ^ word(at - 16, 8), 0xa409_3822_299f_31d0 ^ word(at - 8, 8)),
            );
        }
        let last = match len {
            0 => (0, 0),
            1..4 => (word(0, 1), word(len - 1, 1) << 8 | word(len / 2, 1)),
            4..8 => (word(0, 4), word(len - 4, 4)),
            _ => (word(len.saturating_sub(16), 8), word(len - 8, 8)),
        };
        self.write_u64(fold(state.0 ^ last.0, state.1 ^ last.1) ^ len as u64);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0.rotate_left(26)
    }
}
