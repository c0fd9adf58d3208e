//! Turns what wgpu reports to a handler, or panics with, into errors.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker, ready};

use super::wgpu::{self, ErrorFilter};
use crate::error::{Error, Result};

pub(crate) fn lost() -> Error {
    Error::Gpu("its device was lost or destroyed".to_owned())
}

/// Runs `work`. wgpu panics on some faults of a driver, such as a loss during `poll`.
pub(crate) fn caught<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or(panic.downcast_ref::<&str>().copied());
        Err(Error::Gpu(message.unwrap_or("the driver stopped").to_owned()))
    })
}

/// What an error scope caught.
trait Verdict: Future<Output = Option<wgpu::Error>> + wgpu::WasmNotSend {}

impl<F: Future<Output = Option<wgpu::Error>> + wgpu::WasmNotSend> Verdict for F {}

type Verdicts = VecDeque<Pin<Box<dyn Verdict>>>;

/// Error scopes on a device. Those belong to a thread, so the device's own handler and other
/// threads' errors are left alone.
pub(crate) struct Scopes {
    device: wgpu::Device,
    /// The verdicts that a browser has yet to give, the oldest first.
    pending: Mutex<Verdicts>,
}

impl Scopes {
    pub(crate) fn new(device: &wgpu::Device) -> Self {
        Self { device: device.clone(), pending: Mutex::default() }
    }

    fn pending(&self) -> MutexGuard<'_, Verdicts> {
        self.pending.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work` inside scopes. A verdict that is not in yet is kept for later.
    pub(crate) fn run<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let filters = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let result = caught(work);
        // The innermost comes first: a failed allocation also makes what uses it invalid.
        let pop = |scope: wgpu::ErrorScopeGuard| Box::pin(scope.pop()) as Pin<Box<dyn Verdict>>;
        let mut verdicts = scopes.into_iter().rev().map(pop).collect();
        match first_fault(&mut verdicts, &mut Context::from_waker(Waker::noop())) {
            Poll::Ready(verdict) => verdict?,
            Poll::Pending => self.pending().extend(verdicts),
        }
        result
    }

    /// The first fault among the late verdicts that are in.
    pub(crate) fn heard(&self) -> Result<()> {
        match first_fault(&mut self.pending(), &mut Context::from_waker(Waker::noop())) {
            Poll::Ready(verdict) => verdict,
            Poll::Pending => Ok(()),
        }
    }

    /// Waits for the late verdicts, and gives the first fault.
    pub(crate) async fn settled(&self) -> Result<()> {
        let mut verdicts = std::mem::take(&mut *self.pending());
        poll_fn(|context| first_fault(&mut verdicts, context)).await
    }
}

impl std::fmt::Debug for Scopes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Scopes").finish_non_exhaustive()
    }
}

/// Takes verdicts from the front. Those after a fault are dropped, as likely to follow from it.
fn first_fault(verdicts: &mut Verdicts, context: &mut Context) -> Poll<Result<()>> {
    while let Some(verdict) = verdicts.front_mut() {
        let fault = ready!(verdict.as_mut().poll(context));
        verdicts.pop_front();
        if let Some(fault) = fault {
            verdicts.clear();
            return Poll::Ready(Err(Error::Gpu(match fault {
                wgpu::Error::OutOfMemory { .. } => "it is out of memory".to_owned(),
                _ => fault.to_string().split_whitespace().collect::<Vec<_>>().join(" "),
            })));
        }
    }
    Poll::Ready(Ok(()))
}
