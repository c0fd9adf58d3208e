//! One module for each file format. Each gives and takes raw tags and samples.

mod bmp;
mod deflate;
mod exr;
mod foreign;
mod gif;
mod hdr;
mod image_crate;
mod jpeg;
mod npy;
mod png;
mod tiff;
mod webp;

use std::fs::{self, File};
use std::io::{Read, Seek};
use std::path::Path;

use super::decoder::{Decoder, Header};
use super::encoder::{Encoder, Picture};
use super::error::{Attempt, ErrorKind, Fault};
use super::file_format::FileFormat;
use super::metadata::Metadata;

pub(super) fn open(path: &Path) -> Attempt<(FileFormat, Header, Box<dyn Decoder>)> {
    // Before opening it, since opening a pipe can wait for ever.
    let entry = fs::metadata(path)?;
    if !entry.is_file() {
        let what = if entry.is_dir() { "a folder" } else { "not a regular file" };
        return Err(Fault::new(ErrorKind::Unsupported, format_args!("it is {what}")));
    }
    let mut file = File::open(path)?;
    let mut start = Vec::new();
    (&file).take(32).read_to_end(&mut start)?;
    file.rewind()?;
    if start.is_empty() {
        return Err(Fault::new(ErrorKind::Damaged, "the file is empty"));
    }
    let format = FileFormat::from_signature(&start).ok_or_else(|| foreign::refusal(&start))?;
    let (header, decoder) = match format {
        FileFormat::Png => png::open(file, entry.len()),
        FileFormat::Jpeg => jpeg::open(file, entry.len()),
        FileFormat::Tiff => tiff::open(file, entry.len()),
        FileFormat::WebP => webp::open(file, entry.len()),
        FileFormat::Bmp => bmp::open(file, entry.len()),
        FileFormat::Exr => exr::open(file, entry.len()),
        FileFormat::Npy => npy::open(file, entry.len()),
        FileFormat::Gif => gif::open(file, entry.len()),
        FileFormat::Hdr => hdr::open(file, entry.len()),
    }?;
    if header.width.min(header.height) == 0 && format != FileFormat::Npy {
        return Err(Fault::damaged("it has no pixels"));
    }
    Ok((format, header, decoder))
}

/// The format takes out of `metadata` all that it writes.
pub(super) fn create(
    format: FileFormat,
    file: File,
    picture: &Picture,
    metadata: &mut Metadata,
) -> Attempt<Box<dyn Encoder>> {
    match format {
        FileFormat::Png => png::create(file, picture, metadata),
        FileFormat::Jpeg => jpeg::create(file, picture, metadata),
        FileFormat::Tiff => tiff::create(file, picture, metadata),
        FileFormat::WebP => webp::create(file, picture, metadata),
        FileFormat::Exr => exr::create(file, picture, metadata),
        FileFormat::Npy => npy::create(file, picture),
        FileFormat::Bmp | FileFormat::Gif | FileFormat::Hdr => {
            Err(Fault::invalid(format_args!("{format} is only read")))
        }
    }
}
