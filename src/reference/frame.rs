//! Reads and writes a frame's samples, one at a time.

use std::array::from_fn;

use super::{Color, threshold};
use crate::plan::Codes;
use crate::video::{Band, Chroma, Component, Raster, Siting, Storage};

/// The pixels or samples that count along one axis, each with its weight.
type Taps = [(usize, f64); 4];

/// One axis of a component, within the field of some pixel or sample.
struct Axis {
    /// That pixel's or sample's place in its field.
    index: isize,
    field: usize,
    fields: usize,
    /// Where the field's first sample lies among its pixels, if the axis is subsampled.
    siting: Option<f64>,
    chroma: Chroma,
}

impl Axis {
    fn new(frame: &Storage, component: Component, axis: usize, index: usize) -> Self {
        let in_frame = match frame.coding.siting {
            Siting::Left => [0.0, 0.5][axis],
            Siting::Center => 0.5,
            Siting::TopLeft => 0.0,
        };
        let fields = if axis == 1 { frame.fields() } else { 1 };
        let field = index % fields;
        // The bottom field's first sample is two rows further down, and its first pixel one.
        let siting = (in_frame + 2.0 * field as f64 - field as f64) / fields as f64;
        let siting = (component.subsampling[axis] == 2).then_some(siting);
        Self {
            index: (index / fields) as isize,
            field,
            fields,
            siting,
            chroma: frame.coding.chroma,
        }
    }

    /// Takes places in the field to those in a whole axis of `count`. The field's edges repeat.
    fn taps(&self, count: usize, taps: &[(isize, f64)]) -> Taps {
        let own = count.saturating_sub(self.field).div_ceil(self.fields);
        let place = |i: isize| match own {
            0 => 0,
            _ => i.clamp(0, own as isize - 1) as usize * self.fields + self.field,
        };
        from_fn(|i| taps.get(i).map_or((0, 0.0), |(at, weight)| (place(*at), *weight)))
    }

    fn reading(&self, samples: usize) -> Taps {
        match (self.siting, self.chroma) {
            (None, _) => self.taps(samples, &[(self.index, 1.0)]),
            (_, Chroma::Nearest) => self.taps(samples, &[(self.index / 2, 1.0)]),
            (Some(siting), Chroma::Linear) => {
                let position = (self.index as f64 - siting) / 2.0;
                let (low, part) = (position.floor() as isize, position - position.floor());
                self.taps(samples, &[(low, 1.0 - part), (low + 1, part)])
            }
        }
    }

    fn writing(&self, pixels: usize) -> Taps {
        let first = 2 * self.index;
        match (self.siting, self.chroma) {
            (None, _) => self.taps(pixels, &[(self.index, 1.0)]),
            (_, Chroma::Nearest) => self.taps(pixels, &[(first, 0.5), (first + 1, 0.5)]),
            // A triangle that reaches the samples on either side: [1 2 1] / 4 or [1 3 3 1] / 8.
            (Some(siting), Chroma::Linear) => {
                let tap = |i: isize| (first + i, (1.0 - (i as f64 - siting).abs() / 2.0) / 2.0);
                self.taps(pixels, &[-1, 0, 1, 2].map(tap))
            }
        }
    }
}

fn filtered(taps: [Taps; 2], value: impl Fn(usize, usize) -> f64) -> f64 {
    let along = |axis: usize| taps[axis].into_iter().filter(|(_, weight)| *weight > 0.0);
    along(1)
        .map(|(y, down)| along(0).map(|(x, across)| across * down * value(x, y)).sum::<f64>())
        .sum()
}

/// A pixel's Y, Cb and Cr.
pub(super) fn load(codes: &Codes, source: &Raster<&[u8]>, at: [usize; 2]) -> Color {
    let mut color = [0.0; 3];
    for &component in &codes.components {
        let Component { channel, plane, word, shift, bits, .. } = component;
        let samples = |axis: usize| source.size()[axis].div_ceil(component.subsampling[axis]);
        let taps = from_fn(|axis| {
            Axis::new(&codes.storage, component, axis, at[axis]).reading(samples(axis))
        });
        let code = filtered(taps, |x, y| {
            f64::from(read(&source.row(plane, y)[x * word..][..word]) >> shift & ((1 << bits) - 1))
        });
        color[channel] = (code - codes.offset[channel]) / codes.scale[channel];
    }
    color
}

/// Fills a band of a frame of `size`, given each pixel's codes before they are rounded.
pub(super) fn store(
    codes: &Codes,
    size: [usize; 2],
    origin: [usize; 2],
    mut band: Band,
    pixel: impl Fn(usize, usize) -> Color,
) {
    let (layout, rows) = (codes.storage.layout, band.region.rows());
    for (plane, [length, count]) in layout.plane_sizes(size[0], rows.len()).into_iter().enumerate()
    {
        for own in 0..count {
            let (row, y) = (band.row(plane, own), rows.start / layout.rows_sharing(plane) + own);
            row[..length].fill(0);
            for &component in codes.components.iter().filter(|it| it.plane == plane) {
                for (x, word) in row[..length].chunks_exact_mut(component.word).enumerate() {
                    let taps = from_fn(|axis| {
                        Axis::new(&codes.storage, component, axis, [x, y][axis]).writing(size[axis])
                    });
                    let Component { channel, subsampling, .. } = component;
                    let dither = threshold(codes, channel, origin, subsampling, [x, y]);
                    let code =
                        (filtered(taps, |x, y| pixel(x, y)[channel]) + dither).round() as u32;
                    let bits = read(word) | code.min((1 << component.bits) - 1) << component.shift;
                    word.copy_from_slice(&bits.to_le_bytes()[..component.word]);
                }
            }
        }
    }
}

fn read(word: &[u8]) -> u32 {
    word.iter().rev().fold(0, |bits, byte| bits << 8 | u32::from(*byte))
}
