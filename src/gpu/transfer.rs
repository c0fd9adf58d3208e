//! Converts an image in main memory: it travels in chunks through a ring of reused buffers. So the
//! processor fills one chunk's buffer and empties another's while the device works on a third. The
//! device's own copies and kernels share one queue, and nothing here makes those overlap.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use futures_channel::oneshot;
use wgpu::{Buffer, BufferUsages, MapMode, WriteOnly};

use super::adapter::{self, Want, shares_memory};
use super::arrival::Arrival;
use super::chunk::{Chunk, chunks, copy};
use super::pass::fault::{Scopes, lost};
use super::pass::recorder::Recorder;
use super::pass::{LABEL, measure};
use super::proof::{Proof, STAMPS, unproven};
use super::wait::Wait;
use crate::error::{Error, Result};
use crate::kernel::{Limits, Live};
use crate::plan::{Measurement, Work};
use crate::video::Region;

/// The most bytes in a chunk, on its larger side. That is long enough to hide a submission's cost.
const CHUNK_BYTES: u64 = 8 << 20;
/// The chunks under way at once.
const RING: usize = 3;
/// The largest block of mappable memory that wgpu asks a driver for, to carve buffers from.
const MEMORY_BLOCK: u64 = 128 << 20;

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
    chunk: Chunk,
    proof: Proof,
    arrival: Arrival,
}

impl Gpu {
    /// Opens the preferred adapter's device.
    pub(crate) async fn open(want: Want) -> Result<Self> {
        let (device, queue) = adapter::open(want).await?;
        Ok(Self::new(&device, &queue, false))
    }

    pub(crate) fn new(device: &wgpu::Device, queue: &wgpu::Queue, is_shared: bool) -> Self {
        let can_map = device.features().contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS);
        let limits = device.limits();
        let unstamped = limits.max_buffer_size.saturating_sub(STAMPS[1] as u64);
        Self {
            device: device.clone(),
            queue: queue.clone(),
            recorder: Recorder::new(device),
            is_shared,
            room: Limits::from(&limits).tile_bytes().min(unstamped).min(CHUNK_BYTES) / 16 * 16,
            maps_directly: can_map && shares_memory(&device.adapter_info()),
            idle: Mutex::default(),
        }
    }

    pub(crate) fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// After an error, nothing of the region has been counted, so that the CPU can do it again.
    pub(crate) async fn run(
        &self,
        work: &mut Work<'_, '_>,
        region: &Region,
        wait: Wait,
    ) -> Result<()> {
        let before = work.measured.clone();
        let outcome = self.run_chunks(work, region, wait).await;
        outcome.inspect_err(|_| work.measured = before)
    }

    /// After an error, the slots that were under way are dropped, whatever state they are in.
    async fn run_chunks(&self, work: &mut Work<'_, '_>, region: &Region, wait: Wait) -> Result<()> {
        if region.pixels.is_empty() {
            return Ok(());
        }
        let (scopes, chunks) =
            (&Scopes::new(&self.device), chunks(work, region, self.room as usize)?);
        let capacity = [0, 1].map(|side| {
            let bytes = chunks.iter().map(|chunk| chunk.bytes(work)[side] as u64).max();
            // Sizes are rounded up, so that images of many sizes can share a few slots.
            bytes.map_or(0, |bytes| bytes.next_power_of_two().min(self.room).max(bytes))
                + STAMPS[side] as u64
        });
        if capacity.iter().any(|bytes| *bytes > self.device.limits().max_buffer_size) {
            return Err(Error::Gpu(
                "a few rows of the frame are more than its buffers hold".into(),
            ));
        }

        let mut flights = VecDeque::with_capacity(RING);
        for chunk in chunks {
            let oldest = if flights.len() == RING { flights.pop_front() } else { None };
            let slot = match oldest {
                Some(flight) => self.land(scopes, flight, work, wait).await?,
                None => self.slot(scopes, capacity)?,
            };
            flights.push_back(scopes.run(|| self.launch(scopes, slot, work, chunk))?);
        }
        for flight in flights {
            let slot = self.land(scopes, flight, work, wait).await?;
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
        self.check_memory(2 * (input + output))?;
        // A stamp is copied from the input to the output, on either path.
        let direct = if self.maps_directly { BufferUsages::STORAGE } else { BufferUsages::empty() };
        let copied = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        let buffer = |size, usage: BufferUsages| {
            let mapped_at_creation = usage.contains(BufferUsages::MAP_WRITE);
            let descriptor =
                wgpu::BufferDescriptor { label: LABEL, size, usage, mapped_at_creation };
            self.device.create_buffer(&descriptor)
        };
        scopes.run(|| {
            let upload = buffer(input, BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC | direct);
            let download = buffer(output, BufferUsages::MAP_READ | BufferUsages::COPY_DST | direct);
            let on_device = |mapped: &Buffer| match self.maps_directly {
                true => mapped.clone(),
                false => buffer(mapped.size(), copied),
            };
            let (input, output) = (on_device(&upload), on_device(&download));
            Ok(Slot { upload, input, output, download })
        })
    }

    /// A software driver's buffers are the process's own memory. Mesa 25's lavapipe reports success
    /// when it cannot map them, and then crashes, so it is asked only for what can be had.
    fn check_memory(&self, bytes: u64) -> Result<()> {
        if self.device.adapter_info().device_type != wgpu::DeviceType::Cpu {
            return Ok(());
        }
        let (mut probe, bytes) = (Vec::<u8>::new(), (bytes + MEMORY_BLOCK) as usize);
        let outcome = probe.try_reserve_exact(bytes);
        // Without `black_box`, an allocation that nothing uses may be optimised away.
        drop(std::hint::black_box(probe));
        outcome.map_err(|_| Error::Gpu("it is out of memory".to_owned()))
    }

    /// Uploads a chunk, and submits its kernel and read-back.
    fn launch(&self, scopes: &Scopes, slot: Slot, work: &Work, chunk: Chunk) -> Result<Flight> {
        let mut proof = Proof::new(&chunk, work);
        let [sent, received] = [0, 1].map(|side| (proof.behind[side] + STAMPS[side]) as u64);
        let mut mapped = slot.upload.get_mapped_range_mut(..sent).map_err(|_| lost())?;
        let (mut inputs, mut filled) = (Vec::new(), 0);
        for (chunk, input) in chunk.inputs(work) {
            let spot = chunk.spot(input.storage, filled);
            for plane in 0..spot.planes.len() {
                let runs = chunk.runs(&chunk.sent, input, &spot, plane);
                copy(&runs, |run| [run.host, run.device], input.planes[plane].0, mapped.slice(..));
            }
            inputs.push(chunk.pixels(&slot.input, input.storage, &spot)?);
            filled = spot.end;
        }
        mapped.slice(filled..).copy_from_slice(&proof.stamp);
        drop(mapped);
        slot.upload.unmap();

        let storage = work.output.storage;
        let output = match work.measures() {
            true => measure::histogram(&slot.output),
            false => chunk.pixels(&slot.output, storage, &chunk.spot(storage, 0))?,
        };
        let mut encoder =
            self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: LABEL });
        if !self.maps_directly {
            encoder.copy_buffer_to_buffer(&slot.upload, 0, &slot.input, 0, sent);
        }
        proof.lay(&mut encoder, &slot.input, &slot.output);
        if work.measures() {
            encoder.clear_buffer(&slot.output, 0, Some(measure::BYTES as u64));
        }
        let live = chunk.live(work, Live::of(&work.task));
        let read = self.recorder.record(
            scopes,
            &work.task,
            &live,
            &mut encoder,
            (&inputs, output),
            None,
        )?;
        proof.cover(&mut encoder, &read, &slot.output);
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
        Ok(Flight { slot, chunk, proof, arrival })
    }

    /// Waits for a chunk, copies it to the target if it proves that it ran, and gives its slot back.
    async fn land(
        &self,
        scopes: &Scopes,
        mut flight: Flight,
        work: &mut Work<'_, '_>,
        wait: Wait,
    ) -> Result<Slot> {
        let mut tries = 0;
        loop {
            let Flight { slot, chunk, proof, arrival } = flight;
            // A browser maps a buffer even if it refused the work that should have filled it.
            scopes.settled().await.inspect_err(|_| self.recorder.forget())?;
            wait.for_arrival(&self.device, arrival).await?;
            if scopes.run(|| unload(&slot.download, &chunk, &proof, work))? {
                return Ok(slot);
            }
            tries += 1;
            if tries == proof.tries {
                // What failed may be the upload of something that is kept.
                self.recorder.forget();
                return Err(unproven());
            }
            flight = scopes.run(|| self.launch(scopes, slot, work, chunk))?;
        }
    }
}

/// Gives whether the proof holds. If not, the target is left alone.
fn unload(download: &Buffer, chunk: &Chunk, proof: &Proof, work: &mut Work) -> Result<bool> {
    let mapped =
        download.get_mapped_range(..(proof.behind[1] + STAMPS[1]) as u64).map_err(|_| lost())?;
    let mut is_proven = proof.holds(&mapped);
    if is_proven && work.measures() {
        let counted = Measurement::from_bytes(&mapped, chunk.kept.pixels.len());
        is_proven = counted.map(|counted| work.measured.merge(&counted)).is_some();
    } else if is_proven {
        let spot = chunk.spot(work.output.storage, 0);
        for plane in 0..spot.planes.len() {
            let runs = chunk.runs(&chunk.kept, &work.output, &spot, plane);
            let bytes = &mut *work.output.planes[plane].0;
            copy(&runs, |run| [run.device, run.host], &mapped, WriteOnly::from_mut(bytes));
        }
    }
    drop(mapped);
    download.unmap();
    Ok(is_proven)
}
