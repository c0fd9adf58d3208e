//! BT.2100's OOTF for HLG on a 1000 cd/m² display.

use fearless_simd::Simd;

use super::math::positive_power;
use super::matrix::dot;
use super::wide::{Colors, channels};

/// The gain and the exponent from the scene to the display: 1000 / 203 / 3.7743^1.2, and 1.2 − 1.
pub(super) const DECODE: [f32; 2] = [1.0006916, 0.2];
/// And back: that gain to the power of −1 / 1.2, and 1 / 1.2 − 1.
pub(super) const ENCODE: [f32; 2] = [0.999424, -1.0 / 6.0];

/// Scales a colour by a power of its luminance.
#[cfg_attr(optimised, inline(always))]
pub(super) fn ootf<S: Simd>(c: Colors<S>, [gain, exponent]: [f32; 2]) -> Colors<S> {
    let scale = positive_power(dot([0.2627, 0.6780, 0.0593], c, 0.0).abs(), exponent) * gain;
    channels!(c, |v| v * scale)
}
