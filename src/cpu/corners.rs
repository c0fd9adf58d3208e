//! Weighs the corners of each pixel's cell in a table.
//!
//! The corners are fetched as whole colours, which is quicker than gathering a channel at a time. Their
//! places are held within the table as vectors, since a test at each read costs a quarter of the speed.

#![expect(unsafe_code, reason = "the bounds are enforced for a whole block at once")]

use fearless_simd::prelude::*;

use super::shuffle::{pattern, transpose};
use super::tile::Row;
use super::wide::{Colors, Floats, Ints, LARGEST_BLOCK, PARTS, channels, parts};

/// Four corners for each pixel of a block. Each is `NODES` colours of four numbers, side by side.
#[repr(C, align(64))]
pub(super) struct Corners<'a, const NODES: usize> {
    /// Where each starts among the table's numbers. None is above `last`.
    places: [[u32; LARGEST_BLOCK]; 4],
    weights: [[f32; LARGEST_BLOCK]; 4],
    /// How far each pixel is from the first colour of a pair to the second.
    pub blends: [f32; LARGEST_BLOCK],
    table: &'a [f32],
    /// A whole corner lies within the table from here on.
    last: u32,
}

impl<'a, const NODES: usize> Corners<'a, NODES> {
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn new(table: &'a [f32]) -> Self {
        let last = table.len().checked_sub(4 * NODES).expect("a table has at least eight nodes");
        let last = last.try_into().unwrap_or(u32::MAX);
        Self { places: [[0; _]; 4], weights: [[0.0; _]; 4], blends: [0.0; _], table, last }
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn set<S: Simd>(&mut self, places: [Ints<S>; 4], weights: [Floats<S>; 4]) {
        let len = S::u32s::LEN;
        for corner in 0..4 {
            let row = &mut self.places[corner];
            parts!(|i| {
                let held = places[corner].0[i].bitcast::<S::u32s>().min(self.last);
                held.store_slice(&mut row[i * len..][..len]);
            });
            weights[corner].write(&mut self.weights[corner]);
        }
        // Or else the compiler takes the places out of their registers, which is slower than a load.
        std::hint::black_box(&mut self.places);
    }

    /// Writes the weighted sums to the first of their channels' rows, from pixel `at` on.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn write<S: Simd>(&self, simd: S, rows: &mut [&mut Row], at: usize) {
        let len = S::f32s::LEN;
        for first in (0..PARTS).map(|part| part * len) {
            for (row, values) in rows.iter_mut().zip(self.channels(simd, first)) {
                values.store_slice(&mut row.0[at + first..][..len]);
            }
        }
    }

    /// The first three channels of the weighted sums.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn colors<S: Simd>(&self, simd: S) -> Colors<S> {
        let sums = parts!(|i| self.channels(simd, i * S::f32s::LEN));
        channels!([0, 1, 2], |channel| Floats(parts!(|i| sums[i][channel])))
    }

    /// Each channel of the sums, for the register of pixels from `first` on.
    #[cfg_attr(optimised, inline(always))]
    fn channels<S: Simd>(&self, simd: S, first: usize) -> [S::f32s; 4] {
        transpose::<S>([
            self.sum::<S, 0>(simd, first),
            self.sum::<S, 1>(simd, first),
            self.sum::<S, 2>(simd, first),
            self.sum::<S, 3>(simd, first),
        ])
    }

    /// For the register of pixels from `first` on, the colour of pixel `K` of every four.
    #[cfg_attr(optimised, inline(always))]
    fn sum<S: Simd, const K: usize>(&self, simd: S, first: usize) -> S::f32s {
        let (len, spread) = (S::f32s::LEN, pattern!(simd, |i| 4 * K + i % 4));
        let mut sums = [S::f32s::splat(simd, 0.0); NODES];
        for corner in 0..4 {
            let weights = S::f32s::from_slice(simd, &self.weights[corner][first..][..len]);
            for (node, sum) in sums.iter_mut().enumerate() {
                let mut colors = [[0.0; 4]; LARGEST_BLOCK / PARTS / 4];
                for (four, color) in colors[..len / 4].iter_mut().enumerate() {
                    let place = self.places[corner][first + 4 * four + K] as usize + 4 * node;
                    // SAFETY: only `new` and `set` write a place, and neither writes one above `last`.
                    // So 4 · `NODES` numbers from it on lie within the table, and `node` is below `NODES`.
                    color.copy_from_slice(unsafe { self.table.get_unchecked(place..place + 4) });
                }
                let colors = S::f32s::from_slice(simd, &colors.as_flattened()[..len]);
                *sum = colors.mul_add(weights.swizzle_dyn_within_blocks(spread), *sum);
            }
        }
        if NODES == 1 {
            return sums[0];
        }
        let blends = S::f32s::from_slice(simd, &self.blends[first..][..len]);
        (sums[NODES - 1] - sums[0]).mul_add(blends.swizzle_dyn_within_blocks(spread), sums[0])
    }
}
