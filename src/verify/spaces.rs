//! Checks of every space, and of one-channel pixels.

use crate::{
    Channels, Conversion, Converter, Depth, Format, Image, Options, Result, Space, White, verify,
};

use super::check::{Check, FLOATS, Unit, converted};
use super::samples::{row, scattered};

pub(super) fn checks() -> Result<Vec<Check>> {
    let adapted = [Space::LAB.with_white(White::D50)?, Space::LUV.with_white(White::C)?];
    let spaces = Space::all().filter(|space| *space != Space::SRGB).chain(adapted);
    let pairs = spaces.flat_map(|space| [(Space::SRGB, space.clone()), (space, Space::SRGB)]);
    let floats = pairs.map(|(source, target)| {
        let (name, conversion) = (format!("{source} to {target}"), Conversion::new(source, target));
        let limit = verify::tolerance(&conversion);
        Check::new(name, limit, Unit::DeltaE, move |converter| {
            verify::check(converter, &conversion)
        })
    });
    let round_trips = [Space::HSV, Space::LAB, Space::LUV, Space::REC2100_PQ].map(|space| {
        let (name, limit) = (format!("8-bit srgb to {space} and back"), space == Space::REC2100_PQ);
        Check::new(name, limit.into(), Unit::Codes, move |converter| {
            codes_changed(converter, &space)
        })
    });

    let ramp = Image::from_vec(Vec::from_iter(0..=255u8), 256, 1, Channels::Gray, Space::SRGB)?;
    let (colors, gray) =
        (row(scattered().take(5000), Space::SRGB)?, Format::new(Depth::F32, Channels::Gray));
    let grays = [
        ("grey srgb to lab", ramp, FLOATS, Space::LAB),
        ("srgb to grey srgb", colors, gray, Space::SRGB),
    ];
    let grays = grays.map(|(name, source, format, space)| {
        Check::new(name.to_owned(), 1e-3, Unit::DeltaE, move |converter| {
            let result = converted(converter, &source, format, &space, &Options::default())?;
            verify::largest_error(source.view(), result.view(), &Options::default())
        })
    });
    Ok(floats.chain(round_trips).chain(grays).collect())
}

/// The most by which a code changes on a round trip through f32, over every 251st colour.
fn codes_changed(converter: &Converter, space: &Space) -> Result<f64> {
    let codes: Vec<u8> =
        (0..1u32 << 24).step_by(251).flat_map(|c| [c >> 16, c >> 8, c].map(|v| v as u8)).collect();
    let (count, options) = (codes.len() / 3, Options::default());
    let source = Image::from_vec(codes, count, 1, Channels::Rgb, Space::SRGB)?;
    let there = converted(converter, &source, FLOATS, space, &options)?;
    let back = converted(converter, &there, source.format(), &Space::SRGB, &options)?;
    let changes = source.bytes().iter().zip(back.bytes()).map(|(a, b)| a.abs_diff(*b));
    Ok(changes.max().map_or(0.0, f64::from))
}
