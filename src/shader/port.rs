//! Where a kernel reads or writes pixels, and what a texture's samples are.

use crate::name::named;
use crate::pixel::{Alpha, Channels, Depth, Format};
use crate::plan::Codes;
use crate::space::Space;
use crate::video::{Coding, Layout, Storage};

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
    /// 8-bit codes of a grey, or of a frame's plane.
    R8Unorm,
    /// 16-bit codes of a grey, or the words of a frame's plane.
    R16Unorm,
    /// Values of a grey, or differences.
    R32Float,
    /// The words of a frame's plane, on any device.
    R16Uint,
    /// A frame's pairs of chroma, beside `R8Unorm`.
    Rg8Unorm,
    /// A frame's pairs of chroma, beside `R16Unorm`.
    Rg16Unorm,
    /// A frame's pairs of chroma, beside `R16Uint`.
    Rg16Uint,
    /// Values of a grey, or of a plane.
    R16Float,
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
    R8Unorm = "r8unorm",
    R16Unorm = "r16unorm",
    R32Float = "r32float",
    R16Uint = "r16uint",
    Rg8Unorm = "rg8unorm",
    Rg16Unorm = "rg16unorm",
    Rg16Uint = "rg16uint",
    R16Float = "r16float",
);

impl Texel {
    /// Whether every device that has the format lets a compute pass write it.
    pub const fn is_storable(self) -> bool {
        matches!(
            self,
            Self::Rgba8Unorm
                | Self::Rgba16Unorm
                | Self::Rgba16Float
                | Self::Rgba32Float
                | Self::R32Float
        )
    }

    /// Whether the hardware decodes a texel that is read, and encodes one that is written.
    pub(crate) const fn is_srgb(self) -> bool {
        matches!(self, Self::Rgba8UnormSrgb | Self::Bgra8UnormSrgb)
    }

    pub(crate) fn holds_inks(self) -> bool {
        self.channels() == Some(Channels::Rgba) && !self.is_srgb() && self != Self::Rgb10a2Unorm
    }

    pub(crate) const fn is_uint(self) -> bool {
        matches!(self, Self::R16Uint | Self::Rg16Uint)
    }

    /// The channels of the format, if it can hold pixels and not only a frame's plane.
    pub(crate) const fn channels(self) -> Option<Channels> {
        match self {
            Self::R16Uint | Self::Rg8Unorm | Self::Rg16Unorm | Self::Rg16Uint => None,
            Self::R8Unorm | Self::R16Unorm | Self::R16Float | Self::R32Float => {
                Some(Channels::Gray)
            }
            Self::Rg11b10Ufloat => Some(Channels::Rgb),
            _ => Some(Channels::Rgba),
        }
    }

    /// The largest code, and `None` for floats.
    pub(crate) const fn max_code(self) -> Option<u32> {
        match self {
            Self::Rgb10a2Unorm => Some(1023),
            Self::Rgba16Unorm | Self::R16Unorm | Self::Rg16Unorm => Some(65_535),
            Self::R16Uint | Self::Rg16Uint => Some(65_535),
            Self::Rg11b10Ufloat | Self::Rgba16Float | Self::Rgba32Float => None,
            Self::R16Float | Self::R32Float => None,
            Self::Rgba8Unorm | Self::Rgba8UnormSrgb | Self::Bgra8Unorm | Self::Bgra8UnormSrgb => {
                Some(255)
            }
            Self::R8Unorm | Self::Rg8Unorm => Some(255),
        }
    }

    /// The formats that a layout's first plane can have.
    pub(crate) fn of_first_plane(layout: Layout) -> &'static [Self] {
        match layout.format().depth {
            _ if layout.is_interleaved() => &[Self::Rgba8Unorm],
            Depth::U8 => &[Self::R8Unorm],
            Depth::U16 => &[Self::R16Uint, Self::R16Unorm],
            Depth::F16 => &[Self::R16Float],
            Depth::F32 => &[Self::R32Float],
        }
    }

    /// The format of any plane, where this is the first one's.
    pub(crate) fn of_plane(self, layout: Layout, plane: usize) -> Self {
        match (self, plane > 0 && layout.planes() == 2 && layout.has_chroma()) {
            (Self::R8Unorm, true) => Self::Rg8Unorm,
            (Self::R16Unorm, true) => Self::Rg16Unorm,
            (Self::R16Uint, true) => Self::Rg16Uint,
            _ => self,
        }
    }
}

/// Where pixels are read or written. The hardware takes care of the order of a texel's samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Port {
    Buffer(Format),
    Texture(Texel, Alpha),
    /// With the first plane's format, or `None` for planes in one buffer.
    Frame(Storage, Option<Texel>),
}

impl Port {
    /// The textures that hold the pixels, plane by plane. A buffer has none.
    pub(crate) fn texels(self) -> Vec<Texel> {
        match self {
            Self::Texture(texel, _) => vec![texel],
            Self::Frame(Storage { layout, .. }, Some(first)) => {
                (0..layout.planes()).map(|plane| first.of_plane(layout, plane)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(crate) fn codes(self, space: &Space, is_input: bool) -> Codes {
        let storage = self.storage(is_input);
        match (self, storage.layout.format()) {
            // A texture has its black ink where alpha would be.
            (Self::Texture(..), Format { depth, channels: Channels::Rgba, .. })
                if space.is_cmyk() =>
            {
                Codes::new(space, Format::new(depth, Channels::Cmyk))
            }
            _ => Codes::of(space, storage),
        }
    }

    /// The samples as a kernel sees them.
    pub(crate) fn storage(self, is_input: bool) -> Storage {
        // Halves are widened by the hardware, but its narrowing may round either way.
        let half = if is_input { Depth::F32 } else { Depth::F16 };
        let (texel, alpha) = match self {
            Self::Buffer(format) => return Storage::packed(format),
            Self::Frame(Storage { layout, coding }, Some(Texel::R16Float)) => {
                return Storage::new(layout.with_samples(half, layout.format().alpha), coding);
            }
            Self::Frame(storage, _) => return storage,
            Self::Texture(texel, alpha) => (texel, alpha),
        };
        let depth = match texel.max_code() {
            Some(255) => Depth::U8,
            Some(_) => Depth::U16,
            None if matches!(texel, Texel::Rgba16Float | Texel::R16Float) => half,
            None => Depth::F32,
        };
        let channels = texel.channels().unwrap_or(Channels::Rgba);
        let layout = Layout::packed(Format::new(depth, channels).with_alpha(alpha));
        let bits = texel.max_code().map_or(layout.bits(), u32::count_ones);
        Storage::new(layout.with_bits("", bits), Coding::JPEG)
    }
}

/// The bytes in one element of the array as which a kernel sees a buffer.
pub(crate) fn element_bytes(format: Format) -> usize {
    if format.channels.count() == 4 { format.bytes() } else { 4 }
}
