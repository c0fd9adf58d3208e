//! Shorter forms of steps, for a result that is stored in 8 bits. The curves stay within 0.02 of a
//! code.

use fearless_simd::Simd;

use super::math::{polynomial, sixth_root_parts};
use super::wide::Floats;

/// Only as the last step: past 0 and 1 it just stays on the side where a code saturates.
#[cfg_attr(optimised, inline(always))]
pub(super) fn srgb_encode<S: Simd>(v: Floats<S>) -> Floats<S> {
    // 1.055 s^(5/6) − 0.055, from the knee's root to 1. Its even and its odd terms are polynomials
    // in s², which need not wait for the root.
    let even = [-0.04496997, -2.9754157, -23.651012, -33.51633, -3.7438612];
    let odd = [1.6662899, 9.9836645, 36.05539, 17.226212];
    let y = v.min(1.0);
    let curved = y.sqrt().mul_add(polynomial(y, odd), polynomial(y, even));
    v.gt(0.0031308).select(curved, v * 12.92)
}

/// The power 1 / 2.4, and 0 below 0.
#[cfg_attr(optimised, inline(always))]
pub(super) fn video_encode<S: Simd>(v: Floats<S>) -> Floats<S> {
    let [near, e] = sixth_root_parts(v.max(0.0).sqrt());
    // (1 + e)^(−1/6), from 0 to 0.534.
    near * polynomial(e, [1.0, -0.16596493, 0.08837337, -0.035598576])
}

/// The error is below 2e-6 of the result plus 0.001. It must be so small because a matrix may take
/// one channel from another, and leave what a pure power then magnifies without bound.
#[cfg_attr(optimised, inline(always))]
pub(super) fn pq_decode<S: Simd>(v: Floats<S>) -> Floats<S> {
    let s = v.max(0.0).min(1.0).sqrt();
    // The fourth root of the light over s, as a quotient about s = ¾.
    let above = [1.2763329, 2.384713, 0.33226115, -1.0270658, -0.33702502, -0.09294405];
    let below = [1.0, -0.41732106, -3.3334017, 0.6460928, 2.7201197];
    let root = s * polynomial(s - 0.75, above) / polynomial(s - 0.75, below);
    (root * root) * (root * root)
}
