//! The pictures of the `image` crate, as sources and as results.

use std::ops::{Deref, DerefMut};

use image::{DynamicImage, ImageBuffer, Pixel};

use crate::converter::convert_shared;
use crate::error::{Error, Result};
use crate::pixel::{Channels, Depth, Format, Image, Sample, View, ViewMut, zeroed};
use crate::space::Space;

/// Converts a picture of the `image` crate to f32, with [`Backend::Auto`](crate::Backend::Auto).
/// The result is `ImageRgb32F`, or `ImageRgba32F` if the picture has alpha.
///
/// `source` says what the values are: the colour space that `image` notes on a picture is neither
/// read nor set. For options or a back end, give [`View::from_image`] to a
/// [`Converter`](crate::Converter).
///
/// ```
/// use image::{DynamicImage, Rgb, RgbImage};
/// use tristim::Space;
///
/// let photo = DynamicImage::from(RgbImage::from_pixel(4, 3, Rgb([255, 255, 255])));
/// let lab = tristim::convert_image(&photo, Space::SRGB, Space::LAB)?;
/// assert_eq!(lab.into_rgb32f()[(0, 0)], Rgb([100.0, 0.0, 0.0]));
/// # Ok::<(), tristim::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidImage`] for a grey picture in a space that is not RGB.
pub fn convert_image(
    picture: &impl ImageLike,
    source: Space,
    target: Space,
) -> Result<DynamicImage> {
    let view = View::from_image(picture, source)?;
    let channels = if view.format().channels.has_alpha() { Channels::Rgba } else { Channels::Rgb };
    converted(view, Format::new(Depth::F32, channels), target)?.try_into()
}

/// As [`convert_image`], into pixels of any type. A `Luma` holds the colour's luminance.
///
/// ```
/// use image::{GrayImage, Rgb, Rgb32FImage, RgbImage};
/// use tristim::{Space, convert_image_to};
///
/// let hsv = Rgb32FImage::from_pixel(4, 3, Rgb([120.0, 1.0, 1.0]));
/// let rgb: RgbImage = convert_image_to(&hsv, Space::HSV, Space::SRGB)?;
/// let gray: GrayImage = convert_image_to(&hsv, Space::HSV, Space::SRGB)?;
/// assert_eq!((rgb[(0, 0)].0, gray[(0, 0)].0), ([0, 255, 0], [220]));
/// # Ok::<(), tristim::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidImage`] if either picture is grey and its space is not RGB.
pub fn convert_image_to<P: Pixel<Subpixel: Sample>>(
    picture: &impl ImageLike,
    source: Space,
    target: Space,
) -> Result<ImageBuffer<P, Vec<P::Subpixel>>> {
    let view = View::from_image(picture, source)?;
    let size = [view.width(), view.height()];
    let samples = zeroed(view.layout.pixels().saturating_mul(P::CHANNEL_COUNT.into()))?;
    let mut result = buffer(size, samples)?;
    convert_shared(view, ViewMut::from_image(&mut result, target)?)?;
    Ok(result)
}

/// A `DynamicImage`, or an `ImageBuffer` of `u8`, `u16` or `f32`, from version 0.25 of `image`.
pub trait ImageLike: sealed::Sealed {}

mod sealed {
    use super::{Result, Space, View};

    pub trait Sealed {
        fn as_view(&self, space: Space) -> Result<View<'_>>;
    }
}

/// Gives `$body` the buffer in a `DynamicImage`.
macro_rules! any_buffer {
    ($picture:expr, $buffer:ident => $body:expr) => {
        any_buffer!($picture, $buffer => $body;
            ImageLuma8 ImageLumaA8 ImageRgb8 ImageRgba8 ImageLuma16 ImageLumaA16 ImageRgb16
            ImageRgba16 ImageRgb32F ImageRgba32F)
    };
    ($picture:expr, $buffer:ident => $body:expr; $($variant:ident)+) => {
        match $picture {
            $(DynamicImage::$variant($buffer) => $body,)+
            other => Err(unsupported(format_args!("{:?}", other.color()))),
        }
    };
}

impl ImageLike for DynamicImage {}

impl sealed::Sealed for DynamicImage {
    fn as_view(&self, space: Space) -> Result<View<'_>> {
        any_buffer!(self, buffer => buffer.as_view(space))
    }
}

impl<P: Pixel<Subpixel: Sample>, C: Deref<Target = [P::Subpixel]>> ImageLike for ImageBuffer<P, C> {}

impl<P: Pixel<Subpixel: Sample>, C: Deref<Target = [P::Subpixel]>> sealed::Sealed
    for ImageBuffer<P, C>
{
    fn as_view(&self, space: Space) -> Result<View<'_>> {
        let (width, height, channels, count) = shape(self)?;
        View::new(&self.as_raw()[..count], width, height, channels, space)
    }
}

impl<'a> View<'a> {
    /// Borrows a picture of the `image` crate.
    ///
    /// # Errors
    /// [`Error::InvalidImage`] for a grey picture in a space that is not RGB.
    pub fn from_image(picture: &'a impl ImageLike, space: Space) -> Result<Self> {
        picture.as_view(space)
    }
}

impl<'a> ViewMut<'a> {
    /// Borrows an `ImageBuffer` of the `image` crate.
    ///
    /// # Errors
    /// As [`View::from_image`].
    pub fn from_image<P: Pixel<Subpixel: Sample>, C: DerefMut<Target = [P::Subpixel]>>(
        picture: &'a mut ImageBuffer<P, C>,
        space: Space,
    ) -> Result<Self> {
        let (width, height, channels, count) = shape(picture)?;
        Self::new(&mut (**picture)[..count], width, height, channels, space)
    }
}

impl Image {
    /// Takes over a `DynamicImage` of the `image` crate, or an `ImageBuffer` that converts to one,
    /// without copying it.
    ///
    /// # Errors
    /// As [`View::from_image`].
    pub fn from_image(picture: impl Into<DynamicImage>, space: Space) -> Result<Self> {
        any_buffer!(picture.into(), buffer => {
            let (width, height, channels, count) = shape(&buffer)?;
            let mut samples = buffer.into_raw();
            samples.truncate(count);
            Self::from_vec(samples, width, height, channels, space)
        })
    }
}

/// Hands the samples over without a copy if `image` has such pixels. Otherwise BGR becomes RGB, f16
/// becomes f32, a grey of floats becomes RGB, and premultiplied alpha becomes straight.
impl TryFrom<Image> for DynamicImage {
    type Error = Error;

    fn try_from(mut image: Image) -> Result<Self> {
        use Channels::{Gray, GrayAlpha, Rgb, Rgba};
        let (given, size) = (image.format(), [image.width(), image.height()]);
        let depth = if given.depth == Depth::F16 { Depth::F32 } else { given.depth };
        let channels = match given.channels {
            gray @ (Gray | GrayAlpha) if depth != Depth::F32 => gray,
            other if other.has_alpha() => Rgba,
            _ => Rgb,
        };
        if (depth, channels) != (given.depth, given.channels) || given.is_premultiplied() {
            image = converted(image.view(), Format::new(depth, channels), image.space().clone())?;
        }
        Ok(match (depth, channels) {
            (Depth::U8, Gray) => Self::ImageLuma8(buffer(size, image.into_vec()?)?),
            (Depth::U8, GrayAlpha) => Self::ImageLumaA8(buffer(size, image.into_vec()?)?),
            (Depth::U8, Rgb) => Self::ImageRgb8(buffer(size, image.into_vec()?)?),
            (Depth::U8, _) => Self::ImageRgba8(buffer(size, image.into_vec()?)?),
            (Depth::U16, Gray) => Self::ImageLuma16(buffer(size, image.into_vec()?)?),
            (Depth::U16, GrayAlpha) => Self::ImageLumaA16(buffer(size, image.into_vec()?)?),
            (Depth::U16, Rgb) => Self::ImageRgb16(buffer(size, image.into_vec()?)?),
            (Depth::U16, _) => Self::ImageRgba16(buffer(size, image.into_vec()?)?),
            (_, Rgb) => Self::ImageRgb32F(buffer(size, image.into_vec()?)?),
            _ => Self::ImageRgba32F(buffer(size, image.into_vec()?)?),
        })
    }
}

fn converted(source: View, format: Format, space: Space) -> Result<Image> {
    let mut image = Image::new(source.width(), source.height(), format, space)?;
    convert_shared(source, image.view_mut())?;
    Ok(image)
}

/// The width, the height, the channels and the number of samples. A buffer may hold more.
fn shape<P: Pixel, C: Deref<Target = [P::Subpixel]>>(
    picture: &ImageBuffer<P, C>,
) -> Result<(usize, usize, Channels, usize)> {
    let channels = match (P::COLOR_MODEL, P::CHANNEL_COUNT) {
        ("Y", 1) => Channels::Gray,
        ("YA", 2) => Channels::GrayAlpha,
        ("RGB", 3) => Channels::Rgb,
        ("RGBA", 4) => Channels::Rgba,
        ("BGR", 3) => Channels::Bgr,
        ("BGRA", 4) => Channels::Bgra,
        (other, _) => return Err(unsupported(other)),
    };
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    Ok((width, height, channels, width * height * channels.count()))
}

fn buffer<P: Pixel>(
    [width, height]: [usize; 2],
    samples: Vec<P::Subpixel>,
) -> Result<ImageBuffer<P, Vec<P::Subpixel>>> {
    let size = u32::try_from(width).ok().zip(u32::try_from(height).ok());
    size.and_then(|(width, height)| ImageBuffer::from_raw(width, height, samples)).ok_or_else(
        || Error::InvalidImage(format!("an ImageBuffer cannot hold {width}x{height} pixels")),
    )
}

fn unsupported(kind: impl std::fmt::Display) -> Error {
    Error::InvalidImage(format!(
        "{kind} pixels are not supported; convert the picture to RGB first"
    ))
}
