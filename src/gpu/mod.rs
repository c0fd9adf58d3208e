//! The GPU back end, and conversions inside a rendering app's frame.
//!
//! [`Pass`] records a conversion into your encoder, between your textures and buffers. To convert
//! pixels in main memory on a GPU, use a [`Converter`](crate::Converter).
//!
//! ```
//! use tristim::{Conversion, Space, gpu, wgpu};
//!
//! fn to_lab(
//!     device: &wgpu::Device,
//!     encoder: &mut wgpu::CommandEncoder,
//!     scene: &wgpu::TextureView,
//!     lab: &wgpu::Texture,
//! ) -> tristim::Result<()> {
//!     // An app makes this once, and keeps it.
//!     let pass = gpu::Pass::new(device, Conversion::new(Space::SRGB, Space::LAB))?;
//!     pass.encode(encoder, scene, lab)
//! }
//! ```

mod adapter;
mod arrival;
mod chunk;
mod copy;
mod parcel;
#[allow(clippy::duplicate_mod, reason = "it is compiled once for each version of wgpu")]
#[path = "../pass/mod.rs"]
mod pass;
mod proof;
mod slot;
#[allow(clippy::duplicate_mod, reason = "it is compiled once for each version of wgpu")]
#[path = "../surface.rs"]
mod surface;
mod transfer;
#[cfg_attr(target_family = "wasm", path = "wait_web.rs")]
mod wait;

pub(crate) use adapter::Want;
#[cfg(not(target_family = "wasm"))]
pub use adapter::adapters;
pub use pass::{Pass, PendingMeasurement, Pixels};
pub use surface::surface_target;
pub(crate) use transfer::Gpu;
pub(crate) use wait::{Wait, once};
pub use wgpu;

const TRANSIENT: wgpu::TextureUsages = wgpu::TextureUsages::TRANSIENT_ATTACHMENT;

fn mapped_range(buffer: &wgpu::Buffer) -> Option<wgpu::BufferViewMut> {
    buffer.get_mapped_range_mut(..).ok()
}

fn mapped_bytes(buffer: &wgpu::Buffer) -> Option<wgpu::BufferView> {
    buffer.get_mapped_range(..).ok()
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/displays.md")]
#[doc = include_str!("../../docs/rendering.md")]
struct RenderingManual;
