//! The twin of `wait.rs` for a browser, where nothing may block and the device needs no polling.

use std::sync::OnceLock;
use std::time::Duration;

use super::arrival::Arrival;
use super::pass::fault::lost;
use crate::error::{Error, Result};

/// Whether the caller blocks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Wait {
    /// It does, so the GPU is out of its reach.
    Here,
    /// The same, between a file's bands.
    #[cfg_attr(not(feature = "io"), expect(dead_code))]
    Relayed,
    /// It awaits.
    Elsewhere,
}

impl Wait {
    /// Whether this way of waiting is possible.
    pub(crate) fn check(self) -> Result<()> {
        match self {
            Self::Here | Self::Relayed => Err(Error::Unavailable(
                "a browser cannot wait for the GPU; use Converter::new_async and convert_async"
                    .to_owned(),
            )),
            Self::Elsewhere => Ok(()),
        }
    }

    pub(crate) async fn until<T>(self, work: impl AsyncFnOnce() -> Result<T>) -> Result<T> {
        self.check()?;
        work().await
    }

    pub(super) async fn pause(self) -> Duration {
        Duration::ZERO
    }

    /// Waits until a submission's buffers are mapped.
    pub(super) async fn for_arrival(self, _: &wgpu::Device, arrival: Arrival) -> Result<()> {
        for mapped in arrival.mapped {
            (mapped.await == Ok(true)).then_some(()).ok_or_else(lost)?;
        }
        Ok(())
    }
}

/// What `cell` holds, or else what `work` gives. Of tasks that overlap, the first to finish wins.
pub(crate) async fn once<T>(cell: &OnceLock<T>, work: impl Future<Output = T>) -> &T {
    if let Some(value) = cell.get() {
        return value;
    }
    let value = work.await;
    cell.get_or_init(|| value)
}
