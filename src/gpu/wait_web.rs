//! The twin of `wait.rs` for a browser, where nothing may block and the device needs no polling.

use std::sync::OnceLock;

use super::arrival::Arrival;
use super::pass::fault::lost;
use crate::error::{Error, Result};

/// Whether the caller blocks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Wait {
    /// It does, so the GPU is out of its reach.
    Here,
    /// It awaits.
    Elsewhere,
}

impl Wait {
    /// Whether this way of waiting is possible.
    pub(crate) fn check(self) -> Result<()> {
        match self {
            Self::Here => Err(Error::Unavailable(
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

    /// Waits until a submission's buffers are mapped.
    pub(super) async fn for_arrival(self, _: &wgpu::Device, arrival: Arrival) -> Result<()> {
        let [first, second] = arrival.mapped;
        (first.await == Ok(true) && second.await == Ok(true)).then_some(()).ok_or_else(lost)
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
