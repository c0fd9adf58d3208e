//! Gain maps. A tile's samples of the map are interpolated down, and then across.

use fearless_simd::Simd;

use super::math::{exp2, positive_power};
use super::tile::{Row, Tile, vectorized};
use super::wide::Floats;
use crate::pixel::Depth;
use crate::plan::{Gains, Stretch, single};
use crate::video::Raster;

/// A map over a picture.
pub(super) struct Stretched<'a> {
    map: Raster<&'a [u8]>,
    stretch: Stretch,
    /// For each column of pixels, the map's column before it, and how far it is from there to the next.
    columns: Vec<(usize, f32)>,
}

impl<'a> Stretched<'a> {
    pub(super) fn new(map: Raster<&'a [u8]>, stretch: Stretch, width: usize) -> Self {
        let places = (0..width).map(|x| stretch.place(0, x, map.width));
        Self { map, stretch, columns: places.map(|x| (x as usize, x.fract() as f32)).collect() }
    }

    /// Gives a tile the samples of its pixels, which lie in one row.
    pub(super) fn load<S: Simd>(&self, simd: S, [x, y]: [usize; 2], tile: &mut Tile) {
        let (Self { map, .. }, Tile { count, map_samples, map_line: line, .. }) = (self, tile);
        let (columns, format) = (&self.columns[x..][..*count], map.storage.layout.format());
        let (first, last) = (columns[0].0, (columns[*count - 1].0 + 1).min(map.width - 1));
        let (y, step) = (self.stretch.place(1, y, map.height), format.channels.count());
        let [above, below] = [y.floor(), y.ceil()]
            .map(|y| &map.row(0, y as usize)[first * format.bytes()..(last + 1) * format.bytes()]);
        let (part, unit) =
            (y.fract() as f32, format.depth.max_code().map_or(1.0, |max| (max as f32).recip()));
        vectorized!(simd, {
            let between = |a: f32, b: f32| (a + part * (b - a)) * unit;
            line.clear();
            if format.depth == Depth::U8 {
                line.extend(
                    above.iter().zip(below).map(|(a, b)| between((*a).into(), (*b).into())),
                );
            } else {
                let (pairs, code) =
                    (above.as_chunks().0.iter().zip(below.as_chunks().0), u16::from_ne_bytes);
                line.extend(pairs.map(|(a, b)| between(code(*a).into(), code(*b).into())));
            }
            line.extend_from_within(line.len() - step..);
            let [a, b, c] = map_samples;
            let (channels, rows) = (if format.channels.is_gray() { 1 } else { 3 }, [a, b, c]);
            for i in 0..channels {
                let line = &line[if format.channels.is_reversed() { 2 - i } else { i }..];
                for (value, (column, part)) in rows[i].0.iter_mut().zip(columns) {
                    let at = (column - first) * step;
                    *value = line[at] + part * (line[at + step] - line[at]);
                }
            }
            (channels..3).for_each(|i| *rows[i] = *rows[0]);
        });
    }
}

pub(super) fn gain_map<S: Simd>(simd: S, tile: &mut Tile, gains: &Gains) {
    let Tile { count, color, map_samples, .. } = tile;
    for (i, (row, samples)) in color.iter_mut().zip(&*map_samples).enumerate() {
        let numbers = [gains.least, gains.span, gains.root, gains.offsets[0], gains.offsets[1]];
        let ([least, span, root, before, after], count) =
            (single(numbers.map(|three| three[i])), *count);
        vectorized!(simd, {
            for at in Row::blocks::<S>(0, count) {
                let g = Floats::read(simd, &samples.0[at..]);
                let g = if root == 1.0 { g } else { positive_power(g, root) };
                (Floats::read(simd, &row.0[at..]) + before)
                    .mul_sub(exp2(g.mul_add(span, least)), after)
                    .write(&mut row.0[at..]);
            }
        });
    }
}
