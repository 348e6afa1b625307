//! Ages in bins, four to a doubling. An age is counted in a tenant's own requests.

pub const BINS: usize = 112;
/// A bin is a float's exponent and the first two bits of its fraction.
const BIN_SHIFT: u32 = 21;
/// Added to an age, so that age 0 has a bin.
const OFFSET: f32 = 2.0;

/// An age's bin, and how far into it the age is.
#[inline]
pub fn bin_of(age: u32) -> (usize, f32) {
    let bits = (age as f32 + OFFSET).to_bits() - OFFSET.to_bits();
    ((bits >> BIN_SHIFT) as usize, (bits % (1 << BIN_SHIFT)) as f32 / (1 << BIN_SHIFT) as f32)
}

#[inline]
pub fn bin_start(bin: usize) -> f32 {
    f32::from_bits(OFFSET.to_bits() + ((bin as u32) << BIN_SHIFT))
}
