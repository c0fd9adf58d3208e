//! A plan that is one matrix between 8-bit pixels and 8-bit pixels or an 8-bit frame, in integers.
//! That is the commonest conversion of video, and takes less than half the instructions so. The
//! coefficients have enough bits that no result is more than 0.52 of a code from the exact value.
//!
//! A *pair* is a word whose halves are each a number of their own.

mod decode;
mod encode;
mod packed;

use fearless_simd::prelude::*;

use super::pixel::{has_three_channels, is_shuffled};
use super::shuffle::{OVERRUN, Words, split_1};
use crate::pixel::{Depth, Format};
use crate::plan::{Codes, Plan, Step};
use crate::video::Storage;

/// The pixels that the widest loop takes at a time.
const STEP: usize = super::wide::LARGEST_BLOCK;

/// Room for the last pixels of a row, whose steps and overrun would pass its end.
type Stage = [u8; 4 * 2 * STEP + OVERRUN];

#[derive(Debug)]
pub(super) enum Fixed {
    Decode(decode::Decoder),
    Encode(encode::Encoder),
    Packed(packed::Matrix),
}

impl Fixed {
    /// The fast path of an optimised plan, if it has one.
    pub(super) fn new(plan: &Plan) -> Option<Self> {
        let (Plan { source, target, .. }, [Step::Matrix(matrix)]) = (plan, &plan.steps[..]) else {
            return None;
        };
        if target.dithers() {
            return None;
        }
        // From codes to codes: three factors and a term for each channel.
        let rows = std::array::from_fn(|i| {
            let [a, b, c] = [0, 1, 2].map(|j| target.scale[i] * matrix.0[i][j] / source.scale[j]);
            let [x, y, z] = source.offset;
            [a, b, c, target.offset[i] - (a * x + b * y + c * z)]
        });
        let packed = |codes: &Codes| pixels(codes).filter(|_| is_shuffled(codes));
        match (planes(source), planes(target)) {
            (Some(frame), None) => {
                decode::Decoder::new(frame, packed(target)?, rows).map(Self::Decode)
            }
            (None, Some(frame)) => {
                encode::Encoder::new(packed(source)?, frame, rows).map(Self::Encode)
            }
            (None, None) => {
                packed::Matrix::new([pixels(source)?, pixels(target)?], rows).map(Self::Packed)
            }
            _ => None,
        }
    }
}

/// A progressive frame of bytes whose chroma is subsampled across, and has planes apart from luma.
fn planes(codes: &Codes) -> Option<Storage> {
    codes.frame().filter(|Storage { layout, coding }| {
        layout.bits() == 8
            && layout.subsampling()[0] == 2
            && layout.planes() > 1
            && !coding.interlaced
    })
}

/// Three or four bytes a pixel.
fn pixels(codes: &Codes) -> Option<Format> {
    Some(codes.format).filter(|format| {
        format.depth == Depth::U8 && has_three_channels(codes) && !format.is_premultiplied()
    })
}

/// A row of the matrix.
#[derive(Clone, Copy, Debug)]
struct Weights {
    /// For the first and the third byte of a pixel, and for the second.
    factors: [i32; 2],
    term: i32,
}

impl Weights {
    #[cfg_attr(optimised, inline(always))]
    fn of<S: Simd>(self, [outer, middle]: [Words<S>; 2]) -> Words<S> {
        dot::<S>(outer, self.factors[0]) + self.term + dot::<S>(middle, self.factors[1])
    }
}

/// Each pixel's first and third byte as a pair, and its second alone.
#[cfg_attr(optimised, inline(always))]
fn pairs<S: Simd, const SIZE: usize>(simd: S, bytes: &[u8]) -> [Words<S>; 2] {
    let [words] = split_1::<S, SIZE>(simd, bytes);
    [words & 0x00ff_00ff, words >> 8 & 0xff]
}

/// Two factors with `bits` bits after the point as a pair, if they fit.
fn pair(factors: [f64; 2], bits: u32) -> Option<i32> {
    let [low, high] = factors.map(|factor| i16::try_from(fixed(factor, bits)).ok());
    Some(i32::from(low? as u16) | i32::from(high?) << 16)
}

fn fixed(value: f64, bits: u32) -> i32 {
    (value * f64::from(1 << bits)).round() as i32
}

/// The sum of each pair's halves, times those of `factors`.
#[cfg_attr(optimised, inline(always))]
fn dot<S: Simd>(pairs: Words<S>, factors: i32) -> Words<S> {
    let factors: S::i16s = Words::<S>::splat(pairs.token(), factors).bitcast();
    pairs.bitcast::<S::i16s>().pairwise_dot_product(factors)
}

/// Each half of each pair, times `factor`.
#[cfg_attr(optimised, inline(always))]
fn times<S: Simd>(pairs: Words<S>, factor: i16) -> Words<S> {
    (pairs.bitcast::<S::i16s>() * factor).bitcast()
}

#[cfg_attr(optimised, inline(always))]
fn read<S: Simd>(simd: S, words: &[i32]) -> Words<S> {
    Words::<S>::from_slice(simd, &words[..Words::<S>::LEN])
}

/// The pixels at the start of a row that whole steps cover, with their overrun.
fn unstaged(width: usize, size: usize) -> usize {
    width.saturating_sub(if size == 4 { 0 } else { OVERRUN.div_ceil(size) }) / STEP * STEP
}
