//! A conversion with all its names looked up, and the calls that run it.

use pyo3::prelude::*;
use tristim::{Backend, Conversion, Inspector, Measurement, Options};

use crate::array::Array;
use crate::bands::Job;
use crate::error::{parse, raise};
use crate::frame::{Lent, Picture};
use crate::keywords::{Warning, warnings};
use crate::lut::Lut;
use crate::measure::{self, Histogram};
use crate::process::{Outcome, Process, Threads, launch};
use crate::sample::inspect;
use crate::side::{Names, Side};
use crate::space::Space;

/// The keywords that change colours.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Look<'py> {
    lut: Option<Bound<'py, Lut>>,
    lut_from: Option<Bound<'py, Space>>,
    lut_to: Option<Bound<'py, Space>>,
    tone_map: Option<String>,
    source_peak: Option<Peak>,
    target_peak: Option<f64>,
    gamut_map: Option<String>,
    exposure: Option<f64>,
    target_white: Option<f64>,
    proof: Option<Bound<'py, Space>>,
    intent: String,
    black_point_compensation: bool,
    dither: bool,
}

#[derive(FromPyObject)]
pub(crate) enum Peak {
    Given(f64),
    Named(String),
}

impl Peak {
    pub(crate) fn apply(&self, options: &mut Options) {
        match self {
            Self::Given(peak) => options.source_peak = Some(*peak),
            Self::Named(name) => options.auto_source_peak = name == "auto",
        }
    }
}

impl Look<'_> {
    fn apply(self, options: &mut Options) -> PyResult<()> {
        let space = |space: Option<Bound<Space>>| space.map(|space| space.get().0.clone());
        (options.lut_from, options.lut_to) = (space(self.lut_from), space(self.lut_to));
        (options.exposure, options.target_white) = (self.exposure, self.target_white);
        (options.proof, options.intent) = (space(self.proof), parse(&self.intent)?);
        options.black_point_compensation = self.black_point_compensation;
        options.lut = self.lut.map(|lut| lut.get().0.clone());
        options.tone_map = self.tone_map.as_deref().map(parse).transpose()?;
        self.source_peak.iter().for_each(|peak| peak.apply(options));
        (options.target_peak, options.dither) = (self.target_peak, self.dither);
        options.gamut_map = self.gamut_map.as_deref().map(parse).transpose()?;
        Ok(())
    }
}

/// Making one opens no device, so a Dask client can check a call that only its workers can run.
#[pyclass(frozen, module = "tristim._native")]
pub(crate) struct Request {
    pub source: Side,
    pub target: Side,
    pub backend: Backend,
    pub options: Options,
}

impl Request {
    fn conversion(&self) -> Conversion {
        let conversion = Conversion::new(self.source.space.clone(), self.target.space.clone());
        conversion.with_options(self.options.clone())
    }
}

#[pymethods]
impl Request {
    #[new]
    fn new(
        source: Names,
        target: Names,
        backend: &str,
        adaptation: &str,
        undefined_hue: bool,
        look: Option<Look>,
        origin: [usize; 2],
    ) -> PyResult<Self> {
        let options = Options::default()
            .with_adaptation(parse(adaptation)?)
            .with_origin(origin[0], origin[1]);
        let mut request = Self {
            source: Side::new(source)?,
            target: Side::new(target)?,
            backend: parse(backend)?,
            options: options.with_undefined_hue(undefined_hue),
        };
        if let Some(look) = look {
            look.apply(&mut request.options)?;
            request.conversion().check().map_err(raise)?;
        }
        Ok(request)
    }

    /// The number of channels in the target.
    fn channels(&self) -> usize {
        self.target.channels.count()
    }

    /// What a user should hear of the spaces and options alone.
    fn remarks(&self) -> Vec<Warning> {
        warnings(self.conversion().remarks())
    }

    /// Converts one array into another. With `shift` added, the addresses of `array` are those that
    /// its bytes have in the memory map of `out`.
    fn run(
        &self,
        array: &Bound<PyAny>,
        out: &Bound<PyAny>,
        serial: bool,
        shift: i64,
    ) -> PyResult<Outcome> {
        let (py, (array, out)) = (array.py(), Array::pair(array, out)?);
        let (source, target) = (self.source.of(&array)?, self.target.of(&out)?);
        let (remarks, pixels) = (inspect(&source, &self.options)?, array.layout().pixels());
        launch(
            py,
            self.backend,
            pixels,
            Threads::for_pixels(pixels, serial),
            remarks,
            |converter| Job { converter, source, target, options: &self.options, shift }.run(),
        )
    }

    /// As `run`, between frames or pictures of rows.
    fn run_frames(
        &self,
        py: Python,
        source: Lent,
        target: Lent,
        size: [usize; 2],
        serial: bool,
    ) -> PyResult<Outcome> {
        let (source, target) = (Picture::new(source, size)?, Picture::new(target, size)?);
        source.lend(&self.source, target, &self.target, |source, target| {
            let mut inspector = Inspector::default();
            inspector.add(source.clone());
            let (pixels, remarks) =
                (size[0].saturating_mul(size[1]), inspector.remarks(&self.options));
            launch(py, self.backend, pixels, Threads::pool(serial), remarks, |converter| {
                converter.convert_frame(source, target, &self.options)
            })
        })
    }

    /// The light of an array, as it would reach the tone map.
    fn measure(&self, array: &Bound<PyAny>, serial: bool) -> PyResult<(Histogram, Outcome)> {
        let (py, array, mut light) = (array.py(), Array::in_order(array)?, Measurement::default());
        let (source, pixels) = (self.source.of(&array)?, array.layout().pixels());
        let remarks = inspect(&source, &Options::default())?;
        let outcome =
            launch(py, self.backend, pixels, Threads::pool(serial), remarks, |converter| {
                measure::add(converter, &source, &self.options, &mut light)
            })?;
        Ok((light.histogram().collect(), outcome))
    }

    fn measure_frame(
        &self,
        py: Python,
        source: Lent,
        size: [usize; 2],
    ) -> PyResult<(Histogram, Outcome)> {
        let (mut light, mut inspector) = (Measurement::default(), Inspector::default());
        let outcome = Picture::new(source, size)?.show(&self.source, |source| {
            inspector.add(source.clone());
            let (pixels, remarks) =
                (size[0].saturating_mul(size[1]), inspector.remarks(&self.options));
            launch(py, self.backend, pixels, Threads::All, remarks, |converter| {
                converter.measure_into(source, &self.options, &mut light)
            })
        })?;
        Ok((light.histogram().collect(), outcome))
    }

    /// The cube that stands for this conversion.
    fn bake(&self, py: Python, size: usize, shaper: bool) -> PyResult<Lut> {
        let process = Process::current(py);
        let make = if shaper { tristim::Lut::from_conversion } else { tristim::Lut::cube_of };
        let bake = || make(&self.conversion(), size);
        py.detach(|| process.install(Threads::All, bake)).map(Lut).map_err(raise)
    }
}
