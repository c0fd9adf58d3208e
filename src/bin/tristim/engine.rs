//! A converter that does not hold up the command's end.

use std::ops::Deref;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use tristim::{Backend, Converter};

/// How long `auto` gets to close.
const GRACE: Duration = Duration::from_millis(20);

static IS_STILL_CLOSING: AtomicBool = AtomicBool::new(false);

/// Dropping a converter waits for a driver that `auto` is starting, which a finished job does not
/// need. Dropping this leaves that wait to another thread.
pub(crate) struct Engine {
    converter: Option<Converter>,
    backend: Backend,
}

impl Engine {
    pub(crate) fn new(backend: Backend) -> tristim::Result<Self> {
        Ok(Self { converter: Some(Converter::new(backend)?), backend })
    }
}

impl Deref for Engine {
    type Target = Converter;

    fn deref(&self) -> &Converter {
        self.converter.as_ref().expect("only dropping takes it")
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        if self.backend != Backend::Auto {
            return;
        }
        let (sender, closed) = mpsc::channel::<()>();
        let converter_and_then_sender = (self.converter.take(), sender);
        // If no thread can be had, both are dropped here.
        _ = thread::Builder::new().spawn(move || drop(converter_and_then_sender));
        if closed.recv_timeout(GRACE) == Err(RecvTimeoutError::Timeout) {
            IS_STILL_CLOSING.store(true, Relaxed);
        }
    }
}

/// Ends the command, whose output must have been flushed. The usual way out runs a driver's
/// destructors, which can crash one that is still at work.
pub(crate) fn exit(code: u8) -> ExitCode {
    if IS_STILL_CLOSING.load(Relaxed) {
        signal_hook::low_level::exit(code.into());
    }
    ExitCode::from(code)
}
