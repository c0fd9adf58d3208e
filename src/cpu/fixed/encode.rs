//! From packed pixels to a frame. The matrix is linear, so pixels are filtered before it, and it
//! runs once for each sample of chroma.

use fearless_simd::prelude::*;

use super::{STEP, Stage, Weights, Words, fixed, pair, pairs, read, times, unstaged};
use crate::cpu::prefetch::{Ahead, LINE};
use crate::cpu::shuffle::narrow;
use crate::cpu::tile::vectorized;
use crate::pixel::Format;
use crate::video::{Band, Filter, Raster, Storage};

/// The bits after the point in a factor.
const POINT: u32 = 15;

#[derive(Clone, Copy, Debug)]
pub(in crate::cpu) struct Encoder {
    frame: Storage,
    size: usize,
    luma: Weights,
    /// In their stored order.
    chroma: [Weights; 2],
}

/// A filter's taps as the least whole numbers, and the bits that their sum adds.
fn whole(filter: Filter) -> ([i16; 4], u32) {
    let least = filter.writing().into_iter().filter(|weight| *weight > 0.0).fold(1.0, f32::min);
    (filter.writing().map(|weight| (weight / least) as i16), (least.recip() as u32).ilog2())
}

impl Encoder {
    pub(super) fn new(format: Format, frame: Storage, rows: [[f64; 4]; 3]) -> Option<Self> {
        let weights = |[r, g, b, term]: [f64; 4], bits| {
            let outer = if format.channels.is_reversed() { [b, r] } else { [r, b] };
            let factors = [pair(outer, POINT)?, pair([g, 0.0], POINT)?];
            Some(Weights { factors, term: fixed(term + 0.5, POINT + bits) })
        };
        let bits = frame.filters(0).map(|filter| whole(filter).1).iter().sum();
        let mut chroma = [weights(rows[1], bits)?, weights(rows[2], bits)?];
        if frame.layout.components().nth(1)?.shift > 0 {
            chroma.reverse();
        }
        // Luma is not saturated, so no colour may take it out of range.
        let [r, g, b, black] = rows[0];
        let is_held = rows[0].iter().all(|v| *v >= 0.0) && 255.0 * (r + g + b) + black < 255.4;
        let encoder = Self { frame, size: format.bytes(), luma: weights(rows[0], 0)?, chroma };
        (is_held && frame.layout.subsampling() == [2, 2]).then_some(encoder)
    }

    pub(in crate::cpu) fn run<S: Simd>(self, simd: S, source: &Raster<&[u8]>, mut band: Band) {
        let (width, last) = (source.width, source.height - 1);
        let ([above, upper, lower, below], _) = whole(self.frame.filters(0)[1]);
        // The pairs of a row of pixels, filtered down, after a copy of the first and before more.
        let mut room = [(); 2].map(|()| vec![0; LINE + STEP + width + 2 * STEP]);
        let mut sums = room.each_mut().map(|row| {
            let start = row.as_ptr().align_offset(LINE).min(LINE);
            &mut row[start..]
        });
        let mut spare = [(); 2].map(|()| vec![0; width + STEP]);
        let top = band.region.rows().start;
        for y in band.region.rows().step_by(2) {
            let (row, rows) =
                (y - top, |rows: [usize; 2]| rows.map(|y| source.row(0, y.min(last))));
            let (bytes, stride) = &mut band.planes[0];
            let (first, rest) = bytes[row * *stride..].split_at_mut(width);
            let second = if y < last { &mut rest[*stride - width..] } else { &mut spare[0] };
            self.add::<S, true>(
                simd,
                width,
                rows([y, y + 1]),
                [upper, lower],
                [first, second],
                &mut sums,
            );
            if above > 0 {
                let [first, second] = &mut spare;
                let outer = rows([y.saturating_sub(1), y + 2]);
                self.add::<S, false>(
                    simd,
                    width,
                    outer,
                    [above, below],
                    [first, second],
                    &mut sums,
                );
            }
            for sums in &mut sums {
                let (first, last) = (sums[STEP], sums[STEP + width - 1]);
                sums[STEP - 1] = first;
                sums[STEP + width..][..2].fill(last);
            }
            let (count, [cb, cr]) = (width.div_ceil(2), &mut spare);
            if self.frame.layout.planes() == 2 {
                self.chroma::<S, true>(simd, count, &sums, [cb, cr]);
                band.row(1, row / 2)[..2 * count].copy_from_slice(&cb[..2 * count]);
            } else {
                self.chroma::<S, false>(simd, count, &sums, [cb, cr]);
                band.row(1, row / 2)[..count].copy_from_slice(&cb[..count]);
                band.row(2, row / 2)[..count].copy_from_slice(&cr[..count]);
            }
        }
    }

    /// Adds two weighted rows to the sums. Those of the block itself start the sums, and get luma.
    fn add<S: Simd, const IS_OWN: bool>(
        self,
        simd: S,
        width: usize,
        rows: [&[u8]; 2],
        weights: [i16; 2],
        [first, second]: [&mut [u8]; 2],
        [outer, middle]: &mut [&mut [i32]; 2],
    ) {
        let (direct, size) = (unstaged(width, self.size), self.size);
        let mut add = |start: usize, count, rows: [&[u8]; 2], lumas: [&mut [u8]; 2]| {
            let sums = [&mut outer[STEP + start..], &mut middle[STEP + start..]];
            match size {
                3 => self.add_as::<S, 3, IS_OWN>(simd, count, rows, weights, lumas, sums),
                _ => self.add_as::<S, 4, IS_OWN>(simd, count, rows, weights, lumas, sums),
            }
        };
        add(0, direct, rows, [first, second]);
        let (rest, mut before, mut after): (_, [Stage; 2], _) =
            (width - direct, [[0; _]; 2], [[0; 2 * STEP]; 2]);
        for (stage, row) in before.iter_mut().zip(rows) {
            stage[..rest * size].copy_from_slice(&row[direct * size..width * size]);
        }
        add(
            direct,
            rest.next_multiple_of(STEP),
            [&before[0], &before[1]],
            after.each_mut().map(|it| &mut it[..]),
        );
        first[direct..width].copy_from_slice(&after[0][..rest]);
        second[direct..width].copy_from_slice(&after[1][..rest]);
    }

    /// `count` is whole steps.
    fn add_as<S: Simd, const SIZE: usize, const IS_OWN: bool>(
        self,
        simd: S,
        count: usize,
        [upper, lower]: [&[u8]; 2],
        [a, b]: [i16; 2],
        [first, second]: [&mut [u8]; 2],
        [outer, middle]: [&mut [i32]; 2],
    ) {
        vectorized!(simd, {
            let len = Words::<S>::LEN;
            // The next two rows, if there are no gaps.
            let mut ahead = [upper, lower].map(|row| Ahead::new(row, 2 * count * SIZE, len * SIZE));
            let sums = outer[..count].chunks_exact_mut(len).zip(middle.chunks_exact_mut(len));
            let lumas = first.chunks_exact_mut(len).zip(second.chunks_exact_mut(len));
            for (i, ((outer, middle), (first, second))) in sums.zip(lumas).enumerate() {
                ahead.iter_mut().filter(|_| IS_OWN).for_each(|ahead| ahead.fetch(simd));
                let upper = pairs::<S, SIZE>(simd, &upper[i * len * SIZE..]);
                let lower = pairs::<S, SIZE>(simd, &lower[i * len * SIZE..]);
                let mut sums = match [a, b] {
                    [1, 1] => [upper[0] + lower[0], upper[1] + lower[1]],
                    _ => [
                        times::<S>(upper[0], a) + times::<S>(lower[0], b),
                        times::<S>(upper[1], a) + times::<S>(lower[1], b),
                    ],
                };
                if IS_OWN {
                    narrow::<S, 1>(self.luma.of::<S>(upper) >> POINT, first);
                    narrow::<S, 1>(self.luma.of::<S>(lower) >> POINT, second);
                } else {
                    sums = [sums[0] + read(simd, outer), sums[1] + read(simd, middle)];
                }
                sums[0].store_slice(outer);
                sums[1].store_slice(middle);
            }
        });
    }

    /// Filters the sums across, and writes `count` samples of chroma and some more: to the first
    /// row as pairs, or else to one row each.
    fn chroma<S: Simd, const IS_PAIRED: bool>(
        self,
        simd: S,
        count: usize,
        sums: &[&mut [i32]; 2],
        [first, second]: [&mut [u8]; 2],
    ) {
        let [(taps, across), (_, down)] = self.frame.filters(0).map(whole);
        let (point, [outer, middle]) =
            (POINT + across + down, sums.each_ref().map(|sums| &sums[STEP - 1..]));
        vectorized!(simd, {
            let len = Words::<S>::LEN;
            for at in (0..count.div_ceil(len)).map(|i| i * len) {
                let pixels =
                    [halved(simd, &outer[2 * at..], taps), halved(simd, &middle[2 * at..], taps)];
                let a = (self.chroma[0].of::<S>(pixels) >> point).max(0).min(255);
                let b = (self.chroma[1].of::<S>(pixels) >> point).max(0).min(255);
                if IS_PAIRED {
                    narrow::<S, 2>(a | b << 8, &mut first[2 * at..]);
                } else {
                    narrow::<S, 1>(a, &mut first[at..]);
                    narrow::<S, 1>(b, &mut second[at..]);
                }
            }
        });
    }
}

/// The weighted sum around each pair of pixels. `sums` starts with the pixel before the first.
#[cfg_attr(optimised, inline(always))]
fn halved<S: Simd>(simd: S, sums: &[i32], [a, b, c, d]: [i16; 4]) -> Words<S> {
    let (len, sums) = (Words::<S>::LEN, &sums[..2 * Words::<S>::LEN + 2]);
    if a == 0 {
        let (even, odd) = read(simd, &sums[1..]).deinterleave(read(simd, &sums[1 + len..]));
        return even + odd;
    }
    let (before, even) = read(simd, sums).deinterleave(read(simd, &sums[len..]));
    let (odd, after) = read(simd, &sums[2..]).deinterleave(read(simd, &sums[2 + len..]));
    (times::<S>(before, a) + times::<S>(even, b)) + (times::<S>(odd, c) + times::<S>(after, d))
}
