//! Conversions inside the frame of an app on wgpu 29, such as one on Bevy 0.19.
//!
//! Its items are those of the `gpu` module, with that version's types. The app
//! chooses wgpu's back ends, and the feature turns none on.

#[allow(clippy::duplicate_mod, reason = "it is compiled once for each version of wgpu")]
#[path = "pass/mod.rs"]
mod pass;

pub use pass::{Pass, PendingMeasurement, Pixels};
pub use wgpu29 as wgpu;

const TRANSIENT: wgpu::TextureUsages = wgpu::TextureUsages::TRANSIENT;

fn mapped_range(buffer: &wgpu::Buffer) -> Option<wgpu::BufferViewMut> {
    // On a lost device this panics, and the caller catches that.
    Some(buffer.get_mapped_range_mut(..))
}

fn mapped_bytes(buffer: &wgpu::Buffer) -> Option<wgpu::BufferView> {
    Some(buffer.get_mapped_range(..))
}
