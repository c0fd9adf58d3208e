//! Times a pass whose data is on the device.

use std::time::Duration;

use tristim::gpu::{Pass, Pixels};
use tristim::wgpu::{self, BufferUsages, ErrorFilter};
use tristim::{Error, Result};

use super::timing::timed;

pub(super) fn failed(why: impl ToString) -> Error {
    Error::Gpu(why.to_string())
}

pub(super) fn buffer(
    device: &wgpu::Device,
    size: usize,
    usage: BufferUsages,
) -> Result<wgpu::Buffer> {
    let [outer, inner] =
        [ErrorFilter::Validation, ErrorFilter::OutOfMemory].map(|f| device.push_error_scope(f));
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: size.next_multiple_of(4) as u64,
        usage,
        mapped_at_creation: false,
    });
    match pollster::block_on(inner.pop()).or(pollster::block_on(outer.pop())) {
        None => Ok(buffer),
        Some(_) => Err(failed(format!("it has no room for {size} bytes; try a smaller --size"))),
    }
}

pub(super) struct Stopwatch<'a> {
    device: &'a wgpu::Device,
    /// `None` where only the clock can be used.
    queries: Option<wgpu::QuerySet>,
    resolved: wgpu::Buffer,
    stamps: wgpu::Buffer,
    /// Hardware may take less time over a frame than over a submission, so it gets several at once.
    repeats: u32,
}

impl<'a> Stopwatch<'a> {
    pub(super) fn new(device: &'a wgpu::Device) -> Result<Self> {
        let info = device.adapter_info();
        let has_stamps = device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        let two =
            wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        Ok(Self {
            device,
            queries: has_stamps.then(|| device.create_query_set(&two)),
            resolved: buffer(device, 16, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC)?,
            stamps: buffer(device, 16, BufferUsages::MAP_READ | BufferUsages::COPY_DST)?,
            repeats: if info.device_type == wgpu::DeviceType::Cpu { 1 } else { 16 },
        })
    }

    pub(super) fn name(&self) -> &'static str {
        if self.queries.is_some() { "timestamp queries" } else { "the clock" }
    }

    /// With no output, the input is measured.
    pub(super) fn time(
        &mut self,
        pass: &Pass,
        inputs: &[Pixels],
        output: Option<Pixels>,
    ) -> Result<Duration> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let stamps = |first: bool, last: bool| {
            self.queries.as_ref().map(|query_set| wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: first.then_some(0),
                end_of_pass_write_index: last.then_some(1),
            })
        };
        if let ([input], Some(output)) = (inputs, output) {
            for i in 0..self.repeats {
                let stamps = stamps(i == 0, i + 1 == self.repeats);
                pass.encode_timed(&mut encoder, *input, output, stamps)?;
            }
        } else {
            // The others take no timestamps, so an empty pass on either side does.
            let mark = |encoder: &mut wgpu::CommandEncoder, timestamp_writes| {
                encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                    label: None,
                    timestamp_writes,
                });
            };
            mark(&mut encoder, stamps(true, false));
            (0..self.repeats).try_for_each(|_| match output {
                Some(output) => pass.encode_difference(&mut encoder, inputs[0], inputs[1], output),
                None => pass.encode_measure(&mut encoder, inputs[0]).map(drop),
            })?;
            mark(&mut encoder, stamps(false, true));
        }
        if let Some(queries) = &self.queries {
            encoder.resolve_query_set(queries, 0..2, &self.resolved, 0);
            encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.stamps, 0, 16);
        }
        let (queue, commands) = (self.device.queue(), encoder.finish());
        let clock = timed(|| {
            queue.submit([commands]);
            self.stamps.map_async(wgpu::MapMode::Read, .., drop);
            self.device.poll(wgpu::PollType::wait_indefinitely()).map_err(failed)
        })?;
        let [start, end]: [u64; 2] =
            bytemuck::pod_read_unaligned(&self.stamps.get_mapped_range(..).map_err(failed)?);
        self.stamps.unmap();
        if start == 0 || end <= start {
            self.queries = None;
            return Ok(clock / self.repeats);
        }
        let nanoseconds = (end - start) as f64 * f64::from(queue.get_timestamp_period());
        Ok(Duration::from_nanos(nanoseconds as u64) / self.repeats)
    }
}
