//! One file under way, and how it speaks of its ends.

use std::fmt::Display;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use super::audience::Audience;
use super::choices::{Choices, choose};
use super::ends::{Input, Output, OutputKind};
use super::options::IDLE_DITHER;
use super::origin::Origin;
use super::relay::Caller;
use super::{Event, FileOptions};
use crate::converter::{Converter, Report};
use crate::io::error::{Error, ErrorKind, Fault};
use crate::io::{Reader, Stream};
use crate::pixel::Depth;
use crate::plan::{Backdrop, BlackOnly, Conversion};
use crate::reference::without_black;
use crate::remark::{Remark, RemarkKind};
use crate::space::Space;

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
    /// The options as they were given, until [`Job::choose`] has seen the input.
    pub choices: Choices,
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
            choices: Choices {
                source: Space::SRGB,
                options: options.options.clone(),
                depth: Depth::F32,
            },
        }
    }

    /// The stream that the result goes to, if it is no file.
    pub(super) fn take_stream(&mut self) -> Option<Stream<Box<dyn Write + Send>>> {
        self.stream.take().map(|bytes| Stream { name: self.output.clone(), bytes })
    }

    /// Makes the choices for an input. A measurement has no `output`.
    pub(super) fn choose(
        &mut self,
        origin: &Origin,
        output: Option<OutputKind>,
    ) -> Result<(), Error> {
        self.choices = choose(self.options, origin, output);
        let options = &self.choices.options;
        let has_peak = options.source_peak.is_some() || options.auto_source_peak;
        let idle = if has_peak && options.tone_map.is_none() {
            "--source-peak needs --tone-map, since it gets none by default"
        } else if options.target_peak.is_some() && !options.has_peak() && options.gain_map.is_none()
        {
            "--target-peak needs --tone-map or --gamut-map, since it gets neither by default"
        } else if options.dither && self.choices.depth.max_code().is_none() {
            IDLE_DITHER
        } else {
            self.name_choices(output);
            return Ok(());
        };
        Err(self.misuse(idle))
    }

    pub(super) fn name_choices(&mut self, output: Option<OutputKind>) {
        let is_picture = matches!(output, Some(OutputKind::Picture(_)));
        self.audience.report.choices = self.choices.named(self.options, is_picture);
    }

    /// Reads a picture's gain map, if that is applied and has not been read.
    pub(super) fn take_gain_map(&mut self, reader: &mut Reader) -> Result<(), Error> {
        if self.caller.gain_map.is_some() || self.options.no_gain_map {
            reader.take_gain_map();
        } else if self.choices.options.gain_map.is_some() {
            self.caller.gain_map = reader.read_gain_map()?.map(Arc::new);
        }
        Ok(())
    }

    /// The conversion of an input's pixels, which are laid over the background unless they keep alpha.
    pub(super) fn conversion(&self, origin: &Origin, keeps_alpha: bool) -> Conversion {
        let FileOptions { to, background, .. } = self.options;
        let mut options = self.choices.options.clone().with_origin(0, 0);
        if origin.format.channels.has_alpha() && !keeps_alpha {
            let space = Backdrop::space_for(if options.maps() { to } else { &origin.space });
            let color = without_black(
                background.converted(&Conversion::new(background.space.clone(), space.clone())),
            );
            options.backdrop = Some(Backdrop { space, color });
            // Inks that are mixed with the background are no longer the ones that were given.
            options.black_only.take_if(|it| *it == BlackOnly::Ink);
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
    pub(super) fn keep_input(&self, loss: impl FnOnce() -> Option<String>) -> Result<(), Error> {
        match (self.replaces_input && !self.options.allow_loss).then(loss).flatten() {
            Some(text) => Err(self.failure(Fault::worded(
                ErrorKind::Loss,
                format_args!(
                    "{text}, so it cannot be replaced; name another output, or give --allow-loss"
                ),
            ))),
            None => Ok(()),
        }
    }

    /// Whether the output is the input, and nothing about its colours or its tags is to change.
    pub(super) fn keeps_colors_in_place(&self) -> bool {
        let (Choices { source, options, .. }, asked) = (&self.choices, self.options);
        self.replaces_input && *source == asked.to.colored() && !options.maps()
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
        let is_idle = self.options.gain_map && self.caller.gain_map.is_none();
        self.note_input(is_idle.then(|| Remark::new(RemarkKind::Options, text)));
        let remarks = self.conversion(origin, keeps_alpha).remarks();
        remarks.into_iter().for_each(|remark| self.audience.remark(remark));
    }
}
