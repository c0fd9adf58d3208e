//! The code points of ITU-T H.273, which PNG and ICC use to name video's colour spaces.

use crate::space::primaries::{BT709, BT2020, P3, Primaries};
use crate::space::{Curve, Space, White};

pub(crate) const PQ: u8 = 16;
pub(crate) const HLG: u8 = 18;

/// H.273's table 2.
const GAMUTS: [(u8, Primaries, [f64; 2]); 10] = [
    (1, BT709, D65),
    (4, [[0.67, 0.33], [0.21, 0.71], [0.14, 0.08]], [0.310, 0.316]),
    (5, [[0.64, 0.33], [0.29, 0.60], [0.15, 0.06]], D65),
    (6, SMPTE_170, D65),
    (7, SMPTE_170, D65),
    (8, [[0.681, 0.319], [0.243, 0.692], [0.145, 0.049]], [0.310, 0.316]),
    (9, BT2020, D65),
    (11, P3, [0.314, 0.351]),
    (12, P3, D65),
    (22, [[0.630, 0.340], [0.295, 0.605], [0.155, 0.077]], D65),
];
const SMPTE_170: Primaries = [[0.630, 0.340], [0.310, 0.595], [0.155, 0.070]];
const D65: [f64; 2] = [0.3127, 0.3290];

/// The space of a code for primaries and one for a curve.
pub(crate) fn space(primaries: u8, transfer: u8) -> Option<Space> {
    let (_, primaries, [x, y]) = GAMUTS.into_iter().find(|gamut| gamut.0 == primaries)?;
    let curve = match transfer {
        // These name a camera's curve. Such pictures are shown with BT.1886's power.
        1 | 6 | 14 | 15 => Curve::power(2.4).ok()?,
        4 => Curve::power(2.2).ok()?,
        5 => Curve::power(2.8).ok()?,
        8 => Curve::LINEAR,
        13 => Curve::SRGB,
        PQ => Curve::PQ,
        HLG => Curve::HLG,
        _ => return None,
    };
    Space::rgb(primaries, White::from_xy(x, y).ok()?, curve).ok().map(Space::or_built_in)
}

/// Whether a curve's code is for one that an ICC profile's own curves cannot describe.
pub(super) fn is_hdr(transfer: u8) -> bool {
    [PQ, HLG].contains(&transfer)
}
