//! The GPU back end, and conversions inside a rendering app's frame.
//!
//! [`Pass`] records a conversion into your encoder, between your textures and buffers. To convert
//! pixels in main memory on a GPU, use a [`Converter`](crate::Converter).

mod adapter;
mod fault;
mod pass;
mod pipeline;
mod pixels;
mod tile;
mod transfer;
mod wait;

pub use adapter::adapters;
pub(crate) use adapter::{Want, open};
pub use pass::Pass;
pub use pixels::Pixels;
pub(crate) use transfer::Gpu;
pub(crate) use wait::Wait;

#[cfg(doctest)]
#[doc = include_str!("../../docs/rendering.md")]
struct RenderingManual;
