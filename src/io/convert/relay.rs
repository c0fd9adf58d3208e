//! Keeps a GPU busy from one band or frame to the next.
//!
//! A band's call is a future that yields once its last chunk is on the way. The next band's is
//! started then, and only after that is the first one waited for. On the CPU a call never yields, so
//! each ends before the next begins.

use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use crate::converter::{Converter, Report};
use crate::error::Result;
use crate::pixel::Image;
use crate::plan::{Measurement, Options, Work};
use crate::video::{Source, Target};

/// Holds the call that is on the device, if one is.
pub(super) struct Relay<F>(Option<Pin<Box<F>>>);

impl<F: Future> Relay<F> {
    pub(super) fn new() -> Self {
        Self(None)
    }

    pub(super) fn is_idle(&self) -> bool {
        self.0.is_none()
    }

    /// Starts the next call, if there is one, and ends the last. Gives the results that are in.
    pub(super) fn pass(&mut self, next: Option<F>) -> impl Iterator<Item = F::Output> + use<F> {
        let mut next = next.map(Box::pin);
        let at_once = next.as_mut().and_then(|call| poll(call.as_mut()));
        let last = std::mem::replace(&mut self.0, next.filter(|_| at_once.is_none()));
        last.map(finished).into_iter().chain(at_once)
    }
}

/// These calls block where they must wait, so nothing has to wake them.
fn poll<F: Future>(call: Pin<&mut F>) -> Option<F::Output> {
    match call.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => Some(result),
        Poll::Pending => None,
    }
}

/// Takes a call to its end.
pub(super) fn finished<F: Future>(call: F) -> F::Output {
    let mut call = pin!(call);
    loop {
        if let Some(result) = poll(call.as_mut()) {
            return result;
        }
    }
}

/// The results of the calls, in their order.
pub(super) fn relayed<F: Future>(
    calls: impl Iterator<Item = F>,
) -> impl Iterator<Item = F::Output> {
    let mut relay = Relay::new();
    calls.map(Some).chain([None]).flat_map(move |call| relay.pass(call))
}

/// What a call needs of its job, which goes on meanwhile.
#[derive(Clone)]
pub(super) struct Caller<'a> {
    pub converter: &'a Converter,
    /// The picture of the input's gain map, if that is to be applied.
    pub gain_map: Option<Arc<Image>>,
}

impl Caller<'_> {
    fn with_map<'b>(&'b self, source: Source<'b>) -> Source<'b> {
        self.gain_map.iter().fold(source, |source, map| source.with_gain_map(map.view()))
    }

    pub(super) async fn convert(
        &self,
        source: Source<'_>,
        target: Target<'_>,
        options: &Options,
    ) -> Result<Report> {
        let mut work = Work::conversion(self.with_map(source), target, options)?;
        self.converter.run_relayed(&mut work).await
    }

    pub(super) async fn measure(
        &self,
        source: Source<'_>,
        options: &Options,
    ) -> Result<(Measurement, Report)> {
        let mut work = Work::measurement(self.with_map(source), options)?;
        let report = self.converter.run_relayed(&mut work).await?;
        Ok((work.measured, report))
    }
}
