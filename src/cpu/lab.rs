//! CIELAB, on XYZ divided by the white's.

use fearless_simd::Simd;

use super::math::cube_root;
use super::wide::{Colors, Floats};

const EPSILON: f32 = 216.0 / 24389.0;
const KAPPA: f32 = 24389.0 / 27.0;

#[cfg_attr(optimised, inline(always))]
pub(super) fn lightness_encode<S: Simd>(t: Floats<S>) -> Floats<S> {
    let [near, factor] = cube_root(t, 116.0);
    t.gt(EPSILON).select(near.mul_sub(factor, 16.0), t * KAPPA)
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn lightness_decode<S: Simd>(l: Floats<S>) -> Floats<S> {
    let f = (l + 16.0) * (1.0 / 116.0);
    l.gt(8.0).select(f * f * f, l * (1.0 / KAPPA))
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn lab_encode<S: Simd>([x, y, z]: Colors<S>) -> Colors<S> {
    let [x, y, z] = [lightness_encode(x), lightness_encode(y), lightness_encode(z)];
    [y, (x - y) * (500.0 / 116.0), (y - z) * (200.0 / 116.0)]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn lab_decode<S: Simd>([l, a, b]: Colors<S>) -> Colors<S> {
    [
        lightness_decode(a.mul_add(116.0 / 500.0, l)),
        lightness_decode(l),
        lightness_decode(b.mul_add(-116.0 / 200.0, l)),
    ]
}
