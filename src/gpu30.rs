//! Conversions inside the frame of an app on wgpu 30, such as one on eframe 0.38, vello 0.12 or Bevy 0.20.
//!
//! Its items are those of the `gpu` module, with that version's types. The app
//! chooses wgpu's back ends, and the feature turns none on.

#[allow(clippy::duplicate_mod, reason = "it is compiled once for each version of wgpu")]
#[path = "pass/mod.rs"]
mod pass;
#[allow(clippy::duplicate_mod, reason = "it is compiled once for each version of wgpu")]
#[path = "surface.rs"]
mod surface;

pub use pass::{Pass, PendingMeasurement, Pixels};
pub use surface::surface_target;
pub use wgpu30 as wgpu;

const TRANSIENT: wgpu::TextureUsages = wgpu::TextureUsages::TRANSIENT_ATTACHMENT;

fn mapped_range(buffer: &wgpu::Buffer) -> Option<wgpu::BufferViewMut> {
    buffer.get_mapped_range_mut(..).ok()
}

fn mapped_bytes(buffer: &wgpu::Buffer) -> Option<wgpu::BufferView> {
    buffer.get_mapped_range(..).ok()
}
