//! Gamut maps.

use std::array::from_fn;

use super::{Color, largest, smallest};
use crate::plan::{Css, Fit};
use crate::space::OKLAB_AXES;

pub(super) fn fit(mut c: Color, gamut: &Fit) -> Color {
    let lowest = smallest(c);
    if lowest < 0.0 {
        let grey = (0..3).map(|i| gamut.luminance[i] * c[i]).sum::<f64>().max(0.0);
        c = c.map(|v| grey * (v - lowest) / (grey - lowest));
    }
    let highest = largest(c);
    if highest > gamut.peak { c.map(|v| v / highest * gamut.peak) } else { c }
}

/// CSS Color 4's ray trace. Four times, a ray from inside finds the gamut's surface, and the point
/// there gets the colour's lightness and hue back.
pub(super) fn css(c: Color, gamut: &Css) -> Color {
    let finish = |c: Color| c.map(|v| gamut.peak * v.clamp(0.0, 1.0));
    let oklab = |c: Color| OKLAB_AXES * (gamut.to_cones * c).map(f64::cbrt);
    let rgb =
        |lab: Color| gamut.to_cones.inverse() * (OKLAB_AXES.inverse() * lab).map(|v| v.powi(3));

    let mut hit = c.map(|v| v / gamut.peak);
    if smallest(hit) >= -Css::NOISE && largest(hit) <= 1.0 + Css::NOISE {
        return c.map(|v| v.clamp(0.0, gamut.peak));
    }
    let [l, a, b] = oklab(hit);
    if l <= 0.0 || l >= 1.0 {
        return finish([l; 3]);
    }
    let (hue, mut anchor, mut end) = (b.atan2(a), [l.powi(3); 3], hit);
    for _ in 0..4 {
        let ray: Color = from_fn(|i| end[i] - anchor[i]);
        if largest(ray.map(f64::abs)) <= 1e-12 * largest(anchor) {
            break;
        }
        let to_wall =
            |i: usize| (if ray[i] > 0.0 { 1.0 - anchor[i] } else { anchor[i] }) / ray[i].abs();
        let reach = smallest(from_fn(to_wall));
        hit = from_fn(|i| anchor[i] + reach * ray[i]);
        if smallest(end) > 0.0 && largest(end) < 1.0 {
            anchor = end;
        }
        let [_, a, b] = oklab(hit);
        end = rgb([l, a.hypot(b) * hue.cos(), a.hypot(b) * hue.sin()]);
    }
    finish(hit)
}
