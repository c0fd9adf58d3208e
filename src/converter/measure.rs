//! The calls that measure a picture's light.

use super::{Converter, Report};
use crate::error::Result;
use crate::plan::{Measurement, Options, Work};
use crate::video::Source;

impl Converter {
    /// Measures how bright pixels or a frame are. A GPU sends back only a histogram.
    ///
    /// # Errors
    /// [`Error::Gpu`](crate::Error::Gpu) if the back end is [`Backend::Gpu`](crate::Backend::Gpu) and the device fails.
    pub fn measure<'a>(&self, source: impl Into<Source<'a>>) -> Result<Measurement> {
        let mut measurement = Measurement::default();
        self.measure_into(source, &Options::default(), &mut measurement).map(|_| measurement)
    }

    /// As [`Converter::measure`], but it adds to a measurement, so that a picture can come in bands.
    /// It takes the light that would reach the tone map of `options`, after their exposure and table.
    ///
    /// # Errors
    /// Also those of [`Conversion::check`](crate::Conversion::check). The measurement is then unchanged.
    pub fn measure_into<'a>(
        &self,
        source: impl Into<Source<'a>>,
        options: &Options,
        measurement: &mut Measurement,
    ) -> Result<Report> {
        let mut work = Work::measurement(source.into(), options)?;
        self.run_blocking(&mut work).inspect(|_| measurement.merge(&work.measured))
    }
}
