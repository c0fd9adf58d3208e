//! HSV, HSL and HWB.

use fearless_simd::Simd;

use super::math::wrap;
use super::wide::{Colors, Floats};
use crate::space::Hexcone;

const NOISE: f32 = Hexcone::NOISE as f32;

/// The smallest channel, the largest, and the hue, which means nothing for a grey.
#[cfg_attr(optimised, inline(always))]
fn measure<S: Simd>([r, g, b]: Colors<S>) -> Colors<S> {
    let (min, max) = (r.min(g).min(b), r.max(g).max(b));
    let (is_red, is_green) = (r.eq(max), g.eq(max));
    let lean = is_red.select(g - b, is_green.select(b - r, r - g));
    let red = g.lt(b).select(360.0, 0.0);
    let centre = is_red.select(red, is_green.select(120.0, 240.0));
    [min, max, wrap((lean / (max - min)).mul_add(60.0, centre), 360.0)]
}

/// The colour of a hue whose channels run from `max` − `spread` to `max`.
#[cfg_attr(optimised, inline(always))]
fn place<S: Simd>(hue: Floats<S>, max: Floats<S>, spread: Floats<S>) -> Colors<S> {
    // Taking off whole turns is exact. It leaves about −180 to 180, a little more for a large hue.
    let hue = (hue * (1.0 / 360.0)).round_ties_even().mul_add(-360.0, hue);
    let around = hue.lt(0.0).select(hue + 360.0, hue);
    [fall(hue, max, spread), fall(around - 120.0, max, spread), fall(around - 240.0, max, spread)]
}

/// A channel is at its maximum within 60° of its own hue, and at its minimum beyond 120°.
#[cfg_attr(optimised, inline(always))]
fn fall<S: Simd>(away: Floats<S>, max: Floats<S>, spread: Floats<S>) -> Floats<S> {
    let part = ((away.abs() - 60.0) * (1.0 / 60.0)).max(0.0).min(1.0);
    (-part).mul_add(spread, max)
}

/// Hue and saturation, where saturation is `spread` / `room`.
#[cfg_attr(optimised, inline(always))]
fn hue_and_saturation<S: Simd>(
    hue: Floats<S>,
    spread: Floats<S>,
    room: Floats<S>,
    grey_hue: f32,
) -> [Floats<S>; 2] {
    let colored = spread.min(room.abs()).gt(NOISE);
    [colored.select(hue, grey_hue), colored.select(spread / room, 0.0)]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn hsv_encode<S: Simd>(rgb: Colors<S>, grey_hue: f32) -> Colors<S> {
    let [min, max, hue] = measure(rgb);
    let [h, s] = hue_and_saturation(hue, max - min, max, grey_hue);
    [h, s, max]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn hsv_decode<S: Simd>([h, s, v]: Colors<S>) -> Colors<S> {
    place(h, v, s * v)
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn hsl_encode<S: Simd>(rgb: Colors<S>, grey_hue: f32) -> Colors<S> {
    let [min, max, hue] = measure(rgb);
    let room = (max + min).min((1.0 - max) + (1.0 - min));
    let [h, s] = hue_and_saturation(hue, max - min, room, grey_hue);
    [h, s, (max + min) * 0.5]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn hsl_decode<S: Simd>([h, s, l]: Colors<S>) -> Colors<S> {
    let half = s * l.min(1.0 - l);
    place(h, l + half, half + half)
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn hwb_encode<S: Simd>(rgb: Colors<S>, grey_hue: f32) -> Colors<S> {
    let [min, max, hue] = measure(rgb);
    let hue = (max - min).gt(NOISE).select(hue, grey_hue);
    [hue, min, 1.0 - max]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn hwb_decode<S: Simd>([h, w, b]: Colors<S>) -> Colors<S> {
    let max = 1.0 - b;
    let grey = w.gt(max);
    place(h, grey.select(w / (w + b), max), (max - w).max(0.0))
}
