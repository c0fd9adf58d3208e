//! Transposes stored pixels into registers that hold the same 32-bit word of each, and back.
//!
//! Each function handles as many pixels as a register has words, and moves whole registers. So
//! it may read or overwrite up to [`OVERRUN`] bytes after the last pixel.

use fearless_simd::prelude::*;

pub(super) const OVERRUN: usize = 16;

/// A register of 32-bit words.
pub(super) type Words<S> = <S as Simd>::i32s;

/// The `n`th register's worth of `bytes`.
#[cfg_attr(optimised, inline(always))]
pub(super) fn read<S: Simd>(simd: S, bytes: &[u8], n: usize) -> Words<S> {
    S::u8s::from_slice(simd, &bytes[n * S::u8s::LEN..][..S::u8s::LEN]).bitcast()
}

#[cfg_attr(optimised, inline(always))]
fn write<S: Simd>(words: Words<S>, bytes: &mut [u8], n: usize) {
    words.bitcast::<S::u8s>().store_slice(&mut bytes[n * S::u8s::LEN..][..S::u8s::LEN]);
}

/// For each byte of a register, the expression at its index. The compiler must see a constant
/// to choose the best instructions.
macro_rules! pattern {
    ($simd:expr, |$i:ident| $byte:expr) => {{
        let bytes = const {
            let (mut bytes, mut $i) = ([0u8; 64], 0);
            while $i < bytes.len() {
                bytes[$i] = $byte as u8;
                $i += 1;
            }
            bytes
        };
        S::u8s::from_slice($simd, &bytes[..S::u8s::LEN])
    }};
}
pub(super) use pattern;

// AVX2 moves bytes only within each block of 16, and words anywhere. So bytes move in two steps,
// which the compiler joins where one instruction does both.

/// Word `i` of the result is the expression's word of `words`.
macro_rules! permute {
    ($words:expr, |$i:ident| $from:expr) => {
        $words.swizzle_dyn(pattern!($words.token(), |byte| {
            let $i = byte / 4;
            $from % Words::<S>::LEN * 4 + byte % 4
        }))
    };
}

/// Pixels of 3 or 4 bytes, as one word each.
#[cfg_attr(optimised, inline(always))]
pub(super) fn split_1<S: Simd, const SIZE: usize>(simd: S, bytes: &[u8]) -> [Words<S>; 1] {
    let stored = read(simd, bytes, 0);
    if SIZE == 4 {
        return [stored];
    }
    let blocks = permute!(stored, |i| i / 4 * 3 + i % 4);
    [blocks.swizzle_dyn_within_blocks(pattern!(simd, |i| i % 16 / 4 * 3 + i % 4))]
}

/// The low `SIZE` bytes of each word, at the start of a register.
#[cfg_attr(optimised, inline(always))]
fn squeeze<S: Simd, const SIZE: usize>(words: Words<S>) -> Words<S> {
    let order = pattern!(words.token(), |i| (i % 16 / SIZE * 4 + i % 16 % SIZE) % 16);
    let blocks = words.swizzle_dyn_within_blocks(order);
    permute!(blocks, |i| i / SIZE * 4 + i % SIZE)
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn merge_1<S: Simd, const SIZE: usize>([words]: [Words<S>; 1], bytes: &mut [u8]) {
    write::<S>(if SIZE == 4 { words } else { squeeze::<S, SIZE>(words) }, bytes, 0);
}

/// Pixels of 6 or 8 bytes, as two words each.
#[cfg_attr(optimised, inline(always))]
pub(super) fn split_2<S: Simd, const SIZE: usize>(simd: S, bytes: &[u8]) -> [Words<S>; 2] {
    let (mut low, mut high) =
        (read(simd, bytes, 0), read(simd, &bytes[SIZE * Words::<S>::LEN / 2..], 0));
    if SIZE == 6 {
        let order = pattern!(simd, |i| i / 8 * 6 + i % 8);
        low = low.bitcast::<S::u8s>().swizzle_dyn(order).bitcast();
        high = high.bitcast::<S::u8s>().swizzle_dyn(order).bitcast();
    }
    low.deinterleave(high).into()
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn merge_2<S: Simd, const SIZE: usize>([a, b]: [Words<S>; 2], bytes: &mut [u8]) {
    let (mut low, mut high) = a.interleave(b);
    if SIZE == 6 {
        let order = pattern!(a.token(), |i| (i / 6 * 8 + i % 6) % S::u8s::LEN);
        low = low.bitcast::<S::u8s>().swizzle_dyn(order).bitcast();
        high = high.bitcast::<S::u8s>().swizzle_dyn(order).bitcast();
    }
    write::<S>(low, bytes, 0);
    write::<S>(high, &mut bytes[SIZE * Words::<S>::LEN / 2..], 0);
}

// A register's length is no multiple of three. So in three registers of three-word pixels, each
// lane holds each channel once, and a blend gathers a channel, though out of order.

/// Lane by lane, `words[(first + lane · STEP) % 3]`.
#[cfg_attr(optimised, inline(always))]
fn blend<S: Simd, const STEP: usize>(words: [Words<S>; 3], first: usize) -> Words<S> {
    let simd = words[0].token();
    let turn: Words<S> = pattern!(simd, |i| (i % 4 == 0) as usize * (i / 4 * STEP % 3)).bitcast();
    let rest = turn.simd_eq(1).select(words[(first + 1) % 3], words[(first + 2) % 3]);
    turn.simd_eq(0).select(words[first % 3], rest)
}

/// Word `C` of each pixel, from three stored registers.
#[cfg_attr(optimised, inline(always))]
fn channel<S: Simd, const C: usize>(stored: [Words<S>; 3]) -> Words<S> {
    // Register r has it in the lanes where r · LEN + lane ≡ C, and LEN is its own inverse.
    let mixed = match Words::<S>::LEN % 3 {
        1 => blend::<S, 2>(stored, C),
        _ => blend::<S, 1>(stored, 2 * C),
    };
    let order = pattern!(mixed.token(), |i| (i / 4 * 3 + C) % Words::<S>::LEN * 4 + i % 4);
    mixed.bitcast::<S::u8s>().swizzle_dyn(order).bitcast()
}

/// Moves word `C` of each pixel to the lane in which it is stored.
#[cfg_attr(optimised, inline(always))]
fn scatter<S: Simd, const C: usize>(words: Words<S>) -> Words<S> {
    // 11 undoes a multiplication by 3, modulo any register's length.
    let order = pattern!(words.token(), |i| (i / 4 + 16 - C) * 11 % Words::<S>::LEN * 4 + i % 4);
    words.bitcast::<S::u8s>().swizzle_dyn(order).bitcast()
}

/// Pixels of three words.
#[cfg_attr(optimised, inline(always))]
pub(super) fn split_3<S: Simd>(simd: S, bytes: &[u8]) -> [Words<S>; 3] {
    let stored = [read(simd, bytes, 0), read(simd, bytes, 1), read(simd, bytes, 2)];
    [channel::<S, 0>(stored), channel::<S, 1>(stored), channel::<S, 2>(stored)]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn merge_3<S: Simd>([a, b, c]: [Words<S>; 3], bytes: &mut [u8]) {
    let scattered = [scatter::<S, 0>(a), scatter::<S, 1>(b), scatter::<S, 2>(c)];
    write::<S>(blend::<S, 1>(scattered, 0), bytes, 0);
    write::<S>(blend::<S, 1>(scattered, Words::<S>::LEN), bytes, 1);
    write::<S>(blend::<S, 1>(scattered, 2 * Words::<S>::LEN), bytes, 2);
}

/// Pixels of four words.
#[cfg_attr(optimised, inline(always))]
pub(super) fn split_4<S: Simd>(simd: S, bytes: &[u8]) -> [Words<S>; 4] {
    let (low_even, low_odd) = read(simd, bytes, 0).deinterleave(read(simd, bytes, 1));
    let (high_even, high_odd) = read(simd, bytes, 2).deinterleave(read(simd, bytes, 3));
    let ((a, c), (b, d)) = (low_even.deinterleave(high_even), low_odd.deinterleave(high_odd));
    [a, b, c, d]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn merge_4<S: Simd>([a, b, c, d]: [Words<S>; 4], bytes: &mut [u8]) {
    let ((low_even, high_even), (low_odd, high_odd)) = (a.interleave(c), b.interleave(d));
    let (low, high) = (low_even.interleave(low_odd), high_even.interleave(high_odd));
    write::<S>(low.0, bytes, 0);
    write::<S>(low.1, bytes, 1);
    write::<S>(high.0, bytes, 2);
    write::<S>(high.1, bytes, 3);
}

/// Swaps rows and columns within each block of four floats.
#[cfg_attr(optimised, inline(always))]
pub(super) fn transpose<S: Simd>([a, b, c, d]: [S::f32s; 4]) -> [S::f32s; 4] {
    let ([a, b], [c, d]) = (exchange::<S, 1>(a, b), exchange::<S, 1>(c, d));
    let ([a, c], [b, d]) = (exchange::<S, 2>(a, c), exchange::<S, 2>(b, d));
    [a, b, c, d]
}

/// Every second run of `N` floats of `a` changes places with the run before it in `b`.
#[cfg_attr(optimised, inline(always))]
fn exchange<S: Simd, const N: usize>(a: S::f32s, b: S::f32s) -> [S::f32s; 2] {
    let runs: Words<S> = pattern!(a.token(), |i| i / (4 * N) % 2).bitcast();
    let (is_first, other) = (runs.simd_eq(0), pattern!(a.token(), |i| (i % 16) ^ (4 * N)));
    [
        is_first.select(a, b.swizzle_dyn_within_blocks(other)),
        is_first.select(a.swizzle_dyn_within_blocks(other), b),
    ]
}
