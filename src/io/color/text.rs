//! The text tag, which names any space exactly.
//!
//! It is a stored format, described in `text.md`: what a release has written, every later
//! one must read.

use std::fmt::Display;
use std::str::FromStr;

use crate::error::Error;
use crate::icc::Profile;
use crate::io::tags::{MARK, Standard, Tags, find_text_tag};
use crate::space::{Curve, Definition, Parametric, Shape, Space, White};

impl Space {
    /// The one line of ASCII by which files name this space exactly, even one of your own. Every
    /// later release reads it. That of a profile of tables holds the whole profile. It needs the `io` feature.
    ///
    /// ```
    /// use tristim::Space;
    ///
    /// assert_eq!(Space::HSV.to_tag(), "tristim/1 space=hsv;");
    /// assert_eq!(Space::from_tag("tristim/1 space=hsv;")?, Space::HSV);
    /// # Ok::<(), tristim::Error>(())
    /// ```
    #[doc = include_str!("text.md")]
    pub fn to_tag(&self) -> String {
        write(self, &Tags::default())
    }

    /// The space that [`Space::to_tag`] has named.
    ///
    /// # Errors
    /// [`Error::InvalidSpace`] if the text holds no sound tag.
    pub fn from_tag(text: &str) -> Result<Self, Error> {
        let tag = parse(text.as_bytes()).unwrap_or_else(|| Err("no tristim tag".to_owned()));
        tag.map(|tag| tag.space).map_err(|what| Error::InvalidSpace(format!("the text has {what}")))
    }
}

pub(super) struct Tag {
    pub space: Space,
    /// The [`fingerprint`] of the standard tag that the file was written with.
    pub beside: Option<u32>,
}

/// The CRC-32 of the first standard tag that is not EXR's `colorInteropID`. If it has changed,
/// another program has been at the colours.
pub(super) fn fingerprint(tags: &Tags) -> Option<u32> {
    let mut crc = flate2::Crc::new();
    match tags.standards.iter().find(|tag| !matches!(tag, Standard::InteropId(_)))? {
        Standard::CodePoints(points) => crc.update(points),
        Standard::Icc(profile) => crc.update(profile),
        Standard::Srgb => crc.update(b"sRGB"),
        Standard::Chromaticities(xy) => xy.iter().for_each(|v| crc.update(&v.to_be_bytes())),
        Standard::Lab(Some(white)) => {
            white.iter().for_each(|v| crc.update(&((v * 1e6).round() as u32).to_be_bytes()));
        }
        // These are never written, so any number that is not a written one's will do.
        _ => {}
    }
    Some(crc.sum())
}

/// The tag for a file in `space`, to go beside its standard `tags`.
pub(super) fn write(space: &Space, tags: &Tags) -> String {
    let name = match space.definition() {
        Definition::BuiltIn(_) => space.colored().name(),
        // Beside the profile itself, the tag only keeps the file from passing for sRGB without it.
        Definition::Device(_) if tags.profile().is_some() => "icc".to_owned(),
        Definition::Device(device) => {
            let digits = device.profile.iter().flat_map(|byte| [byte >> 4, byte & 15]);
            let digits = digits.filter_map(|digit| char::from_digit(digit.into(), 16));
            format!("icc profile={}", String::from_iter(digits))
        }
        Definition::Custom(rgb) => {
            let same = rgb.curves.iter().all(|curve| *curve == rgb.curves[0]);
            let curves = rgb.curves.iter().take(if same { 1 } else { 3 }).map(write_curve);
            format!(
                "rgb primaries={} white={} curves={}{}",
                list(rgb.primaries.as_flattened()),
                list(&space.white().xy()),
                curves.collect::<Vec<_>>().join("/"),
                if rgb.has_ootf { " light=display" } else { "" }
            )
        }
    };
    let beside = fingerprint(tags).map_or(String::new(), |crc| format!(" beside={crc:08x}"));
    let kind = match space.is_gray() {
        true => " icc=gray",
        false if space.has_own_black() && space.device().is_none() => " icc=matrix",
        false => "",
    };
    format!("tristim/1 space={name}{kind}{beside};")
}

fn list(numbers: &[impl Display]) -> String {
    numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(",")
}

fn write_curve(curve: &Curve) -> String {
    match &curve.0 {
        Shape::Linear => "linear".to_owned(),
        Shape::Srgb => "srgb".to_owned(),
        Shape::Pq => "pq".to_owned(),
        Shape::Hlg => "hlg".to_owned(),
        Shape::Cube => "power:3".to_owned(),
        Shape::Power(gamma) => format!("power:{gamma}"),
        Shape::Parametric(Parametric { g, a, b, c, d, e, f, .. }) => {
            format!("parametric:{}", list(&[g, a, b, c, d, e, f]))
        }
        Shape::Table(table) => format!("table:{}", list(table)),
    }
}

/// The tag in some bytes, if they hold one. The error is a phrase such as "a damaged tag".
pub(super) fn parse(bytes: &[u8]) -> Option<Result<Tag, String>> {
    let rest = String::from_utf8_lossy(&bytes[find_text_tag(bytes)? + MARK.len()..]);
    let (version, rest) = rest.split_once(' ')?;
    Some(if version == "1" {
        let tag = rest.split_once(';').and_then(|(fields, _)| parse_fields(fields));
        tag.ok_or_else(|| "a tristim tag that is damaged, or names an unknown space".to_owned())
    } else {
        Err(format!("a tag of version {version}, which needs a newer tristim"))
    })
}

fn parse_fields(fields: &str) -> Option<Tag> {
    let field = |key: &str| fields.split(' ').find_map(|f| f.strip_prefix(key)?.strip_prefix('='));
    let space = match field("space")? {
        "rgb" => {
            let [rx, ry, gx, gy, bx, by] = numbers(field("primaries")?)?.try_into().ok()?;
            let [x, y] = numbers(field("white")?)?.try_into().ok()?;
            let curves: Vec<_> =
                field("curves")?.split('/').map(parse_curve).collect::<Option<_>>()?;
            let curves = if let [one] = &curves[..] { vec![one.clone(); 3] } else { curves };
            let (primaries, white) = ([[rx, ry], [gx, gy], [bx, by]], White::from_xy(x, y).ok()?);
            let space = Space::rgb_with_curves(primaries, white, curves.try_into().ok()?).ok()?;
            if field("light") == Some("display") { space.display_referred() } else { space }
        }
        "icc" => {
            let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
            let bytes: Vec<_> =
                field("profile")?.as_bytes().chunks(2).map(byte).collect::<Option<_>>()?;
            // A tag may hold a profile that is cut short.
            Profile::survey(&bytes).ok()?.space().ok()?
        }
        name => name.parse().ok()?,
    };
    let space = match field("icc") {
        Some(kind) => space.of_profile(kind == "gray", None),
        None => space,
    };
    let beside = field("beside").map(|hex| u32::from_str_radix(hex, 16)).transpose().ok()?;
    Some(Tag { space, beside })
}

fn numbers<T: FromStr>(list: &str) -> Option<Vec<T>> {
    list.split(',').map(|number| number.parse().ok()).collect()
}

fn parse_curve(text: &str) -> Option<Curve> {
    match text.split_once(':').unwrap_or((text, "")) {
        ("linear", "") => Some(Curve::LINEAR),
        ("srgb", "") => Some(Curve::SRGB),
        ("pq", "") => Some(Curve::PQ),
        ("hlg", "") => Some(Curve::HLG),
        ("power", gamma) => Curve::power(gamma.parse().ok()?).ok(),
        ("parametric", list) => Curve::parametric(numbers(list)?.try_into().ok()?).ok(),
        ("table", list) => Curve::table(&numbers(list)?).ok(),
        _ => None,
    }
}
