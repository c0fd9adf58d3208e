//! `tristim convert`

mod file;
mod jobs;
mod progress;
mod signals;
mod thumbnail;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use tristim::io::Compression;
use tristim::{Backend, Converter, Depth, Space};

use crate::common::{Failure, OptionFlags, Outcome};
use jobs::Job;
use progress::Progress;
use signals::Signals;

/// Most decoders use one thread, so a few files are converted at once. Each adds its memory.
const FILES_AT_ONCE: usize = 4;

const EXAMPLES: &str = "\
Examples:
  tristim convert photo.jpg lab.tif --to lab
  tristim convert lab.tif back.png --to srgb --depth u8
  tristim convert photo.jpg hsv.npy --to hsv --preview channels.png
  tristim convert hsv.npy photo.png --from hsv --to display-p3
  tristim convert scans/ web/ --to srgb --format jpg";

/// Convert picture files to another colour space
///
/// Reads PNG, JPEG, TIFF, WebP, BMP, EXR and NPY, and writes all but BMP. OUT's extension names
/// its format. OUT is replaced only by a run that succeeds.
#[derive(clap::Args)]
#[command(
    after_help = EXAMPLES,
    override_usage = "tristim convert [OPTIONS] <IN> <OUT> --to <SPACE>\n       \
                      tristim convert [OPTIONS] <IN>... <FOLDER> --to <SPACE>"
)]
pub(crate) struct Args {
    /// The pictures to read, or folders of them
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,

    /// The file to write, or a folder for several
    #[arg(value_name = "OUT")]
    output: PathBuf,

    /// The space to convert to; `tristim spaces` lists them
    #[arg(long, value_name = "SPACE")]
    to: Space,

    /// The input's space, whatever its colour tags say
    #[arg(long, value_name = "SPACE")]
    from: Option<Space>,

    /// The output's samples: u8, u16, f16 or f32
    ///
    /// The default is the format's greatest depth, but integers going to srgb, display-p3 or
    /// a98-rgb in a picture file keep their own.
    #[arg(long)]
    depth: Option<Depth>,

    /// What converts: auto, gpu, cpu or reference
    #[arg(long, default_value_t)]
    backend: Backend,

    #[command(flatten)]
    options: OptionFlags,

    /// The format of the files in an output folder: png, jpg, tif, webp, exr or npy
    ///
    /// The default is each input's own, and png for a BMP.
    #[arg(long, value_name = "EXTENSION")]
    format: Option<String>,

    /// How hard PNG, TIFF and EXR are compressed: none, fast or small
    #[arg(long, value_name = "EFFORT", default_value_t)]
    compression: Compression,

    /// JPEG's quality
    #[arg(long, value_name = "1..100", default_value_t = 95, value_parser = clap::value_parser!(u8).range(1..=100))]
    quality: u8,

    /// Also write a labelled sheet of the result's channels
    #[arg(long, value_name = "FILE")]
    preview: Option<PathBuf>,

    /// The most pixels that an input may have
    ///
    /// The default is 4294967296 for TIFF, plain PNG and C-order NPY, which are read in bands,
    /// and 536870912 for other files.
    #[arg(long, value_name = "COUNT")]
    max_pixels: Option<u64>,
}

/// What all the files of a run share.
struct Run<'a> {
    args: &'a Args,
    converter: Converter,
    progress: Progress,
    signals: Signals,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let (jobs, folder) = jobs::plan(args)?;
    let converter = Converter::new(args.backend)?;
    if let Some(folder) = folder {
        std::fs::create_dir_all(folder).map_err(|error| {
            Failure::Failed(format!("cannot make the folder {}: {error}", folder.display()))
        })?;
    }
    let run = Run { args, converter, progress: Progress::new(jobs.len()), signals: Signals::new() };
    let failures = run.convert_all(&jobs);
    match (&failures[..], jobs.len()) {
        ([], _) => Ok(()),
        ([message], 1) => Err(Failure::Failed(message.clone())),
        (_, count) => Err(Failure::Failed(format!(
            "{} of {count} files failed:\n  {}",
            failures.len(),
            failures.join("\n  ")
        ))),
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
                if let Err(problem) = file::convert(self, job) {
                    failures
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .push((index, problem.0));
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
