//! The twin of `auto/` for a browser, which has neither `Instant` nor a thread to open a device on.
//! The CPU has one thread there and holds up the page, so size alone decides.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Backend, Converter, Report};
use crate::error::{Error, Result};
use crate::gpu::Wait;
use crate::plan::Work;

/// The pixels from which a device is opened.
const WORTH_OPENING: usize = 1 << 26;
/// The pixels from which a device that is open is used.
const WORTH_UPLOADING: usize = 1 << 19;

#[derive(Debug, Default)]
pub(super) struct Auto {
    /// Set when there is no GPU or it has failed, after which all work stays on the CPU.
    is_abandoned: AtomicBool,
}

impl Auto {
    pub(super) fn announce(&self, _: u64) {}

    pub(super) fn settle(&self) {}
}

impl Converter {
    pub(super) async fn run_auto(&self, work: &mut Work<'_, '_>, wait: Wait) -> Result<Report> {
        let least = if self.device().is_some() { WORTH_UPLOADING } else { WORTH_OPENING };
        if work.pixels() < least || wait.check().is_err() || self.auto.is_abandoned.load(Relaxed) {
            return Ok(self.run_whole_on_processor(work));
        }
        let outcome = match self.gpu.open_async(Backend::Auto, wait).await {
            Ok(()) => self.gpu.gpu()?.run(work, &work.region(), wait).await.map(drop),
            Err(fault) => Err(fault),
        };
        let Err(fault) = outcome else {
            return Ok(Report { backend: Backend::Gpu, fallback: None });
        };
        self.auto.is_abandoned.store(true, Relaxed);
        let fallback = Some(fault).filter(|fault| !matches!(fault, Error::Unavailable(_)));
        Ok(Report { fallback, ..self.run_whole_on_processor(work) })
    }
}
