//! `tristim convert`

mod args;
mod coding;
mod hints;
mod jobs;
mod losses;
mod overlap;
mod picture;
mod steps;
mod task;
mod thumbnail;
mod video;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::common::{Failure, Outcome, remark};
use crate::engine::Engine;
use crate::progress::Progress;
use crate::signals::Signals;
pub(crate) use args::Args;
use jobs::{Job, Plan};
use task::{Run, Task};

/// Most decoders use one thread, so a few files are converted at once. Each adds its memory.
const FILES_AT_ONCE: usize = 4;

pub(crate) fn run(args: &Args) -> Outcome {
    let options = args.options.options(&args.to.space)?;
    let Plan { jobs, folder, skipped } = jobs::plan(args)?;
    skipped.iter().for_each(|text| remark(format_args!("note: skipped {text}")));
    let converter = Engine::new(args.backend)?;
    if let Some(folder) = folder {
        std::fs::create_dir_all(folder).map_err(|error| {
            Failure::Failed(format!("cannot make the folder {}: {error}", folder.display()))
        })?;
    }
    let run = Run {
        args,
        options,
        converter,
        waiting: AtomicUsize::new(jobs.len()),
        progress: Progress::new(jobs.len()),
        signals: Signals::new(),
    };
    if let [job] = &jobs[..] {
        return Task { run: &run, job }.convert();
    }
    let failures = run.convert_all(&jobs);
    if failures.is_empty() {
        return Ok(());
    }
    let (failed, count, list) = (failures.len(), jobs.len(), failures.join("\n  "));
    Err(Failure::Failed(format!("{failed} of {count} files failed:\n  {list}")))
}

impl Run<'_> {
    /// Returns the messages of the jobs that failed, in the jobs' order.
    fn convert_all(&self, jobs: &[Job]) -> Vec<String> {
        let (next, failures) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let work = || {
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(job) = jobs.get(index) else { break };
                let outcome = Task { run: self, job }.convert();
                if let Err(Failure::Failed(message) | Failure::Usage(message)) = outcome {
                    failures.lock().unwrap_or_else(PoisonError::into_inner).push((index, message));
                }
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
        let mut failures = failures.into_inner().unwrap_or_else(PoisonError::into_inner);
        failures.sort();
        failures.into_iter().map(|(_, message)| message).collect()
    }
}
