//! The profile of a made-up press, for `verify` and `bench`. Its tables are of the usual sizes.

use std::array::from_fn;

use crate::{Profile, Result, Space};

/// Lab in the encoding of a table, from 0 to 1, bends with each ink, so no wrong node goes unseen.
fn printed([c, m, y, k]: [f64; 4]) -> [f64; 3] {
    let paper = (1.0 - 0.4 * c) * (1.0 - 0.5 * m) * (1.0 - 0.1 * y) * (1.0 - 0.85 * k);
    let chroma = 0.3 * (1.0 - 0.9 * k) * (1.0 - c * m * y);
    [0.06 + 0.93 * paper, 0.5 + chroma * (m - 0.6 * c), 0.5 + chroma * (y - 0.6 * c - 0.1 * m)]
}

/// Roughly the way back.
fn separated([l, a, b]: [f64; 3]) -> [f64; 4] {
    let (dark, a, b) = (1.0 - l, 2.0 * a - 1.0, 2.0 * b - 1.0);
    [0.6 * dark - a - b * l, 0.5 * dark + a * l, 0.5 * dark + b * l, dark * dark - a * a - b * b]
}

/// An `mft2` tag: a matrix, curves, a grid of `size` nodes a side, and curves.
fn table<const I: usize, const O: usize>(size: usize, node: fn([f64; I]) -> [f64; O]) -> Vec<u8> {
    let identity = (0..9).flat_map(|i| [0, u8::from(i % 4 == 0), 0, 0]);
    let head = [*b"mft2", [0; 4], [I as u8, O as u8, size as u8, 0]].into_iter().flatten();
    let curves =
        |count| (0..256 * count).map(|i| (i % 256) as f64 / 255.0).map(|x| x * (1.2 - 0.2 * x));
    let place =
        |i: usize, axis| (i / size.pow((I - 1 - axis) as u32) % size) as f64 / (size - 1) as f64;
    let grid = (0..size.pow(I as u32)).flat_map(|i| node(from_fn(|axis| place(i, axis))));
    let samples = curves(I).chain(grid).chain(curves(O)).map(|v| (v * 65_535.0).round() as u16);
    head.chain(identity)
        .chain([256, 256].into_iter().chain(samples).flat_map(u16::to_be_bytes))
        .collect()
}

/// The CMYK space of a made-up press, for checks and benchmarks that have no profile at hand. Its
/// colours may change between releases.
///
/// # Errors
/// None in practice.
pub fn press() -> Result<Space> {
    let (inwards, outwards) = (table(17, printed), table(33, separated));
    let mut header = [0; 128];
    header[8..24].copy_from_slice(b"\x02\x40\0\0prtrCMYKLab ");
    header[36..40].copy_from_slice(b"acsp");
    let [count, first, middle, lengths @ ..] =
        [2, 156, 156 + inwards.len(), inwards.len(), outwards.len()]
            .map(|v| (v as u32).to_be_bytes());
    let list = [count, *b"A2B0", first, lengths[0], *b"B2A0", middle, lengths[1]];
    Profile::from_bytes(&[&header, list.as_flattened(), &inwards, &outwards].concat())?.space()
}
