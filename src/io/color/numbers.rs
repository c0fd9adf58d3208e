//! Spaces from the rounded numbers that files hold.

use super::meaning::Meaning;
use crate::error::Result;
use crate::icc::curve;
use crate::icc::matrix::distance;
use crate::io::tags::{Colorimetry, Transfer};
use crate::space::primaries::{BT709, Primaries};
use crate::space::{Curve, Space, White};

/// Files keep chromaticities to five places, or as f32. Two within this are meant to be one.
const ROUNDING: f64 = 1e-5;

/// The power that FFmpeg writes in PNG's `gAMA` for the curve of BT.709.
const VIDEO_GAMMA: f64 = 1.961;

/// OpenEXR's chromaticities for CIE XYZ. The white only makes the matrix the identity: it is not
/// the scene's.
pub(super) const XYZ: [f32; 8] = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0 / 3.0, 1.0 / 3.0];

/// The named white that a file's numbers stand for, or else a white of its own.
pub(super) fn white(xy: [f64; 2]) -> Result<White> {
    let others = [White::C, White::A, White::E, White::D55, White::D75];
    let mut named = Space::all().map(|space| space.white()).chain(others);
    let near = named.find(|white| distance(&white.xy(), &xy) <= ROUNDING);
    near.map_or_else(|| White::from_xy(xy[0], xy[1]), Ok)
}

/// The same for primaries.
fn primaries(given: Primaries) -> Primaries {
    let mut known = Space::all().filter_map(|space| Some(space.as_rgb()?.primaries));
    let near = known.find(|known| distance(known.as_flattened(), given.as_flattened()) <= ROUNDING);
    near.unwrap_or(given)
}

pub(super) fn chromaticities(points: [f32; 8]) -> Result<Space> {
    let points = points.map(f64::from);
    // A third is also written as 0.333.
    if distance(&points, &XYZ.map(f64::from)) < 5e-4 {
        return Ok(Space::XYZ);
    }
    let [rx, ry, gx, gy, bx, by, wx, wy] = points;
    Space::rgb(primaries([[rx, ry], [gx, gy], [bx, by]]), white([wx, wy])?, Curve::LINEAR)
        .map(Space::or_built_in)
}

pub(super) fn colorimetry(given: &Colorimetry) -> Result<Meaning> {
    let points = given.primaries.map_or(BT709, primaries);
    let white = given.white.map_or(Ok(White::D65), white)?;
    // BMP's endpoints give sRGB's to four places only.
    let like_srgb = distance(points.as_flattened(), BT709.as_flattened()) < 1e-3
        && distance(&white.xy(), &White::D65.xy()) < 1e-3;
    let curve = |i: usize| match &given.transfer {
        Transfer::TiffDefault if !like_srgb => Curve::power(2.2),
        Transfer::Srgb | Transfer::TiffDefault => Ok(Curve::SRGB),
        Transfer::Curve(curve) => Ok(curve.clone()),
        // Programs write these powers for pictures that they show with sRGB's curve.
        Transfer::Powers(powers)
            if (like_srgb && distance(powers, &[2.2; 3]) < 0.03)
                || distance(powers, &[VIDEO_GAMMA; 3]) < 0.005 =>
        {
            Ok(Curve::SRGB)
        }
        Transfer::Powers(powers) => Curve::power(powers[i]),
        Transfer::Tables(tables) => Curve::table(&tables[i]).map(curve::rounded),
    };
    let space = Space::rgb_with_curves(points, white, [curve(0)?, curve(1)?, curve(2)?])?;
    Ok(Meaning::new(space.or_built_in().display_referred(), given.origin))
}
