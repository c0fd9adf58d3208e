//! One module for each file format, and what they share.

mod bmp;
mod deflate;
mod exr;
mod jpeg;
mod npy;
mod png;
mod tiff;
mod webp;

use std::fs::{self, File};
use std::io::{Read, Seek};
use std::path::Path;

use super::colour::{Standard, Tags};
use super::error::{Attempt, ErrorKind, Fault};
use super::metadata::Hints;
use super::quantise::Quantiser;
use super::stored::Stored;
use super::{FileFormat, Metadata, WriteOptions};
use crate::pixel::{Depth, Format};
use crate::space::Space;

/// What is known of a file before its pixels are decoded. See [`Info`](super::Info).
pub(super) struct Header {
    /// As stored, before any orientation.
    pub width: usize,
    pub height: usize,
    /// What the decoder gives.
    pub stored: Stored,
    pub depth: Depth,
    pub storage: String,
    pub streams: bool,
    pub tags: Tags,
    pub metadata: Metadata,
    pub hints: Hints,
    /// Remarks on what the file has that is not read.
    pub omissions: Vec<String>,
    pub remarks: Vec<String>,
}

impl Header {
    /// The header of a picture that is decoded whole, and is sRGB unless it says otherwise.
    fn new(width: usize, height: usize, stored: Stored, storage: String) -> Self {
        Self {
            width,
            height,
            stored,
            depth: stored.depth,
            storage,
            streams: false,
            tags: Tags { default: Some(Space::SRGB), ..Tags::default() },
            metadata: Metadata::default(),
            hints: Hints::default(),
            omissions: Vec::new(),
            remarks: Vec::new(),
        }
    }

    /// Reads a block of EXIF. Call it after the colour tags, which come first.
    fn read_exif(&mut self, block: &[u8]) {
        let outcome = self.metadata.read_block(block, &mut self.hints);
        self.after_exif(outcome);
    }

    /// Damaged EXIF is common, and no reason to refuse the pixels.
    fn after_exif(&mut self, outcome: Attempt) {
        if outcome.is_err() {
            self.remarks.push("its EXIF is damaged, and some or all of it is ignored".to_owned());
        }
        if self.hints.adobe_rgb {
            self.tags.standard.get_or_insert(Standard::AdobeRgb);
        }
    }

    /// Notes that only the first of `count` pages, frames or parts is read.
    fn first_of(&mut self, count: usize, what: &str) {
        if count > 1 {
            self.omissions.push(format!("only the first of its {count} {what} is read"));
        }
    }

    fn bytes(&self) -> usize {
        self.width.saturating_mul(self.height).saturating_mul(self.stored.bytes())
    }
}

/// Words such as "16-bit grey with alpha".
fn storage(bits: usize, kind: &str, has_alpha: bool) -> String {
    format!("{bits}-bit {kind}{}", if has_alpha { " with alpha" } else { "" })
}

pub(super) trait Decoder: Send {
    /// Fills `rows` with the next whole rows, which the picture still has.
    fn read(&mut self, rows: &mut [u8]) -> Attempt;
}

type Opened = Attempt<(Header, Box<dyn Decoder>)>;

/// A decoder that runs `decode` for all the pixels when the first are asked for, which is after
/// the picture's size has been judged.
fn whole(decode: impl FnOnce() -> Attempt<Vec<u8>> + Send + 'static) -> Box<dyn Decoder> {
    struct Whole<F>(Option<F>, std::io::Cursor<Vec<u8>>);

    impl<F: FnOnce() -> Attempt<Vec<u8>> + Send> Decoder for Whole<F> {
        fn read(&mut self, rows: &mut [u8]) -> Attempt {
            if let Some(decode) = self.0.take() {
                *self.1.get_mut() = decode()?;
            }
            Ok(self.1.read_exact(rows)?)
        }
    }

    Box::new(Whole(Some(decode), Default::default()))
}

pub(super) fn open(path: &Path) -> Attempt<(FileFormat, Header, Box<dyn Decoder>)> {
    // Before opening it, since opening a pipe can wait for ever.
    let entry = fs::metadata(path)?;
    if !entry.is_file() {
        let what = if entry.is_dir() { "a folder" } else { "not a regular file" };
        return Err(Fault::new(ErrorKind::Unsupported, format_args!("it is {what}")));
    }
    let mut file = File::open(path)?;
    let mut start = Vec::new();
    (&file).take(12).read_to_end(&mut start)?;
    file.rewind()?;
    if start.is_empty() {
        return Err(Fault::new(ErrorKind::Damaged, "the file is empty"));
    }
    let format = FileFormat::from_signature(&start).ok_or_else(|| {
        let cause = "its bytes are not those of PNG, JPEG, TIFF, WebP, BMP, EXR or NPY";
        Fault::new(ErrorKind::Unsupported, cause)
    })?;
    let (header, decoder) = match format {
        FileFormat::Png => png::open(file, entry.len()),
        FileFormat::Jpeg => jpeg::open(file, entry.len()),
        FileFormat::Tiff => tiff::open(file, entry.len()),
        FileFormat::WebP => webp::open(file, entry.len()),
        FileFormat::Bmp => bmp::open(file, entry.len()),
        FileFormat::Exr => exr::open(file, entry.len()),
        FileFormat::Npy => npy::open(file, entry.len()),
    }?;
    if header.width.min(header.height) == 0 && format != FileFormat::Npy {
        return Err(Fault::damaged("it has no pixels"));
    }
    Ok((format, header, decoder))
}

/// What a file is to hold. Its format can hold it.
#[derive(Clone)]
pub(super) struct Picture {
    pub width: usize,
    pub height: usize,
    pub format: Format,
    pub space: Space,
    pub options: WriteOptions,
}

impl Picture {
    pub(super) fn row_bytes(&self) -> usize {
        self.width * self.format.bytes()
    }

    /// The rows of a block of about 256 KiB. With much less, deflate would miss many matches.
    fn block_rows(&self) -> usize {
        (256usize << 10).div_ceil(self.row_bytes().max(1))
    }

    /// The ICC profile, for an RGB space, and the text tag to go beside it.
    fn profile_and_text(&self) -> (Option<Vec<u8>>, String) {
        let profile = super::colour::profile_of(&self.space);
        let standard = profile.clone().map(Standard::Icc);
        (profile, super::colour::text::write(&self.space, standard.as_ref()))
    }
}

pub(super) trait Encoder: Send {
    /// How many rows a block has. Blocks are compressed apart, each on a thread.
    fn block_rows(&self) -> usize;

    /// Takes the next blocks: packed rows in the picture's format and the machine's byte order.
    /// Only the picture's last block may be short.
    fn write(&mut self, blocks: &[&[u8]]) -> Attempt;

    /// Ends the file, after the last block.
    fn finish(&mut self) -> Attempt;

    /// How floats become the file's codes. A format with codes of its own changes the usual
    /// ones, so that values are not rounded twice.
    fn quantiser(&self, usual: Quantiser) -> Quantiser {
        usual
    }

    /// Rows of the usual codes in the file's own, if those differ.
    fn recode(&self, _rows: &[u8]) -> Option<Vec<u8>> {
        None
    }
}

pub(super) fn create(
    format: FileFormat,
    file: File,
    picture: &Picture,
) -> Attempt<Box<dyn Encoder>> {
    match format {
        FileFormat::Png => png::create(file, picture),
        FileFormat::Jpeg => jpeg::create(file, picture),
        FileFormat::Tiff => tiff::create(file, picture),
        FileFormat::WebP => webp::create(file, picture),
        FileFormat::Exr => exr::create(file, picture),
        FileFormat::Npy => npy::create(file, picture),
        FileFormat::Bmp => Err(Fault::invalid("BMP is only read")),
    }
}
