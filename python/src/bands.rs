//! Takes arrays through the engine. What the engine cannot read or write as it
//! lies goes through a small buffer, band by band.

#![expect(unsafe_code, reason = "the order of the bands is what makes access to an array sound")]

use std::ops::Range;

use rayon::prelude::*;
use tristim::video::{self, Coding, Frame, FrameMut, Source, Target};
use tristim::{Converter, Error, Format, Options, Report, Result, Space, View, ViewMut};

use crate::array::Array;
use crate::layout::{Layout, Order};

/// The pixels in a band that one thread takes by itself. Both its buffers fit in the L2 cache.
const NARROW: usize = 1 << 14;
/// The most pixels in a band that all threads share, or that goes to a GPU.
const WIDE: usize = 1 << 21;

/// The fewest pixels in a row of planes that is worth a call of its own.
const SHORTEST_ROW: usize = 1 << 10;

/// An array, and what its samples mean.
pub(crate) struct End<'a> {
    pub array: &'a Array,
    pub format: Format,
    pub space: &'a Space,
}

impl End<'_> {
    /// Some packed pixels of this kind, as one row.
    pub(crate) fn view<'a>(&self, bytes: &'a [u8]) -> Result<View<'a>> {
        let width = bytes.len() / self.format.bytes();
        View::from_bytes(bytes, width, 1, bytes.len(), self.format, self.space.clone())
    }

    /// Some pixels of an array that nothing writes, where they lie or else in `staging`.
    pub(crate) fn read<'a>(
        &'a self,
        pixels: Range<usize>,
        staging: &'a mut Vec<u8>,
    ) -> Result<View<'a>> {
        if !pixels.is_empty() && self.array.is_plain() {
            // SAFETY: only differences are written, if anything is, and they lie elsewhere.
            return self.view(unsafe { self.array.bytes(&pixels) });
        }
        resize(staging, pixels.len() * self.array.pixel_bytes())?;
        // SAFETY: as above.
        unsafe { self.array.gather(pixels.start, staging) };
        self.view(staging)
    }

    fn view_mut<'a>(&self, bytes: &'a mut [u8]) -> Result<ViewMut<'a>> {
        let (width, stride) = (bytes.len() / self.format.bytes(), bytes.len());
        ViewMut::from_bytes(bytes, width, 1, stride, self.format, self.space.clone())
    }
}

/// One conversion between the two arrays of an [`Array::pair`].
pub(crate) struct Job<'a> {
    pub converter: &'a Converter,
    pub source: End<'a>,
    pub target: End<'a>,
    pub options: &'a Options,
    /// What must be added to the source's addresses to see how it overlaps the target. It is not 0
    /// where the two are separate memory maps of one file.
    pub shift: i64,
}

/// Buffers for a band of each of two arrays.
pub(crate) type Staging = [Vec<u8>; 2];

impl Job<'_> {
    pub(crate) fn run(&self) -> Result<Report> {
        let (from, to) = (&self.source_layout(), self.target.array.layout());
        let pixels = from.pixels();
        if pixels == 0 {
            return self.convert(&[], &mut []);
        }
        if let Some(width) = self.planar_width() {
            // SAFETY: the arrays lie apart, and the target's samples are distinct.
            let (rows, row) = (split(pixels, width), |pixels| unsafe { self.row(pixels) });
            return match rows.len() == 1 || self.converter.device().is_some() {
                true => in_turn(rows, |pixels, _| row(pixels)),
                false => rows.into_par_iter().map(row).reduce_with(join).expect("there are rows"),
            };
        }
        let is_direct = self.reads_directly() && self.target.array.is_plain();
        let order = |size| if is_direct { None } else { Layout::order(from, to, size) };
        // SAFETY: bands run together only in `Order::Any`, where none touches another's memory.
        in_bands(self.converter, pixels, order, |band, staging| unsafe { self.band(band, staging) })
    }

    /// The pixels in the runs in which channels-first arrays can be converted where they lie.
    fn planar_width(&self) -> Option<usize> {
        let (source, target) = (self.source.array, self.target.array);
        let [from, to] = [source, target].map(Array::layout);
        // The arrays' axes are joined from the same ones, so the shorter row divides the longer.
        let width = from.row().len.min(to.row().len);
        let shortest = if self.converter.device().is_some() { WIDE / 16 } else { SHORTEST_ROW };
        let suits = (source.is_planar() || target.is_planar())
            && source.has_plain_rows()
            && target.has_plain_rows()
            && (width == from.pixels() || (width >= shortest && from.pixels() > NARROW))
            && !self.source_layout().may_overlap(to);
        suits.then_some(width)
    }

    /// Converts one such run.
    ///
    /// # Safety
    /// Nothing else may use these pixels of the target meanwhile, or write the source.
    unsafe fn row(&self, pixels: Range<usize>) -> Result<Report> {
        let (from, to, width) = (&self.source, &self.target, pixels.len());
        // SAFETY: the planes lie in the arrays, and the caller answers for their other users.
        let mut read = from.array.planes(&pixels).map(|plane| (unsafe { &*plane }, plane.len()));
        // SAFETY: as above, and a target is writable.
        let mut written =
            to.array.planes(&pixels).map(|plane| (unsafe { &mut *plane }, plane.len()));
        let (planar, unused) = (video::Layout::planar, Coding::JPEG);
        let source: Source = match from.array.is_planar() {
            true => {
                Frame::new(read, width, 1, planar(from.format), unused, from.space.clone())?.into()
            }
            false => from.view(read.next().unwrap_or_default().0)?.into(),
        };
        let target: Target = match to.array.is_planar() {
            true => FrameMut::new(written, width, 1, planar(to.format), unused, to.space.clone())?
                .into(),
            false => to.view_mut(written.next().unwrap_or_default().0)?.into(),
        };
        self.converter.convert_frame(source, target, self.options)
    }

    /// The source's layout, for comparing with the target's.
    fn source_layout(&self) -> Layout {
        let layout = self.source.array.layout();
        Layout { start: layout.start + self.shift, ..layout.clone() }
    }

    fn reads_directly(&self) -> bool {
        self.source.array.is_plain()
            && !self.source_layout().may_overlap(self.target.array.layout())
    }

    /// Converts some pixels. Where the arrays overlap, it reads them all before it writes any.
    ///
    /// # Safety
    /// No band that runs meanwhile may write these pixels of either array, or read those of the
    /// target.
    unsafe fn band(&self, pixels: Range<usize>, [input, output]: &mut Staging) -> Result<Report> {
        let (source, target) = (self.source.array, self.target.array);
        let first = |piece: usize| pixels.start + piece * NARROW;
        let input = if self.reads_directly() {
            // SAFETY: only the target is written, and it lies elsewhere.
            unsafe { source.bytes(&pixels) }
        } else {
            resize(input, pixels.len() * source.pixel_bytes())?;
            // SAFETY: this band writes nothing yet, and the caller answers for the others.
            let gather = |(piece, packed)| unsafe { source.gather(first(piece), packed) };
            let pieces = input.chunks_mut(NARROW * source.pixel_bytes());
            for_each(pieces.enumerate(), gather);
            input
        };
        if target.is_plain() {
            // SAFETY: `input` lies elsewhere, and the caller answers for the other bands.
            return self.convert(input, unsafe { target.bytes_mut(&pixels) });
        }
        resize(output, pixels.len() * target.pixel_bytes())?;
        let report = self.convert(input, output)?;
        // SAFETY: as above, and the pieces are distinct because the target's samples are.
        let scatter = |(piece, packed)| unsafe { target.scatter(first(piece), packed) };
        for_each(output.chunks(NARROW * target.pixel_bytes()).enumerate(), scatter);
        Ok(report)
    }

    fn convert(&self, input: &[u8], output: &mut [u8]) -> Result<Report> {
        self.converter.convert_with(
            self.source.view(input)?,
            self.target.view_mut(output)?,
            self.options,
        )
    }
}

/// Does some work band by band. `order` says how bands of a size must follow each other, or that the
/// work is to be done whole.
pub(crate) fn in_bands(
    converter: &Converter,
    pixels: usize,
    order: impl Fn(usize) -> Option<Order>,
    work: impl Fn(Range<usize>, &mut Staging) -> Result<Report> + Sync,
) -> Result<Report> {
    let whole = || work(0..pixels, &mut Staging::default());
    if pixels <= NARROW {
        return whole();
    } else if converter.device().is_none() && order(NARROW) == Some(Order::Any) {
        let bands = split(pixels, NARROW).into_par_iter();
        let reports = bands.map_init(Staging::default, |staging, band| work(band, staging));
        return reports.reduce_with(join).unwrap_or_else(whole);
    }
    let mut bands = wide_bands(pixels);
    match order(bands[0].len()) {
        None => return whole(),
        Some(Order::Backward) => bands.reverse(),
        Some(_) => {}
    }
    in_turn(bands, work)
}

/// Does one or more bands in their order, up to the first that fails.
pub(crate) fn in_turn(
    bands: Vec<Range<usize>>,
    mut work: impl FnMut(Range<usize>, &mut Staging) -> Result<Report>,
) -> Result<Report> {
    let mut staging = Staging::default();
    let mut reports = bands.into_iter().map(|band| work(band, &mut staging));
    let first = reports.next().expect("there is a band")?;
    reports.try_fold(first, |earlier, later| join(Ok(earlier), later))
}

/// They are of one size, so that `auto` does not give a short last one to the CPU.
pub(crate) fn wide_bands(pixels: usize) -> Vec<Range<usize>> {
    split(pixels, pixels.div_ceil(pixels.div_ceil(WIDE).max(1)))
}

/// No pixels are one band.
pub(crate) fn split(pixels: usize, size: usize) -> Vec<Range<usize>> {
    let starts = (0..pixels.max(1)).step_by(size.max(1));
    starts.map(|start| start..pixels.min(start + size)).collect()
}

/// Spreads pieces over threads. A single one stays on this thread, and needs no pool.
fn for_each<T: Send>(pieces: impl ExactSizeIterator<Item = T>, work: impl Fn(T) + Send + Sync) {
    if pieces.len() == 1 {
        pieces.for_each(work);
    } else {
        pieces.collect::<Vec<_>>().into_par_iter().for_each(work);
    }
}

fn resize(buffer: &mut Vec<u8>, bytes: usize) -> Result<()> {
    if buffer.len() < bytes {
        *buffer = bytemuck::allocation::try_zeroed_vec(bytes).map_err(|()| {
            Error::OutOfMemory(format!("there is no memory for a buffer of {bytes} bytes"))
        })?;
    }
    buffer.truncate(bytes);
    Ok(())
}

/// The report of two bands: the later one's back end, and the fault that either met.
fn join(earlier: Result<Report>, later: Result<Report>) -> Result<Report> {
    let (earlier, mut later) = (earlier?, later?);
    later.fallback = earlier.fallback.or(later.fallback);
    Ok(later)
}
