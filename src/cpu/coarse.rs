//! Shorter forms of steps, for a result that is stored in 8 bits. The curves stay within 0.02 of a
//! code.

use std::array::from_fn;
use std::f64::consts::PI;

use fearless_simd::Simd;

use super::math::{polynomial, split_polynomial};
use super::wide::Floats;
use crate::plan::{Tone, single};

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

/// A tone curve from its knee to the source's peak, as a polynomial in the light's fourth root.
#[derive(Clone, Copy, Debug)]
pub(super) struct Eetf {
    /// They take that root to −1 to 1.
    scale: f32,
    offset: f32,
    even: [f32; 6],
    odd: [f32; 6],
}

impl Eetf {
    /// `None` if the peaks are so far apart that it would be off by more than 2e-5 of the result.
    pub(super) fn new(tone: &Tone) -> Option<Self> {
        let [low, high] = [tone.curve().0, tone.source_peak].map(|light| light.sqrt().sqrt());
        let (middle, half) = ((high + low) / 2.0, (high - low) / 2.0);
        let exact = |t: f64| tone.eetf((middle + t * half).powi(4));
        let terms: [f64; 12] = interpolate(exact);
        let is_close = (-32..=32).map(|i| f64::from(i) / 32.0).all(|t| {
            (terms.iter().rfold(0.0, |sum, term| sum * t + term) / exact(t) - 1.0).abs() < 2e-5
        });
        let [scale, offset] = single([1.0 / half, -middle / half]);
        let [even, odd] = [0, 1].map(|first| single(from_fn(|i| terms[first + 2 * i])));
        (is_close && half > 0.0).then_some(Self { scale, offset, even, odd })
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn eetf<S: Simd>(&self, x: Floats<S>) -> Floats<S> {
        let t = x.sqrt().sqrt().mul_add(self.scale, self.offset).min(1.0);
        split_polynomial(t, self.even, self.odd)
    }
}

/// The polynomial that meets a function at Chebyshev's extreme points, which include −1 and 1.
fn interpolate<const N: usize>(function: impl Fn(f64) -> f64) -> [f64; N] {
    let points: [f64; N] = from_fn(|i| (PI * i as f64 / (N - 1) as f64).cos());
    // Newton's divided differences, and then his form multiplied out.
    let mut terms = points.map(function);
    for k in 1..N {
        for i in (k..N).rev() {
            terms[i] = (terms[i] - terms[i - 1]) / (points[i] - points[i - k]);
        }
    }
    for k in (0..N - 1).rev() {
        for i in k..N - 1 {
            terms[i] -= points[k] * terms[i + 1];
        }
    }
    terms
}
