//! Measures the light of a whole file.

use std::cell::Cell;
use std::ops::ControlFlow;

use super::ends::Opened;
use super::job::Job;
use super::origin::Origin;
use super::relay::relayed;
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
                let mut reader = still.reader(&read)?;
                job.check_picture(false)?;
                job.choose(&Origin::of(reader.info()), None)?;
                job.take_gain_map(&mut reader)?;
                picture(&mut job, reader, true)
            }
            Opened::Video(reader) => {
                Clip::new(&mut job, *reader, None).and_then(|clip| video(&mut job, clip))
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
    let (caller, options) = (&job.caller.clone(), &job.choices.options.clone());
    let calls = origin.bands().map(|rows| {
        let band = reader.read_rows(rows.len());
        band.iter().filter(|_| is_alone).for_each(|band| inspector.add(band.view()));
        async move {
            let options = options.clone().with_origin(0, rows.start);
            Ok::<_, Error>((rows.end, caller.measure(band?.view().into(), &options).await))
        }
    });
    job.progress(0, Some(origin.pixels()), None)?;
    for result in relayed(calls) {
        let (rows, light) = result?;
        measurement.merge(&job.receive(light)?);
        let done = if is_alone { origin.pixels_above(rows) } else { 0 };
        job.progress(done, Some(origin.pixels()), None)?;
    }
    if is_alone {
        job.note_input(origin.remarks.into_iter().chain(inspector.remarks(&Options::default())));
    }
    Ok(measurement)
}

fn video(job: &mut Job, Clip { mut reader, frames, origin }: Clip) -> Result<Measurement, Error> {
    let total = reader.count_frames()?.map(|frames| frames.saturating_mul(origin.pixels()));
    let (mut all, mut count) = (Measurement::default(), 0u64);
    job.note_input(origin.remarks.clone());
    job.progress(0, total, Some(0))?;
    let (caller, options, frames) = (&job.caller.clone(), &job.choices.options.clone(), &frames);
    let spare = &Cell::new(Packet::default());
    let packets = std::iter::from_fn(|| {
        let mut packet = spare.take();
        reader.read(&mut packet).map(|is_read| is_read.then_some(packet)).transpose()
    });
    let calls = packets.map(|packet| async move {
        let packet = packet?;
        let light = async { caller.measure(frames.frame(&packet)?.into(), options).await }.await;
        spare.set(packet);
        Ok::<_, Error>(light)
    });
    for light in relayed(calls) {
        all.add_frame(&job.receive(light?)?);
        count += 1;
        job.progress(count.saturating_mul(origin.pixels()), total, Some(count))?;
    }
    Ok(all)
}
