//! Cuts work into parts that different back ends can do, one after the other.

use std::ops::Range;

use crate::error::Result;
use crate::gpu::HALO;
use crate::pixel::{View, ViewMut};
use crate::plan::{Task, Work};
use crate::space::Space;
use crate::video::{Frame, FrameMut, Shape, Source, Storage, Target};

/// Some rows of a piece of work, or some pixels of its only row.
pub(super) struct Part {
    /// What is converted: with a frame at either end, also the rows that its chroma depends on.
    covered: Range<usize>,
    kept: Range<usize>,
    /// The pixels in a row, if rows are counted.
    width: Option<usize>,
}

impl Part {
    /// About `pixels` pixels after the first `done`, where an earlier part ended.
    pub(super) fn new(work: &Work, done: usize, pixels: usize) -> Self {
        let Shape { width, height, .. } = work.output.shape();
        let has_frame = work.shapes().any(|shape| matches!(shape.storage, Storage::Frame(..)));
        let (unit, total) = if has_frame || height > 1 { (width, height) } else { (1, width) };
        let (start, halo) = (done / unit, if has_frame { HALO } else { 0 });
        // Two rows hold whole rows of every plane.
        let kept = start..total.min(start + pixels.div_ceil(unit).next_multiple_of(2));
        let covered = start.saturating_sub(halo)..total.min(kept.end + halo);
        Self { covered, kept, width: (has_frame || height > 1).then_some(width) }
    }

    pub(super) fn pixels(&self) -> usize {
        self.kept.len() * self.width.unwrap_or(1)
    }

    /// The part's shape in an end, and its bytes in each plane, whose rows are `stride` apart.
    fn place(&self, whole: Shape, strides: &[usize]) -> (Shape, Vec<Range<usize>>) {
        let (storage, count) = (whole.storage, self.covered.len());
        let [width, height] = self.width.map_or([count, 1], |width| [width, count]);
        let sizes = storage.plane_sizes(width, height).into_iter().zip(strides).enumerate();
        let bytes = sizes.map(|(plane, ([row, rows], stride))| {
            let start = match self.width {
                Some(_) => self.covered.start / storage.rows_sharing(plane) * stride,
                None => self.covered.start * (row / width),
            };
            start..start + (rows - 1) * stride + row
        });
        (Shape { width, height, storage }, bytes.collect())
    }

    /// The part as work of its own. Doing it spoils the rows that [`Part::margin`] gives.
    pub(super) fn of<'a>(&self, work: &'a mut Work) -> Result<Work<'a, 'a>> {
        let inputs = work.inputs.iter().map(|input| {
            let count = input.shape().storage.plane_sizes(1, 1).len();
            let (planes, strides): (Vec<_>, Vec<_>) = (0..count).map(|i| input.plane(i)).unzip();
            let (shape, places) = self.place(input.shape(), &strides);
            let planes = planes.into_iter().zip(places).map(|(bytes, place)| &bytes[place]);
            source(shape, input.space().clone(), planes.zip(strides).collect())
        });
        let (whole, space) = (work.output.shape(), work.output.space().clone());
        let (planes, strides): (Vec<_>, Vec<_>) = work.output.planes().into_iter().unzip();
        let (shape, places) = self.place(whole, &strides);
        let planes = planes.into_iter().zip(places).map(|(bytes, place)| &mut bytes[place]);
        let output = target(shape, space, planes.zip(strides).collect())?;
        Ok(Work { task: work.task.clone(), inputs: inputs.collect::<Result<_>>()?, output })
    }

    /// In each plane of the output, the finished rows that this part covers again.
    pub(super) fn margin<'a>(&self, work: &'a mut Work) -> Vec<&'a mut [u8]> {
        if self.covered.start == self.kept.start {
            return Vec::new();
        }
        let storage = work.output.shape().storage;
        let planes = work.output.planes().into_iter().enumerate();
        let rows = planes.map(|(plane, (bytes, stride))| {
            let start = |row| row / storage.rows_sharing(plane) * stride;
            &mut bytes[start(self.covered.start)..start(self.kept.start)]
        });
        rows.collect()
    }
}

/// A few blank pixels with the task and the ends of some work, for a device to build its kernel on.
pub(super) struct Rehearsal {
    task: Task,
    inputs: Vec<(Shape, Space)>,
    output: (Shape, Space),
    room: [[u8; Self::PLANE]; 3],
}

impl Rehearsal {
    const SIZE: [usize; 2] = [16, 2];
    const STRIDE: usize = 256;
    const PLANE: usize = Self::STRIDE * Self::SIZE[1];

    pub(super) fn new(work: &Work) -> Self {
        let [width, height] = Self::SIZE;
        let end = |shape, space: &Space| (Shape { width, height, ..shape }, space.clone());
        Self {
            task: work.task.clone(),
            inputs: work.inputs.iter().map(|input| end(input.shape(), input.space())).collect(),
            output: end(work.output.shape(), work.output.space()),
            room: [[0; Self::PLANE]; 3],
        }
    }

    pub(super) fn work(&mut self) -> Result<Work<'static, '_>> {
        let count = |shape: &Shape| shape.storage.plane_sizes(1, 1).len();
        let inputs = self.inputs.iter().map(|(shape, space)| {
            let blank: &[u8] = &[0; Self::PLANE];
            source(*shape, space.clone(), vec![(blank, Self::STRIDE); count(shape)])
        });
        let (shape, space) = self.output.clone();
        let planes = self.room.iter_mut().map(|plane| (&mut plane[..], Self::STRIDE));
        let output = target(shape, space, planes.take(count(&shape)).collect())?;
        Ok(Work { task: self.task.clone(), inputs: inputs.collect::<Result<_>>()?, output })
    }
}

macro_rules! end {
    ($name:ident, $end:ident, $view:ident, $frame:ident $(, $mut:tt)?) => {
        fn $name(shape: Shape, space: Space, mut planes: Vec<(&$($mut)? [u8], usize)>) -> Result<$end<'_>> {
            let Shape { width, height, storage } = shape;
            Ok(match storage {
                Storage::Pixels(format) => {
                    let (bytes, stride) = planes.remove(0);
                    $view::from_bytes(bytes, width, height, stride, format, space)?.into()
                }
                Storage::Frame(layout, coding) => {
                    $frame::new(planes, width, height, layout, coding, space)?.into()
                }
            })
        }
    };
}
end!(source, Source, View, Frame);
end!(target, Target, ViewMut, FrameMut, mut);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::Wait;
    use crate::video::{Chroma, Coding, Layout, Siting};
    use crate::{Backend, Channels, Converter, Depth, Format, Formula, Options};

    /// Noise, with a gap after each row.
    fn planes(Shape { width, height, storage }: Shape) -> Vec<(Vec<u8>, usize)> {
        let noise = |i: usize| ((i as u32).wrapping_mul(2_654_435_761) >> 19) as u8;
        let plane = |[row, rows]: [usize; 2]| ((0..(row + 3) * rows).map(noise).collect(), row + 3);
        storage.plane_sizes(width, height).into_iter().map(plane).collect()
    }

    fn run_in_parts(work: &mut Work, pixels: usize) {
        let (converter, mut done) = (Converter::new(Backend::Reference).unwrap(), 0);
        if pixels == work.pixels() {
            converter.run_on_processor(work);
            return;
        }
        while done < work.pixels() {
            let part = Part::new(work, done, pixels);
            pollster::block_on(converter.run_part(work, &part, false, Wait::Here)).unwrap();
            done += part.pixels();
        }
    }

    #[test]
    fn parts_leave_no_seam() {
        let coding = |siting| Coding::HD.with_chroma(Chroma::Linear).with_siting(siting);
        let frames = Layout::all().flat_map(|layout| {
            [Siting::Center, Siting::TopLeft].map(|siting| Storage::Frame(layout, coding(siting)))
        });
        let packed = Storage::Pixels(Format::new(Depth::U8, Channels::Rgb));
        let pairs = frames.flat_map(|frame| [[frame, packed], [packed, frame], [frame, frame]]);
        for ends in pairs.chain([[packed, packed]]) {
            for [width, height] in [[5, 11], [23, 1]] {
                let [from, to] = ends.map(|storage| Shape { width, height, storage });
                let [whole, cut] = [width * height, 7].map(|pixels| {
                    let (input, mut output) = (planes(from), planes(to));
                    let read = input.iter().map(|(bytes, stride)| (&bytes[..], *stride));
                    let written =
                        output.iter_mut().map(|(bytes, stride)| (&mut bytes[..], *stride));
                    let from = source(from, Space::REC709, read.collect()).unwrap();
                    let to = target(to, Space::DISPLAY_P3, written.collect()).unwrap();
                    let mut work = Work::conversion(from, to, &Options::default()).unwrap();
                    Rehearsal::new(&work).work().unwrap();
                    run_in_parts(&mut work, pixels);
                    output
                });
                assert_eq!(whole, cut, "{ends:?}");
            }
        }
    }

    #[test]
    fn differences_can_be_cut_too() {
        let codes = Vec::from_iter((0..=255).step_by(2));
        for [width, height] in [[3, 7], [21, 1]] {
            let [whole, cut] = [21, 4].map(|pixels| {
                let view =
                    |codes| View::new::<u8>(codes, width, height, Channels::Rgb, Space::SRGB);
                let views = [&codes[..63], &codes[63..126]].map(|codes| view(codes).unwrap());
                let mut differences = [f32::NAN; 21];
                let difference = crate::Difference::new(Space::SRGB, Space::SRGB, Formula::Cie76);
                let mut work = Work::difference(views, difference, &mut differences).unwrap();
                run_in_parts(&mut work, pixels);
                differences
            });
            assert_eq!(whole, cut);
        }
    }
}
