//! The code points of ITU-T H.273, by which video, PNG and ICC name RGB spaces.

use super::primaries::{BT601_525, BT601_625, BT709, BT2020, P3, Primaries};
use super::{Curve, Shape, Space, White};
use crate::error::{Error, Result};

const FILM_WHITE: White = White::at(0.310, 0.316);

/// H.273's table 2.
const GAMUTS: [(u8, Primaries, White); 10] = [
    (1, BT709, White::D65),
    (4, [[0.67, 0.33], [0.21, 0.71], [0.14, 0.08]], FILM_WHITE),
    (5, BT601_625, White::D65),
    (6, BT601_525, White::D65),
    (7, BT601_525, White::D65),
    (8, [[0.681, 0.319], [0.243, 0.692], [0.145, 0.049]], FILM_WHITE),
    (9, BT2020, White::D65),
    (11, P3, White::at(0.314, 0.351)),
    (12, P3, White::D65),
    (22, [[0.630, 0.340], [0.295, 0.605], [0.155, 0.077]], White::D65),
];

/// H.273's table 3. Codes 1, 6, 14 and 15 name a camera's curve, whose pictures are shown with
/// BT.1886's power.
static CURVES: [(u8, Shape); 10] = [
    (1, Shape::Power(2.4)),
    (4, Shape::Power(2.2)),
    (5, Shape::Power(2.8)),
    (6, Shape::Power(2.4)),
    (8, Shape::Linear),
    (13, Shape::Srgb),
    (14, Shape::Power(2.4)),
    (15, Shape::Power(2.4)),
    (16, Shape::Pq),
    (18, Shape::Hlg),
];

/// The codes of PQ and HLG, which an ICC profile's own curves cannot describe.
#[cfg(feature = "icc")]
pub(crate) const HDR: [u8; 2] = [16, 18];

/// The space of a code for primaries and one for a curve. HLG is the display's light, as players
/// show it.
pub(crate) fn space(primaries: u8, transfer: u8) -> Result<Space> {
    let gamut = GAMUTS.into_iter().find(|gamut| gamut.0 == primaries);
    let (_, primaries, white) =
        gamut.ok_or_else(|| unsupported("primaries", primaries, GAMUTS.map(|gamut| gamut.0)))?;
    let curve = CURVES.iter().find(|curve| curve.0 == transfer);
    let (_, shape) =
        curve.ok_or_else(|| unsupported("transfer", transfer, CURVES.each_ref().map(|c| c.0)))?;
    Ok(Space::rgb(primaries, white, Curve(shape.clone()))?.or_built_in().display_referred())
}

/// The codes for the primaries and the curve of a space, if it has any. HLG's two readings share theirs.
#[cfg(feature = "io")]
pub(crate) fn code_points(space: &Space) -> Option<[u8; 2]> {
    let rgb = space.scene_referred().as_rgb()?;
    let gamut = GAMUTS.iter().find(|gamut| (gamut.1, gamut.2) == (rgb.primaries, space.white()))?;
    let curve = CURVES.iter().find(|curve| rgb.curves.iter().all(|own| own.0 == curve.1))?;
    Some([gamut.0, curve.0])
}

pub(crate) fn unsupported<const N: usize>(kind: &str, code: u8, known: [u8; N]) -> Error {
    Error::InvalidSpace(match code {
        2 => format!("H.273 {kind} 2 is \"unspecified\"; name the space and the coding yourself"),
        _ => format!("H.273 {kind} {code} is not supported; these are: {known:?}"),
    })
}
