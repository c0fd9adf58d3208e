//! How a frame's chroma is read at each pixel, and written from the pixels around it.

use crate::video::{Chroma, Coding, Layout, Siting};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sampling {
    pub layout: Layout,
    pub coding: Coding,
}

/// What is done along one axis. Indices are clamped at the edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Filter {
    /// Each pixel has a sample of its own.
    Whole,
    Nearest,
    /// Sample i lies on pixel 2 i.
    Cosited,
    /// Sample i lies between pixels 2 i and 2 i + 1.
    Centred,
}

impl Sampling {
    /// Across and down.
    pub(crate) fn filters(&self) -> [Filter; 2] {
        let Coding { siting, chroma, .. } = self.coding;
        let is_centred = [siting == Siting::Center, siting != Siting::TopLeft];
        [0, 1].map(|axis| match (self.layout.subsampling()[axis], chroma, is_centred[axis]) {
            (1, ..) => Filter::Whole,
            (_, Chroma::Nearest, _) => Filter::Nearest,
            (_, Chroma::Linear, false) => Filter::Cosited,
            (_, Chroma::Linear, true) => Filter::Centred,
        })
    }

    /// Whether two frames sample the same Y, Cb and Cr at the same places.
    pub(super) fn has_the_samples_of(&self, other: &Self) -> bool {
        let places = |&Self { layout, coding }: &Self| {
            Self { layout, coding: coding.with_chroma(Chroma::Linear) }.filters()
        };
        let both_have_chroma = self.layout.has_chroma() && other.layout.has_chroma();
        self.coding.matrix == other.coding.matrix
            && (!both_have_chroma || places(self) == places(other))
    }
}

impl Filter {
    /// For the fast paths: the weight of sample i − 1 at pixel 2 i, and of i + 1 at 2 i + 1.
    pub(crate) fn reading(self) -> [f32; 2] {
        match self {
            Self::Whole | Self::Nearest => [0.0, 0.0],
            Self::Cosited => [0.0, 0.5],
            Self::Centred => [0.25, 0.25],
        }
    }

    /// The row of samples nearest to a row of pixels, the other that counts, and that one's weight.
    pub(crate) fn rows_read(self, y: usize, height: usize) -> ([usize; 2], f32) {
        let weight = self.reading()[y % 2];
        let rows = match self {
            Self::Whole => [y; 2],
            _ if weight == 0.0 => [y / 2; 2],
            _ if y.is_multiple_of(2) => [y / 2, y.saturating_sub(1) / 2],
            _ => [y / 2, (y + 1).min(height - 1) / 2],
        };
        (rows, weight)
    }

    /// The weights in sample i of pixels 2 i − 1 to 2 i + 2, or for `Whole` of i − 1 to i + 2.
    pub(crate) fn writing(self) -> [f32; 4] {
        match self {
            Self::Whole => [0.0, 1.0, 0.0, 0.0],
            Self::Nearest => [0.0, 0.5, 0.5, 0.0],
            Self::Cosited => [0.25, 0.5, 0.25, 0.0],
            Self::Centred => [0.125, 0.375, 0.375, 0.125],
        }
    }
}
