//! HSV, HSL and HWB.

use fearless_simd::prelude::*;

use super::math::{Colors, Floats, splat, wrap};
use crate::space::Hexcone;

const NOISE: f32 = Hexcone::NOISE as f32;

/// The smallest channel, the largest, and the hue, which means nothing for a grey.
#[inline(always)]
fn measure<S: Simd>([r, g, b]: Colors<S>) -> Colors<S> {
    let (min, max) = (r.min(g).min(b), r.max(g).max(b));
    let (is_red, is_green) = (r.simd_eq(max), g.simd_eq(max));
    let lean = is_red.select(g - b, is_green.select(b - r, r - g));
    let red = g.simd_lt(b).select(splat::<S>(r, 360.0), splat::<S>(r, 0.0));
    let centre = is_red.select(red, is_green.select(splat::<S>(r, 120.0), splat::<S>(r, 240.0)));
    [min, max, wrap::<S>((lean / (max - min)).mul_add(60.0, centre), 360.0)]
}

/// The colour of a hue whose channels run from `max` − `spread` to `max`.
#[inline(always)]
fn place<S: Simd>(hue: Floats<S>, max: Floats<S>, spread: Floats<S>) -> Colors<S> {
    // Taking off whole turns is exact. It leaves about −180 to 180, a little more for a large hue.
    let hue = (hue * (1.0 / 360.0)).round_ties_even().mul_add(-360.0, hue);
    let around = hue.simd_lt(0.0).select(hue + 360.0, hue);
    [
        fall::<S>(hue, max, spread),
        fall::<S>(around - 120.0, max, spread),
        fall::<S>(around - 240.0, max, spread),
    ]
}

/// A channel is at its maximum within 60° of its own hue, and at its minimum beyond 120°.
#[inline(always)]
fn fall<S: Simd>(away: Floats<S>, max: Floats<S>, spread: Floats<S>) -> Floats<S> {
    let part = ((away.abs() - 60.0) * (1.0 / 60.0)).max(0.0).min(1.0);
    (-part).mul_add(spread, max)
}

/// Hue and saturation, where saturation is `spread` / `room`.
#[inline(always)]
fn hue_and_saturation<S: Simd>(
    hue: Floats<S>,
    spread: Floats<S>,
    room: Floats<S>,
    grey_hue: f32,
) -> [Floats<S>; 2] {
    let coloured = spread.min(room.abs()).simd_gt(NOISE);
    [
        coloured.select(hue, splat::<S>(hue, grey_hue)),
        coloured.select(spread / room, splat::<S>(hue, 0.0)),
    ]
}

#[inline(always)]
pub(super) fn hsv_encode<S: Simd>(rgb: Colors<S>, grey_hue: f32) -> Colors<S> {
    let [min, max, hue] = measure::<S>(rgb);
    let [h, s] = hue_and_saturation::<S>(hue, max - min, max, grey_hue);
    [h, s, max]
}

#[inline(always)]
pub(super) fn hsv_decode<S: Simd>([h, s, v]: Colors<S>) -> Colors<S> {
    place::<S>(h, v, s * v)
}

#[inline(always)]
pub(super) fn hsl_encode<S: Simd>(rgb: Colors<S>, grey_hue: f32) -> Colors<S> {
    let [min, max, hue] = measure::<S>(rgb);
    let one = splat::<S>(max, 1.0);
    let room = (max + min).min((one - max) + (one - min));
    let [h, s] = hue_and_saturation::<S>(hue, max - min, room, grey_hue);
    [h, s, (max + min) * 0.5]
}

#[inline(always)]
pub(super) fn hsl_decode<S: Simd>([h, s, l]: Colors<S>) -> Colors<S> {
    let half = s * l.min(splat::<S>(l, 1.0) - l);
    place::<S>(h, l + half, half + half)
}

#[inline(always)]
pub(super) fn hwb_encode<S: Simd>(rgb: Colors<S>, grey_hue: f32) -> Colors<S> {
    let [min, max, hue] = measure::<S>(rgb);
    let hue = (max - min).simd_gt(NOISE).select(hue, splat::<S>(hue, grey_hue));
    [hue, min, splat::<S>(max, 1.0) - max]
}

#[inline(always)]
pub(super) fn hwb_decode<S: Simd>([h, w, b]: Colors<S>) -> Colors<S> {
    let max = splat::<S>(b, 1.0) - b;
    let grey = w.simd_gt(max);
    place::<S>(h, grey.select(w / (w + b), max), (max - w).max(0.0))
}
