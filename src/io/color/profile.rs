//! Makes the ICC profile of an RGB space.

use moxcms::{
    CicpProfile, ColorDateTime, ColorProfile, LocalizableString, Matrix3d, ProfileText,
    ToneReprCurve, TransferCharacteristics, Xyzd,
};

use crate::icc::curve::steps;
use crate::icc::read::{CONNECTION_WHITE, adaptation};
use crate::space::h273;
use crate::space::{Curve, Parametric, Shape, Space, primaries};

/// A curve in ICC's terms.
fn write_curve(curve: &Curve) -> ToneReprCurve {
    let parametric =
        |numbers: &[f64]| ToneReprCurve::Parametric(numbers.iter().map(|v| *v as f32).collect());
    let table = |values: &mut dyn Iterator<Item = f64>| {
        ToneReprCurve::Lut(values.map(|v| (v * 65535.0).round() as u16).collect())
    };
    match &curve.0 {
        Shape::Linear => parametric(&[1.0]),
        Shape::Cube => parametric(&[3.0]),
        Shape::Power(gamma) => parametric(&[*gamma]),
        Shape::Srgb => parametric(&[2.4, 1.0 / 1.055, 0.055 / 1.055, 1.0 / 12.92, 0.04045]),
        &Shape::Parametric(Parametric { g, a, b, c, d, e, f, .. }) => {
            parametric(&[g, a, b, c, d, e, f][..if e == 0.0 && f == 0.0 { 5 } else { 7 }])
        }
        Shape::Table(values) => table(&mut values.iter().copied().map(f64::from)),
        // ICC's curves end at 1, so a viewer that ignores the code points clips at SDR's white.
        Shape::Pq | Shape::Hlg => {
            let (kind, white) = match curve.0 {
                Shape::Pq => (TransferCharacteristics::Smpte2084, 203.0 / 10_000.0),
                _ => (TransferCharacteristics::Hlg, 203.0 / 1000.0),
            };
            table(&mut steps(1024).map(|x| kind.linearize(x) / white))
        }
    }
}

/// The profile for one-channel pixels of a space.
pub(super) fn build_gray(space: &Space) -> Option<ColorProfile> {
    let color = build(space)?;
    let mut gray = ColorProfile::new_gray_with_gamma(1.0);
    gray.gray_trc = color.green_trc;
    (gray.white_point, gray.media_white_point) = (color.white_point, color.media_white_point);
    gray.chromatic_adaptation = color.chromatic_adaptation;
    gray.description = text(format!("{space}, grey"));
    gray.creation_date_time = color.creation_date_time;
    Some(gray)
}

fn text(text: String) -> Option<ProfileText> {
    Some(ProfileText::Localizable(vec![LocalizableString::new("en".into(), "US".into(), text)]))
}

pub(super) fn build(space: &Space) -> Option<ColorProfile> {
    let rgb = space.as_rgb()?;
    let adaptation = adaptation(space.white());
    let colorants = adaptation * primaries::to_xyz(&rgb.primaries, space.white());
    let xyz = |[x, y, z]: [f64; 3]| Xyzd { x, y, z };

    let mut profile = ColorProfile::new_srgb();
    [profile.red_colorant, profile.green_colorant, profile.blue_colorant] =
        [0, 1, 2].map(|i| xyz(colorants.0.map(|row| row[i])));
    [profile.red_trc, profile.green_trc, profile.blue_trc] =
        rgb.curves.each_ref().map(|curve| Some(write_curve(curve)));
    profile.white_point = xyz(CONNECTION_WHITE);
    profile.media_white_point = Some(xyz(CONNECTION_WHITE));
    profile.chromatic_adaptation = Some(Matrix3d { v: adaptation.0 });
    profile.description = text(space.to_string());
    let points = h273::code_points(space).filter(|points| h273::HDR.contains(&points[1]));
    profile.cicp = points.and_then(|[primaries, transfer]| {
        Some(CicpProfile {
            color_primaries: primaries.try_into().ok()?,
            transfer_characteristics: transfer.try_into().ok()?,
            matrix_coefficients: 0.try_into().ok()?,
            full_range: true,
        })
    });
    // A fixed date, so that the same picture always gives the same file.
    profile.creation_date_time = ColorDateTime {
        year: 2026,
        month: 1,
        day_of_the_month: 1,
        hours: 0,
        minutes: 0,
        seconds: 0,
    };
    Some(profile)
}
