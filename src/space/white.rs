//! Reference whites, and the adaptation of colours from one to another.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use super::Matrix;
use crate::error::{Error, Result};
use crate::name::{self, named};

/// A reference white. It parses from its name, such as `d50`, or from `x,y`.
///
/// ```
/// use tristim::{Space, White};
///
/// let lab = Space::LAB.with_white(White::from_xy(0.314, 0.351)?)?;
/// assert_eq!(lab, "lab@0.314,0.351".parse()?);
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct White {
    x: f64,
    y: f64,
}

const NAMED: [(&str, White); 9] = [
    ("d65", White::D65),
    ("d50", White::D50),
    ("d55", White::D55),
    ("d75", White::D75),
    ("c", White::C),
    ("a", White::A),
    ("e", White::E),
    ("aces", White::ACES),
    ("d65-classic", White::D65_CLASSIC),
];

impl White {
    /// `d65`: daylight, the white of sRGB and the default.
    pub const D65: Self = Self::at(0.3127, 0.3290);
    /// `d50`: the white of print and of CSS's `lab()`.
    pub const D50: Self = Self::at(0.3457, 0.3585);
    /// `d55`: the daylight of photographic film.
    pub const D55: Self = Self::at(0.33243, 0.34744);
    /// `d75`: the light of a northern sky.
    pub const D75: Self = Self::at(0.29903, 0.31488);
    /// `c`: CIE illuminant C.
    pub const C: Self = Self::at(0.31006, 0.31616);
    /// `a`: CIE illuminant A, tungsten light.
    pub const A: Self = Self::at(0.44757, 0.40745);
    /// `e`: equal energy.
    pub const E: Self = Self::at(1.0 / 3.0, 1.0 / 3.0);
    /// `aces`: the white of ACES.
    pub const ACES: Self = Self::at(0.32168, 0.33767);
    /// `d65-classic`: D65 as the classic formulas and OpenCV have it, XYZ = 0.950456, 1, 1.088754.
    pub const D65_CLASSIC: Self = {
        let (x, z) = (0.950456, 1.088754);
        Self::at(x / (x + 1.0 + z), 1.0 / (x + 1.0 + z))
    };

    pub(super) const fn at(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The white with the CIE 1931 chromaticity `x`, `y`.
    ///
    /// # Errors
    /// [`Error::InvalidSpace`] if no light has that chromaticity, or it is too saturated for
    /// colours to be adapted to it.
    pub fn from_xy(x: f64, y: f64) -> Result<Self> {
        let white = Self::at(x, y);
        // Adaptation divides by the white's cone responses, and Lab by its X and Z.
        let positive = |v: [f64; 3]| v.iter().all(|v| v.is_finite() && *v > 1e-3);
        let usable = positive([x, y, 1.0 - x - y])
            && [BRADFORD, CAT02, CAT16].iter().all(|cones| positive(*cones * white.xyz()));
        usable.then_some(white).ok_or_else(|| {
            Error::InvalidSpace(format!(
                "x = {x}, y = {y} cannot be a white; daylight is near x = 0.31, y = 0.33"
            ))
        })
    }

    /// The CIE 1931 chromaticity.
    pub fn xy(self) -> [f64; 2] {
        [self.x, self.y]
    }

    /// The tristimulus values, with Y = 1.
    pub(crate) fn xyz(self) -> [f64; 3] {
        [self.x / self.y, 1.0, (1.0 - self.x - self.y) / self.y]
    }
}

// A white is never NaN.
impl Eq for White {}

impl Hash for White {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.xy().map(f64::to_bits).hash(state);
    }
}

impl fmt::Display for White {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match NAMED.iter().find(|(_, white)| white == self) {
            Some((name, _)) => f.pad(name),
            None => f.pad(&format!("{},{}", self.x, self.y)),
        }
    }
}

impl FromStr for White {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse().ok();
        match text.split_once(',').map(|(x, y)| (number(x), number(y))) {
            Some((Some(x), Some(y))) => Self::from_xy(x, y),
            _ => name::find("white", text, &NAMED)
                .map_err(|error| Error::UnknownName(format!("{error}, or give x,y"))),
        }
    }
}

/// How colours are carried from one white to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Adaptation {
    /// `bradford`: the linear Bradford transform, as ICC profiles and CSS use.
    #[default]
    Bradford,
    /// `cat02`: the transform of CIECAM02, with full adaptation.
    Cat02,
    /// `cat16`: the transform of CAM16, with full adaptation.
    Cat16,
    /// `none`: XYZ stays as it is, so the old white looks tinted under the new one.
    None,
}
named!(
    Adaptation,
    "adaptation",
    Bradford = "bradford",
    Cat02 = "cat02",
    Cat16 = "cat16",
    None = "none"
);

const BRADFORD: Matrix =
    Matrix([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]);
const CAT02: Matrix =
    Matrix([[0.7328, 0.4296, -0.1624], [-0.7036, 1.6975, 0.0061], [0.0030, 0.0136, 0.9834]]);
const CAT16: Matrix = Matrix([
    [0.401288, 0.650173, -0.051461],
    [-0.250268, 1.204414, 0.045854],
    [-0.002079, 0.048952, 0.953127],
]);

impl Adaptation {
    /// The matrix from XYZ under one white to XYZ under another.
    pub(crate) fn matrix(self, from: White, to: White) -> Matrix {
        let cones = match self {
            Self::Bradford => BRADFORD,
            Self::Cat02 => CAT02,
            Self::Cat16 => CAT16,
            Self::None => return Matrix::IDENTITY,
        };
        let response = |white: White| Matrix::diagonal(cones * white.xyz());
        cones.inverse() * response(to) * response(from).inverse() * cones
    }
}
