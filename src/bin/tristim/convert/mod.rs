//! `tristim convert`

mod args;
mod coding;
mod hints;
mod jobs;
mod losses;
mod origin;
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
use crate::input::{self, Input};
use crate::progress::Progress;
use crate::signals::Signals;
pub(crate) use args::Args;
use jobs::{Job, Kind, Plan};
use task::{Run, Task};
use video::Clip;

/// Most decoders use one thread, so a few files are converted at once. Each adds its memory.
const FILES_AT_ONCE: usize = 4;
/// The default limit for a picture that becomes a frame, and so is read whole.
const FRAME_PIXELS: u64 = 1 << 29;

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
        return convert(&Task { run: &run, job });
    }
    let failures = run.convert_all(&jobs);
    if failures.is_empty() {
        return Ok(());
    }
    let (failed, count, list) = (failures.len(), jobs.len(), failures.join("\n  "));
    Err(Failure::Failed(format!("{failed} of {count} files failed:\n  {list}")))
}

fn convert(task: &Task) -> Outcome {
    task.run.waiting.fetch_sub(1, Ordering::Relaxed);
    let (args, kind) = (task.run.args, task.job.kind);
    let (input, mut options) = (Input::open(&task.job.input)?, args.read_options());
    if input.is_video() {
        let clip = Clip::new(task, input.video(&options)?)?;
        return match kind {
            Kind::Picture(format) => picture::from_video(task, clip, format),
            Kind::Video => video::from_video(task, clip),
        };
    }
    if kind == Kind::Video {
        options.max_pixels.get_or_insert(FRAME_PIXELS);
    }
    let reader = input.picture(&options)?;
    args.frames.check(false, kind == Kind::Video).map_err(|why| {
        Failure::Usage(format!("{why}, and {} is a picture", input::name(&task.job.input)))
    })?;
    match kind {
        Kind::Picture(format) => picture::from_picture(task, reader, format),
        Kind::Video => video::from_picture(task, reader),
    }
}

impl Run<'_> {
    /// Returns the messages of the jobs that failed, in the jobs' order.
    fn convert_all(&self, jobs: &[Job]) -> Vec<String> {
        let (next, failures) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let work = || {
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(job) = jobs.get(index) else { break };
                let outcome = convert(&Task { run: self, job });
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
