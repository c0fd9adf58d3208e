//! Moves stored pixels into a block's planes, and back.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use fearless_simd::Simd;
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::block::{BLOCK, Block};
use super::math::ROUNDER;
use crate::pixel::{Depth, Format};

/// A scale and an offset for each stored sample of a pixel.
#[derive(Clone, Copy, Debug)]
pub(super) struct Affine {
    pub scale: [f32; 4],
    pub offset: [f32; 4],
}

/// A sample as bytes, which need no alignment.
trait Stored: Pod {
    fn read(self) -> f32;
    fn write(value: f32) -> Self;
}

/// Rounds and saturates. NaN fails the first comparison, and so becomes 0.
#[inline(always)]
fn code(value: f32, max: f32) -> u32 {
    let value = if value > 0.0 { value } else { 0.0 };
    (if value < max { value } else { max } + ROUNDER).to_bits()
}

impl Stored for u8 {
    #[inline(always)]
    fn read(self) -> f32 {
        f32::from(self)
    }

    #[inline(always)]
    fn write(value: f32) -> Self {
        code(value, 255.0) as u8
    }
}

impl Stored for [u8; 2] {
    #[inline(always)]
    fn read(self) -> f32 {
        f32::from(u16::from_ne_bytes(self))
    }

    #[inline(always)]
    fn write(value: f32) -> Self {
        (code(value, 65535.0) as u16).to_ne_bytes()
    }
}

impl Stored for [u8; 4] {
    #[inline(always)]
    fn read(self) -> f32 {
        f32::from_ne_bytes(self)
    }

    #[inline(always)]
    fn write(value: f32) -> Self {
        value.to_ne_bytes()
    }
}

/// The planes in the order of a pixel's samples.
#[inline(always)]
fn ordered(block: &mut Block, format: Format) -> [&mut [f32; BLOCK]; 4] {
    let Block { color: [a, b, c], alpha } = block;
    if format.channels.is_reversed() { [c, b, a, alpha] } else { [a, b, c, alpha] }
}

/// Sets each plane to (sample − offset) · scale.
#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, bytes: &[u8], format: Format, by: Affine, block: &mut Block) {
    let planes = ordered(block, format);
    match (format.depth, format.channels.has_alpha()) {
        (Depth::U8, false) => split::<S, u8, 3>(simd, bytes, by, planes),
        (Depth::U8, true) => split::<S, u8, 4>(simd, bytes, by, planes),
        (Depth::U16, false) => split::<S, [u8; 2], 3>(simd, bytes, by, planes),
        (Depth::U16, true) => split::<S, [u8; 2], 4>(simd, bytes, by, planes),
        (Depth::F32, false) => split::<S, [u8; 4], 3>(simd, bytes, by, planes),
        (Depth::F32, true) => split::<S, [u8; 4], 4>(simd, bytes, by, planes),
        (Depth::F16, _) => load_halves(simd, bytes, format, by, block),
    }
}

/// Sets each sample to plane · scale + offset, rounded.
#[inline(always)]
pub(super) fn store<S: Simd>(
    simd: S,
    block: &mut Block,
    format: Format,
    by: Affine,
    bytes: &mut [u8],
) {
    let planes = ordered(block, format);
    match (format.depth, format.channels.has_alpha()) {
        (Depth::U8, false) => merge::<S, u8, 3>(simd, planes, by, bytes),
        (Depth::U8, true) => merge::<S, u8, 4>(simd, planes, by, bytes),
        (Depth::U16, false) => merge::<S, [u8; 2], 3>(simd, planes, by, bytes),
        (Depth::U16, true) => merge::<S, [u8; 2], 4>(simd, planes, by, bytes),
        (Depth::F32, false) => merge::<S, [u8; 4], 3>(simd, planes, by, bytes),
        (Depth::F32, true) => merge::<S, [u8; 4], 4>(simd, planes, by, bytes),
        (Depth::F16, _) => store_halves(simd, block, format, by, bytes),
    }
}

#[inline(never)]
fn split<S: Simd, T: Stored, const N: usize>(
    simd: S,
    bytes: &[u8],
    by: Affine,
    planes: [&mut [f32; BLOCK]; 4],
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let pixels: &[[T; N]] = cast_slice(bytes);
            for i in 0..pixels.len().min(BLOCK) {
                for c in 0..N {
                    planes[c][i] = (pixels[i][c].read() - by.offset[c]) * by.scale[c];
                }
            }
        },
    );
}

#[inline(never)]
fn merge<S: Simd, T: Stored, const N: usize>(
    simd: S,
    planes: [&mut [f32; BLOCK]; 4],
    by: Affine,
    bytes: &mut [u8],
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let pixels: &mut [[T; N]] = cast_slice_mut(bytes);
            for i in 0..pixels.len().min(BLOCK) {
                for c in 0..N {
                    pixels[i][c] = T::write(planes[c][i] * by.scale[c] + by.offset[c]);
                }
            }
        },
    );
}

/// Halves pass through f32 samples, so that `half` can use the processor's own conversion.
#[inline(never)]
fn load_halves<S: Simd>(simd: S, bytes: &[u8], format: Format, by: Affine, block: &mut Block) {
    let (mut halves, mut singles) = ([f16::ZERO; 4 * BLOCK], [0.0f32; 4 * BLOCK]);
    let (halves, singles) = (&mut halves[..bytes.len() / 2], &mut singles[..bytes.len() / 2]);
    cast_slice_mut(halves).copy_from_slice(bytes);
    halves.convert_to_f32_slice(singles);
    load(simd, cast_slice(singles), Format { depth: Depth::F32, ..format }, by, block);
}

#[inline(never)]
fn store_halves<S: Simd>(simd: S, block: &mut Block, format: Format, by: Affine, bytes: &mut [u8]) {
    let (mut halves, mut singles) = ([f16::ZERO; 4 * BLOCK], [0.0f32; 4 * BLOCK]);
    let (halves, singles) = (&mut halves[..bytes.len() / 2], &mut singles[..bytes.len() / 2]);
    store(simd, block, Format { depth: Depth::F32, ..format }, by, cast_slice_mut(singles));
    let max = f16::MAX.to_f32_const();
    simd.vectorize(
        #[inline(always)]
        || singles.iter_mut().for_each(|v| *v = v.clamp(-max, max)),
    );
    halves.convert_from_f32_slice(singles);
    bytes.copy_from_slice(cast_slice(halves));
}
