//! The curves and grids of a profile of tables. Places and weights are worked out in vectors, and
//! then each pixel's nodes are fetched whole.

use fearless_simd::{f32x4, f32x8, prelude::*};

use super::lut::{between, place, tetrahedron, write_colors};
use super::math::positive_power;
use super::tile::{Row, Tile, sweep, vectorized};
use super::wide::{Floats, LARGEST_BLOCK, block};
use crate::plan::single;
use crate::space::{Grid, Shaper};
use crate::video::BLACK;

/// A tile's rows of C, M, Y and K, or of any space's three channels.
const CHANNELS: [usize; 4] = [0, 1, 2, BLACK];

pub(super) fn shape<S: Simd>(simd: S, tile: &mut Tile, shapers: &[Shaper]) {
    for (shaper, i) in shapers.iter().zip(CHANNELS) {
        match *shaper {
            Shaper::Table(ref table) => {
                let last = (table.len() - 1) as f32;
                sweep!(simd, tile, i, |v| between(table, 1, place(v * last, last)));
            }
            Shaper::Power(numbers) => {
                let [g, a, b, c, d, e, f] = single(numbers);
                sweep!(simd, tile, i, |v| v
                    .lt(d)
                    .select(v.mul_add(c, f), positive_power(v.mul_add(a, b), g) + e));
            }
        }
    }
}

/// Four corners of a cell for each pixel of a block: their nodes, and their weights.
struct Corners {
    nodes: [[u32; LARGEST_BLOCK]; 4],
    weights: [[f32; LARGEST_BLOCK]; 4],
}

/// Each corner is a pair of nodes, which lie side by side along the first input. So one sum of
/// four corners serves both, and the two are blended last. A tetrahedron of three inputs has no pairs.
pub(super) fn grid<S: Simd>(simd: S, tile: &mut Tile, grid: &Grid) {
    let (strides, inputs) = (grid.strides().map(|stride| stride as f32), grid.sizes.len());
    let lasts: [f32; 4] =
        std::array::from_fn(|i| grid.sizes.get(i).map_or(1, |size| size - 1) as f32);
    let Tile { count, color: [first, second, third], black, ahead, .. } = tile;
    let (nodes, is_trilinear, mut rows) =
        (&grid.nodes[..], grid.is_trilinear, [first, second, third, black]);
    vectorized!(simd, {
        let mut corners = Corners { nodes: [[0; _]; 4], weights: [[0.0; _]; 4] };
        let (mut blends, mut colors) = ([0.0; LARGEST_BLOCK], [[0.0f32; 4]; LARGEST_BLOCK]);
        for at in Row::blocks::<S>(0, *count) {
            ahead.iter_mut().for_each(|ahead| ahead.fetch(simd));
            let [a0, a] = place(Floats::read(simd, &rows[0].0[at..]) * lasts[0], lasts[0]);
            let [b0, b] = place(Floats::read(simd, &rows[1].0[at..]) * lasts[1], lasts[1]);
            let [c0, c] = place(Floats::read(simd, &rows[2].0[at..]) * lasts[2], lasts[2]);
            let start = c0.mul_add(strides[2], b0.mul_add(strides[1], a0));
            let (places, weights) = if is_trilinear {
                let (above, both) = (start + strides[2], b * c);
                (
                    [start, start + strides[1], above, above + strides[1]],
                    [(1.0 - b) - (c - both), b - both, c - both, both],
                )
            } else if inputs == 4 {
                let [d0, d] = place(Floats::read(simd, &rows[3].0[at..]) * lasts[3], lasts[3]);
                tetrahedron(
                    d0.mul_add(strides[3], start),
                    [b, c, d],
                    [strides[1], strides[2], strides[3]],
                )
            } else {
                tetrahedron(start, [a, b, c], [strides[0], strides[1], strides[2]])
            };
            for i in 0..4 {
                places[i]
                    .to_int()
                    .as_floats()
                    .write(bytemuck::cast_slice_mut(&mut corners.nodes[i]));
                weights[i].write(&mut corners.weights[i]);
            }
            a.write(&mut blends);
            let colors = &mut colors[..block::<S>()];
            if is_trilinear || inputs == 4 {
                for (i, color) in colors.iter_mut().enumerate() {
                    let (low, high) = corners.sum::<S, f32x8<S>>(simd, nodes, i).split();
                    (high - low).mul_add(blends[i], low).store_slice(color);
                }
            } else {
                for (i, color) in colors.iter_mut().enumerate() {
                    corners.sum::<S, f32x4<S>>(simd, nodes, i).store_slice(color);
                }
            }
            write_colors(simd, colors, &mut rows, at);
        }
    });
}

impl Corners {
    /// The weighted sum for pixel `i`, of as many nodes at each corner as `V` holds.
    #[cfg_attr(optimised, inline(always))]
    fn sum<S: Simd, V: SimdFloat<S, Element = f32>>(
        &self,
        simd: S,
        nodes: &[[f32; 4]],
        i: usize,
    ) -> V {
        let mut sum = V::splat(simd, 0.0);
        for corner in 0..4 {
            let node = self.nodes[corner][i] as usize;
            let values = V::from_slice(simd, nodes[node..node + V::LEN / 4].as_flattened());
            sum = values.mul_add(self.weights[corner][i], sum);
        }
        sum
    }
}

pub(super) fn overprint(tile: &mut Tile) {
    for row in &mut tile.color {
        let inks = row.0[..tile.count].iter_mut().zip(&tile.black.0);
        inks.for_each(|(ink, black)| *ink = (1.0 - *ink) * (1.0 - black));
    }
}
