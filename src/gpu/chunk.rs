//! Cuts work into chunks, and lays their planes out in a buffer.

use super::pass::measure;
use crate::error::{Error, Result};
use crate::kernel::{End, Live, Place};
use crate::plan::Work;
use crate::video::{Raster, Region, Storage};

/// The bytes that the processor copies in about the time that it takes to submit a chunk.
const SUBMISSION: usize = 1 << 20;

/// A region on its way through the device. There, pixels that stand alone lie in one long row.
#[derive(Clone, Debug)]
pub(super) struct Chunk {
    /// What is converted.
    pub sent: Region,
    /// What is brought back.
    pub kept: Region,
    /// That of `sent` on the device.
    pub size: [usize; 2],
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
    pub length: usize,
}

/// How a kernel sees an end of a chunk.
pub(super) fn end_of(Storage { layout, coding }: Storage) -> End {
    if layout.is_packed() {
        End::buffer(layout.format())
    } else {
        End::buffer_planes(layout, coding)
    }
}

/// Chunks of at most `room` bytes on either side, unless a frame's rows are too long for that.
///
/// The device idles while the first is copied in and the last is copied out, and each costs a
/// submission. The sum of the two is least with the square root of the call's size in
/// [`SUBMISSION`]s, so if it `cuts_finely` there are at least so many.
pub(super) fn chunks(
    work: &Work,
    region: &Region,
    room: usize,
    cuts_finely: bool,
) -> Result<Vec<Chunk>> {
    let width = work.output.width;
    if work.task.dithers() && width > 1 << 31 {
        return Err(Error::Gpu("it cannot dither a row of more than 2³¹ pixels".to_owned()));
    }
    let size = |pixels: usize| if region.is_rows() { [width, pixels / width] } else { [pixels, 1] };
    let first = region.split(1).next().unwrap_or_else(|| region.clone());
    let smallest = Chunk { sent: first.clone(), kept: first, size: size(region.unit()) };
    let [sent, received] = smallest.bytes(work);
    let received = if work.measures() { 0 } else { received };
    let fitting = match room / sent.max(received) {
        // There is a margin of one unit on either side.
        fitting if region.is_rows() => fitting.saturating_sub(2).max(1),
        0 => return Err(Error::Gpu("the device's limits leave no room for pixels".to_owned())),
        fitting => fitting,
    };
    let all = region.pixels.len().div_ceil(region.unit());
    let size_in_submissions = all as f64 * (sent + received) as f64 / SUBMISSION as f64;
    let fewest = if cuts_finely { size_in_submissions.sqrt().ceil() as usize } else { 1 };
    let units = all.div_ceil(all.div_ceil(fitting).max(fewest));
    let chunk = |kept: Region| {
        let sent = kept.with_margin();
        Chunk { size: size(sent.pixels.len()), sent, kept }
    };
    Ok(region.split(units * region.unit()).map(chunk).collect())
}

impl Chunk {
    /// The bytes that go to the device, and those that come back.
    pub(super) fn bytes(&self, work: &Work) -> [usize; 2] {
        let sent = self.inputs(work).last().map_or(0, |(.., spot)| spot.end);
        [sent, if work.measures() { measure::BYTES } else { self.spot(work.output.storage, 0).end }]
    }

    /// Each input, with the part of it that is sent, and where that lies.
    pub(super) fn inputs<'a>(
        &self,
        work: &'a Work,
    ) -> impl Iterator<Item = (Self, &'a Raster<&'a [u8]>, Spot)> {
        let parts = [self.clone(), self.of_gain_map(work).unwrap_or_else(|| self.clone())];
        let mut filled = 0;
        parts.into_iter().zip(&work.inputs).map(move |(part, input)| {
            let spot = part.spot(input.storage, filled);
            filled = spot.end;
            (part, input, spot)
        })
    }

    /// The rows of the gain map on which this chunk depends, and one more on either side for rounding.
    fn of_gain_map(&self, work: &Work) -> Option<Self> {
        let ((map, stretch), rows) = (work.gain_map()?, self.sent.rows());
        let [top, bottom] =
            [rows.start, rows.end].map(|y| stretch.place(1, y, map.height) as usize);
        let rows = top.saturating_sub(1)..map.height.min(bottom + 3);
        let (size, sent) =
            ([map.width, rows.len()], Region::whole(map.size(), std::iter::empty()).by_rows(rows));
        Some(Self { kept: sent.clone(), sent, size })
    }

    /// The numbers of the whole work, for this part of it.
    pub(super) fn live(&self, work: &Work, mut live: Live) -> Live {
        let ([x, y], kept) = (self.sent.origin(), self.kept.rows());
        if work.measures() && self.sent.is_rows() {
            live.rows = (kept.start - y) as u32..(kept.end - y) as u32;
        }
        if let Some(((map, mut stretch), part)) = work.gain_map().zip(self.of_gain_map(work)) {
            stretch.origin[1] += y;
            live.stretch = Some(stretch);
            live.map_rows = Some([part.sent.rows().start, map.height].map(|v| v as u32));
        }
        if work.task.dithers() {
            live.origin[1] = live.origin[1].wrapping_add(y as u32);
            live.wrap = Some([x, work.output.width].map(|v| v as u32));
        }
        live
    }

    /// Lays an end's planes out from `start` on, with rows that suit every element.
    pub(super) fn spot(&self, storage: Storage, start: usize) -> Spot {
        let mut spot = Spot { planes: Vec::new(), end: start };
        for [row, rows] in storage.layout.plane_sizes(self.size[0], self.size[1]) {
            spot.planes.push((spot.end, row.next_multiple_of(16)));
            spot.end += rows * row.next_multiple_of(16);
        }
        spot
    }

    pub(super) fn place(&self, storage: Storage, spot: &Spot) -> Result<Place> {
        let too_large = |_| Error::Gpu("a row of the frame is too long for the device".to_owned());
        let [width, height] = self.size.map(|side| u32::try_from(side).map_err(too_large));
        let planes = spot.planes.iter().map(|(start, stride)| (*start as u64, *stride as u64));
        let (width, height, planes) = (width?, height?, Vec::from_iter(planes));
        let (length, (start, stride)) = (spot.end as u64, planes[0]);
        Ok(match storage.layout.is_packed() {
            true => Place::strided_buffer(length, start, width, height, stride),
            false => Place::buffer_planes(length, &planes, width, height),
        })
    }

    /// The bytes of `part` in one plane of an end.
    pub(super) fn runs<B: Default>(
        &self,
        part: &Region,
        end: &Raster<B>,
        spot: &Spot,
        plane: usize,
    ) -> Vec<Run> {
        let ((start, spacing), layout, stride) =
            (spot.planes[plane], end.storage.layout, end.planes[plane].1);
        if part.is_rows() {
            let (length, shared) =
                (layout.plane_sizes(end.width, 1)[plane][0], layout.rows_sharing(plane));
            let (rows, top) = (part.rows(), self.sent.rows().start / shared);
            let run = |y| Run { host: y * stride, device: start + (y - top) * spacing, length };
            return (rows.start / shared..rows.end.div_ceil(shared)).map(run).collect();
        }
        let step = layout.step();
        let runs = part.runs(end.is_gapless()).map(|(y, columns)| Run {
            host: y * stride + columns.start * step,
            device: start + (y * end.width + columns.start - self.sent.pixels.start) * step,
            length: columns.len() * step,
        });
        runs.collect()
    }
}
