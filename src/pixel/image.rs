//! An image that owns its pixels.

use std::any::Any;
use std::fmt;

use half::f16;

use super::view::{Geometry, describe};
use super::{Alpha, Channels, Depth, Format, Sample, View, ViewMut, zeroed};
use crate::error::{Error, Result};
use crate::space::Space;

/// An image that owns its pixels, in rows with no gap between them.
///
/// ```
/// use tristim::{Channels, Image, Space};
///
/// let image = Image::from_vec(vec![255u8, 0, 0, 0, 0, 255], 2, 1, Channels::Rgb, Space::SRGB)?;
/// assert_eq!(image.samples::<u8>()?[3..], [0, 0, 255]);
/// # Ok::<(), tristim::Error>(())
/// ```
pub struct Image {
    samples: Box<dyn Samples>,
    layout: Geometry,
}

/// A `Vec` of any type of sample.
trait Samples: Any + Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe {
    fn bytes(&self) -> &[u8];
    fn bytes_mut(&mut self) -> &mut [u8];
    fn duplicate(&self) -> Box<dyn Samples>;
}

impl<T: Sample> Samples for Vec<T> {
    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(self)
    }

    fn duplicate(&self) -> Box<dyn Samples> {
        Box::new(self.clone())
    }
}

impl Image {
    /// An image whose samples are all zero.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`] or [`Error::InvalidImage`] if it is too large.
    pub fn new(width: usize, height: usize, format: Format, space: Space) -> Result<Self> {
        let layout = Geometry::packed(width, height, format, space)?;
        let count = layout.pixels() * format.channels.count();
        let samples: Box<dyn Samples> = match format.depth {
            Depth::U8 => Box::new(zeroed::<u8>(count)?),
            Depth::U16 => Box::new(zeroed::<u16>(count)?),
            Depth::F16 => Box::new(zeroed::<f16>(count)?),
            Depth::F32 => Box::new(zeroed::<f32>(count)?),
        };
        Ok(Self { samples, layout })
    }

    /// Takes over samples without copying them. Alpha is straight.
    ///
    /// # Errors
    /// [`Error::BufferLength`] unless `samples` holds exactly the image.
    pub fn from_vec<T: Sample>(
        samples: Vec<T>,
        width: usize,
        height: usize,
        channels: Channels,
        space: Space,
    ) -> Result<Self> {
        let layout = View::new(&samples, width, height, channels, space)?.layout;
        Ok(Self { samples: Box::new(samples), layout })
    }

    /// The same pixels, with another kind of alpha.
    #[must_use]
    pub fn with_alpha(mut self, alpha: Alpha) -> Self {
        self.layout.format.alpha = alpha;
        self
    }

    /// Borrows the image to read it.
    pub fn view(&self) -> View<'_> {
        View { bytes: self.samples.bytes(), layout: self.layout.clone() }
    }

    /// Borrows the image to write it.
    pub fn view_mut(&mut self) -> ViewMut<'_> {
        ViewMut { bytes: self.samples.bytes_mut(), layout: self.layout.clone() }
    }

    /// The samples as bytes, in the machine's byte order.
    pub fn bytes(&self) -> &[u8] {
        self.samples.bytes()
    }

    /// The samples, row by row.
    ///
    /// # Errors
    /// [`Error::InvalidImage`] if `T` is not the image's depth.
    pub fn samples<T: Sample>(&self) -> Result<&[T]> {
        let samples: &dyn Any = &*self.samples;
        let samples = samples.downcast_ref::<Vec<T>>().map(Vec::as_slice);
        samples.ok_or_else(|| other_depth::<T>(&self.layout))
    }

    /// As [`Image::samples`], to change them.
    pub fn samples_mut<T: Sample>(&mut self) -> Result<&mut [T]> {
        let samples: &mut dyn Any = &mut *self.samples;
        let samples = samples.downcast_mut::<Vec<T>>().map(Vec::as_mut_slice);
        samples.ok_or_else(|| other_depth::<T>(&self.layout))
    }

    /// As [`Image::samples`], giving them up without a copy.
    pub fn into_vec<T: Sample>(self) -> Result<Vec<T>> {
        let samples: Box<dyn Any> = self.samples;
        let samples = samples.downcast().map(|samples| *samples);
        samples.map_err(|_| other_depth::<T>(&self.layout))
    }
}

describe!(Image);

fn other_depth<T: Sample>(layout: &Geometry) -> Error {
    let depth = layout.format.depth;
    Error::InvalidImage(format!("the image holds {depth} samples, not {}", T::DEPTH))
}

impl Clone for Image {
    fn clone(&self) -> Self {
        Self { samples: self.samples.duplicate(), layout: self.layout.clone() }
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Image").field(&self.layout).finish()
    }
}
