//! Reads and writes a frame's samples, one at a time.

use std::array::from_fn;

use rayon::prelude::*;

use super::Color;
use crate::plan::{Codes, Sampling};
use crate::video::{Chroma, Component, Siting, Source, Target};

/// The pixels or samples that count along one axis, each with its weight.
type Taps = [(isize, f64); 4];

const NONE: (isize, f64) = (0, 0.0);

/// Where the first chroma sample lies along an axis, in pixels.
fn siting(sampling: &Sampling, axis: usize) -> f64 {
    match sampling.coding.siting {
        Siting::Left => [0.0, 0.5][axis],
        Siting::Center => 0.5,
        Siting::TopLeft => 0.0,
    }
}

fn reading(sampling: &Sampling, component: Component, axis: usize, pixel: isize) -> Taps {
    let position = (pixel as f64 - siting(sampling, axis)) / 2.0;
    let (low, part) = (position.floor() as isize, position - position.floor());
    match (component.subsampling[axis], sampling.coding.chroma) {
        (1, _) => [(pixel, 1.0), NONE, NONE, NONE],
        (_, Chroma::Nearest) => [(pixel / 2, 1.0), NONE, NONE, NONE],
        (_, Chroma::Linear) => [(low, 1.0 - part), (low + 1, part), NONE, NONE],
    }
}

fn writing(sampling: &Sampling, component: Component, axis: usize, sample: isize) -> Taps {
    let weights = match (component.subsampling[axis], sampling.coding.chroma) {
        (1, _) => return [(sample, 1.0), NONE, NONE, NONE],
        (_, Chroma::Nearest) => [0.0, 1.0, 1.0, 0.0].map(|v| v / 2.0),
        _ if siting(sampling, axis) == 0.0 => [1.0, 2.0, 1.0, 0.0].map(|v| v / 4.0),
        _ => [1.0, 3.0, 3.0, 1.0].map(|v| v / 8.0),
    };
    from_fn(|i| (2 * sample - 1 + i as isize, weights[i]))
}

/// The weighted sum of a grid of `size`, whose edges repeat.
fn filtered(taps: [Taps; 2], size: [usize; 2], value: impl Fn(usize, usize) -> f64) -> f64 {
    let along = |axis: usize| {
        let taps = taps[axis].into_iter().filter(|(_, weight)| *weight > 0.0);
        taps.map(move |(i, weight)| (i.clamp(0, size[axis] as isize - 1) as usize, weight))
    };
    along(1)
        .map(|(y, down)| along(0).map(|(x, across)| across * down * value(x, y)).sum::<f64>())
        .sum()
}

/// A pixel's Y, Cb and Cr.
pub(super) fn load(codes: &Codes, sampling: &Sampling, source: &Source, at: [usize; 2]) -> Color {
    let (shape, mut color) = (source.shape(), [0.0; 3]);
    for (i, component) in sampling.layout.components().enumerate() {
        let Component { plane, word, shift, bits, subsampling: [across, down] } = component;
        let taps = from_fn(|axis| reading(sampling, component, axis, at[axis] as isize));
        let code =
            filtered(taps, [shape.width.div_ceil(across), shape.height.div_ceil(down)], |x, y| {
                f64::from(
                    read(&source.row(plane, y)[x * word..][..word]) >> shift & ((1 << bits) - 1),
                )
            });
        color[i] = (code - codes.offset[i]) / codes.scale[i];
    }
    color
}

/// Fills a frame, given each pixel's codes before they are rounded.
pub(super) fn store(
    sampling: &Sampling,
    target: &mut Target,
    codes: impl Fn(usize, usize) -> Color + Sync,
) {
    let size = [target.shape().width, target.shape().height];
    let sizes = sampling.layout.plane_sizes(size[0], size[1]);
    for (plane, ((bytes, stride), [length, rows])) in
        target.planes().into_iter().zip(sizes).enumerate()
    {
        bytes.par_chunks_mut(stride).take(rows).enumerate().for_each(|(y, row)| {
            row[..length].fill(0);
            for (i, component) in
                sampling.layout.components().enumerate().filter(|(_, c)| c.plane == plane)
            {
                for (x, word) in row[..length].chunks_exact_mut(component.word).enumerate() {
                    let taps =
                        from_fn(|axis| writing(sampling, component, axis, [x, y][axis] as isize));
                    let code = filtered(taps, size, |x, y| codes(x, y)[i]).round() as u32;
                    let bits = read(word) | code.min((1 << component.bits) - 1) << component.shift;
                    word.copy_from_slice(&bits.to_le_bytes()[..component.word]);
                }
            }
        });
    }
}

fn read(word: &[u8]) -> u32 {
    word.iter().rev().fold(0, |bits, byte| bits << 8 | u32::from(*byte))
}
