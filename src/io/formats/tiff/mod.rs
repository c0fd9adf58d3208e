//! TIFF and BigTIFF.
//!
//! The `tiff` crate refuses palettes, CIELab and odd depths, and cannot read part of a strip or
//! compress one on another thread. So the container is handled here, and only the codecs are
//! other crates'.

mod chunks;
mod codec;
mod fax;
mod fields;
mod pages;
mod pixels;
mod read;
mod samples;
mod stream;
mod write;
mod ycbcr;

pub(super) use read::open;
pub(super) use write::create;
