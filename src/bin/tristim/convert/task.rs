//! One job of a run: what it shares with the others, and how it speaks of its files.

use std::fmt::Display;
use std::io::{Stdout, stdout};
use std::sync::atomic::{AtomicUsize, Ordering};

use tristim::Options;
use tristim::io::{self, Stream};

use super::args::Args;
use super::jobs::Job;
use super::origin::Origin;
use crate::common::{Failure, Outcome, same_file};
use crate::engine::Engine;
use crate::input::{self, is_standard};
use crate::progress::Progress;
use crate::signals::Signals;

const STANDARD_OUTPUT: &str = "standard output";

/// What all the files of a run share.
pub(super) struct Run<'a> {
    pub args: &'a Args,
    pub options: Options,
    pub converter: Engine,
    /// The files that have not been started.
    pub waiting: AtomicUsize,
    pub progress: Progress,
    pub signals: Signals,
}

pub(super) struct Task<'a> {
    pub run: &'a Run<'a>,
    pub job: &'a Job,
}

impl Task<'_> {
    /// Tells `auto` what is to come: `left` pixels here, and `whole` in each file that waits.
    pub(super) fn announce(&self, left: u64, whole: u64) {
        let waiting = self.run.waiting.load(Ordering::Relaxed) as u64;
        self.run.converter.prepare(whole.saturating_mul(waiting).saturating_add(left));
    }

    pub(super) fn failure(&self, cause: impl Display) -> Failure {
        Failure::Failed(format!("cannot convert {}: {cause}", input::name(&self.job.input)))
    }

    /// Refuses to replace the input with an output that has less.
    pub(super) fn keep_input(&self, origin: &Origin, lost: &[String]) -> Outcome {
        let Job { input, output, .. } = self.job;
        let replaces = !is_standard(input) && !is_standard(output) && same_file(input, output);
        match origin.unread.as_ref().or(lost.first()).filter(|_| replaces) {
            Some(why) => {
                Err(self
                    .failure(format_args!("{why}, so it cannot be replaced; name another output")))
            }
            None => Ok(()),
        }
    }

    /// Standard output, if that is where the result goes.
    pub(super) fn standard_output(&self) -> Option<Stream<Stdout>> {
        is_standard(&self.job.output).then(|| {
            input::widen(&stdout());
            Stream::new(STANDARD_OUTPUT, stdout())
        })
    }

    /// Runs the step that puts the output in place. Ctrl-C waits for a file, but not for a pipe.
    pub(super) fn finish(&self, step: impl FnOnce() -> Result<(), io::Error>) -> Outcome {
        Ok(if is_standard(&self.job.output) { step() } else { self.run.signals.held(step) }?)
    }

    pub(super) fn note_input(&self, remarks: &[String]) {
        self.note(input::name(&self.job.input), remarks);
    }

    pub(super) fn note_output(&self, remarks: &[String]) {
        match is_standard(&self.job.output) {
            true => self.note(STANDARD_OUTPUT, remarks),
            false => self.note(self.job.output.display(), remarks),
        }
    }

    fn note(&self, name: impl Display, remarks: &[String]) {
        remarks.iter().for_each(|text| self.run.progress.remark(&format!("note: {name}: {text}")));
    }
}
