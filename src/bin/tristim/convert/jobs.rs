//! From the command line to pairs of files, checked before anything is written.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};

use tristim::Depth;
use tristim::io::FileFormat;

use super::args::Args;
use super::coding::check_rgb;
use super::losses::list;
use crate::common::{Failure, Outcome, resolve, same_file};
use crate::input::is_standard;

const EXTENSIONS: &str = "png, jpg, tif, webp, exr, npy or y4m";

pub(super) struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
    pub kind: Kind,
}

/// What an output is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Picture(FileFormat),
    Video,
}

impl Kind {
    /// What a path's extension names, if that can be written.
    fn of(path: &Path) -> Option<Self> {
        let is_video = path.extension().is_some_and(|name| name.eq_ignore_ascii_case("y4m"));
        if is_video { Some(Self::Video) } else { writable(path).map(Self::Picture) }
    }
}

pub(super) struct Plan<'a> {
    pub jobs: Vec<Job>,
    /// The folder that they go to, if the command names one.
    pub folder: Option<&'a Path>,
    /// What is not converted, each with the reason.
    pub skipped: Vec<String>,
}

pub(super) fn plan(args: &Args) -> Outcome<Plan<'_>> {
    let (inputs, out) = args.paths().map_err(Failure::Usage)?;
    if args.is_gray() && !args.to.space.is_rgb() {
        let to = &args.to.space;
        return usage(format!("--gray needs an RGB space, such as --to srgb, not {to}"));
    }
    let slashed = out.to_string_lossy().ends_with(std::path::is_separator);
    let has_extension = FileFormat::from_path(out).is_some() || Kind::of(out).is_some();
    let looks_like_file = is_standard(out) || (!slashed && (has_extension || out.is_file()));
    let several = inputs.len() > 1 || (inputs[0].is_dir() && !is_standard(&inputs[0]));
    if !several && (looks_like_file || !(slashed || out.is_dir())) {
        return Ok(Plan {
            jobs: vec![single(args, &inputs[0], out)?],
            folder: None,
            skipped: Vec::new(),
        });
    } else if looks_like_file {
        return usage(format!(
            "several inputs need a folder as the last path, not {}",
            out.display()
        ));
    } else if inputs.iter().any(|input| is_standard(input)) {
        return usage("standard input has no name for a folder; name one output file".to_owned());
    } else if args.preview.is_some() {
        return usage("--preview needs one input and one output file".to_owned());
    }

    let (mut jobs, mut skipped) = (Vec::new(), Vec::new());
    for input in inputs {
        for input in
            if input.is_dir() { pictures_in(input, &mut skipped)? } else { vec![input.clone()] }
        {
            let name = Path::new(input.file_name().unwrap_or(input.as_os_str()));
            let name = match &args.format {
                Some(extension) => name.with_extension(extension.trim_start_matches('.')),
                None if FileFormat::from_path(name) == Some(FileFormat::Hdr) => {
                    name.with_extension("exr")
                }
                None if Kind::of(name).is_none() => name.with_extension("png"),
                None => name.to_owned(),
            };
            jobs.push(job(args, input, out.join(name))?);
        }
    }
    let mut skip = |job: &Job, why: &str| {
        skipped.push(format!("{}, as {} {why}", job.input.display(), job.output.display()));
    };
    // A GIF or HDR beside a picture of the same name is most often a copy of it.
    let gives_way = |job: &Job| {
        let format = FileFormat::from_path(&job.input);
        matches!(format, Some(FileFormat::Gif | FileFormat::Hdr)) && !inputs.contains(&job.input)
    };
    let taken: HashSet<_> =
        jobs.iter().filter(|job| !gives_way(job)).map(|job| key(&job.output)).collect();
    let copies = jobs.extract_if(.., |job| gives_way(job) && taken.contains(&key(&job.output)));
    copies.for_each(|job| skip(&job, "is made from another file"));
    refuse_clashes(&jobs)?;
    let kept = jobs.extract_if(.., |job| args.no_clobber && job.output.exists());
    kept.for_each(|job| skip(&job, "exists"));
    Ok(Plan { jobs, folder: Some(out), skipped })
}

fn usage<T>(message: String) -> Outcome<T> {
    Err(Failure::Usage(message))
}

fn single(args: &Args, input: &Path, output: &Path) -> Outcome<Job> {
    let job = job(args, input.to_owned(), output.to_owned())?;
    let is_piped = is_standard(&job.output);
    if args.format.is_some() && !is_piped {
        let why = "--format is for an output folder or for -; a file's extension names its format";
        return usage(why.to_owned());
    } else if is_piped && stdout().is_terminal() {
        return usage(
            "- is standard output, which is a terminal; pipe it into a program".to_owned(),
        );
    }
    if let Some(preview) = &args.preview {
        if !writable(preview).is_some_and(|format| format.depths().contains(&Depth::U8)) {
            return usage(format!(
                "the preview {} must be png, jpg, tif or webp",
                preview.display()
            ));
        } else if same_file(preview, &job.input) || same_file(preview, &job.output) {
            return usage(format!("the preview {} needs a name of its own", preview.display()));
        }
    }
    if let Some(path) = args
        .preview
        .iter()
        .chain((!is_piped).then_some(&job.output))
        .find(|path| args.no_clobber && path.exists())
    {
        let path = path.display();
        return Err(Failure::Failed(format!(
            "cannot write {path}: it exists, and --no-clobber keeps it"
        )));
    }
    Ok(job)
}

fn writable(path: &Path) -> Option<FileFormat> {
    FileFormat::from_path(path).filter(|format| !format.depths().is_empty())
}

fn job(args: &Args, input: PathBuf, output: PathBuf) -> Outcome<Job> {
    let kind = if is_standard(&output) {
        let extension = args.format.as_deref().unwrap_or_default().trim_start_matches('.');
        Kind::of(format!("out.{extension}").as_ref())
            .ok_or_else(|| format!("standard output needs --format, which is {EXTENSIONS}"))
    } else {
        Kind::of(&output).ok_or_else(|| {
            format!("cannot write {}: its extension must be {EXTENSIONS}", output.display())
        })
    };
    let kind = kind.map_err(Failure::Usage)?;
    args.frames.check(true, kind == Kind::Video).map_err(Failure::Usage)?;
    let Kind::Picture(file_format) = kind else {
        check_video(args).map_err(Failure::Usage)?;
        return Ok(Job { input, output, kind });
    };
    if let Some(depth) = args.depth.filter(|depth| !file_format.depths().contains(depth)) {
        let depths: Vec<_> = file_format.depths().iter().map(Depth::to_string).collect();
        return usage(format!(
            "cannot write {}: {file_format} holds {}, not {depth}; TIFF and NPY hold every depth",
            output.display(),
            depths.join(" or ")
        ));
    }
    Ok(Job { input, output, kind })
}

/// Refuses what a Y4M output has no use for.
fn check_video(args: &Args) -> Result<(), String> {
    let why = if args.depth.is_some() {
        "--depth is for pictures; Y4M's bits are in its layout, as in --to-layout yuv420p10le"
    } else if args.gray {
        "--gray is for pictures; for Y4M, --to-layout gray keeps the luma alone"
    } else if args.preview.is_some() {
        "--preview needs a picture as the output, not Y4M"
    } else {
        return check_rgb("--to", &args.to.space);
    };
    Err(why.to_owned())
}

/// The files directly in a folder that have a picture's extension and are not hidden.
fn pictures_in(folder: &Path, skipped: &mut Vec<String>) -> Outcome<Vec<PathBuf>> {
    let failed = |why: String| Failure::Failed(format!("cannot read {}: {why}", folder.display()));
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(|error| failed(error.to_string()))?;
    let mut paths: Vec<_> = entries.iter().map(fs::DirEntry::path).collect();
    paths.sort();
    let mut skip = |what: &str, test: fn(&Path) -> bool| {
        let names = paths.extract_if(.., |path| test(path));
        let names: Vec<_> =
            names.map(|path| path.file_name().unwrap_or_default().display().to_string()).collect();
        if !names.is_empty() {
            skipped.push(format!("{what} in {}: {}", folder.display(), list(&names)));
        }
    };
    skip("what is hidden", |path| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    });
    skip("the folders", Path::is_dir);
    skip("files of no picture format that is read", |path| FileFormat::from_path(path).is_none());
    if paths.is_empty() {
        let others: String = skipped.iter().map(|text| format!("; skipped {text}")).collect();
        return Err(failed(format!("it holds no picture files{others}")));
    }
    Ok(paths)
}

/// Letter case does not tell files apart on every system.
fn key(path: &Path) -> OsString {
    resolve(path).as_os_str().to_ascii_lowercase()
}

fn refuse_clashes(jobs: &[Job]) -> Outcome {
    let inputs: HashMap<_, _> = jobs.iter().map(|job| (key(&job.input), &job.input)).collect();
    let mut outputs = HashMap::new();
    for job in jobs {
        let output = key(&job.output);
        if let Some(input) = inputs.get(&output) {
            let input = input.display();
            return usage(format!("the input {input} would be replaced; choose another folder"));
        } else if let Some(other) = outputs.insert(output, &job.input) {
            return usage(format!(
                "{} and {} would both be written to {}; rename one, or convert them apart",
                other.display(),
                job.input.display(),
                job.output.display()
            ));
        }
    }
    Ok(())
}
