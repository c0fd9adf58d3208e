//! The steps that every back end implements.

use std::sync::Arc;

use super::Gains;
use crate::lut::Table;
use crate::space::{Curve, Diagram, Grid, Hexcone, Log, Matrix, Shaper, White};

/// A divisor smaller than this counts as zero, so that no quotient overflows f32.
pub(crate) const TINY: f64 = 1e-20;

/// One operation on a colour's three channels. Black ink is a fourth, which only the last four see.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    Matrix(Matrix),
    /// A matrix, and then an offset.
    Affine(Matrix, [f64; 3]),
    /// From a parent's values to its child's.
    Encode(Model),
    /// From a child's values to its parent's.
    Decode(Model),
    /// Clamps to 0 to 1, as decoding and then encoding PQ does.
    Clamp,
    /// Decoding and then encoding Luv: where L is 0, so are u and v.
    LuvBlack,
    /// Multiplies linear light. Unlike a matrix's numbers, the factor does not shape a kernel.
    Gain(f64),
    /// On linear light, with the pixel's samples of the second input.
    GainMap(Box<Gains>),
    Lut(Table),
    Tone(Tone),
    /// Khronos PBR Neutral, on linear sRGB, up to this peak.
    Neutral(f64),
    Fit(Fit),
    Css(Css),
    /// Lays the colour over this one, by the pixel's alpha.
    Over([f64; 3]),
    /// A profile's curve for each of three or four channels.
    Shape(Arc<[Shaper]>),
    Grid(Arc<Grid>),
    /// Notes a pixel's black ink, and how nearly it is alone, for [`Step::KeepBlack`].
    NoteBlack,
    /// Where black ink was alone, leaves only that, under this curve.
    KeepBlack(Arc<Shaper>),
}

/// `bt2390` or `photo`, from some linear RGB to the target's. Peaks are linear values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tone {
    pub to_bt2020: Matrix,
    pub to_target: Matrix,
    pub source_peak: f64,
    pub target_peak: f64,
    /// The gamut map, if it is `fit`. `photo` whitens after it: a colour that crept into the gamut
    /// as it paled would show an edge where it came in.
    pub fit: Option<Fit>,
    /// Whether it is `photo`.
    pub whitens: bool,
    /// The gains before and after it that the optimiser has joined to it.
    pub gains: [f64; 2],
}

/// A tone curve as the fast paths hold it, for light that has been multiplied by `gain`. Let u be 0 from the source's peak upwards and 1 at the
/// knee, and be linear in the light's logarithm. The result is then `peak` · 2^(u³ · P(2u − 1)),
/// to within 4e-6 of itself for any peaks.
#[derive(Clone, Copy, Debug, Default, bytemuck::NoUninit)]
#[repr(C)]
pub(crate) struct ToneCurve {
    /// Those of P, lowest power first.
    pub terms: [f32; 10],
    /// They take log₂ of the light to u.
    pub slope: f32,
    pub intercept: f32,
    /// Light up to this stays as it is.
    pub knee: f32,
    pub peak: f32,
    /// The reciprocal of `peak`.
    pub per_peak: f32,
    pub gain: f32,
}

/// The gamut map `fit`, on the target's linear RGB.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fit {
    pub luminance: [f64; 3],
    pub peak: f64,
}

/// The gamut map `css`, on the target's linear RGB.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Css {
    /// To Oklab's cones.
    pub to_cones: Matrix,
    pub peak: f64,
}

impl Css {
    /// A colour this little outside the gamut is only clamped. The ray trace would move sRGB's
    /// own blue by several codes for a rounding error.
    pub(crate) const NOISE: f64 = 1e-6;
}

/// A function that is not linear, with its inverse.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Model {
    Curves(Box<[Curve; 3]>),
    Log(Log),
    /// BT.2100's OOTF for a 1000 cd/m² display. Decoding leads from the scene to the display.
    Ootf,
    /// Starts from XYZ divided by the white's.
    Lab,
    /// Starts from XYZ divided by the white's.
    Luv(White),
    Hexcone {
        kind: Hexcone,
        grey_hue: f64,
    },
    /// A chroma up to `grey` counts as none.
    Polar {
        grey: f64,
        grey_hue: f64,
    },
    /// `white` is the chromaticity that black gets.
    Chromaticity {
        diagram: Diagram,
        white: [f64; 2],
    },
}

impl Step {
    pub(super) fn inverse(self) -> Self {
        match self {
            Self::Matrix(matrix) => Self::Matrix(matrix.inverse()),
            Self::Affine(matrix, offset) => {
                Self::Affine(matrix.inverse(), (matrix.inverse() * offset).map(|v| -v))
            }
            Self::Encode(model) => Self::Decode(model),
            Self::Decode(model) => Self::Encode(model),
            _ => unreachable!("only the steps that define a space are inverted, not {self:?}"),
        }
    }
}

/// A matrix in the form that loses the least in f32.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Product {
    /// Each channel is scaled.
    Scale([f32; 3]),
    /// The matrix takes greys to greys, or to zero chroma. It is rewritten to multiply
    /// (r − g, g, b − g), so that a grey stays exact however the coefficients are rounded.
    FromGrey([[f32; 3]; 3]),
    Plain([[f32; 3]; 3]),
}

impl Product {
    /// The rows that multiply (r − g, g, b − g), for a matrix that keeps greys.
    pub(crate) fn from_grey(matrix: Matrix) -> [[f32; 3]; 3] {
        matrix.0.map(|[first, second, third]| {
            let sum = first + second + third;
            single([first, if sum.abs() < 1e-7 { 0.0 } else { sum }, third])
        })
    }
}

impl From<Matrix> for Product {
    fn from(matrix: Matrix) -> Self {
        if let Some(scale) = matrix.as_diagonal() {
            return Self::Scale(single(scale));
        }
        let sums = matrix * [1.0; 3];
        let grey = sums[0];
        let near = |a: f64, b: f64| (a - b).abs() <= 1e-12 * grey.abs();
        if !sums.iter().all(|sum| near(*sum, grey) || near(*sum, 0.0)) {
            return Self::Plain(matrix.0.map(single));
        }
        Self::FromGrey(std::array::from_fn(|i| {
            let [first, _, third] = matrix.0[i];
            single([first, if near(sums[i], 0.0) { 0.0 } else { grey }, third])
        }))
    }
}

/// Luv's white as the fast paths need it: 13 u′, 13 v′, and the shares of X and of Z in
/// X + 15 Y + 3 Z.
pub(crate) fn luv_white(white: White) -> [f32; 4] {
    let (diagram, xyz) = (Diagram::CIE_1976, white.xyz());
    let [u, v] = diagram.locate(white);
    let share = |i: usize| diagram.weights[i] * xyz[i] / diagram.sum(xyz);
    single([13.0 * u, 13.0 * v, share(0), share(2)])
}

/// Constants as the fast paths hold them.
pub(crate) fn single<const N: usize>(values: [f64; N]) -> [f32; N] {
    values.map(|v| v as f32)
}
