//! One piece of work that is timed, and the memory that it runs in.

use std::fmt;
use std::ops::Range;

use bytemuck::cast_slice_mut;
use tristim::video::{Coding, Frame, FrameMut, Layout, Source, Target};
use tristim::{
    Backend, Channels, Converter, Depth, Difference, Format, Image, Options, Report, Result, Space,
    View, ViewMut,
};

use super::timing::Size;

#[derive(Clone, Copy)]
pub(super) enum Storage {
    Pixels(Format),
    Frame(Layout, Coding),
}

/// A source or a target.
#[derive(Clone)]
pub(super) struct CaseEnd {
    pub space: Space,
    pub storage: Storage,
}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "there are only a hundred")]
pub(super) enum Operation {
    /// With the words that name the options, if there are any.
    Convert(Options, Option<&'static str>),
    /// Of two sources, into a grey of floats.
    Compare(Difference),
    /// Of the source. The target is not written.
    Measure,
}

#[derive(Clone)]
pub(super) struct Case {
    pub source: CaseEnd,
    pub target: CaseEnd,
    pub task: Operation,
}

/// Bytes that are held by an image, so that they get the kind of pages that images get.
pub(super) struct Buffer(Image);

pub(super) struct Memory {
    pub sources: Vec<Buffer>,
    pub target: Buffer,
}

impl Buffer {
    pub(super) fn new(bytes: usize) -> Result<Self> {
        let word = Format::new(Depth::F32, Channels::Gray);
        Image::new(bytes.div_ceil(4), 1, word, Space::SRGB).map(Self)
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.0.bytes()
    }

    pub(super) fn bytes_mut(&mut self) -> Result<&mut [u8]> {
        self.0.samples_mut::<f32>().map(cast_slice_mut)
    }
}

impl Memory {
    pub(super) fn bytes(&self) -> usize {
        self.sources.iter().chain([&self.target]).map(|buffer| buffer.bytes().len()).sum()
    }
}

impl CaseEnd {
    pub(super) fn pixels(space: Space, depth: Depth, channels: Channels) -> Self {
        Self { space, storage: Storage::Pixels(Format::new(depth, channels)) }
    }

    pub(super) fn rgb(space: Space, depth: Depth) -> Self {
        Self::pixels(space, depth, Channels::Rgb)
    }

    /// Each plane's stride and rows. Rows start on words, as a GPU needs beside a frame.
    pub(super) fn planes(&self, Size { width, height }: Size) -> Vec<[usize; 2]> {
        let sizes = match self.storage {
            Storage::Pixels(format) => vec![[width * format.bytes(), height]],
            Storage::Frame(layout, _) => layout.plane_sizes(width, height),
        };
        sizes.into_iter().map(|[row, rows]| [row.next_multiple_of(4), rows]).collect()
    }

    /// Where each plane lies.
    pub(super) fn places(&self, size: Size) -> Vec<Range<usize>> {
        let place = |end: &mut usize, [stride, rows]: [usize; 2]| {
            *end += stride * rows;
            Some(*end - stride * rows..*end)
        };
        self.planes(size).into_iter().scan(0, place).collect()
    }

    pub(super) fn bytes(&self, size: Size) -> usize {
        self.places(size).last().map_or(0, |place| place.end)
    }

    fn source<'a>(&self, buffer: &'a Buffer, size: Size) -> Result<Source<'a>> {
        let (Size { width, height }, space, mut bytes) = (size, self.space.clone(), buffer.bytes());
        let planes = self.planes(size).into_iter().filter_map(|[stride, rows]| {
            bytes.split_off(..stride * rows).map(|plane| (plane, stride))
        });
        Ok(match self.storage {
            Storage::Pixels(format) => {
                let stride = self.planes(size)[0][0];
                View::from_bytes(buffer.bytes(), width, height, stride, format, space)?.into()
            }
            Storage::Frame(layout, coding) => {
                Frame::new(planes, width, height, layout, coding, space)?.into()
            }
        })
    }

    fn target<'a>(&self, buffer: &'a mut Buffer, size: Size) -> Result<Target<'a>> {
        let (Size { width, height }, space, mut bytes) =
            (size, self.space.clone(), buffer.bytes_mut()?);
        Ok(match self.storage {
            Storage::Pixels(format) => {
                let stride = self.planes(size)[0][0];
                ViewMut::from_bytes(bytes, width, height, stride, format, space)?.into()
            }
            Storage::Frame(layout, coding) => {
                let planes = self.planes(size).into_iter().filter_map(|[stride, rows]| {
                    bytes.split_off_mut(..stride * rows).map(|plane| (plane, stride))
                });
                FrameMut::new(planes, width, height, layout, coding, space)?.into()
            }
        })
    }
}

impl Case {
    pub(super) fn new(source: CaseEnd, target: CaseEnd) -> Self {
        Self { source, target, task: Operation::Convert(Options::default(), None) }
    }

    /// The map is a second source, of half the width and height.
    pub(super) fn has_gain_map(&self) -> bool {
        matches!(&self.task, Operation::Convert(options, _) if options.gain_map.is_some())
    }

    /// The target's size.
    pub(super) fn written(&self, size: Size) -> Size {
        if matches!(self.task, Operation::Measure) { Size { width: 1, height: 1 } } else { size }
    }

    /// Sources of noise, and a target. The noise fills sRGB, or the source's own space where there
    /// are options, so that those have work to do.
    pub(super) fn memory(&self, size: Size) -> Result<Memory> {
        let (count, space) = match self.task {
            Operation::Convert(_, None) => (1, Space::SRGB),
            Operation::Convert(..) | Operation::Measure => {
                (1 + usize::from(self.has_gain_map()), self.source.space.clone())
            }
            Operation::Compare(_) => (2, Space::SRGB),
        };
        let mut noise =
            Image::new(size.width, size.height, Format::new(Depth::U8, Channels::Rgb), space)?;
        let mut state = 1u32;
        let sources = (0..count).map(|_| {
            noise.samples_mut::<u8>()?.fill_with(|| {
                state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                (state >> 24) as u8
            });
            let mut source = Buffer::new(self.source.bytes(size))?;
            let room = self.source.target(&mut source, size)?;
            Converter::new(Backend::Cpu)?.convert_frame(noise.view(), room, &Options::default())?;
            Ok(source)
        });
        Ok(Memory {
            sources: sources.collect::<Result<_>>()?,
            target: Buffer::new(self.target.bytes(self.written(size)))?,
        })
    }

    /// Does the work once, at the start of `memory`.
    pub(super) fn run(
        &self,
        converter: &Converter,
        memory: &mut Memory,
        size: Size,
    ) -> Result<Report> {
        let source = |i: usize| self.source.source(&memory.sources[i], size);
        let mut first = source(0)?;
        if self.has_gain_map()
            && let Source::Pixels(map) = self.source.source(&memory.sources[1], size.halved())?
        {
            first = first.with_gain_map(map);
        }
        match &self.task {
            Operation::Convert(options, _) => converter.convert_frame(
                first,
                self.target.target(&mut memory.target, size)?,
                options,
            ),
            Operation::Measure => {
                converter.measure_into(first, &Options::default(), &mut Default::default())
            }
            Operation::Compare(difference) => {
                let (Source::Pixels(first), Source::Pixels(second)) = (first, source(1)?) else {
                    unreachable!("no case compares frames");
                };
                let differences = &mut memory.target.0.samples_mut()?[..size.pixels()];
                converter.difference_with(first, second, difference, differences)
            }
        }
    }
}

impl fmt::Display for CaseEnd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let space = &self.space;
        match self.storage {
            Storage::Pixels(Format { depth, .. }) if space.is_cmyk() => write!(f, "cmyk {depth}"),
            Storage::Pixels(Format { depth, channels: Channels::Rgb, .. }) => {
                write!(f, "{space} {depth}")
            }
            Storage::Pixels(Format { depth, channels, .. }) => {
                write!(f, "{space} {channels} {depth}")
            }
            Storage::Frame(layout, _) if layout.subsampling() == [1, 1] => {
                write!(f, "{space} {layout}")
            }
            Storage::Frame(layout, coding) if coding.interlaced => {
                write!(f, "{space} {layout} interlaced")
            }
            Storage::Frame(layout, coding) => write!(f, "{space} {layout} {}", coding.chroma),
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { source, target, task } = self;
        match task {
            Operation::Convert(_, None) => write!(f, "{source} to {target}"),
            Operation::Convert(_, Some(options)) => write!(f, "{source} to {target}, {options}"),
            Operation::Measure => write!(f, "measure {source}"),
            Operation::Compare(Difference { formula, count_alpha, .. }) => {
                let alpha = if *count_alpha { ", alpha counted" } else { "" };
                write!(f, "difference {formula} of {source}{alpha}")
            }
        }
    }
}
