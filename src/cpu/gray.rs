//! Moves one-channel pixels into a tile, and back, by loops that the compiler vectorises.

use half::f16;

use super::math::ROUNDER;
use super::tile::Tile;
use crate::pixel::{Depth, Format};

/// Says whether all samples are finite.
pub(super) fn load(format: Format, bytes: &[u8], tile: &mut Tile) -> bool {
    let bytes = &bytes[..tile.count * format.bytes()];
    match format.depth {
        Depth::U8 => load_as(format, bytes, tile, |[code]| code.into()),
        Depth::U16 => load_as(format, bytes, tile, |code| u16::from_le_bytes(code).into()),
        Depth::F16 => load_as(format, bytes, tile, |bits| f16::from_le_bytes(bits).into()),
        Depth::F32 => load_as(format, bytes, tile, f32::from_le_bytes),
    }
    let rows = [&tile.color[0], &tile.alpha].into_iter().take(format.channels.count());
    let mut samples = rows.flat_map(|row| &row.0[..tile.count]);
    format.depth.max_code().is_some() || samples.all(|v| v.is_finite())
}

pub(super) fn store(format: Format, tile: &Tile, bytes: &mut [u8]) {
    let bytes = &mut bytes[..tile.count * format.bytes()];
    match format.depth {
        Depth::U8 => store_as(format, tile, bytes, |v| [code(v, 255.0) as u8]),
        Depth::U16 => store_as(format, tile, bytes, |v| (code(v, 65_535.0) as u16).to_le_bytes()),
        Depth::F16 => store_as(format, tile, bytes, |v| {
            f16::from_f32(v.clamp(-65_504.0, 65_504.0)).to_le_bytes()
        }),
        Depth::F32 => store_as(format, tile, bytes, f32::to_le_bytes),
    }
}

fn load_as<const N: usize>(
    format: Format,
    bytes: &[u8],
    tile: &mut Tile,
    read: impl Fn([u8; N]) -> f32,
) {
    let ([gray, others @ ..], samples) = (&mut tile.color, bytes.as_chunks().0);
    if format.channels.has_alpha() {
        let (pixels, unit) =
            (gray.0.iter_mut().zip(&mut tile.alpha.0), format.depth.opaque().recip());
        for ((gray, alpha), [v, a]) in pixels.zip(samples.as_chunks().0) {
            (*gray, *alpha) = (read(*v), read(*a) * unit as f32);
        }
    } else {
        gray.0.iter_mut().zip(samples).for_each(|(gray, v)| *gray = read(*v));
    }
    for row in others {
        row.0[..tile.count].copy_from_slice(&gray.0[..tile.count]);
    }
}

fn store_as<const N: usize>(
    format: Format,
    tile: &Tile,
    bytes: &mut [u8],
    write: impl Fn(f32) -> [u8; N],
) {
    let (grays, samples) = (tile.color[0].0.iter(), bytes.as_chunks_mut().0);
    if format.channels.has_alpha() {
        let (pixels, opaque) = (grays.zip(&tile.alpha.0), format.depth.opaque() as f32);
        for ((gray, alpha), pixel) in pixels.zip(samples.as_chunks_mut().0) {
            *pixel = [write(*gray), write(alpha * opaque)];
        }
    } else {
        grays.zip(samples).for_each(|(gray, sample)| *sample = write(*gray));
    }
}

/// Rounds and saturates, into the low bits. NaN fails the comparison, and so becomes 0.
#[inline(always)]
pub(super) fn code(value: f32, max: f32) -> u32 {
    let value = if value > 0.0 { value } else { 0.0 };
    (if value < max { value } else { max } + ROUNDER).to_bits()
}
