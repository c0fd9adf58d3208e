//! Checks of a profile of tables.

use crate::plan::BlackOnly;
use crate::{
    Channels, Conversion, Converter, Depth, Format, Image, Options, Result, Space, verify,
};

use super::check::{Check, Unit, converted, largest, reference};
use super::samples::{row, scattered};

pub(super) fn checks() -> Result<Vec<Check>> {
    let (press, colors) = (super::press()?, row(scattered().take(20_000), Space::SRGB)?);
    let proof = Options::default().with_proof(press.clone());
    let seen = [
        ("cmyk to srgb", Conversion::new(press.clone(), Space::SRGB)),
        ("srgb to srgb, proof", Conversion::new(Space::SRGB, Space::SRGB).with_options(proof)),
    ];
    let seen = seen.map(|(name, conversion)| {
        Check::new(
            name.to_owned(),
            verify::tolerance(&conversion),
            Unit::DeltaE,
            move |converter| verify::check(converter, &conversion),
        )
    });
    let inks = Format::new(Depth::F32, Channels::Cmyk);
    // A third of these have black ink alone, or nearly so.
    let dim = |(i, [c, m, y]): (usize, [f64; 3])| {
        let others = [1.0, 0.03, 0.0][i % 3];
        [c * others, m * others, y * others, (c + m + y) % 1.0].map(|v| v as f32)
    };
    let printed = Vec::from_iter(scattered().take(20_000).enumerate().flat_map(dim));
    let mut page = Image::new(20_000, 1, inks, press.clone())?;
    page.samples_mut()?.copy_from_slice(&printed);
    let black = |black_only| Options { black_only: Some(black_only), ..Options::default() };
    let separations = [
        ("srgb to cmyk", colors.clone(), Options::default()),
        ("srgb to cmyk, black ink alone", colors, black(BlackOnly::Gray)),
        ("cmyk to cmyk, black preserved", page, black(BlackOnly::Ink).with_exposure(0.25)),
    ];
    let separations = separations.into_iter().map(|(name, source, options)| {
        let press = press.clone();
        let separate = move |converter: &Converter| -> Result<Vec<f32>> {
            Ok(converted(converter, &source, inks, &press, &options)?.samples()?.to_vec())
        };
        let exact = separate(&reference()?)?;
        Ok(Check::new(name.to_owned(), 2e-4, Unit::DeltaE, move |converter| {
            let pairs = exact.iter().zip(separate(converter)?);
            Ok(largest(pairs.map(|(exact, got)| (exact - got).abs().into())))
        }))
    });
    separations.chain(seen.map(Ok)).collect()
}
