//! The primaries of an RGB space, and the matrix that they define.

use super::{Matrix, White};
use crate::error::{Error, Result};

/// The CIE 1931 x and y of red, green and blue.
pub(crate) type Primaries = [[f64; 2]; 3];

pub(crate) const BT709: Primaries = [[0.64, 0.33], [0.30, 0.60], [0.15, 0.06]];
pub(crate) const P3: Primaries = [[0.680, 0.320], [0.265, 0.690], [0.150, 0.060]];
pub(crate) const A98: Primaries = [[0.64, 0.33], [0.21, 0.71], [0.15, 0.06]];
pub(crate) const PROPHOTO: Primaries =
    [[0.734699, 0.265301], [0.159597, 0.840403], [0.036598, 0.000105]];
pub(crate) const BT2020: Primaries = [[0.708, 0.292], [0.170, 0.797], [0.131, 0.046]];
pub(crate) const AP1: Primaries = [[0.713, 0.293], [0.165, 0.830], [0.128, 0.044]];
pub(crate) const AP0: Primaries = [[0.7347, 0.2653], [0.0, 1.0], [0.0001, -0.0770]];
pub(crate) const BT601_525: Primaries = [[0.630, 0.340], [0.310, 0.595], [0.155, 0.070]];
pub(crate) const BT601_625: Primaries = [[0.64, 0.33], [0.29, 0.60], [0.15, 0.06]];
pub(super) const S_GAMUT3: Primaries = [[0.730, 0.280], [0.140, 0.855], [0.100, -0.050]];
pub(super) const S_GAMUT3_CINE: Primaries = [[0.766, 0.275], [0.225, 0.800], [0.089, -0.087]];
pub(super) const AWG3: Primaries = [[0.6840, 0.3130], [0.2210, 0.8480], [0.0861, -0.1020]];
pub(super) const AWG4: Primaries = [[0.7347, 0.2653], [0.1424, 0.8576], [0.0991, -0.0308]];
pub(super) const V_GAMUT: Primaries = [[0.730, 0.280], [0.165, 0.840], [0.100, -0.030]];

fn chromaticities(primaries: &Primaries) -> Matrix {
    Matrix::from_columns(primaries.map(|[x, y]| [x, y, 1.0 - x - y]))
}

/// The matrix from linear RGB to XYZ that takes (1, 1, 1) to the white.
pub(crate) fn to_xyz(primaries: &Primaries, white: White) -> Matrix {
    let columns = chromaticities(primaries);
    columns * Matrix::diagonal(columns.inverse() * white.xyz())
}

/// Refuses primaries whose matrix would be singular, or nearly so.
pub(crate) fn check(primaries: &Primaries, white: White) -> Result<()> {
    let columns = chromaticities(primaries);
    let fault = if !primaries.as_flattened().iter().all(|v| v.abs() <= 100.0) {
        "are not chromaticities; give x and y, each about 0 to 1"
    } else if columns.determinant().abs() < 1e-4 {
        "lie on one line, so they span no gamut"
    } else if (columns.inverse() * white.xyz()).iter().any(|share| *share < 1e-4) {
        "do not surround their white"
    } else {
        return Ok(());
    };
    Err(Error::InvalidSpace(format!("the primaries {primaries:?} {fault}")))
}
