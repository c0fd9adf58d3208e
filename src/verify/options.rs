//! Checks of tone maps, gamut maps and tables, on colours that they change.

use crate::{
    Conversion, Error, Formula, GamutMap, Image, Lut, Options, Result, Space, ToneMap, verify,
};

use super::check::{Check, FLOATS, Unit, converted, reference};
use super::samples::{row, scattered};

const COLORS: usize = 4000;
/// The limit for colours outside the gamut of sRGB.
const WIDE: f64 = 1e-2;

pub(super) fn checks() -> Result<Vec<Check>> {
    let tone = |map| Options::default().with_tone_map(map);
    let gamut = |map| Options::default().with_gamut_map(map);
    let table = |lut| Options::default().with_lut(lut);
    let pq = verify::tolerance(&Conversion::new(Space::REC2100_PQ, Space::SRGB));
    // Tables of noise leave no wrong entry or weight unseen. Small ones keep their slopes mild.
    let noise = |count| Vec::from_iter(scattered().take(count).map(|c| c.map(|v| v as f32)));
    let to_oklch = Conversion::new(Space::REC2020, Space::OKLCH);
    // The ray trace jumps near blue.
    let is_not_blue = |color: &[f64; 3]| !(235.0..290.0).contains(&to_oklch.color(*color)[2]);
    let scaled = |top: f64| Vec::from_iter(scattered().take(COLORS).map(|c| c.map(|v| v * top)));
    let not_blue = Vec::from_iter(scaled(1.0).into_iter().filter(is_not_blue));
    let display =
        tone(ToneMap::Photo).with_exposure(1.5).with_target_white(120.0).with_target_peak(600.0);
    // The signal 0.83 is about 2000 cd/m².
    let lines = [
        ("tone map photo", tone(ToneMap::Photo), Space::REC2100_PQ, scaled(0.83), pq),
        ("tone map bt2390", tone(ToneMap::Bt2390), Space::REC2100_PQ, scaled(0.83), pq),
        ("tone map neutral", tone(ToneMap::Neutral), Space::SRGB_LINEAR, scaled(2.0), WIDE),
        ("exposure", Options::default().with_exposure(-1.5), Space::SRGB, scaled(1.0), 1e-3),
        ("photo for an HDR display", display, Space::REC2100_PQ, scaled(0.83), pq),
        ("gamut map fit", gamut(GamutMap::Fit), Space::REC2020, scaled(1.0), WIDE),
        ("gamut map css", gamut(GamutMap::Css), Space::REC2020, not_blue, WIDE),
        ("1D table", table(Lut::new_1d(noise(9))?), Space::SRGB, scaled(1.1), 1e-3),
        ("3D table", table(Lut::new_3d(5, noise(125))?), Space::SRGB, scaled(1.1), 1e-3),
    ];
    let checks = lines.into_iter().map(|(name, options, space, colors, limit)| {
        let name = format!("{space} to srgb, {name}");
        let source = changed(&colors, space, &options)?;
        Ok(Check::new(name, limit, Unit::DeltaE, move |converter| {
            let result = converted(converter, &source, FLOATS, &Space::SRGB, &options)?;
            verify::largest_error(source.view(), result.view(), &options)
        }))
    });
    checks.collect()
}

/// The colours, if the options visibly change at least a third of them.
fn changed(colors: &[[f64; 3]], space: Space, options: &Options) -> Result<Image> {
    let (source, reference) = (row(colors.iter().copied(), space)?, reference()?);
    let plain = converted(&reference, &source, FLOATS, &Space::SRGB, &Options::default())?;
    let mapped = converted(&reference, &source, FLOATS, &Space::SRGB, options)?;
    let mut changes = vec![0.0; colors.len()];
    reference.difference(plain.view(), mapped.view(), Formula::Cie76, &mut changes)?;
    if 3 * changes.iter().filter(|change| **change > 1.0).count() < colors.len() {
        return Err(Error::InvalidOptions(format!("{options:?} change too few colours to check")));
    }
    Ok(source)
}
