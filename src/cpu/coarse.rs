//! Shorter forms of steps, for a result that is stored in 8 bits. The curves stay within 0.02 of a
//! code.

use fearless_simd::Simd;

use super::math::{polynomial, split_polynomial};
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

/// The error is below 1.3e-5 of the result plus 0.01.
#[cfg_attr(optimised, inline(always))]
pub(super) fn pq_decode<S: Simd>(v: Floats<S>) -> Floats<S> {
    let s = v.max(0.0).min(1.0).sqrt();
    // The fourth root of the light over s, about s = ½.
    let even = [0.79835767, 1.9718478, 3.4874878, 4.962691, 3.2925537, 107.825195];
    let odd = [1.2121948, 2.1672559, 2.2515562, 13.992645, -57.54633];
    let root = s * split_polynomial(s - 0.5, even, odd);
    (root * root) * (root * root)
}
