//! From the command line to pairs of files, checked before anything is written.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};

use tristim::io::{FileFormat, FileOptions};

use super::args::Args;
use crate::common::{Failure, Outcome};
use crate::input::{self, is_standard};
use crate::paths::resolve;
use crate::text::list;

pub(super) struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
}

pub(super) struct Plan<'a> {
    pub jobs: Vec<Job>,
    /// The folder that they go to, if the command names one.
    pub folder: Option<&'a Path>,
    /// What is not converted, each with the reason.
    pub skipped: Vec<String>,
}

/// For a folder, this takes the format out of `options` and puts it in each output's name.
pub(super) fn plan<'a>(args: &'a Args, options: &mut FileOptions) -> Outcome<Plan<'a>> {
    let (inputs, out) = args.paths().map_err(Failure::Usage)?;
    let slashed = out.to_string_lossy().ends_with(std::path::is_separator);
    let has_extension = (FileFormat::from_path(out).is_some() && rank(out) < 2) || is_written(out);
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
            let name = match &format {
                Some(extension) => name.with_extension(extension.trim_start_matches('.')),
                None if FileFormat::from_path(name) == Some(FileFormat::Hdr) => {
                    name.with_extension("exr")
                }
                None if rank(name) == 2 && !suits_png(&input, options) => {
                    name.with_extension("tif")
                }
                None if !is_written(name) => name.with_extension("png"),
                None => name.to_owned(),
            };
            options.check(out.join(&name))?;
            jobs.push(Job { input, output: out.join(name) });
        }
    }
    let mut skip = |job: &Job, why: &str| {
        skipped.push(format!("{}, as {} {why}", job.input.display(), job.output.display()));
    };
    // A file that is only read, beside a picture of the same name, is most often a copy of it.
    let rank = |job: &Job| if inputs.contains(&job.input) { 0 } else { rank(&job.input) };
    let mut taken = HashSet::new();
    for turn in 0..=2 {
        let copies = jobs
            .extract_if(.., |job| rank(job) == turn && !taken.insert(key(&job.output)) && turn > 0);
        copies.for_each(|job| skip(&job, "is made from another file"));
    }
    refuse_clashes(&jobs)?;
    let kept = jobs.extract_if(.., |job| args.no_clobber && job.output.exists());
    kept.for_each(|job| skip(&job, "exists"));
    Ok(Plan { jobs, folder: Some(out), skipped })
}

/// Of the files in a folder that would get one name, that of the lowest rank is converted.
fn rank(path: &Path) -> u8 {
    use FileFormat::{Avif, Gif, Hdr, Heic, Jxl, Pnm, Tga};
    match FileFormat::from_path(path) {
        Some(Gif | Hdr) => 1,
        Some(Avif | Heic | Jxl | Pnm | Tga) => 2,
        _ => 0,
    }
}

fn suits_png(input: &Path, options: &FileOptions) -> bool {
    let is_jxl = FileFormat::from_path(input) == Some(FileFormat::Jxl);
    let has_floats =
        is_jxl && tristim::io::info(input).is_ok_and(|info| info.depth.max_code().is_none());
    !has_floats && options.check("a.png").is_ok()
}

fn is_read(path: &Path) -> bool {
    let optional = [
        (FileFormat::Avif, cfg!(feature = "avif")),
        (FileFormat::Heic, cfg!(feature = "heic")),
        (FileFormat::Jxl, cfg!(feature = "jxl")),
    ];
    FileFormat::from_path(path).is_some_and(|format| !optional.contains(&(format, false)))
}

fn usage<T>(message: String) -> Outcome<T> {
    Err(Failure::Usage(message))
}

fn single(options: &FileOptions, input: &Path, output: &Path) -> Outcome<Job> {
    options.check(input::sink(output))?;
    let is_piped = is_standard(output);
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
        None => Ok(Job { input: input.to_owned(), output: output.to_owned() }),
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
