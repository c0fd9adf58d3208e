//! PNG.

mod chunks;
mod raw_profile;
mod read;
mod tags;
mod write;

pub(super) use read::open;
pub(super) use write::create;
pub(in crate::io) use write::wants_code_points;
