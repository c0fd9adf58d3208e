//! Chromaticity with luminance: xyY and u′v′Y.

use fearless_simd::Simd;

use super::math::{is_zero, quotient};
use super::wide::Colors;

#[cfg_attr(optimised, inline(always))]
pub(super) fn chromaticity_encode<S: Simd>(
    [x, y, z]: Colors<S>,
    scale: [f32; 2],
    weights: [f32; 3],
    white: [f32; 2],
) -> Colors<S> {
    let sum = y.mul_add(weights[1], z.mul_add(weights[2], x * weights[0]));
    let black = is_zero(sum);
    [black.select(white[0], x * scale[0] / sum), black.select(white[1], y * scale[1] / sum), y]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn chromaticity_decode<S: Simd>(
    [u, v, y]: Colors<S>,
    scale: [f32; 2],
    weights: [f32; 3],
) -> Colors<S> {
    let y = is_zero(v).select(0.0, y);
    let gain = quotient(y, v);
    let ratio = scale[1] / scale[0];
    let rest = u.mul_add(-weights[0] * ratio, v.mul_add(-weights[1], scale[1]));
    [u * ratio * gain, y, rest * (1.0 / weights[2]) * gain]
}
