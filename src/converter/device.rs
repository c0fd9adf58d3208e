//! A converter's GPU: when it is opened, when it is used, and what happens when it fails.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use super::{Backend, Converter, Report};
use crate::error::{Error, Result};
use crate::gpu::{self, Gpu, Wait, Want};
use crate::pixel::{View, ViewMut};
use crate::plan::{Options, Work};
use crate::video::{Source, Target};

// Both are estimates, not measurements: a driver starts in about a tenth of a second, and a
// round trip to the device takes up to a millisecond.

/// The pixels from which `auto` opens a device.
const WORTH_OPENING: u64 = 1 << 26;
/// The pixels from which `auto` uses a device that is open.
const WORTH_A_TRIP: u64 = 1 << 19;

#[derive(Debug, Default)]
pub(super) struct State {
    opened: OnceLock<Result<Gpu>>,
    /// Set when `auto` has met a fault, after which it stays on the CPU.
    abandoned: AtomicBool,
}

impl State {
    pub(super) fn is_worth_opening(&self, backend: Backend, pixels: u64) -> bool {
        backend == Backend::Auto && pixels >= WORTH_OPENING && self.opened.get().is_none()
    }

    /// Opens the device, and blocks meanwhile. A fault is kept.
    pub(super) fn open(self: &Arc<Self>, backend: Backend) -> Result<()> {
        pollster::block_on(self.open_async(backend, Wait::Here))
    }

    async fn open_async(self: &Arc<Self>, backend: Backend, wait: Wait) -> Result<()> {
        let want = if backend == Backend::Gpu { Want::Any } else { Want::Hardware };
        let state = Arc::clone(self);
        wait.until(async move || {
            let opened = gpu::once(&state.opened, gpu::open(want)).await;
            opened.as_ref().map(drop).map_err(Error::clone)
        })
        .await
    }

    /// The device for a job, or the fault that kept it from opening. `None` leaves the job to the
    /// processor.
    fn choose(&self, backend: Backend, pixels: u64) -> Option<&Result<Gpu>> {
        let opened = self.opened.get()?;
        let is_worth_it = pixels >= WORTH_A_TRIP
            && !self.abandoned.load(Ordering::Relaxed)
            && !matches!(opened, Err(Error::Unavailable(_)));
        (backend == Backend::Gpu || (backend == Backend::Auto && is_worth_it)).then_some(opened)
    }
}

impl Converter {
    /// As [`Converter::new`], without blocking while the device opens. In a browser, only this opens
    /// one for [`Backend::Gpu`].
    pub async fn new_async(backend: Backend) -> Result<Self> {
        let converter = Self::without_device(backend)?;
        if backend == Backend::Gpu {
            converter.gpu.open_async(backend, Wait::Elsewhere).await?;
        }
        Ok(converter)
    }

    /// A converter that uses your device, of whatever type, and submits to its queue. With
    /// [`Backend::Auto`], small images still go to the CPU, and so does all work after a fault.
    /// While it waits, it holds no lock that your frames need.
    ///
    /// # Errors
    /// As [`Converter::new`], for `TRISTIM_VECTORS`.
    pub fn from_device(
        backend: Backend,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
    ) -> Result<Self> {
        let converter = Self::without_device(backend)?;
        converter.gpu.opened.get_or_init(|| Ok(Gpu::new(device, queue, true)));
        Ok(converter)
    }

    /// The device, if one is open.
    pub fn device(&self) -> Option<&wgpu::Device> {
        Some(self.gpu.opened.get()?.as_ref().ok()?.device())
    }

    /// As [`Converter::convert_with`], but it yields while the GPU works. It runs under any
    /// executor, and needs nobody to poll the device. Work on the CPU is done inside the future's
    /// own `poll`. In a browser, only this reaches the GPU.
    pub async fn convert_async(
        &self,
        source: View<'_>,
        target: ViewMut<'_>,
        options: &Options,
    ) -> Result<Report> {
        self.convert_frame_async(source, target, options).await
    }

    /// As [`Converter::convert_frame`], in the manner of [`Converter::convert_async`].
    pub async fn convert_frame_async<'a, 'b>(
        &self,
        source: impl Into<Source<'a>>,
        target: impl Into<Target<'b>>,
        options: &Options,
    ) -> Result<Report> {
        let mut work = Work::conversion(source.into(), target.into(), options)?;
        self.run(&mut work, Wait::Elsewhere).await
    }

    pub(super) async fn run(&self, work: &mut Work<'_, '_>, wait: Wait) -> Result<Report> {
        let (backend, pixels) = (self.backend, work.pixels() as u64);
        if self.gpu.is_worth_opening(backend, pixels) {
            // A fault is kept, and `choose` gives it back.
            _ = self.gpu.open_async(backend, wait).await;
        }
        let outcome = match self.gpu.choose(backend, pixels) {
            None => return Ok(self.run_on_processor(work)),
            Some(Ok(gpu)) => match wait.check() {
                Ok(()) => gpu.run(work, wait).await,
                Err(_) if backend == Backend::Auto => {
                    return Ok(self.run_on_processor(work));
                }
                Err(refusal) => Err(refusal),
            },
            Some(Err(fault)) => Err(fault.clone()),
        };
        match outcome {
            Ok(()) => Ok(Report { backend: Backend::Gpu, fallback: None }),
            Err(fault) if backend == Backend::Auto => {
                self.gpu.abandoned.store(true, Ordering::Relaxed);
                Ok(Report { fallback: Some(fault), ..self.run_on_processor(work) })
            }
            Err(fault) => Err(fault),
        }
    }
}
