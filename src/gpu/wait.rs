//! Lets one piece of code serve both the blocking and the async calls.

use std::future::poll_fn;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Poll, Waker};

use crate::error::{Error, Result};

/// How to do something that blocks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Wait {
    /// On this thread, so that the future is ready when it is first polled.
    Here,
    /// On a thread of its own, which works under any executor.
    Elsewhere,
}

impl Wait {
    pub(crate) async fn until<T: Send + 'static>(
        self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let work = || super::fault::caught(work);
        if matches!(self, Self::Here) {
            return work();
        }
        let state = Arc::new(Mutex::new((None, Waker::noop().clone())));
        let shared = Arc::clone(&state);
        let finish = move || {
            let result = work();
            let mut state = shared.lock().unwrap_or_else(PoisonError::into_inner);
            state.0 = Some(result);
            let waker = state.1.clone();
            drop(state);
            waker.wake();
        };
        let spawned = std::thread::Builder::new().name("tristim-wait".to_owned()).spawn(finish);
        spawned.map_err(|error| Error::Gpu(format!("no thread can wait for it: {error}")))?;
        poll_fn(|context| {
            let mut state = state.lock().unwrap_or_else(PoisonError::into_inner);
            state.1.clone_from(context.waker());
            state.0.take().map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }
}
