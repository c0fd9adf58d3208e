//! Y4M in, Y4M out, or both.

use tristim::io::Reader;
use tristim::io::y4m::{self, Packet};
use tristim::{Channels, Depth, Format, Space};

use super::args::Source;
use super::coding::{self, Frames};
use super::hints::{Codes, Excess};
use super::losses;
use super::origin::Origin;
use super::overlap::overlap;
use super::steps::Steps;
use super::task::Task;
use crate::common::{Failure, Outcome};
use crate::input;

/// Of so many frames, one is searched for colours that the target cannot show.
const SEARCHED: u64 = 25;

/// A Y4M input.
pub(super) struct Clip {
    pub reader: y4m::Reader,
    pub frames: Frames,
    pub origin: Origin,
}

impl Clip {
    pub(super) fn new(task: &Task, reader: y4m::Reader) -> Outcome<Self> {
        let (args, header) = (task.run.args, reader.header());
        let space = match &args.from {
            Some(Source::Space(space)) => Some(space.clone()),
            Some(Source::Profile(profile)) => {
                Some(profile.space().map_err(|why| task.failure(why))?)
            }
            None => (header.layout.bits() == 8).then_some(Space::SRGB),
        };
        let space = space.ok_or_else(|| {
            Failure::Failed(format!(
                "{} does not say which colour space it is in, and with {} bits it may be HDR; name \
                 it with --from, for example --from rec2100-pq, rec2100-hlg or rec709",
                input::name(&task.job.input),
                header.layout.bits()
            ))
        })?;
        coding::check_rgb("--from", &space).map_err(Failure::Usage)?;
        let frames = args.frames.input(header, space.clone());

        let unread = reader.remarks().into_iter().next();
        let mut remarks = Vec::from_iter(args.frames.assumed(&frames, args.from.is_some()));
        remarks.extend(reader.remarks());
        if header.is_interlaced() {
            remarks.push("its frames are interlaced, and are treated as progressive".to_owned());
        }
        let depth = if header.layout.bits() == 8 { Depth::U8 } else { Depth::U16 };
        let origin = Origin {
            width: header.width,
            height: header.height,
            depth,
            // Its RGB is no integers, and may lie out of range.
            format: Format::new(Depth::F32, Channels::Rgb),
            space,
            peak: None,
            metadata: header.metadata(),
            remarks,
            unread,
        };
        Ok(Self { reader, frames, origin })
    }

    /// The first frame, for a picture file. The origin learns whether there are more.
    pub(super) fn first_frame(&mut self, task: &Task) -> Outcome<Packet> {
        let mut packet = Packet::default();
        if !self.reader.read(&mut packet)? {
            return Err(task.failure("it has no frames"));
        } else if !self.reader.is_at_end()? {
            let why = "only the first of its frames is read; a .y4m output gets all".to_owned();
            self.origin.remarks.push(why.clone());
            self.origin.unread = Some(why);
        }
        Ok(packet)
    }
}

/// Converts each frame as it arrives.
pub(super) fn from_video(task: &Task, clip: Clip) -> Outcome {
    let Clip { mut reader, frames: from, origin } = clip;
    let (run, mut share) = (task.run, task.run.progress.share());
    task.keep_input(&origin, &[])?;
    let to = run.args.frames.output(&from, &run.args.to.space);
    let steps = Steps::new(run, &origin, false);
    let (total, mut count, mut excess) = (reader.count_frames()?, 0, Excess::new(&to.space)?);
    let mut writer = create(task, &to)?;
    // A stream may be long, so what it needs to be understood is said now.
    task.note_input(&origin.remarks);
    task.note_output(&[to.for_ffmpeg()]);

    // This closes the input in the end: OUT may be IN, and Windows replaces no file that is open.
    let read = move |spare: Option<Packet>| {
        let mut packet = spare.unwrap_or_default();
        Ok(reader.read(&mut packet)?.then_some(packet))
    };
    let convert = |packet: &Packet, spare: Option<Packet>| {
        let mut result = spare.unwrap_or_default();
        result.tags.clone_from(&packet.tags);
        // The longer a pipe has run, the longer it is likely to go on.
        let frames =
            total.map_or([4 * (count + 1); 2], |total| [total.saturating_sub(count), total]);
        let [left, whole] = frames.map(|frames| origin.pixels().saturating_mul(frames));
        task.announce(left, whole);
        count += 1;
        let mut convert = || {
            if count % SEARCHED == 1 {
                excess.add_frame(&from, packet, &steps)?;
            }
            steps.fill(from.frame(packet)?.into(), to.frame_mut(&mut result)?.into())
        };
        convert().map_err(|why| task.failure(why))?;
        Ok(result)
    };
    overlap(read, convert, |packet| {
        writer.write(packet)?;
        share.advance_frame(total);
        Ok(())
    })?;
    task.finish(|| writer.finish())?;
    task.note_output(excess.remark(&run.options).as_slice());
    Ok(())
}

/// Makes one frame of a picture.
pub(super) fn from_picture(task: &Task, mut reader: Reader) -> Outcome {
    let (run, origin, _share) = (task.run, Origin::of(reader.info()), task.run.progress.share());
    let to = run.args.frames.output(&Frames::of_picture(reader.info()), &run.args.to.space);
    let lost = losses::lost("Y4M", &origin, false, &origin.metadata.contents());
    task.keep_input(&origin, &lost)?;

    let (picture, steps) = (reader.read_rows(usize::MAX)?, Steps::new(run, &origin, false));
    drop(reader);
    let (mut packet, mut excess) = (Packet::default(), Excess::new(&to.space)?);
    let mut convert = || {
        excess.add_picture(&picture, &steps)?;
        steps.fill(picture.view().into(), to.frame_mut(&mut packet)?.into())
    };
    convert().map_err(|why| task.failure(why))?;
    let mut writer = create(task, &to)?;
    writer.write(&packet)?;
    task.finish(|| writer.finish())?;

    let mut codes = Codes::new(&origin);
    codes.add(&picture);
    task.note_input(&origin.remarks);
    task.note_input(codes.remark().as_slice());
    task.note_output(&lost);
    task.note_output(excess.remark(&run.options).as_slice());
    task.note_output(&[to.for_ffmpeg()]);
    Ok(())
}

fn create(task: &Task, to: &Frames) -> Outcome<y4m::Writer> {
    Ok(match task.standard_output() {
        Some(stream) => y4m::Writer::to_stream(stream, &to.header)?,
        None => y4m::Writer::create(&task.job.output, &to.header, &task.run.args.write_options())?,
    })
}
