//! Colour tags as files hold them. Formats read and write these, and `color` gives them meaning.

use std::ops::RangeInclusive;

use crate::space::{Curve, Space};

/// What starts our text tag.
pub(super) const MARK: &[u8] = b"tristim/";

/// The chunks of PNG that give a peak: the picture's, and the mastering display's.
pub(super) const PEAK_CHUNKS: [&str; 2] = ["cLLI", "mDCV"];
/// The peaks that make sense, in cd/m².
pub(super) const PEAKS: RangeInclusive<f64> = 1.0..=10_000.0;

/// A standard way to name a colour space.
#[derive(Clone, Debug)]
pub(super) enum Standard {
    /// PNG's `cICP` chunk.
    CodePoints([u8; 4]),
    /// The code points of H.273 for the primaries and the curve, in AVIF and HEIC.
    #[cfg_attr(not(any(feature = "avif", feature = "heic")), expect(dead_code))]
    Nclx([u16; 2]),
    Icc(Vec<u8>),
    /// PNG's `sRGB` chunk.
    Srgb,
    /// Another mark that stands for one space, and where it is.
    Mark(Space, &'static str),
    Colorimetry(Colorimetry),
    /// EXR's x and y of red, green, blue and white.
    Chromaticities([f32; 8]),
    /// EXR's `colorInteropID`.
    InteropId(String),
    /// A CIELab TIFF, with its `WhitePoint`.
    Lab(Option<[f64; 2]>),
    /// A tag that names nothing, as a phrase such as "an empty tag".
    Empty(String),
    /// A tag that cannot be read, as a phrase such as "a damaged iCCP chunk".
    Broken(String),
}

/// An RGB space in numbers, of which a file may give only some.
#[derive(Clone, Debug)]
pub(super) struct Colorimetry {
    /// Where they are, such as "the gAMA chunk".
    pub origin: &'static str,
    pub primaries: Option<[[f64; 2]; 3]>,
    pub white: Option<[f64; 2]>,
    pub transfer: Transfer,
}

/// The curves of red, green and blue, from stored values to light.
#[derive(Clone, Debug)]
pub(super) enum Transfer {
    Srgb,
    /// TIFF's default is a power of 2.2, but programs that write sRGB's primaries mean its curve.
    TiffDefault,
    #[cfg_attr(not(feature = "jxl"), expect(dead_code))]
    Curve(Curve),
    Powers([f64; 3]),
    Tables([Vec<f32>; 3]),
}

/// What a file says about its colours.
#[derive(Clone, Debug, Default)]
pub(super) struct Tags {
    /// In the order in which they count.
    pub standards: Vec<Standard>,
    /// The bytes that hold our text tag, if there is one.
    pub text: Vec<u8>,
    /// What each of [`PEAK_CHUNKS`] says, in cd/m².
    pub peaks: [Option<f64>; 2],
    /// The format's own convention, for a file with no tags.
    pub default: Option<Space>,
}

impl Tags {
    pub(super) fn profile(&self) -> Option<&[u8]> {
        self.standards.iter().find_map(|standard| match standard {
            Standard::Icc(profile) => Some(&profile[..]),
            _ => None,
        })
    }

    pub(super) fn is_lab(&self) -> bool {
        self.standards.iter().any(|standard| matches!(standard, Standard::Lab(_)))
    }
}

/// Where a text tag starts: the mark, a number and ` space=`. Prose that names us has no such run.
pub(super) fn find_text_tag(bytes: &[u8]) -> Option<usize> {
    (0..bytes.len()).find(|at| {
        bytes[*at..].strip_prefix(MARK).is_some_and(|rest| {
            let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
            digits > 0 && rest[digits..].starts_with(b" space=")
        })
    })
}

/// A text without the tag at its end.
pub(super) fn strip_text_tag(text: &[u8]) -> &[u8] {
    find_text_tag(text).map_or(text, |start| text[..start].trim_ascii_end())
}
