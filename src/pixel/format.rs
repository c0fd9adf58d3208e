//! How one pixel is stored.

use half::f16;

use crate::error::{Result, invalid_image};
use crate::name::named;
use crate::space::Space;

/// The type of each sample. Integers hold codes (see [`Channel::code`](crate::Channel::code)),
/// and floats hold the values themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Depth {
    /// `u8`
    U8,
    /// `u16`
    U16,
    /// `f16`
    F16,
    /// `f32`
    F32,
}
named!(Depth, "depth", U8 = "u8", U16 = "u16", F16 = "f16", F32 = "f32");

impl Depth {
    /// The size of one sample.
    pub const fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 | Self::F16 => 2,
            Self::F32 => 4,
        }
    }

    /// The largest code of an integer depth, and `None` for floats.
    pub const fn max_code(self) -> Option<u32> {
        match self {
            Self::U8 => Some(255),
            Self::U16 => Some(65_535),
            Self::F16 | Self::F32 => None,
        }
    }
}

/// The order of a pixel's samples. `Rgb` stands for the three channels of any space in their own
/// order, such as L, a, b, and `Bgr` for the reverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Channels {
    /// `rgb`: first, second, third.
    Rgb,
    /// `rgba`: first, second, third, alpha.
    Rgba,
    /// `bgr`: third, second, first.
    Bgr,
    /// `bgra`: third, second, first, alpha.
    Bgra,
    /// `gray`: one sample, in an RGB space. Read, it is that grey. Written, it holds the colour's
    /// luminance under the space's curve.
    Gray,
    /// `gray-alpha`: that sample, then alpha.
    GrayAlpha,
    /// `cmyk`: the four inks of a [CMYK space](Space::is_cmyk), with 0 for none.
    Cmyk,
    /// `cmyk-alpha`: those inks, then alpha. Such pixels are never planar.
    CmykAlpha,
}
named!(
    Channels,
    "channel order",
    Rgb = "rgb",
    Rgba = "rgba",
    Bgr = "bgr",
    Bgra = "bgra",
    Gray = "gray",
    GrayAlpha = "gray-alpha",
    Cmyk = "cmyk",
    CmykAlpha = "cmyk-alpha"
);

impl Channels {
    /// The number of samples in a pixel.
    pub const fn count(self) -> usize {
        self.has_alpha() as usize + if self.is_gray() { 1 } else { 3 + self.is_cmyk() as usize }
    }

    /// Whether one of the samples is alpha.
    pub const fn has_alpha(self) -> bool {
        matches!(self, Self::Rgba | Self::Bgra | Self::GrayAlpha | Self::CmykAlpha)
    }

    /// All of a space's channels in their own order, and then alpha if `has_alpha`.
    pub fn of(space: &Space, has_alpha: bool) -> Self {
        match (space.is_cmyk(), has_alpha) {
            (false, false) => Self::Rgb,
            (false, true) => Self::Rgba,
            (true, false) => Self::Cmyk,
            (true, true) => Self::CmykAlpha,
        }
    }

    /// Checks that such pixels can hold a space's colours.
    pub(crate) fn check_space(self, space: &Space) -> Result<()> {
        match (self.is_cmyk(), space.is_cmyk()) {
            (true, false) => invalid_image(format!(
                "{self} pixels need the space of a CMYK profile, and {space} is none"
            )),
            (false, true) => invalid_image(format!(
                "{space} has four inks, so its pixels are cmyk or cmyk-alpha, not {self}"
            )),
            // Equal values need not be a grey there.
            _ if self.is_gray() && space.device().is_some() => invalid_image(format!(
                "one-channel pixels cannot be in {space}, which is a profile of tables"
            )),
            _ if self.is_gray() => space.check_rgb("one-channel pixels"),
            _ => Ok(()),
        }
    }

    pub(crate) const fn is_cmyk(self) -> bool {
        matches!(self, Self::Cmyk | Self::CmykAlpha)
    }

    pub(crate) const fn is_gray(self) -> bool {
        matches!(self, Self::Gray | Self::GrayAlpha)
    }

    pub(crate) const fn is_reversed(self) -> bool {
        matches!(self, Self::Bgr | Self::Bgra)
    }
}

/// How alpha relates to the stored colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alpha {
    /// `straight`: the colour is stored as it is.
    #[default]
    Straight,
    /// `premultiplied`: the stored values have been multiplied by alpha.
    Premultiplied,
}
named!(Alpha, "kind of alpha", Straight = "straight", Premultiplied = "premultiplied");

/// How one pixel is stored, whatever its colour space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Format {
    /// The type of each sample.
    pub depth: Depth,
    /// The order of the samples.
    pub channels: Channels,
    /// What alpha means, where there is one.
    pub alpha: Alpha,
}

impl Format {
    /// A format with straight alpha.
    pub const fn new(depth: Depth, channels: Channels) -> Self {
        Self { depth, channels, alpha: Alpha::Straight }
    }

    /// This format with another kind of alpha.
    #[must_use]
    pub const fn with_alpha(self, alpha: Alpha) -> Self {
        Self { alpha, ..self }
    }

    /// The size of one pixel.
    pub const fn bytes(self) -> usize {
        self.depth.bytes() * self.channels.count()
    }

    pub(crate) fn is_premultiplied(self) -> bool {
        self.channels.has_alpha() && self.alpha == Alpha::Premultiplied
    }
}

/// A type that samples can have: `u8`, `u16`, [`f16`](struct@f16) or `f32`.
pub trait Sample: bytemuck::Pod + Send + Sync + sealed::Sealed {
    /// The depth that this type stores.
    const DEPTH: Depth;
}

mod sealed {
    pub trait Sealed: std::panic::UnwindSafe + std::panic::RefUnwindSafe {}
}

macro_rules! samples {
    ($($type:ty = $depth:ident),+) => {$(
        impl sealed::Sealed for $type {}

        impl Sample for $type {
            const DEPTH: Depth = Depth::$depth;
        }
    )+};
}
samples!(u8 = U8, u16 = U16, f16 = F16, f32 = F32);
