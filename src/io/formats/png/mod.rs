//! PNG.

mod chunks;
mod read;
mod tags;
mod write;

pub(super) use read::open;
pub(super) use write::create;
