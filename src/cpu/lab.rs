//! CIELAB, on XYZ divided by the white's.

use fearless_simd::prelude::*;

use super::math::{Colors, Floats, cube_root};

const EPSILON: f32 = 216.0 / 24389.0;
const KAPPA: f32 = 24389.0 / 27.0;

#[inline(always)]
pub(super) fn lightness_encode<S: Simd>(t: Floats<S>) -> Floats<S> {
    let curved = cube_root::<S>(t.max(EPSILON)).mul_sub(116.0, 16.0);
    t.simd_gt(EPSILON).select(curved, t * KAPPA)
}

#[inline(always)]
pub(super) fn lightness_decode<S: Simd>(l: Floats<S>) -> Floats<S> {
    let f = (l + 16.0) * (1.0 / 116.0);
    l.simd_gt(8.0).select(f * f * f, l * (1.0 / KAPPA))
}

#[inline(always)]
pub(super) fn lab_encode<S: Simd>([x, y, z]: Colors<S>) -> Colors<S> {
    let [x, y, z] = [lightness_encode::<S>(x), lightness_encode::<S>(y), lightness_encode::<S>(z)];
    [y, (x - y) * (500.0 / 116.0), (y - z) * (200.0 / 116.0)]
}

#[inline(always)]
pub(super) fn lab_decode<S: Simd>([l, a, b]: Colors<S>) -> Colors<S> {
    [
        lightness_decode::<S>(a.mul_add(116.0 / 500.0, l)),
        lightness_decode::<S>(l),
        lightness_decode::<S>(b.mul_add(-116.0 / 200.0, l)),
    ]
}
