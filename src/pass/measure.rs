//! A measurement on its way back from an app's device.

use std::sync::{Arc, OnceLock};

use super::fault::{Scopes, caught, lost};
use super::wgpu::{self, BufferUsages};
use super::{LABEL, Pass, Pixels, mapped_bytes};
use crate::error::{Error, Result};
use crate::kernel::Live;
use crate::pixel::{Channels, Depth, Format};
use crate::plan::measurement::COUNTS;
use crate::plan::{Measurement, Task, to_light};

/// The bytes of a histogram.
pub(crate) const BYTES: usize = 4 * COUNTS;

/// A histogram at the start of a buffer, as a kernel's output.
fn histogram(buffer: &wgpu::Buffer) -> Pixels<'_> {
    Pixels::buffer(buffer, COUNTS as u32, 1, Format::new(Depth::F32, Channels::Gray))
}

/// What [`Pass::encode_measure`] has recorded. It becomes ready once the encoder has been submitted
/// and the device has been polled after finishing it, which presenting the next frame usually does.
#[derive(Debug)]
pub struct PendingMeasurement {
    download: wgpu::Buffer,
    is_mapped: Arc<OnceLock<bool>>,
    pixels: usize,
}

impl PendingMeasurement {
    /// The measurement, or `None` if it is not ready. It never waits.
    ///
    /// # Errors
    /// [`Error::Gpu`] if the device was lost, or did not count every pixel.
    pub fn get(&self) -> Result<Option<Measurement>> {
        let Some(is_mapped) = self.is_mapped.get() else { return Ok(None) };
        let read = || {
            let bytes =
                is_mapped.then(|| mapped_bytes(&self.download)).flatten().ok_or_else(lost)?;
            let fault = || Error::Gpu("its device did not count every pixel".to_owned());
            Measurement::from_bytes(&bytes, self.pixels).ok_or_else(fault)
        };
        caught(read).map(Some)
    }
}

impl Pass {
    /// Records one pass that [measures](Measurement) the light of `input` as it would reach this
    /// conversion's tone map, so after the exposure and the table. Only a histogram of 12 KiB is
    /// read back, and nothing waits for it.
    ///
    /// # Errors
    /// As [`Pass::encode`], and [`Error::InvalidOptions`] if this is from [`Pass::difference`].
    pub fn encode_measure<'a>(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        input: impl Into<Pixels<'a>>,
    ) -> Result<PendingMeasurement> {
        let conversion = self.task.conversion().ok_or_else(super::no_options)?;
        let (task, input) =
            (Task::Measure(to_light(&conversion.source, &conversion.options)), input.into());
        self.scopes.heard().inspect_err(|_| self.recorder.forget())?;
        let [counts, download] = buffers(&self.scopes, self.recorder.device())?;
        let ends = (&input.inputs()[..], histogram(&counts));
        self.recorder.record(&self.scopes, &task, &Live::of(&task), encoder, ends, None)?;
        encoder.copy_buffer_to_buffer(&counts, 0, &download, 0, BYTES as u64);
        let is_mapped = Arc::new(OnceLock::new());
        let told = Arc::clone(&is_mapped);
        encoder.map_buffer_on_submit(&download, wgpu::MapMode::Read, .., move |result| {
            _ = told.set(result.is_ok());
        });
        Ok(PendingMeasurement { download, is_mapped, pixels: input.place().pixels() })
    }
}

/// One to count in, which starts as zeros, and one to read.
fn buffers(scopes: &Scopes, device: &wgpu::Device) -> Result<[wgpu::Buffer; 2]> {
    let usages = [
        BufferUsages::STORAGE | BufferUsages::COPY_SRC,
        BufferUsages::MAP_READ | BufferUsages::COPY_DST,
    ];
    let buffer = |usage| {
        device.create_buffer(&wgpu::BufferDescriptor {
            label: LABEL,
            size: BYTES as u64,
            usage,
            mapped_at_creation: false,
        })
    };
    scopes.run(|| Ok(usages.map(buffer)))
}
