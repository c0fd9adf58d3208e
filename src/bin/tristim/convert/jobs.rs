//! From the command line to pairs of files, checked before anything is written.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use tristim::Depth;
use tristim::io::FileFormat;

use super::Args;
use crate::common::{Failure, Outcome};

const EXTENSIONS: &str = "png, jpg, tif, webp, exr or npy";

pub(super) struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
    pub file_format: FileFormat,
}

/// The jobs, and the folder that they go to if the command names one.
pub(super) fn plan(args: &Args) -> Outcome<(Vec<Job>, Option<&Path>)> {
    let out = &args.output;
    let slashed = out.to_string_lossy().ends_with(std::path::is_separator);
    let looks_like_file = !slashed && (FileFormat::from_path(out).is_some() || out.is_file());
    let several = args.inputs.len() > 1 || args.inputs[0].is_dir();
    if !several && (looks_like_file || !(slashed || out.is_dir())) {
        return Ok((vec![single(args)?], None));
    } else if looks_like_file {
        return usage(format!(
            "several inputs need a folder as the last path, not {}",
            out.display()
        ));
    } else if args.preview.is_some() {
        return usage("--preview needs one input and one output file".to_owned());
    }

    let mut jobs = Vec::new();
    for input in &args.inputs {
        for input in if input.is_dir() { pictures_in(input)? } else { vec![input.clone()] } {
            let name = Path::new(input.file_name().unwrap_or(input.as_os_str()));
            let name = match &args.format {
                Some(extension) => name.with_extension(extension.trim_start_matches('.')),
                None if writable(name).is_none() => name.with_extension("png"),
                None => name.to_owned(),
            };
            jobs.push(job(input, out.join(name), args.depth)?);
        }
    }
    refuse_clashes(&jobs)?;
    Ok((jobs, Some(out)))
}

fn usage<T>(message: String) -> Outcome<T> {
    Err(Failure::Usage(message))
}

fn single(args: &Args) -> Outcome<Job> {
    let job = job(args.inputs[0].clone(), args.output.clone(), args.depth)?;
    if args.format.is_some() {
        return usage(
            "--format is for an output folder; a file's extension names its format".into(),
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
    Ok(job)
}

fn writable(path: &Path) -> Option<FileFormat> {
    FileFormat::from_path(path).filter(|format| !format.depths().is_empty())
}

fn job(input: PathBuf, output: PathBuf, depth: Option<Depth>) -> Outcome<Job> {
    let Some(file_format) = writable(&output) else {
        return usage(format!(
            "cannot write {}: its extension must be {EXTENSIONS}",
            output.display()
        ));
    };
    if let Some(depth) = depth.filter(|depth| !file_format.depths().contains(depth)) {
        let depths: Vec<_> = file_format.depths().iter().map(Depth::to_string).collect();
        return usage(format!(
            "cannot write {}: {file_format} holds {}, not {depth}; TIFF and NPY hold every depth",
            output.display(),
            depths.join(" or ")
        ));
    }
    Ok(Job { input, output, file_format })
}

/// The files directly in a folder that have a picture's extension and are not hidden.
fn pictures_in(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let failed = |why: String| Failure::Failed(format!("cannot read {}: {why}", folder.display()));
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(|error| failed(error.to_string()))?;
    let shown =
        entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<_> = shown.map(fs::DirEntry::path).collect();
    paths.retain(|path| FileFormat::from_path(path).is_some() && !path.is_dir());
    paths.sort();
    if paths.is_empty() {
        return Err(failed("it holds no picture files".to_owned()));
    }
    Ok(paths)
}

fn refuse_clashes(jobs: &[Job]) -> Outcome {
    // Letter case does not tell files apart on every system.
    let key = |path: &Path| resolve(path).as_os_str().to_ascii_lowercase();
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

/// The path with its links followed, as far as it exists.
fn resolve(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    path.canonicalize().unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => resolve(folder).join(name),
        _ => path.clone(),
    })
}

pub(super) fn same_file(a: &Path, b: &Path) -> bool {
    resolve(a) == resolve(b)
}
