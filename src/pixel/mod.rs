//! Pixels in memory: their formats, borrowed views, and owned images.

mod format;
mod image;
mod runs;
mod view;

pub use format::{Alpha, Channels, Depth, Format, Sample};
pub use image::Image;
pub(crate) use image::zeroed;
pub(crate) use runs::for_each_run;
pub use view::{View, ViewMut};
