//! The parts of `rand` 0.10 that a flat file carries.

#[path = "draws.rs"]
mod draws;

use super::rand_xoshiro::Generator;
pub use super::rand_xoshiro::SeedableRng;
use Rng as Words;
pub use draws::Draws as RngExt;
use std::convert::Infallible;

pub mod prelude {
    pub use super::rngs::SmallRng;
    pub use super::seq::{IndexedRandom, SliceRandom};
    pub use super::{Rng, RngExt, SeedableRng};
}

pub mod rngs {
    pub use super::super::rand_xoshiro::Xoshiro256PlusPlus;
    pub type SmallRng = super::Generator<true>;
}

pub mod seq {
    pub use super::draws::{IndexedRandom, SliceRandom};
}

pub trait TryRng {
    type Error;

    fn try_next_u32(&mut self) -> Result<u32, Self::Error>;
    fn try_next_u64(&mut self) -> Result<u64, Self::Error>;
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Self::Error>;
}

impl<R: TryRng + ?Sized> TryRng for &mut R {
    type Error = R::Error;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, R::Error> {
        R::try_next_u32(self)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, R::Error> {
        R::try_next_u64(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), R::Error> {
        R::try_fill_bytes(self, bytes)
    }
}

pub trait Rng {
    fn next_u32(&mut self) -> u32;
    fn next_u64(&mut self) -> u64;
}

impl<R: TryRng<Error = Infallible> + ?Sized> Rng for R {
    #[inline]
    fn next_u32(&mut self) -> u32 {
        self.try_next_u32().unwrap_or(0)
    }

    #[inline]
    fn next_u64(&mut self) -> u64 {
        self.try_next_u64().unwrap_or(0)
    }
}

impl<const IS_SMALL_RNG: bool> TryRng for Generator<IS_SMALL_RNG> {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.advance() >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.advance())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.write_bytes(bytes, 0);
        Ok(())
    }
}
