//! The one way in which work is cut up: for a file's bands, `auto`'s back ends, a GPU's chunks and a
//! pool's threads.

use std::ops::Range;

use super::Storage;

/// Some of a picture's pixels, which keep their place in the whole.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    /// They are counted row by row.
    pub pixels: Range<usize>,
    width: usize,
    height: usize,
    /// The rows that hold whole rows of every plane, in each field. The filters of chroma reach no
    /// further than as many again. It is 0 if each pixel stands alone.
    grain: usize,
}

impl Region {
    /// All of a picture that goes between these ends.
    pub(crate) fn whole([width, height]: [usize; 2], ends: impl Iterator<Item = Storage>) -> Self {
        let frames = ends.filter(|end| end.layout.is_ycbcr());
        let grain = frames.map(|frame| 2 * frame.fields()).max().unwrap_or(0);
        Self { pixels: 0..width * height, width, height, grain }
    }

    /// Some rows of the picture, to be cut only between rows.
    pub(crate) fn by_rows(&self, rows: Range<usize>) -> Self {
        Self {
            grain: self.grain.max(1),
            ..self.with_pixels(rows.start * self.width..rows.end * self.width)
        }
    }

    /// Whether it is cut only between rows.
    pub(crate) fn is_rows(&self) -> bool {
        self.grain > 0
    }

    /// The fewest pixels between two cuts. Sixteen fill whole elements of any buffer.
    pub(crate) fn unit(&self) -> usize {
        if self.is_rows() { self.grain * self.width } else { 16 }
    }

    /// Parts of at least `pixels` pixels, and what is left.
    pub(crate) fn split(&self, pixels: usize) -> impl Iterator<Item = Self> + use<> {
        let (whole, step) = (self.clone(), pixels.max(1).next_multiple_of(self.unit()));
        let part = move |start: usize| whole.with_pixels(start..whole.pixels.end.min(start + step));
        self.pixels.clone().step_by(step).map(part)
    }

    /// The rows of each band of about `pixels` pixels in which a picture streams. A picture with no
    /// pixels is one band, since its file still has rows to be counted.
    #[cfg(feature = "io")]
    pub(crate) fn bands(size: [usize; 2], pixels: usize) -> impl Iterator<Item = Range<usize>> {
        let whole = Self::whole(size, std::iter::empty()).by_rows(0..size[1]);
        let bands = (!whole.pixels.is_empty()).then(|| whole.split(pixels).map(|band| band.rows()));
        let empty = bands.is_none().then_some(0..size[1]);
        bands.into_iter().flatten().chain(empty)
    }

    /// This region with the rows around it on which its results depend.
    #[cfg(feature = "gpu")]
    pub(crate) fn with_margin(&self) -> Self {
        let (Range { start, end }, margin) = (&self.pixels, self.grain * self.width);
        self.with_pixels(start.saturating_sub(margin)..(self.width * self.height).min(end + margin))
    }

    fn with_pixels(&self, pixels: Range<usize>) -> Self {
        Self { pixels, width: self.width, height: self.height, grain: self.grain }
    }

    /// The x and y of its first pixel in the whole picture.
    pub(crate) fn origin(&self) -> [usize; 2] {
        [self.pixels.start % self.width, self.pixels.start / self.width]
    }

    /// The rows in which it has pixels.
    pub(crate) fn rows(&self) -> Range<usize> {
        self.origin()[1]..self.pixels.end.div_ceil(self.width)
    }

    /// Each row, with the region's columns in it. If `is_gapless`, rows follow each other in memory,
    /// and pixels that stand alone are given as one run that goes on past its row's end.
    pub(crate) fn runs(
        &self,
        is_gapless: bool,
    ) -> impl Iterator<Item = (usize, Range<usize>)> + use<> {
        let (Range { start, end }, width, rows) = (self.pixels.clone(), self.width, self.rows());
        let (count, reach) =
            if is_gapless && !self.is_rows() { (1, usize::MAX) } else { (rows.len(), width) };
        let run = move |y: usize| (y, start.saturating_sub(y * width)..reach.min(end - y * width));
        rows.take(count).map(run)
    }
}
