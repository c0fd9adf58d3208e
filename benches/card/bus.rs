//! A bare upload and read-back, in four stages that are each timed alone.
//!
//! Either stage of a direction may be the one that crosses the bus, since a mapped buffer may lie in
//! main memory or in the card's. So a direction's time is that of its slower stage.

use std::time::Duration;

use rayon::prelude::*;
use tristim::Result;
use tristim::wgpu::{self, Buffer, BufferUsages, MapMode};

use crate::stopwatch::{buffer, failed};
use crate::timing::timed;

/// The most bytes that go at once. Many cards can map only 256 MiB of their memory.
const BLOCK: usize = 64 << 20;
/// What one thread copies at a time.
const PIECE: usize = 256 << 10;

pub(crate) struct Bus<'a> {
    device: &'a wgpu::Device,
    upload: Buffer,
    resident: Buffer,
    download: Buffer,
}

impl<'a> Bus<'a> {
    pub(crate) fn new(device: &'a wgpu::Device) -> Result<Self> {
        let make = |usage| buffer(device, BLOCK, usage);
        Ok(Self {
            device,
            upload: make(BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC)?,
            resident: make(BufferUsages::COPY_DST | BufferUsages::COPY_SRC)?,
            download: make(BufferUsages::MAP_READ | BufferUsages::COPY_DST)?,
        })
    }

    fn wait(&self) -> Result<()> {
        self.device.poll(wgpu::PollType::wait_indefinitely()).map(drop).map_err(failed)
    }

    fn map(&self, buffer: &Buffer, mode: MapMode, bytes: usize) -> Result<()> {
        buffer.map_async(mode, ..bytes as u64, drop);
        self.wait()
    }

    /// All cores write these bytes to a mapped buffer.
    pub(crate) fn write(&self, bytes: &[u8]) -> Result<Duration> {
        let block = |block: &[u8]| {
            self.map(&self.upload, MapMode::Write, block.len())?;
            let mut mapped =
                self.upload.get_mapped_range_mut(..block.len() as u64).map_err(failed)?;
            let mut rest = mapped.slice(..);
            let pieces =
                block.chunks(PIECE).filter_map(|it| Some((it, rest.split_off(..it.len())?)));
            let pieces = Vec::from_iter(pieces).into_par_iter();
            let time = timed(|| {
                pieces.for_each(|(from, mut to)| to.copy_from_slice(from));
                Ok(())
            });
            drop(mapped);
            self.upload.unmap();
            time
        };
        bytes.chunks(BLOCK).map(block).sum()
    }

    /// The device copies so many from there.
    pub(crate) fn upload(&self, bytes: usize) -> Result<Duration> {
        self.copy(&self.upload, &self.resident, bytes)
    }

    /// The device copies so many to a mapped buffer.
    pub(crate) fn download(&self, bytes: usize) -> Result<Duration> {
        self.copy(&self.resident, &self.download, bytes)
    }

    /// All cores fill these bytes from there.
    pub(crate) fn read(&self, bytes: &mut [u8]) -> Result<Duration> {
        let block = |block: &mut [u8]| {
            self.map(&self.download, MapMode::Read, block.len())?;
            let mapped = self.download.get_mapped_range(..block.len() as u64).map_err(failed)?;
            let pieces = block.par_chunks_mut(PIECE).zip(mapped.par_chunks(PIECE));
            let time = timed(|| {
                pieces.for_each(|(to, from)| to.copy_from_slice(from));
                Ok(())
            });
            drop(mapped);
            self.download.unmap();
            time
        };
        bytes.chunks_mut(BLOCK).map(block).sum()
    }

    fn copy(&self, from: &Buffer, to: &Buffer, bytes: usize) -> Result<Duration> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        for start in (0..bytes).step_by(BLOCK) {
            encoder.copy_buffer_to_buffer(from, 0, to, 0, BLOCK.min(bytes - start) as u64);
        }
        let commands = encoder.finish();
        timed(|| {
            self.device.queue().submit([commands]);
            self.wait()
        })
    }
}
