//! `tristim convert`

mod args;
mod frames;
mod jobs;
mod summary;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use tristim::Remark;
use tristim::io::{Event, FileReport};

use crate::common::{Failure, Outcome, note, remark};
use crate::engine::Engine;
use crate::input;
use crate::progress::Progress;
use crate::signals::Signals;
pub(crate) use args::Args;
use jobs::{Job, Plan};

/// Most decoders use one thread, so a few files are converted at once. Each adds its memory.
const FILES_AT_ONCE: usize = 4;

/// What all the files of a run share.
struct Run {
    is_verbose: bool,
    converter: Engine,
    /// The files that have not been started.
    waiting: AtomicUsize,
    progress: Progress,
    signals: Signals,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let Plan { jobs, folder, skipped } = jobs::plan(args)?;
    skipped.iter().for_each(|text| remark(format_args!("note: skipped {text}")));
    let converter = Engine::new(args.backend)?;
    if let Some(folder) = folder {
        std::fs::create_dir_all(folder).map_err(|error| {
            Failure::Failed(format!("cannot make the folder {}: {error}", folder.display()))
        })?;
    }
    let (waiting, progress) = (AtomicUsize::new(jobs.len()), Progress::new(jobs.len()));
    let run =
        Run { is_verbose: args.verbose, converter, waiting, progress, signals: Signals::new() };
    if let [job] = &jobs[..] {
        let mut losses = run.convert(job, true)?.remarks;
        drop(run.progress);
        losses.retain(Remark::is_loss);
        Remark::merged(losses).iter().for_each(note);
        return Ok(());
    }
    let (mut reports, mut failures) = (Vec::new(), Vec::new());
    for outcome in run.convert_all(&jobs) {
        match outcome {
            Ok(report) => reports.push(report),
            Err(failure) => {
                failures.extend(failure.lines().into_iter().map(|line| format!("  {line}")));
            }
        }
    }
    drop(run.progress);
    summary::lines(&reports).into_iter().for_each(note);
    if failures.is_empty() {
        return Ok(());
    }
    failures.insert(0, format!("{} of {} files failed:", failures.len(), jobs.len()));
    Err(Failure::Several(failures))
}

impl Run {
    /// If `is_alone`, remarks are printed as they come, but for those on losses.
    fn convert(&self, job: &Job, is_alone: bool) -> Outcome<FileReport> {
        self.waiting.fetch_sub(1, Ordering::Relaxed);
        let (mut share, mut held) = (self.progress.share(), None);
        let observer = |event: Event| {
            drop(held.take());
            held = matches!(event, Event::Commit).then(|| self.signals.hold());
            if let Event::Progress { done, total: Some(total), .. } = event {
                // `auto` counts each file that waits as one like this.
                let files = self.waiting.load(Ordering::Relaxed) as u64 + 1;
                self.converter.prepare(total.saturating_mul(files).saturating_sub(done));
            }
            if !matches!(event, Event::Remark(it) if !is_alone || it.is_loss()) {
                share.show(event);
            }
            ControlFlow::Continue(())
        };
        let (input, output) = (input::source(&job.input)?, input::sink(&job.output));
        let report = self.converter.convert_file(input, output, &job.options, observer)?;
        if self.is_verbose {
            let choices = report.choices.iter().map(|(name, value)| format!("{name} {value}"));
            remark(format_args!(
                "{}: {}",
                input::name(&job.input),
                Vec::from_iter(choices).join(", ")
            ));
        }
        Ok(report)
    }

    /// Gives the outcomes in the jobs' order.
    fn convert_all(&self, jobs: &[Job]) -> Vec<Outcome<FileReport>> {
        let (next, outcomes) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let work = || {
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(job) = jobs.get(index) else { break };
                let outcome = self.convert(job, false);
                outcomes.lock().unwrap_or_else(PoisonError::into_inner).push((index, outcome));
            }
        };
        let cores = thread::available_parallelism().map_or(1, usize::from);
        thread::scope(|scope| {
            for _ in 1..jobs.len().min(cores).min(FILES_AT_ONCE) {
                // If no thread can be had, this one does more of the files.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        let mut outcomes = outcomes.into_inner().unwrap_or_else(PoisonError::into_inner);
        outcomes.sort_by_key(|(index, _)| *index);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }
}
