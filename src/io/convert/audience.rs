//! The caller's observer, and the report that gathers what it has heard.

use std::ops::ControlFlow;

use super::{Event, FileReport};
use crate::converter::{Converter, Report};
use crate::io::error::{Attempt, ErrorKind, Fault};
use crate::remark::{Remark, RemarkKind};

pub(super) struct Audience<'a> {
    observer: &'a mut dyn FnMut(Event) -> ControlFlow<()>,
    is_cancelled: bool,
    pub report: FileReport,
}

impl<'a> Audience<'a> {
    pub(super) fn new(observer: &'a mut dyn FnMut(Event) -> ControlFlow<()>) -> Self {
        Self { observer, is_cancelled: false, report: FileReport::default() }
    }

    /// Fails once the observer has cancelled the work.
    pub(super) fn tell(&mut self, event: Event) -> Attempt {
        self.is_cancelled |= (self.observer)(event).is_break();
        match self.is_cancelled {
            true => Err(Fault::worded(ErrorKind::Cancelled, "it was cancelled")),
            false => Ok(()),
        }
    }

    /// Reports progress, and tells `auto` what is to come.
    pub(super) fn progress(
        &mut self,
        converter: &Converter,
        done: u64,
        total: Option<u64>,
        frames: Option<u64>,
    ) -> Attempt {
        // The longer a pipe has run, the longer it is likely to go on.
        converter.prepare(total.map_or(done.saturating_mul(4), |total| total.saturating_sub(done)));
        self.tell(Event::Progress { done, total, frames })
    }

    pub(super) fn remark(&mut self, remark: Remark) {
        // A cancellation takes effect at the next event, if the work is not over by then.
        _ = self.tell(Event::Remark(&remark));
        self.report.remarks.push(remark);
    }

    pub(super) fn note_fallback(&mut self, report: Report) {
        if let Some(fault) = report.fallback {
            let text = format_args!("{fault}; the CPU took over");
            self.remark(Remark::new(RemarkKind::Fallback, text));
        }
    }
}
