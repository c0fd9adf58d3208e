//! A case with its data on the device.

use std::time::Duration;

use tristim::gpu::{Pass, Pixels};
use tristim::wgpu::{self, BufferUsages};
use tristim::{Conversion, Result};

use super::case::{Buffer, Case, CaseEnd, Memory, Operation, Storage};
use super::stopwatch::{Stopwatch, buffer};
use super::timing::Size;

pub(super) struct Resident {
    pub case: Case,
    pub size: Size,
    pub pass: Pass,
    pub inputs: Vec<wgpu::Buffer>,
    pub output: wgpu::Buffer,
}

impl Resident {
    /// `memory` has `rows` rows, which are repeated to fill `size`.
    pub(super) fn new(
        device: &wgpu::Device,
        case: Case,
        size: Size,
        (memory, rows): (&Memory, usize),
    ) -> Result<Self> {
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        let upload = |held: &Buffer| {
            let room = buffer(device, case.source.bytes(size), usage)?;
            let given = case.source.places(Size { height: rows, ..size });
            for (from, to) in given.into_iter().zip(case.source.places(size)) {
                for start in to.clone().step_by(from.len()) {
                    let bytes = &held.bytes()[from.clone()][..from.len().min(to.end - start)];
                    device.queue().write_buffer(&room, start as u64, bytes);
                }
            }
            Ok(room)
        };
        let inputs = memory.sources.iter().map(upload).collect::<Result<_>>()?;
        let output = buffer(device, case.target.bytes(case.written(size)), usage)?;
        let conversion = Conversion::new(case.source.space.clone(), case.target.space.clone());
        let pass = match case.task.clone() {
            Operation::Convert(options, _) => Pass::new(device, conversion.with_options(options)),
            Operation::Compare(difference) => Pass::difference(device, difference),
            Operation::Measure => Pass::new(device, conversion),
        };
        Ok(Self { pass: pass?, case, size, inputs, output })
    }

    /// The kernel's time. `textures` take the place of the inputs' buffers, and last the output's.
    pub(super) fn time(
        &self,
        stopwatch: &mut Stopwatch,
        textures: &[Option<Pixels>],
    ) -> Result<Duration> {
        let Self { case, size, pass, inputs, output } = self;
        let map = pixels(&case.source, &inputs[inputs.len() - 1], size.halved());
        let read = inputs.iter().map(|input| pixels(&case.source, input, *size));
        let mut ends = Vec::from_iter(read.chain([pixels(&case.target, output, *size)]));
        ends.iter_mut().zip(textures).for_each(|(end, texture)| *end = texture.unwrap_or(*end));
        let output = ends[inputs.len()];
        match case.task {
            Operation::Convert(..) => {
                let input = if case.has_gain_map() { ends[0].with_gain_map(&map) } else { ends[0] };
                stopwatch.time(|encoder, stamps| pass.encode_timed(encoder, input, output, stamps))
            }
            Operation::Compare(_) => stopwatch
                .time_around(|encoder| pass.encode_difference(encoder, ends[0], ends[1], output)),
            Operation::Measure => {
                stopwatch.time_around(|encoder| pass.encode_measure(encoder, ends[0]).map(drop))
            }
        }
    }
}

fn pixels<'a>(end: &CaseEnd, buffer: &'a wgpu::Buffer, size: Size) -> Pixels<'a> {
    let (width, height) = (size.width as u32, size.height as u32);
    let planes = end.places(size).into_iter().zip(end.planes(size));
    let planes = Vec::from_iter(planes.map(|(at, [stride, _])| (at.start as u64, stride as u64)));
    match end.storage {
        Storage::Pixels(format) => {
            Pixels::strided_buffer(buffer, 0, width, height, planes[0].1, format)
        }
        Storage::Frame(layout, coding) => {
            Pixels::buffer_planes(buffer, &planes, width, height, layout, coding)
        }
    }
}
