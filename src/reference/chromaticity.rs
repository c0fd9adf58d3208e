//! Chromaticity with luminance: xyY and u′v′Y.

use super::Color;
use crate::plan::TINY;
use crate::space::Diagram;

pub(super) fn chromaticity_encode(xyz: Color, diagram: Diagram, white: [f64; 2]) -> Color {
    let sum = diagram.sum(xyz);
    if sum.abs() < TINY {
        return [white[0], white[1], xyz[1]];
    }
    [diagram.scale[0] * xyz[0] / sum, diagram.scale[1] * xyz[1] / sum, xyz[1]]
}

pub(super) fn chromaticity_decode([u, v, y]: Color, diagram: Diagram) -> Color {
    if v.abs() < TINY {
        return [0.0; 3];
    }
    let sum = diagram.scale[1] * y / v;
    let x = u * sum / diagram.scale[0];
    [x, y, (sum - diagram.sum([x, y, 0.0])) / diagram.weights[2]]
}
