//! A kernel recorded into an app's encoder.
//!
//! This folder is compiled once for each version of wgpu, as a child of `gpu`, `gpu29` and `gpu30`.
//! The parent gives it `wgpu` and the little that differs. What needs no device is in `kernel`.

pub(super) mod fault;
pub(super) mod measure;
mod pipeline;
pub(super) mod pixels;
mod planes;
pub(super) mod program;
pub(super) mod recorder;
mod translate;

use fault::Scopes;
pub use measure::PendingMeasurement;
pub use pixels::Pixels;
use recorder::{Filled, Recorder};

use super::{TRANSIENT, mapped_bytes, mapped_range, wgpu};
use crate::error::{Error, Result};
use crate::kernel::{End, Live, Texel};
use crate::lut::Lut;
use crate::plan::{Conversion, Difference, Options, Task};
use crate::tuning::Tuning;

pub(super) const LABEL: Option<&str> = Some("tristim");

/// One conversion on a rendering app's device, to be recorded into the app's encoders.
///
/// It never submits or waits, needs no optional feature, and leaves the device's
/// error handler and lost callback alone. Threads can share one.
///
/// The first use of each pair of formats builds a pipeline, and that of each size, region and set of
/// numbers makes a buffer of a few bytes. It keeps up to 256 of each.
#[derive(Debug)]
pub struct Pass {
    task: Task,
    live: Live,
    recorder: Recorder,
    scopes: Scopes,
}

impl Pass {
    /// Prepares a conversion on `device`.
    ///
    /// # Errors
    /// [`Error::Gpu`] if the device is lost or out of memory, and those of
    /// [`Conversion::check`]. An automatic source peak is [`Error::InvalidOptions`] here; use
    /// [`Pass::encode_measure`].
    pub fn new(device: &wgpu::Device, conversion: Conversion) -> Result<Self> {
        conversion.check_one_pass()?;
        Self::of_task(device, Task::Convert(conversion))
    }

    /// Prepares a difference on `device`, for [`Pass::encode_difference`].
    ///
    /// # Errors
    /// [`Error::Gpu`] if the device is lost or out of memory.
    pub fn difference(device: &wgpu::Device, difference: Difference) -> Result<Self> {
        Self::of_task(device, Task::Compare(difference))
    }

    fn of_task(device: &wgpu::Device, task: Task) -> Result<Self> {
        let (recorder, scopes) = (Recorder::new(device, Tuning::default()), Scopes::new(device));
        // Nothing asks a device whether it is lost, but a lost one fills no buffer.
        scopes.run(|| Filled::new(device, &[0; 4], wgpu::BufferUsages::UNIFORM))?;
        Ok(Self { live: Live::of(&task), task, recorder, scopes })
    }

    /// This pass with kernels that are built otherwise, for the benchmark.
    #[doc(hidden)]
    #[must_use]
    pub fn tuned(self, tuning: Tuning) -> Self {
        Self { recorder: Recorder::new(self.recorder.device(), tuning), ..self }
    }

    /// Changes the conversion's options for what is encoded from now on. Earlier encodes keep
    /// theirs, also within one submission.
    ///
    /// New peaks, a new white, exposure or origin, a gain map's numbers and a table of the same size
    /// build no pipeline.
    /// Without a tone map or a gamut map, or with a table, the first exposure may build one, so
    /// start such a slider at 0 and not at `None`.
    ///
    /// # Errors
    /// Those of [`Pass::new`] for the options, which leave the old ones in place, and
    /// [`Error::InvalidOptions`] if this is from [`Pass::difference`].
    pub fn set_options(&mut self, options: Options) -> Result<()> {
        let Conversion { source, target, .. } = self.task.conversion().ok_or_else(no_options)?;
        let conversion = Conversion { source: source.clone(), target: target.clone(), options };
        conversion.check_one_pass()?;
        self.task = Task::Convert(conversion);
        self.live = Live::of(&self.task);
        Ok(())
    }

    /// Changes the conversion's look-up table for what is encoded from now on. One of the same size
    /// builds no pipeline.
    ///
    /// # Errors
    /// [`Error::InvalidOptions`] if this is from [`Pass::difference`].
    pub fn set_lut(&mut self, lut: Lut) -> Result<()> {
        let options = self.task.conversion().ok_or_else(no_options)?.options.clone();
        self.set_options(options.with_lut(lut))
    }

    /// Builds the pipeline between two ends, so that the first frame need not. An output texture is
    /// an [`End::storage_texture`] if [`Pass::encode`] will write it by a compute pass, and every
    /// other texture is an [`End::texture`]. A difference is prepared for two inputs of this kind,
    /// and a gain map as an `Rgba8Unorm` texture.
    ///
    /// # Errors
    /// Those of [`Kernel::new`](crate::kernel::Kernel::new), and [`Error::Gpu`]
    /// if the device refuses.
    pub fn prepare(&self, input: End, output: End) -> Result<()> {
        let mut inputs = vec![input; if matches!(self.task, Task::Compare(_)) { 2 } else { 1 }];
        inputs.extend(self.task.has_gain_map().then_some(End::texture(Texel::Rgba8Unorm)));
        self.recorder.program(&self.scopes, &self.task, inputs, output).map(drop)
    }

    /// Records one pass that converts `input` into `output`. Each is a `&wgpu::Texture`, a
    /// `&wgpu::TextureView` or [`Pixels`].
    ///
    /// An input texture needs `TEXTURE_BINDING`, and a buffer `STORAGE`. An output texture is
    /// written by a compute pass if it has `STORAGE_BINDING` and its format allows that, and
    /// otherwise by a render pass, for which it needs `RENDER_ATTACHMENT`.
    ///
    /// # Errors
    /// [`Error::InvalidImage`] or
    /// [`Error::BufferLength`] if a size, format or usage does not fit,
    /// and [`Error::Gpu`] if the device refuses. Nothing is recorded then. The
    /// loss of the device may go unnoticed here: wgpu reports it to the app's lost callback.
    ///
    /// A browser refuses only after the call has returned. The error then comes from a later call,
    /// or from [`Pass::accepted`].
    pub fn encode<'a>(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        input: impl Into<Pixels<'a>>,
        output: impl Into<Pixels<'a>>,
    ) -> Result<()> {
        self.encode_timed(encoder, input, output, None)
    }

    /// As [`Pass::encode`], and the pass writes timestamps, also if it is a render pass or has no
    /// pixels. wgpu checks them at the encoder's `finish`, as it does those of your own passes.
    pub fn encode_timed<'a>(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        input: impl Into<Pixels<'a>>,
        output: impl Into<Pixels<'a>>,
        timestamps: Option<wgpu::ComputePassTimestampWrites<'_>>,
    ) -> Result<()> {
        self.record(encoder, &input.into().inputs(), output.into(), timestamps)
    }

    /// Records one pass that writes the difference of two inputs at each pixel. The output holds
    /// floats: an `R32Float` texture, a buffer of one f32 a pixel, or a float RGB one as a grey.
    ///
    /// # Errors
    /// As [`Pass::encode`], and [`Error::InvalidImage`] unless this is from [`Pass::difference`].
    pub fn encode_difference<'a>(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        a: impl Into<Pixels<'a>>,
        b: impl Into<Pixels<'a>>,
        output: impl Into<Pixels<'a>>,
    ) -> Result<()> {
        self.record(encoder, &[a.into(), b.into()], output.into(), None)
    }

    fn record(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        inputs: &[Pixels],
        output: Pixels,
        timestamps: Option<wgpu::ComputePassTimestampWrites<'_>>,
    ) -> Result<()> {
        self.scopes.heard().inspect_err(|_| self.recorder.forget())?;
        self.recorder.record(
            &self.scopes,
            &self.task,
            &self.live,
            encoder,
            (inputs, output),
            timestamps,
        )
    }

    /// Waits until the device has accepted all that earlier calls asked of it. Only a browser is
    /// late with that, so elsewhere this is ready at once.
    ///
    /// # Errors
    /// [`Error::Gpu`] for a refusal that no call has returned yet.
    pub async fn accepted(&self) -> Result<()> {
        self.scopes.settled().await.inspect_err(|_| self.recorder.forget())
    }
}

fn no_options() -> Error {
    Error::InvalidOptions(
        "a difference has no look-up table or other options, and measures no light".to_owned(),
    )
}
