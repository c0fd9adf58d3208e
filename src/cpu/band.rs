//! Bands of a target's rows, for threads to share.

use std::ops::Range;

use crate::pixel::TASK;
use crate::video::Target;

/// Some rows of a target, which start on an even one.
pub(super) struct Band<'a> {
    pub rows: Range<usize>,
    /// Each with its stride.
    pub planes: Vec<(&'a mut [u8], usize)>,
}

/// Cuts a target that has pixels into bands.
pub(super) fn bands<'a>(target: &'a mut Target) -> Vec<Band<'a>> {
    let shape = target.shape();
    let (height, storage) = (shape.height, shape.storage);
    // A band converts up to two rows of its neighbours again, so it should not be thin.
    let share = (height / (4 * rayon::current_num_threads())).clamp(16, 64);
    let rows = share.max(TASK / shape.width).next_multiple_of(2);
    let band = |start| Band { rows: start..height.min(start + rows), planes: Vec::new() };
    let mut bands: Vec<_> = (0..height).step_by(rows).map(band).collect();
    for (plane, (bytes, stride)) in target.planes().into_iter().enumerate() {
        let pieces = bytes.chunks_mut(stride.saturating_mul(rows / storage.rows_sharing(plane)));
        bands.iter_mut().zip(pieces).for_each(|(band, piece)| band.planes.push((piece, stride)));
    }
    bands
}

impl Band<'_> {
    /// A plane's bytes from the start of one of the band's rows on.
    pub(super) fn row(&mut self, plane: usize, row: usize) -> &mut [u8] {
        let (bytes, stride) = &mut self.planes[plane];
        &mut bytes[row * *stride..]
    }
}
