//! Premultiplied alpha, and pixels that are not finite.

use fearless_simd::Simd;

use super::math::is_zero;
use super::tile::{Row, Tile, vectorized};
use super::wide::Floats;

/// Divides by alpha where that is not 0, and sets the weight that undoes it: alpha, or 1 for an emissive pixel.
pub(super) fn unpremultiply<S: Simd>(simd: S, tile: &mut Tile, is_cmyk: bool) {
    vectorized!(simd, {
        for at in Row::blocks::<S>(0, tile.count) {
            let alpha = Floats::read(simd, &tile.alpha.0[at..]);
            let divisor = is_zero(alpha).select(1.0, alpha);
            let mut largest = Floats::splat(simd, 0.0);
            for row in tile.color.iter_mut().chain(is_cmyk.then_some(&mut tile.black)) {
                let stored = Floats::read(simd, &row.0[at..]);
                largest = largest.max(stored.abs());
                (stored / divisor).write(&mut row.0[at..]);
            }
            is_zero(largest).select(alpha, divisor).write(&mut tile.weight.0[at..]);
        }
    });
}

/// Multiplies by alpha, or if `is_weighted` by the weight that [`unpremultiply`] has set.
pub(super) fn premultiply<S: Simd>(simd: S, tile: &mut Tile, is_weighted: bool, is_cmyk: bool) {
    let (count, by) = (tile.count, if is_weighted { &tile.weight } else { &tile.alpha });
    let rows = tile.color.iter_mut().chain(is_cmyk.then_some(&mut tile.black));
    vectorized!(simd, {
        for row in rows {
            row.0[..count].iter_mut().zip(&by.0).for_each(|(v, by)| *v *= by);
        }
    });
}

/// Lays the colours over `behind`. If `is_weighted`, [`unpremultiply`] has said how much of each shows.
pub(super) fn lay_over<S: Simd>(simd: S, tile: &mut Tile, behind: [f32; 3], is_weighted: bool) {
    let Tile { count, color, alpha, weight, .. } = tile;
    let (count, alpha) = (*count, &*alpha);
    let weight = if is_weighted { &*weight } else { alpha };
    vectorized!(simd, {
        for at in Row::blocks::<S>(0, count) {
            let through = Floats::read(simd, &alpha.0[at..]).max(0.0).min(1.0).mul_add(-1.0, 1.0);
            let shown = Floats::read(simd, &weight.0[at..]);
            for (row, behind) in color.iter_mut().zip(behind) {
                Floats::read(simd, &row.0[at..])
                    .mul_add(shown, through * behind)
                    .write(&mut row.0[at..]);
            }
        }
    });
}

/// Takes infinite channels to the largest half float, and sets the tile's `non_finite`.
pub(super) fn find_non_finite(tile: &mut Tile, uses_alpha: bool, is_cmyk: bool) {
    let Tile { count, color, black, alpha, non_finite, .. } = tile;
    let non_finite = &mut non_finite[..*count];
    non_finite.iter_mut().zip(&alpha.0).for_each(|(it, v)| *it = uses_alpha && !v.is_finite());
    for row in color.iter_mut().chain(is_cmyk.then_some(black)) {
        for (v, is_non_finite) in row.0.iter_mut().zip(&mut *non_finite) {
            *is_non_finite |= v.is_nan();
            *v = if v.is_infinite() { 65_504f32.copysign(*v) } else { *v };
        }
    }
}

/// Gives the pixels that [`find_non_finite`] found the values of `mark`.
pub(super) fn mark_non_finite(tile: &mut Tile, mark: [f32; 3]) {
    for (row, mark) in tile.color.iter_mut().zip(mark).chain([(&mut tile.black, f32::NAN)]) {
        for (v, is_non_finite) in row.0.iter_mut().zip(&tile.non_finite[..tile.count]) {
            *v = if *is_non_finite { mark } else { *v };
        }
    }
}
