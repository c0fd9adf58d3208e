//! Converts a whole file: chooses its depth, streams it through a converter, and says what was lost.
//! Measuring and comparing files take the same way.

mod audience;
mod choices;
mod clipping;
mod coding;
mod difference;
mod ends;
mod job;
mod losses;
mod map;
mod measure;
mod options;
mod origin;
mod overlap;
mod picture;
mod relay;
mod thumbnail;
mod video;

use std::ops::ControlFlow;

pub use difference::DifferenceOptions;
pub use ends::{Input, Output};
use ends::{Opened, OutputKind, Still};
use job::Job;
pub use options::FileOptions;
use origin::Origin;
use video::Clip;

use super::error::{Error, Fault};
use super::reader::WHOLE_PIXELS;
use crate::converter::{Converter, with_shared};
use crate::remark::{Remark, RemarkKind};

/// What came of converting a file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FileReport {
    /// All that a user should hear, the two fields below included.
    pub remarks: Vec<Remark>,
    /// The names of the input's metadata that the output lacks. The wording may change.
    pub left_out: Vec<String>,
    /// How many of a picture's pixels had a value more than one code outside the output's range.
    pub clipped: u64,
    /// What was chosen for this file, since the options left it open: the name of each choice, as
    /// its flag has it, and the value. A peak that was measured is given as its number.
    pub choices: Vec<(&'static str, String)>,
}

/// What [`Converter::convert_file`] tells its caller as it goes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The work has started, or has got further.
    #[non_exhaustive]
    Progress {
        /// The pixels that have been converted.
        done: u64,
        /// The pixels in all, unless the input is a stream of frames.
        total: Option<u64>,
        /// The frames that have been converted, from video to video.
        frames: Option<u64>,
    },
    /// A remark, which the report holds too. Those on a stream's header come before its frames.
    Remark(&'a Remark),
    /// A finished file is about to take its name. Until the next event or the call's end it may
    /// have a temporary one, so a program that handles Ctrl-C should wait that long.
    Commit,
}

/// Converts a picture file or a Y4M stream, as `tristim convert` does, with [`Backend::Auto`](crate::Backend::Auto).
///
/// The input's format and space are found from its bytes, and the output's extension names its
/// format. The pixels stream through in bands, the metadata goes along, and a file that is already
/// there is replaced only if all went well.
///
/// ```
/// use tristim::Space;
/// use tristim::io::{self, FileOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let [photo, lab] = ["photo.jpg", "lab.tif"].map(|name| folder.path().join(name));
/// # io::write(&photo, tristim::View::new(&[9u8; 3], 1, 1, tristim::Channels::Rgb, Space::SRGB)?)?;
/// let report = io::convert(&photo, &lab, &FileOptions::to(Space::LAB))?;
/// report.remarks.iter().for_each(|remark| eprintln!("note: {remark}"));
/// assert_eq!(io::read(&lab)?.space(), &Space::LAB);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Any [`ErrorKind`](super::ErrorKind). A message spells an option as the command's flag.
pub fn convert(
    input: impl Into<Input>,
    output: impl Into<Output>,
    options: &FileOptions,
) -> Result<FileReport, Error> {
    let input = input.into();
    let name = input.name().to_owned();
    let run = |converter: &Converter| {
        converter.convert_file(input, output, options, |_| ControlFlow::Continue(()))
    };
    with_shared(run).map_err(|error| Fault::from(error).at("convert", &name))?
}

impl Converter {
    /// As [`io::convert`](convert), on this converter. `observer` hears of each [`Event`] on the
    /// calling thread, and cancels the work by giving `ControlFlow::Break`.
    ///
    /// # Errors
    /// Also [`ErrorKind::Cancelled`](super::ErrorKind::Cancelled), which leaves an output file as it was.
    pub fn convert_file(
        &self,
        input: impl Into<Input>,
        output: impl Into<Output>,
        options: &FileOptions,
        mut observer: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<FileReport, Error> {
        run(self, input.into(), output.into(), options, &mut observer).map_err(Error::with_flags)
    }
}

fn run(
    converter: &Converter,
    input: Input,
    output: Output,
    options: &FileOptions,
    observer: &mut dyn FnMut(Event) -> ControlFlow<()>,
) -> Result<FileReport, Error> {
    let kind = options.output_kind(&output)?;
    let mut job = Job::new(converter, options, &input, output, observer);
    let mut read = options.read_options();
    if kind == OutputKind::Video {
        // A picture that becomes a frame is read whole.
        read.max_pixels.get_or_insert(WHOLE_PIXELS);
    }
    match (input.open(&read)?, kind) {
        (Opened::Video(reader), OutputKind::Picture(format)) => {
            let clip = Clip::new(&mut job, *reader, Some(kind))?;
            picture::from_video(&mut job, clip, format)?;
        }
        (Opened::Video(reader), OutputKind::Video) => {
            let clip = Clip::new(&mut job, *reader, Some(kind))?;
            video::from_video(&mut job, clip)?;
        }
        (Opened::Picture(still), _) => {
            // A picture in memory would be copied, and is read again only if the options say so.
            let is_kept = options.options.auto_source_peak || !matches!(still, Still::Image(..));
            let again = is_kept.then(|| still.clone());
            let mut reader = still.reader(&read)?;
            job.check_picture(kind == OutputKind::Video)?;
            let origin = Origin::of(reader.info());
            job.choose(&origin, Some(kind))?;
            if let Some(again) = again.clone().filter(|_| job.choices.source != origin.space) {
                read.space = Some(job.choices.source.clone());
                drop(reader);
                reader = again.reader(&read)?;
                let text =
                    format!("its inks have no profile, and are taken to be for {}", options.to);
                job.note_input([Remark::new(RemarkKind::Reading, text)]);
            }
            job.take_gain_map(&mut reader)?;
            if let Some(again) = again.filter(|_| job.choices.options.auto_source_peak) {
                let peak = measure::picture(&mut job, reader, false)?.source_peak();
                job.choices.options.set_measured_peak(peak);
                job.name_choices(Some(kind));
                reader = again.reader(&read)?;
                job.take_gain_map(&mut reader)?;
            }
            match kind {
                OutputKind::Picture(format) => picture::from_picture(&mut job, reader, format)?,
                OutputKind::Video => video::from_picture(&mut job, reader)?,
            }
        }
    }
    Ok(job.audience.report)
}
