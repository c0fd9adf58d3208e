//! Borrowed frames.

use std::fmt;

use super::{Coding, Layout};
use crate::error::{Error, Result, invalid_image};
use crate::pixel::{Channels, Format, Sample};
use crate::space::Space;

/// What a frame is, apart from its bytes.
#[derive(Clone, Debug)]
struct Description {
    width: usize,
    height: usize,
    layout: Layout,
    coding: Coding,
    space: Space,
}

impl Description {
    /// Checks each plane's length and stride.
    fn fitting(self, planes: impl ExactSizeIterator<Item = (usize, usize)>) -> Result<Self> {
        let Self { width, height, layout, .. } = self;
        layout.check_space(&self.space)?;
        if planes.len() != layout.planes() {
            let (wanted, given) = (layout.planes(), planes.len());
            let noun = if wanted == 1 { "plane" } else { "planes" };
            return invalid_image(format!("{layout} has {wanted} {noun}, not {given}"));
        }
        let sizes = layout.plane_sizes(width, height);
        for (i, ((length, stride), [row, rows])) in planes.zip(sizes).enumerate() {
            let plane = || format!("plane {i} of a {width}x{height} {layout} frame");
            if stride < row {
                let plane = plane();
                return invalid_image(format!(
                    "{plane} has rows of {row} bytes, but a stride of {stride}"
                ));
            }
            let needed = stride.saturating_mul(rows.saturating_sub(1)).saturating_add(row);
            if length < needed && row > 0 && rows > 0 {
                return invalid_image(format!(
                    "{} needs {needed} bytes, but has {length}",
                    plane()
                ));
            }
        }
        Ok(self)
    }
}

/// A frame to read, borrowed from the caller.
#[derive(Clone)]
pub struct Frame<'a> {
    pub(super) planes: Vec<(&'a [u8], usize)>,
    about: Description,
}

/// A frame to write, borrowed from the caller. Bytes between its rows are left as they are.
pub struct FrameMut<'a> {
    pub(super) planes: Vec<(&'a mut [u8], usize)>,
    about: Description,
}

/// The calls that [`Frame`] and [`FrameMut`] share.
macro_rules! frame {
    ($frame:ident, $split:ident, $cast:ident $(, $mut:tt)?) => {
        impl<'a> $frame<'a> {
            /// Borrows planes, each with the bytes from the start of one of its rows to the next.
            /// They need no alignment. For Y′CbCr, `space` is the RGB space underneath.
            ///
            /// # Errors
            /// [`Error::InvalidImage`] if a plane is missing or short, a stride is too small, or
            /// the space of Y′CbCr or of a grey is not RGB.
            pub fn new(
                planes: impl IntoIterator<Item = (&'a $($mut)? [u8], usize)>,
                width: usize,
                height: usize,
                layout: Layout,
                coding: Coding,
                space: Space,
            ) -> Result<Self> {
                let planes = Vec::from_iter(planes);
                let lengths = planes.iter().map(|(bytes, stride)| (bytes.len(), *stride));
                let about = Description { width, height, layout, coding, space }.fitting(lengths)?;
                Ok(Self { planes, about })
            }

            /// Borrows rows and planes that follow each other with no gap, as in a raw file.
            ///
            /// # Errors
            /// [`Error::BufferLength`] unless there are exactly [`Layout::frame_bytes`], and
            /// [`Error::InvalidImage`] for a space that does not suit the layout.
            pub fn packed(
                mut bytes: &'a $($mut)? [u8],
                width: usize,
                height: usize,
                layout: Layout,
                coding: Coding,
                space: Space,
            ) -> Result<Self> {
                let (expected, actual) = (layout.frame_bytes(width, height), bytes.len());
                if expected != actual {
                    return Err(Error::BufferLength { expected, actual, unit: "bytes" });
                }
                let planes = layout.plane_sizes(width, height).into_iter().map(|[row, rows]| {
                    let plane;
                    (plane, bytes) = std::mem::take(&mut bytes).$split(row * rows);
                    (plane, row)
                });
                Self::new(planes, width, height, layout, coding, space)
            }

            /// Borrows an array of shape (channels, height, width) in any space, as machine learning
            /// keeps pictures. Alpha is straight.
            ///
            /// # Errors
            /// As [`Self::packed`].
            pub fn planar<T: Sample>(
                samples: &'a $($mut)? [T],
                width: usize,
                height: usize,
                channels: Channels,
                space: Space,
            ) -> Result<Self> {
                let layout = Layout::planar(Format::new(T::DEPTH, channels));
                Self::packed(bytemuck::$cast(samples), width, height, layout, Coding::JPEG, space)
            }

            /// The number of pixels in a row.
            pub fn width(&self) -> usize {
                self.about.width
            }

            /// The number of rows.
            pub fn height(&self) -> usize {
                self.about.height
            }

            /// How the samples are arranged.
            pub fn layout(&self) -> Layout {
                self.about.layout
            }

            /// How the samples stand for RGB.
            pub fn coding(&self) -> Coding {
                self.about.coding
            }

            /// The pixels' space, which for Y′CbCr is the RGB space underneath.
            pub fn space(&self) -> &Space {
                &self.about.space
            }
        }

        impl fmt::Debug for $frame<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($frame)).field(&self.about).finish()
            }
        }
    };
}
frame!(Frame, split_at, cast_slice);
frame!(FrameMut, split_at_mut, cast_slice_mut, mut);
