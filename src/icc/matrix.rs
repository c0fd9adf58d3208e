//! The space of a matrix and curves, or of one curve for grey.

use super::curve::{self, Stored, same_curve, steps};
use super::tags::Tags;
use super::{CONNECTION_WHITE, Unfit};
use crate::reference::curve::decode;
use crate::reference::lab::lightness_decode;
use crate::space::primaries::{self, BT709};
use crate::space::{Adaptation, Curve, Matrix, Space, White};

/// Profiles of one standard space differ in their colorants by up to this, as their makers
/// rounded the whites differently.
const COLORANT_SPREAD: f64 = 3e-4;

/// What a matrix profile holds.
pub(super) struct Colorants {
    /// From linear RGB to the connection space's XYZ.
    pub matrix: Matrix,
    pub curves: [Curve; 3],
}

fn read_curve(tags: &Tags, name: &[u8]) -> Result<Curve, Unfit> {
    let mut tag = tags.get(name)?.ok_or_else(|| Unfit::Damaged("it lacks a curve".to_owned()))?;
    Stored::read(&mut tag)?.into_curve()
}

impl Colorants {
    pub(super) fn read(tags: &Tags) -> Result<Self, Unfit> {
        let [red, green, blue] = [b"rTRC", b"gTRC", b"bTRC"].map(|name| read_curve(tags, name));
        let curves = [red?, green?, blue?];
        let columns = [tags.xyz(b"rXYZ")?, tags.xyz(b"gXYZ")?, tags.xyz(b"bXYZ")?];
        let matrix = Matrix::from_columns(columns.map(Option::unwrap_or_default));
        if matrix.determinant().abs() < 1e-6 {
            return Err(Unfit::Damaged("its colorants span no gamut".to_owned()));
        }
        Ok(Self { matrix, curves })
    }

    /// `None` if they are no primaries around a white of Y = 1, as a camera's may not be.
    pub(super) fn space(&self) -> Option<Space> {
        let Self { matrix, curves } = self;
        let standard = Space::all().find(|space| {
            space.as_rgb().is_some_and(|rgb| {
                let known =
                    adaptation(space.white()) * primaries::to_xyz(&rgb.primaries, space.white());
                distance(known.0.as_flattened(), matrix.0.as_flattened()) <= COLORANT_SPREAD
                    && ![Curve::PQ, Curve::HLG].contains(&rgb.curves[0])
                    && curves.iter().all(|curve| same_curve(curve, &rgb.curves[0]))
            })
        });
        let chromaticity = |[x, y, z]: [f64; 3]| [x / (x + y + z), y / (x + y + z)];
        let white = *matrix * [1.0; 3];
        let own = || {
            let ([x, y], points) =
                (chromaticity(white), [0, 1, 2].map(|i| chromaticity(matrix.0.map(|row| row[i]))));
            Space::rgb_with_curves(points, White::from_xy(x, y).ok()?, curves.clone()).ok()
        };
        standard.or_else(own).filter(|_| (white[1] - 1.0).abs() < 2e-3)
    }
}

/// Grey is neutral under any primaries, so it takes those of sRGB.
pub(super) fn gray_space(tags: &Tags) -> Result<Space, Unfit> {
    let mut curve = read_curve(tags, b"kTRC")?;
    if tags.connection == b"Lab " {
        // The curve then gives L* / 100.
        let luminance = |x| lightness_decode(100.0 * decode(&curve, x)) as f32;
        curve = Curve::table(&Vec::from_iter(steps(4096).map(luminance)))?;
    }
    Ok(Space::rgb(BT709, White::D65, curve::rounded(curve))?)
}

/// Bradford's matrix from a white to the one that joins profiles.
pub(super) fn adaptation(white: White) -> Matrix {
    let [x, y, z] = CONNECTION_WHITE;
    let connection = White::from_xy(x / (x + y + z), y / (x + y + z)).unwrap_or(White::D50);
    Adaptation::Bradford.matrix(white, connection)
}

/// The largest difference between two lists.
pub(crate) fn distance(a: &[f64], b: &[f64]) -> f64 {
    let gaps = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    gaps.max_by(f64::total_cmp).unwrap_or(0.0)
}
