//! f16 to f32 and back, by arithmetic that every set of vector instructions has. No operand is
//! ever a subnormal f32, on which some processors are slow.

use fearless_simd::Simd;

use super::wide::{Floats, Ints};

const SIGN: i32 = 0x8000;
/// The bits that an f32's fraction has beyond an f16's.
const SHIFT: u32 = 13;
/// The difference between the two exponents' biases, in an f32's bits.
const REBIAS: i32 = (127 - 15) << 23;
const MIN_NORMAL: f32 = 1.0 / 16384.0;
const MAX: f32 = 65504.0;

/// The value of the f16 in the low bits of each word.
#[cfg_attr(optimised, inline(always))]
pub(super) fn widen<S: Simd>(words: Ints<S>) -> Floats<S> {
    let bits = ((words & (SIGN - 1)) << SHIFT) + REBIAS;
    let normal = bits.as_floats();
    // A subnormal has been given a leading 1 that it lacks, and an exponent that is one too low.
    let finite = normal.lt(MIN_NORMAL).select((normal + normal) - MIN_NORMAL, normal);
    let size = normal.gt(MAX).select((bits + REBIAS).as_floats(), finite);
    (size.to_bits() | (words & SIGN) << 16).as_floats()
}

/// The bits of the nearest f16, saturated at ±65504. NaN stays NaN.
#[cfg_attr(optimised, inline(always))]
pub(super) fn narrow<S: Simd>(value: Floats<S>) -> Ints<S> {
    let size = value.abs().min(MAX);
    // Adding the power of two whose last place is the result's does the rounding. The sum's
    // fraction then counts those places, the leading 1 among them.
    let exponent = size.max(MIN_NORMAL).to_bits() & 0x7f80_0000;
    let rounder = exponent + ((SHIFT as i32) << 23);
    let places = (size + rounder.as_floats()).to_bits() - rounder;
    let bits = ((exponent - MIN_NORMAL.to_bits() as i32) >> SHIFT) + places;
    let signed = bits | (value.to_bits() >> 16 & SIGN);
    value.eq(value).select(signed.as_floats(), f32::from_bits(0x7e00)).to_bits()
}
