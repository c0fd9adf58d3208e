//! CIELAB, on XYZ divided by the white's.

use super::Color;

const EPSILON: f64 = 216.0 / 24389.0;
const KAPPA: f64 = 24389.0 / 27.0;

pub(crate) fn lightness_encode(t: f64) -> f64 {
    if t > EPSILON { 116.0 * t.cbrt() - 16.0 } else { KAPPA * t }
}

pub(crate) fn lightness_decode(l: f64) -> f64 {
    if l > KAPPA * EPSILON { ((l + 16.0) / 116.0).powi(3) } else { l / KAPPA }
}

// The standard's f(t) is (lightness + 16) / 116.
pub(crate) fn lab_encode(xyz: Color) -> Color {
    let [x, y, z] = xyz.map(lightness_encode);
    [y, 500.0 * (x - y) / 116.0, 200.0 * (y - z) / 116.0]
}

pub(super) fn lab_decode([l, a, b]: Color) -> Color {
    [l + 116.0 * a / 500.0, l, l - 116.0 * b / 200.0].map(lightness_decode)
}
