//! One component along a row: to floats and back, and between one and two samples a pair of
//! pixels. The compiler vectorises the plain loops.

use fearless_simd::prelude::*;

use super::half;
use super::lookup::Lookup;
use super::math::ROUNDER;
use super::pixel::Packer;
use super::tile::{Row, Tile, vectorized};
use super::wide::Floats;
use crate::pixel::Depth;
use crate::plan::Codes;
use crate::video::{Component, Filter};

/// Calls a function that is generic over the bytes in a component's word.
macro_rules! by_word {
    ($component:expr, $function:ident($($argument:expr),+)) => {
        match $component.word {
            1 => $function::<S, 1>($($argument),+),
            2 => $function::<S, 2>($($argument),+),
            _ => $function::<S, 4>($($argument),+),
        }
    };
}

#[cfg_attr(optimised, inline(always))]
fn bits<const N: usize>(word: &[u8; N]) -> u32 {
    let mut bytes = [0; 4];
    bytes[..N].copy_from_slice(word);
    u32::from_le_bytes(bytes)
}

#[cfg_attr(optimised, inline(always))]
fn sample<const N: usize>(word: &[u8; N], shift: u32, mask: u32) -> f32 {
    (if N == 1 { bits(word) } else { bits(word) >> shift & mask }) as i32 as f32
}

/// Rounds and saturates, into the low bits. NaN fails the comparison, and so becomes 0.
#[inline(always)]
fn code(value: f32, max: f32) -> u32 {
    let value = if value > 0.0 { value } else { 0.0 };
    (if value < max { value } else { max } + ROUNDER).to_bits()
}

/// Fills a tile with grey or planar pixels, or those of five samples, from the start of each plane.
/// It says whether all are finite.
pub(super) fn load<S: Simd>(
    simd: S,
    codes: &Codes,
    end: Packer,
    lookup: Option<&Lookup>,
    planes: &[&[u8]],
    tile: &mut Tile,
) -> bool {
    let (count, mut is_finite) = (tile.count, true);
    for (i, &component) in codes.components.iter().enumerate() {
        let (bytes, row) = (planes[component.plane], tile.channel(component.channel));
        let (values, shift, i) = (&mut row.0[..count], component.shift, component.lane(i));
        if let Some(lookup) = lookup {
            lookup.load_plane(i, bytes, values);
            continue;
        }
        match (codes.max, component.word) {
            (max, word) if !word.is_power_of_two() => {
                let samples = bytes[shift as usize / 8..].chunks(word);
                for (value, sample) in values.iter_mut().zip(samples) {
                    let bits = sample[..component.depth.bytes()]
                        .iter()
                        .rfold(0, |bits, v| bits << 8 | u32::from(*v));
                    *value = if max.is_some() { bits as f32 } else { f32::from_bits(bits) };
                }
            }
            (Some(_), _) => read(simd, component, [bytes; 2], 0.0, values),
            (None, 2) => read_bits::<S, 2>(simd, shift, bytes, values),
            (None, 4) => read_bits::<S, 4>(simd, shift, bytes, values),
            (None, _) => read_bits::<S, 8>(simd, shift, bytes, values),
        }
        if component.depth == Depth::F16 {
            map(
                simd,
                row,
                count,
                #[cfg_attr(optimised, inline(always))]
                |v| half::widen(v.to_bits()),
            );
        }
        if codes.max.is_none() {
            let sizes = row.0[..count].iter().map(|v| v.to_bits() as i32 & i32::MAX);
            is_finite &=
                vectorized!(simd, sizes.fold(0, i32::max)) < f32::INFINITY.to_bits() as i32;
        } else if i == 3 || !codes.format.channels.is_gray() {
            map(
                simd,
                row,
                count,
                #[cfg_attr(optimised, inline(always))]
                move |v| end.decode(i, v),
            );
        }
    }
    if codes.format.channels.is_gray() {
        let [gray, others @ ..] = &mut tile.color;
        others.iter_mut().for_each(|row| row.0[..count].copy_from_slice(&gray.0[..count]));
    }
    is_finite
}

/// The reverse of [`load`]. It uses the tile up.
pub(super) fn store<S: Simd>(
    simd: S,
    codes: &Codes,
    end: Packer,
    tile: &mut Tile,
    planes: &mut [&mut [u8]],
) {
    let count = tile.count;
    for (i, &component) in codes.components.iter().enumerate() {
        let i = component.lane(i);
        let (bytes, row) = (&mut *planes[component.plane], tile.channel(component.channel));
        if component.depth == Depth::F16 {
            map(
                simd,
                row,
                count,
                #[cfg_attr(optimised, inline(always))]
                |v| half::narrow(v).as_floats(),
            );
        } else if codes.max.is_some() && (i == 3 || !codes.format.channels.is_gray()) {
            map(
                simd,
                row,
                count,
                #[cfg_attr(optimised, inline(always))]
                move |v| end.encode(i, v),
            );
        }
        let (values, shift) = (&row.0[..count], component.shift);
        match (codes.max, component.word) {
            (max, word) if !word.is_power_of_two() => {
                let size = component.depth.bytes();
                for (sample, value) in bytes[shift as usize / 8..].chunks_mut(word).zip(values) {
                    let bits = max.map_or(value.to_bits(), |max| code(*value, max as f32));
                    sample[..size].copy_from_slice(&bits.to_le_bytes()[..size]);
                }
            }
            (Some(_), _) => write(simd, component, shift == 0, values, bytes),
            (None, 2) => write_bits::<S, 2>(simd, shift, values, bytes),
            (None, 4) => write_bits::<S, 4>(simd, shift, values, bytes),
            (None, _) => write_bits::<S, 8>(simd, shift, values, bytes),
        }
    }
}

fn map<S: Simd>(simd: S, row: &mut Row, count: usize, step: impl Fn(Floats<S>) -> Floats<S>) {
    vectorized!(
        simd,
        for at in Row::blocks::<S>(0, count) {
            step(Floats::read(simd, &row.0[at..])).write(&mut row.0[at..]);
        }
    );
}

/// Moves the bits of floats, which start at bit `shift` of their words. A half's stay in the low end.
fn read_bits<S: Simd, const N: usize>(simd: S, shift: u32, row: &[u8], values: &mut [f32]) {
    let (first, shift) = (shift as usize / 32 * 4, shift % 32);
    let words = &row.as_chunks::<N>().0[..values.len()];
    vectorized!(
        simd,
        for (value, word) in values.iter_mut().zip(words) {
            let mut bytes = [0; 4];
            bytes[..N.min(4)].copy_from_slice(&word[first.min(N - N.min(4))..][..N.min(4)]);
            *value = f32::from_bits(u32::from_le_bytes(bytes) >> shift);
        }
    );
}

/// The reverse of [`read_bits`]. The first sample of a word clears the rest.
fn write_bits<S: Simd, const N: usize>(simd: S, shift: u32, values: &[f32], row: &mut [u8]) {
    let words = &mut row.as_chunks_mut::<N>().0[..values.len()];
    if shift == 0 {
        return vectorized!(
            simd,
            for (word, value) in words.iter_mut().zip(values) {
                word.copy_from_slice(&u64::from(value.to_bits()).to_le_bytes()[..N]);
            }
        );
    }
    // Only a grey's alpha starts further on, and it fills the upper half.
    for (word, value) in words.iter_mut().zip(values) {
        word[N / 2..].copy_from_slice(&value.to_le_bytes()[..N / 2]);
    }
}

/// Fills `codes` from the start of a row, moved `weight` of the way to another row.
pub(super) fn read<S: Simd>(
    simd: S,
    component: Component,
    rows: [&[u8]; 2],
    weight: f32,
    codes: &mut [f32],
) {
    by_word!(component, read_words(simd, component, rows, weight, codes));
}

fn read_words<S: Simd, const N: usize>(
    simd: S,
    Component { shift, bits: width, .. }: Component,
    rows: [&[u8]; 2],
    weight: f32,
    codes: &mut [f32],
) {
    let [near, far] = rows.map(|row| &row.as_chunks::<N>().0[..codes.len()]);
    let mask = (1 << width) - 1;
    if weight == 0.0 {
        vectorized!(
            simd,
            for (code, word) in codes.iter_mut().zip(near) {
                *code = sample(word, shift, mask);
            }
        );
    } else {
        vectorized!(
            simd,
            for ((code, near), far) in codes.iter_mut().zip(near).zip(far) {
                *code = sample(near, shift, mask)
                    + weight * (sample(far, shift, mask) - sample(near, shift, mask));
            }
        );
    }
}

/// Rounds `codes` into the start of a row. The first component of a plane clears its words.
pub(super) fn write<S: Simd>(
    simd: S,
    component: Component,
    is_first: bool,
    codes: &[f32],
    row: &mut [u8],
) {
    by_word!(component, write_words(simd, component, is_first, codes, row));
}

fn write_words<S: Simd, const N: usize>(
    simd: S,
    Component { shift, bits: width, .. }: Component,
    is_first: bool,
    codes: &[f32],
    row: &mut [u8],
) {
    let words = &mut row.as_chunks_mut::<N>().0[..codes.len()];
    let (mask, kept) = ((1u32 << width) - 1, if is_first { 0 } else { u32::MAX });
    vectorized!(
        simd,
        for (word, value) in words.iter_mut().zip(codes) {
            let code = code(*value, mask as f32);
            let all = if N == 1 { code } else { bits(word) & kept | (code & mask) << shift };
            word.copy_from_slice(&all.to_le_bytes()[..N]);
        }
    );
}

/// Gives each of `count` samples two pixels. `samples` starts with the one before the first, and
/// both slices have room for whole vectors.
pub(super) fn double<S: Simd>(
    simd: S,
    filter: Filter,
    count: usize,
    samples: &[f32],
    pixels: &mut [f32],
) {
    let [before, after] = filter.reading();
    vectorized!(simd, {
        let len = S::f32s::LEN;
        let pairs = pixels[..2 * count.next_multiple_of(len)].chunks_exact_mut(2 * len);
        for (pair, around) in pairs.zip(samples.windows(len + 2).step_by(len)) {
            let own = S::f32s::from_slice(simd, &around[1..=len]);
            let (low, high) = if filter == Filter::Nearest {
                own.interleave(own)
            } else {
                let even = (S::f32s::from_slice(simd, &around[..len]) - own).mul_add(before, own);
                even.interleave((S::f32s::from_slice(simd, &around[2..]) - own).mul_add(after, own))
            };
            low.store_slice(&mut pair[..len]);
            high.store_slice(&mut pair[len..]);
        }
    });
}

/// Filters pairs of pixels to `count` samples. `before` is the pixel before the first, and both
/// slices have room for whole vectors.
pub(super) fn halve<S: Simd>(
    simd: S,
    filter: Filter,
    count: usize,
    mut before: f32,
    pixels: &[f32],
    samples: &mut [f32],
) {
    let [a, b, c, d] = filter.writing();
    vectorized!(simd, {
        let len = S::f32s::LEN;
        let samples = samples[..count.next_multiple_of(len)].chunks_exact_mut(len);
        for (samples, pixels) in samples.zip(pixels.windows(2 * len + 1).step_by(2 * len)) {
            let low = S::f32s::from_slice(simd, &pixels[..len]);
            let (even, odd) = low.deinterleave(S::f32s::from_slice(simd, &pixels[len..2 * len]));
            let mut sum = even.mul_add(b, odd * c);
            if a != 0.0 {
                sum = odd.shift_elements_right::<1>(before).mul_add(a, sum);
                before = pixels[2 * len - 1];
            }
            if d != 0.0 {
                sum = even.shift_elements_left::<1>(pixels[2 * len]).mul_add(d, sum);
            }
            sum.store_slice(samples);
        }
    });
}

/// Adds `weight` times `samples` to `sums`, or if `is_first` starts them with that.
pub(super) fn add<S: Simd>(
    simd: S,
    is_first: bool,
    weight: f32,
    samples: &[f32],
    sums: &mut [f32],
) {
    vectorized!(
        simd,
        for (sum, sample) in sums.iter_mut().zip(samples) {
            *sum = if is_first { 0.0 } else { *sum } + weight * sample;
        }
    );
}
