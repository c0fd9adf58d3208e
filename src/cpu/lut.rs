//! Look-up tables. Places and weights are worked out in vectors. Then each pixel's corners are
//! fetched as whole colours, which is quicker than gathering a channel at a time.

use fearless_simd::{f32x4, prelude::*};

use super::curve::table_entry;
use super::shuffle::split_4;
use super::tile::{Row, Tile, sweep, vectorized};
use super::wide::{Floats, LARGEST_BLOCK, block, parts};
use crate::lut::Table;

/// The entry below each value, and how far it is from there to the next.
#[cfg_attr(optimised, inline(always))]
fn place<S: Simd>(v: Floats<S>, start: f32, scale: f32, last: f32) -> [Floats<S>; 2] {
    let along = ((v - start) * scale).at_least_zero().min(last);
    let entry = along.to_int().to_float().min(last - 1.0);
    [entry, along - entry]
}

pub(super) fn lut_1d<S: Simd>(simd: S, tile: &mut Tile, table: &Table) {
    let ([start, scale], last) = (table.placing(), (table.size - 1) as f32);
    for i in 0..3 {
        let values = &table.padded()[i..];
        sweep!(simd, tile, i, |v| {
            let [entry, part] = place(v, start[i], scale[i], last);
            let low = table_entry(values, entry * 3.0);
            part.mul_add(table_entry(values, entry.mul_add(3.0, 3.0)) - low, low)
        });
    }
}

pub(super) fn lut_3d<S: Simd>(simd: S, tile: &mut Tile, table: &Table) {
    let ([start, scale], last) = (table.placing(), (table.size - 1) as f32);
    // The entries from one corner to the next along green and along blue, and across the cell.
    let (green, blue) = (table.size as f32, table.size.pow(2) as f32);
    let (across, values) = (1 + table.size + table.size.pow(2), table.padded());
    let Tile { count, color: [reds, greens, blues], ahead, .. } = tile;
    vectorized!(simd, {
        let mut corners = [[0.0; LARGEST_BLOCK]; 3];
        let mut weights = [[0.0; LARGEST_BLOCK]; 4];
        let mut colors = [[0.0f32; 4]; LARGEST_BLOCK];
        for at in Row::blocks::<S>(0, *count) {
            ahead.iter_mut().for_each(|ahead| ahead.fetch(simd));
            let [r0, r] = place(Floats::read(simd, &reds.0[at..]), start[0], scale[0], last);
            let [g0, g] = place(Floats::read(simd, &greens.0[at..]), start[1], scale[1], last);
            let [b0, b] = place(Floats::read(simd, &blues.0[at..]), start[2], scale[2], last);
            let (most, least) = (r.max(g).max(b), r.min(g).min(b));
            let middle = r.min(g).max(r.max(g).min(b));
            (1.0 - most).write(&mut weights[0]);
            (most - middle).write(&mut weights[1]);
            (middle - least).write(&mut weights[2]);
            least.write(&mut weights[3]);
            // Of equal parts either will do, since the corner between them has no weight.
            let first = b0.mul_add(blue, g0.mul_add(green, r0));
            let second = first + r.eq(most).select(1.0, g.eq(most).select(green, blue));
            let skipped = b.eq(least).select(blue, g.eq(least).select(green, 1.0));
            offsets(first).write(&mut corners[0]);
            offsets(second).write(&mut corners[1]);
            offsets(first + across as f32 - skipped).write(&mut corners[2]);

            for (i, color) in colors[..block::<S>()].iter_mut().enumerate() {
                let [first, second, third] = [corners[0][i], corners[1][i], corners[2][i]];
                let first = first.to_bits() as usize;
                let sum = corner(simd, values, first) * weights[0][i];
                let sum =
                    corner(simd, values, second.to_bits() as usize).mul_add(weights[1][i], sum);
                let sum =
                    corner(simd, values, third.to_bits() as usize).mul_add(weights[2][i], sum);
                corner(simd, values, first + 3 * across)
                    .mul_add(weights[3][i], sum)
                    .store_slice(color);
            }

            let bytes: &[u8] = bytemuck::cast_slice(&colors);
            let words = parts!(|i| split_4(simd, &bytes[16 * i * S::f32s::LEN..]));
            Floats::<S>(parts!(|i| words[i][0].bitcast())).write(&mut reds.0[at..]);
            Floats::<S>(parts!(|i| words[i][1].bitcast())).write(&mut greens.0[at..]);
            Floats::<S>(parts!(|i| words[i][2].bitcast())).write(&mut blues.0[at..]);
        }
    });
}

/// Where entries start among the table's numbers, as the bits of floats.
#[cfg_attr(optimised, inline(always))]
fn offsets<S: Simd>(entries: Floats<S>) -> Floats<S> {
    let entries = entries.to_int();
    (entries + (entries << 1)).as_floats()
}

#[cfg_attr(optimised, inline(always))]
fn corner<S: Simd>(simd: S, values: &[f32], offset: usize) -> f32x4<S> {
    f32x4::from_slice(simd, &values[offset..offset + 4])
}
