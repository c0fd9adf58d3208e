//! From a profile's bytes to the space that it defines.

use moxcms::{ColorProfile, DataColorSpace, ParsingOptions};

use super::curve::{self, decode, same_curve, steps};
use crate::space::primaries::{self, BT709};
use crate::space::{Adaptation, Curve, Matrix, Space, White, h273};

/// The XYZ of the white that joins profiles, which ICC.1 rounds in its own way.
pub(crate) const CONNECTION_WHITE: [f64; 3] = [0.9642, 1.0, 0.8249];

/// Profiles of one standard space differ in their colorants by up to this, as their makers
/// rounded the whites differently.
const COLORANT_SPREAD: f64 = 3e-4;

/// Whether some bytes are meant as a profile at all.
pub(crate) fn has_signature(bytes: &[u8]) -> bool {
    bytes.get(36..40) == Some(b"acsp")
}

/// The errors here say why a profile cannot be used.
pub(crate) fn parse(bytes: &[u8]) -> Result<ColorProfile, String> {
    if !has_signature(bytes) {
        return Err("its bytes are not those of a profile".to_owned());
    }
    let limits = ParsingOptions { max_allowed_trc_size: 65_537, ..ParsingOptions::default() };
    ColorProfile::new_from_slice_with_options(bytes, limits).map_err(|_| "it is damaged".to_owned())
}

pub(crate) fn has_tables(profile: &ColorProfile) -> bool {
    profile.lut_a_to_b_perceptual.is_some() || profile.lut_a_to_b_colorimetric.is_some()
}

/// `None` for a profile that no primaries and curves describe.
pub(crate) fn space(profile: &ColorProfile) -> Result<Option<Space>, String> {
    let points = profile.cicp.map(|p| (p.color_primaries as u8, p.transfer_characteristics as u8));
    let hdr = points.filter(|p| h273::HDR.contains(&p.1)).and_then(|p| h273::space(p.0, p.1).ok());
    match profile.color_space {
        DataColorSpace::Gray => gray_space(profile).map(Some),
        DataColorSpace::Rgb if hdr.is_some() => Ok(hdr),
        // As ICC.1 orders, tables come before a matrix.
        DataColorSpace::Rgb if !has_tables(profile) => matrix_space(profile),
        _ => Ok(None),
    }
}

/// `None` if the colorants are no primaries around a white of Y = 1, as a camera's may not be.
fn matrix_space(profile: &ColorProfile) -> Result<Option<Space>, String> {
    let columns = [profile.red_colorant, profile.green_colorant, profile.blue_colorant];
    let columns = columns.map(|colorant| [colorant.x, colorant.y, colorant.z]);
    let colorants = Matrix::from_columns(columns);
    let curves = [
        curve::read(profile.red_trc.as_ref())?,
        curve::read(profile.green_trc.as_ref())?,
        curve::read(profile.blue_trc.as_ref())?,
    ];
    if colorants.determinant().abs() < 1e-6 {
        return Err("its colorants span no gamut".to_owned());
    }
    let standard = Space::all().find(|space| {
        space.as_rgb().is_some_and(|rgb| {
            let known =
                adaptation(space.white()) * primaries::to_xyz(&rgb.primaries, space.white());
            distance(known.0.as_flattened(), colorants.0.as_flattened()) <= COLORANT_SPREAD
                && curves.iter().all(|curve| same_curve(curve, &rgb.curves[0]))
        })
    });
    let chromaticity = |[x, y, z]: [f64; 3]| [x / (x + y + z), y / (x + y + z)];
    let white = colorants * [1.0; 3];
    let own = || {
        let [x, y] = chromaticity(white);
        Space::rgb_with_curves(columns.map(chromaticity), White::from_xy(x, y).ok()?, curves).ok()
    };
    Ok(standard.or_else(own).filter(|_| (white[1] - 1.0).abs() < 2e-3))
}

/// Grey is neutral under any primaries, so it takes those of sRGB.
fn gray_space(profile: &ColorProfile) -> Result<Space, String> {
    let mut curve = curve::read(profile.gray_trc.as_ref())?;
    if profile.pcs == DataColorSpace::Lab {
        // The curve then gives L* / 100.
        let luminance =
            |l: f64| if l > 0.08 { ((l + 0.16) / 1.16).powi(3) } else { l * 2700.0 / 24389.0 };
        let table: Vec<_> = steps(4096).map(|x| luminance(decode(&curve, x)) as f32).collect();
        curve = Curve::table(&table).map_err(|error| error.to_string())?;
    }
    Space::rgb(BT709, White::D65, curve::rounded(curve)).map_err(|error| error.to_string())
}

/// Bradford's matrix from a white to the one that joins profiles.
pub(crate) fn adaptation(white: White) -> Matrix {
    let [x, y, z] = CONNECTION_WHITE;
    let connection = White::from_xy(x / (x + y + z), y / (x + y + z)).unwrap_or(White::D50);
    Adaptation::Bradford.matrix(white, connection)
}

/// The largest difference between two lists.
pub(crate) fn distance(a: &[f64], b: &[f64]) -> f64 {
    let gaps = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    gaps.max_by(f64::total_cmp).unwrap_or(0.0)
}
