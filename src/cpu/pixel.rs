//! Turns a block of stored pixels into values, and back.

use fearless_simd::prelude::*;

use super::half;
use super::math::{ROUNDER, is_zero};
use super::shuffle::{self, OVERRUN};
use super::wide::{Colors, Floats, Ints, PARTS, parts};
use crate::pixel::Depth;
use crate::plan::{Codes, single};

const _: () = assert!(cfg!(target_endian = "little"), "samples are taken from words low end first");

/// The pixels in a block.
pub(super) const fn block<S: Simd>() -> usize {
    PARTS * S::f32s::LEN
}

/// How a block's samples are stored. Halves are packed as u16 are.
#[derive(Clone, Copy, Debug)]
enum Packing {
    U8x3,
    U8x4,
    U16x3,
    U16x4,
    F32x3,
    F32x4,
}

/// How pixels enter or leave the registers.
#[derive(Debug)]
pub(super) struct End {
    packing: Packing,
    /// The size of a pixel in that packing.
    pub size: usize,
    pub is_float: bool,
    is_reversed: bool,
    is_premultiplied: bool,
    /// What a source's codes are multiplied by after the offset is taken off, or a target's
    /// values before it is added. Each is `None` where it would change nothing.
    scale: Option<[f32; 3]>,
    offset: Option<[f32; 3]>,
    alpha_scale: f32,
}

/// The words of each pixel of a block, by a function of [`shuffle`].
macro_rules! split {
    ($simd:ident, $bytes:ident, $size:literal, $split:expr, [$($word:literal),+]) => {{
        let (bytes, step) = (&$bytes[..$size * block::<S>() + OVERRUN], $size * S::f32s::LEN);
        let words = parts!(|i| $split($simd, &bytes[i * step..]));
        [$(Ints::<S>(parts!(|i| words[i][$word]))),+]
    }};
}

macro_rules! merge {
    ($bytes:ident, $size:literal, $merge:expr, [$($word:expr),+]) => {{
        let (bytes, step) = (&mut $bytes[..$size * block::<S>() + OVERRUN], $size * S::f32s::LEN);
        parts!(|i| $merge([$($word.0[i]),+], &mut bytes[i * step..]));
    }};
}

impl End {
    /// `invert` is the identity for a target, and the reciprocal for a source.
    pub(super) fn new(codes: &Codes, invert: fn(f64) -> f64) -> Self {
        let format = codes.format;
        let (packing, size) = match (format.depth, format.channels.has_alpha()) {
            (Depth::U8, false) => (Packing::U8x3, 3),
            (Depth::U8, true) => (Packing::U8x4, 4),
            (Depth::U16 | Depth::F16, false) => (Packing::U16x3, 6),
            (Depth::U16 | Depth::F16, true) => (Packing::U16x4, 8),
            (Depth::F32, false) => (Packing::F32x3, 12),
            (Depth::F32, true) => (Packing::F32x4, 16),
        };
        Self {
            packing,
            size,
            is_float: codes.max.is_none(),
            is_reversed: format.channels.is_reversed(),
            is_premultiplied: format.is_premultiplied(),
            scale: (codes.scale != [1.0; 3]).then(|| single(codes.scale.map(invert))),
            offset: (codes.offset != [0.0; 3]).then(|| single(codes.offset)),
            alpha_scale: invert(format.depth.opaque()) as f32,
        }
    }

    /// The stored colours of the block at the start of `bytes`, and its alpha from 0 to 1.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn load<S: Simd>(&self, simd: S, bytes: &[u8]) -> (Colors<S>, Floats<S>) {
        let opaque = Floats::splat(simd, 1.0);
        let ([a, b, c], alpha) = match self.packing {
            Packing::U8x3 => {
                let [word] = split!(simd, bytes, 3, shuffle::split_1::<S, 3>, [0]);
                ([field(word, 0, 8), field(word, 8, 8), field(word, 16, 8)], opaque)
            }
            Packing::U8x4 => {
                let [word] = split!(simd, bytes, 4, shuffle::split_1::<S, 4>, [0]);
                let alpha = field(word, 24, 8) * self.alpha_scale;
                ([field(word, 0, 8), field(word, 8, 8), field(word, 16, 8)], alpha)
            }
            Packing::U16x3 => {
                let [low, high] = split!(simd, bytes, 6, shuffle::split_2::<S, 6>, [0, 1]);
                ([self.widen(low), self.widen(low >> 16), self.widen(high)], opaque)
            }
            Packing::U16x4 => {
                let [low, high] = split!(simd, bytes, 8, shuffle::split_2::<S, 8>, [0, 1]);
                let alpha = self.widen(high >> 16) * self.alpha_scale;
                ([self.widen(low), self.widen(low >> 16), self.widen(high)], alpha)
            }
            Packing::F32x3 => {
                let [a, b, c] = split!(simd, bytes, 12, shuffle::split_3, [0, 1, 2]);
                ([a.as_floats(), b.as_floats(), c.as_floats()], opaque)
            }
            Packing::F32x4 => {
                let [a, b, c, alpha] = split!(simd, bytes, 16, shuffle::split_4, [0, 1, 2, 3]);
                ([a.as_floats(), b.as_floats(), c.as_floats()], alpha.as_floats())
            }
        };
        (if self.is_reversed { [c, b, a] } else { [a, b, c] }, alpha)
    }

    /// The values that stored colours stand for.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn decode<S: Simd>(
        &self,
        [mut a, mut b, mut c]: Colors<S>,
        alpha: Floats<S>,
    ) -> Colors<S> {
        if self.is_premultiplied {
            let divisor = is_zero(alpha).select(1.0, alpha);
            [a, b, c] = [a / divisor, b / divisor, c / divisor];
        }
        if let Some(offset) = self.offset {
            [a, b, c] = [a - offset[0], b - offset[1], c - offset[2]];
        }
        if let Some(scale) = self.scale {
            [a, b, c] = [a * scale[0], b * scale[1], c * scale[2]];
        }
        [a, b, c]
    }

    /// The stored colours for values, before rounding.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn encode<S: Simd>(
        &self,
        [mut a, mut b, mut c]: Colors<S>,
        alpha: Floats<S>,
    ) -> Colors<S> {
        if let Some(scale) = self.scale {
            [a, b, c] = [a * scale[0], b * scale[1], c * scale[2]];
        }
        if let Some(offset) = self.offset {
            [a, b, c] = [a + offset[0], b + offset[1], c + offset[2]];
        }
        if self.is_premultiplied { [a * alpha, b * alpha, c * alpha] } else { [a, b, c] }
    }

    /// Writes a block to the start of `bytes`.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn store<S: Simd>(&self, [a, b, c]: Colors<S>, alpha: Floats<S>, bytes: &mut [u8]) {
        let [a, b, c] = if self.is_reversed { [c, b, a] } else { [a, b, c] };
        match self.packing {
            Packing::U8x3 => {
                let word = code(a, 8) | code(b, 8) << 8 | code(c, 8) << 16;
                merge!(bytes, 3, shuffle::merge_1::<S, 3>, [word]);
            }
            Packing::U8x4 => {
                let alpha = code(alpha * self.alpha_scale, 8);
                let word = code(a, 8) | code(b, 8) << 8 | code(c, 8) << 16 | alpha << 24;
                merge!(bytes, 4, shuffle::merge_1::<S, 4>, [word]);
            }
            Packing::U16x3 => {
                let (low, high) = (self.narrow(a) | self.narrow(b) << 16, self.narrow(c));
                merge!(bytes, 6, shuffle::merge_2::<S, 6>, [low, high]);
            }
            Packing::U16x4 => {
                let low = self.narrow(a) | self.narrow(b) << 16;
                let high = self.narrow(c) | self.narrow(alpha * self.alpha_scale) << 16;
                merge!(bytes, 8, shuffle::merge_2::<S, 8>, [low, high]);
            }
            Packing::F32x3 => {
                merge!(bytes, 12, shuffle::merge_3::<S>, [a.to_bits(), b.to_bits(), c.to_bits()]);
            }
            Packing::F32x4 => {
                let [a, b, c, alpha] = [a.to_bits(), b.to_bits(), c.to_bits(), alpha.to_bits()];
                merge!(bytes, 16, shuffle::merge_4::<S>, [a, b, c, alpha]);
            }
        }
    }

    /// The sample in the low 16 bits of each word.
    #[cfg_attr(optimised, inline(always))]
    fn widen<S: Simd>(&self, words: Ints<S>) -> Floats<S> {
        if self.is_float { half::widen(words) } else { field(words, 0, 16) }
    }

    #[cfg_attr(optimised, inline(always))]
    fn narrow<S: Simd>(&self, value: Floats<S>) -> Ints<S> {
        if self.is_float { half::narrow(value) } else { code(value, 16) }
    }
}

/// What a premultiplied colour is multiplied by again: its alpha, or 1 for a glow.
#[cfg_attr(optimised, inline(always))]
pub(super) fn glow_weight<S: Simd>([a, b, c]: Colors<S>, alpha: Floats<S>) -> Floats<S> {
    let shines = is_zero(a.abs().max(b.abs()).max(c.abs())).select(0.0, 1.0);
    is_zero(alpha).select(shines, alpha)
}

/// The code of `bits` bits that starts at bit `start` of each word.
#[cfg_attr(optimised, inline(always))]
fn field<S: Simd>(words: Ints<S>, start: u32, bits: u32) -> Floats<S> {
    (words >> start & ((1 << bits) - 1)).to_float()
}

/// Rounds and saturates. NaN fails the comparison, and so becomes 0.
#[cfg_attr(optimised, inline(always))]
fn code<S: Simd>(value: Floats<S>, bits: u32) -> Ints<S> {
    let max = (1 << bits) - 1;
    (value.gt(0.0).select(value.min(max as f32), 0.0) + ROUNDER).to_bits() & max
}
