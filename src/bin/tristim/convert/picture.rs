//! Writes one picture file, in bands.

use tristim::io::{FileFormat, Reader, Writer};
use tristim::video::Source;
use tristim::{Channels, Depth, Format, Image, Space, preview};

use super::args::Args;
use super::hints::{Codes, Excess};
use super::losses;
use super::origin::Origin;
use super::overlap::overlap;
use super::steps::Steps;
use super::task::Task;
use super::thumbnail::Thumbnail;
use super::video::Clip;
use crate::common::Outcome;

/// About how many pixels a band has: enough for several threads to compress, and few enough that
/// the half-dozen bands under way stay small.
const BAND_PIXELS: usize = 1 << 19;

pub(super) fn from_picture(task: &Task, mut reader: Reader, file_format: FileFormat) -> Outcome {
    let (origin, mut share) = (Origin::of(reader.info()), task.run.progress.share());
    let (mut output, mut writer) = Output::create(task, &origin, file_format)?;
    let mut codes = Codes::new(&origin);
    let mut convert = |band: &Image, spare| {
        codes.add(band);
        output.convert(band.view().into(), band.height(), spare)
    };
    let height = origin.height;
    let rows = BAND_PIXELS.checked_div(origin.width).unwrap_or(height).max(1);
    if height <= rows {
        writer.write_rows(convert(&reader.read_rows(height)?, None)?.view())?;
        // OUT may be IN, and Windows replaces no file that is open.
        drop(reader);
    } else {
        let read =
            move |_| Ok((reader.rows_left() > 0).then(|| reader.read_rows(rows)).transpose()?);
        overlap(read, convert, |band| {
            writer.write_rows(band.view())?;
            share.advance(band.height() as f64 / height as f64);
            Ok(())
        })?;
    }
    output.finish(writer)?;
    task.note_input(codes.remark().as_slice());
    Ok(())
}

pub(super) fn from_video(task: &Task, mut clip: Clip, file_format: FileFormat) -> Outcome {
    let (packet, _share) = (clip.first_frame(task)?, task.run.progress.share());
    drop(clip.reader);
    let (mut output, mut writer) = Output::create(task, &clip.origin, file_format)?;
    let frame = clip.frames.frame(&packet).map_err(|why| task.failure(why))?;
    let searched = output.excess.add_frame(&clip.frames, &packet, &output.steps);
    searched.map_err(|why| task.failure(why))?;
    writer.write_rows(output.convert(frame.into(), clip.origin.height, None)?.view())?;
    output.finish(writer)
}

/// A picture file under way, apart from its writer, which may be on another thread.
struct Output<'a> {
    task: &'a Task<'a>,
    origin: &'a Origin,
    file_format: FileFormat,
    /// Of the file's pixels.
    format: Format,
    /// Of the bands that the writer gets.
    band_format: Format,
    steps: Steps<'a>,
    thumbnail: Option<Thumbnail>,
    excess: Excess,
    lost: Vec<String>,
}

impl<'a> Output<'a> {
    fn create(
        task: &'a Task,
        origin: &'a Origin,
        file_format: FileFormat,
    ) -> Outcome<(Self, Writer)> {
        let (args, Origin { width, height, .. }) = (task.run.args, origin);
        let (format, to) = (output_format(args, file_format, origin), args.to.space.clone());
        let has_alpha = format.channels.has_alpha();
        let steps = Steps::new(task.run, origin, has_alpha);

        let metadata = origin.metadata.clone();
        let metadata = if steps.maps() { metadata.with_colors_changed() } else { metadata };
        let mut options = args.write_options().with_metadata(metadata);
        options.profile = args.to.profile.clone();
        let excess = Excess::new(&to)?;
        let writer = match task.standard_output() {
            Some(out) => Writer::to_stream(out, file_format, *width, *height, format, to, &options),
            None => Writer::create(&task.job.output, *width, *height, format, to, &options),
        }?;
        let lost = losses::lost(file_format, origin, has_alpha, writer.left_out());
        task.keep_input(origin, &lost)?;
        task.announce(origin.pixels(), origin.pixels());

        // Integers go to the writer as floats if they may not fit, so that it can count what it clips.
        let mut band_format = format;
        if format.depth.max_code().is_some() && !steps.always_fits(origin) {
            band_format.depth = Depth::F32;
        }
        let thumbnail = args.preview.as_ref().map(|_| Thumbnail::new(*width, *height));
        let output =
            Self { task, origin, file_format, format, band_format, steps, thumbnail, excess, lost };
        Ok((output, writer))
    }

    /// Converts a band, into `spare` if that has the right height.
    fn convert(&mut self, band: Source, height: usize, spare: Option<Image>) -> Outcome<Image> {
        let may_clip = self.band_format != self.format && matches!(band, Source::Pixels(_));
        let convert = || {
            let space = self.task.run.args.to.space.clone();
            let fresh = || Image::new(self.origin.width, height, self.band_format, space);
            let mut result =
                spare.filter(|spare| spare.height() == height).map_or_else(fresh, Ok)?;
            self.steps.fill(band, result.view_mut().into())?;
            if may_clip {
                self.excess.add(&result)?;
            }
            Ok(result)
        };
        let result = convert().map_err(|why: tristim::Error| self.task.failure(why))?;
        if let Some(thumbnail) = &mut self.thumbnail {
            thumbnail.add(&result);
        }
        Ok(result)
    }

    fn finish(self, writer: Writer) -> Outcome {
        let Self { task, origin, file_format, format, .. } = self;
        let (args, clipped) = (task.run.args, writer.clipped());
        let to = &args.to.space;
        if let (Some(path), Some(thumbnail)) = (&args.preview, self.thumbnail) {
            let sheet =
                thumbnail.view(self.band_format, to).and_then(|view| preview::sheet(&[view]));
            let sheet = sheet.map_err(|why| task.failure(why))?;
            let (width, height, options) = (sheet.width(), sheet.height(), args.write_options());
            let mut writer =
                Writer::create(path, width, height, sheet.format(), Space::SRGB, &options)?;
            writer.write_rows(sheet.view())?;
            // Before OUT, so that a run that fails on the preview leaves OUT as it was.
            task.run.signals.held(|| writer.finish())?;
        }
        task.finish(|| writer.finish())?;

        task.note_input(&origin.remarks);
        task.note_output(&self.lost);
        task.note_output(losses::surprise(to, file_format, format).as_slice());
        if clipped > 0 {
            let way =
                self.excess.advice(&task.run.options).map_or(String::new(), |way| way + ", and ");
            task.note_output(&[format!(
                "{clipped} of {} pixels were clipped to the range of {} in {to}; \
                 {way}TIFF, EXR and NPY keep such values with --depth f32",
                origin.pixels(),
                format.depth
            )]);
        }
        Ok(())
    }
}

fn output_format(args: &Args, file_format: FileFormat, origin: &Origin) -> Format {
    let depths = file_format.depths();
    let keeps_depth = origin.depth.max_code().is_some()
        && [Space::SRGB, Space::DISPLAY_P3, Space::A98_RGB].contains(&args.to.space)
        && file_format != FileFormat::Npy
        && depths.contains(&origin.depth);
    let depth =
        args.depth.unwrap_or(if keeps_depth { origin.depth } else { depths[depths.len() - 1] });
    let [opaque, with_alpha] = match args.is_gray() {
        true => [Channels::Gray, Channels::GrayAlpha],
        false => [Channels::Rgb, Channels::Rgba],
    };
    match file_format.alphas().first().filter(|_| origin.format.channels.has_alpha()) {
        Some(alpha) => Format::new(depth, with_alpha).with_alpha(*alpha),
        None => Format::new(depth, opaque),
    }
}
