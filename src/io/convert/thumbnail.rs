//! Keeps a few of the pixels that stream past, for the preview.

use crate::{Format, Image, Space, View};

/// The preview takes no more samples than this along a side.
const LONGEST_SIDE: usize = 960;

pub(super) struct Thumbnail {
    /// Every so many pixels are kept, across and down.
    step: usize,
    width: usize,
    rows_seen: usize,
    bytes: Vec<u8>,
}

impl Thumbnail {
    pub(super) fn new(width: usize, height: usize) -> Self {
        let step = (width.max(height) / LONGEST_SIDE).max(1);
        Self { step, width: width.div_ceil(step), rows_seen: 0, bytes: Vec::new() }
    }

    pub(super) fn add(&mut self, band: &Image) {
        let size = band.format().bytes();
        for row in band.bytes().chunks_exact((band.width() * size).max(1)) {
            if self.rows_seen.is_multiple_of(self.step) {
                self.bytes.extend(row.chunks_exact(size).step_by(self.step).flatten());
            }
            self.rows_seen += 1;
        }
    }

    /// `format` and `space` are those of the bands.
    pub(super) fn view(&self, format: Format, space: &Space) -> crate::Result<View<'_>> {
        let (height, stride) = (self.rows_seen.div_ceil(self.step), self.width * format.bytes());
        View::from_bytes(&self.bytes, self.width, height, stride, format, space.clone())
    }
}
