//! Writes a picture in bands of rows.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::blocks::Blocks;
use super::color::label;
use super::encoder::Picture;
use super::error::{Attempt, Error, Fault};
use super::file_format::FileFormat;
use super::formats;
use super::options::WriteOptions;
use super::pending::Pending;
use super::quantise::Quantiser;
use super::stored::{Stored, buffer};
use super::stream::Stream;
use crate::icc::tags::is_cut_short;
use crate::pixel::{Depth, Format, View};
use crate::plan::Codes;
use crate::space::Space;
use crate::video::Region;

/// Rows are encoded about this many pixels at a time, however many are given.
const STEP_PIXELS: usize = 1 << 21;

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
    rows: Rows,
    destination: Destination,
    /// After an error the file is unusable, so the error takes the encoder's place.
    encoder: Result<Blocks, Error>,
    left_out: Vec<String>,
    height: usize,
    rows_left: usize,
    dither: bool,
    clipped: u64,
}

enum Destination {
    File(Pending),
    /// Some formats must seek, so a stream gets the contents of a nameless file at the end.
    Stream(File, Box<dyn Write + Send>),
}

impl Destination {
    fn handle(&self) -> io::Result<File> {
        match self {
            Self::File(pending) => pending.handle(),
            Self::Stream(file, _) => file.try_clone(),
        }
    }

    fn commit(self) -> Attempt {
        match self {
            Self::File(pending) => pending.commit(),
            Self::Stream(mut file, mut stream) => {
                file.rewind()?;
                io::copy(&mut file, &mut stream)?;
                Ok(stream.flush()?)
            }
        }
    }
}

/// What a writer takes.
struct Rows {
    width: usize,
    format: Format,
    space: Space,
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
        let start = || {
            let known = FileFormat::from_path(path).filter(|f| !f.depths().is_empty());
            let file_format = known.ok_or_else(|| {
                Fault::invalid("its extension must be png, jpg, tif, webp, exr or npy")
            })?;
            check(file_format, [width, height], format, &space, options)?;
            let file = Destination::File(Pending::create(path, options.clobber)?);
            Self::start(path, file, file_format, Rows { width, format, space }, height, options)
        };
        start().map_err(|fault| fault.at("write", path))
    }

    /// As [`Writer::create`], for a stream. It gets nothing before [`Writer::finish`]: until then
    /// the picture is in a nameless file in the system's temporary folder.
    pub fn to_stream(
        stream: Stream<impl Write + Send + 'static>,
        file_format: FileFormat,
        width: usize,
        height: usize,
        format: Format,
        space: Space,
        options: &WriteOptions,
    ) -> Result<Self, Error> {
        let Stream { name, bytes } = stream;
        let start = || {
            check(file_format, [width, height], format, &space, options)?;
            let stream = Destination::Stream(tempfile::tempfile()?, Box::new(bytes));
            Self::start(&name, stream, file_format, Rows { width, format, space }, height, options)
        };
        start().map_err(|fault| fault.at("write", &name))
    }

    fn start(
        path: &Path,
        destination: Destination,
        file_format: FileFormat,
        rows: Rows,
        height: usize,
        options: &WriteOptions,
    ) -> Attempt<Self> {
        let Rows { width, format, ref space } = rows;
        let profile = options.profile.as_ref();
        let profile = profile.filter(|profile| label::embeds(file_format, format, profile));
        let stored = Stored::of(format);
        let mut metadata = options.metadata.clone();
        metadata.move_to(space, stored);
        let wants_code_points = metadata.holds(formats::wants_code_points);
        let picture = Picture {
            width,
            height,
            stored,
            tags: label::tags(file_format, format, space, profile, wants_code_points),
            compression: options.compression,
            quality: options.quality,
        };

        let encoder = formats::create(file_format, destination.handle()?, &picture, &mut metadata)?;
        let mut encoder = Blocks::new(encoder, picture.row_bytes());
        if height == 0 {
            encoder.finish()?;
        }
        let mut left_out = metadata.contents();
        if options.profile.is_some() && profile.is_none() {
            left_out.push("the given ICC profile".to_owned());
        }
        Ok(Self {
            path: path.to_owned(),
            rows,
            destination,
            encoder: Ok(encoder),
            left_out,
            height,
            rows_left: height,
            dither: options.dither,
            clipped: 0,
        })
    }

    /// Names what [`WriteOptions`] gave that will not be in the file, because the format has no
    /// room for it or it is not true there. The wording is for people, and may change.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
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
            let codes =
                fit(&self.rows, self.rows_left, &rows)?.map(|usual| blocks.encoder.codes(usual));
            let quantiser =
                codes.map(|codes| Quantiser::new(rows.space(), codes.with_dither(self.dither)));
            let quantiser = quantiser.transpose().map_err(Fault::invalid)?;
            self.clipped += encode(
                blocks,
                quantiser.as_ref(),
                self.rows.format,
                &rows,
                self.height - self.rows_left,
            )?;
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
            0 => self.destination.commit(),
            rows => Err(Fault::invalid(format_args!("{rows} of its rows were not written"))),
        };
        outcome.map_err(|fault| fault.at("write", &self.path))
    }
}

/// Checks that the file format can hold the picture.
fn check(
    file_format: FileFormat,
    [width, height]: [usize; 2],
    format: Format,
    space: &Space,
    options: &WriteOptions,
) -> Attempt {
    format.channels.check_space(space)?;
    let side = file_format.longest_side();
    Err(Fault::invalid(if file_format.depths().is_empty() {
        format!("{file_format} is only read")
    } else if let Some(why) =
        file_format.refuses_cmyk(Some(format.depth)).filter(|_| space.is_cmyk())
    {
        why
    } else if !file_format.holds(format) {
        let depths: Vec<_> = file_format.depths().iter().map(Depth::to_string).collect();
        let alpha = file_format.alphas().first().map_or("no".into(), ToString::to_string);
        format!(
            "{file_format} holds rgb or gray of {} with {alpha} alpha, and these pixels are {}; \
             convert them first",
            depths.join(" or "),
            words(format)
        )
    } else if width.max(height) > side {
        format!("{file_format} holds at most {side} pixels a side, not {width}x{height}; use TIFF")
    } else if width.min(height) == 0 && file_format != FileFormat::Npy {
        format!("{file_format} cannot hold a picture of no pixels; use NPY")
    } else if !(1..=100).contains(&options.quality) {
        format!("the quality must be from 1 to 100, not {}", options.quality)
    } else if space.device().is_some_and(|device| is_cut_short(&device.profile)) {
        format!("the profile of {space} is cut short, and other programs could not use it")
    } else if let Some(profile) = &options.profile
        && profile.space()?.colored().scene_referred() != space.colored().scene_referred()
    {
        format!("the profile is of {}, and the pixels are in {space}", profile.space()?)
    } else {
        return Ok(());
    }))
}

fn words(format: Format) -> String {
    let premultiplied = if format.is_premultiplied() { "premultiplied " } else { "" };
    format!("{premultiplied}{} of {}", format.channels, format.depth)
}

/// Checks that rows belong in the picture. Gives its usual codes if they must be rounded.
fn fit(picture: &Rows, rows_left: usize, rows: &View) -> Attempt<Option<Codes>> {
    let (given, format) = (rows.format(), picture.format);
    let alike = given.channels == format.channels
        && given.is_premultiplied() == format.is_premultiplied()
        && (rows.width(), rows.space()) == (picture.width, &picture.space)
        && rows.height() <= rows_left;
    let rounds = given.depth == Depth::F32 && !given.is_premultiplied();
    match format.depth.max_code() {
        _ if alike && given.depth == format.depth => Ok(None),
        Some(_) if alike && rounds => Ok(Some(Codes::new(&picture.space, format))),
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

/// Hands rows to the encoder, packed and in the file's depth. `first` is their place in the file.
/// Returns the pixels clipped.
fn encode(
    blocks: &mut Blocks,
    quantiser: Option<&Quantiser>,
    format: Format,
    rows: &View,
    first: usize,
) -> Attempt<u64> {
    let (layout, width) = (&rows.layout, rows.width());
    if layout.pixels() == 0 {
        return Ok(0);
    }
    let (row_bytes, mut clipped) = (width * format.bytes(), 0);
    for step in Region::bands(layout.size(), STEP_PIXELS) {
        let (top, bytes) = (step.start, step.len() * row_bytes);
        let band = &rows.bytes[top * layout.stride..];
        let pack = |(y, to): (usize, &mut [u8])| {
            let from = &band[y * layout.stride..][..width * layout.format.bytes()];
            let Some(quantiser) = quantiser else {
                to.copy_from_slice(from);
                return 0;
            };
            quantiser.run(from, to, first + top + y)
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
