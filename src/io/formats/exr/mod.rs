//! EXR, whose alpha is always premultiplied.

mod attributes;
mod read;
mod screen;
mod write;

pub(super) use read::open;
pub(super) use write::create;
