//! From numbers to the bytes of a pixel.

use fearless_simd::prelude::*;

use super::math::ROUNDER;
use super::shuffle::{Words, pattern};
use super::x86;

/// The nearest whole numbers, as far as [`bytes`] can tell. NaN counts as 0.
#[cfg_attr(optimised, inline(always))]
pub(super) fn round<S: Simd>(values: S::f32s) -> Words<S> {
    let simd = values.token();
    // x86's `min` gives its second operand for NaN.
    if let Some(words) = x86::round::<S>(S::f32s::splat(simd, 255.0).min(values).bitcast()) {
        return words;
    }
    let positive = values.simd_gt(0.0).select(values, S::f32s::splat(simd, 0.0));
    (positive.min(255.0) + ROUNDER).bitcast::<Words<S>>() & 255
}

/// Clamps four channels to 0 to 255, and gives each pixel as a word.
#[cfg_attr(optimised, inline(always))]
pub(super) fn bytes<S: Simd>([a, b, c, d]: [Words<S>; 4]) -> Words<S> {
    match x86::pack::<S>([a, b, c, d]) {
        Some(fours) => {
            fours.swizzle_dyn_within_blocks(pattern!(a.token(), |i| i % 4 * 4 + i % 16 / 4))
        }
        None => byte::<S>(a) | byte::<S>(b) << 8 | byte::<S>(c) << 16 | byte::<S>(d) << 24,
    }
}

/// Clamps a block of one channel to 0 to 255, and writes it to the start of `row`.
#[cfg_attr(optimised, inline(always))]
pub(super) fn row<S: Simd>([a, b, c, d]: [Words<S>; 4], row: &mut [u8]) {
    let bytes: S::u8s = if let Some(fours) = x86::pack::<S>([a, b, c, d]) {
        let order = pattern!(a.token(), |i| i / 4 % (S::u8s::LEN / 16) * 16
            + i / 4 / (S::u8s::LEN / 16) % 4 * 4
            + i % 4);
        fours.bitcast::<S::u8s>().swizzle_dyn(order)
    } else {
        let [low, high] = [a.saturating_narrow(b), c.saturating_narrow(d)];
        low.max(0).bitcast::<S::u16s>().saturating_narrow(high.max(0).bitcast())
    };
    bytes.store_slice(&mut row[..S::u8s::LEN]);
}

#[cfg_attr(optimised, inline(always))]
fn byte<S: Simd>(words: Words<S>) -> Words<S> {
    words.max(0).min(255)
}
