//! Either end of a conversion in main memory: packed pixels, or a frame.

use super::{Coding, Frame, FrameMut, Layout};
use crate::pixel::{Format, View, ViewMut};
use crate::space::Space;

/// What [`Converter::convert_frame`](crate::Converter::convert_frame) reads. A [`View`] and a
/// [`Frame`] each convert to one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source<'a> {
    /// Packed pixels.
    Pixels(View<'a>),
    /// A frame's planes.
    Frame(Frame<'a>),
}

/// What [`Converter::convert_frame`](crate::Converter::convert_frame) writes. A [`ViewMut`] and a
/// [`FrameMut`] each convert to one.
#[derive(Debug)]
#[non_exhaustive]
pub enum Target<'a> {
    /// Packed pixels.
    Pixels(ViewMut<'a>),
    /// A frame's planes.
    Frame(FrameMut<'a>),
}

/// How an end's samples are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Storage {
    Pixels(Format),
    Frame(Layout, Coding),
}

impl Storage {
    /// As [`Layout::plane_sizes`]. Packed pixels are one plane.
    #[cfg(feature = "gpu")]
    pub(crate) fn plane_sizes(self, width: usize, height: usize) -> Vec<[usize; 2]> {
        match self {
            Self::Pixels(format) => vec![[width.saturating_mul(format.bytes()), height]],
            Self::Frame(layout, _) => layout.plane_sizes(width, height),
        }
    }

    /// The rows of pixels that share a row of a plane.
    pub(crate) fn rows_sharing(self, plane: usize) -> usize {
        match self {
            Self::Pixels(_) => 1,
            Self::Frame(layout, _) => layout.rows_sharing(plane),
        }
    }
}

/// An end's size and storage.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub width: usize,
    pub height: usize,
    pub storage: Storage,
}

macro_rules! end {
    ($end:ident, $view:ident, $frame:ident) => {
        impl<'a> From<$view<'a>> for $end<'a> {
            fn from(view: $view<'a>) -> Self {
                Self::Pixels(view)
            }
        }

        impl<'a> From<$frame<'a>> for $end<'a> {
            fn from(frame: $frame<'a>) -> Self {
                Self::Frame(frame)
            }
        }

        impl $end<'_> {
            pub(crate) fn shape(&self) -> Shape {
                let (width, height, storage) = match self {
                    Self::Pixels(v) => (v.width(), v.height(), Storage::Pixels(v.format())),
                    Self::Frame(f) => {
                        (f.width(), f.height(), Storage::Frame(f.layout(), f.coding()))
                    }
                };
                Shape { width, height, storage }
            }

            pub(crate) fn space(&self) -> &Space {
                match self {
                    Self::Pixels(view) => view.space(),
                    Self::Frame(frame) => frame.space(),
                }
            }
        }
    };
}
end!(Source, View, Frame);
end!(Target, ViewMut, FrameMut);

impl Source<'_> {
    /// A plane with its stride.
    pub(crate) fn plane(&self, plane: usize) -> (&[u8], usize) {
        match self {
            Self::Pixels(view) => (view.bytes, view.layout.stride),
            Self::Frame(frame) => frame.planes[plane],
        }
    }

    /// A plane's bytes from the start of one of its rows on.
    pub(crate) fn row(&self, plane: usize, row: usize) -> &[u8] {
        let (bytes, stride) = self.plane(plane);
        &bytes[row * stride..]
    }
}

impl Target<'_> {
    /// Each plane with its stride.
    pub(crate) fn planes(&mut self) -> Vec<(&mut [u8], usize)> {
        match self {
            Self::Pixels(view) => vec![(view.bytes, view.layout.stride)],
            Self::Frame(frame) => {
                frame.planes.iter_mut().map(|(bytes, stride)| (&mut **bytes, *stride)).collect()
            }
        }
    }
}
