//! The buffers that chunks travel through, which are kept from call to call.

use std::sync::{Mutex, MutexGuard, PoisonError};

use wgpu::{Buffer, BufferUsages};

use super::adapter::shares_memory;
use super::pass::LABEL;
use super::pass::fault::Scopes;
use crate::error::{Error, Result};
use crate::tuning::Upload;

/// The largest block of mappable memory that wgpu asks a driver for, to carve buffers from.
const MEMORY_BLOCK: u64 = 128 << 20;

/// The buffers of one chunk. Where the kernel works in a mapped buffer, two of them are the same.
#[derive(Debug)]
pub(super) struct Slot {
    /// It is mapped between chunks. [`Upload::Queued`] has none.
    pub upload: Option<Buffer>,
    pub input: Buffer,
    pub output: Buffer,
    pub download: Buffer,
}

/// A device's slots.
#[derive(Debug)]
pub(super) struct Slots {
    device: wgpu::Device,
    upload: Upload,
    /// Whether the kernel writes to the mapped buffer.
    writes_in_place: bool,
    idle: Mutex<Vec<Slot>>,
    most_idle: usize,
}

impl Slots {
    /// A device that works in main memory needs no copy of its own either way.
    ///
    /// A card's upload is staged. On Vulkan the staging buffer may lie in the card's own memory, and
    /// the second copy then takes a fiftieth of the time of the first. But wgpu does not say where it
    /// lies, and a kernel that read it in main memory would wait for the bus at each pixel.
    pub(super) fn new(device: &wgpu::Device, upload: Option<Upload>, most_idle: usize) -> Self {
        let can_map = device.features().contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS);
        let in_place = can_map && shares_memory(&device.adapter_info());
        Self {
            device: device.clone(),
            upload: upload.unwrap_or(if in_place { Upload::InPlace } else { Upload::Staged }),
            writes_in_place: in_place,
            idle: Mutex::default(),
            most_idle,
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Slot>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn give_back(&self, slot: Slot) {
        let mut idle = self.idle();
        if idle.len() < self.most_idle {
            idle.push(slot);
        }
    }

    /// An idle slot, or a new one if that is too small. Slots only grow, so they soon fit any job.
    pub(super) fn take(&self, scopes: &Scopes, [mut input, mut output]: [u64; 2]) -> Result<Slot> {
        let idle = self.idle().pop();
        if let Some(slot) = idle {
            if slot.input.size() >= input && slot.output.size() >= output {
                return Ok(slot);
            }
            (input, output) = (input.max(slot.input.size()), output.max(slot.output.size()));
        }
        self.check_memory(2 * (input + output))?;
        scopes.run(|| Ok(self.create(input, output)))
    }

    fn create(&self, input_bytes: u64, output_bytes: u64) -> Slot {
        let buffer = |size, usage: BufferUsages| {
            let mapped_at_creation = usage.contains(BufferUsages::MAP_WRITE);
            let descriptor =
                wgpu::BufferDescriptor { label: LABEL, size, usage, mapped_at_creation };
            self.device.create_buffer(&descriptor)
        };
        // The input also holds the kernel's constants, and a stamp that is copied to the output.
        let read = BufferUsages::STORAGE | BufferUsages::UNIFORM | BufferUsages::COPY_SRC;
        let (upload, input) = if self.upload == Upload::InPlace {
            let input = buffer(input_bytes, read | BufferUsages::MAP_WRITE);
            (Some(input.clone()), input)
        } else {
            let staging = || buffer(input_bytes, BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC);
            let upload = (self.upload == Upload::Staged).then(staging);
            (upload, buffer(input_bytes, read | BufferUsages::COPY_DST))
        };
        let written = BufferUsages::STORAGE | BufferUsages::COPY_DST;
        let (output, download) = if self.writes_in_place {
            let output = buffer(output_bytes, written | BufferUsages::MAP_READ);
            (output.clone(), output)
        } else {
            let download = buffer(output_bytes, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
            (buffer(output_bytes, written | BufferUsages::COPY_SRC), download)
        };
        Slot { upload, input, output, download }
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
}
