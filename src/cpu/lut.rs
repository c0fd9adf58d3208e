//! Look-up tables. Places and weights are worked out in vectors, and then the entries are fetched.

use fearless_simd::prelude::*;

use super::corners::Corners;
use super::shuffle::split_2;
use super::tile::{Row, Tile, vectorized};
use super::wide::{Colors, Floats, Ints, block, channels, parts};
use crate::lut::Table;

/// The entry below each place among those up to `last`, and how far it is from there to the next.
#[cfg_attr(optimised, inline(always))]
pub(super) fn place<S: Simd>(along: Floats<S>, last: f32) -> [Floats<S>; 2] {
    let along = along.at_least_zero().min(last);
    let entry = along.to_int().to_float().min(last - 1.0);
    [entry, along - entry]
}

/// Replaces a channel by its values in a table whose entries lie `N` − 1 numbers apart. An input less
/// `start`, times `scale`, counts the entries, of which `last` is the last.
pub(super) fn curve<S: Simd, const N: usize>(
    simd: S,
    tile: &mut Tile,
    channel: usize,
    table: &[f32],
    [start, scale, last]: [f32; 3],
) {
    let Tile { count, color, black, spare: [entries, _], pairs, ahead, .. } = tile;
    let (count, row) = (*count, color.get_mut(channel).unwrap_or(black));
    // Each loop covers the whole tile, since a load waits for what was just stored in another width.
    vectorized!(simd, {
        for at in Row::blocks::<S>(0, count) {
            ahead.iter_mut().for_each(|ahead| ahead.fetch(simd));
            let [entry, part] = place((Floats::read(simd, &row.0[at..]) - start) * scale, last);
            (entry * (N - 1) as f32).to_int().as_floats().write(&mut entries.0[at..]);
            part.write(&mut row.0[at..]);
        }
        for at in Row::blocks::<S>(0, count) {
            for (pair, entry) in pairs.0[at..][..block::<S>()].iter_mut().zip(&entries.0[at..]) {
                let entry = entry.to_bits() as usize;
                let both = &table[entry..entry + N];
                *pair = u64::from(both[0].to_bits()) | u64::from(both[N - 1].to_bits()) << 32;
            }
        }
        for at in Row::blocks::<S>(0, count) {
            let bytes: &[u8] = bytemuck::cast_slice(&pairs.0[at..][..block::<S>()]);
            let words = parts!(|i| split_2::<S, 8>(simd, &bytes[8 * i * S::f32s::LEN..]));
            let [low, high] = parts!(|k| Floats::<S>(parts!(|i| words[i][k].bitcast())), 0 1);
            Floats::read(simd, &row.0[at..]).mul_add(high - low, low).write(&mut row.0[at..]);
        }
    });
}

pub(super) fn lut_1d<S: Simd>(simd: S, tile: &mut Tile, table: &Table) {
    let ([start, scale], last) = (table.placing(), (table.size - 1) as f32);
    for i in 0..3 {
        curve::<S, 4>(simd, tile, i, &table.padded()[i..], [start[i], scale[i], last]);
    }
}

/// The corners of the tetrahedron around each colour, in a cell that starts at `first`, and their weights.
#[cfg_attr(optimised, inline(always))]
pub(super) fn tetrahedron<S: Simd>(
    first: Ints<S>,
    [r, g, b]: [Floats<S>; 3],
    strides: [i32; 3],
) -> ([Ints<S>; 4], [Floats<S>; 4]) {
    let (most, least) = (r.max(g).max(b), r.min(g).min(b));
    let middle = r.min(g).max(r.max(g).min(b));
    let [red, green, blue] = channels!(strides, |stride| f32::from_bits(stride as u32));
    // Of equal parts either will do, since the corner between them has no weight.
    let second = first + r.eq(most).select(red, g.eq(most).select(green, blue)).to_bits();
    let skipped = b.eq(least).select(blue, g.eq(least).select(green, red)).to_bits();
    let last = first + (strides[0] + strides[1] + strides[2]);
    ([first, second, last - skipped, last], [1.0 - most, most - middle, middle - least, least])
}

/// The numbers that place a colour in a 3D table.
#[derive(Clone, Copy)]
pub(super) struct Cube {
    start: [f32; 3],
    scale: [f32; 3],
    size: f32,
    strides: [i32; 3],
}

impl Cube {
    pub(super) fn new(table: &Table) -> Self {
        let [start, scale] = table.placing();
        let strides = [0, 1, 2].map(|axis| 3 * table.size.pow(axis) as i32);
        Self { start, scale, size: table.size as f32, strides }
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn find<S: Simd>(self, c: Colors<S>, corners: &mut Corners<1>) {
        let Self { start, scale, size, strides } = self;
        let [[r0, r], [g0, g], [b0, b]] =
            channels!([0, 1, 2], |i| place((c[i] - start[i]) * scale[i], size - 1.0));
        let entry = b0.mul_add(size, g0).mul_add(size, r0).to_int();
        let (places, weights) = tetrahedron(entry + (entry << 1), [r, g, b], strides);
        corners.set(places, weights);
    }
}

pub(super) fn lut_3d<S: Simd>(simd: S, tile: &mut Tile, table: &Table) {
    let (cube, values, Tile { count, color, ahead, .. }) = (Cube::new(table), table.padded(), tile);
    vectorized!(simd, {
        let mut corners = Corners::new(values);
        for at in Row::blocks::<S>(0, *count) {
            ahead.iter_mut().for_each(|ahead| ahead.fetch(simd));
            cube.find(Row::colors(simd, color, at), &mut corners);
            corners.write(simd, &mut color.each_mut(), at);
        }
    });
}
