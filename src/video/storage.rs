//! The one description of an end, and how its chroma is read at each pixel and written from the
//! pixels around it.

use super::{Chroma, Coding, Layout, Siting};
use crate::pixel::Format;

/// How an end's samples are stored: packed pixels, planar pixels and frames alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Storage {
    pub layout: Layout,
    /// It counts only for Y′CbCr.
    pub coding: Coding,
}

/// What is done along one axis. Indices are clamped at the edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Filter {
    /// Each pixel has a sample of its own.
    Whole,
    Nearest,
    /// Sample i lies this far from pixel 2 i towards the next.
    Linear(f32),
}

impl Storage {
    /// Drops what makes no difference to a layout, so that equal ends share a program.
    pub(crate) const fn new(layout: Layout, coding: Coding) -> Self {
        let coding = coding.with_interlaced(coding.interlaced && layout.subsampling()[1] == 2);
        Self { layout, coding: if layout.is_ycbcr() { coding } else { Coding::JPEG } }
    }

    pub(crate) const fn packed(format: Format) -> Self {
        Self::new(Layout::packed(format), Coding::JPEG)
    }

    /// The fields that keep their chroma apart. Rows of luma and of chroma take turns among them.
    pub(crate) fn fields(&self) -> usize {
        1 + usize::from(self.coding.interlaced)
    }

    /// The filters across and down, within the top field (0) or the bottom one.
    pub(crate) fn filters(&self, field: usize) -> [Filter; 2] {
        let Coding { siting, chroma, .. } = self.coding;
        let [across, down] =
            [siting == Siting::Center, siting != Siting::TopLeft].map(|half| f32::from(half) / 2.0);
        // A row of chroma lies where it would in a progressive frame.
        let places = [across, (down + field as f32) / self.fields() as f32];
        [0, 1].map(|axis| match (self.layout.subsampling()[axis], chroma) {
            (1, _) => Filter::Whole,
            (_, Chroma::Nearest) => Filter::Nearest,
            (_, Chroma::Linear) => Filter::Linear(places[axis]),
        })
    }

    /// Whether two frames sample the same Y, Cb and Cr at the same places.
    pub(crate) fn has_the_samples_of(&self, other: &Self) -> bool {
        let places = |&Self { layout, coding }: &Self| {
            let linear = Self { layout, coding: coding.with_chroma(Chroma::Linear) };
            (linear.filters(0), coding.interlaced)
        };
        let both_have_chroma = self.layout.has_chroma() && other.layout.has_chroma();
        self.coding.matrix == other.coding.matrix
            && (!both_have_chroma || places(self) == places(other))
    }

    /// A field's row among the `count` rows of a plane, or else the field's last.
    fn row_of_field(&self, row: usize, field: usize, count: usize) -> usize {
        let last = (count - 1).saturating_sub((count - 1 + field) % self.fields());
        last.min(row * self.fields() + field)
    }

    /// For the fast paths: the row of chroma nearest to a row of pixels, the other that counts, and
    /// that one's weight.
    pub(crate) fn rows_read(&self, y: usize, height: usize) -> ([usize; 2], f32) {
        let (row, field) = (y / self.fields(), y % self.fields());
        let (filter, near) = (self.filters(field)[1], row / 2);
        let weight = filter.reading()[row % 2];
        let far = match filter {
            Filter::Whole => return ([y; 2], 0.0),
            _ if weight == 0.0 => near,
            _ if row.is_multiple_of(2) => near.saturating_sub(1),
            _ => near + 1,
        };
        ([near, far].map(|row| self.row_of_field(row, field, height.div_ceil(2))), weight)
    }

    /// For the fast paths: the rows of pixels in a row of 4:2:0 chroma, each with its weight.
    pub(crate) fn rows_written(&self, row: usize, height: usize) -> [(usize, f32); 4] {
        let (row, field) = (row / self.fields(), row % self.fields());
        let weights = self.filters(field)[1].writing();
        let y = |tap: usize| self.row_of_field((2 * row + tap).saturating_sub(1), field, height);
        std::array::from_fn(|tap| (y(tap), weights[tap]))
    }
}

impl Filter {
    /// For the fast paths: the weight of sample i − 1 at pixel 2 i, and of i + 1 at 2 i + 1.
    pub(crate) fn reading(self) -> [f32; 2] {
        match self {
            Self::Whole | Self::Nearest => [0.0, 0.0],
            Self::Linear(place) => [place / 2.0, (1.0 - place) / 2.0],
        }
    }

    /// The weights in sample i of pixels 2 i − 1 to 2 i + 2, or for `Whole` of i − 1 to i + 2.
    pub(crate) fn writing(self) -> [f32; 4] {
        match self {
            Self::Whole => [0.0, 1.0, 0.0, 0.0],
            Self::Nearest => [0.0, 0.5, 0.5, 0.0],
            Self::Linear(place) => [1.0 - place, 2.0 - place, 1.0 + place, place].map(|v| v / 4.0),
        }
    }
}
