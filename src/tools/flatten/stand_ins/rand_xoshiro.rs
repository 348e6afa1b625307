//! The part of `rand_xoshiro` that a flat file carries: Blackman and Vigna's xoshiro256++.

pub mod rand_core {
    pub use super::SeedableRng;
}

pub trait SeedableRng {
    fn seed_from_u64(seed: u64) -> Self;
}

#[derive(Clone, Debug)]
pub struct Xoshiro256PlusPlus([u64; 4]);

impl SeedableRng for Xoshiro256PlusPlus {
    /// The state is the first four numbers of SplitMix64.
    fn seed_from_u64(seed: u64) -> Self {
        Self([1u64, 2, 3, 4].map(|step| {
            let word = seed.wrapping_add(step.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            word ^ word >> 31
        }))
    }
}

impl Xoshiro256PlusPlus {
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
