//! CIELUV, on XYZ divided by the white's.

use super::Color;
use super::chromaticity::{chromaticity_decode, chromaticity_encode};
use super::lab::{lightness_decode, lightness_encode};
use crate::plan::TINY;
use crate::space::{Diagram, White};

pub(super) fn luv_encode(relative: Color, white: White) -> Color {
    let [un, vn] = Diagram::CIE_1976.locate(white);
    let xyz = std::array::from_fn(|i| relative[i] * white.xyz()[i]);
    let [u, v, y] = chromaticity_encode(xyz, Diagram::CIE_1976, [un, vn]);
    let l = lightness_encode(y);
    [l, 13.0 * l * (u - un), 13.0 * l * (v - vn)]
}

pub(super) fn luv_decode([l, u, v]: Color, white: White) -> Color {
    if l.abs() < TINY {
        return [0.0; 3];
    }
    let [un, vn] = Diagram::CIE_1976.locate(white);
    let uvy = [u / (13.0 * l) + un, v / (13.0 * l) + vn, lightness_decode(l)];
    let xyz = chromaticity_decode(uvy, Diagram::CIE_1976);
    std::array::from_fn(|i| xyz[i] / white.xyz()[i])
}

pub(super) fn luv_black(luv: Color) -> Color {
    if luv[0].abs() < TINY { [0.0; 3] } else { luv }
}
