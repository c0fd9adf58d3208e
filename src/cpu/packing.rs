//! Takes one block of packed pixels apart, and puts one together. Samples are in their stored order.

use fearless_simd::prelude::*;

use super::half;
use super::math::ROUNDER;
use super::saturate::{self, round};
use super::shuffle::{self, OVERRUN};
use super::wide::{Floats, Ints, block, parts};

const _: () = assert!(cfg!(target_endian = "little"), "samples are taken from words low end first");

/// Pixels of `N` samples of one type. Both calls may reach [`OVERRUN`] bytes past the block.
pub(super) trait Packing<const N: usize> {
    const BYTES: usize;
    const IS_CODES: bool;

    fn split<S: Simd>(simd: S, bytes: &[u8]) -> [Floats<S>; N];

    /// Codes are rounded, and saturate.
    fn merge<S: Simd>(samples: [Floats<S>; N], bytes: &mut [u8]);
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

macro_rules! packing {
    ($type:ty, $count:literal, $is_codes:literal, |$simd:ident, $bytes:ident| $split:expr, |$samples:pat_param| $merge:expr) => {
        impl Packing<$count> for $type {
            const BYTES: usize = $count * size_of::<$type>();
            const IS_CODES: bool = $is_codes;

            #[cfg_attr(optimised, inline(always))]
            fn split<S: Simd>($simd: S, $bytes: &[u8]) -> [Floats<S>; $count] {
                $split
            }

            #[cfg_attr(optimised, inline(always))]
            fn merge<S: Simd>($samples: [Floats<S>; $count], $bytes: &mut [u8]) {
                $merge;
            }
        }
    };
}

packing! {
    u8, 3, true,
    |simd, bytes| {
        let [word] = split!(simd, bytes, 3, shuffle::split_1::<S, 3>, [0]);
        [field(word, 0, 8), field(word, 8, 8), field(word, 16, 8)]
    },
    |[a, b, c]| {
        let word = pixels([a, b, c, c]);
        merge!(bytes, 3, shuffle::merge_1::<S, 3>, [word]);
    }
}

packing! {
    u8, 4, true,
    |simd, bytes| {
        let [word] = split!(simd, bytes, 4, shuffle::split_1::<S, 4>, [0]);
        [field(word, 0, 8), field(word, 8, 8), field(word, 16, 8), field(word, 24, 8)]
    },
    |samples| {
        let word = pixels(samples);
        merge!(bytes, 4, shuffle::merge_1::<S, 4>, [word]);
    }
}

/// Samples of 16 bits, which `$widen` takes from the low end of a word and `$narrow` puts there.
macro_rules! shorts {
    ($type:ty, $is_codes:literal, $widen:path, $narrow:path) => {
        packing! {
            $type, 3, $is_codes,
            |simd, bytes| {
                let [low, high] = split!(simd, bytes, 6, shuffle::split_2::<S, 6>, [0, 1]);
                [$widen(low), $widen(low >> 16), $widen(high)]
            },
            |[a, b, c]| {
                let (low, high) = ($narrow(a) | $narrow(b) << 16, $narrow(c));
                merge!(bytes, 6, shuffle::merge_2::<S, 6>, [low, high]);
            }
        }

        packing! {
            $type, 4, $is_codes,
            |simd, bytes| {
                let [low, high] = split!(simd, bytes, 8, shuffle::split_2::<S, 8>, [0, 1]);
                [$widen(low), $widen(low >> 16), $widen(high), $widen(high >> 16)]
            },
            |[a, b, c, d]| {
                let (low, high) = ($narrow(a) | $narrow(b) << 16, $narrow(c) | $narrow(d) << 16);
                merge!(bytes, 8, shuffle::merge_2::<S, 8>, [low, high]);
            }
        }
    };
}
shorts!(u16, true, from_short, to_short);
shorts!(crate::f16, false, half::widen, half::narrow);

packing! {
    f32, 3, false,
    |simd, bytes| {
        let [a, b, c] = split!(simd, bytes, 12, shuffle::split_3, [0, 1, 2]);
        [a.as_floats(), b.as_floats(), c.as_floats()]
    },
    |[a, b, c]| merge!(bytes, 12, shuffle::merge_3::<S>, [a.to_bits(), b.to_bits(), c.to_bits()])
}

packing! {
    f32, 4, false,
    |simd, bytes| {
        let [a, b, c, d] = split!(simd, bytes, 16, shuffle::split_4, [0, 1, 2, 3]);
        [a.as_floats(), b.as_floats(), c.as_floats(), d.as_floats()]
    },
    |[a, b, c, d]| {
        let [a, b, c, d] = [a.to_bits(), b.to_bits(), c.to_bits(), d.to_bits()];
        merge!(bytes, 16, shuffle::merge_4::<S>, [a, b, c, d]);
    }
}

#[cfg_attr(optimised, inline(always))]
fn from_short<S: Simd>(words: Ints<S>) -> Floats<S> {
    field(words, 0, 16)
}

/// Rounds and saturates. NaN becomes 0.
#[cfg_attr(optimised, inline(always))]
fn to_short<S: Simd>(value: Floats<S>) -> Ints<S> {
    (value.at_least_zero().min(65_535.0) + ROUNDER).to_bits() & 0xffff
}

/// The code of `bits` bits that starts at bit `start` of each word.
#[cfg_attr(optimised, inline(always))]
fn field<S: Simd>(words: Ints<S>, start: u32, bits: u32) -> Floats<S> {
    (words >> start & ((1 << bits) - 1)).to_float()
}

/// Four channels as the bytes of words.
#[cfg_attr(optimised, inline(always))]
fn pixels<S: Simd>(channels: [Floats<S>; 4]) -> Ints<S> {
    Ints(parts!(|part| saturate::bytes::<S>(parts!(|i| round::<S>(channels[i].0[part]), 0 1 2 3))))
}
