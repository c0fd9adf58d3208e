//! From a frame to packed pixels.

use fearless_simd::prelude::*;

use super::{STEP, Stage, Words, dot, fixed, pair, read, unstaged};
use crate::cpu::prefetch::prefetch;
use crate::cpu::saturate;
use crate::cpu::shuffle::merge_1;
use crate::cpu::tile::vectorized;
use crate::cpu::wide::channels;
use crate::pixel::Format;
use crate::video::{Band, Filter, Raster, Storage};

/// The bits after the point in a sum: 4 of interpolated chroma's, and 13 of a factor's.
const POINT: u32 = 17;

#[derive(Clone, Copy, Debug)]
pub(in crate::cpu) struct Decoder {
    frame: Storage,
    size: usize,
    /// Luma's factor and the term, which all channels share.
    luma: [i32; 2],
    /// For each stored channel, the factors of the two chroma samples in their stored order.
    chroma: [i32; 3],
}

impl Decoder {
    pub(super) fn new(frame: Storage, format: Format, mut rows: [[f64; 4]; 3]) -> Option<Self> {
        if format.channels.is_reversed() {
            rows.reverse();
        }
        let lumas = rows
            .map(|[y, cb, cr, term]| [y, term + 128.0 * (cb + cr) + 0.5].map(|v| fixed(v, POINT)));
        let is_swapped = frame.layout.components().nth(1)?.shift > 0;
        let [a, b, c] = rows
            .map(|[_, cb, cr, _]| pair(if is_swapped { [cr, cb] } else { [cb, cr] }, POINT - 4));
        let (luma, chroma) = (lumas[0], [a?, b?, c?]);
        let is_shared =
            lumas.as_flattened().iter().zip(luma.repeat(3)).all(|(a, b)| a.abs_diff(b) <= 1);
        (is_shared && (0..4 << POINT).contains(&luma[0])).then_some(Self {
            frame,
            size: format.bytes(),
            luma,
            chroma,
        })
    }

    pub(in crate::cpu) fn run<S: Simd>(self, simd: S, source: &Raster<&[u8]>, mut band: Band) {
        let across = self.frame.filters(0)[0];
        let (width, count, size) = (source.width, source.width.div_ceil(2), self.size);
        // A row's pairs of chroma, after a copy of the first and before one of the last.
        let (mut pairs, mut held) = (vec![0; count + 2 + STEP], None);
        let top = band.region.rows().start;
        for y in band.region.rows() {
            let wanted = self.frame.rows_read(y, source.height);
            if held.replace(wanted) != Some(wanted) {
                let (rows, weight) = wanted;
                let scale = if across == Filter::Nearest { 16.0 } else { 4.0 };
                let weights = [1.0 - weight, weight].map(|weight| (scale * weight) as i16);
                self.blend(simd, source, rows, weights, &mut pairs[1..=count]);
                (pairs[0], pairs[count + 1]) = (pairs[1], pairs[count]);
            }
            let (luma, direct) = (&source.row(0, y)[..width], unstaged(width, size));
            let row = &mut band.row(0, y - top)[..width * size];
            self.convert(simd, &luma[..direct], &pairs, row);
            if direct < width {
                let (mut before, mut after): (_, Stage) = ([0; 2 * STEP], [0; _]);
                before[..width - direct].copy_from_slice(&luma[direct..]);
                let before = &before[..(width - direct).next_multiple_of(STEP)];
                self.convert(simd, before, &pairs[direct / 2..], &mut after);
                row[direct * size..].copy_from_slice(&after[..(width - direct) * size]);
            }
        }
    }

    /// The weighted sum of two rows of chroma, about its neutral.
    fn blend<S: Simd>(
        self,
        simd: S,
        source: &Raster<&[u8]>,
        rows: [usize; 2],
        [a, b]: [i16; 2],
        pairs: &mut [i32],
    ) {
        let (count, halves): (_, &mut [i16]) = (pairs.len(), bytemuck::cast_slice_mut(pairs));
        let (neutral, mix) = (128 * (a + b), [a, b]);
        if self.frame.layout.planes() == 2 {
            let [near, far] = rows.map(|row| &source.row(1, row)[..2 * count]);
            return vectorized!(
                simd,
                for ((half, near), far) in halves.iter_mut().zip(near).zip(far) {
                    *half = mixed([*near, *far], mix) - neutral;
                }
            );
        }
        let [cb, cr] = [1, 2].map(|plane| rows.map(|row| &source.row(plane, row)[..count]));
        vectorized!(simd, {
            let samples = cb[0].iter().zip(cb[1]).zip(cr[0].iter().zip(cr[1]));
            for (pair, (cb, cr)) in halves.as_chunks_mut().0.iter_mut().zip(samples) {
                *pair =
                    [mixed([*cb.0, *cb.1], mix) - neutral, mixed([*cr.0, *cr.1], mix) - neutral];
            }
        });
    }

    /// `luma` is whole steps, and `pairs` starts with the one before their first.
    fn convert<S: Simd>(self, simd: S, luma: &[u8], pairs: &[i32], bytes: &mut [u8]) {
        match (self.size, self.frame.filters(0)[0] == Filter::Nearest) {
            (3, true) => self.convert_as::<S, 3, true>(simd, luma, pairs, bytes),
            (3, false) => self.convert_as::<S, 3, false>(simd, luma, pairs, bytes),
            (_, true) => self.convert_as::<S, 4, true>(simd, luma, pairs, bytes),
            (_, false) => self.convert_as::<S, 4, false>(simd, luma, pairs, bytes),
        }
    }

    fn convert_as<S: Simd, const SIZE: usize, const IS_NEAREST: bool>(
        self,
        simd: S,
        luma: &[u8],
        pairs: &[i32],
        bytes: &mut [u8],
    ) {
        let [before, after] =
            self.frame.filters(0)[0].reading().map(|weight| (4.0 * weight) as i16);
        vectorized!(simd, {
            let len = Words::<S>::LEN;
            for (i, luma) in luma.chunks_exact(2 * len).enumerate() {
                let pairs = &pairs[i * len..][..len + 2];
                let bytes = &mut bytes[2 * i * len * SIZE..][..len * (SIZE + 4)];
                prefetch(simd, bytes, 2 * len * SIZE);
                let own = read(simd, &pairs[1..]);
                let (low, high) = if IS_NEAREST {
                    own.interleave(own)
                } else {
                    let even = towards::<S>(own, read(simd, pairs), before);
                    even.interleave(towards::<S>(own, read(simd, &pairs[2..]), after))
                };
                merge_1::<S, SIZE>([self.pixels::<S>(&luma[..len], low)], bytes);
                merge_1::<S, SIZE>(
                    [self.pixels::<S>(&luma[len..], high)],
                    &mut bytes[len * SIZE..],
                );
            }
        });
    }

    /// An opaque pixel in each word.
    #[cfg_attr(optimised, inline(always))]
    fn pixels<S: Simd>(self, luma: &[u8], chroma: Words<S>) -> Words<S> {
        let luma = Words::<S>::from_fn(
            chroma.token(),
            #[cfg_attr(optimised, inline(always))]
            |i| luma[i].into(),
        );
        let base = luma * self.luma[0] + self.luma[1];
        let [a, b, c] =
            channels!(self.chroma, |factors| (base + dot::<S>(chroma, factors)) >> POINT);
        saturate::bytes::<S>([a, b, c, Words::<S>::splat(chroma.token(), 255)])
    }
}

#[cfg_attr(optimised, inline(always))]
fn mixed([near, far]: [u8; 2], [a, b]: [i16; 2]) -> i16 {
    a.wrapping_mul(near.into()).wrapping_add(b.wrapping_mul(far.into()))
}

/// Four times a pair that has moved `quarters` quarters of the way to another.
#[cfg_attr(optimised, inline(always))]
fn towards<S: Simd>(own: Words<S>, other: Words<S>, quarters: i16) -> Words<S> {
    let (own, other): (S::i16s, S::i16s) = (own.bitcast(), other.bitcast());
    ((own << 2) + (other - own) * quarters).bitcast()
}
