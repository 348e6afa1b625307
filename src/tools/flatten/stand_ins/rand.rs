//! The parts of `rand` that a flat file carries.

use std::ops::{Range, RangeInclusive};

pub trait Rng {
    fn next_u64(&mut self) -> u64;

    #[inline]
    fn next_u32(&mut self) -> u32 {
        (self.next_u64() >> 32) as u32
    }
}

pub trait SeedableRng {
    fn seed_from_u64(seed: u64) -> Self;
}

pub trait RngExt: Rng {
    #[inline]
    fn random<T: Plain>(&mut self) -> T {
        T::of_random_bits(self.next_u64())
    }

    #[inline]
    fn random_bool(&mut self, probability: f64) -> bool {
        probability == 1.0 || self.next_u64() < (probability * 2f64.powi(64)) as u64
    }

    #[inline]
    fn random_range<T: Uniform, R: Limits<T>>(&mut self, range: R) -> T {
        let (low, high, includes_high) = range.into_limits();
        assert!(low < high || includes_high && low == high, "cannot sample empty range");
        T::draw_between(low, high, includes_high, self)
    }
}

impl<R: Rng + ?Sized> RngExt for R {}

pub trait Plain {
    fn of_random_bits(bits: u64) -> Self;
}

impl Plain for u64 {
    fn of_random_bits(bits: u64) -> Self {
        bits
    }
}

impl Plain for u32 {
    fn of_random_bits(bits: u64) -> Self {
        (bits >> 32) as u32
    }
}

impl Plain for bool {
    fn of_random_bits(bits: u64) -> Self {
        bits >> 63 == 1
    }
}

impl Plain for f64 {
    fn of_random_bits(bits: u64) -> Self {
        (bits >> 11) as f64 / 2f64.powi(53)
    }
}

pub trait Limits<T> {
    fn into_limits(self) -> (T, T, bool);
}

impl<T> Limits<T> for Range<T> {
    fn into_limits(self) -> (T, T, bool) {
        (self.start, self.end, false)
    }
}

impl<T: Copy> Limits<T> for RangeInclusive<T> {
    fn into_limits(self) -> (T, T, bool) {
        (*self.start(), *self.end(), true)
    }
}

pub trait Uniform: PartialOrd {
    fn draw_between<R: Rng + ?Sized>(
        low: Self,
        high: Self,
        includes_high: bool,
        rng: &mut R,
    ) -> Self;
}

impl Uniform for f64 {
    fn draw_between<R: Rng + ?Sized>(low: f64, high: f64, _: bool, rng: &mut R) -> f64 {
        (rng.next_u64() >> 12) as f64 / 2f64.powi(52) * (high - low) + low
    }
}

impl<T: Copy + PartialOrd + Whole> Uniform for T {
    /// A word times the span, with a second word where that could still carry into the result.
    #[inline]
    fn draw_between<R: Rng + ?Sized>(low: T, high: T, includes_high: bool, rng: &mut R) -> T {
        let (low, high): (i128, i128) = (low.try_into().unwrap_or(0), high.try_into().unwrap_or(0));
        let span = (high - low) as u128 + u128::from(includes_high);
        let bits = if high > T::NARROW_UP_TO { 64 } else { 32 };
        if span == T::WHOLE_SPAN {
            return T::try_from(
                (i128::from(rng.next_u64() >> (64 - bits)) - low).rem_euclid(span as i128) + low,
            )
            .unwrap_or_default();
        }
        let mut product = || u128::from(rng.next_u64() >> (64 - bits)) * span;
        let mut scaled = product();
        if scaled % (1 << bits) + span > 1 << bits {
            scaled += product() >> bits;
        }
        T::try_from(low + (scaled >> bits) as i128).unwrap_or_default()
    }
}

pub trait Whole: TryInto<i128> + TryFrom<i128> + Default {
    /// A range that ends at or below this is drawn from 32-bit words.
    const NARROW_UP_TO: i128 = u32::MAX as i128;
    /// A range of every value is drawn as plain bits.
    const WHOLE_SPAN: u128 = 1 << (8 * size_of::<Self>());
}

impl Whole for u8 {}
impl Whole for u16 {}
impl Whole for u32 {}
impl Whole for usize {}
impl Whole for i8 {}
impl Whole for i16 {}
impl Whole for i32 {}

impl Whole for u64 {
    const NARROW_UP_TO: i128 = i128::MIN;
}

impl Whole for i64 {
    const NARROW_UP_TO: i128 = i128::MIN;
}
