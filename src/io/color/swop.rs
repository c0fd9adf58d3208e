//! Coated SWOP, for inks that come with no profile.
//!
//! The model is Neugebauer's with Yule and Nielsen's power. Its numbers were fitted to the press of
//! CGATS TR 001, with the paper as white and black compensated.

use std::array::from_fn;

use crate::plan::{Conversion, Step, route};
use crate::reference::lab::lab_encode;
use crate::space::{Grid, Space, White};

const POWER: f64 = 1.5;

/// What a dot of 50% gains, for each ink as X, Y and Z see it.
const DOT_GAINS: [[f64; 3]; 4] =
    [[0.102, 0.114, 0.168], [0.115, 0.09, 0.07], [0.17, 0.183, 0.082], [0.062, 0.059, 0.054]];

/// The roots of each overprint's XYZ, divided by the white's. Bit 0 of the index is cyan.
const CORNERS: [[f64; 3]; 16] = [
    [1.0, 1.0, 1.0],
    [0.3436, 0.4593, 0.8565],
    [0.5583, 0.3418, 0.3885],
    [0.1654, 0.125, 0.398],
    [0.8899, 0.9124, 0.2307],
    [0.2456, 0.4134, 0.2304],
    [0.5324, 0.3313, 0.0857],
    [0.1142, 0.1112, 0.1096],
    [0.0603, 0.0591, 0.0594],
    [0.0, 0.0118, 0.0527],
    [0.025, 0.0, 0.0037],
    [0.006, 0.0, 0.0177],
    [0.0414, 0.0455, 0.0],
    [0.0, 0.0179, 0.0],
    [0.0204, 0.004, 0.0],
    [0.0, 0.0, 0.0],
];

/// The nodes along each ink of the grid that stands for the model.
const SIZE: usize = 9;

fn lab(inks: [f64; 4]) -> [f64; 3] {
    lab_encode(from_fn(|i| {
        let dots: [f64; 4] = from_fn(|n| inks[n] * (1.0 + 4.0 * DOT_GAINS[n][i] * (1.0 - inks[n])));
        let area = |corner: usize, n: usize| [1.0 - dots[n], dots[n]][corner >> n & 1];
        let share = |corner: usize| (0..4).map(|n| area(corner, n)).product::<f64>();
        (0..16).map(|corner| share(corner) * CORNERS[corner][i]).sum::<f64>().powf(POWER)
    }))
}

/// The steps from inks to a space.
pub(super) fn steps(space: &Space) -> crate::Result<Vec<Step>> {
    let nodes = (0..SIZE.pow(4)).map(|node| {
        let [l, a, b] =
            lab(from_fn(|n| (node / SIZE.pow(n as u32) % SIZE) as f64 / (SIZE - 1) as f64));
        [l as f32, a as f32, b as f32, 0.0]
    });
    let grid = Grid { sizes: vec![SIZE; 4], is_trilinear: false, nodes: nodes.collect() };
    let onwards = route(&Conversion::new(Space::LAB.with_white(White::D50)?, space.clone()));
    Ok([vec![Step::Grid(grid.into())], onwards].concat())
}
