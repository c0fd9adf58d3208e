//! From the command line to pairs of files, checked before anything is written.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};

use tristim::io::FileFormat::{Bmp, Exr, Gif, Hdr, Jxl, Png};
use tristim::io::{FileFormat, FileOptions};

use super::args::Args;
use crate::common::{Failure, Outcome};
use crate::input::{self, is_standard};
use crate::overwrite;
use crate::paths::{resolve, same_file};
use crate::text::list;

pub(super) struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
    pub options: FileOptions,
}

pub(super) struct Plan<'a> {
    pub jobs: Vec<Job>,
    /// The folder that they go to, if the command names one.
    pub folder: Option<&'a Path>,
    /// What is not converted, each with the reason.
    pub skipped: Vec<String>,
}

pub(super) fn plan(args: &Args) -> Outcome<Plan<'_>> {
    let mut plan = pairs(args, args.file_options()?)?;
    // In a folder, a flag goes to the files whose format has a use for it, of which there must be one.
    for flag in args.format_flags() {
        let takes = |job: &Job| {
            let mut probe = job.options.clone();
            flag(&mut probe, true);
            probe.check(input::sink(&job.output))
        };
        let outcomes = Vec::from_iter(plan.jobs.iter().map(takes));
        let jobs = plan.jobs.iter_mut().zip(&outcomes).filter(|(_, outcome)| outcome.is_ok());
        jobs.for_each(|(job, _)| flag(&mut job.options, false));
        outcomes.into_iter().reduce(Result::or).transpose()?;
    }
    for Job { input, output, options } in &plan.jobs {
        let replaced = [output].into_iter().chain(&options.preview);
        let mut others = replaced.filter(|path| !same_file(path, input));
        others.try_for_each(|path| overwrite::check(path, args.force))?;
    }
    Ok(plan)
}

fn pairs(args: &Args, mut options: FileOptions) -> Outcome<Plan<'_>> {
    let (inputs, out) = args.paths().map_err(Failure::Usage)?;
    let slashed = out.to_string_lossy().ends_with(std::path::is_separator);
    let has_extension =
        is_written(out) || matches!(FileFormat::from_path(out), Some(Bmp | Gif | Hdr));
    let looks_like_file = is_standard(out) || (!slashed && (has_extension || out.is_file()));
    let several = inputs.len() > 1 || (inputs[0].is_dir() && !is_standard(&inputs[0]));
    if !several && (looks_like_file || !(slashed || out.is_dir())) {
        return Ok(Plan {
            jobs: vec![single(options, &inputs[0], out)?],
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

    let (mut jobs, mut skipped, format) = (Vec::new(), Vec::new(), options.format.take());
    for input in inputs {
        for input in
            if input.is_dir() { pictures_in(input, &mut skipped)? } else { vec![input.clone()] }
        {
            let name = Path::new(input.file_name().unwrap_or(input.as_os_str()));
            let extension = match &format {
                Some(extension) => Some(extension.trim_start_matches('.')),
                None => other_extension(&input, &options),
            };
            let output = out.join(extension.map_or(name.to_owned(), |it| name.with_extension(it)));
            options.check(&output)?;
            jobs.push(Job { input, output, options: options.clone() });
        }
    }
    refuse_clashes(&jobs)?;
    let kept = jobs.extract_if(.., |job| args.no_clobber && job.output.exists());
    skipped.extend(
        kept.map(|job| format!("{}, as {} exists", job.input.display(), job.output.display())),
    );
    Ok(Plan { jobs, folder: Some(out), skipped })
}

/// The extension for a file whose own format is only read, or cannot hold the result.
fn other_extension(input: &Path, options: &FileOptions) -> Option<&'static str> {
    let has_floats = || tristim::io::info(input).is_ok_and(|info| info.depth.max_code().is_none());
    match FileFormat::from_path(input) {
        Some(own) if options.fits(own) => None,
        None if is_written(input) => None,
        Some(Hdr) if options.fits(Exr) => Some("exr"),
        Some(Hdr | Exr) => Some("tif"),
        Some(Jxl) if has_floats() => Some("tif"),
        _ => Some(if options.to.is_rgb() && options.fits(Png) { "png" } else { "tif" }),
    }
}

fn is_read(path: &Path) -> bool {
    let optional = [
        (FileFormat::Avif, cfg!(feature = "avif")),
        (FileFormat::Heic, cfg!(feature = "heic")),
        (Jxl, cfg!(feature = "jxl")),
    ];
    FileFormat::from_path(path).is_some_and(|format| !optional.contains(&(format, false)))
}

fn usage<T>(message: String) -> Outcome<T> {
    Err(Failure::Usage(message))
}

fn single(options: FileOptions, input: &Path, output: &Path) -> Outcome<Job> {
    options.check(input::sink(output))?;
    let is_piped = is_standard(output);
    let input =
        if is_standard(input) && input::is_redirected_from(output) { output } else { input };
    if is_piped && stdout().is_terminal() {
        return usage(
            "- is standard output, which is a terminal; pipe it into a program".to_owned(),
        );
    }
    let mut written = options.preview.as_deref().into_iter().chain((!is_piped).then_some(output));
    match written.find(|path| !options.clobber && path.exists()) {
        Some(path) => Err(Failure::Failed(format!(
            "cannot write {}: it exists, and --no-clobber keeps it",
            path.display()
        ))),
        None => {
            Ok(Job { input: input.to_owned(), output: output.to_owned(), options: options.clone() })
        }
    }
}

/// Whether a path's extension names a format that is written.
fn is_written(path: &Path) -> bool {
    FileOptions::to(tristim::Space::SRGB).check(path).is_ok()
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
            skipped.push(format!("{what} in {}: {}", folder.display(), list(&names, 12)));
        }
    };
    skip("what is hidden", |path| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    });
    skip("the folders", Path::is_dir);
    skip("files of no picture format that is read", |path| !is_read(path));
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
