//! A conversion with all its names looked up, and the call that runs it.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tristim::{Alpha, Backend, Channels, Error, Format, Options};

use crate::array::Array;
use crate::bands::{End, Job};
use crate::error::{parse, raise};
use crate::process::Process;
use crate::space::Space;

/// What the samples of the source or of the target mean.
struct Side {
    space: tristim::Space,
    channels: Channels,
    alpha: Alpha,
}

/// A space, and the names of a channel order and of a kind of alpha.
type Names<'py> = (Bound<'py, Space>, String, String);

impl Side {
    fn new((space, channels, alpha): Names) -> PyResult<Self> {
        Ok(Self {
            space: space.get().0.clone(),
            channels: parse(&channels)?,
            alpha: parse(&alpha)?,
        })
    }

    fn of<'a>(&'a self, array: &'a Array) -> PyResult<End<'a>> {
        if array.layout().channels.len != self.channels.count() {
            return Err(PyValueError::new_err(format!("the array is not {}", self.channels)));
        }
        let format = Format::new(array.depth(), self.channels).with_alpha(self.alpha);
        Ok(End { array, format, space: &self.space })
    }
}

/// Making one opens no device, so a Dask client can check a call that only its workers can run.
#[pyclass(frozen, module = "tristim._native")]
pub(crate) struct Request {
    source: Side,
    target: Side,
    backend: Backend,
    options: Options,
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
    ) -> PyResult<Self> {
        let options = Options::default().with_adaptation(parse(adaptation)?);
        Ok(Self {
            source: Side::new(source)?,
            target: Side::new(target)?,
            backend: parse(backend)?,
            options: options.with_undefined_hue(undefined_hue),
        })
    }

    /// The number of channels in the source and in the target.
    fn channels(&self) -> (usize, usize) {
        (self.source.channels.count(), self.target.channels.count())
    }

    /// Returns the back end that ran, and the fault that made it leave the GPU.
    fn run(
        &self,
        py: Python,
        array: &Bound<PyAny>,
        out: &Bound<PyAny>,
        serial: bool,
    ) -> PyResult<(String, Option<String>)> {
        let (array, out) = Array::pair(array, out)?;
        let (source, target) = (self.source.of(&array)?, self.target.of(&out)?);
        let (process, pixels) = (Process::current(py), array.layout().pixels());
        let report = py.detach(|| {
            let converter = &process.converter(self.backend, pixels)?;
            let job = Job { converter, source, target, options: &self.options };
            let report = process.install(pixels, serial, || job.run());
            if matches!(report, Err(Error::Gpu(_))) {
                process.forget_device();
            }
            report
        });
        let report = report.map_err(raise)?;
        Ok((report.backend.to_string(), report.fallback.map(|fault| fault.to_string())))
    }
}
