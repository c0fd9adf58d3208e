//! Borrowed images.

use std::fmt;

use super::{Alpha, Channels, Format, Sample};
use crate::error::{Error, Result};
use crate::space::Space;

/// Where an image's pixels lie in its bytes, and what they mean.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Geometry {
    pub width: usize,
    pub height: usize,
    /// Bytes from the start of one row to the start of the next.
    pub stride: usize,
    pub format: Format,
    pub space: Space,
}

impl Geometry {
    /// Rows with no gap between them.
    pub(super) fn packed(
        width: usize,
        height: usize,
        format: Format,
        space: Space,
    ) -> Result<Self> {
        format.channels.check_space(&space)?;
        let stride = width.checked_mul(format.bytes());
        match stride.filter(|stride| stride.checked_mul(height).is_some()) {
            Some(stride) => Ok(Self { width, height, stride, format, space }),
            None => Err(too_large(width, height)),
        }
    }

    /// Checks that a buffer of `samples` samples holds exactly these packed rows.
    pub(super) fn filled_by(self, samples: usize) -> Result<Self> {
        let expected = self.width * self.height * self.format.channels.count();
        if samples == expected {
            return Ok(self);
        }
        Err(Error::BufferLength { expected, actual: samples, unit: "samples" })
    }

    /// Moves the rows `stride` bytes apart, and checks that `bytes` bytes reach the last pixel.
    fn spread(self, stride: usize, bytes: usize) -> Result<Self> {
        let row = self.stride;
        if stride < row {
            return Err(Error::InvalidImage(format!(
                "the stride is {stride} bytes, but a row of {} pixels takes {row}",
                self.width
            )));
        }
        let last_row = stride.checked_mul(self.height.saturating_sub(1));
        let expected = match last_row.and_then(|start| start.checked_add(row)) {
            _ if self.pixels() == 0 => 0,
            Some(end) => end,
            None => return Err(too_large(self.width, self.height)),
        };
        if bytes < expected {
            return Err(Error::BufferLength { expected, actual: bytes, unit: "bytes" });
        }
        Ok(Self { stride, ..self })
    }

    pub(crate) fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    pub(crate) fn pixels(&self) -> usize {
        self.width * self.height
    }

    /// Whether the rows follow each other with no gap.
    #[cfg(feature = "io")]
    pub(crate) fn is_packed(&self) -> bool {
        self.height <= 1 || self.stride == self.width * self.format.bytes()
    }

    /// The offset in bytes of a pixel, counted row by row.
    pub(crate) fn offset(&self, pixel: usize) -> usize {
        pixel / self.width * self.stride + pixel % self.width * self.format.bytes()
    }
}

/// Checks that two images have one size. `names` says what each is.
pub(crate) fn check_sizes(names: [&str; 2], sizes: [[usize; 2]; 2]) -> Result<()> {
    if sizes[0] == sizes[1] {
        return Ok(());
    }
    let ([first, second], [[a, b], [c, d]]) = (names, sizes);
    Err(Error::InvalidImage(format!("the {first} is {a}x{b} pixels, but the {second} is {c}x{d}")))
}

fn too_large(width: usize, height: usize) -> Error {
    Error::InvalidImage(format!("an image of {width}x{height} pixels is too large to address"))
}

/// An image to read, borrowed from the caller.
///
/// ```
/// use tristim::{Channels, Depth, Format, Space, View};
///
/// let pixels = vec![0u8; 640 * 480 * 4];
/// let whole = View::new(&pixels, 640, 480, Channels::Bgra, Space::SRGB)?;
///
/// // The left half: shorter rows, as far apart as before.
/// let format = Format::new(Depth::U8, Channels::Bgra);
/// let left = View::from_bytes(&pixels, 320, 480, 640 * 4, format, Space::SRGB)?;
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone)]
pub struct View<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) layout: Geometry,
}

/// An image to write, borrowed from the caller. Bytes between its rows are left as they are.
pub struct ViewMut<'a> {
    pub(crate) bytes: &'a mut [u8],
    pub(crate) layout: Geometry,
}

/// The calls that [`View`] and [`ViewMut`] share.
macro_rules! view {
    ($view:ident, $cast:ident $(, $mut:tt)?) => {
        impl<'a> $view<'a> {
            /// Borrows rows that follow each other with no gap. Alpha is straight.
            ///
            /// # Errors
            /// [`Error::BufferLength`] unless `samples` holds exactly the image.
            pub fn new<T: Sample>(
                samples: &'a $($mut)? [T],
                width: usize,
                height: usize,
                channels: Channels,
                space: Space,
            ) -> Result<Self> {
                let layout = Geometry::packed(width, height, Format::new(T::DEPTH, channels), space)?;
                Ok(Self { layout: layout.filled_by(samples.len())?, bytes: bytemuck::$cast(samples) })
            }

            /// Borrows rows that start `stride` bytes apart. Samples are in the machine's byte
            /// order, and need no alignment.
            ///
            /// # Errors
            /// [`Error::InvalidImage`] if the rows would overlap, and [`Error::BufferLength`] if
            /// `bytes` ends before the last pixel.
            pub fn from_bytes(
                bytes: &'a $($mut)? [u8],
                width: usize,
                height: usize,
                stride: usize,
                format: Format,
                space: Space,
            ) -> Result<Self> {
                let layout = Geometry::packed(width, height, format, space)?;
                Ok(Self { layout: layout.spread(stride, bytes.len())?, bytes })
            }

            /// The same pixels, with another kind of alpha.
            #[must_use]
            pub fn with_alpha(mut self, alpha: Alpha) -> Self {
                self.layout.format.alpha = alpha;
                self
            }
        }

        impl fmt::Debug for $view<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($view)).field(&self.layout).finish()
            }
        }

        describe!($view<'_>);
    };
}

/// The getters of anything that has a `layout`.
macro_rules! describe {
    ($type:ty) => {
        impl $type {
            /// The number of pixels in a row.
            pub fn width(&self) -> usize {
                self.layout.width
            }

            /// The number of rows.
            pub fn height(&self) -> usize {
                self.layout.height
            }

            /// How each pixel is stored.
            pub fn format(&self) -> Format {
                self.layout.format
            }

            /// The colour space of the pixels.
            pub fn space(&self) -> &Space {
                &self.layout.space
            }
        }
    };
}
pub(super) use describe;

view!(View, cast_slice);
view!(ViewMut, cast_slice_mut, mut);
