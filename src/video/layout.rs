//! Where samples lie. Packed pixels, planar pixels and each layout of video are rows of one table.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use super::Range;
use crate::error::{Error, Result, invalid_image};
use crate::name;
use crate::pixel::{Alpha, Channels, Depth, Format};
use crate::space::Space;

/// The most planes that a layout has.
pub(crate) const PLANES: usize = 4;

/// The [channel](Component::channel) of black ink.
pub(crate) const BLACK: usize = 4;

/// How a frame's samples are arranged in planes, by FFmpeg's name. Words are little-endian.
///
/// [`Layout::planar`] and the `gbrp` layouts hold no Y′CbCr but the channels of any space, as
/// packed pixels do, so a [`Coding`](super::Coding) makes no difference to them.
///
/// ```
/// use tristim::video::Layout;
///
/// assert_eq!("p010".parse::<Layout>()?, Layout::P010);
/// assert_eq!(Layout::P010.plane_sizes(5, 3), [[10, 3], [12, 2]]);
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    /// It is empty if the layout is made from a format.
    name: &'static str,
    /// A pixel's samples, as they would be packed. Y, Cb and Cr count as a space's three channels.
    format: Format,
    is_ycbcr: bool,
    bits: u32,
    /// The bits of a word that lie below its sample.
    shift: u32,
    subsampling: [u8; 2],
    /// For each sample of the format that is stored: the plane, the samples from one to the next,
    /// and the first one's place.
    places: &'static [[usize; 3]],
}

/// Where the samples of one channel lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Component {
    /// 0 to 2 for a space's channels or for Y, Cb and Cr, 3 for alpha, and then [`BLACK`]. A grey is channel 0.
    pub channel: usize,
    pub plane: usize,
    /// A row of the plane is words of this many bytes, each of which holds one sample.
    pub word: usize,
    /// The sample's lowest bit in its word.
    pub shift: u32,
    pub bits: u32,
    pub depth: Depth,
    /// The pixels that share a sample, across and down.
    pub subsampling: [usize; 2],
}

impl Component {
    /// Its place among four samples in their stored order, if it is the layout's `i`th. Alpha is
    /// last, and shares that place with black ink, whose codes have the same scale.
    pub(crate) fn lane(self, i: usize) -> usize {
        if self.channel == 3 { 3 } else { i }
    }
}

type Places = &'static [[usize; 3]];

const LUMA: Places = &[[0, 1, 0]];
const PLANAR: Places = &[[0, 1, 0], [1, 1, 0], [2, 1, 0]];
const CB_CR: Places = &[[0, 1, 0], [1, 2, 0], [1, 2, 1]];
const CR_CB: Places = &[[0, 1, 0], [1, 2, 1], [1, 2, 0]];
const YUYV: Places = &[[0, 2, 0], [0, 4, 1], [0, 4, 3]];
const UYVY: Places = &[[0, 2, 1], [0, 4, 0], [0, 4, 2]];
const GBR: Places = &[[2, 1, 0], [0, 1, 0], [1, 1, 0]];
const GBRA: Places = &[[2, 1, 0], [0, 1, 0], [1, 1, 0], [3, 1, 0]];
/// For one to five samples in a pixel.
const APART: Places = &[[0, 1, 0], [1, 1, 0], [2, 1, 0], [3, 1, 0], [4, 1, 0]];
const TOGETHER: [Places; 5] = [
    LUMA,
    &[[0, 2, 0], [0, 2, 1]],
    &[[0, 3, 0], [0, 3, 1], [0, 3, 2]],
    &[[0, 4, 0], [0, 4, 1], [0, 4, 2], [0, 4, 3]],
    &[[0, 5, 0], [0, 5, 1], [0, 5, 2], [0, 5, 3], [0, 5, 4]],
];

macro_rules! layouts {
    ($list:ident $is_ycbcr:literal:
     $($id:ident $name:literal $bits:literal << $shift:literal $subsampling:tt $places:ident $what:literal;)+) => {
        impl Layout {
            $(#[doc = concat!("`", $name, "`: ", $what, ", ", $bits, " bits.")]
            pub const $id: Self = Self {
                name: $name,
                format: Format::new(
                    if $bits == 8 { Depth::U8 } else if $bits == 32 { Depth::F32 } else { Depth::U16 },
                    if $places.len() == 4 { Channels::Rgba } else { Channels::Rgb },
                ),
                is_ycbcr: $is_ycbcr,
                bits: $bits,
                shift: $shift,
                subsampling: $subsampling,
                places: $places,
            };)+
        }

        const $list: &[Layout] = &[$(Layout::$id),+];
    };
}

layouts! {
    YCBCR true:
    YUV420P "yuv420p" 8 << 0 [2, 2] PLANAR "three planes at 4:2:0";
    YUV422P "yuv422p" 8 << 0 [2, 1] PLANAR "three planes at 4:2:2";
    YUV444P "yuv444p" 8 << 0 [1, 1] PLANAR "three planes at 4:4:4";
    YUV420P10 "yuv420p10le" 10 << 0 [2, 2] PLANAR "three planes at 4:2:0";
    YUV422P10 "yuv422p10le" 10 << 0 [2, 1] PLANAR "three planes at 4:2:2";
    YUV444P10 "yuv444p10le" 10 << 0 [1, 1] PLANAR "three planes at 4:4:4";
    YUV420P12 "yuv420p12le" 12 << 0 [2, 2] PLANAR "three planes at 4:2:0";
    YUV422P12 "yuv422p12le" 12 << 0 [2, 1] PLANAR "three planes at 4:2:2";
    YUV444P12 "yuv444p12le" 12 << 0 [1, 1] PLANAR "three planes at 4:4:4";
    YUV420P16 "yuv420p16le" 16 << 0 [2, 2] PLANAR "three planes at 4:2:0";
    YUV422P16 "yuv422p16le" 16 << 0 [2, 1] PLANAR "three planes at 4:2:2";
    YUV444P16 "yuv444p16le" 16 << 0 [1, 1] PLANAR "three planes at 4:4:4";
    NV12 "nv12" 8 << 0 [2, 2] CB_CR "Y, then pairs of Cb and Cr at 4:2:0";
    NV21 "nv21" 8 << 0 [2, 2] CR_CB "Y, then pairs of Cr and Cb at 4:2:0";
    P010 "p010le" 10 << 6 [2, 2] CB_CR "as `nv12`, in the high end of words";
    P016 "p016le" 16 << 0 [2, 2] CB_CR "as `nv12`, in words";
    YUYV422 "yuyv422" 8 << 0 [2, 1] YUYV "one plane of Y, Cb, Y, Cr";
    UYVY422 "uyvy422" 8 << 0 [2, 1] UYVY "one plane of Cb, Y, Cr, Y";
    GRAY "gray" 8 << 0 [1, 1] LUMA "Y alone";
    GRAY10 "gray10le" 10 << 0 [1, 1] LUMA "Y alone";
    GRAY16 "gray16le" 16 << 0 [1, 1] LUMA "Y alone";
}

layouts! {
    RGB false:
    GBRP "gbrp" 8 << 0 [1, 1] GBR "planes of green, blue and red";
    GBRP10 "gbrp10le" 10 << 0 [1, 1] GBR "planes of green, blue and red";
    GBRP12 "gbrp12le" 12 << 0 [1, 1] GBR "planes of green, blue and red";
    GBRP16 "gbrp16le" 16 << 0 [1, 1] GBR "planes of green, blue and red";
    GBRPF32 "gbrpf32le" 32 << 0 [1, 1] GBR "planes of green, blue and red, in floats";
    GBRAP "gbrap" 8 << 0 [1, 1] GBRA "planes of green, blue, red and alpha";
    GBRAP10 "gbrap10le" 10 << 0 [1, 1] GBRA "planes of green, blue, red and alpha";
    GBRAP12 "gbrap12le" 12 << 0 [1, 1] GBRA "planes of green, blue, red and alpha";
    GBRAP16 "gbrap16le" 16 << 0 [1, 1] GBRA "planes of green, blue, red and alpha";
    GBRAPF32 "gbrapf32le" 32 << 0 [1, 1] GBRA "planes of green, blue, red and alpha, in floats";
}

const ALIASES: [(&str, Layout); 4] = [
    ("i420", Layout::YUV420P),
    ("yuy2", Layout::YUYV422),
    ("yuyv", Layout::YUYV422),
    ("uyvy", Layout::UYVY422),
];

impl Layout {
    /// Every layout of Y′CbCr.
    pub fn all() -> impl Iterator<Item = Self> {
        YCBCR.iter().copied()
    }

    /// Pixels of a format with a plane for each sample, in the format's order, as in an array of
    /// shape (3, H, W).
    ///
    /// ```
    /// use tristim::video::Layout;
    /// use tristim::{Channels, Depth, Format};
    ///
    /// let tensor = Layout::planar(Format::new(Depth::F16, Channels::Rgb));
    /// assert_eq!(tensor.plane_sizes(5, 3), [[10, 3]; 3]);
    /// ```
    pub const fn planar(format: Format) -> Self {
        Self { places: APART.split_at(format.channels.count()).0, ..Self::packed(format) }
    }

    /// Pixels of a format in one plane.
    pub(crate) const fn packed(format: Format) -> Self {
        let (bits, places) =
            (8 * format.depth.bytes() as u32, TOGETHER[format.channels.count() - 1]);
        Self { name: "", format, is_ycbcr: false, bits, shift: 0, subsampling: [1, 1], places }
    }

    /// The layout of one of FFmpeg's names, and the range if the name says one: `yuvj420p`,
    /// `yuvj422p` and `yuvj444p` are those without the `j`, in full range.
    ///
    /// ```
    /// use tristim::video::{Layout, Range};
    ///
    /// assert_eq!(Layout::parse_with_range("yuvj420p")?, (Layout::YUV420P, Some(Range::Full)));
    /// assert_eq!(Layout::parse_with_range("nv12")?, (Layout::NV12, None));
    /// # Ok::<(), tristim::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::UnknownName`] for any other name that is no layout's.
    pub fn parse_with_range(text: &str) -> Result<(Self, Option<Range>)> {
        let full =
            [("yuvj420p", Self::YUV420P), ("yuvj422p", Self::YUV422P), ("yuvj444p", Self::YUV444P)];
        if let Some((_, layout)) = full.into_iter().find(|(name, _)| name::same(name, text)) {
            return Ok((layout, Some(Range::Full)));
        }
        let named = || YCBCR.iter().chain(RGB).copied();
        let short = named().map(|layout| (layout.name.trim_end_matches("le"), layout));
        let layout = match short.chain(ALIASES).find(|(name, _)| name::same(name, text)) {
            Some((_, layout)) => layout,
            None => name::find("layout", text, &Vec::from_iter(named().map(|l| (l.name, l))))?,
        };
        Ok((layout, None))
    }

    /// The bits in a sample. From 9 to 16 take a 16-bit word, whose other bits are ignored when it
    /// is read, and written as 0.
    pub const fn bits(self) -> u32 {
        self.bits
    }

    /// The pixels that share a chroma sample, across and down: 1 or 2.
    pub const fn subsampling(self) -> [usize; 2] {
        [self.subsampling[0] as usize, self.subsampling[1] as usize]
    }

    /// For each plane of a frame of this size, the bytes in a row and the number of rows. Chroma of
    /// an odd size rounds up. A row too long to count has `usize::MAX` bytes.
    pub fn plane_sizes(self, width: usize, height: usize) -> Vec<[usize; 2]> {
        let mut sizes = vec![[0; 2]; self.planes()];
        for Component { plane, word, subsampling: [across, down], .. } in self.components() {
            let bytes = width.div_ceil(across).saturating_mul(word);
            sizes[plane] = [sizes[plane][0].max(bytes), height.div_ceil(down)];
        }
        sizes
    }

    /// The bytes of a frame whose rows and planes follow each other with no gap, or `usize::MAX`.
    pub fn frame_bytes(self, width: usize, height: usize) -> usize {
        let planes = self.plane_sizes(width, height).into_iter();
        planes.fold(0, |sum, [row, rows]| sum.saturating_add(row.saturating_mul(rows)))
    }

    /// A layout of words, with another number of bits in each.
    pub(crate) const fn with_bits(self, name: &'static str, bits: u32) -> Self {
        Self { name, bits, ..self }
    }

    /// The same places, with samples of another type or kind of alpha.
    pub(crate) const fn with_samples(self, depth: Depth, alpha: Alpha) -> Self {
        Self { format: Format { depth, alpha, ..self.format }, ..self }
    }

    pub(crate) const fn format(self) -> Format {
        self.format
    }

    /// Whether the samples are luma and chroma. If not, each pixel stands alone.
    pub(crate) const fn is_ycbcr(self) -> bool {
        self.is_ycbcr
    }

    /// Whether each pixel's samples lie together, as a [`View`](crate::View) has them.
    pub(crate) fn is_packed(self) -> bool {
        !self.is_ycbcr && self.places[0][1] == self.places.len()
    }

    /// The bytes from one pixel to the next in each plane, where pixels stand alone.
    pub(crate) fn step(self) -> usize {
        self.places[0][1] * self.format.depth.bytes()
    }

    pub(crate) fn planes(self) -> usize {
        self.places.iter().map(|place| place[0] + 1).max().unwrap_or(0)
    }

    pub(crate) fn has_chroma(self) -> bool {
        self.is_ycbcr && self.places.len() > 1
    }

    /// Checks that the layout can hold a space's colours.
    pub(crate) fn check_space(self, space: &Space) -> Result<()> {
        match self.is_ycbcr {
            true => space.check_rgb("a frame"),
            false if self.planes() > PLANES => invalid_image(format!(
                "planar pixels have at most {PLANES} planes; pack those of cmyk-alpha"
            )),
            false => self.format.channels.check_space(space),
        }
    }

    /// Whether luma shares its plane with chroma.
    pub(crate) fn is_interleaved(self) -> bool {
        self.planes() == 1 && self.has_chroma()
    }

    /// The pixels across that one texel holds or serves, if a plane is a texture.
    pub(crate) fn columns_sharing(self, plane: usize) -> usize {
        if plane == 0 && !self.is_interleaved() { 1 } else { self.subsampling()[0] }
    }

    /// The rows of pixels that share a row of a plane.
    pub(crate) fn rows_sharing(self, plane: usize) -> usize {
        if plane == 0 { 1 } else { self.subsampling()[1] }
    }

    /// What is stored, in the order of the format's samples.
    pub(crate) fn components(self) -> impl Iterator<Item = Component> {
        let (Format { depth, channels, .. }, bytes) = (self.format, self.format.depth.bytes());
        self.places.iter().enumerate().map(move |(i, &[plane, step, first])| Component {
            channel: match channels.is_reversed() {
                _ if channels.has_alpha() && i + 1 == channels.count() => 3,
                _ if i == 3 => BLACK,
                true => 2 - i,
                false => i,
            },
            depth,
            plane,
            word: step * bytes,
            shift: 8 * (first * bytes) as u32 + self.shift,
            bits: self.bits,
            subsampling: if i == 0 { [1, 1] } else { self.subsampling() },
        })
    }
}

/// Every call looks its program up by its ends, so this takes only enough to tell most apart.
impl Hash for Layout {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Format { depth, channels, alpha } = self.format;
        state.write(&[depth as u8, channels as u8, alpha as u8, self.planes() as u8]);
        state.write(self.name.as_bytes());
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Format { depth, channels, .. } = self.format;
        match self.name {
            "" if self.is_packed() => f.pad(&format!("{depth} {channels}")),
            "" => f.pad(&format!("planar {depth} {channels}")),
            name => f.pad(name),
        }
    }
}

impl fmt::Debug for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Layout({self})")
    }
}

/// A name may leave out its `le`.
impl FromStr for Layout {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match Self::parse_with_range(text)? {
            (layout, None) => Ok(layout),
            (layout, Some(range)) => Err(Error::UnknownName(format!(
                "{text:?} is {layout} in {range} range, and a layout alone would lose the range; \
use Layout::parse_with_range"
            ))),
        }
    }
}
