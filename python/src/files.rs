//! Picture files and Y4M.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};
use tristim::io::{ErrorKind, Event, FileFormat, FileOptions, Input, ReadOptions, Reader};
use tristim::video::{Layout, Source};
use tristim::{
    Alpha, Backend, Channels, Converter, Curve, Depth, Format, Image, Options, Profile, Remark,
    ViewMut,
};

use crate::array::Array;
use crate::error::{parse, raise, raise_for_file};
use crate::keywords::{Warning, reworded, warnings};
use crate::process::{Process, Threads};
use crate::request::{Peak, Request};
use crate::space::Space;

/// How often a long conversion looks for Ctrl-C.
const HEARTBEAT: Duration = Duration::from_millis(50);

/// How long it then waits for the band that is under way.
const GRACE: Duration = Duration::from_millis(200);

/// The states of work that can be interrupted.
const RUNNING: u8 = 0;
const COMMITTING: u8 = 1;
const CANCELLED: u8 = 2;

/// About how many pixels are read at a time.
const BAND_PIXELS: usize = 1 << 20;

/// The keywords that say how a file is read.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Reading<'py> {
    source: Option<Bound<'py, Space>>,
    max_pixels: Option<u64>,
    /// `None` leaves the choice to the file.
    gain_map: Option<bool>,
}

/// The others, but for those of a [`Request`].
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Writing<'py> {
    target_profile: Option<Bound<'py, PyBytes>>,
    depth: Option<String>,
    gray: bool,
    background: String,
    /// A request would refuse these without a map, which may yet be chosen.
    source_peak: Option<Peak>,
    target_peak: Option<f64>,
    no_tone_map: bool,
    preserve_black: bool,
    quality: u8,
    compression: String,
    clobber: bool,
    allow_loss: bool,
    preview: Option<PathBuf>,
    from_matrix: Option<String>,
    from_range: Option<String>,
    from_siting: Option<String>,
    to_layout: Option<String>,
    to_matrix: Option<String>,
    to_range: Option<String>,
    to_siting: Option<String>,
    chroma: Option<String>,
}

fn profile(bytes: &Option<Bound<PyBytes>>) -> PyResult<Option<Profile>> {
    bytes.as_ref().map(|bytes| Profile::from_bytes(bytes.as_bytes())).transpose().map_err(raise)
}

fn named<T: std::str::FromStr<Err = tristim::Error>>(name: &Option<String>) -> PyResult<Option<T>> {
    name.as_deref().map(parse).transpose()
}

impl Reading<'_> {
    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default().with_stored_samples(true);
        options.space = self.source.as_ref().map(|space| space.get().0.clone());
        options.max_pixels = self.max_pixels;
        options
    }
}

impl Writing<'_> {
    fn options(&self, request: &Request, reading: &Reading) -> PyResult<FileOptions> {
        let mut file = FileOptions::to(request.target.space.clone());
        (file.options, file.to_profile) = (request.options.clone(), profile(&self.target_profile)?);
        (file.from, file.max_pixels) = (reading.options().space, reading.max_pixels);
        (file.gain_map, file.no_gain_map) =
            (reading.gain_map == Some(true), reading.gain_map == Some(false));
        (file.no_tone_map, file.preserve_black) = (self.no_tone_map, self.preserve_black);
        file.options.target_peak = self.target_peak;
        self.source_peak.iter().for_each(|peak| peak.apply(&mut file.options));
        (file.depth, file.gray, file.background) =
            (named(&self.depth)?, self.gray, parse(&self.background)?);
        (file.quality, file.compression) = (self.quality, parse(&self.compression)?);
        (file.clobber, file.allow_loss, file.preview) =
            (self.clobber, self.allow_loss, self.preview.clone());
        (file.from_matrix, file.to_matrix) = (named(&self.from_matrix)?, named(&self.to_matrix)?);
        (file.from_range, file.to_range) = (named(&self.from_range)?, named(&self.to_range)?);
        (file.from_siting, file.to_siting) = (named(&self.from_siting)?, named(&self.to_siting)?);
        file.chroma = named(&self.chroma)?;
        if let Some(name) = &self.to_layout {
            let (layout, range) = Layout::parse_with_range(name).map_err(raise)?;
            if range.zip(file.to_range).is_some_and(|(named, given)| named != given) {
                return Err(PyValueError::new_err(
                    "a yuvj layout is full range; leave out to_range",
                ));
            }
            (file.to_layout, file.to_range) = (Some(layout), file.to_range.or(range));
        }
        Ok(file)
    }
}

type Choices = Vec<(&'static str, String)>;

/// Converts a file, or writes an array whose samples the request's source describes.
#[pyfunction]
pub(crate) fn convert_file(
    input: &Bound<PyAny>,
    output: PathBuf,
    request: &Request,
    reading: Reading,
    writing: Writing,
) -> PyResult<(Vec<Warning>, Choices)> {
    let (py, mut options) = (input.py(), writing.options(request, &reading)?);
    let (process, backend) = (Process::current(py), request.backend);
    let input = match input.extract::<PathBuf>() {
        Ok(path) => Input::from(path),
        Err(_) => {
            let image = copied(input, request)?;
            let (depth, format) = (image.format().depth, FileFormat::from_path(&output));
            let opaque = Format::new(depth, Channels::of(image.space(), false));
            let is_held = format.is_some_and(|format| format.holds(opaque));
            options.depth = options.depth.or(is_held.then_some(depth));
            image.into()
        }
    };
    let outcome = interruptibly(py, move |state| {
        let converter = process.converter(backend, 0)?;
        let observer = |event: Event| {
            let next = if matches!(event, Event::Commit) { COMMITTING } else { RUNNING };
            match state.fetch_update(Relaxed, Relaxed, |now| (now != CANCELLED).then_some(next)) {
                Ok(_) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        };
        process
            .install(Threads::All, || Ok(converter.convert_file(input, output, &options, observer)))
    });
    let report = outcome?.map_err(raise)?.inspect_err(|error| {
        if error.kind() == ErrorKind::Backend {
            process.forget_device();
        }
    });
    let report = report.map_err(raise_for_file)?;
    Ok((warnings(Remark::merged(report.remarks)), report.choices))
}

/// Runs `work` on another thread. If this one gets a signal meanwhile, it cancels the work. It does
/// not wait for a decoder that takes its whole picture in one step, but does for a file's commit.
fn interruptibly<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&AtomicU8) -> T + Send + 'static,
) -> PyResult<T> {
    let (state, (sender, result)) = (Arc::new(AtomicU8::new(RUNNING)), mpsc::channel());
    let shared = state.clone();
    let worker = std::thread::Builder::new().spawn(move || _ = sender.send(work(&shared)))?;
    py.detach(move || {
        loop {
            match result.recv_timeout(HEARTBEAT) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => {
                    Python::attach(|py| py.check_signals()).inspect_err(|_| {
                        let is_committing = state.swap(CANCELLED, Relaxed) == COMMITTING;
                        _ = result.recv_timeout(if is_committing { Duration::MAX } else { GRACE });
                    })?;
                }
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(worker.join().expect_err("it sent no result"))
                }
            }
        }
    })
}

/// An array of shape (height, width, channels) as an image.
#[expect(unsafe_code, reason = "the samples are Python's memory")]
fn copied(array: &Bound<PyAny>, request: &Request) -> PyResult<Image> {
    let (height, width, _): (usize, usize, usize) = array.getattr("shape")?.extract()?;
    let array = Array::in_order(array)?;
    let end = request.source.of(&array)?;
    let mut image = Image::new(width, height, end.format, end.space.clone()).map_err(raise)?;
    let bytes: &mut [u8] = match end.format.depth {
        Depth::U8 => image.samples_mut().map_err(raise)?,
        Depth::U16 => bytemuck::cast_slice_mut::<u16, _>(image.samples_mut().map_err(raise)?),
        Depth::F16 => {
            bytemuck::cast_slice_mut::<tristim::f16, _>(image.samples_mut().map_err(raise)?)
        }
        _ => bytemuck::cast_slice_mut::<f32, _>(image.samples_mut().map_err(raise)?),
    };
    // SAFETY: nothing here writes the array.
    unsafe { array.gather(0, bytes) };
    Ok(image)
}

/// A picture's samples, their shape and depth, their space, and the warnings.
type Read<'py> = (Bound<'py, PyByteArray>, [usize; 3], String, Space, Vec<Warning>);

/// Reads a whole picture, with straight alpha. With its gain map, it is linear light in floats.
#[pyfunction]
pub(crate) fn read<'py>(py: Python<'py>, path: PathBuf, reading: Reading) -> PyResult<Read<'py>> {
    let (options, process) = (reading.options(), Process::current(py));
    let mut reader = py.detach(|| Reader::open(&path, &options)).map_err(raise_for_file)?;
    let wants_map = reading.gain_map == Some(true);
    let mut read_map = || if wants_map { reader.read_gain_map() } else { Ok(None) };
    let map = py.detach(|| process.install(Threads::All, || Ok(read_map())));
    let map = map.map_err(raise)?.map_err(raise_for_file)?;
    let mut info = reader.info().clone();
    let (mut space, mut options) =
        (info.space.take().unwrap_or(tristim::Space::SRGB), Options::default());
    if let Some(mut numbers) = info.gain_map.take().filter(|_| map.is_some()) {
        numbers.picture_size = Some([info.width, info.height]);
        (options.gain_map, space) = (Some(numbers), linear(&space).map_err(raise)?);
    } else if wants_map {
        info.remarks
            .push("it has no gain map that can be used, so --gain-map does nothing".to_owned());
    }
    let is_converted = map.is_some()
        || (info.format.channels.has_alpha() && info.format.alpha == Alpha::Premultiplied);
    // Dividing by alpha would round integers and halves a second time.
    let format = Format::new(
        if is_converted { Depth::F32 } else { info.format.depth },
        Channels::of(&space, info.format.channels.has_alpha()),
    );
    let (row, rows) = (info.width * format.bytes(), (BAND_PIXELS / info.width.max(1)).max(1));
    let converter = Converter::new(Backend::Cpu).map_err(raise)?;
    // Such a file is decoded whole for its first band.
    let mut first = None;
    if !info.streams && info.width * info.height > BAND_PIXELS {
        (first, reader) = interruptibly(py, move |_| {
            (Some(process.install(Threads::All, || Ok(reader.read_rows(rows)))), reader)
        })?;
    }
    let mut first = first.transpose().map_err(raise)?;
    let samples = PyByteArray::new_with(py, row.saturating_mul(info.height), |samples| {
        for band in samples.chunks_mut((row * rows).max(1)) {
            let fill = || {
                let image = match first.take().unwrap_or_else(|| reader.read_rows(rows)) {
                    Ok(image) => image,
                    Err(error) => return Ok(Err(error)),
                };
                if is_converted {
                    let source = map
                        .iter()
                        .fold(Source::from(image.view()), |it, map| it.with_gain_map(map.view()));
                    let floats = ViewMut::from_bytes(
                        band,
                        info.width,
                        image.height(),
                        row,
                        format,
                        space.clone(),
                    )?;
                    converter.convert_frame(source, floats, &options)?;
                    options.origin[1] += image.height();
                } else {
                    band.copy_from_slice(image.bytes());
                }
                Ok(Ok(()))
            };
            py.detach(|| process.install(Threads::All, fill))
                .map_err(raise)?
                .map_err(raise_for_file)?;
            py.check_signals()?;
        }
        Ok(())
    })?;
    let shape = [info.height, info.width, format.channels.count()];
    let remarks = info.remarks.iter().map(|text| (reworded(text), false)).collect();
    Ok((samples, shape, format.depth.to_string(), Space(space), remarks))
}

/// Linear light in a space's primaries, or else in sRGB's.
fn linear(space: &tristim::Space) -> tristim::Result<tristim::Space> {
    let Some(primaries) = space.primaries() else { return Ok(tristim::Space::SRGB_LINEAR) };
    let own = tristim::Space::rgb(primaries, space.white(), Curve::LINEAR)?;
    let definition = |it: &tristim::Space| (it.primaries(), it.white(), it.curves());
    Ok(tristim::Space::all().find(|it| definition(it) == definition(&own)).unwrap_or(own))
}
