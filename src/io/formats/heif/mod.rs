//! HEIC and AVIF, which are only read. They share the container, HEIF, and differ in their codec.

#[cfg(feature = "avif")]
mod av1;
mod container;
mod geometry;
#[cfg(feature = "heic")]
mod hevc;
mod picture;
mod planes;
mod read;

pub(super) use read::open;
