//! How far a look-up table is from the conversion that it stands for.

use std::array::from_fn;

use super::samples::{row, scattered};
use crate::{Backend, Conversion, Converter, Lut, Options, Result, Space, View};

/// The most cells along a side at which the error is measured.
const MEASURED_CELLS: usize = 64;
/// The points that are scattered besides, since a kink may lie anywhere in a cell.
const SCATTERED: usize = 100_000;

/// The largest errors of a table that stands for a conversion, measured between its points: first
/// over its whole domain, and then over the gamut of sRGB, to which most pictures keep.
///
/// # Errors
/// Those of [`Converter::convert`].
pub fn lut_errors(lut: &Lut, conversion: &Conversion) -> Result<[f64; 2]> {
    let source = &conversion.source;
    let anywhere = grid(lut.size_3d().unwrap_or(2)).into_iter().chain(scattered().take(SCATTERED));
    let anywhere = anywhere.map(|part| from_fn(|i| lut.input_at(part[i], i)));
    let anywhere = error_on(row(anywhere, source.clone())?.view(), lut, conversion)?;
    if *source == Space::SRGB {
        return Ok([anywhere; 2]);
    }
    let ordinary = row(scattered().take(SCATTERED), Space::SRGB)?;
    let to_source = Conversion::new(Space::SRGB, source.clone());
    let ordinary = Converter::new(Backend::Cpu)?.convert_to_image(
        ordinary.view(),
        &to_source,
        ordinary.format(),
    )?;
    Ok([anywhere, error_on(ordinary.view(), lut, conversion)?])
}

fn error_on(colors: View, lut: &Lut, conversion: &Conversion) -> Result<f64> {
    let target = &conversion.target;
    let through = Options::default().with_lut(lut.clone()).with_lut_to(target.clone());
    let through = conversion.clone().with_options(through);
    let result = Converter::new(Backend::Reference)?.convert_to_image(
        colors.clone(),
        &through,
        colors.format(),
    )?;
    super::largest_error(colors, result.view(), &conversion.options)
}

/// The middles of cells, and of their faces and edges, in the unit cube. Of a large table it takes
/// the darkest cells, where curves bend most, and ever fewer of the others.
fn grid(size: usize) -> Vec<[f64; 3]> {
    let (cells, taken) = (size - 1, (size - 1).min(MEASURED_CELLS));
    let cell = |i: usize| i + (cells - taken) * i.pow(3) / (taken - 1).max(1).pow(3);
    let places = (0..taken).flat_map(|i| [0.0, 0.5].map(|part| cell(i) as f64 + part));
    let places: Vec<f64> = places.map(|place| place / cells as f64).chain([1.0]).collect();
    let n = places.len();
    (0..n.pow(3)).map(|i| [i % n, i / n % n, i / n / n].map(|i| places[i])).collect()
}
