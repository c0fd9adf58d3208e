//! One line of the table, and the measures that the lines share.

use tristim::{
    Backend, Channels, Conversion, Converter, Depth, Format, Image, Options, Result, Space,
};

/// What an error is counted in.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    DeltaE,
    Codes,
}

type Measure = dyn Fn(&Converter) -> Result<f64>;

pub(super) struct Check {
    pub name: String,
    pub limit: f64,
    unit: Unit,
    /// A converter's largest error.
    pub error: Box<Measure>,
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

    pub(super) fn show(&self, error: f64) -> String {
        match self.unit {
            Unit::DeltaE => format!("{error:.1e}"),
            Unit::Codes => ((error * 1e3).round() / 1e3).to_string(),
        }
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
