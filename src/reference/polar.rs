//! Two opponent axes as chroma and hue.

use super::{Color, wrap};

pub(super) fn polar_encode([l, a, b]: Color, grey: f64, grey_hue: f64) -> Color {
    let chroma = a.hypot(b);
    if chroma <= grey { [l, 0.0, grey_hue] } else { [l, chroma, wrap(b.atan2(a).to_degrees())] }
}

pub(super) fn polar_decode([l, chroma, hue]: Color) -> Color {
    let (sin, cos) = wrap(hue).to_radians().sin_cos();
    [l, chroma * cos, chroma * sin]
}
