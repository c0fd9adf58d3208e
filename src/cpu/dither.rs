//! Dither.

use fearless_simd::Simd;

use super::tile::vectorized;
use crate::plan::dither::{SIDE, thresholds};

/// Adds the pattern to part of a row, from `place` on. One code is worth `code` in the values.
pub(super) fn add<S: Simd>(simd: S, values: &mut [f32], place: [usize; 2], code: f32) {
    let pattern = thresholds(place);
    vectorized!(simd, {
        let (whole, rest) = values.as_chunks_mut::<SIDE>();
        let pattern = pattern.map(|threshold| threshold * code);
        for values in whole {
            values.iter_mut().zip(pattern).for_each(|(value, threshold)| *value += threshold);
        }
        rest.iter_mut().zip(pattern).for_each(|(value, threshold)| *value += threshold);
    });
}
