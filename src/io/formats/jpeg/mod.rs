//! JPEG, as a file and inside TIFF.

mod baseline;
mod decode;
mod previews;
mod read;
mod segments;
mod tags;
mod write;

pub(super) use read::open;
pub(super) use segments::Jpeg;
pub(super) use write::create;
