//! HSV, HSL and HWB.

use super::{Color, wrap};
use crate::space::Hexcone;

/// The smallest channel, the largest, and the hue unless the colour is grey.
fn measure([r, g, b]: Color) -> (f64, f64, Option<f64>) {
    let (min, max) = (r.min(g).min(b), r.max(g).max(b));
    let spread = max - min;
    let sixths = if max == r {
        (g - b) / spread
    } else if max == g {
        2.0 + (b - r) / spread
    } else {
        4.0 + (r - g) / spread
    };
    (min, max, (spread > Hexcone::NOISE).then(|| wrap(60.0 * sixths)))
}

/// The colour of a hue whose channels run from `min` to `max`.
fn place(hue: f64, min: f64, max: f64) -> Color {
    let sixths = wrap(hue) / 60.0;
    let along = (max - min) * sixths.fract();
    let (rising, falling) = (min + along, max - along);
    match sixths as u8 {
        0 => [max, rising, min],
        1 => [falling, max, min],
        2 => [min, max, rising],
        3 => [min, falling, max],
        4 => [rising, min, max],
        _ => [max, min, falling],
    }
}

pub(super) fn hsv_encode(rgb: Color, grey_hue: f64) -> Color {
    match measure(rgb) {
        (min, max, Some(hue)) if max.abs() > Hexcone::NOISE => [hue, (max - min) / max, max],
        (_, max, _) => [grey_hue, 0.0, max],
    }
}

pub(super) fn hsv_decode([h, s, v]: Color) -> Color {
    place(h, v * (1.0 - s), v)
}

pub(super) fn hsl_encode(rgb: Color, grey_hue: f64) -> Color {
    let (min, max, hue) = measure(rgb);
    let l = (min + max) / 2.0;
    let room = 1.0 - (2.0 * l - 1.0).abs();
    match hue {
        Some(hue) if room.abs() > Hexcone::NOISE => [hue, (max - min) / room, l],
        _ => [grey_hue, 0.0, l],
    }
}

pub(super) fn hsl_decode([h, s, l]: Color) -> Color {
    let half = s * l.min(1.0 - l);
    place(h, l - half, l + half)
}

pub(super) fn hwb_encode(rgb: Color, grey_hue: f64) -> Color {
    let (min, max, hue) = measure(rgb);
    [hue.unwrap_or(grey_hue), min, 1.0 - max]
}

pub(super) fn hwb_decode([h, w, b]: Color) -> Color {
    if w + b > 1.0 { [w / (w + b); 3] } else { place(h, w, 1.0 - b) }
}
