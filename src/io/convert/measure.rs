//! Measures the light of a whole file.

use std::ops::ControlFlow;

use super::ends::Opened;
use super::job::Job;
use super::origin::Origin;
use super::video::Clip;
use super::{Event, FileOptions, FileReport, Input};
use crate::advice::Inspector;
use crate::converter::Converter;
use crate::io::y4m::Packet;
use crate::io::{Error, Reader, Stream};
use crate::plan::{Measurement, Options};

impl Converter {
    /// Measures a picture file or a Y4M stream, as `tristim measure` does. For video, the maximum
    /// and the mean are HDR10's MaxCLL and MaxFALL, and the peak is that of all frames' pixels together.
    ///
    /// `options` and `observer` are those of [`Converter::convert_file`], but nothing is written, so
    /// the target and all else about an output make no difference.
    ///
    /// # Errors
    /// As [`Converter::convert_file`].
    pub fn measure_file(
        &self,
        input: impl Into<Input>,
        options: &FileOptions,
        mut observer: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<(Measurement, FileReport), Error> {
        let (input, read) = (input.into(), options.read_options());
        let nowhere = Stream::new("nothing", std::io::sink()).into();
        let mut job = Job::new(self, options, &input, nowhere, &mut observer);
        job.verb = "measure";
        let measure = || match input.open(&read)? {
            Opened::Picture(still) => {
                let reader = job.open(still, &read)?;
                job.check_picture(false)?;
                picture(&mut job, reader, true)
            }
            Opened::Video(reader) => {
                Clip::new(&job, *reader).and_then(|clip| video(&mut job, clip))
            }
        };
        let measurement = measure().map_err(Error::with_flags)?;
        Ok((measurement, job.audience.report))
    }
}

/// Unless `is_alone`, a conversion follows, which makes the remarks and the progress.
pub(super) fn picture(
    job: &mut Job,
    mut reader: Reader,
    is_alone: bool,
) -> Result<Measurement, Error> {
    let (origin, mut inspector) = (Origin::of(reader.info()), Inspector::default());
    let mut measurement = Measurement::default();
    for rows in origin.bands() {
        let done = if is_alone { origin.pixels_above(rows.start) } else { 0 };
        job.progress(done, Some(origin.pixels()), None)?;
        let band = reader.read_rows(rows.len())?;
        let measured = job.measure(band.view().into(), rows.start, &mut measurement);
        measured.map_err(|why| job.failure(why))?;
        if is_alone {
            inspector.add(band.view());
        }
    }
    if is_alone {
        job.progress(origin.pixels(), Some(origin.pixels()), None)?;
        job.note_input(origin.remarks.into_iter().chain(inspector.remarks(&Options::default())));
    }
    Ok(measurement)
}

fn video(job: &mut Job, Clip { mut reader, frames, origin }: Clip) -> Result<Measurement, Error> {
    let total = reader.count_frames()?.map(|frames| frames.saturating_mul(origin.pixels()));
    let (mut all, mut packet, mut count) = (Measurement::default(), Packet::default(), 0u64);
    job.note_input(origin.remarks.clone());
    job.progress(0, total, Some(0))?;
    while reader.read(&mut packet)? {
        let mut light = Measurement::default();
        let measured =
            frames.frame(&packet).and_then(|frame| job.measure(frame.into(), 0, &mut light));
        measured.map_err(|why| job.failure(why))?;
        all.add_frame(&light);
        count += 1;
        job.progress(count.saturating_mul(origin.pixels()), total, Some(count))?;
    }
    Ok(all)
}
