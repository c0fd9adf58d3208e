//! Writes one picture file, in bands.

use super::FileOptions;
use super::clipping::{Excess, always_fits};
use super::job::Job;
use super::losses;
use super::origin::Origin;
use super::relay::{Relay, finished};
use super::thumbnail::Thumbnail;
use super::video::Clip;
use crate::advice::Inspector;
use crate::io::stored::Model;
use crate::io::{Error, FileFormat, Reader, Writer};
use crate::pixel::{Channels, Depth, Format, Image};
use crate::plan::Conversion;
use crate::preview;
use crate::remark::{Remark, RemarkKind};
use crate::space::Space;

pub(super) fn from_picture(
    job: &mut Job,
    mut reader: Reader,
    file_format: FileFormat,
) -> Result<(), Error> {
    let origin = Origin::of(reader.info());
    if is_unchanged(job, &origin) && reader.info().file_format == file_format {
        return Ok(());
    }
    let (mut output, mut writer) = Picture::create(job, &origin, file_format)?;
    let mut bands = origin.bands();
    let mut next =
        || bands.next().map(|rows| Ok((reader.read_rows(rows.len())?, rows))).transpose();
    let (caller, mut relay) = (&job.caller.clone(), Relay::new());
    let (mut band, mut converted, mut spare) = (next()?, Vec::<Image>::new(), None);
    while band.is_some() || !relay.is_idle() {
        let (mut read, mut written) = (Ok(None), Ok(()));
        // The next band is read and the last one written while this thread has its own converted.
        let results = rayon::in_place_scope(|scope| {
            if band.as_ref().is_some_and(|(_, rows)| rows.end < origin.height) {
                scope.spawn(|_| read = next());
            }
            if !converted.is_empty() {
                scope.spawn(|_| written = write(&mut writer, &converted));
            }
            let call = band.take().map(|(band, rows)| {
                output.inspector.add(band.view());
                let target = output.target(rows.len(), spare.take());
                let options = output.conversion.options.clone().with_origin(0, rows.start);
                async move {
                    let mut target = target?;
                    let ends = (band.view().into(), target.view_mut().into());
                    let report = caller.convert(ends.0, ends.1, &options).await?;
                    Ok(((target, rows.end), report))
                }
            });
            let results = Vec::from_iter(relay.pass(call));
            results.iter().flatten().for_each(|((result, _), _)| output.add(result, true));
            results
        });
        (band, spare) = (written.and(read)?, converted.drain(..).next_back());
        for result in results {
            let (result, rows) = job.receive(result)?;
            converted.push(result);
            job.progress(origin.pixels_above(rows), Some(origin.pixels()), None)?;
        }
    }
    // The output may be the input, and Windows replaces no file that is open.
    drop(reader);
    write(&mut writer, &converted)?;
    output.finish(job, writer)
}

/// Whether converting in place would only code the same picture again.
fn is_unchanged(job: &Job, origin: &Origin) -> bool {
    let (asked, usual) = (job.options, FileOptions::to(Space::SRGB));
    job.keeps_colors_in_place()
        && job.choices.depth == origin.depth
        && (asked.quality, asked.compression) == (usual.quality, usual.compression)
        && (origin.model == Model::Cmyk) == origin.space.is_cmyk()
        && (origin.model == Model::Gray || !asked.is_gray())
        && (asked.to_profile.is_none() || origin.has_profile)
        && asked.from.is_none()
        && asked.preview.is_none()
}

fn write(writer: &mut Writer, bands: &[Image]) -> Result<(), Error> {
    bands.iter().try_for_each(|band| writer.write_rows(band.view()))
}

pub(super) fn from_video(
    job: &mut Job,
    mut clip: Clip,
    file_format: FileFormat,
) -> Result<(), Error> {
    let packet = clip.first_frame(job)?;
    drop(clip.reader);
    let (mut output, mut writer) = Picture::create(job, &clip.origin, file_format)?;
    let frame = clip.frames.frame(&packet).map_err(|why| job.failure(why))?;
    output.excess.add_frame(&frame);
    output.inspector.add(frame.clone());
    let result = output.target(clip.origin.height, None).and_then(|mut target| {
        let options = &output.conversion.options;
        let report = finished(job.caller.convert(frame.into(), target.view_mut().into(), options))?;
        Ok((target, report))
    });
    let result = job.receive(result)?;
    output.add(&result, false);
    writer.write_rows(result.view())?;
    job.progress(clip.origin.pixels(), Some(clip.origin.pixels()), None)?;
    output.finish(job, writer)
}

/// A picture file under way, apart from its writer, which may be on another thread.
struct Picture<'a> {
    origin: &'a Origin,
    file_format: FileFormat,
    /// Of the file's pixels.
    format: Format,
    /// Of the bands that the writer gets.
    band_format: Format,
    conversion: Conversion,
    thumbnail: Option<Thumbnail>,
    inspector: Inspector,
    excess: Excess,
    lost: Vec<Remark>,
}

impl<'a> Picture<'a> {
    fn create(
        job: &mut Job,
        origin: &'a Origin,
        file_format: FileFormat,
    ) -> Result<(Self, Writer), Error> {
        let (options, width, height) = (job.options, origin.width, origin.height);
        if let Some(preview) = &options.preview {
            options.check_preview(preview, &job.input).map_err(|why| job.misuse(why))?;
        }
        let (format, to) = (output_format(job, file_format, origin), options.to.clone());
        let conversion = job.conversion(origin, format.channels.has_alpha());
        let metadata = origin.metadata.clone();
        let metadata =
            if conversion.options.maps() { metadata.with_colors_changed() } else { metadata };
        let mut write =
            options.write_options().with_metadata(metadata).with_dither(conversion.options.dither);
        write.profile = options.to_profile.clone();
        let writer = match job.take_stream() {
            Some(out) => Writer::to_stream(out, file_format, width, height, format, to, &write),
            None => Writer::create(&job.output, width, height, format, to, &write),
        }?;
        job.audience.report.left_out = writer.left_out().to_vec();
        let lost = losses::lost(file_format, &conversion, writer.left_out());
        job.keep_input(|| losses::in_place(job, origin, format.depth, &lost))?;
        job.progress(0, Some(origin.pixels()), None)?;

        // Integers go to the writer as floats if they may not fit, so that it can count what it clips.
        let mut band_format = format;
        if format.depth.max_code().is_some() && !always_fits(&conversion, origin.format) {
            band_format.depth = Depth::F32;
        }
        let picture = Self {
            origin,
            file_format,
            format,
            band_format,
            thumbnail: options.preview.as_ref().map(|_| Thumbnail::new(width, height)),
            inspector: Inspector::default(),
            excess: Excess::new(&conversion),
            conversion,
            lost,
        };
        Ok((picture, writer))
    }

    /// Room for a converted band, which is `spare` if that has the right height.
    fn target(&self, height: usize, spare: Option<Image>) -> crate::Result<Image> {
        let space = self.conversion.target.clone();
        let fresh = || Image::new(self.origin.width, height, self.band_format, space);
        spare.filter(|spare| spare.height() == height).map_or_else(fresh, Ok)
    }

    /// Takes note of a converted band. A frame's excess is found from the frame, not from this.
    fn add(&mut self, result: &Image, is_from_picture: bool) {
        if is_from_picture && self.band_format != self.format {
            self.excess.add_results(&result.view());
        }
        if let Some(thumbnail) = &mut self.thumbnail {
            thumbnail.add(result);
        }
    }

    fn finish(self, job: &mut Job, writer: Writer) -> Result<(), Error> {
        let Self { origin, file_format, format, .. } = self;
        let (options, clipped, pixels) = (job.options, writer.clipped(), origin.pixels());
        let to = &options.to;
        job.keep_input(|| {
            (clipped > 0).then(|| format!("{clipped} of its pixels would be clipped"))
        })?;
        if let (Some(path), Some(thumbnail)) = (&options.preview, self.thumbnail) {
            let sheet =
                thumbnail.view(self.band_format, to).and_then(|view| preview::sheet(&[view]));
            let sheet = sheet.map_err(|why| job.failure(why))?;
            let (width, height, write) = (sheet.width(), sheet.height(), options.write_options());
            let mut writer =
                Writer::create(path, width, height, sheet.format(), Space::SRGB, &write)?;
            writer.write_rows(sheet.view())?;
            // Before the output, so that a run that fails on the preview leaves that as it was.
            job.before_commit()?;
            writer.finish()?;
            job.progress(pixels, Some(pixels), None)?;
        }
        job.finish(|| writer.finish())?;

        job.note_origin(origin, format.channels.has_alpha());
        job.note_input(self.inspector.remarks(&self.conversion.options));
        job.note_output(self.lost);
        job.note_output(losses::surprise(to, file_format, format));
        job.audience.report.clipped = clipped;
        if clipped > 0 && !self.excess.is_inherited() {
            let way = self.excess.advice().map_or(String::new(), |way| way + ", and ");
            let text = format!(
                "{clipped} of {pixels} pixels were clipped to the range of {} in {to}; \
                 {way}TIFF, EXR and NPY keep such values with --depth f32",
                format.depth
            );
            job.note_output([Remark::new(RemarkKind::Clipping, text)]);
        }
        Ok(())
    }
}

fn output_format(job: &Job, file_format: FileFormat, origin: &Origin) -> Format {
    let (options, to, depth) = (job.options, &job.options.to, job.choices.depth);
    let [opaque, with_alpha] = match options.is_gray() {
        true => [Channels::Gray, Channels::GrayAlpha],
        false => [false, true].map(|has_alpha| Channels::of(to, has_alpha)),
    };
    // Few programs open CMYK with alpha, so only a TIFF that was such a file stays one.
    let may_keep = !to.is_cmyk() || origin.space.is_cmyk() || file_format == FileFormat::Npy;
    match file_format.alphas().first().filter(|_| origin.format.channels.has_alpha() && may_keep) {
        Some(alpha) => Format::new(depth, with_alpha).with_alpha(*alpha),
        None => Format::new(depth, opaque),
    }
}
