//! One check, and the measures that the checks share.

use std::fmt;

use crate::{
    Backend, Channels, Conversion, Converter, Depth, Format, Image, Options, Result, Space,
};

/// What an error is counted in.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    DeltaE,
    Codes,
}

type Measure = dyn Fn(&Converter) -> Result<f64>;

/// One kind of work, with the largest error that a back end may have in it. See [`checks`](super::checks).
pub struct Check {
    name: String,
    limit: f64,
    unit: Unit,
    error: Box<Measure>,
}

impl Check {
    pub(super) fn new(
        name: String,
        limit: f64,
        unit: Unit,
        error: impl Fn(&Converter) -> Result<f64> + 'static,
    ) -> Self {
        Self { name, limit, unit, error: Box::new(error) }
    }

    /// What is checked, in words that may change between releases.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The largest error that passes.
    pub fn limit(&self) -> f64 {
        self.limit
    }

    /// Runs the check, and gives the converter's largest error. That is ΔE76 for a conversion to
    /// floats, codes for one to integers, a difference's own unit, and a part of the whole for ink
    /// and light.
    ///
    /// # Errors
    /// Those of [`Converter::convert`].
    pub fn error(&self, converter: &Converter) -> Result<f64> {
        (self.error)(converter)
    }

    /// An error or the limit as text, with the digits that matter.
    pub fn show(&self, error: f64) -> String {
        match self.unit {
            Unit::DeltaE => format!("{error:.1e}"),
            Unit::Codes => ((error * 1e3).round() / 1e3).to_string(),
        }
    }
}

impl fmt::Debug for Check {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Check({}, within {})", self.name, self.limit)
    }
}

pub(super) const FLOATS: Format = Format::new(Depth::F32, Channels::Rgb);

pub(super) fn reference() -> Result<Converter> {
    Converter::new(Backend::Reference)
}

pub(super) fn converted(
    converter: &Converter,
    source: &Image,
    format: Format,
    space: &Space,
    options: &Options,
) -> Result<Image> {
    let conversion = Conversion::new(source.space().clone(), space.clone());
    converter.convert_to_image(source.view(), &conversion.with_options(options.clone()), format)
}

/// The largest of some errors, of which NaN is infinite.
pub(super) fn largest(errors: impl Iterator<Item = f64>) -> f64 {
    errors.map(|error| if error.is_nan() { f64::INFINITY } else { error }).fold(0.0, f64::max)
}
