//! The light of an array. A histogram is a plain list in Python, so that Dask can send it.

use pyo3::prelude::*;
use tristim::{Converter, Measurement, Options, Report, Result};

use crate::bands::{End, in_turn, split, wide_bands};

pub(crate) type Histogram = Vec<(f64, u64)>;

/// Adds an array to a measurement, where it lies or else band by band.
pub(crate) fn add(
    converter: &Converter,
    end: &End,
    options: &Options,
    light: &mut Measurement,
) -> Result<Report> {
    let pixels = end.array.layout().pixels();
    let bands = if end.array.is_plain() { split(pixels, pixels) } else { wide_bands(pixels) };
    in_turn(bands, |band, [staging, _]| {
        converter.measure_into(end.read(band, staging)?, options, light)
    })
}

fn measurement(bins: impl IntoIterator<Item = (f64, u64)>) -> Measurement {
    let mut measurement = Measurement::default();
    measurement.extend(bins);
    measurement
}

#[pyfunction]
pub(crate) fn join_histograms(parts: Vec<Histogram>) -> Histogram {
    measurement(parts.into_iter().flatten()).histogram().collect()
}

/// The maximum, the mean, the peak, and the source's peak for a tone map.
#[pyfunction]
pub(crate) fn figures(histogram: Histogram) -> [f64; 4] {
    let light = measurement(histogram);
    [light.max(), light.mean(), light.peak(), light.source_peak()]
}
