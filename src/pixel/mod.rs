//! Pixels in memory: their formats, borrowed views, and owned images.

mod allocate;
mod format;
mod image;
mod memory;
mod view;

pub(crate) use allocate::zeroed;
pub use format::{Alpha, Channels, Depth, Format, Sample};
pub use image::Image;
pub(crate) use memory::Stream;
pub(crate) use view::check_sizes;
pub use view::{View, ViewMut};
