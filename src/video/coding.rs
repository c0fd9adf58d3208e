//! How a frame's samples stand for R′G′B′, apart from what those colours mean.

use crate::error::Result;
use crate::name::named;
use crate::space::primaries::BT2020;
use crate::space::{self, Space, h273};

/// How a frame's samples stand for the values of its RGB space.
///
/// ```
/// use tristim::video::{Chroma, Coding, Range};
///
/// let screen_capture = Coding::HD.with_range(Range::Full).with_chroma(Chroma::Nearest);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Coding {
    /// The weights of luma.
    pub matrix: Matrix,
    /// The codes of black and white.
    pub range: Range,
    /// Where subsampled chroma lies.
    pub siting: Siting,
    /// How subsampled chroma is read and written.
    pub chroma: Chroma,
    /// Whether the frame is two fields. In 4:2:0, the rows of chroma then take turns between the
    /// fields as those of luma do, and each field is filtered by itself.
    pub interlaced: bool,
}

/// The weights of red and blue in luma.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Matrix {
    /// `bt601`: 0.299 and 0.114.
    Bt601,
    /// `bt709`: 0.2126 and 0.0722.
    Bt709,
    /// `bt2020`: 0.2627 and 0.0593, without constant luminance.
    Bt2020,
}
named!(Matrix, "matrix", Bt601 = "bt601", Bt709 = "bt709", Bt2020 = "bt2020");

/// The codes of black and white. Values beyond them survive as far as the codes go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Range {
    /// `limited`: 16 and 235, doubled for each bit beyond 8.
    Limited,
    /// `full`: 0 and the largest code.
    Full,
}
named!(Range, "range", Limited = "limited", Full = "full");

/// Where the first chroma sample lies, among the first luma samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Siting {
    /// `left`: on the first column, between two rows, as in most video.
    Left,
    /// `center`: between two columns and two rows, as in JPEG.
    Center,
    /// `top-left`: on the first sample.
    TopLeft,
}
named!(Siting, "siting", Left = "left", Center = "center", TopLeft = "top-left");

/// How subsampled chroma is read and written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Chroma {
    /// `linear`: interpolated from where it is sited, and filtered to there.
    #[default]
    Linear,
    /// `nearest`: a sample is repeated over its block, and is written as the block's mean.
    Nearest,
}
named!(Chroma, "chroma filter", Linear = "linear", Nearest = "nearest");

impl Coding {
    /// Standard definition: `bt601`, `limited`, `left`.
    pub const SD: Self = Self::new(Matrix::Bt601, Range::Limited);
    /// High definition: `bt709`, `limited`, `left`.
    pub const HD: Self = Self::new(Matrix::Bt709, Range::Limited);
    /// Ultra-high definition and HDR, as ITU-R BT.2100 has it: `bt2020`, `limited`, `top-left`.
    pub const UHD: Self = Self::new(Matrix::Bt2020, Range::Limited).with_siting(Siting::TopLeft);
    /// JPEG and most webcams' MJPEG: `bt601`, `full`, `center`.
    pub const JPEG: Self = Self::new(Matrix::Bt601, Range::Full).with_siting(Siting::Center);

    /// A progressive coding with `left` siting and `linear` chroma.
    pub const fn new(matrix: Matrix, range: Range) -> Self {
        Self { matrix, range, siting: Siting::Left, chroma: Chroma::Linear, interlaced: false }
    }

    /// What players assume of a frame that does not say: `limited` and `left`, with `bt2020` for a
    /// space with those primaries, else `bt709` from 1280 wide or over 576 high, else `bt601`.
    pub fn assumed(space: &Space, width: usize, height: usize) -> Self {
        let by_size = if width >= 1280 || height > 576 { Self::HD } else { Self::SD };
        if space.primaries() == Some(BT2020) {
            by_size.with_matrix(Matrix::Bt2020)
        } else {
            by_size
        }
    }

    /// Sets [`Coding::matrix`].
    #[must_use]
    pub const fn with_matrix(self, matrix: Matrix) -> Self {
        Self { matrix, ..self }
    }

    /// Sets [`Coding::range`].
    #[must_use]
    pub const fn with_range(self, range: Range) -> Self {
        Self { range, ..self }
    }

    /// Sets [`Coding::siting`].
    #[must_use]
    pub const fn with_siting(self, siting: Siting) -> Self {
        Self { siting, ..self }
    }

    /// Sets [`Coding::chroma`].
    #[must_use]
    pub const fn with_chroma(self, chroma: Chroma) -> Self {
        Self { chroma, ..self }
    }

    /// Sets [`Coding::interlaced`].
    #[must_use]
    pub const fn with_interlaced(self, interlaced: bool) -> Self {
        Self { interlaced, ..self }
    }
}

impl Matrix {
    /// From R′G′B′ to Y′CbCr.
    pub(crate) fn encoding(self) -> space::Matrix {
        match self {
            Self::Bt601 => space::Matrix::luma_and_chroma(0.299, 0.114),
            Self::Bt709 => space::Matrix::luma_and_chroma(0.2126, 0.0722),
            Self::Bt2020 => space::Matrix::luma_and_chroma(0.2627, 0.0593),
        }
    }
}

impl Range {
    /// The scales and the offsets of the codes of Y, Cb and Cr.
    pub(crate) fn codes(self, bits: u32) -> [[f64; 3]; 2] {
        let unit = f64::from(1 << (bits - 8));
        let mid = 128.0 * unit;
        match self {
            Self::Limited => [[219.0, 224.0, 224.0].map(|v| v * unit), [16.0 * unit, mid, mid]],
            Self::Full => [[256.0 * unit - 1.0; 3], [0.0, mid, mid]],
        }
    }
}

/// The space and the coding that a decoder's code points of ITU-T H.273 name. The siting is `left`,
/// and HLG is the display's light, as in players.
///
/// ```
/// use tristim::Space;
/// use tristim::video::{Matrix, from_h273};
///
/// let (space, coding) = from_h273(9, 16, 9, false)?;
/// assert_eq!((space, coding.matrix), (Space::REC2100_PQ, Matrix::Bt2020));
/// # Ok::<(), tristim::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidSpace`](crate::Error::InvalidSpace), naming the code point that is unspecified or not supported.
pub fn from_h273(
    primaries: u8,
    transfer: u8,
    matrix: u8,
    full_range: bool,
) -> Result<(Space, Coding)> {
    let space = h273::space(primaries, transfer)?;
    let matrix = match matrix {
        1 => Matrix::Bt709,
        5 | 6 => Matrix::Bt601,
        9 => Matrix::Bt2020,
        _ => return Err(h273::unsupported("matrix", matrix, [1, 5, 6, 9])),
    };
    Ok((space, Coding::new(matrix, if full_range { Range::Full } else { Range::Limited })))
}
