//! Seeded random numbers.

use std::ops::{Range, RangeInclusive};

/// A fast generator (xoshiro256++) that gives the same numbers here and in a flattened file.
///
/// It is also a generator in the sense of `rand` 0.10 and 0.9, so their methods work on it.
///
/// ```
/// let mut rng = lehr::Rng::new(7);
/// assert!((1..=6).contains(&rng.range(1..=6)));
/// assert!(rng.below(10) < 10);
/// assert_eq!(rng.pick(&["only"]), Some("only"));
/// ```
#[derive(Clone, Debug)]
pub struct Rng([u64; 4]);

impl Rng {
    /// A generator whose numbers depend on `seed` alone.
    pub fn new(seed: u64) -> Self {
        // The state is the first four numbers of SplitMix64.
        Self([1u64, 2, 3, 4].map(|step| {
            let word = seed.wrapping_add(step.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            word ^ word >> 31
        }))
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        self.0 = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ b << 17, (b ^ d).rotate_left(45)];
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }

    /// A number in `0..n`, or 0 if `n` is 0. The bias is below `n` / 2⁶⁴.
    #[inline]
    pub fn below(&mut self, n: usize) -> usize {
        ((u128::from(self.bits()) * n as u128) >> 64) as usize
    }

    /// Numbers in `0..n` and `0..m` for the price of one. Both limits must be below 2³².
    #[inline]
    pub fn pair_below(&mut self, n: usize, m: usize) -> (usize, usize) {
        let bits = self.bits();
        let scale = |half: u64, limit: usize| ((half * limit as u64) >> 32) as usize;
        (scale(bits >> 32, n), scale(bits & 0xffff_ffff, m))
    }

    /// A number from `low` to `high`, both included.
    #[inline]
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    /// A number in `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A number of any primitive type in a range, such as `-3..=3` or `0.5..2.0`.
    ///
    /// # Panics
    /// If the range is empty.
    #[inline]
    pub fn range<T>(&mut self, range: impl Span<T>) -> T {
        range.draw(self)
    }

    /// A number from the normal distribution with that mean and standard deviation.
    pub fn normal(&mut self, mean: f64, deviation: f64) -> f64 {
        // The Box-Muller transform.
        let radius = (-2.0 * (1.0 - self.unit()).ln()).sqrt();
        mean + deviation * radius * (std::f64::consts::TAU * self.unit()).cos()
    }

    /// `true` with the given probability.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// One of `items`, or `None` if there are none.
    #[inline]
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).copied()
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

/// A range that [`Rng::range`] can draw from.
pub trait Span<T> {
    fn draw(self, rng: &mut Rng) -> T;
}

impl<T: Uniform> Span<T> for Range<T> {
    #[inline]
    fn draw(self, rng: &mut Rng) -> T {
        assert!(self.start < self.end, "cannot draw from an empty range");
        T::draw(self.start, self.end, false, rng)
    }
}

impl<T: Uniform> Span<T> for RangeInclusive<T> {
    #[inline]
    fn draw(self, rng: &mut Rng) -> T {
        let (low, high) = self.into_inner();
        assert!(low <= high, "cannot draw from an empty range");
        T::draw(low, high, true, rng)
    }
}

pub trait Uniform: PartialOrd {
    fn draw(low: Self, high: Self, includes_high: bool, rng: &mut Rng) -> Self;
}

macro_rules! uniform_integers {
    ($($number:ty),*) => {$(
        impl Uniform for $number {
            #[inline]
            fn draw(low: Self, high: Self, includes_high: bool, rng: &mut Rng) -> Self {
                let count = high.abs_diff(low) as u128 + u128::from(includes_high);
                low.wrapping_add(((u128::from(rng.bits()) * count) >> 64) as Self)
            }
        }
    )*};
}

macro_rules! uniform_floats {
    ($($number:ty),*) => {$(
        impl Uniform for $number {
            #[inline]
            fn draw(low: Self, high: Self, includes_high: bool, rng: &mut Rng) -> Self {
                let share = rng.unit() as Self;
                let value = (low * (1.0 - share) + high * share).clamp(low, high);
                // Rounding can reach an end that is left out.
                if value < high || includes_high { value } else { low }
            }
        }
    )*};
}

uniform_integers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
uniform_floats!(f32, f64);

/// With this, `rand` 0.10's methods work on it.
impl rand::TryRng for Rng {
    type Error = std::convert::Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
        Ok((self.bits() >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
        Ok(self.bits())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Self::Error> {
        bytes.fill_with(|| (self.bits() >> 56) as u8);
        Ok(())
    }
}

/// With this, `rand` 0.9's methods work on it.
impl rand_09::RngCore for Rng {
    #[inline]
    fn next_u32(&mut self) -> u32 {
        (self.bits() >> 32) as u32
    }

    #[inline]
    fn next_u64(&mut self) -> u64 {
        self.bits()
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        bytes.fill_with(|| (self.bits() >> 56) as u8);
    }
}
