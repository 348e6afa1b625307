//! The parts of `rand` 0.9 that a flat file carries.

#[allow(clippy::duplicate_mod, reason = "each version has traits of its own")]
#[path = "draws.rs"]
mod draws;

use super::rand_xoshiro::Generator;
pub use super::rand_xoshiro::SeedableRng;
use RngCore as Words;
pub use draws::Draws as Rng;

pub mod prelude {
    pub use super::rngs::SmallRng;
    pub use super::seq::{IndexedRandom, SliceRandom};
    pub use super::{Rng, RngCore, SeedableRng};
}

pub mod rngs {
    pub type SmallRng = super::Generator<true>;
}

pub mod seq {
    pub use super::draws::{IndexedRandom, SliceRandom};
}

pub trait RngCore {
    fn next_u32(&mut self) -> u32;
    fn next_u64(&mut self) -> u64;
    fn fill_bytes(&mut self, bytes: &mut [u8]);
}

impl<R: RngCore + ?Sized> RngCore for &mut R {
    #[inline]
    fn next_u32(&mut self) -> u32 {
        R::next_u32(self)
    }

    #[inline]
    fn next_u64(&mut self) -> u64 {
        R::next_u64(self)
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        R::fill_bytes(self, bytes);
    }
}

impl<const IS_SMALL_RNG: bool> RngCore for Generator<IS_SMALL_RNG> {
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
