//! BT.2100's OOTF for HLG on a 1000 cd/m² display. It is mirrored below a luminance of zero.

use super::Color;
use super::curve::HLG_PEAK;

const GAMMA: f64 = 1.2;
const DISPLAY_PEAK: f64 = 1000.0 / 203.0;

fn luminance([r, g, b]: Color) -> f64 {
    (0.2627 * r + 0.6780 * g + 0.0593 * b).abs()
}

pub(super) fn ootf_decode(scene: Color) -> Color {
    let scene = scene.map(|v| v / HLG_PEAK);
    scene.map(|v| DISPLAY_PEAK * luminance(scene).powf(GAMMA - 1.0) * v)
}

pub(super) fn ootf_encode(display: Color) -> Color {
    let display = display.map(|v| v / DISPLAY_PEAK);
    let y = luminance(display);
    display.map(|v| if y > 0.0 { HLG_PEAK * y.powf((1.0 - GAMMA) / GAMMA) * v } else { 0.0 })
}
