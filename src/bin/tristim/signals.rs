//! Ctrl-C and SIGTERM end the program at once, which is safe as an unfinished file has no name.
//! They wait only through the short step in which a finished file has a temporary one.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

pub(crate) struct Signals {
    /// Whether a signal may end the program now.
    fatal: Arc<AtomicBool>,
    /// The last signal that came, or 0.
    caught: Arc<AtomicUsize>,
    turn: Mutex<()>,
}

impl Signals {
    /// Where a handler cannot be set, the signal keeps its usual effect.
    pub(crate) fn new() -> Self {
        let (fatal, caught) = (Arc::new(AtomicBool::new(true)), Arc::new(AtomicUsize::new(0)));
        for signal in [SIGINT, SIGTERM] {
            if flag::register_conditional_default(signal, Arc::clone(&fatal)).is_ok() {
                let _ = flag::register_usize(signal, Arc::clone(&caught), signal as usize);
            }
        }
        // With any handler, a write past `ulimit -f` fails as one to a full disk does.
        #[cfg(unix)]
        let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::new(AtomicBool::new(false)));
        Self { fatal, caught, turn: Mutex::new(()) }
    }

    /// Makes a signal wait until the result is dropped.
    pub(crate) fn hold(&self) -> Held<'_> {
        let turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        self.fatal.store(false, SeqCst);
        Held { signals: self, _turn: turn }
    }
}

pub(crate) struct Held<'a> {
    signals: &'a Signals,
    _turn: MutexGuard<'a, ()>,
}

impl Drop for Held<'_> {
    fn drop(&mut self) {
        self.signals.fatal.store(true, SeqCst);
        if let signal @ 1.. = self.signals.caught.load(SeqCst) {
            let _ = low_level::emulate_default_handler(signal as i32);
        }
    }
}
