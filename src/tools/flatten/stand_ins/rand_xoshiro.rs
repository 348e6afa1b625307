//! The part of `rand_xoshiro` that a flat file carries: Blackman and Vigna's xoshiro256++.

pub mod rand_core {
    pub use super::SeedableRng;
}

pub trait SeedableRng {
    fn seed_from_u64(seed: u64) -> Self;
}

/// `rand`'s `SmallRng` draws the same numbers, and only prints differently.
#[derive(Clone)]
pub struct Generator<const IS_SMALL_RNG: bool>([u64; 4]);

pub type Xoshiro256PlusPlus = Generator<false>;

impl<const IS_SMALL_RNG: bool> SeedableRng for Generator<IS_SMALL_RNG> {
    fn seed_from_u64(seed: u64) -> Self {
        Self::mixed_from(seed)
    }
}

impl<const IS_SMALL_RNG: bool> std::fmt::Debug for Generator<IS_SMALL_RNG> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if IS_SMALL_RNG {
            return f
                .debug_tuple("SmallRng")
                .field(&Xoshiro256PlusPlus::with_state(self.0))
                .finish();
        }
        f.debug_struct("Xoshiro256PlusPlus").field("s", &self.0).finish()
    }
}

impl<const IS_SMALL_RNG: bool> Generator<IS_SMALL_RNG> {
    pub(super) fn with_state(state: [u64; 4]) -> Self {
        Self(state)
    }

    /// The state is the first four numbers of SplitMix64.
    pub(super) fn mixed_from(seed: u64) -> Self {
        Self([1u64, 2, 3, 4].map(|step| {
            let word = seed.wrapping_add(step.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            word ^ word >> 31
        }))
    }

    #[inline]
    pub(super) fn advance(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        self.0 = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ b << 17, (b ^ d).rotate_left(45)];
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }

    /// A last chunk of up to four bytes comes from a word that is shifted by `short_shift`.
    pub(super) fn write_bytes(&mut self, bytes: &mut [u8], short_shift: u32) {
        for chunk in bytes.chunks_mut(8) {
            let word = self.advance() >> if chunk.len() > 4 { 0 } else { short_shift };
            chunk.copy_from_slice(&word.to_le_bytes()[..chunk.len()]);
        }
    }
}
