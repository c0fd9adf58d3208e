//! ICC profiles. One of a matrix and curves becomes an RGB space; the others run through moxcms.

use moxcms::{
    CicpProfile, ColorDateTime, ColorProfile, DataColorSpace, Layout, LocalizableString, Matrix3d,
    ParsingOptions, ProfileText, RenderingIntent, ToneReprCurve, TransferCharacteristics,
    TransformOptions, Xyzd,
};

use super::{Meaning, Recipe, cicp, distance};
use crate::io::stored::Model;
use crate::space::primaries::{self, BT709};
use crate::space::{Adaptation, Curve, Matrix, Parametric, Shape, Space, White};

/// The XYZ of the white that joins profiles, which ICC.1 rounds in its own way.
const CONNECTION_WHITE: [f64; 3] = [0.9642, 1.0, 0.8249];

/// Profiles of one standard space differ in their colorants by up to this, as their makers
/// rounded the whites differently.
const COLORANT_SPREAD: f64 = 3e-4;

/// The error says why the profile cannot be used.
pub(super) fn interpret(bytes: &[u8], model: Model) -> Result<Meaning, String> {
    let limits = ParsingOptions { max_allowed_trc_size: 65_537, ..ParsingOptions::default() };
    let profile = ColorProfile::new_from_slice_with_options(bytes, limits)
        .map_err(|_| "it is damaged".to_owned())?;
    let origin = format!("the ICC profile{}", name(&profile));
    let has_tables =
        profile.lut_a_to_b_perceptual.is_some() || profile.lut_a_to_b_colorimetric.is_some();
    let space = match (profile.color_space, model) {
        (DataColorSpace::Gray, Model::Grey) => grey_space(&profile)?,
        (DataColorSpace::Rgb, Model::Grey | Model::Colour) => {
            let points =
                profile.cicp.map(|p| (p.color_primaries as u8, p.transfer_characteristics as u8));
            let hdr = points.filter(|p| cicp::is_hdr(p.1)).and_then(|p| cicp::space(p.0, p.1));
            match hdr {
                Some(space) => space,
                // As ICC.1 orders, tables come before a matrix.
                None if has_tables && model == Model::Colour => {
                    return through_moxcms(profile, origin, has_tables);
                }
                None => match matrix_space(&profile)? {
                    Some(space) => space,
                    None if model == Model::Colour => {
                        return through_moxcms(profile, origin, false);
                    }
                    None => return Err("its colorants make no white".to_owned()),
                },
            }
        }
        (DataColorSpace::Cmyk, Model::Cmyk) => return through_moxcms(profile, origin, true),
        (other, _) => {
            return Err(format!("it is for {other:?}, and the pixels are {}", model.name()));
        }
    };
    Ok(Meaning::new(space, origin))
}

/// The profile's description in quotes after a space, or nothing.
fn name(profile: &ColorProfile) -> String {
    let text = match &profile.description {
        Some(ProfileText::PlainString(text)) => text,
        Some(ProfileText::Description(text)) => &text.ascii_string,
        Some(ProfileText::Localizable(texts)) if !texts.is_empty() => &texts[0].value,
        _ => return String::new(),
    };
    format!(" \"{}\"", text.chars().filter(|c| !c.is_control()).take(80).collect::<String>())
}

/// Pixels go to `prophoto-rgb`, which holds every colour of print and of real surfaces.
fn through_moxcms(
    mut profile: ColorProfile,
    origin: String,
    tables: bool,
) -> Result<Meaning, String> {
    let space = Space::PROPHOTO_RGB;
    let target = build(&space).ok_or("there is no profile to convert to")?;
    if tables {
        (profile.red_trc, profile.green_trc, profile.blue_trc) = (None, None, None);
    }
    let options = TransformOptions {
        rendering_intent: RenderingIntent::RelativeColorimetric,
        prefer_fixed_point: false,
        allow_use_cicp_transfer: false,
        ..TransformOptions::default()
    };
    let layout =
        if profile.color_space == DataColorSpace::Cmyk { Layout::Rgba } else { Layout::Rgb };
    let transform = profile.create_transform_f32(layout, &target, Layout::Rgb, options);
    let recipe = Recipe::Profile(transform.map_err(|error| error.to_string())?);
    Ok(Meaning { recipe, ..Meaning::new(space, format!("{origin}, applied while reading")) })
}

/// `None` if the colorants are no primaries around a white of Y = 1, as a camera's may not be.
fn matrix_space(profile: &ColorProfile) -> Result<Option<Space>, String> {
    let columns = [profile.red_colorant, profile.green_colorant, profile.blue_colorant];
    let columns = columns.map(|colorant| [colorant.x, colorant.y, colorant.z]);
    let colorants = Matrix::from_columns(columns);
    let curves = [
        read_curve(profile.red_trc.as_ref())?,
        read_curve(profile.green_trc.as_ref())?,
        read_curve(profile.blue_trc.as_ref())?,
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
fn grey_space(profile: &ColorProfile) -> Result<Space, String> {
    let mut curve = read_curve(profile.gray_trc.as_ref())?;
    if profile.pcs == DataColorSpace::Lab {
        // The curve then gives L* / 100.
        let luminance =
            |l: f64| if l > 0.08 { ((l + 0.16) / 1.16).powi(3) } else { l * 2700.0 / 24389.0 };
        let table: Vec<_> = steps(4096).map(|x| luminance(decode(&curve, x)) as f32).collect();
        curve = Curve::table(&table).map_err(|error| error.to_string())?;
    }
    let curve =
        [Curve::SRGB, Curve::LINEAR].into_iter().find(|c| same_curve(c, &curve)).unwrap_or(curve);
    Space::rgb(BT709, White::D65, curve).map_err(|error| error.to_string())
}

fn read_curve(curve: Option<&ToneReprCurve>) -> Result<Curve, String> {
    let curve = match curve.ok_or("it lacks a curve")? {
        ToneReprCurve::Lut(table) => match table[..] {
            [] => Ok(Curve::LINEAR),
            [gamma] => Curve::power(f64::from(gamma) / 256.0),
            _ => {
                // A measured curve may dip by a little noise. One that really falls is refused.
                let mut peak = 0;
                let level = |code: &u16| {
                    peak = if *code < peak && peak - *code <= 64 { peak } else { *code };
                    f32::from(peak) / 65535.0
                };
                Curve::table(&table.iter().map(level).collect::<Vec<_>>())
            }
        },
        ToneReprCurve::Parametric(numbers) => {
            match numbers.iter().copied().map(f64::from).collect::<Vec<_>>()[..] {
                [g] => Curve::power(g),
                [g, a, b] => Curve::parametric([g, a, b, 0.0, -b / a, 0.0, 0.0]),
                [g, a, b, c] => Curve::parametric([g, a, b, 0.0, -b / a, c, c]),
                [g, a, b, c, d] => Curve::parametric([g, a, b, c, d, 0.0, 0.0]),
                [g, a, b, c, d, e, f] => Curve::parametric([g, a, b, c, d, e, f]),
                _ => return Err("it has a curve of an unknown kind".to_owned()),
            }
        }
    };
    curve.map_err(|error| error.to_string())
}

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

/// `count` values at equal steps from 0 to 1.
fn steps(count: u32) -> impl Iterator<Item = f64> {
    (0..count).map(move |i| f64::from(i) / f64::from(count - 1))
}

/// The linear value at `x` from 0 to 1, or NaN for a curve that ICC cannot describe.
fn decode(curve: &Curve, x: f64) -> f64 {
    match &curve.0 {
        Shape::Linear => x,
        Shape::Power(gamma) => x.powf(*gamma),
        Shape::Srgb => TransferCharacteristics::Srgb.linearize(x),
        Shape::Parametric(p) if x < p.d => p.c * x + p.f,
        Shape::Parametric(p) => (p.a * x + p.b).max(0.0).powf(p.g) + p.e,
        Shape::Table(table) => {
            let at = x * (table.len() - 1) as f64;
            let low = (at as usize).min(table.len() - 2);
            f64::from(table[low]) + (at - low as f64) * f64::from(table[low + 1] - table[low])
        }
        Shape::Pq | Shape::Hlg | Shape::Cube => f64::NAN,
    }
}

/// Whether two curves differ by no more than a profile's 16-bit numbers make them.
fn same_curve(a: &Curve, b: &Curve) -> bool {
    steps(256).all(|x| (decode(a, x) - decode(b, x)).abs() <= 2e-5 + 1e-4 * decode(b, x))
}

/// Bradford's matrix from a white to the one that joins profiles.
fn adaptation(white: White) -> Matrix {
    let [x, y, z] = CONNECTION_WHITE;
    let connection = White::from_xy(x / (x + y + z), y / (x + y + z)).unwrap_or(White::D50);
    Adaptation::Bradford.matrix(white, connection)
}

fn build(space: &Space) -> Option<ColorProfile> {
    let rgb = space.as_rgb()?;
    let adaptation = adaptation(space.white());
    let colorants = adaptation * primaries::to_xyz(&rgb.primaries, space.white());
    let xyz = |[x, y, z]: [f64; 3]| Xyzd { x, y, z };
    let text = |text: String| {
        Some(ProfileText::Localizable(vec![LocalizableString::new("en".into(), "US".into(), text)]))
    };

    let mut profile = ColorProfile::new_srgb();
    [profile.red_colorant, profile.green_colorant, profile.blue_colorant] =
        [0, 1, 2].map(|i| xyz(colorants.0.map(|row| row[i])));
    [profile.red_trc, profile.green_trc, profile.blue_trc] =
        rgb.curves.each_ref().map(|curve| Some(write_curve(curve)));
    profile.white_point = xyz(CONNECTION_WHITE);
    profile.media_white_point = Some(xyz(CONNECTION_WHITE));
    profile.chromatic_adaptation = Some(Matrix3d { v: adaptation.0 });
    profile.description = text(space.to_string());
    profile.cicp = cicp::hdr_code_points(space).and_then(|[primaries, transfer, matrix, _]| {
        Some(CicpProfile {
            color_primaries: primaries.try_into().ok()?,
            transfer_characteristics: transfer.try_into().ok()?,
            matrix_coefficients: matrix.try_into().ok()?,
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

/// The profile of an RGB space.
pub(in crate::io) fn profile_of(space: &Space) -> Option<Vec<u8>> {
    build(space)?.encode().ok()
}
