//! Checks of the formulas for colour differences.

use std::array::from_fn;

use crate::{Channels, Conversion, Converter, Difference, Formula, Image, Result, Space};

use super::check::{Check, Unit, largest, reference};
use super::samples::scattered;

const PAIRS: usize = 4000;

pub(super) fn checks() -> Result<Vec<Check>> {
    let to_lch = Conversion::new(Space::SRGB, Space::LCH);
    // From the same colour to quite another.
    let pairs = (0..PAIRS).zip(scattered()).map(|(i, first)| {
        let share = [0.0, 0.003, 0.05, 1.0][i % 4];
        [first, from_fn(|c| first[c] + share * ((7.0 * first[(c + 1) % 3]).fract() - first[c]))]
    });
    // CIEDE2000 jumps where two hues are 180° apart.
    let turn = |[a, b]: [[f64; 3]; 2]| (to_lch.color(a)[2] - to_lch.color(b)[2]).abs();
    let pairs = Vec::from_iter(pairs.filter(|pair| (turn(*pair) - 180.0).abs() > 1.0));

    let limits = [
        (Formula::Ciede2000, false, 2e-3),
        (Formula::Cie76, false, 2e-3),
        (Formula::Ok, false, 2e-5),
        (Formula::Itp, false, 0.05),
        (Formula::Cie94, false, 2e-3),
        (Formula::Cmc, false, 2e-3),
        (Formula::Cie76, true, 2e-3),
    ];
    let checks = limits.into_iter().map(|(formula, count_alpha, limit)| {
        let side = |side: usize| {
            // Each colour's own green serves as its alpha.
            let samples = pairs.iter().flat_map(|pair| [0, 1, 2, 1].map(|i| pair[side][i] as f32));
            Image::from_vec(samples.collect(), pairs.len(), 1, Channels::Rgba, Space::SRGB)
        };
        let (first, second) = (side(0)?, side(1)?);
        let difference =
            Difference::new(Space::SRGB, Space::SRGB, formula).with_count_alpha(count_alpha);
        let name = format!("difference {formula}{}", if count_alpha { " with alpha" } else { "" });
        let compare = move |converter: &Converter| {
            let mut differences = vec![0.0; first.width()];
            let report = converter.difference_with(
                first.view(),
                second.view(),
                &difference,
                &mut differences,
            );
            report.map(|_| differences)
        };
        let exact = compare(&reference()?)?;
        Ok(Check::new(name, limit, Unit::DeltaE, move |converter| {
            let errors = exact.iter().zip(compare(converter)?).map(|(exact, got)| exact - got);
            Ok(largest(errors.map(|error| error.abs().into())))
        }))
    });
    checks.collect()
}
