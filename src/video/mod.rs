//! Video frames: planes of luma and chroma, as decoders and cameras give them, and planar pixels.
//!
//! A frame is planes, a [`Layout`] and a [`Coding`]. Its space is the RGB space underneath. It goes
//! to any space in one pass, and back, by [`Converter::convert_frame`](crate::Converter::convert_frame).
//!
//! ```
//! use tristim::video::{Coding, Frame, Layout};
//! use tristim::{Backend, Channels, Converter, Depth, Format, Image, Options, Space};
//!
//! let (luma, chroma) = ([235u8; 4 * 2], [128u8; 4]);
//! let planes = [(&luma[..], 4), (&chroma[..], 4)];
//! let frame = Frame::new(planes, 4, 2, Layout::NV12, Coding::HD, Space::REC709)?;
//!
//! let mut rgb = Image::new(4, 2, Format::new(Depth::U8, Channels::Rgb), Space::SRGB)?;
//! Converter::new(Backend::Auto)?.convert_frame(frame, rgb.view_mut(), &Options::default())?;
//! assert_eq!(rgb.bytes(), [255; 4 * 2 * 3]);
//! # Ok::<(), tristim::Error>(())
//! ```

mod coding;
mod end;
mod frame;
mod layout;
mod raster;
mod region;
mod storage;

pub use coding::{Chroma, Coding, Matrix, Range, Siting, from_h273};
pub use end::{Source, Target};
pub use frame::{Frame, FrameMut};
pub use layout::Layout;
pub(crate) use layout::{BLACK, Component, PLANES};
pub(crate) use raster::{Band, Raster};
pub(crate) use region::Region;
pub(crate) use storage::{Filter, Storage};
