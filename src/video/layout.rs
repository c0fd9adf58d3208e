//! Where a frame's samples lie. Each layout is a row of one table.

use std::fmt;
use std::str::FromStr;

use super::Range;
use crate::error::{Error, Result};
use crate::name;

/// How a frame's samples are arranged in planes, by FFmpeg's name. Words are little-endian.
///
/// ```
/// use tristim::video::Layout;
///
/// assert_eq!("p010".parse::<Layout>()?, Layout::P010);
/// assert_eq!(Layout::P010.plane_sizes(5, 3), [[10, 3], [12, 2]]);
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Layout {
    name: &'static str,
    bits: u32,
    /// The bits of a word that lie below its sample.
    shift: u32,
    subsampling: [usize; 2],
    /// For Y, Cb and Cr: the plane, the samples from one to the next, and the first one's place.
    places: &'static [[usize; 3]],
}

/// Where one of Y, Cb and Cr lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Component {
    pub plane: usize,
    /// A row of the plane is words of this many bytes, each of which holds one sample.
    pub word: usize,
    /// The sample's lowest bit in its word.
    pub shift: u32,
    pub bits: u32,
    /// The pixels that share a sample, across and down.
    pub subsampling: [usize; 2],
}

const PLANAR: &[[usize; 3]] = &[[0, 1, 0], [1, 1, 0], [2, 1, 0]];
const CB_CR: &[[usize; 3]] = &[[0, 1, 0], [1, 2, 0], [1, 2, 1]];
const CR_CB: &[[usize; 3]] = &[[0, 1, 0], [1, 2, 1], [1, 2, 0]];
const YUYV: &[[usize; 3]] = &[[0, 2, 0], [0, 4, 1], [0, 4, 3]];
const UYVY: &[[usize; 3]] = &[[0, 2, 1], [0, 4, 0], [0, 4, 2]];
const LUMA: &[[usize; 3]] = &[[0, 1, 0]];

macro_rules! layouts {
    ($($id:ident $name:literal $bits:literal << $shift:literal $subsampling:tt $places:ident $what:literal;)+) => {
        impl Layout {
            $(#[doc = concat!("`", $name, "`: ", $what, ", ", $bits, " bits.")]
            pub const $id: Self = Self {
                name: $name,
                bits: $bits,
                shift: $shift,
                subsampling: $subsampling,
                places: $places,
            };)+
        }

        const ALL: &[Layout] = &[$(Layout::$id),+];
    };
}

layouts! {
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

const ALIASES: [(&str, Layout); 4] = [
    ("i420", Layout::YUV420P),
    ("yuy2", Layout::YUYV422),
    ("yuyv", Layout::YUYV422),
    ("uyvy", Layout::UYVY422),
];

impl Layout {
    /// Every layout.
    pub fn all() -> impl Iterator<Item = Self> {
        ALL.iter().copied()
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
        let short = Self::all().map(|layout| (layout.name.trim_end_matches("le"), layout));
        let layout = match short.chain(ALIASES).find(|(name, _)| name::same(name, text)) {
            Some((_, layout)) => layout,
            None => name::find("layout", text, &Vec::from_iter(Self::all().map(|l| (l.name, l))))?,
        };
        Ok((layout, None))
    }

    /// The bits in a sample. More than 8 take a 16-bit word, whose other bits are ignored when it
    /// is read, and written as 0.
    pub const fn bits(self) -> u32 {
        self.bits
    }

    /// The pixels that share a chroma sample, across and down: 1 or 2.
    pub const fn subsampling(self) -> [usize; 2] {
        self.subsampling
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
    #[cfg(feature = "io")]
    pub(crate) const fn with_bits(self, name: &'static str, bits: u32) -> Self {
        Self { name, bits, ..self }
    }

    pub(crate) fn planes(self) -> usize {
        self.places[self.places.len() - 1][0] + 1
    }

    pub(crate) fn has_chroma(self) -> bool {
        self.places.len() > 1
    }

    /// Whether luma shares its plane with chroma.
    pub(crate) fn is_interleaved(self) -> bool {
        self.planes() == 1 && self.has_chroma()
    }

    /// The pixels across that one texel holds or serves, if a plane is a texture.
    pub(crate) fn columns_sharing(self, plane: usize) -> usize {
        if plane == 0 && !self.is_interleaved() { 1 } else { self.subsampling[0] }
    }

    /// The rows of pixels that share a row of a plane.
    pub(crate) fn rows_sharing(self, plane: usize) -> usize {
        if plane == 0 { 1 } else { self.subsampling[1] }
    }

    /// Y, and then Cb and Cr if there are any.
    pub(crate) fn components(self) -> impl Iterator<Item = Component> {
        let bytes = self.bits.div_ceil(8) as usize;
        self.places.iter().enumerate().map(move |(i, &[plane, step, first])| Component {
            plane,
            word: step * bytes,
            shift: 8 * (first * bytes) as u32 + self.shift,
            bits: self.bits,
            subsampling: if i == 0 { [1, 1] } else { self.subsampling },
        })
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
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
