//! `rand_xoshiro` beside the real `rand` 0.9, whose traits it must then implement.
//!
//! It builds only with that crate, so the bundler adds it to the stand-ins where it is needed.

pub use super::rand_xoshiro::Xoshiro256PlusPlus;

pub mod rand_core {
    pub use ::rand::{RngCore, SeedableRng};
}

impl ::rand::SeedableRng for Xoshiro256PlusPlus {
    type Seed = [u8; 32];

    fn from_seed(seed: [u8; 32]) -> Self {
        if seed == [0; 32] {
            return Self::mixed_from(0);
        }
        let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
        Self::with_state([0, 8, 16, 24].map(|start| word(&seed[start..start + 8])))
    }

    fn seed_from_u64(seed: u64) -> Self {
        Self::mixed_from(seed)
    }
}

impl ::rand::RngCore for Xoshiro256PlusPlus {
    #[inline]
    fn next_u32(&mut self) -> u32 {
        (self.advance() >> 32) as u32
    }

    #[inline]
    fn next_u64(&mut self) -> u64 {
        self.advance()
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        self.write_bytes(bytes, 32);
    }
}
