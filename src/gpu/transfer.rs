//! Converts an image in main memory: it travels in chunks through a ring of reused buffers, so
//! that one chunk's upload, another's kernel and a third's read-back overlap.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use wgpu::{Buffer, BufferUsages, MapMode, WriteOnly};

use super::adapter::shares_memory;
use super::fault::scoped;
use super::pipeline::{LABEL, Pipeline, Pipelines, Placement, buffer, lost};
use super::tile::{binding_bytes, widest};
use super::wait::Wait;
use crate::error::{Error, Result};
use crate::pixel::{View, ViewMut};
use crate::plan::Job;
use crate::shader::kernel::Port;

/// The most bytes in a chunk, on its larger side. That is long enough to hide a submission's cost.
const CHUNK_BYTES: u64 = 8 << 20;
/// The chunks under way at once.
const RING: usize = 3;
/// A chunk takes milliseconds, so a device that is silent for this long has hung.
const PATIENCE: Duration = Duration::from_secs(120);

/// A device, with what conversions on it reuse.
#[derive(Debug)]
pub(crate) struct Gpu {
    pipelines: Pipelines,
    queue: wgpu::Queue,
    /// Whether kernels can work in mapped buffers, which saves a copy each way.
    maps_directly: bool,
    idle: Mutex<Vec<Slot>>,
}

/// The buffers that one chunk travels through. Between chunks, `upload` is mapped.
#[derive(Debug)]
struct Slot {
    upload: Buffer,
    input: Buffer,
    output: Buffer,
    download: Buffer,
    placement: Buffer,
}

/// A chunk that has been submitted.
struct Flight {
    slot: Slot,
    pixels: Range<usize>,
    submission: wgpu::SubmissionIndex,
    /// Says twice whether a buffer was mapped: `download` to read, and `upload` for the next chunk.
    mapped: mpsc::Receiver<bool>,
}

impl Gpu {
    pub(crate) fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let can_map = device.features().contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS);
        Self {
            pipelines: Pipelines::new(device),
            queue: queue.clone(),
            maps_directly: can_map && shares_memory(&device.adapter_info()),
            idle: Mutex::default(),
        }
    }

    pub(crate) fn device(&self) -> &wgpu::Device {
        &self.pipelines.device
    }

    /// After an error, the slots that were under way are dropped, whatever state they are in.
    pub(crate) async fn convert(
        &self,
        job: &Job,
        source: &View<'_>,
        target: &mut ViewMut<'_>,
        wait: Wait,
    ) -> Result<()> {
        let pixels = source.layout.pixels();
        if pixels == 0 {
            return Ok(());
        }
        let pipeline = self.pipelines.get(
            &job.conversion,
            [job.source, job.target].map(Port::Buffer),
            None,
        )?;
        let limits = &self.pipelines.limits;
        let room = binding_bytes(limits).min(CHUNK_BYTES) / 16 * 16;
        let sizes = [job.source.bytes(), job.target.bytes()];
        let chunk =
            pixels.min(widest(limits, pipeline.reach[0], room, sizes[0].max(sizes[1]))? as usize);
        // Sizes are rounded up, so that images of many sizes can share a few slots.
        let capacity =
            sizes.map(|size| ((chunk * size) as u64).next_power_of_two().max(16).min(room));

        let mut flights = VecDeque::with_capacity(RING);
        for start in (0..pixels).step_by(chunk) {
            let oldest = if flights.len() == RING { flights.pop_front() } else { None };
            let slot = match oldest {
                Some(flight) => self.land(flight, target, wait).await?,
                None => self.slot(capacity)?,
            };
            let pixels = start..pixels.min(start + chunk);
            flights.push_back(scoped(self.device(), || {
                self.launch(slot, &pipeline, source, pixels, sizes)
            })?);
        }
        for flight in flights {
            let slot = self.land(flight, target, wait).await?;
            let mut idle = self.idle();
            if idle.len() < 2 * RING {
                idle.push(slot);
            }
        }
        Ok(())
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Slot>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An idle slot, or a new one if that is too small. Slots only grow, so they soon fit any job.
    fn slot(&self, [mut input, mut output]: [u64; 2]) -> Result<Slot> {
        let idle = self.idle().pop();
        if let Some(slot) = idle {
            if slot.input.size() >= input && slot.output.size() >= output {
                return Ok(slot);
            }
            (input, output) = (input.max(slot.input.size()), output.max(slot.output.size()));
        }
        let device = self.device();
        let [to_device, from_device] = match self.maps_directly {
            true => [BufferUsages::STORAGE; 2],
            false => [BufferUsages::COPY_SRC, BufferUsages::COPY_DST],
        };
        scoped(device, || {
            let upload = device.create_buffer(&wgpu::BufferDescriptor {
                label: LABEL,
                size: input,
                usage: BufferUsages::MAP_WRITE | to_device,
                mapped_at_creation: true,
            });
            let download = buffer(device, output, BufferUsages::MAP_READ | from_device);
            let on_device = |mapped: &Buffer, usage| match self.maps_directly {
                true => mapped.clone(),
                false => buffer(device, mapped.size(), BufferUsages::STORAGE | usage),
            };
            let (input, output) =
                (on_device(&upload, from_device), on_device(&download, to_device));
            Ok(Slot { upload, input, output, download, placement: Placement::buffer(device) })
        })
    }

    /// Uploads a chunk, and submits its kernel and read-back.
    fn launch(
        &self,
        slot: Slot,
        pipeline: &Pipeline,
        source: &View,
        pixels: Range<usize>,
        sizes: [usize; 2],
    ) -> Result<Flight> {
        let [sent, received] = sizes.map(|size| (pixels.len() * size).next_multiple_of(4) as u64);
        let mut mapped = slot.upload.get_mapped_range_mut(..sent).map_err(|_| lost())?;
        let mut filled = 0;
        for run in source.layout.runs(pixels.clone()) {
            copy(&source.bytes[run.clone()], mapped.slice(filled..filled + run.len()));
            filled += run.len();
        }
        drop(mapped);
        slot.upload.unmap();

        let placement = Placement([[pixels.len() as u32, 1], [0, 0], [0, 0]]);
        self.queue.write_buffer(&slot.placement, 0, bytemuck::bytes_of(&placement.words()));
        let ends = [&slot.input, &slot.output].map(Buffer::as_entire_binding);
        let bindings = pipeline.bind(self.device(), ends, &slot.placement);
        let mut encoder =
            self.device().create_command_encoder(&wgpu::CommandEncoderDescriptor { label: LABEL });
        if !self.maps_directly {
            encoder.copy_buffer_to_buffer(&slot.upload, 0, &slot.input, 0, sent);
        }
        pipeline.record(&mut encoder, &bindings, placement, None);
        if !self.maps_directly {
            encoder.copy_buffer_to_buffer(&slot.output, 0, &slot.download, 0, received);
        }
        let submission = self.queue.submit([encoder.finish()]).ok_or_else(lost)?;

        let (sender, mapped) = mpsc::channel();
        for (buffer, mode, end) in [
            (&slot.download, MapMode::Read, received),
            (&slot.upload, MapMode::Write, slot.upload.size()),
        ] {
            let sender = sender.clone();
            buffer.map_async(mode, ..end, move |result| _ = sender.send(result.is_ok()));
        }
        Ok(Flight { slot, pixels, submission, mapped })
    }

    /// Waits for a chunk, copies it to the target, and gives its slot back.
    async fn land(&self, flight: Flight, target: &mut ViewMut<'_>, wait: Wait) -> Result<Slot> {
        let Flight { slot, pixels, submission, mapped } = flight;
        let device = self.device().clone();
        wait.until(move || {
            let until = wgpu::PollType::Wait {
                submission_index: Some(submission),
                timeout: Some(PATIENCE),
            };
            device.poll(until).map_err(|error| Error::Gpu(error.to_string()))?;
            // Another thread's poll may be the one that is running these callbacks.
            (0..2).all(|_| mapped.recv_timeout(PATIENCE) == Ok(true)).then_some(()).ok_or_else(lost)
        })
        .await?;
        scoped(self.device(), || {
            let received = (pixels.len() * target.layout.format.bytes()).next_multiple_of(4) as u64;
            let mapped = slot.download.get_mapped_range(..received).map_err(|_| lost())?;
            let mut rest = &mapped[..];
            for run in target.layout.runs(pixels) {
                let bytes;
                (bytes, rest) = rest.split_at(run.len());
                copy(bytes, WriteOnly::from_mut(&mut target.bytes[run]));
            }
            drop(mapped);
            slot.download.unmap();
            Ok(())
        })?;
        Ok(slot)
    }
}

/// One thread cannot keep up with a fast bus, least of all into pages not yet touched.
fn copy(from: &[u8], mut to: WriteOnly<[u8]>) {
    if from.len() <= 1 << 20 {
        return to.copy_from_slice(from);
    }
    let middle = (from.len() / 2).next_multiple_of(4096);
    let (from, to) = (from.split_at(middle), to.split_at(middle));
    rayon::join(|| copy(from.0, to.0), || copy(from.1, to.1));
}
