//! What both versions of `rand` draw from a generator's words, bit for bit.

use super::Words;
use std::ops::{Range, RangeInclusive};

pub trait Draws: Words {
    #[inline]
    fn random<T: Plain>(&mut self) -> T {
        T::draw(self)
    }

    #[inline]
    fn random_bool(&mut self, probability: f64) -> bool {
        assert!((0.0..=1.0).contains(&probability), "a probability is from 0 to 1");
        probability == 1.0 || self.next_u64() < (probability * 2f64.powi(64)) as u64
    }

    #[inline]
    fn random_ratio(&mut self, numerator: u32, denominator: u32) -> bool {
        self.random_bool(f64::from(numerator) / f64::from(denominator))
    }

    #[inline]
    fn random_range<T: Uniform, R: Limits<T>>(&mut self, range: R) -> T {
        let (low, high, includes_high) = range.into_limits();
        assert!(low < high || includes_high && low == high, "cannot sample empty range");
        T::draw_between(low, high, includes_high, self)
    }
}

impl<R: Words + ?Sized> Draws for R {}

pub trait IndexedRandom<T> {
    fn choose<R: Words + ?Sized>(&self, rng: &mut R) -> Option<&T>;
}

impl<T> IndexedRandom<T> for [T] {
    fn choose<R: Words + ?Sized>(&self, rng: &mut R) -> Option<&T> {
        (!self.is_empty()).then(|| &self[rng.random_range(0..self.len())])
    }
}

pub trait SliceRandom {
    fn shuffle<R: Words + ?Sized>(&mut self, rng: &mut R);
}

impl<T> SliceRandom for [T] {
    /// One draw serves as many places as fit in 32 bits, as the digits of a mixed-radix number.
    fn shuffle<R: Words + ?Sized>(&mut self, rng: &mut R) {
        let (mut digits, mut covered) = (0, 1);
        for count in 2..=self.len() as u32 {
            if count > covered {
                let mut span = 1u32;
                while let Some(wider) = span.checked_mul(covered + 1) {
                    (span, covered) = (wider, covered + 1);
                }
                digits = rng.random_range(0..span);
            }
            self.swap(count as usize - 1, (digits % count) as usize);
            digits /= count;
        }
    }
}

pub trait Plain {
    fn draw<R: Words + ?Sized>(rng: &mut R) -> Self;
}

impl<T: Whole> Plain for T {
    fn draw<R: Words + ?Sized>(rng: &mut R) -> T {
        wrapped(word(rng, if size_of::<T>() > 4 { 64 } else { 32 }) as i128)
    }
}

impl Plain for bool {
    fn draw<R: Words + ?Sized>(rng: &mut R) -> bool {
        rng.next_u32() >> 31 == 1
    }
}

impl Plain for f32 {
    fn draw<R: Words + ?Sized>(rng: &mut R) -> f32 {
        (rng.next_u32() >> 8) as f32 / 2f32.powi(24)
    }
}

impl Plain for f64 {
    fn draw<R: Words + ?Sized>(rng: &mut R) -> f64 {
        (rng.next_u64() >> 11) as f64 / 2f64.powi(53)
    }
}

#[inline]
fn word<R: Words + ?Sized>(rng: &mut R, bits: u32) -> u128 {
    if bits == 64 { rng.next_u64().into() } else { rng.next_u32().into() }
}

/// What `as` would make of `value`.
#[inline]
fn wrapped<T: Whole>(value: i128) -> T {
    let unsigned = value & (T::WHOLE_SPAN as i128 - 1);
    T::try_from(unsigned).or(T::try_from(unsigned - T::WHOLE_SPAN as i128)).unwrap_or_default()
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
    fn draw_between<R: Words + ?Sized>(
        low: Self,
        high: Self,
        includes_high: bool,
        rng: &mut R,
    ) -> Self;
}

impl Uniform for f32 {
    fn draw_between<R: Words + ?Sized>(low: f32, high: f32, _: bool, rng: &mut R) -> f32 {
        (rng.next_u32() >> 9) as f32 / 2f32.powi(23) * (high - low) + low
    }
}

impl Uniform for f64 {
    fn draw_between<R: Words + ?Sized>(low: f64, high: f64, _: bool, rng: &mut R) -> f64 {
        (rng.next_u64() >> 12) as f64 / 2f64.powi(52) * (high - low) + low
    }
}

impl<T: Copy + PartialOrd + Whole> Uniform for T {
    /// A word times the span, with a second word where that could still carry into the result.
    #[inline]
    fn draw_between<R: Words + ?Sized>(low: T, high: T, includes_high: bool, rng: &mut R) -> T {
        let (low, high): (i128, i128) = (low.try_into().unwrap_or(0), high.try_into().unwrap_or(0));
        let span = (high - low) as u128 + u128::from(includes_high);
        let bits = if high > T::NARROW_UP_TO { 64 } else { 32 };
        if span == T::WHOLE_SPAN {
            return wrapped(word(rng, bits) as i128);
        }
        let mut product = || word(rng, bits) * span;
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
