//! One module for each file format. Each gives and takes raw tags and samples.

mod bmp;
mod deflate;
mod exr;
mod foreign;
mod gif;
mod hdr;
#[cfg(any(feature = "avif", feature = "heic"))]
mod heif;
mod image_crate;
mod jpeg;
#[cfg(feature = "jxl")]
mod jxl;
mod memory;
mod npy;
mod plain;
mod png;
mod tiff;
mod webp;

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::Path;

pub(super) use memory::open as open_image;
pub(super) use plain::is_tga;
pub(super) use png::wants_code_points;

use super::decoder::{Decoder, Header};
use super::encoder::{Encoder, Picture};
use super::error::{Attempt, ErrorKind, Fault};
use super::file_format::FileFormat;
use super::metadata::Metadata;

pub(super) fn regular_file(path: &Path) -> Attempt<File> {
    // Before opening it, since opening a pipe can wait for ever.
    let entry = fs::metadata(path)?;
    if !entry.is_file() {
        let what = if entry.is_dir() { "a folder" } else { "not a regular file" };
        return Err(Fault::new(ErrorKind::Unsupported, format_args!("it is {what}")));
    }
    Ok(File::open(path)?)
}

/// Most formats must seek, so a stream is read into a file, which has no name. One that is no
/// picture is refused by its first bytes, as it may never end.
pub(super) fn spool(mut stream: impl Read) -> Attempt<File> {
    let (_, start) = recognise(&mut stream)?;
    let mut file = tempfile::tempfile()?;
    file.write_all(&start)?;
    io::copy(&mut stream, &mut file)?;
    file.rewind()?;
    Ok(file)
}

/// The format, and the bytes that were read to find it.
fn recognise(source: impl Read) -> Attempt<(FileFormat, Vec<u8>)> {
    let mut start = Vec::new();
    source.take(32).read_to_end(&mut start)?;
    if start.is_empty() {
        return Err(Fault::new(ErrorKind::Damaged, "the file is empty"));
    }
    Ok((FileFormat::from_signature(&start).ok_or_else(|| foreign::refusal(&start))?, start))
}

pub(super) fn open(mut file: File) -> Attempt<(FileFormat, Header, Box<dyn Decoder>)> {
    let ((format, _), length) = (recognise(&file)?, file.metadata()?.len());
    file.rewind()?;
    let (header, decoder) = match format {
        FileFormat::Png => png::open(file, length),
        FileFormat::Jpeg => jpeg::open(file, length),
        FileFormat::Tiff => tiff::open(file, length),
        FileFormat::WebP => webp::open(file, length),
        FileFormat::Bmp => bmp::open(file, length),
        FileFormat::Exr => exr::open(file, length),
        FileFormat::Npy => npy::open(file, length),
        FileFormat::Gif => gif::open(file, length),
        FileFormat::Hdr => hdr::open(file, length),
        FileFormat::Pnm => plain::open_pnm(file, length),
        FileFormat::Tga => plain::open_tga(file, length),
        #[cfg(any(feature = "avif", feature = "heic"))]
        FileFormat::Avif | FileFormat::Heic => heif::open(file, length),
        #[cfg(feature = "jxl")]
        FileFormat::Jxl => jxl::open(file, length),
        #[allow(unreachable_patterns, reason = "a build may have every decoder")]
        _ => Err(unbuilt(format)),
    }?;
    if header.width.min(header.height) == 0 && format != FileFormat::Npy {
        return Err(Fault::damaged("it has no pixels"));
    }
    Ok((format, header, decoder))
}

/// The fault of a format whose decoder is not in this build.
fn unbuilt(format: FileFormat) -> Fault {
    let feature = match format {
        FileFormat::Avif => "avif",
        FileFormat::Heic => "heic",
        _ => "jxl",
    };
    Fault::new(
        ErrorKind::Unsupported,
        format_args!("this build does not read {format}; build it with the feature {feature}"),
    )
}

/// The format takes out of `metadata` all that it writes.
pub(super) fn create(
    format: FileFormat,
    file: File,
    picture: &Picture,
    metadata: &mut Metadata,
) -> Attempt<Box<dyn Encoder>> {
    metadata.keep_xmp_extension(format == FileFormat::Jpeg);
    match format {
        FileFormat::Png => png::create(file, picture, metadata),
        FileFormat::Jpeg => jpeg::create(file, picture, metadata),
        FileFormat::Tiff => tiff::create(file, picture, metadata),
        FileFormat::WebP => webp::create(file, picture, metadata),
        FileFormat::Exr => exr::create(file, picture, metadata),
        FileFormat::Npy => npy::create(file, picture),
        _ => Err(Fault::invalid(format_args!("{format} is only read"))),
    }
}
