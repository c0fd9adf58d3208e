//! The Color Interop Forum's names for spaces, which EXR holds as `colorInteropID`.

use crate::space::primaries::{A98, AP0, AP1, BT709, BT2020, P3};
use crate::space::{Curve, Space, White};

/// The ids that are written. Of two for one space, the first is.
const WRITTEN: [&str; 19] = [
    "lin_ap1_scene",
    "lin_ap0_scene",
    "lin_rec709_scene",
    "lin_p3d65_scene",
    "lin_rec2020_scene",
    "lin_adobergb_scene",
    "lin_ciexyzd65_scene",
    "srgb_rec709_display",
    "g24_rec709_display",
    "g22_rec709_display",
    "srgb_p3d65_display",
    "g26_p3d65_display",
    "pq_p3d65_display",
    "pq_rec2020_display",
    "hlg_rec2020_display",
    "g22_adobergb_display",
    "g18_rec709_scene",
    "srgb_ap1_scene",
    "g22_ap1_scene",
];

/// An id is a curve, a gamut and an image state. A maker's name and a colon may come before.
pub(super) fn space(id: &str) -> Option<Space> {
    let parts: Vec<_> = id.rsplit(':').next()?.split('_').collect();
    let [curve, gamut, "scene" | "display"] = parts[..] else { return None };
    let (primaries, white) = match gamut {
        "ciexyzd65" | "xyzd65" => return (curve == "lin").then_some(Space::XYZ),
        "rec709" => (BT709, White::D65),
        "p3d65" => (P3, White::D65),
        "rec2020" => (BT2020, White::D65),
        "adobergb" => (A98, White::D65),
        "ap0" => (AP0, White::ACES),
        "ap1" => (AP1, White::ACES),
        _ => return None,
    };
    let curve = match curve {
        "lin" => Ok(Curve::LINEAR),
        "srgb" | "srgbe" | "srgbx" => Ok(Curve::SRGB),
        "pq" => Ok(Curve::PQ),
        "hlg" => Ok(Curve::HLG),
        "g18" => Curve::power(1.8),
        "g22" if gamut == "adobergb" => Curve::power(563.0 / 256.0),
        "g22" => Curve::power(2.2),
        "g24" => Curve::power(2.4),
        "g26" => Curve::power(2.6),
        _ => return None,
    };
    Some(Space::rgb(primaries, white, curve.ok()?).ok()?.or_built_in().display_referred())
}

pub(super) fn id(wanted: &Space) -> Option<&'static str> {
    WRITTEN.into_iter().find(|id| space(id).is_some_and(|space| space.scene_referred() == *wanted))
}
