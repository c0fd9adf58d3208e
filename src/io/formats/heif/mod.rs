//! HEIC and AVIF, which are only read. They share the container, HEIF, and differ in their codec.

#[cfg(feature = "avif")]
mod av1;
mod container;
mod geometry;
#[cfg(feature = "heic")]
mod hevc;
mod items;
mod matrix;
mod picture;
mod planes;
mod read;
#[cfg(feature = "heic")]
mod siting;

pub(super) use read::open;
