//! One file under way, and how it speaks of its ends.

use std::fmt::Display;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use super::audience::Audience;
use super::ends::{Input, Output, Still};
use super::origin::Origin;
use super::relay::Caller;
use super::{Event, FileOptions};
use crate::converter::{Converter, Report};
use crate::io::error::{Error, ErrorKind, Fault};
use crate::io::{Info, ReadOptions, Reader, Stream};
use crate::plan::{Backdrop, Conversion, GainMap, Options};
use crate::reference::without_black;
use crate::remark::{Remark, RemarkKind};

pub(super) struct Job<'a> {
    pub caller: Caller<'a>,
    pub options: &'a FileOptions,
    pub input: PathBuf,
    pub output: PathBuf,
    /// Until a writer takes it.
    stream: Option<Box<dyn Write + Send>>,
    is_piped: bool,
    replaces_input: bool,
    pub audience: Audience<'a>,
    /// What errors say could not be done.
    pub verb: &'static str,
    /// The source's peak, if a first pass has measured it.
    pub peak: Option<f64>,
    /// The numbers of the input's gain map, if it is to be applied.
    gain_map: Option<GainMap>,
}

impl<'a> Job<'a> {
    pub(super) fn new(
        converter: &'a Converter,
        options: &'a FileOptions,
        input: &Input,
        output: Output,
        observer: &'a mut dyn FnMut(Event) -> ControlFlow<()>,
    ) -> Self {
        Self {
            caller: Caller { converter, gain_map: None },
            options,
            input: input.name().to_owned(),
            replaces_input: input.is(&output),
            is_piped: output.stream.is_some(),
            output: output.name,
            stream: output.stream,
            audience: Audience::new(observer),
            verb: "convert",
            peak: None,
            gain_map: None,
        }
    }

    /// The stream that the result goes to, if it is no file.
    pub(super) fn take_stream(&mut self) -> Option<Stream<Box<dyn Write + Send>>> {
        self.stream.take().map(|bytes| Stream { name: self.output.clone(), bytes })
    }

    /// Opens a picture, and reads its gain map if that is asked for.
    pub(super) fn open(&mut self, still: Still, read: &ReadOptions) -> Result<Reader, Error> {
        let mut reader = still.reader(read)?;
        let Info { width, height, gain_map, .. } = reader.info();
        let numbers =
            gain_map.clone().map(|it| GainMap { picture_size: Some([*width, *height]), ..it });
        if self.gain_map.is_some() {
            reader.take_gain_map();
        } else if self.options.gain_map {
            let picture = reader.read_gain_map()?.map(Arc::new);
            (self.gain_map, self.caller.gain_map) = numbers.zip(picture).unzip();
        }
        Ok(reader)
    }

    /// The options, with the numbers of the gain map.
    pub(super) fn look(&self) -> Options {
        self.options.with_map(self.gain_map.clone())
    }

    /// The conversion of an input's pixels, which are laid over the background unless they keep alpha.
    pub(super) fn conversion(&self, origin: &Origin, keeps_alpha: bool) -> Conversion {
        let (FileOptions { to, background, .. }, mut options) = (self.options, self.look());
        options.origin = [0; 2];
        if let Some(peak) = self.peak {
            options.set_measured_peak(peak);
        } else if options.tone_map.is_some()
            && !options.auto_source_peak
            && options.gain_map.is_none()
        {
            options.source_peak = options.source_peak.or(origin.peak);
        }
        if origin.format.channels.has_alpha() && !keeps_alpha {
            let space = Backdrop::space_for(if options.maps() { to } else { &origin.space });
            let color = without_black(
                background.converted(&Conversion::new(background.space.clone(), space.clone())),
            );
            options.backdrop = Some(Backdrop { space, color });
        }
        Conversion::new(origin.space.clone(), to.clone()).with_options(options)
    }

    /// Takes what a band's or a frame's call gave.
    pub(super) fn receive<T>(&mut self, result: crate::Result<(T, Report)>) -> Result<T, Error> {
        let (value, report) = result.map_err(|why| self.failure(why))?;
        self.audience.note_fallback(report);
        Ok(value)
    }

    /// Refuses the options for an input of video.
    pub(super) fn check_picture(&self, writes_video: bool) -> Result<(), Error> {
        let checked = self.options.check_frames(false, writes_video);
        checked.map_err(|why| {
            self.misuse(format_args!("{why}, and {} is a picture", self.input.display()))
        })
    }

    pub(super) fn progress(
        &mut self,
        done: u64,
        total: Option<u64>,
        frames: Option<u64>,
    ) -> Result<(), Error> {
        self.audience
            .progress(self.caller.converter, done, total, frames)
            .map_err(|why| self.failure(why))
    }

    /// Call it just before a finished file takes its name.
    pub(super) fn before_commit(&mut self) -> Result<(), Error> {
        self.audience.tell(Event::Commit).map_err(|why| self.failure(why))
    }

    /// Runs the step that puts the output in place. A pipe may take any time over that.
    pub(super) fn finish(&mut self, step: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
        if !self.is_piped {
            self.before_commit()?;
        }
        step()
    }

    pub(super) fn failure(&self, fault: impl Into<Fault>) -> Error {
        fault.into().at(self.verb, &self.input)
    }

    pub(super) fn misuse(&self, why: impl Display) -> Error {
        self.failure(Fault::worded(ErrorKind::InvalidOptions, why))
    }

    /// Refuses to replace the input with an output that has less.
    pub(super) fn keep_input(&self, origin: &Origin, lost: &[Remark]) -> Result<(), Error> {
        let unread = origin.remarks.iter().find(|remark| remark.kind == RemarkKind::Loss);
        match unread.or(lost.first()).filter(|_| self.replaces_input && !self.options.allow_loss) {
            Some(Remark { text, .. }) => Err(self.failure(Fault::worded(
                ErrorKind::Loss,
                format_args!(
                    "{text}, so it cannot be replaced; name another output, or give --allow-loss"
                ),
            ))),
            None => Ok(()),
        }
    }

    pub(super) fn note_input(&mut self, remarks: impl IntoIterator<Item = Remark>) {
        remarks.into_iter().for_each(|remark| self.audience.remark(remark.about(&self.input)));
    }

    pub(super) fn note_output(&mut self, remarks: impl IntoIterator<Item = Remark>) {
        remarks.into_iter().for_each(|remark| self.audience.remark(remark.about(&self.output)));
    }

    /// Gives the remarks on an input's header, and on the options for it.
    pub(super) fn note_origin(&mut self, origin: &Origin, keeps_alpha: bool) {
        self.note_input(origin.remarks.clone());
        let text = "it has no gain map that can be used, so --gain-map does nothing";
        let is_idle = self.options.gain_map && self.gain_map.is_none();
        self.note_input(is_idle.then(|| Remark::new(RemarkKind::Options, text)));
        let remarks = self.conversion(origin, keeps_alpha).remarks();
        remarks.into_iter().for_each(|remark| self.audience.remark(remark));
    }
}
