//! Look-up tables. Places and weights are worked out in vectors. Then each pixel's corners are
//! fetched as whole colours, which is quicker than gathering a channel at a time.

use fearless_simd::{f32x4, prelude::*};

use super::shuffle::{split_2, split_4};
use super::tile::{Row, Tile, sweep, vectorized};
use super::wide::{Floats, LARGEST_BLOCK, block, parts};
use crate::lut::Table;

/// The entry below each place among those up to `last`, and how far it is from there to the next.
#[cfg_attr(optimised, inline(always))]
pub(super) fn place<S: Simd>(along: Floats<S>, last: f32) -> [Floats<S>; 2] {
    let along = along.at_least_zero().min(last);
    let entry = along.to_int().to_float().min(last - 1.0);
    [entry, along - entry]
}

/// The value at each [`place`] in a table whose entries lie `stride` numbers apart.
#[cfg_attr(optimised, inline(always))]
pub(super) fn between<S: Simd>(
    table: &[f32],
    stride: usize,
    [entry, part]: [Floats<S>; 2],
) -> Floats<S> {
    let (mut entries, mut pairs) = ([0u32; LARGEST_BLOCK], [[0.0f32; 2]; LARGEST_BLOCK]);
    (entry * stride as f32).to_int().as_floats().write(bytemuck::cast_slice_mut(&mut entries));
    for (pair, entry) in pairs[..block::<S>()].iter_mut().zip(entries) {
        let both = &table[entry as usize..entry as usize + stride + 1];
        *pair = [both[0], both[stride]];
    }
    let bytes: &[u8] = bytemuck::cast_slice(&pairs);
    let words = parts!(|i| split_2::<S, 8>(part.simd(), &bytes[8 * i * S::f32s::LEN..]));
    let low = Floats::<S>(parts!(|i| words[i][0].bitcast()));
    part.mul_add(Floats::<S>(parts!(|i| words[i][1].bitcast())) - low, low)
}

pub(super) fn lut_1d<S: Simd>(simd: S, tile: &mut Tile, table: &Table) {
    let ([start, scale], last) = (table.placing(), (table.size - 1) as f32);
    for i in 0..3 {
        let values = &table.padded()[i..];
        sweep!(simd, tile, i, |v| between(values, 3, place((v - start[i]) * scale[i], last)));
    }
}

/// The corners of the tetrahedron around each colour, in a cell that starts at `first`, and their weights.
#[cfg_attr(optimised, inline(always))]
pub(super) fn tetrahedron<S: Simd>(
    first: Floats<S>,
    [r, g, b]: [Floats<S>; 3],
    [red, green, blue]: [f32; 3],
) -> ([Floats<S>; 4], [Floats<S>; 4]) {
    let (most, least) = (r.max(g).max(b), r.min(g).min(b));
    let middle = r.min(g).max(r.max(g).min(b));
    // Of equal parts either will do, since the corner between them has no weight.
    let second = first + r.eq(most).select(red, g.eq(most).select(green, blue));
    let skipped = b.eq(least).select(blue, g.eq(least).select(green, red));
    let last = first + (red + green + blue);
    ([first, second, last - skipped, last], [1.0 - most, most - middle, middle - least, least])
}

/// Takes a block of whole colours apart, into the first of their channels' rows.
#[cfg_attr(optimised, inline(always))]
pub(super) fn write_colors<S: Simd>(
    simd: S,
    colors: &[[f32; 4]],
    rows: &mut [&mut Row],
    at: usize,
) {
    let bytes: &[u8] = bytemuck::cast_slice(colors);
    let words = parts!(|i| split_4(simd, &bytes[16 * i * S::f32s::LEN..]));
    for (channel, row) in rows.iter_mut().enumerate() {
        Floats::<S>(parts!(|i| words[i][channel].bitcast())).write(&mut row.0[at..]);
    }
}

pub(super) fn lut_3d<S: Simd>(simd: S, tile: &mut Tile, table: &Table) {
    let ([start, scale], last) = (table.placing(), (table.size - 1) as f32);
    let strides = [0, 1, 2].map(|axis| table.size.pow(axis) as f32);
    let (values, Tile { count, color, ahead, .. }) = (table.padded(), tile);
    let mut rows = color.each_mut();
    vectorized!(simd, {
        let (mut corners, mut weights) = ([[0.0; LARGEST_BLOCK]; 4], [[0.0; LARGEST_BLOCK]; 4]);
        let mut colors = [[0.0f32; 4]; LARGEST_BLOCK];
        for at in Row::blocks::<S>(0, *count) {
            ahead.iter_mut().for_each(|ahead| ahead.fetch(simd));
            let [r0, r] = place((Floats::read(simd, &rows[0].0[at..]) - start[0]) * scale[0], last);
            let [g0, g] = place((Floats::read(simd, &rows[1].0[at..]) - start[1]) * scale[1], last);
            let [b0, b] = place((Floats::read(simd, &rows[2].0[at..]) - start[2]) * scale[2], last);
            let (entries, parts) =
                tetrahedron(b0.mul_add(strides[2], g0.mul_add(strides[1], r0)), [r, g, b], strides);
            for i in 0..4 {
                let entries = entries[i].to_int();
                (entries + (entries << 1)).as_floats().write(&mut corners[i]);
                parts[i].write(&mut weights[i]);
            }
            for (i, color) in colors[..block::<S>()].iter_mut().enumerate() {
                let mut sum = f32x4::splat(simd, 0.0);
                for corner in 0..4 {
                    let offset = corners[corner][i].to_bits() as usize;
                    sum = f32x4::from_slice(simd, &values[offset..offset + 4])
                        .mul_add(weights[corner][i], sum);
                }
                sum.store_slice(color);
            }
            write_colors(simd, &colors, &mut rows, at);
        }
    });
}
