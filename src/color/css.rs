//! Reads CSS colour strings.

use crate::Space;
use color::ColorSpaceTag as Tag;

use super::Color;

/// The colour in the space that its syntax names, so that nothing is clipped to sRGB on the way.
pub(super) fn read(text: &str) -> Result<Color, String> {
    let parsed = color::parse_color(text).map_err(|error| {
        format!("{error}; give hex, three numbers, or a CSS colour such as teal or rgb(200 100 50)")
    })?;
    // The parser holds f32. Its shortest decimal is what was typed.
    let [a, b, c, alpha] = parsed.components.map(|v| v.to_string().parse().unwrap_or(f64::NAN));
    let name = match parsed.cs {
        Tag::Srgb => "srgb",
        Tag::LinearSrgb => "srgb-linear",
        Tag::DisplayP3 => "display-p3",
        Tag::A98Rgb => "a98-rgb",
        Tag::ProphotoRgb => "prophoto-rgb",
        Tag::Rec2020 => "rec2020",
        Tag::Hsl => "hsl",
        Tag::Hwb => "hwb",
        Tag::Lab => "lab@d50",
        Tag::Lch => "lch@d50",
        Tag::Oklab => "oklab",
        Tag::Oklch => "oklch",
        Tag::XyzD50 => "xyz@d50",
        Tag::XyzD65 => "xyz",
        _ => return Err("CSS has no such space; give three numbers and --from".to_owned()),
    };
    let values = match parsed.cs {
        Tag::Hsl | Tag::Hwb => [a, b / 100.0, c / 100.0],
        Tag::Srgb => [a, b, c].map(exact_code),
        _ => [a, b, c],
    };
    let space: Space = name.parse().map_err(|error: crate::Error| error.to_string())?;
    let has_css_white = matches!(parsed.cs, Tag::Lab | Tag::Lch);
    Ok(Color {
        has_css_white,
        ..Color::new(space, values).with_alpha((alpha != 1.0).then_some(alpha))
    })
}

/// Undoes the rounding of an 8-bit code to f32.
fn exact_code(value: f64) -> f64 {
    let exact = (value * 255.0).round() / 255.0;
    if (value - exact).abs() < 1e-7 { exact } else { value }
}
