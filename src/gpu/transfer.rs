//! Converts an image in main memory: it travels in chunks through a ring of reused buffers. So the
//! processor fills one chunk's buffer and empties another's while the device works on a third. The
//! device's own copies and kernels share one queue, and nothing here makes those overlap.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use futures_channel::oneshot;
use wgpu::{Buffer, BufferSize, MapMode};

use super::adapter::{self, Want, is_software};
use super::arrival::Arrival;
use super::chunk::{chunks, end_of};
use super::parcel::{self, Parcel};
use super::pass::fault::{Scopes, lost};
use super::pass::pixels::Bound;
use super::pass::program::Program;
use super::pass::recorder::Recorder;
use super::pass::{LABEL, measure};
use super::proof::{Proof, unproven};
use super::slot::{Slot, Slots};
use super::wait::Wait;
use crate::error::{Error, Result};
use crate::kernel::{Limits, Live};
use crate::plan::Work;
use crate::tuning::Tuning;
use crate::video::Region;

/// The most bytes in a chunk, on its larger side. That is long enough to hide a submission's cost.
const CHUNK_BYTES: usize = 8 << 20;
/// The chunks of one call that are under way at once.
const RING: usize = 3;

/// A device, with what conversions on it reuse.
#[derive(Debug)]
pub(crate) struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    recorder: Recorder,
    slots: Slots,
    /// Whether the device is an app's, which may be presenting frames on it.
    is_shared: bool,
    /// The most bytes in a chunk.
    room: usize,
    /// Whether a call that would fit in fewer chunks is cut all the same.
    cuts_finely: bool,
    ring: usize,
}

/// What the chunks of a call share.
struct Call {
    scopes: Scopes,
    program: Arc<Program>,
    wait: Wait,
}

/// A chunk that has been submitted.
struct Flight {
    slot: Slot,
    parcel: Parcel,
    proof: Proof,
    arrival: Arrival,
}

impl Gpu {
    /// Opens the preferred adapter's device.
    pub(crate) async fn open(want: Want) -> Result<Self> {
        let (device, queue) = adapter::open(want).await?;
        Ok(Self::new(&device, &queue, false, Tuning::default()))
    }

    pub(crate) fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        is_shared: bool,
        tuning: Tuning,
    ) -> Self {
        let (limits, ring) = (device.limits(), tuning.ring.unwrap_or(RING));
        let for_pixels = limits.max_buffer_size.saturating_sub(parcel::TRAILER);
        let room = Limits::from(&limits).tile_bytes().min(for_pixels) as usize;
        Self {
            device: device.clone(),
            queue: queue.clone(),
            recorder: Recorder::new(device, tuning),
            // The next band of a file is sent before the last has come back.
            slots: Slots::new(device, tuning.upload, 2 * ring),
            is_shared,
            room: room.min(tuning.chunk_bytes.unwrap_or(CHUNK_BYTES)) / 16 * 16,
            // A software driver works on the cores that copy, so there is nothing to overlap.
            cuts_finely: tuning.cuts_finely.unwrap_or(!is_software(&device.adapter_info())),
            ring,
        }
    }

    pub(crate) fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// Gives how long the call [paused](Wait::pause). After an error, nothing of the region has been
    /// counted, so that the CPU can do it again.
    pub(crate) async fn run(
        &self,
        work: &mut Work<'_, '_>,
        region: &Region,
        wait: Wait,
    ) -> Result<Duration> {
        let before = work.measured.clone();
        let outcome = self.run_chunks(work, region, wait).await;
        outcome.inspect_err(|_| work.measured = before)
    }

    /// After an error, the slots that were under way are dropped, whatever state they are in.
    async fn run_chunks(
        &self,
        work: &mut Work<'_, '_>,
        region: &Region,
        wait: Wait,
    ) -> Result<Duration> {
        if region.pixels.is_empty() {
            return Ok(Duration::ZERO);
        }
        let (scopes, live) = (Scopes::new(&self.device), Live::of(&work.task));
        let inputs = work.inputs.iter().map(|input| end_of(input.storage)).collect();
        let output = end_of(work.output.storage);
        let program = self.recorder.program(&scopes, &work.task, inputs, output)?;
        let chunks = chunks(work, region, self.room, self.cuts_finely)?;
        let parcel = |chunk| Parcel::new(chunk, work, &program.kernel, &live);
        let parcels = chunks.into_iter().map(parcel).collect::<Result<Vec<_>>>()?;
        let (call, capacity) = (&Call { scopes, program, wait }, self.capacity(&parcels)?);

        let mut flights = VecDeque::with_capacity(self.ring);
        for parcel in parcels {
            let is_first = flights.is_empty();
            let oldest = if flights.len() == self.ring { flights.pop_front() } else { None };
            let slot = match oldest {
                Some(flight) => self.land(call, flight, work).await?,
                None => self.slots.take(&call.scopes, capacity)?,
            };
            flights.push_back(self.launch(call, slot, work, parcel, is_first)?);
        }
        let paused = wait.pause().await;
        for flight in flights {
            self.slots.give_back(self.land(call, flight, work).await?);
        }
        Ok(paused)
    }

    /// The bytes that a slot needs on either side. They are rounded up, so that images of many sizes
    /// can share a few slots.
    fn capacity(&self, parcels: &[Parcel]) -> Result<[u64; 2]> {
        let largest = self.device.limits().max_buffer_size;
        let needed = |side: usize| {
            let bytes = parcels.iter().map(|parcel| parcel.bytes[side]).max().unwrap_or(0);
            let pixels = bytes.saturating_sub(parcel::TRAILER).max(16).next_power_of_two();
            (pixels.min(self.room as u64) + parcel::TRAILER).min(largest).max(bytes)
        };
        let capacity = [0, 1].map(needed);
        if capacity.iter().any(|bytes| *bytes > largest) {
            let fault = "a few rows of the frame are more than its buffers hold";
            return Err(Error::Gpu(fault.to_owned()));
        }
        Ok(capacity)
    }

    /// Uploads a chunk, and submits its kernel and read-back. One chunk of a call `proves_tables`.
    fn launch(
        &self,
        call: &Call,
        slot: Slot,
        work: &Work,
        parcel: Parcel,
        proves_tables: bool,
    ) -> Result<Flight> {
        let tables = call.program.tables.as_ref().filter(|_| proves_tables);
        let proof = Proof::new(&parcel.chunk, work, tables);
        let arrival = call.scopes.run(|| {
            self.fill(&slot, work, &parcel, &proof)?;
            let commands = self.record(&call.program, &slot, work, &parcel, &proof);
            let submission = self.queue.submit([commands]);
            let mut mapped = vec![map(&slot.download, MapMode::Read, parcel.bytes[1])];
            mapped.extend(slot.upload.iter().map(|it| map(it, MapMode::Write, it.size())));
            Ok(Arrival { submission, mapped, is_shared: self.is_shared })
        })?;
        Ok(Flight { slot, parcel, proof, arrival })
    }

    fn fill(&self, slot: &Slot, work: &Work, parcel: &Parcel, proof: &Proof) -> Result<()> {
        let Some(upload) = &slot.upload else {
            let size = BufferSize::new(parcel.bytes[0]);
            let staging = size.and_then(|size| self.queue.write_buffer_with(&slot.input, 0, size));
            parcel.pack(work, proof, staging.ok_or_else(lost)?.slice(..));
            return Ok(());
        };
        let mut mapped = upload.get_mapped_range_mut(..parcel.bytes[0]).map_err(|_| lost())?;
        parcel.pack(work, proof, mapped.slice(..));
        drop(mapped);
        upload.unmap();
        Ok(())
    }

    fn record(
        &self,
        program: &Program,
        Slot { upload, input, output, download }: &Slot,
        work: &Work,
        parcel: &Parcel,
        proof: &Proof,
    ) -> wgpu::CommandBuffer {
        let mut encoder =
            self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: LABEL });
        if let Some(upload) = upload.as_ref().filter(|upload| *upload != input) {
            encoder.copy_buffer_to_buffer(upload, 0, input, 0, parcel.bytes[0]);
        }
        proof.lay(&mut encoder, input, output);
        if work.measures() {
            encoder.clear_buffer(output, 0, Some(measure::BYTES as u64));
        }
        let buffers = work.inputs.iter().map(|_| input).chain([output]);
        let ends = Vec::from_iter(buffers.map(|buffer| vec![Bound::Buffer(buffer)]));
        let groups = parcel.dispatches().map(|(dispatch, constants)| {
            (program.bind(&self.device, &ends, dispatch, (input, constants)), dispatch)
        });
        program.record(&mut encoder, &ends, &Vec::from_iter(groups), None);
        if output != download {
            encoder.copy_buffer_to_buffer(output, 0, download, 0, parcel.bytes[1]);
        }
        encoder.finish()
    }

    /// Waits for a chunk, copies it to the target if it proves that it ran, and gives its slot back.
    async fn land(&self, call: &Call, mut flight: Flight, work: &mut Work<'_, '_>) -> Result<Slot> {
        let mut tries = 0;
        loop {
            let Flight { slot, parcel, proof, arrival } = flight;
            // A browser maps a buffer even if it refused the work that should have filled it.
            call.scopes.settled().await.inspect_err(|_| self.recorder.forget())?;
            call.wait.for_arrival(&self.device, arrival).await?;
            let is_proven = call.scopes.run(|| {
                let mapped = slot.download.get_mapped_range(..parcel.bytes[1]);
                let mapped = mapped.map_err(|_| lost())?;
                let is_proven = proof.holds(&mapped) && parcel.unpack(&mapped, work);
                drop(mapped);
                slot.download.unmap();
                Ok(is_proven)
            })?;
            if is_proven {
                return Ok(slot);
            }
            tries += 1;
            if tries == proof.tries {
                // What failed may be the upload of something that is kept.
                self.recorder.forget();
                return Err(unproven());
            }
            flight = self.launch(call, slot, work, parcel, true)?;
        }
    }
}

/// Tells whether the start of a buffer could be mapped, once the device is done with it.
fn map(buffer: &Buffer, mode: MapMode, bytes: u64) -> oneshot::Receiver<bool> {
    let (sender, mapped) = oneshot::channel();
    buffer.map_async(mode, ..bytes, move |result| _ = sender.send(result.is_ok()));
    mapped
}
