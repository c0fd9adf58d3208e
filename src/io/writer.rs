//! Writes a picture in bands of rows.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::blocks::Blocks;
use super::error::{Attempt, Error, Fault};
use super::formats::{self, Picture};
use super::pending::Pending;
use super::quantise::Quantiser;
use super::stored::buffer;
use super::{FileFormat, Metadata};
use crate::name::named;
use crate::pixel::{Depth, Format, View};
use crate::space::Space;

/// Rows are encoded about this many pixels at a time, however many are given.
const STEP_PIXELS: usize = 1 << 21;

/// How hard PNG, TIFF and EXR are compressed. None of these loses anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// `none`: the samples as they are.
    None,
    /// `fast`: most of the saving, for a small part of the time.
    #[default]
    Fast,
    /// `small`: a smaller file, more slowly. A TIFF of floats then uses the floating-point
    /// predictor, which not every reader has.
    Small,
}
named!(Compression, "compression", None = "none", Fast = "fast", Small = "small");

/// Choices for writing a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The resolution and EXIF, which are written where the format has room.
    pub metadata: Metadata,
    /// How hard PNG, TIFF and EXR are compressed.
    pub compression: Compression,
    /// JPEG's quality, from 1 to 100. The default is 95.
    pub quality: u8,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self { metadata: Metadata::default(), compression: Compression::default(), quality: 95 }
    }
}

impl WriteOptions {
    /// Sets [`WriteOptions::metadata`].
    #[must_use]
    pub fn with_metadata(self, metadata: Metadata) -> Self {
        Self { metadata, ..self }
    }

    /// Sets [`WriteOptions::compression`].
    #[must_use]
    pub fn with_compression(self, compression: Compression) -> Self {
        Self { compression, ..self }
    }

    /// Sets [`WriteOptions::quality`].
    #[must_use]
    pub fn with_quality(self, quality: u8) -> Self {
        Self { quality, ..self }
    }
}

/// Writes a picture from top to bottom, tagged with its space, and compresses it on the threads
/// of the current rayon pool.
///
/// Nothing appears in the folder before [`Writer::finish`]: if the writer is dropped or the
/// process dies, a file that was at the path is left as it was.
///
/// ```
/// use tristim::io::{WriteOptions, Writer};
/// use tristim::{Channels, Depth, Format, Space, View};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("ramp.png");
/// let format = Format::new(Depth::U16, Channels::Rgb);
/// let mut writer = Writer::create(&path, 1, 3, format, Space::SRGB, &WriteOptions::default())?;
/// for grey in [0.0f32, 0.75, 1.5] {
///     writer.write_rows(View::new(&[grey; 3], 1, 1, Channels::Rgb, Space::SRGB)?)?;
/// }
/// assert_eq!(writer.clipped(), 1);
/// writer.finish()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Writer {
    path: PathBuf,
    picture: Picture,
    file: Pending,
    /// After an error the file is spoiled, so the error takes the encoder's place.
    encoder: Result<Blocks, Error>,
    rows_left: usize,
    clipped: u64,
}

impl Writer {
    /// Starts a file of pixels in `format`. The path's extension names the file format.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidRequest`](super::ErrorKind::InvalidRequest) if the file format is not
    /// known, or cannot [hold](FileFormat::holds) such pixels or so many, and
    /// [`ErrorKind::System`](super::ErrorKind::System) if no file can be made in the folder.
    pub fn create(
        path: impl AsRef<Path>,
        width: usize,
        height: usize,
        format: Format,
        space: Space,
        options: &WriteOptions,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        let mut options = options.clone();
        options.metadata.set_srgb(space == Space::SRGB);
        let picture = Picture { width, height, format, space, options };
        let start = || -> Attempt<_> {
            let file_format = check(path, &picture)?;
            let file = Pending::create(path)?;
            let encoder = formats::create(file_format, file.handle()?, &picture)?;
            let mut encoder = Blocks::new(encoder, picture.row_bytes());
            if height == 0 {
                encoder.finish()?;
            }
            Ok((file, Ok(encoder)))
        };
        let (file, encoder) = start().map_err(|fault| fault.at("write", path))?;
        Ok(Self { path: path.to_owned(), picture, file, encoder, rows_left: height, clipped: 0 })
    }

    /// Writes the next rows, which have the file's width, space and format.
    ///
    /// A file of integers with no premultiplied alpha also takes rows of f32. They are rounded to
    /// its codes, and [`Writer::clipped`] counts those that do not fit.
    ///
    /// # Errors
    /// If the rows do not belong in the file, or the disk is full. Later calls fail in the same
    /// way.
    pub fn write_rows(&mut self, rows: View) -> Result<(), Error> {
        let blocks = self.encoder.as_mut().map_err(|error| error.clone())?;
        let mut write = || -> Attempt {
            let quantiser = fit(&self.picture, self.rows_left, &rows)?;
            let quantiser = quantiser.map(|usual| blocks.encoder.quantiser(usual));
            self.clipped += encode(blocks, quantiser.as_ref(), self.picture.format, &rows)?;
            self.rows_left -= rows.height();
            // The slow end of a file comes here, so that `finish` is one short step.
            if self.rows_left == 0 && rows.height() > 0 { blocks.finish() } else { Ok(()) }
        };
        let outcome = write().map_err(|fault| fault.at("write", &self.path));
        outcome.inspect_err(|error| self.encoder = Err(error.clone()))
    }

    /// How many pixels so far had a value more than one code outside the file's range.
    pub fn clipped(&self) -> u64 {
        self.clipped
    }

    /// Gives the file its name. One that was there is replaced in one step, and passes on its
    /// permissions; a symbolic link is followed.
    ///
    /// # Errors
    /// If rows are missing, or the file cannot be put in place.
    pub fn finish(self) -> Result<(), Error> {
        drop(self.encoder?);
        let outcome = match self.rows_left {
            0 => self.file.commit(),
            rows => Err(Fault::invalid(format_args!("{rows} of its rows were not written"))),
        };
        outcome.map_err(|fault| fault.at("write", &self.path))
    }
}

/// The file format, if it can hold the picture.
fn check(path: &Path, picture: &Picture) -> Attempt<FileFormat> {
    let Picture { width, height, format, .. } = *picture;
    let Some(file_format) = FileFormat::from_path(path).filter(|f| !f.depths().is_empty()) else {
        return Err(Fault::invalid("its extension must be png, jpg, tif, webp, exr or npy"));
    };
    let side = file_format.longest_side();
    Err(Fault::invalid(if !file_format.holds(format) {
        let depths: Vec<_> = file_format.depths().iter().map(Depth::to_string).collect();
        let alpha = file_format.alphas().first().map_or("no".into(), ToString::to_string);
        format!(
            "{file_format} holds rgb of {} with {alpha} alpha, and these pixels are {}; \
             convert them first",
            depths.join(" or "),
            words(format)
        )
    } else if width.max(height) > side {
        format!("{file_format} holds at most {side} pixels a side, not {width}x{height}; use TIFF")
    } else if width.min(height) == 0 && file_format != FileFormat::Npy {
        format!("{file_format} cannot hold a picture of no pixels; use NPY")
    } else if !(1..=100).contains(&picture.options.quality) {
        format!("the quality must be from 1 to 100, not {}", picture.options.quality)
    } else {
        return Ok(file_format);
    }))
}

fn words(format: Format) -> String {
    let premultiplied = if format.is_premultiplied() { "premultiplied " } else { "" };
    format!("{premultiplied}{} of {}", format.channels, format.depth)
}

/// Checks that rows belong in the picture. Gives a quantiser if they need one.
fn fit(picture: &Picture, rows_left: usize, rows: &View) -> Attempt<Option<Quantiser>> {
    let (given, format) = (rows.format(), picture.format);
    let alike = given.channels == format.channels
        && given.is_premultiplied() == format.is_premultiplied()
        && (rows.width(), rows.space()) == (picture.width, &picture.space)
        && rows.height() <= rows_left;
    let rounds = given.depth == Depth::F32 && !given.is_premultiplied();
    match Quantiser::new(format, &picture.space) {
        _ if alike && given.depth == format.depth => Ok(None),
        Some(quantiser) if alike && rounds => Ok(Some(quantiser)),
        _ => Err(Fault::invalid(format_args!(
            "it has room for {}x{rows_left} pixels of {} in {}, but was given {}x{} of {} in {}",
            picture.width,
            words(format),
            picture.space,
            rows.width(),
            rows.height(),
            words(given),
            rows.space()
        ))),
    }
}

/// Hands rows to the encoder, packed and in the file's depth. Returns the pixels clipped.
fn encode(
    blocks: &mut Blocks,
    quantiser: Option<&Quantiser>,
    format: Format,
    rows: &View,
) -> Attempt<u64> {
    let (layout, width) = (&rows.layout, rows.width());
    if layout.pixels() == 0 {
        return Ok(0);
    }
    let step = (STEP_PIXELS / width).max(1);
    let (row_bytes, mut clipped) = (width * format.bytes(), 0);
    for top in (0..layout.height).step_by(step) {
        let bytes = step.min(layout.height - top) * row_bytes;
        let band = &rows.bytes[top * layout.stride..];
        let pack = |(y, to): (usize, &mut [u8])| {
            let from = &band[y * layout.stride..][..width * layout.format.bytes()];
            let Some(quantiser) = quantiser else {
                to.copy_from_slice(from);
                return 0;
            };
            quantiser.run(from, to)
        };
        let packed = if quantiser.is_none() && layout.is_packed() {
            Cow::Borrowed(&band[..bytes])
        } else {
            let mut packed = buffer(bytes)?;
            clipped += packed.par_chunks_mut(row_bytes).enumerate().map(pack).sum::<u64>();
            Cow::Owned(packed)
        };
        let recoded = quantiser.is_none().then(|| blocks.encoder.recode(&packed)).flatten();
        blocks.push(recoded.as_deref().unwrap_or(&packed))?;
    }
    Ok(clipped)
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Writer");
        fields.field("path", &self.path).field("rows_left", &self.rows_left).finish_non_exhaustive()
    }
}
