//! Checks of a profile of tables.

use crate::{Channels, Conversion, Converter, Depth, Format, Options, Result, Space, verify};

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
    let inks = move |converter: &Converter| -> Result<Vec<f32>> {
        let format = Format::new(Depth::F32, Channels::Cmyk);
        Ok(converted(converter, &colors, format, &press, &Options::default())?.samples()?.to_vec())
    };
    let exact = inks(&reference()?)?;
    let separated = Check::new("srgb to cmyk".to_owned(), 2e-4, Unit::DeltaE, move |converter| {
        Ok(largest(
            exact.iter().zip(inks(converter)?).map(|(exact, got)| (exact - got).abs().into()),
        ))
    });
    Ok([separated].into_iter().chain(seen).collect())
}
