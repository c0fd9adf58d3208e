//! One of Y, Cb and Cr along a row: to floats and back, and between one and two samples a pair of
//! pixels. The compiler vectorises the plain loops.

use fearless_simd::prelude::*;

use super::gray::code;
use super::tile::vectorized;
use crate::plan::Filter;
use crate::video::Component;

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
