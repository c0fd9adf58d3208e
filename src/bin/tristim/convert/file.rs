//! Converts one file, with decoding, converting and encoding on a thread each.

use std::path::Path;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use tristim::io::{self, FileFormat, Info, Reader, Writer};
use tristim::{Channels, Converter, Format, Image, Options, Space, preview};

use super::args::Args;
use super::jobs::Job;
use super::losses;
use super::steps::Steps;
use super::thumbnail::Thumbnail;
use crate::common::{advised, same_file};
use crate::progress::{Progress, Share};
use crate::signals::Signals;

/// About how many pixels a band has: enough for several threads to compress, and few enough that
/// the half-dozen bands under way stay small.
const BAND_PIXELS: usize = 1 << 19;

/// What all the files of a run share.
pub(super) struct Run<'a> {
    pub args: &'a Args,
    pub options: Options,
    pub converter: Converter,
    pub progress: Progress,
    pub signals: Signals,
}

/// The message of a file that failed.
pub(super) struct Problem(pub String);

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        Self(advised(&error))
    }
}

impl Job {
    fn problem(&self, cause: impl std::fmt::Display) -> Problem {
        Problem(format!("cannot convert {}: {cause}", self.input.display()))
    }
}

pub(super) fn convert(run: &Run, job: &Job) -> Result<(), Problem> {
    let (args, mut share) = (run.args, run.progress.share());
    let reader = Reader::open(&job.input, &args.read_options())?;
    let (info, to) = (reader.info().clone(), &args.to.space);

    let format = output_format(args, job.file_format, &info);
    let options = args.write_options();
    let mut tagged = options.clone().with_metadata(info.metadata.clone());
    tagged.profile = args.to.profile.clone();
    let mut writer =
        Writer::create(&job.output, info.width, info.height, format, to.clone(), &tagged)?;
    let lost = losses::lost(job.file_format, &info, format, writer.left_out());
    if same_file(&job.input, &job.output) {
        let unread = info.remarks.first().filter(|_| info.partial);
        if let Some(why) = unread.or(lost.first()) {
            return Err(
                job.problem(format_args!("{why}, so it cannot be replaced; name another output"))
            );
        }
    }
    let mut stage = Stage {
        run,
        job,
        steps: Steps::new(args, &run.options, &info, format),
        thumbnail: args.preview.as_ref().map(|_| Thumbnail::new(info.width, info.height)),
    };
    run.converter.prepare(info.width as u64 * info.height as u64);
    stream(reader, &mut stage, &mut writer, &mut share)?;

    let clipped = writer.clipped();
    let mut writers = vec![writer];
    if let (Some(path), Some(thumbnail)) = (&args.preview, stage.thumbnail) {
        let sheet = thumbnail.view(stage.steps.format, to).and_then(|view| preview::sheet(&[view]));
        let sheet = sheet.map_err(|error| job.problem(error))?;
        let (width, height, format) = (sheet.width(), sheet.height(), sheet.format());
        let mut writer = Writer::create(path, width, height, format, Space::SRGB, &options)?;
        writer.write_rows(sheet.view())?;
        // Before OUT, so that a run that fails on the preview leaves OUT as it was.
        writers.insert(0, writer);
    }
    run.signals.held(|| writers.into_iter().try_for_each(Writer::finish))?;

    let note =
        |path: &Path, text: &str| run.progress.remark(&format!("note: {}: {text}", path.display()));
    info.remarks.iter().for_each(|text| note(&job.input, text));
    let warnings = losses::warnings(to, job.file_format, &info, format, clipped);
    lost.iter().chain(&warnings).for_each(|text| note(&job.output, text));
    Ok(())
}

fn output_format(args: &Args, file_format: FileFormat, info: &Info) -> Format {
    let depths = file_format.depths();
    let keeps_depth = info.depth.max_code().is_some()
        && [Space::SRGB, Space::DISPLAY_P3, Space::A98_RGB].contains(&args.to.space)
        && file_format != FileFormat::Npy
        && depths.contains(&info.depth);
    let depth =
        args.depth.unwrap_or(if keeps_depth { info.depth } else { depths[depths.len() - 1] });
    let [opaque, with_alpha] = match args.is_gray() {
        true => [Channels::Gray, Channels::GrayAlpha],
        false => [Channels::Rgb, Channels::Rgba],
    };
    match file_format.alphas().first().filter(|_| info.format.channels.has_alpha()) {
        Some(alpha) => Format::new(depth, with_alpha).with_alpha(*alpha),
        None => Format::new(depth, opaque),
    }
}

/// The middle of the pipeline.
struct Stage<'a> {
    run: &'a Run<'a>,
    job: &'a Job,
    steps: Steps,
    thumbnail: Option<Thumbnail>,
}

impl Stage<'_> {
    /// Converts a band, into `spare` if that has the right height.
    fn convert(&mut self, band: &Image, spare: Option<Image>) -> Result<Image, Problem> {
        let Run { converter, progress, .. } = self.run;
        let converted = self.steps.run(converter, band, spare);
        let (target, fallback) = converted.map_err(|error| self.job.problem(error))?;
        if let Some(fault) = fallback {
            progress.remark(&format!("note: {fault}; the CPU took over"));
        }
        if let Some(thumbnail) = &mut self.thumbnail {
            thumbnail.add(&target);
        }
        Ok(target)
    }
}

/// A stage that fails drops its ends of the channels, and that stops the other two.
fn stream(
    mut reader: Reader,
    stage: &mut Stage,
    writer: &mut Writer,
    share: &mut Share,
) -> Result<(), Problem> {
    let (width, height, job) = (reader.info().width, reader.info().height, stage.job);
    let rows = BAND_PIXELS.checked_div(width).unwrap_or(height).max(1);
    if height <= rows {
        return Ok(writer.write_rows(stage.convert(&reader.read_rows(height)?, None)?.view())?);
    }

    let mut decode = move |bands: SyncSender<Image>| {
        while reader.rows_left() > 0 && bands.send(reader.read_rows(rows)?).is_ok() {}
        Ok::<_, Problem>(())
    };
    let mut encode = move |bands: Receiver<Image>, spares: SyncSender<Image>| {
        for band in bands {
            writer.write_rows(band.view())?;
            share.advance(band.height() as f64 / height as f64);
            let _ = spares.try_send(band);
        }
        Ok::<_, Problem>(())
    };
    thread::scope(|scope| {
        let ((decoded, to_convert), (converted, to_encode)) = (sync_channel(1), sync_channel(1));
        let (written, spares) = sync_channel(2);
        let no_thread = |error| job.problem(format_args!("no thread could be started: {error}"));
        let threads = [
            thread::Builder::new()
                .spawn_scoped(scope, move || decode(decoded))
                .map_err(no_thread)?,
            thread::Builder::new()
                .spawn_scoped(scope, move || encode(to_encode, written))
                .map_err(no_thread)?,
        ];
        for band in to_convert {
            if converted.send(stage.convert(&band, spares.try_recv().ok())?).is_err() {
                break;
            }
        }
        drop(converted);
        threads.into_iter().try_for_each(|thread| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}
