//! Converts an image in main memory: it travels in chunks through a ring of reused buffers, so
//! that one chunk's upload, another's kernel and a third's read-back overlap.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use futures_channel::oneshot;
use wgpu::{Buffer, BufferUsages, MapMode, WriteOnly};

use super::adapter::shares_memory;
use super::pass::fault::{Scopes, lost};
use super::pass::recorder::Recorder;
use super::pass::{LABEL, Pixels};
use super::wait::Wait;
use crate::error::{Error, Result};
use crate::pixel::{View, ViewMut};
use crate::plan::Job;

/// The most bytes in a chunk, on its larger side. That is long enough to hide a submission's cost.
const CHUNK_BYTES: u64 = 8 << 20;
/// The chunks under way at once.
const RING: usize = 3;

/// A device, with what conversions on it reuse.
#[derive(Debug)]
pub(crate) struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    recorder: Recorder,
    /// Whether the device is an app's, which may be presenting frames on it.
    is_shared: bool,
    /// The most bytes in a chunk.
    room: u64,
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
}

/// A chunk that has been submitted.
struct Flight {
    slot: Slot,
    pixels: Range<usize>,
    arrival: Arrival,
}

/// What tells that a chunk has come back.
#[cfg_attr(target_family = "wasm", expect(dead_code, reason = "a browser needs no polling"))]
pub(super) struct Arrival {
    /// `None` in a browser, and elsewhere from a device that is lost.
    pub submission: Option<wgpu::SubmissionIndex>,
    /// Whether each buffer was mapped: `download` to read, and `upload` for the next chunk.
    pub mapped: [oneshot::Receiver<bool>; 2],
    pub is_shared: bool,
}

impl Gpu {
    pub(crate) fn new(device: &wgpu::Device, queue: &wgpu::Queue, is_shared: bool) -> Self {
        let can_map = device.features().contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS);
        Self {
            device: device.clone(),
            queue: queue.clone(),
            recorder: Recorder::new(device),
            is_shared,
            room: device.limits().max_buffer_size.min(CHUNK_BYTES) / 16 * 16,
            maps_directly: can_map && shares_memory(&device.adapter_info()),
            idle: Mutex::default(),
        }
    }

    pub(crate) fn device(&self) -> &wgpu::Device {
        &self.device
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
        let (scopes, room) = (&Scopes::new(&self.device), self.room);
        let sizes = [job.source.bytes(), job.target.bytes()];
        // Four pixels fill whole words in every format.
        let chunk = pixels.min(room as usize / sizes[0].max(sizes[1]) / 4 * 4);
        if chunk == 0 {
            return Err(Error::Gpu("the device's limits leave no room for pixels".to_owned()));
        }
        // Sizes are rounded up, so that images of many sizes can share a few slots.
        let capacity =
            sizes.map(|size| ((chunk * size) as u64).next_power_of_two().max(16).min(room));

        let mut flights = VecDeque::with_capacity(RING);
        for start in (0..pixels).step_by(chunk) {
            let oldest = if flights.len() == RING { flights.pop_front() } else { None };
            let slot = match oldest {
                Some(flight) => self.land(scopes, flight, target, wait).await?,
                None => self.slot(scopes, capacity)?,
            };
            let pixels = start..pixels.min(start + chunk);
            flights.push_back(scopes.run(|| self.launch(scopes, slot, job, source, pixels))?);
        }
        for flight in flights {
            let slot = self.land(scopes, flight, target, wait).await?;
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
    fn slot(&self, scopes: &Scopes, [mut input, mut output]: [u64; 2]) -> Result<Slot> {
        let idle = self.idle().pop();
        if let Some(slot) = idle {
            if slot.input.size() >= input && slot.output.size() >= output {
                return Ok(slot);
            }
            (input, output) = (input.max(slot.input.size()), output.max(slot.output.size()));
        }
        let [to_device, from_device] = match self.maps_directly {
            true => [BufferUsages::STORAGE; 2],
            false => [BufferUsages::COPY_SRC, BufferUsages::COPY_DST],
        };
        let buffer = |size, usage: BufferUsages| {
            let mapped_at_creation = usage.contains(BufferUsages::MAP_WRITE);
            let descriptor =
                wgpu::BufferDescriptor { label: LABEL, size, usage, mapped_at_creation };
            self.device.create_buffer(&descriptor)
        };
        scopes.run(|| {
            let upload = buffer(input, BufferUsages::MAP_WRITE | to_device);
            let download = buffer(output, BufferUsages::MAP_READ | from_device);
            let on_device = |mapped: &Buffer, usage| match self.maps_directly {
                true => mapped.clone(),
                false => buffer(mapped.size(), BufferUsages::STORAGE | usage),
            };
            let (input, output) =
                (on_device(&upload, from_device), on_device(&download, to_device));
            Ok(Slot { upload, input, output, download })
        })
    }

    /// Uploads a chunk, and submits its kernel and read-back.
    fn launch(
        &self,
        scopes: &Scopes,
        slot: Slot,
        job: &Job,
        source: &View,
        pixels: Range<usize>,
    ) -> Result<Flight> {
        let [sent, received] = [job.source, job.target]
            .map(|format| (pixels.len() * format.bytes()).next_multiple_of(4) as u64);
        let mut mapped = slot.upload.get_mapped_range_mut(..sent).map_err(|_| lost())?;
        let mut filled = 0;
        for run in source.layout.runs(pixels.clone()) {
            copy(&source.bytes[run.clone()], mapped.slice(filled..filled + run.len()));
            filled += run.len();
        }
        drop(mapped);
        slot.upload.unmap();

        let ends = [(&slot.input, job.source), (&slot.output, job.target)]
            .map(|(buffer, format)| Pixels::buffer(buffer, pixels.len() as u32, 1, format));
        let mut encoder =
            self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: LABEL });
        if !self.maps_directly {
            encoder.copy_buffer_to_buffer(&slot.upload, 0, &slot.input, 0, sent);
        }
        self.recorder.record(scopes, &job.conversion, &mut encoder, ends, None)?;
        if !self.maps_directly {
            encoder.copy_buffer_to_buffer(&slot.output, 0, &slot.download, 0, received);
        }
        let submission = self.queue.submit([encoder.finish()]);

        let map = |buffer: &Buffer, mode, end| {
            let (sender, mapped) = oneshot::channel();
            buffer.map_async(mode, ..end, move |result| _ = sender.send(result.is_ok()));
            mapped
        };
        let mapped = [
            map(&slot.download, MapMode::Read, received),
            map(&slot.upload, MapMode::Write, slot.upload.size()),
        ];
        let arrival = Arrival { submission, mapped, is_shared: self.is_shared };
        Ok(Flight { slot, pixels, arrival })
    }

    /// Waits for a chunk, copies it to the target, and gives its slot back.
    async fn land(
        &self,
        scopes: &Scopes,
        Flight { slot, pixels, arrival }: Flight,
        target: &mut ViewMut<'_>,
        wait: Wait,
    ) -> Result<Slot> {
        // A browser maps a buffer even if it refused the work that should have filled it.
        scopes.settled().await.inspect_err(|_| self.recorder.forget())?;
        wait.for_arrival(&self.device, arrival).await?;
        scopes.run(|| {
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
