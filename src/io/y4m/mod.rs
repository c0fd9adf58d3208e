//! Y4M, the stream of raw [video frames](crate::video) that FFmpeg calls `yuv4mpegpipe`.
//!
//! Y4M says the layout, and sometimes the range and the siting, but never the matrix or the space.
//!
//! ```
//! use tristim::io::{ReadOptions, Stream, y4m};
//! use tristim::video::Frame;
//! use tristim::{Backend, Channels, Converter, Depth, Format, Image, Options, Space};
//!
//! let pipe = &b"YUV4MPEG2 W2 H1 F25:1 Cmono\nFRAME\n\x10\xeb"[..];
//! let mut reader = y4m::Reader::from_stream(Stream::new("the pipe", pipe), &ReadOptions::default())?;
//! let y4m::Header { width, height, layout, .. } = *reader.header();
//! let coding = reader.header().coding(&Space::SRGB);
//!
//! let converter = Converter::new(Backend::Auto)?;
//! let mut rgb = Image::new(width, height, Format::new(Depth::U8, Channels::Rgb), Space::SRGB)?;
//! let mut packet = y4m::Packet::default();
//! while reader.read(&mut packet)? {
//!     let frame = Frame::packed(&packet.bytes, width, height, layout, coding, Space::SRGB)?;
//!     converter.convert_frame(frame, rgb.view_mut(), &Options::default())?;
//! }
//! assert_eq!(rgb.bytes(), [0, 0, 0, 255, 255, 255]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The `y4m` crate has no 16-bit or 10-bit grey frames, and takes a cut frame for the stream's end.

mod header;
mod read;
mod storage;
mod write;

pub use header::{Header, SIGNATURE};
pub use read::Reader;
pub use storage::holds;
pub use write::Writer;

/// One frame as a stream holds it. Reading into the same one again reuses its memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packet {
    /// The planes, for [`Frame::packed`](crate::video::Frame::packed).
    pub bytes: Vec<u8>,
    /// The frame's own tags, with spaces between them. Few streams have any.
    pub tags: Vec<u8>,
}

/// What starts the line before each frame.
const FRAME: &[u8] = b"FRAME";
