//! From packed pixels to a frame. The matrix is linear, so pixels are filtered before it, and it
//! runs once for each sample of chroma.

use fearless_simd::prelude::*;

use super::{STEP, Stage, Weights, Words, fixed, pair, pairs, read, times, unstaged};
use crate::cpu::prefetch::{Ahead, LINE, prefetch};
use crate::cpu::saturate;
use crate::cpu::shuffle::{OVERRUN, pattern};
use crate::cpu::tile::vectorized;
use crate::cpu::wide::{block, parts};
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
    /// The bits after the point in a sum of chroma.
    chroma_point: u32,
    /// Of the filters across and down.
    taps: [[i16; 4]; 2],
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
        let [(across, first), (down, second)] = frame.filters(0).map(whole);
        let bits = first + second;
        let mut chroma = [weights(rows[1], bits)?, weights(rows[2], bits)?];
        if frame.layout.components().nth(1)?.shift > 0 {
            chroma.reverse();
        }
        let encoder = Self {
            frame,
            size: format.bytes(),
            luma: weights(rows[0], 0)?,
            chroma,
            chroma_point: POINT + bits,
            taps: [across, down],
        };
        (frame.layout.subsampling() == [2, 2]).then_some(encoder)
    }

    pub(in crate::cpu) fn run<S: Simd>(self, simd: S, source: &Raster<&[u8]>, mut band: Band) {
        let (width, last, rows) = (source.width, source.height - 1, band.region.rows());
        // Rows of pairs. Each has a block of room before it and two after.
        let mut room = [(); 4].map(|()| vec![0; LINE + width + 3 * STEP]);
        let mut sums = room.each_mut().map(|row| {
            let start = row.as_ptr().align_offset(LINE).min(LINE);
            &mut row[start..]
        });
        let mut spare = [(); 3].map(|()| vec![0; width + STEP]);
        // A filter of four rows ends with the second row of one block and the first of the next, which
        // also begin the next filter. So rows are taken in those twos, and each is read once.
        let lag = usize::from(self.taps[1][0] > 0);
        for y in (rows.start..rows.end.next_multiple_of(2) + lag).step_by(2) {
            let pair = [y.saturating_sub(lag), y + 1 - lag].map(|y| source.row(0, y.min(last)));
            let ((bytes, stride), [first, second, pairs]) = (&mut band.planes[0], &mut spare);
            let mut own = bytes
                .chunks_mut(*stride)
                .take(rows.len())
                .skip((y - rows.start).saturating_sub(lag));
            let first = if y - rows.start < lag { first } else { own.next().unwrap_or(first) };
            self.add(simd, width, pair, [first, own.next().unwrap_or(second), pairs], &mut sums);
            if lag == 1 {
                if y == rows.start {
                    continue;
                }
                for sums in &mut sums[..2] {
                    let (first, last) = (sums[STEP], sums[STEP + width - 1]);
                    sums[STEP - 1] = first;
                    sums[STEP + width..][..2].fill(last);
                }
                self.filter_across(simd, width, [sums[0], sums[1]], pairs);
            }
            let (row, count) = ((y - rows.start) / 2 - lag, width.div_ceil(2));
            let pairs = &pairs[..2 * count];
            if self.frame.layout.planes() == 2 {
                band.row(1, row)[..2 * count].copy_from_slice(pairs);
                continue;
            }
            for plane in [1, 2] {
                let samples = band.row(plane, row).iter_mut().zip(pairs.as_chunks().0);
                let shift = 8 * (plane as u32 - 1);
                vectorized!(
                    simd,
                    for (sample, pair) in samples {
                        *sample = (u16::from_le_bytes(*pair) >> shift) as u8;
                    }
                );
            }
        }
    }

    /// Writes the luma of two rows, and with the nearest filter their chroma too, as pairs. Else it
    /// filters them down: the first two of `sums` are then the outer and the middle pairs of a row of
    /// chroma, and the others what the rows add to the next one.
    fn add<S: Simd>(
        self,
        simd: S,
        width: usize,
        rows: [&[u8]; 2],
        [first, second, chroma]: [&mut [u8]; 3],
        sums: &mut [&mut [i32]; 4],
    ) {
        // Only the last row has nothing after it to run over into.
        let (size, room) = (self.size, rows[0].len().min(rows[1].len()));
        let direct = unstaged(room / size, size).min(width / STEP * STEP);
        let mut add = |start: usize, count, rows: [&[u8]; 2], [first, second]: [&mut [u8]; 2]| {
            let codes = [first, second, &mut chroma[start..]];
            let sums = sums.each_mut().map(|sums| &mut sums[STEP + start..][..count]);
            match (size, self.taps[1][0]) {
                (3, 0) => self.add_as::<S, 3, false>(simd, rows, codes, sums),
                (_, 0) => self.add_as::<S, 4, false>(simd, rows, codes, sums),
                (3, _) => self.add_as::<S, 3, true>(simd, rows, codes, sums),
                _ => self.add_as::<S, 4, true>(simd, rows, codes, sums),
            }
        };
        add(0, direct, rows, [first, second]);
        if direct == width {
            return;
        }
        let (rest, mut before, mut after): (_, [Stage; 2], _) =
            (width - direct, [[0; _]; 2], [[0; 2 * STEP]; 2]);
        for (stage, row) in before.iter_mut().zip(rows) {
            stage[..rest * size].copy_from_slice(&row[direct * size..width * size]);
            // A row of odd width repeats its last pixel.
            stage.copy_within((rest - 1) * size..rest * size, rest * size);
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

    /// The sums are whole steps long.
    fn add_as<S: Simd, const SIZE: usize, const IS_LINEAR: bool>(
        self,
        simd: S,
        rows: [&[u8]; 2],
        [first, second, chroma]: [&mut [u8]; 3],
        sums: [&mut [i32]; 4],
    ) {
        let [a, b, c, d] = self.taps[1];
        vectorized!(simd, {
            let (len, count, block) = (Words::<S>::LEN, sums[0].len(), block::<S>());
            // The next two rows, if there are no gaps.
            let mut ahead = rows.map(|row| Ahead::new(row, 2 * count * SIZE, block * SIZE));
            for at in (0..count / block).map(|i| i * block) {
                ahead.iter_mut().for_each(|ahead| ahead.fetch(simd));
                prefetch(simd, &first[at..], block);
                prefetch(simd, &second[at..], block);
                let length = block * SIZE + if SIZE == 4 { 0 } else { OVERRUN };
                let [upper, lower] =
                    [&rows[0][at * SIZE..][..length], &rows[1][at * SIZE..][..length]];
                let codes = parts!(|i| {
                    let upper = pairs::<S, SIZE>(simd, &upper[i * len * SIZE..]);
                    let lower = pairs::<S, SIZE>(simd, &lower[i * len * SIZE..]);
                    for k in 0..if IS_LINEAR { 2 } else { 0 } {
                        let next = &mut sums[k + 2][at..][..block][i * len..][..len];
                        let sum =
                            times::<S>(upper[k], c) + times::<S>(lower[k], d) + read(simd, next);
                        (times::<S>(upper[k], a) + times::<S>(lower[k], b)).store_slice(next);
                        sum.store_slice(&mut sums[k][at..][..block][i * len..][..len]);
                    }
                    let chroma = self.chroma::<S>([upper[0] + lower[0], upper[1] + lower[1]]);
                    [self.luma.of::<S>(upper) >> POINT, self.luma.of::<S>(lower) >> POINT, chroma]
                });
                saturate::row::<S>(parts!(|i| codes[i][0]), &mut first[at..]);
                saturate::row::<S>(parts!(|i| codes[i][1]), &mut second[at..]);
                if !IS_LINEAR {
                    saturate::row::<S>(parts!(|i| codes[i][2]), &mut chroma[at..]);
                }
            }
        });
    }

    /// Filters the sums across, and writes the chroma of `width` pixels and some more, as pairs.
    fn filter_across<S: Simd>(self, simd: S, width: usize, sums: [&[i32]; 2], row: &mut [u8]) {
        let [a, b, c, d] = self.taps[0].map(|tap| 0x1_0001 * i32::from(tap));
        vectorized!(simd, {
            let (len, block) = (Words::<S>::LEN, block::<S>());
            let [inner, outer]: [S::i16s; 2] =
                [turns(simd, b, c).bitcast(), turns(simd, a, d).bitcast()];
            let is_even = turns(simd, 0, 1).simd_eq(0);
            for at in (0..width.div_ceil(block)).map(|i| i * block) {
                let sums = parts!(|k| &sums[k][STEP - 1 + at..][..block + 2], 0 1);
                let codes = parts!(|i| {
                    self.chroma::<S>(parts!(|k| {
                    let around = &sums[k][i * len..];
                    let near: S::i16s = read(simd, &around[1..]).bitcast();
                    let far: S::i16s = is_even.select(read(simd, around), read(simd, &around[2..])).bitcast();
                    (near * inner + far * outer).bitcast()
                }, 0 1))
                });
                saturate::row::<S>(codes, &mut row[at..]);
            }
        });
    }

    /// Each even lane and the odd one beside it are given half of a filter's sum. The first gets the
    /// code of one channel of chroma, and the second that of the other.
    #[cfg_attr(optimised, inline(always))]
    fn chroma<S: Simd>(self, halves: [Words<S>; 2]) -> Words<S> {
        let (simd, [even, odd]) = (halves[0].token(), self.chroma);
        let [outer, middle] = parts!(|k| {
            let sum = halves[k] + halves[k].swizzle_dyn_within_blocks(pattern!(simd, |i| (i % 16) ^ 4));
            let factors: S::i16s = turns(simd, even.factors[k], odd.factors[k]).bitcast();
            sum.bitcast::<S::i16s>().pairwise_dot_product(factors)
        }, 0 1);
        (outer + middle + turns(simd, even.term, odd.term)) >> self.chroma_point
    }
}

/// One number in the even lanes, and another in the odd ones.
#[cfg_attr(optimised, inline(always))]
fn turns<S: Simd>(simd: S, even: i32, odd: i32) -> Words<S> {
    Words::<S>::splat(simd, even).interleave(Words::<S>::splat(simd, odd)).0
}
