//! Cuts work into chunks, and copies their bytes between main memory and a mapped buffer.

use std::ops::Range;

use wgpu::{Buffer, WriteOnly};

use super::pass::Pixels;
use crate::error::{Error, Result};
use crate::plan::Work;
use crate::video::{Shape, Storage};

/// The rows on either side of a chunk that its chroma depends on.
pub(crate) const HALO: usize = 2;

/// Packed pixels are counted as one long row. With a frame at either end, rows are counted.
#[derive(Clone, Debug)]
pub(super) struct Chunk {
    /// What is converted.
    pub sent: Range<usize>,
    /// What is brought back.
    pub kept: Range<usize>,
    /// The pixels in a row, if rows are counted.
    width: Option<usize>,
}

/// Where an end of a chunk lies in its buffer.
pub(super) struct Spot {
    /// Each plane's start and stride.
    pub planes: Vec<(usize, usize)>,
    pub end: usize,
}

/// An unbroken run of bytes.
pub(super) struct Run {
    pub host: usize,
    pub device: usize,
    length: usize,
}

/// Chunks of at most `room` bytes on either side, unless a frame's rows are too long for that.
pub(super) fn chunks(work: &Work, room: usize) -> Result<Vec<Chunk>> {
    let Shape { width, height, .. } = work.output.shape();
    let has_frame = work.shapes().any(|shape| matches!(shape.storage, Storage::Frame(..)));
    let width = has_frame.then_some(width);
    // Two rows hold whole rows of every plane, and sixteen pixels whole elements.
    let (total, unit, halo) =
        if width.is_some() { (height, 2, HALO) } else { (work.pixels(), 16, 0) };
    let [sent, received] = Chunk { sent: 0..unit, kept: 0..unit, width }.bytes(work);
    let step = match room / sent.max(received) * unit {
        fitting if width.is_some() => fitting.saturating_sub(2 * halo).max(unit),
        0 => return Err(Error::Gpu("the device's limits leave no room for pixels".to_owned())),
        fitting => fitting,
    };
    let chunk = |start: usize| Chunk {
        sent: start.saturating_sub(halo)..total.min(start + step + halo),
        kept: start..total.min(start + step),
        width,
    };
    Ok((0..total).step_by(step).map(chunk).collect())
}

impl Chunk {
    pub(super) fn size(&self) -> [usize; 2] {
        self.width.map_or([self.sent.len(), 1], |width| [width, self.sent.len()])
    }

    /// The bytes that go to the device, and those that come back.
    pub(super) fn bytes(&self, work: &Work) -> [usize; 2] {
        let sent = work.inputs.iter().fold(0, |start, input| self.spot(input.shape(), start).end);
        [sent, self.spot(work.output.shape(), 0).end]
    }

    /// Lays an end's planes out from `start` on, with rows that suit every element.
    pub(super) fn spot(&self, shape: Shape, start: usize) -> Spot {
        let ([width, height], mut spot) = (self.size(), Spot { planes: Vec::new(), end: start });
        for [row, rows] in shape.storage.plane_sizes(width, height) {
            spot.planes.push((spot.end, row.next_multiple_of(16)));
            spot.end += rows * row.next_multiple_of(16);
        }
        spot
    }

    pub(super) fn pixels<'a>(
        &self,
        buffer: &'a Buffer,
        shape: Shape,
        spot: &Spot,
    ) -> Result<Pixels<'a>> {
        let too_large = |_| Error::Gpu("a row of the frame is too long for the device".to_owned());
        let [width, height] = self.size().map(|side| u32::try_from(side).map_err(too_large));
        let planes = spot.planes.iter().map(|(start, stride)| (*start as u64, *stride as u64));
        let (width, height, planes) = (width?, height?, Vec::from_iter(planes));
        Ok(match (shape.storage, planes[0]) {
            (Storage::Pixels(format), (start, stride)) => {
                Pixels::strided_buffer(buffer, start, width, height, stride, format)
            }
            (Storage::Frame(layout, coding), _) => {
                Pixels::buffer_planes(buffer, &planes, width, height, layout, coding)
            }
        })
    }

    /// The bytes of `part` in one plane, whose rows are `stride` apart in main memory.
    pub(super) fn runs(
        &self,
        part: &Range<usize>,
        shape: Shape,
        spot: &Spot,
        plane: usize,
        stride: usize,
    ) -> Vec<Run> {
        let (start, spacing) = spot.planes[plane];
        let row = shape.storage.plane_sizes(shape.width, 1)[plane][0];
        if self.width.is_some() {
            let shared = shape.storage.rows_sharing(plane);
            let device = |y| start + (y - self.sent.start / shared) * spacing;
            let run = |y| Run { host: y * stride, device: device(y), length: row };
            return (part.start / shared..part.end.div_ceil(shared)).map(run).collect();
        }
        let (size, mut runs, mut pixel) = (row / shape.width, Vec::new(), part.start);
        while pixel < part.end {
            let (x, y, left) = (pixel % shape.width, pixel / shape.width, part.end - pixel);
            let count = if stride == row { left } else { left.min(shape.width - x) };
            let device = start + (pixel - self.sent.start) * size;
            runs.push(Run { host: y * stride + x * size, device, length: count * size });
            pixel += count;
        }
        runs
    }
}

/// Copies runs, whose `ends` are where each starts in `from` and in `to`.
pub(super) fn copy(runs: &[Run], ends: fn(&Run) -> [usize; 2], from: &[u8], to: WriteOnly<[u8]>) {
    copy_runs(runs, ends, from, to, 0);
}

/// One thread cannot keep up with a fast bus, least of all into pages not yet touched.
const ONE_THREAD: usize = 1 << 20;

/// `to` starts at byte `base` of the whole.
fn copy_runs(
    runs: &[Run],
    ends: fn(&Run) -> [usize; 2],
    from: &[u8],
    mut to: WriteOnly<[u8]>,
    base: usize,
) {
    if runs.len() > 1 && runs.len() * runs[runs.len() / 2].length > ONE_THREAD {
        let (first, second) = runs.split_at(runs.len() / 2);
        let middle = ends(&second[0])[1];
        let to = to.split_at(middle - base);
        rayon::join(
            || copy_runs(first, ends, from, to.0, base),
            || copy_runs(second, ends, from, to.1, middle),
        );
        return;
    }
    for run in runs {
        let [start, place] = ends(run);
        copy_bytes(&from[start..][..run.length], to.slice(place - base..place - base + run.length));
    }
}

fn copy_bytes(from: &[u8], mut to: WriteOnly<[u8]>) {
    if from.len() <= ONE_THREAD {
        return to.copy_from_slice(from);
    }
    let middle = (from.len() / 2).next_multiple_of(4096);
    let (from, to) = (from.split_at(middle), to.split_at(middle));
    rayon::join(|| copy_bytes(from.0, to.0), || copy_bytes(from.1, to.1));
}
