//! The front door: picks a back end and runs a conversion on it.

#[cfg(feature = "gpu")]
#[cfg_attr(target_family = "wasm", path = "auto_web.rs")]
mod auto;
#[cfg(feature = "gpu")]
mod device;
mod measure;
#[cfg(test)]
mod seams;
mod stack;

use crate::cpu::{Cpu, Vectors};
use crate::error::{Error, Result};
use crate::name::named;
use crate::pixel::{Channels, Format, Image, Sample, View, ViewMut, zeroed};
use crate::plan::{Conversion, Difference, Formula, Options, Work};
use crate::reference;
use crate::space::Space;
use crate::video::{Region, Source, Target};

/// What runs a conversion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// `auto`: the CPU, or a hardware GPU where that is measured to be faster. If the GPU fails,
    /// the CPU finishes the job and the [`Report`] says so. The two differ in their last bits, so
    /// name one of them to get the same bytes on every run.
    #[doc = include_str!("auto/policy.md")]
    #[default]
    Auto,
    /// `gpu`: any adapter, a software one too. It never falls back.
    Gpu,
    /// `cpu`: vector instructions, on the threads of the current rayon pool.
    Cpu,
    /// `reference`: scalar f64. Slow, and the measure of the others.
    Reference,
}
named!(Backend, "back end", Auto = "auto", Gpu = "gpu", Cpu = "cpu", Reference = "reference");

/// How a conversion was run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The back end that wrote the result, or most of it. It is never [`Backend::Auto`].
    pub backend: Backend,
    /// The fault that made [`Backend::Auto`] leave the GPU, during this call or since the last.
    pub fallback: Option<Error>,
}

/// Converts images, and keeps its device, pipelines and buffers from one to the next.
/// Threads can share one.
///
/// ```
/// use tristim::{Backend, Channels, Converter, Depth, Format, Image, Space};
///
/// let source = Image::from_vec(vec![0u8, 0, 255, 128], 1, 1, Channels::Bgra, Space::SRGB)?;
/// let mut target = Image::new(1, 1, Format::new(Depth::F32, Channels::Rgb), Space::HSV)?;
///
/// let converter = Converter::new(Backend::Auto)?;
/// let report = converter.convert(source.view(), target.view_mut())?;
///
/// assert_eq!(target.samples::<f32>()?, [0.0, 1.0, 1.0]);
/// assert_eq!(report.backend, Backend::Cpu);
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Debug)]
pub struct Converter {
    backend: Backend,
    cpu: Cpu,
    #[cfg(feature = "gpu")]
    gpu: std::sync::Arc<device::State>,
    #[cfg(feature = "gpu")]
    auto: auto::Auto,
}

impl Converter {
    /// A converter for a back end. Only [`Backend::Gpu`] opens a device here.
    ///
    /// # Errors
    /// [`Error::Unavailable`] if `backend` is `Gpu` and there is no adapter, and [`Error::Gpu`] if
    /// its device does not open. `TRISTIM_VECTORS`, if it is set, must name [`Vectors`] that the
    /// processor has.
    pub fn new(backend: Backend) -> Result<Self> {
        let converter = Self::without_device(backend)?;
        if backend == Backend::Gpu {
            #[cfg(feature = "gpu")]
            converter.gpu.open(backend)?;
            #[cfg(not(feature = "gpu"))]
            return Err(Error::Unavailable(
                "this build has no GPU back end; build it with the gpu feature".to_owned(),
            ));
        }
        Ok(converter)
    }

    fn without_device(backend: Backend) -> Result<Self> {
        Ok(Self {
            backend,
            cpu: Cpu::new(Vectors::from_environment()?)?,
            #[cfg(feature = "gpu")]
            gpu: Default::default(),
            #[cfg(feature = "gpu")]
            auto: Default::default(),
        })
    }

    /// This converter with the CPU held to one set of vector instructions.
    ///
    /// # Errors
    /// [`Error::Unavailable`] if the set is not one of [`Vectors::available`].
    pub fn with_vectors(mut self, vectors: Vectors) -> Result<Self> {
        self.cpu = Cpu::new(vectors)?;
        Ok(self)
    }

    /// The vector instructions that the CPU back end uses.
    pub fn vectors(&self) -> Vectors {
        self.cpu.vectors
    }

    /// Says that `pixels` pixels are still to come, in bands, frames or files, so that
    /// [`Backend::Auto`] judges by the whole whether to start a GPU. It replaces what was said
    /// before. `u64::MAX` stands for a stream of unknown length.
    #[cfg_attr(not(feature = "gpu"), expect(unused_variables))]
    pub fn prepare(&self, pixels: u64) {
        #[cfg(feature = "gpu")]
        self.auto.announce(pixels);
    }

    /// Waits until [`Backend::Auto`] is no longer starting a GPU in the background. Dropping the
    /// converter does so too. If you keep one in a static, call this before the process forks or
    /// exits, since a driver that is starting may survive neither.
    pub fn settle(&self) {
        #[cfg(feature = "gpu")]
        self.auto.settle();
    }

    /// Converts `source` into `target`. The two may differ in space, depth, channel order, alpha
    /// and stride. A target without alpha drops the source's, and a source without alpha is opaque.
    ///
    /// # Errors
    /// [`Error::InvalidImage`] if their sizes differ, and [`Error::Gpu`] if the back end is
    /// [`Backend::Gpu`] and the device fails.
    pub fn convert(&self, source: View, target: ViewMut) -> Result<Report> {
        self.convert_with(source, target, &Options::default())
    }

    /// As [`Converter::convert`], with options. Those must pass
    /// [`Conversion::check`](crate::Conversion::check).
    pub fn convert_with(&self, source: View, target: ViewMut, options: &Options) -> Result<Report> {
        self.convert_frame(source, target, options)
    }

    /// As [`Converter::convert_with`], where either end or both may be a [video frame](crate::video).
    pub fn convert_frame<'a, 'b>(
        &self,
        source: impl Into<Source<'a>>,
        target: impl Into<Target<'b>>,
        options: &Options,
    ) -> Result<Report> {
        self.run_blocking(&mut Work::conversion(source.into(), target.into(), options)?)
    }

    /// Converts pixels or a frame into a new image of `format`.
    ///
    /// ```
    /// use tristim::{Backend, Channels, Conversion, Converter, Depth, Format, Space, View};
    ///
    /// let white = View::new(&[255u8; 3], 1, 1, Channels::Rgb, Space::SRGB)?;
    /// let (to_lab, floats) = (Conversion::new(Space::SRGB, Space::LAB), Format::new(Depth::F32, Channels::Rgb));
    /// let lab = Converter::new(Backend::Auto)?.convert_to_image(white, &to_lab, floats)?;
    /// assert_eq!(lab.samples::<f32>()?, [100.0, 0.0, 0.0]);
    /// # Ok::<(), tristim::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Converter::convert_with`] and [`Image::new`], and [`Error::InvalidImage`] unless the
    /// conversion starts from the source's space.
    pub fn convert_to_image<'a>(
        &self,
        source: impl Into<Source<'a>>,
        conversion: &Conversion,
        format: Format,
    ) -> Result<Image> {
        let (source, Conversion { source: from, target: to, options }) =
            (source.into(), conversion);
        if source.space() != from {
            let fault =
                format!("the conversion is from {from}, but the source is in {}", source.space());
            return Err(Error::InvalidImage(fault));
        }
        let [width, height] = source.size();
        let mut image = Image::new(width, height, format, to.clone())?;
        self.convert_frame(source, image.view_mut(), options).map(|_| image)
    }

    /// Measures how different two pictures look at each pixel, row by row. Each has its own space
    /// and format. Alpha does not count, and a colour with a NaN gives NaN.
    ///
    /// ```
    /// use tristim::{Backend, Channels, Converter, Formula, Space, View};
    ///
    /// let a = View::new(&[200u8, 100, 50], 1, 1, Channels::Rgb, Space::SRGB)?;
    /// let b = View::new(&[53.6f32, 36.3, 45.4], 1, 1, Channels::Rgb, Space::LAB)?;
    /// let mut differences = [0.0];
    /// Converter::new(Backend::Auto)?.difference(a, b, Formula::Ciede2000, &mut differences)?;
    /// assert!(differences[0] < 0.1);
    /// # Ok::<(), tristim::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Converter::convert`], and [`Error::BufferLength`] unless `differences` has a place for
    /// each pixel.
    pub fn difference(
        &self,
        a: View,
        b: View,
        formula: Formula,
        differences: &mut [f32],
    ) -> Result<Report> {
        let difference = Difference::new(a.space().clone(), b.space().clone(), formula);
        self.difference_with(a, b, &difference, differences)
    }

    /// As [`Converter::difference`], with all the choices of a [`Difference`].
    ///
    /// # Errors
    /// Also [`Error::InvalidImage`] unless its spaces are those of the pictures.
    pub fn difference_with(
        &self,
        a: View,
        b: View,
        difference: &Difference,
        differences: &mut [f32],
    ) -> Result<Report> {
        self.run_blocking(&mut Work::difference([a, b], difference.clone(), differences)?)
    }

    #[cfg(feature = "gpu")]
    fn run_blocking(&self, work: &mut Work) -> Result<Report> {
        pollster::block_on(self.run(work, crate::gpu::Wait::Here))
    }

    #[cfg(not(feature = "gpu"))]
    fn run_blocking(&self, work: &mut Work) -> Result<Report> {
        if let Some(mut first) = work.first_pass() {
            self.run_whole_on_processor(&mut first);
            work.set_peak(&first.measured);
        }
        Ok(self.run_whole_on_processor(work))
    }

    /// Runs work that may yield once, while a GPU has its last chunks. It blocks otherwise.
    #[cfg(feature = "io")]
    pub(crate) async fn run_relayed(&self, work: &mut Work<'_, '_>) -> Result<Report> {
        #[cfg(feature = "gpu")]
        return self.run(work, crate::gpu::Wait::Relayed).await;
        #[cfg(not(feature = "gpu"))]
        self.run_blocking(work)
    }

    fn run_whole_on_processor(&self, work: &mut Work) -> Report {
        self.run_on_processor(work, &work.region())
    }

    fn run_on_processor(&self, work: &mut Work, region: &Region) -> Report {
        let is_reference = self.backend == Backend::Reference;
        match is_reference {
            _ if region.pixels.is_empty() => {}
            #[cfg(fast_math)]
            false if !work.measures() => crate::fast_math::run(work),
            false => self.cpu.perform(work, region),
            true => reference::perform(work, region),
        }
        let backend = if is_reference { Backend::Reference } else { Backend::Cpu };
        Report { backend, fallback: None }
    }
}

/// Converts pixels of three samples each, or four in CMYK, into a new buffer, with [`Backend::Auto`].
///
/// For alpha, strides, options or a buffer of your own, use a [`Converter`].
///
/// ```
/// use tristim::Space;
///
/// let rgb: Vec<u8> = vec![255, 0, 0, 255, 255, 255];
/// let lab: Vec<f32> = tristim::convert(&rgb, Space::SRGB, Space::LAB)?;
/// assert_eq!(lab[3..], [100.0, 0.0, 0.0]);
/// # Ok::<(), tristim::Error>(())
/// ```
///
/// # Errors
/// [`Error::BufferLength`] if the number of samples is not that of whole pixels.
pub fn convert<I: Sample, O: Sample>(
    samples: &[I],
    source: Space,
    target: Space,
) -> Result<Vec<O>> {
    let [from, to] = [&source, &target].map(|space| Channels::of(space, false));
    let pixels = samples.len().div_ceil(from.count());
    let source = View::new(samples, pixels, 1, from, source)?;
    let mut converted = zeroed(pixels.saturating_mul(to.count()))?;
    convert_shared(source, ViewMut::new(&mut converted, pixels, 1, to, target)?)?;
    Ok(converted)
}

/// Converts with the one [`Backend::Auto`] converter of the calls that take none.
pub(crate) fn convert_shared(source: View, target: ViewMut) -> Result<()> {
    with_shared(|converter| converter.convert(source, target))?.map(drop)
}

/// Lends that converter.
pub(crate) fn with_shared<T>(work: impl FnOnce(&Converter) -> T) -> Result<T> {
    #[cfg(not(target_family = "wasm"))]
    let converter = {
        static SHARED: std::sync::OnceLock<Result<Converter>> = std::sync::OnceLock::new();
        SHARED.get_or_init(|| Converter::new(Backend::Auto)).as_ref().map_err(Error::clone)?
    };
    // A browser's device cannot be kept in a static, nor waited for.
    #[cfg(target_family = "wasm")]
    let converter = &Converter::new(Backend::Cpu)?;
    let outcome = work(converter);
    // Nothing drops a static, and the process may be about to exit.
    converter.settle();
    Ok(outcome)
}
