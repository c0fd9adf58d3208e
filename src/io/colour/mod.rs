//! Colour tags: from what a file says to a space, and from a space to what a file should say.

mod cicp;
mod icc;
mod recipe;
pub(super) mod text;

pub(super) use cicp::hdr_code_points;
pub(super) use icc::profile_of;
pub(super) use recipe::Recipe;

use super::formats::Header;
use super::stored::Model;
use crate::space::primaries::{BT709, Primaries};
use crate::space::{Curve, Space, White};

/// A standard way to name a colour space. Of several in a file, its format says which counts.
#[derive(Clone, Debug)]
pub(super) enum Standard {
    /// PNG's `cICP` chunk.
    CodePoints([u8; 4]),
    Icc(Vec<u8>),
    /// PNG's `sRGB` chunk.
    Srgb,
    /// PNG's `gAMA` and `cHRM` chunks, in hundred-thousandths, with white first.
    Gamma(Option<u32>, Option<[u32; 8]>),
    /// EXR's x and y of red, green, blue and white.
    Chromaticities([f32; 8]),
    /// A CIELab TIFF, with its `WhitePoint`.
    Lab(Option<[f64; 2]>),
    /// A camera's mark in EXIF.
    AdobeRgb,
    /// A tag that cannot be read, as a phrase such as "a damaged iCCP chunk".
    Broken(String),
}

/// What a file says about its colours.
#[derive(Clone, Debug, Default)]
pub(super) struct Tags {
    pub standard: Option<Standard>,
    /// The bytes that hold our text tag, if there is one.
    pub text: Vec<u8>,
    /// The format's own convention, for a file with no tags.
    pub default: Option<Space>,
}

/// How a file's pixels are to be understood.
pub(super) struct Meaning {
    pub space: Space,
    pub recipe: Recipe,
    pub origin: String,
    pub remarks: Vec<String>,
}

impl Meaning {
    fn new(space: Space, origin: impl Into<String>) -> Self {
        Self { space, recipe: Recipe::Direct, origin: origin.into(), remarks: Vec::new() }
    }
}

/// The error is a phrase that follows the file's name.
pub(super) fn interpret(header: &Header, given: Option<&Space>) -> Result<Meaning, String> {
    let model = header.stored.model;
    let mut meaning = match given {
        Some(space) => Meaning::new(space.clone(), "named by the caller"),
        None => from_tags(&header.tags, model)?,
    };
    if model == Model::Cmyk && matches!(meaning.recipe, Recipe::Direct) {
        meaning.recipe = Recipe::Inks;
        meaning.remarks.push(format!(
            "with no profile in use, its CMYK is taken to {} by a plain formula, \
             so colours are only approximate",
            meaning.space
        ));
    }
    Ok(meaning)
}

fn from_tags(tags: &Tags, model: Model) -> Result<Meaning, String> {
    let standard = tags.standard.as_ref();
    let stale = match text::parse(&tags.text) {
        Some(Ok(tag))
            if tag.beside == standard.map(text::fingerprint) && model == Model::Colour =>
        {
            return Ok(Meaning::new(tag.space, "tristim's text tag"));
        }
        Some(Ok(tag)) => Some(tag.space),
        // A standard tag is either what we wrote beside ours, or newer than it.
        Some(Err(fault)) if standard.is_none() => return Err(format!("has {fault}")),
        _ => None,
    };
    let mut meaning = match (standard, &tags.default) {
        (Some(standard), _) => standard.meaning(model).map_err(|what| format!("has {what}"))?,
        (None, Some(space)) => {
            Meaning::new(space.clone(), "assumed, as the file has no colour tag")
        }
        (None, None) => return Err("does not say which colour space it is in".to_owned()),
    };
    if let Some(old) = stale.filter(|old| *old != meaning.space) {
        meaning.remarks.push(format!(
            "tristim wrote it as {old}, but another program has changed its colour tags, \
             so it is read as {}",
            meaning.space
        ));
    }
    Ok(meaning)
}

impl Standard {
    fn meaning(&self, model: Model) -> Result<Meaning, String> {
        let (space, origin) = match self {
            Self::Icc(profile) => {
                let meaning = icc::interpret(profile, model);
                return meaning
                    .map_err(|why| format!("an ICC profile that cannot be used ({why})"));
            }
            Self::CodePoints(points) => return cicp::interpret(*points),
            Self::Broken(what) => return Err(what.clone()),
            Self::Srgb => (Ok(Space::SRGB), "the sRGB chunk"),
            Self::AdobeRgb => (Ok(Space::A98_RGB), "EXIF's interoperability index"),
            Self::Gamma(gamma, points) => {
                let curve = gamma.map_or(Ok(Curve::SRGB), |g| Curve::power(1e5 / f64::from(g)));
                let (primaries, white) = points.map_or((BT709, White::D65.xy()), |points| {
                    let [wx, wy, rx, ry, gx, gy, bx, by] = points.map(|v| f64::from(v) / 1e5);
                    ([[rx, ry], [gx, gy], [bx, by]], [wx, wy])
                });
                let origin = match (gamma, points) {
                    (Some(_), Some(_)) => "the gAMA and cHRM chunks",
                    (Some(_), None) => "the gAMA chunk",
                    (None, _) => "the cHRM chunk",
                };
                (curve.and_then(|curve| rounded_rgb(primaries, white, curve)), origin)
            }
            Self::Chromaticities(points) => {
                let [rx, ry, gx, gy, bx, by, wx, wy] = points.map(f64::from);
                let space = rounded_rgb([[rx, ry], [gx, gy], [bx, by]], [wx, wy], Curve::LINEAR);
                (space, "the chromaticities attribute")
            }
            Self::Lab(None) => (Space::LAB.with_white(White::D50), "CIELab with no WhitePoint tag"),
            Self::Lab(Some(white)) => (
                rounded_white(*white).and_then(|white| Space::LAB.with_white(white)),
                "CIELab and its WhitePoint tag",
            ),
        };
        let space = space.map_err(|why| format!("no usable colour space in {origin} ({why})"))?;
        Ok(Meaning::new(space, origin))
    }
}

/// Files keep chromaticities to five places, or as f32. Two within this are meant to be one.
const ROUNDING: f64 = 1e-5;

fn distance(a: &[f64], b: &[f64]) -> f64 {
    let gaps = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    gaps.max_by(f64::total_cmp).unwrap_or(0.0)
}

/// The named white that a file's rounded numbers stand for, or else a white of its own.
fn rounded_white(xy: [f64; 2]) -> crate::Result<White> {
    let named =
        [White::D65, White::D50, White::C, White::A, White::E, White::ACES, White::D65_CLASSIC];
    let near = named.into_iter().find(|white| distance(&white.xy(), &xy) <= ROUNDING);
    near.map_or_else(|| White::from_xy(xy[0], xy[1]), Ok)
}

/// The same for an RGB space.
fn rounded_rgb(primaries: Primaries, white: [f64; 2], curve: Curve) -> crate::Result<Space> {
    let mut known = Space::all().filter_map(|space| Some(space.as_rgb()?.primaries));
    let near =
        known.find(|known| distance(known.as_flattened(), primaries.as_flattened()) <= ROUNDING);
    Space::rgb(near.unwrap_or(primaries), rounded_white(white)?, curve).map(Space::or_built_in)
}
