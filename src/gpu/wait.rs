//! Lets one piece of code serve both the blocking and the async calls. `wait_web.rs` is its twin
//! for a browser.

use std::future::poll_fn;
use std::sync::OnceLock;
use std::task::Poll;
use std::time::{Duration, Instant};

use futures_channel::oneshot;

use super::arrival::Arrival;
use super::pass::fault::{caught, lost};
use crate::error::{Error, Result};

/// A chunk takes milliseconds, so a device that is silent for this long has hung.
const PATIENCE: Duration = Duration::from_secs(120);

/// How to do something that blocks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Wait {
    /// On this thread, so that the future is ready when it is first polled.
    Here,
    /// As `Here`, but the future yields once when all its chunks are sent. Its caller can then send
    /// those of the next call, so that the device is never idle.
    #[cfg_attr(not(feature = "io"), expect(dead_code))]
    Relayed,
    /// On a thread of its own, which works under any executor.
    Elsewhere,
}

impl Wait {
    /// Whether this way of waiting is possible, as here all are.
    pub(crate) fn check(self) -> Result<()> {
        Ok(())
    }

    /// Runs the future that `work` makes, which may block.
    pub(crate) async fn until<T: Send + 'static>(
        self,
        work: impl AsyncFnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let work = || caught(|| pollster::block_on(work()));
        if !matches!(self, Self::Elsewhere) {
            return work();
        }
        let (sender, result) = oneshot::channel();
        let thread = std::thread::Builder::new().name("tristim-wait".to_owned());
        let spawned = thread.spawn(move || _ = sender.send(work()));
        spawned.map_err(|error| Error::Gpu(format!("no thread can wait for it: {error}")))?;
        result.await.map_err(|_| lost())?
    }

    pub(crate) fn without_pause(self) -> Self {
        if matches!(self, Self::Relayed) { Self::Here } else { self }
    }

    /// Yields if this is `Relayed`, and gives for how long.
    pub(super) async fn pause(self) -> Duration {
        let (started, mut yields) = (Instant::now(), matches!(self, Self::Relayed));
        poll_fn(|_| if std::mem::take(&mut yields) { Poll::Pending } else { Poll::Ready(()) })
            .await;
        started.elapsed()
    }

    /// Waits until a submission's buffers are mapped.
    pub(super) async fn for_arrival(self, device: &wgpu::Device, arrival: Arrival) -> Result<()> {
        let device = device.clone();
        self.until(async move || drive(&device, arrival)).await
    }
}

/// What `cell` holds, or else what `work` gives. Threads take turns, so only the first does the work.
pub(crate) async fn once<T>(
    cell: &OnceLock<Result<T>>,
    work: impl Future<Output = Result<T>>,
) -> &Result<T> {
    cell.get_or_init(|| caught(|| pollster::block_on(work)))
}

fn drive(device: &wgpu::Device, arrival: Arrival) -> Result<()> {
    let Arrival { submission, mapped, is_shared } = arrival;
    let submission_index = Some(submission.ok_or_else(lost)?);
    // A poll that waits holds a lock which an app needs to present its frame.
    let poll = match is_shared {
        true => wgpu::PollType::Poll,
        false => wgpu::PollType::Wait { submission_index, timeout: Some(PATIENCE) },
    };
    let started = Instant::now();
    let poll = || device.poll(poll.clone()).map_err(|error| Error::Gpu(error.to_string()));
    poll()?;
    for mut mapped in mapped {
        loop {
            // Another thread's poll may be the one that runs the callback.
            match mapped.try_recv() {
                Ok(Some(true)) => break,
                Ok(None) if started.elapsed() < PATIENCE => {}
                Ok(None) => return Err(Error::Gpu("its device no longer answers".to_owned())),
                _ => return Err(lost()),
            }
            // Sleeping adds at most an eighth to the wait.
            std::thread::sleep((started.elapsed() / 8).min(Duration::from_millis(1)));
            poll()?;
        }
    }
    Ok(())
}
