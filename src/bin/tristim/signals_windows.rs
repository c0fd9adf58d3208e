//! Ctrl-C on Windows, which may not end the program while a file is being put in place.
//!
//! The console's own handler also hears Ctrl-Break and the closing of its window. C's signals do
//! not, and under Wine they crash.

#![expect(unsafe_code, reason = "the standard library has no call for this")]

use std::sync::{Mutex, MutexGuard, PoisonError};

#[link(name = "kernel32")]
unsafe extern "system" {
    safe fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, adds: i32) -> i32;
}

static TURN: Mutex<()> = Mutex::new(());

/// Runs on a thread of its own. It takes the turn for good, and leaves Windows to end the program.
extern "system" fn wait_for_turn(_event: u32) -> i32 {
    std::mem::forget(TURN.lock());
    0
}

pub(crate) struct Signals;

impl Signals {
    /// Where the handler cannot be set, Ctrl-C keeps its usual effect.
    pub(crate) fn new() -> Self {
        SetConsoleCtrlHandler(wait_for_turn, 1);
        Self
    }

    /// Makes a Ctrl-C wait until the result is dropped.
    pub(crate) fn hold(&self) -> MutexGuard<'static, ()> {
        TURN.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
