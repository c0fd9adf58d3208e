//! A progress bar on standard error, for long work on a terminal.

use std::sync::Once;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::common::remark;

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
    fraction: f64,
    frames: u64,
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
        Share { progress: self, fraction: 0.0, frames: 0 }
    }

    /// Writes a line above the bar.
    pub(crate) fn remark(&self, text: &str) {
        self.bar.suspend(|| remark(text));
    }
}

impl Share<'_> {
    /// Counts a frame of video. Without a `total` there is no bar, only the count.
    pub(crate) fn advance_frame(&mut self, total: Option<u64>) {
        let bar = &self.progress.bar;
        self.frames += 1;
        let rate = self.frames as f64 / bar.elapsed().as_secs_f64();
        let count = format!("frame {}, {rate:.0} a second", self.frames);
        match (total, ProgressStyle::with_template("{msg}")) {
            (None, Ok(style)) if bar.length() == Some(STEPS) => {
                bar.set_style(style);
                bar.set_message(count);
            }
            _ => bar.set_message(format!("; {count}")),
        }
        self.advance(total.map_or(0.0, |total| 1.0 / total as f64));
    }

    /// Adds a fraction of the file to what is done.
    pub(crate) fn advance(&mut self, fraction: f64) {
        let Progress { bar, reveal } = self.progress;
        if bar.elapsed() >= DELAY {
            reveal.call_once(|| bar.set_draw_target(ProgressDrawTarget::stderr()));
        }
        let steps = |fraction: f64| (fraction.min(1.0) * STEPS as f64) as u64;
        bar.inc(steps(self.fraction + fraction) - steps(self.fraction));
        self.fraction += fraction;
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.advance(1.0);
    }
}
