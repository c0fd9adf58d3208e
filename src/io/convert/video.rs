//! Y4M in, Y4M out, or both.

use std::cell::RefCell;

use super::clipping::Excess;
use super::coding::Frames;
use super::ends::OutputKind;
use super::job::Job;
use super::losses;
use super::options::check_rgb;
use super::origin::Origin;
use super::overlap::overlap;
use super::relay::finished;
use crate::advice::Inspector;
use crate::io::Reader;
use crate::io::error::{Error, ErrorKind, Fault};
use crate::io::stored::Model;
use crate::io::y4m::{self, Packet};
use crate::pixel::{Channels, Depth, Format};
use crate::remark::{Remark, RemarkKind};
use crate::smoother::PeakSmoother;
use crate::space::Space;

/// Of so many frames, one is searched for colours that the target cannot show.
const SEARCHED: u64 = 25;

/// A Y4M input.
pub(super) struct Clip {
    pub reader: y4m::Reader,
    pub frames: Frames,
    pub origin: Origin,
}

impl Clip {
    pub(super) fn new(
        job: &mut Job,
        reader: y4m::Reader,
        output: Option<OutputKind>,
    ) -> Result<Self, Error> {
        let (options, header) = (job.options, reader.header());
        let named = options.from.clone();
        let (names_space, bits) = (named.is_some(), header.layout.bits());
        let space = named.or((bits == 8).then_some(Space::SRGB)).ok_or_else(|| {
            let why = format_args!("does not say which colour space it is in, and with {bits} bits it may be HDR");
            let way = "; name it with --from, for example --from rec2100-pq, rec2100-hlg-display or rec709";
            job.failure(Fault::worded(ErrorKind::UnknownSpace, why)).with_way_out(way)
        })?;
        check_rgb("--from", &space).map_err(|why| job.misuse(why))?;

        let mut origin = Origin {
            width: header.width,
            height: header.height,
            depth: if bits == 8 { Depth::U8 } else { Depth::U16 },
            // Its RGB is no integers, and may lie out of range.
            format: Format::new(Depth::F32, Channels::Rgb),
            space,
            is_guessed: !names_space,
            is_array: false,
            has_profile: false,
            model: if header.layout.has_chroma() { Model::Color } else { Model::Gray },
            peak: None,
            gain_map: None,
            metadata: header.metadata(),
            remarks: Vec::new(),
        };
        job.choose(&origin, output)?;
        origin.space = job.choices.source.clone();
        let frames = Frames::input(options, header, origin.space.clone());
        origin.remarks.extend(frames.assumed(options, names_space));
        let unread = reader.remarks().into_iter().map(|text| Remark::new(RemarkKind::Loss, text));
        origin.remarks.extend(unread);
        Ok(Self { reader, frames, origin })
    }

    /// The first frame, for a picture file. The origin learns whether there are more.
    pub(super) fn first_frame(&mut self, job: &Job) -> Result<Packet, Error> {
        let mut packet = Packet::default();
        if !self.reader.read(&mut packet)? {
            return Err(job.failure(Fault::new(ErrorKind::Damaged, "it has no frames")));
        } else if !self.reader.is_at_end()? {
            let text = "only the first of its frames is read; a .y4m output gets all";
            self.origin.remarks.push(Remark::new(RemarkKind::Loss, text));
        }
        Ok(packet)
    }
}

/// Converts each frame as it arrives.
pub(super) fn from_video(job: &mut Job, clip: Clip) -> Result<(), Error> {
    let Clip { mut reader, frames: from, origin } = clip;
    let (to, conversion) = (from.output(job.options), job.conversion(&origin, false));
    if job.keeps_colors_in_place() && to.has_the_samples_of(&from) {
        return Ok(());
    }
    let depth = if to.header.layout.bits() == 8 { Depth::U8 } else { Depth::U16 };
    job.keep_input(|| to.loss_from(&from).or_else(|| losses::in_place(job, &origin, depth, &[])))?;
    let total = reader.count_frames()?.map(|frames| frames.saturating_mul(origin.pixels()));
    let (mut count, mut excess) = (0, Excess::new(&conversion));
    let mut writer = create(job, &to)?;
    // A stream may be long, so what it needs to be understood is said now.
    job.note_origin(&origin, false);
    job.note_output(to.for_ffmpeg());
    job.progress(0, total, Some(0))?;

    // This closes the input in the end: it may be the output, and Windows replaces no open file.
    let read = move |packet: &mut Packet| reader.read(packet);
    let (caller, look, options) =
        (&job.caller.clone(), &job.choices.options.clone(), &conversion.options);
    let (from, to) = (&from, &to);
    let smoother = &options.auto_source_peak.then(|| RefCell::new(PeakSmoother::default()));
    let start = |packet: Packet, mut result: Packet| async move {
        result.tags.clone_from(&packet.tags);
        let (frame, mut options, mut fallback) = (from.frame(&packet)?, options.clone(), None);
        if let Some(smoother) = smoother {
            // A frame's peak depends on those before it, so this call may not yield.
            let (light, report) = finished(caller.measure(frame.clone().into(), look))?;
            options.set_measured_peak(smoother.borrow_mut().add(&light));
            fallback = report.fallback;
        }
        let mut report =
            caller.convert(frame.into(), to.frame_mut(&mut result)?.into(), &options).await?;
        report.fallback = fallback.or(report.fallback);
        Ok(([packet, result], report))
    };
    let name = job.input.clone();
    let finish = |result| {
        let packets: [Packet; 2] = job.receive(result)?;
        let frame = from.frame(&packets[0]).map_err(|why| job.failure(why))?;
        if count % SEARCHED == 0 {
            excess.add_frame(&frame);
        }
        if count == 0 {
            let mut inspector = Inspector::default();
            inspector.add(frame);
            job.note_input(inspector.remarks(options));
        }
        count += 1;
        job.progress(count.saturating_mul(origin.pixels()), total, Some(count))?;
        Ok(packets)
    };
    overlap((&name, total.is_none()), read, start, finish, |packet| writer.write(packet))?;
    job.keep_input(|| excess.remark().map(|remark| remark.text))?;
    job.finish(|| writer.finish())?;
    job.note_output(excess.remark());
    Ok(())
}

/// Makes one frame of a picture.
pub(super) fn from_picture(job: &mut Job, mut reader: Reader) -> Result<(), Error> {
    let origin = Origin::of(reader.info());
    let (to, conversion) =
        (Frames::of_picture(&origin).output(job.options), job.conversion(&origin, false));
    job.audience.report.left_out = origin.metadata.contents();
    let lost = losses::lost("Y4M", &conversion, &job.audience.report.left_out);
    job.keep_input(|| Some("Y4M cannot hold all that a picture does".to_owned()))?;
    job.progress(0, Some(origin.pixels()), None)?;
    let picture = reader.read_rows(usize::MAX)?;
    drop(reader);
    let mut packet = Packet::default();
    let report = to.frame_mut(&mut packet).and_then(|frame| {
        finished(job.caller.convert(picture.view().into(), frame.into(), &conversion.options))
    });
    job.receive(report.map(|report| ((), report)))?;
    job.progress(origin.pixels(), Some(origin.pixels()), None)?;
    let mut writer = create(job, &to)?;
    writer.write(&packet)?;
    job.finish(|| writer.finish())?;

    let (mut inspector, mut excess) = (Inspector::default(), Excess::new(&conversion));
    inspector.add(picture.view());
    excess.add_picture(&picture.view());
    job.note_origin(&origin, false);
    job.note_input(inspector.remarks(&conversion.options));
    job.note_output(lost.into_iter().chain(excess.remark()).chain(to.for_ffmpeg()));
    Ok(())
}

fn create(job: &mut Job, to: &Frames) -> Result<y4m::Writer, Error> {
    match job.take_stream() {
        Some(stream) => y4m::Writer::to_stream(stream, &to.header),
        None => y4m::Writer::create(&job.output, &to.header, &job.options.write_options()),
    }
}
