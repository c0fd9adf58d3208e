//! Moves packed pixels into a tile, and back. Codes stay codes here, and only alpha is scaled.

use fearless_simd::prelude::*;

use super::math::ROUNDER;
use super::shuffle::{self, OVERRUN};
use super::tile::{Row, Tile, vectorized};
use super::wide::{Floats, Ints, LARGEST_BLOCK, block, parts};
use super::{gray, half};
use crate::pixel::{Depth, Format};

const _: () = assert!(cfg!(target_endian = "little"), "samples are taken from words low end first");

/// Room for the last pixels of a run, whose blocks and overrun would pass its end.
type Stage = [u8; 2 * 16 * LARGEST_BLOCK + OVERRUN];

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

/// The pixels of a tile whose whole blocks lie in `bytes` bytes, with their overrun.
fn within<S: Simd>(format: Format, bytes: usize, count: usize) -> usize {
    if bytes >= count.next_multiple_of(block::<S>()) * format.bytes() + OVERRUN {
        return count;
    }
    bytes.saturating_sub(OVERRUN) / format.bytes() / block::<S>() * block::<S>()
}

/// Fills a tile from the start of `bytes`. It leaves alpha alone if the format has none.
pub(super) fn load<S: Simd>(simd: S, format: Format, bytes: &[u8], tile: &mut Tile) {
    if format.channels.is_gray() {
        return gray::load(format, bytes, tile);
    }
    let (direct, size) = (within::<S>(format, bytes.len(), tile.count), format.bytes());
    load_blocks(simd, format, bytes, rows(format, tile, 0, direct));
    if direct < tile.count {
        let (mut stage, rest): (Stage, _) = ([0; _], &bytes[direct * size..tile.count * size]);
        stage[..rest.len()].copy_from_slice(rest);
        load_blocks(simd, format, &stage, rows(format, tile, direct, tile.count));
    }
}

/// Writes a tile to the start of `bytes`, and may spoil any bytes that follow it there.
pub(super) fn store<S: Simd>(simd: S, format: Format, tile: &mut Tile, bytes: &mut [u8]) {
    if format.channels.is_gray() {
        return gray::store(format, tile, bytes);
    }
    let (direct, size) = (within::<S>(format, bytes.len(), tile.count), format.bytes());
    store_blocks(simd, format, rows(format, tile, 0, direct), bytes);
    if direct < tile.count {
        let (mut stage, rest): (Stage, _) = ([0; _], &mut bytes[direct * size..tile.count * size]);
        store_blocks(simd, format, rows(format, tile, direct, tile.count), &mut stage);
        rest.copy_from_slice(&stage[..rest.len()]);
    }
}

/// A stretch of a tile's rows, in the order in which samples are stored.
struct Rows<'a> {
    rows: [&'a mut Row; 4],
    start: usize,
    end: usize,
}

fn rows(format: Format, tile: &mut Tile, start: usize, end: usize) -> Rows<'_> {
    let ([a, b, c], alpha) = (&mut tile.color, &mut tile.alpha);
    let rows = if format.channels.is_reversed() { [c, b, a, alpha] } else { [a, b, c, alpha] };
    Rows { rows, start, end }
}

fn load_blocks<S: Simd>(simd: S, format: Format, bytes: &[u8], Rows { rows, start, end }: Rows) {
    let (size, unit) = (format.bytes(), format.depth.opaque().recip() as f32);
    macro_rules! each_block {
        (|$bytes:ident| $words:pat = $split:expr => $($row:literal: $samples:expr),+) => {
            vectorized!(simd, {
                for at in (start..end).step_by(block::<S>()) {
                    let $bytes = &bytes[(at - start) * size..];
                    let $words = $split;
                    $($samples.write(&mut rows[$row].0[at..]);)+
                }
            })
        };
    }
    match (format.depth, format.channels.has_alpha()) {
        (Depth::U8, false) => each_block! {
            |bytes| [word] = split!(simd, bytes, 3, shuffle::split_1::<S, 3>, [0]) =>
            0: field(word, 0, 8), 1: field(word, 8, 8), 2: field(word, 16, 8)
        },
        (Depth::U8, true) => each_block! {
            |bytes| [word] = split!(simd, bytes, 4, shuffle::split_1::<S, 4>, [0]) =>
            0: field(word, 0, 8), 1: field(word, 8, 8), 2: field(word, 16, 8),
            3: field(word, 24, 8) * unit
        },
        (Depth::U16 | Depth::F16, false) => each_block! {
            |bytes| [low, high] = split!(simd, bytes, 6, shuffle::split_2::<S, 6>, [0, 1]) =>
            0: widen(format, low), 1: widen(format, low >> 16), 2: widen(format, high)
        },
        (Depth::U16 | Depth::F16, true) => each_block! {
            |bytes| [low, high] = split!(simd, bytes, 8, shuffle::split_2::<S, 8>, [0, 1]) =>
            0: widen(format, low), 1: widen(format, low >> 16), 2: widen(format, high),
            3: widen(format, high >> 16) * unit
        },
        (Depth::F32, false) => each_block! {
            |bytes| [a, b, c] = split!(simd, bytes, 12, shuffle::split_3, [0, 1, 2]) =>
            0: a.as_floats(), 1: b.as_floats(), 2: c.as_floats()
        },
        (Depth::F32, true) => each_block! {
            |bytes| [a, b, c, d] = split!(simd, bytes, 16, shuffle::split_4, [0, 1, 2, 3]) =>
            0: a.as_floats(), 1: b.as_floats(), 2: c.as_floats(), 3: d.as_floats()
        },
    }
}

fn store_blocks<S: Simd>(
    simd: S,
    format: Format,
    Rows { rows, start, end }: Rows,
    bytes: &mut [u8],
) {
    let (size, opaque) = (format.bytes(), format.depth.opaque() as f32);
    macro_rules! each_block {
        (|$($samples:ident = $row:literal),+; $bytes:ident| $merge:expr) => {
            vectorized!(simd, {
                for at in (start..end).step_by(block::<S>()) {
                    let $bytes = &mut bytes[(at - start) * size..];
                    $(let $samples = Floats::read(simd, &rows[$row].0[at..]);)+
                    $merge
                }
            })
        };
    }
    match (format.depth, format.channels.has_alpha()) {
        (Depth::U8, false) => each_block!(|a = 0, b = 1, c = 2; bytes| {
            let word = code(a, 8) | code(b, 8) << 8 | code(c, 8) << 16;
            merge!(bytes, 3, shuffle::merge_1::<S, 3>, [word]);
        }),
        (Depth::U8, true) => each_block!(|a = 0, b = 1, c = 2, alpha = 3; bytes| {
            let alpha = code(alpha * opaque, 8);
            let word = code(a, 8) | code(b, 8) << 8 | code(c, 8) << 16 | alpha << 24;
            merge!(bytes, 4, shuffle::merge_1::<S, 4>, [word]);
        }),
        (Depth::U16 | Depth::F16, false) => each_block!(|a = 0, b = 1, c = 2; bytes| {
            let (low, high) = (narrow(format, a) | narrow(format, b) << 16, narrow(format, c));
            merge!(bytes, 6, shuffle::merge_2::<S, 6>, [low, high]);
        }),
        (Depth::U16 | Depth::F16, true) => each_block!(|a = 0, b = 1, c = 2, alpha = 3; bytes| {
            let low = narrow(format, a) | narrow(format, b) << 16;
            let high = narrow(format, c) | narrow(format, alpha * opaque) << 16;
            merge!(bytes, 8, shuffle::merge_2::<S, 8>, [low, high]);
        }),
        (Depth::F32, false) => each_block!(|a = 0, b = 1, c = 2; bytes| {
            merge!(bytes, 12, shuffle::merge_3::<S>, [a.to_bits(), b.to_bits(), c.to_bits()]);
        }),
        (Depth::F32, true) => each_block!(|a = 0, b = 1, c = 2, alpha = 3; bytes| {
            let [a, b, c, alpha] = [a.to_bits(), b.to_bits(), c.to_bits(), alpha.to_bits()];
            merge!(bytes, 16, shuffle::merge_4::<S>, [a, b, c, alpha]);
        }),
    }
}

/// The sample in the low 16 bits of each word.
#[cfg_attr(optimised, inline(always))]
fn widen<S: Simd>(format: Format, words: Ints<S>) -> Floats<S> {
    if format.depth == Depth::F16 { half::widen(words) } else { field(words, 0, 16) }
}

#[cfg_attr(optimised, inline(always))]
fn narrow<S: Simd>(format: Format, value: Floats<S>) -> Ints<S> {
    if format.depth == Depth::F16 { half::narrow(value) } else { code(value, 16) }
}

/// The code of `bits` bits that starts at bit `start` of each word.
#[cfg_attr(optimised, inline(always))]
fn field<S: Simd>(words: Ints<S>, start: u32, bits: u32) -> Floats<S> {
    (words >> start & ((1 << bits) - 1)).to_float()
}

/// Rounds and saturates. NaN becomes 0.
#[cfg_attr(optimised, inline(always))]
fn code<S: Simd>(value: Floats<S>, bits: u32) -> Ints<S> {
    let max = (1 << bits) - 1;
    (value.at_least_zero().min(max as f32) + ROUNDER).to_bits() & max
}
