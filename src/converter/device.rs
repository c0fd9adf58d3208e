//! A converter's GPU: how it is opened or given, and the calls that wait for it.

use std::sync::{Arc, OnceLock};

use super::{Backend, Converter, Report};
use crate::error::{Error, Result};
use crate::gpu::{self, Gpu, Wait, Want};
use crate::pixel::{View, ViewMut};
use crate::plan::{Options, Work};
use crate::tuning::Tuning;
use crate::video::{Source, Target};

#[derive(Debug, Default)]
pub(super) struct State {
    opened: OnceLock<Result<Gpu>>,
}

impl State {
    /// Opens the device, and blocks meanwhile. A fault is kept.
    pub(super) fn open(self: &Arc<Self>, backend: Backend) -> Result<()> {
        pollster::block_on(self.open_async(backend, Wait::Here))
    }

    pub(super) async fn open_async(self: &Arc<Self>, backend: Backend, wait: Wait) -> Result<()> {
        let want = if backend == Backend::Gpu { Want::Any } else { Want::Hardware };
        let state = Arc::clone(self);
        wait.until(async move || {
            let opened = gpu::once(&state.opened, Gpu::open(want)).await;
            opened.as_ref().map(drop).map_err(Error::clone)
        })
        .await
    }

    /// The device, or why there is none.
    pub(super) fn gpu(&self) -> Result<&Gpu> {
        let unopened = || Error::Unavailable("no device is open".to_owned());
        self.opened.get().ok_or_else(unopened)?.as_ref().map_err(Error::clone)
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
    /// [`Backend::Auto`], it gets only the work that it is measured to do faster than the CPU.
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
        converter.gpu.opened.get_or_init(|| Ok(Gpu::new(device, queue, true, Tuning::default())));
        Ok(converter)
    }

    /// A converter for [`Backend::Gpu`] that has a device to itself, for the benchmark.
    #[doc(hidden)]
    pub fn tuned(device: &wgpu::Device, queue: &wgpu::Queue, tuning: Tuning) -> Result<Self> {
        let converter = Self::without_device(Backend::Gpu)?;
        converter.gpu.opened.get_or_init(|| Ok(Gpu::new(device, queue, false, tuning)));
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

    /// As [`Converter::convert_async`], where either end or both may be a [video frame](crate::video).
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
        let Some(mut first) = work.first_pass() else { return self.run_pass(work, wait).await };
        let Report { fallback, .. } = self.run_pass(&mut first, wait).await?;
        work.set_peak(&first.measured);
        let report = self.run_pass(work, wait).await?;
        Ok(Report { fallback: fallback.or(report.fallback), ..report })
    }

    async fn run_pass(&self, work: &mut Work<'_, '_>, wait: Wait) -> Result<Report> {
        match self.backend {
            Backend::Auto => self.run_auto(work, wait).await,
            Backend::Gpu => {
                wait.check()?;
                self.gpu.gpu()?.run(work, &work.region(), wait).await?;
                Ok(Report { backend: Backend::Gpu, fallback: None })
            }
            Backend::Cpu | Backend::Reference => Ok(self.run_whole_on_processor(work)),
        }
    }
}
