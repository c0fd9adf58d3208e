//! Picture files, in the formats of [`FileFormat`].
//!
//! [`convert()`] converts a picture file or a Y4M stream, as the command does.
//! [`read`] gives an upright [`Image`] in the colour space that the file names, and [`write()`]
//! tags a file with its image's space. [`Reader`] and [`Writer`] do the same in bands of rows.
//! [`y4m`] reads and writes video.
//!
//! ```
//! use tristim::{Channels, Image, Space, io};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("red.png");
//! let red = Image::from_vec(vec![255u8, 0, 0], 1, 1, Channels::Rgb, Space::DISPLAY_P3)?;
//! io::write(&path, red.view())?;
//! assert_eq!(io::read(&path)?.space(), &Space::DISPLAY_P3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
#![doc = include_str!("reading.md")]

mod blocks;
mod color;
mod convert;
mod decoder;
mod encoder;
mod error;
mod file_format;
mod formats;
mod gain_map;
mod ifd;
mod limits;
mod lut;
mod metadata;
mod options;
mod orient;
mod pending;
mod quantise;
mod reader;
mod stored;
mod stream;
mod tags;
mod writer;
pub mod y4m;

use std::path::Path;

pub use convert::{DifferenceOptions, Event, FileOptions, FileReport, Input, Output, convert};
pub use error::{Error, ErrorKind};
pub use file_format::FileFormat;
pub use lut::read_lut;
pub use metadata::Metadata;
pub use options::{Compression, ReadOptions, WriteOptions};
pub use reader::{Info, Reader, info};
pub use stream::Stream;
pub use writer::Writer;

use crate::pixel::{Image, View};
pub use crate::space::Intent;

/// Reads a whole picture, whose format is found from its bytes.
///
/// Use a [`Reader`] to name the space yourself, or to see the [remarks](Info::remarks) on a file.
///
/// # Errors
/// As [`Reader::open`] and [`Reader::read_rows`].
pub fn read(path: impl AsRef<Path>) -> Result<Image, Error> {
    Reader::open(path, &ReadOptions::default())?.read_rows(usize::MAX)
}

/// Writes a whole picture in the format that the path's extension names. A file that is already
/// there is replaced in one step, or not at all.
///
/// # Errors
/// As [`Writer::create`]: in particular, the file format must [hold](FileFormat::holds) the
/// view's pixel format.
pub fn write(path: impl AsRef<Path>, view: View) -> Result<(), Error> {
    let (width, height, space) = (view.width(), view.height(), view.space().clone());
    let options = WriteOptions::default();
    let mut writer = Writer::create(path, width, height, view.format(), space, &options)?;
    writer.write_rows(view)?;
    writer.finish()
}
