//! A progress bar on standard error, for long work on a terminal.

use std::sync::Once;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use tristim::io::Event;

use crate::common::note;

/// The steps of the bar that each file has.
const STEPS: u64 = 1000;
/// Work that is over sooner shows no bar.
const DELAY: Duration = Duration::from_millis(500);

/// `indicatif` draws nothing unless standard error is a terminal, and clears the bar on a drop.
pub(crate) struct Progress {
    bar: ProgressBar,
    reveal: Once,
}

/// One file's part of the bar, which fills when it is dropped.
pub(crate) struct Share<'a> {
    progress: &'a Progress,
    steps: u64,
}

impl Progress {
    pub(crate) fn new(files: usize) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left{msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar =
            ProgressBar::with_draw_target(Some(files as u64 * STEPS), ProgressDrawTarget::hidden());
        Self { bar: bar.with_style(style), reveal: Once::new() }
    }

    pub(crate) fn share(&self) -> Share<'_> {
        Share { progress: self, steps: 0 }
    }
}

impl Share<'_> {
    /// Moves the bar, or prints a remark.
    pub(crate) fn show(&mut self, event: Event) {
        match event {
            Event::Progress { done, total, frames, .. } => self.set(done, total, frames),
            Event::Remark(text) => self.progress.bar.suspend(|| note(text)),
            _ => {}
        }
    }

    /// Says how many pixels are done, and of video how many frames. Without a `total` there is no
    /// bar, only the count of frames.
    fn set(&mut self, done: u64, total: Option<u64>, frames: Option<u64>) {
        let Progress { bar, reveal } = self.progress;
        if let Some(frames) = frames {
            let rate = frames as f64 / bar.elapsed().as_secs_f64();
            let count = format!("frame {frames}, {rate:.0} a second");
            match (total, ProgressStyle::with_template("{msg}")) {
                (None, Ok(style)) if bar.length() == Some(STEPS) => {
                    bar.set_style(style);
                    bar.set_message(count);
                }
                _ => bar.set_message(format!("; {count}")),
            }
        }
        if bar.elapsed() >= DELAY {
            reveal.call_once(|| bar.set_draw_target(ProgressDrawTarget::stderr()));
        }
        let fraction = total.map_or(0.0, |total| done as f64 / total as f64);
        let steps = ((fraction * STEPS as f64) as u64).clamp(self.steps, STEPS);
        bar.inc(steps - std::mem::replace(&mut self.steps, steps));
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.set(1, Some(1), None);
    }
}
