//! CIELUV, on XYZ divided by the white's. Both directions work with the differences x − y and
//! z − y, so that u′ − u′n cancels before anything is rounded and a grey stays exact.

use fearless_simd::Simd;

use super::lab::{lightness_decode, lightness_encode};
use super::math::{is_zero, quotient};
use super::wide::Colors;

/// `white` is [`luv_white`](crate::plan::luv_white).
#[cfg_attr(optimised, inline(always))]
pub(super) fn luv_encode<S: Simd>([x, y, z]: Colors<S>, white: [f32; 4]) -> Colors<S> {
    let [u_scale, v_scale, x_share, z_share] = white;
    let l = lightness_encode(y);
    // How far X + 15 Y + 3 Z, relative to the white's, lies above y.
    let excess = (x - y).mul_add(x_share, (z - y) * z_share);
    let gain = quotient(l, y + excess);
    let v = (0.0 - excess) * gain;
    [l, (x - y).mul_add(gain, v) * u_scale, v * v_scale]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn luv_decode<S: Simd>([l, u, v]: Colors<S>, white: [f32; 4]) -> Colors<S> {
    let [u_scale, v_scale, x_share, z_share] = white;
    let (u, v) = (u * (1.0 / u_scale), v * (1.0 / v_scale));
    let y = is_zero(l + v).select(0.0, lightness_decode(l));
    let gain = quotient(y, l + v);
    let x_above = (u - v) * gain;
    [y + x_above, y, x_above.mul_add(x_share, v * gain).mul_add(-1.0 / z_share, y)]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn luv_black<S: Simd>([l, u, v]: Colors<S>) -> Colors<S> {
    let black = is_zero(l);
    [black.select(0.0, l), black.select(0.0, u), black.select(0.0, v)]
}
