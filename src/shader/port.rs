//! Where a kernel reads or writes pixels, and what a texture's samples are.

use crate::name::named;
use crate::pixel::{Alpha, Channels, Depth, Format};
use crate::plan::Codes;
use crate::space::Space;

/// A texture's format. It displays and parses as WebGPU's name for it, such as `rgba8unorm-srgb`.
///
/// A conversion's space is that of the stored bytes, also in an sRGB format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Texel {
    /// 8-bit codes.
    Rgba8Unorm,
    /// 8-bit codes, of a space that is not linear.
    Rgba8UnormSrgb,
    /// 8-bit codes.
    Bgra8Unorm,
    /// 8-bit codes, of a space that is not linear.
    Bgra8UnormSrgb,
    /// 10-bit codes.
    Rgb10a2Unorm,
    /// 16-bit codes.
    Rgba16Unorm,
    /// Values from 0 to 65,024 (64,512 in the third channel), to two digits, with no alpha.
    Rg11b10Ufloat,
    /// Values.
    Rgba16Float,
    /// Values.
    Rgba32Float,
}
named!(
    Texel,
    "texture format",
    Rgba8Unorm = "rgba8unorm",
    Rgba8UnormSrgb = "rgba8unorm-srgb",
    Bgra8Unorm = "bgra8unorm",
    Bgra8UnormSrgb = "bgra8unorm-srgb",
    Rgb10a2Unorm = "rgb10a2unorm",
    Rgba16Unorm = "rgba16unorm",
    Rg11b10Ufloat = "rg11b10ufloat",
    Rgba16Float = "rgba16float",
    Rgba32Float = "rgba32float",
);

impl Texel {
    /// Whether every device that has the format lets a compute pass write it.
    pub const fn is_storable(self) -> bool {
        matches!(self, Self::Rgba8Unorm | Self::Rgba16Unorm | Self::Rgba16Float | Self::Rgba32Float)
    }

    /// Whether the hardware decodes a texel that is read, and encodes one that is written.
    pub(crate) const fn is_srgb(self) -> bool {
        matches!(self, Self::Rgba8UnormSrgb | Self::Bgra8UnormSrgb)
    }

    /// The largest code, and `None` for floats.
    pub(super) const fn max_code(self) -> Option<u32> {
        match self {
            Self::Rgb10a2Unorm => Some(1023),
            Self::Rgba16Unorm => Some(65_535),
            Self::Rg11b10Ufloat | Self::Rgba16Float | Self::Rgba32Float => None,
            Self::Rgba8Unorm | Self::Rgba8UnormSrgb | Self::Bgra8Unorm | Self::Bgra8UnormSrgb => {
                Some(255)
            }
        }
    }
}

/// Where pixels are read or written. The hardware takes care of the order of a texel's samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Port {
    Buffer(Format),
    Texture(Texel, Alpha),
}

impl Port {
    /// The pixels that one invocation writes, so that no two share a word.
    pub(crate) fn group(self) -> u32 {
        match self {
            Self::Buffer(format) if format.bytes() % 4 != 0 => 4 / format.depth.bytes() as u32,
            _ => 1,
        }
    }

    pub(super) fn codes(self, space: &Space, is_input: bool) -> Codes {
        let (texel, alpha) = match self {
            Self::Buffer(format) => return Codes::new(space, format),
            Self::Texture(texel, alpha) => (texel, alpha),
        };
        let depth = match texel.max_code() {
            Some(255) => Depth::U8,
            Some(_) => Depth::U16,
            // Halves are widened by the hardware, but its narrowing may round either way.
            None if texel == Texel::Rgba16Float && !is_input => Depth::F16,
            None => Depth::F32,
        };
        let channels = if texel == Texel::Rg11b10Ufloat { Channels::Rgb } else { Channels::Rgba };
        Codes::with_max(space, Format::new(depth, channels).with_alpha(alpha), texel.max_code())
    }
}

/// The bytes in one element of the array as which a kernel sees a buffer.
pub(crate) fn element_bytes(format: Format) -> usize {
    if format.channels.has_alpha() { format.bytes() } else { 4 }
}
