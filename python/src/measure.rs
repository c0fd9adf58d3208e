//! The light of an array. A histogram is a plain list in Python, so that Dask can send it.

use pyo3::prelude::*;
use tristim::{Converter, Measurement, Options, Report, Result};

use crate::bands::{End, WIDE, join};
use crate::comparison::read;

pub(crate) type Histogram = Vec<(f64, u64)>;

/// Adds an array to a measurement, where it lies or else band by band.
pub(crate) fn add(
    converter: &Converter,
    end: &End,
    options: &Options,
    light: &mut Measurement,
) -> Result<Report> {
    let (pixels, mut staging) = (end.array.layout().pixels(), Vec::new());
    let size = if end.array.is_plain() { pixels.max(1) } else { WIDE };
    let mut band = |first: usize| {
        converter.measure_into(
            read(end, first, size.min(pixels - first), &mut staging)?,
            options,
            light,
        )
    };
    let first = band(0)?;
    (size..pixels).step_by(size).try_fold(first, |report, start| join(Ok(report), band(start)))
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
