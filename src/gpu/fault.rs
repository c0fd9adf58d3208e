//! Turns what wgpu reports to a handler, or panics with, into errors.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use wgpu::ErrorFilter;

use crate::error::{Error, Result};

/// Runs `work`. wgpu panics on some faults of a driver, such as a loss during `poll`.
pub(super) fn caught<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or(panic.downcast_ref::<&str>().copied());
        Err(Error::Gpu(message.unwrap_or("the driver stopped").to_owned()))
    })
}

/// Runs `work` inside error scopes. Those belong to this thread, so the device's own handler and
/// other threads' errors are left alone.
pub(super) fn scoped<T>(device: &wgpu::Device, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let filters = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory];
    let scopes = filters.map(|filter| device.push_error_scope(filter));
    let result = caught(work);
    // The innermost comes first: a failed allocation also makes what uses it invalid.
    let mut first = None;
    for scope in scopes.into_iter().rev() {
        if let Poll::Ready(error) = pin!(scope.pop()).poll(&mut Context::from_waker(Waker::noop()))
        {
            first = first.or(error);
        }
    }
    match first {
        Some(wgpu::Error::OutOfMemory { .. }) => Err(Error::Gpu("it is out of memory".to_owned())),
        Some(error) => {
            Err(Error::Gpu(error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")))
        }
        None => result,
    }
}
