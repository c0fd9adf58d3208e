//! Two opponent axes as chroma and hue.

use fearless_simd::Simd;

use super::math::{ROUNDER, polynomial, wrap};
use super::wide::Colors;

#[cfg_attr(optimised, inline(always))]
pub(super) fn polar_encode<S: Simd>([l, a, b]: Colors<S>, grey: f32, grey_hue: f32) -> Colors<S> {
    let (across, up) = (a.abs(), b.abs());
    let long = across.max(up);
    let slope = across.min(up) / long;
    let squared = slope * slope;
    // Unlike a² + b², this cannot overflow.
    let chroma = long * (squared + 1.0).sqrt();
    // atan(t) / t in degrees against t², from 0 to 1.
    let terms =
        [57.295742, -19.096603, 11.42854, -7.969057, 5.524571, -3.203539, 1.2526542, -0.23230931];
    let hue = slope * polynomial(squared, terms);
    let hue = up.gt(across).select(90.0 - hue, hue);
    let hue = a.lt(0.0).select(180.0 - hue, hue);
    let hue = b.lt(0.0).select(360.0 - hue, hue);
    let colored = chroma.gt(grey);
    [l, colored.select(chroma, 0.0), colored.select(wrap(hue, 360.0), grey_hue)]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn polar_decode<S: Simd>([l, chroma, hue]: Colors<S>) -> Colors<S> {
    // Taking off whole quarter turns is exact. The clamp only matters for an absurd hue.
    let quarters = hue.mul_add(1.0 / 90.0, ROUNDER);
    let t = ((quarters - ROUNDER).mul_add(-90.0, hue) * (1.0 / 90.0)).max(-0.51).min(0.51);
    // sin(t · 90°) / t and cos(t · 90°) against t², from 0 to 0.26.
    let sin =
        t * polynomial(t * t, [std::f32::consts::FRAC_PI_2, -0.6459628, 0.07967455, -0.0045887427]);
    let cos = polynomial(t * t, [1.0, -1.2336977, 0.25360125, -0.020408936]);
    let quarters = quarters.to_bits();
    let (turned, opposite) = ((quarters & 1).eq(1), (quarters & 2).eq(2));
    let chroma = opposite.select(-chroma, chroma);
    // Adding 0 turns −0 into 0.
    [l, chroma.mul_add(turned.select(-sin, cos), 0.0), chroma.mul_add(turned.select(cos, sin), 0.0)]
}
