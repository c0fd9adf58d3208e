//! Times a pass whose data is on the device.

use std::time::{Duration, Instant};

use tristim::wgpu::{
    self, BufferUsages, CommandEncoder, ComputePassTimestampWrites as Timestamps, ErrorFilter,
};
use tristim::{Error, Result};

use super::timing::{Size, timed};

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

/// Has `race` time its rivals on as many of a frame's rows as leave time for five rounds, which a
/// strip shows. Gives the size too.
pub(super) fn race_on_rows<const N: usize>(
    frame: Size,
    allowed: Duration,
    mut race: impl FnMut(Size, Duration) -> Result<[Duration; N]>,
) -> Result<(Size, [Duration; N])> {
    let (started, strip) = (Instant::now(), Size { height: frame.height.min(56), ..frame });
    let round: Duration = race(strip, Duration::ZERO)?.into_iter().sum();
    let allowed = allowed.saturating_sub(started.elapsed());
    let strips = allowed.div_duration_f64(5 * round).max(1.0) as usize;
    let size = Size { height: frame.height.min(strip.height.saturating_mul(strips)), ..frame };
    Ok((size, race(size, allowed)?))
}

pub(super) struct Stopwatch<'a> {
    device: &'a wgpu::Device,
    /// `None` where only the clock can be used.
    queries: Option<wgpu::QuerySet>,
    resolved: wgpu::Buffer,
    stamps: wgpu::Buffer,
    is_software: bool,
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
            is_software: info.device_type == wgpu::DeviceType::Cpu,
        })
    }

    /// Hardware may take less time over a frame than over a submission, so it gets several at once.
    fn repeats(&self) -> u32 {
        if self.is_software { 1 } else { 16 }
    }

    pub(super) fn name(&self) -> &'static str {
        if self.queries.is_some() { "timestamp queries" } else { "the clock" }
    }

    /// The time of what `record` records, which must write the timestamps that it is given.
    pub(super) fn time(
        &mut self,
        record: impl Fn(&mut CommandEncoder, Option<Timestamps>) -> Result<()>,
    ) -> Result<Duration> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        for i in 0..self.repeats() {
            record(&mut encoder, self.stamps(i == 0, i + 1 == self.repeats()))?;
        }
        self.run(encoder)
    }

    /// The time of commands that take no timestamps. An empty pass on either side does.
    pub(super) fn time_around(
        &mut self,
        record: impl Fn(&mut CommandEncoder) -> Result<()>,
    ) -> Result<Duration> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let empty =
            |timestamp_writes| wgpu::ComputePassDescriptor { label: None, timestamp_writes };
        encoder.begin_compute_pass(&empty(self.stamps(true, false)));
        (0..self.repeats()).try_for_each(|_| record(&mut encoder))?;
        encoder.begin_compute_pass(&empty(self.stamps(false, true)));
        self.run(encoder)
    }

    fn stamps(&self, is_first: bool, is_last: bool) -> Option<Timestamps<'_>> {
        self.queries.as_ref().map(|query_set| Timestamps {
            query_set,
            beginning_of_pass_write_index: is_first.then_some(0),
            end_of_pass_write_index: is_last.then_some(1),
        })
    }

    fn run(&mut self, mut encoder: CommandEncoder) -> Result<Duration> {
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
        let ticks = end.saturating_sub(start) as f64;
        let time = Duration::from_nanos((ticks * f64::from(queue.get_timestamp_period())) as u64);
        // Once lavapipe has drawn anything, it writes both timestamps after a compute pass.
        if start == 0 || time.is_zero() || (self.is_software && time < clock / 2) {
            self.queries = None;
            return Ok(clock / self.repeats());
        }
        Ok(time / self.repeats())
    }
}
