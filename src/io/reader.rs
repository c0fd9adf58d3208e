//! Reads a picture in bands of rows.

use std::fmt;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use super::color::interpret::{Meaning, interpret};
use super::color::recipe::{Prepared, Recipe};
use super::decoder::{Decoder, Header};
use super::error::{Attempt, Error, ErrorKind, Fault, reading};
use super::file_format::FileFormat;
use super::formats;
use super::gain_map::Found;
use super::metadata::Metadata;
use super::options::ReadOptions;
use super::orient::{Turn, Upright};
use super::stored::{Model, Stored, buffer};
use super::stream::Stream;
use super::tags::{PEAK_CHUNKS, PEAKS, find_text_tag};
use crate::pixel::{Depth, Format, Image};
use crate::plan::GainMap;
use crate::space::Space;
use crate::video::Region;

/// The default limit for a file that is decoded in bands: 65,536 pixels squared.
const STREAMED_PIXELS: u64 = 1 << 32;
/// The default limit for a file that is decoded whole. The largest cameras make 400 megapixels.
pub(super) const WHOLE_PIXELS: u64 = 1 << 29;
/// A band is at least a row, so a row may have only this part of the limit on pixels.
const ROW_SHARE: u64 = 1 << 8;
/// A small picture may be cut from a tile of so many pixels, and a large one from twice its own.
const PADDING: u64 = 1 << 20;
/// Rows are decoded about this many pixels at a time, however many are asked for.
const STEP_PIXELS: usize = 1 << 20;

/// What a file holds. The wording of its texts is for people, and may change.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Info {
    /// The format, as found from the file's bytes.
    pub file_format: FileFormat,
    /// The width of the upright picture.
    pub width: usize,
    /// The height of the upright picture.
    pub height: usize,
    /// The smallest depth that holds the file's samples, or f32 for signed and wider ones.
    pub depth: Depth,
    /// The format of the rows that a [`Reader`] gives. Its depth is f32 if the samples need
    /// more than a change of layout, as CMYK does to become RGB.
    pub format: Format,
    /// How the pixels are stored, such as "4-bit palette, interlaced".
    pub storage: String,
    /// The space of the rows. It is `None` only from [`info`], for a file that
    /// [`Reader::open`] would refuse as [`ErrorKind::UnknownSpace`].
    pub space: Option<Space>,
    /// The space of the file's own samples, where the rows are converted from it: that of a profile of
    /// tables, unless [`ReadOptions::stored_samples`] is set.
    pub stored_space: Option<Space>,
    /// Where the space was found, or why there is none.
    pub origin: String,
    /// The brightest light in the picture in cd/m², by PNG's `cLLI` or its like. It is the best
    /// [`source_peak`](crate::Options::source_peak). It is a colour tag, and is ignored as they are.
    pub content_peak: Option<f64>,
    /// The same for the display on which the picture was made, by PNG's `mDCV`. It is the next best.
    pub mastering_peak: Option<f64>,
    /// The numbers of its gain map, whose picture [`Reader::read_gain_map`] gives.
    pub gain_map: Option<GainMap>,
    /// The orientation that reading applies, by EXIF's numbers from 1 (as stored) to 8.
    pub orientation: u8,
    /// Whether the file is decoded in bands, in memory that does not grow with its height.
    pub streams: bool,
    /// Whether the file has more than is read: pages, frames, channels or a margin.
    pub partial: bool,
    /// Whether tristim wrote it, by its text tag.
    pub is_from_tristim: bool,
    /// All else that the file holds: its resolution, EXIF, XMP, text and so on.
    pub metadata: Metadata,
    /// What a user should hear about the file: what is left out, and what had to be assumed.
    pub remarks: Vec<String>,
    /// How many of those, from the first, are on what is not read.
    pub(super) omissions: usize,
    pub(super) model: Model,
    pub(super) has_profile: bool,
}

/// What a file holds, from its header alone. Unlike [`Reader::open`], it accepts a picture of any
/// size, and one whose space is not known.
///
/// # Errors
/// If the file cannot be opened, or its header is damaged or unsupported.
pub fn info(path: impl AsRef<Path>) -> Result<Info, Error> {
    let path = path.as_ref();
    reading(path, || survey(formats::regular_file(path)?))
}

impl Info {
    /// As [`info`], for a stream, which is read to its end.
    pub fn from_stream(stream: Stream<impl Read>) -> Result<Self, Error> {
        reading(&stream.name, || survey(formats::spool(stream.bytes)?))
    }
}

fn survey(file: File) -> Attempt<Info> {
    let (file_format, header, _) = formats::open(file)?;
    let meaning = interpret(&header.tags, header.stored.model, &ReadOptions::default());
    Ok(describe(file_format, &header, &meaning))
}

/// Forgets the peaks, for a caller who names the space. If that is not the file's own, then what
/// describes the file's values is not true either.
fn ignore_peaks(header: &mut Header, named: Option<&Space>) {
    if std::mem::take(&mut header.tags.peaks) != [None; 2] {
        let own = interpret(&header.tags, header.stored.model, &ReadOptions::default());
        if own.ok().map(|own| own.space).as_ref() != named {
            header.metadata.describe(None);
        }
    }
}

fn describe(file_format: FileFormat, header: &Header, meaning: &Result<Meaning, String>) -> Info {
    let orientation = header.hints.orientation.unwrap_or(1);
    let (mut width, mut height, mut metadata) =
        (header.width, header.height, header.metadata.clone());
    let transpose = Turn::new(orientation).transpose;
    if transpose {
        (width, height) = (height, width);
    }
    if header.hints.orientation.is_some() {
        metadata.make_upright(Turn::new(orientation), [header.width, header.height]);
    }
    let known = meaning.as_ref().ok();
    let direct = known.filter(|known| matches!(known.recipe, Recipe::Direct));
    metadata.describe(direct.map(|known| (known.space.clone(), header.stored)));
    let remarks = header.omissions.iter().chain(&header.remarks);
    let mut remarks = Vec::from_iter(remarks.chain(known.iter().flat_map(|k| &k.remarks)).cloned());
    let [content_peak, mastering_peak] = [0, 1].map(|i| {
        let (peak, chunk) = (header.tags.peaks[i]?, PEAK_CHUNKS[i]);
        if !PEAKS.contains(&peak) {
            remarks.push(format!(
                "its {chunk} chunk's peak of {peak} cd/m² makes no sense, and is passed over"
            ));
        }
        PEAKS.contains(&peak).then_some(peak)
    });
    Info {
        file_format,
        width,
        height,
        depth: header.depth,
        format: known.map_or(&Recipe::Direct, |known| &known.recipe).format(header.stored),
        storage: header.storage.clone(),
        space: known.map(|known| known.space.clone()),
        stored_space: known.and_then(|known| match &known.recipe {
            Recipe::Convert(conversion) => Some(conversion.source.clone()),
            _ => None,
        }),
        origin: match meaning {
            Ok(known) => known.origin.clone(),
            Err(reason) => format!("the file {reason}"),
        },
        content_peak,
        mastering_peak,
        gain_map: header.gain_map.as_ref().map(|found| found.numbers.clone()),
        orientation,
        streams: header.streams,
        partial: !header.omissions.is_empty(),
        metadata,
        remarks,
        omissions: header.omissions.len(),
        model: header.stored.model,
        has_profile: header.tags.profile().is_some(),
        is_from_tristim: find_text_tag(&header.tags.text).is_some(),
    }
}

/// Reads a picture from top to bottom, upright, with grey and palettes as three channels.
///
/// ```
/// use tristim::io::{ReadOptions, Reader};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("scan.png");
/// # let format = tristim::Format::new(tristim::Depth::U8, tristim::Channels::Rgb);
/// # tristim::io::write(&path, tristim::Image::new(4, 150, format, tristim::Space::SRGB)?.view())?;
/// let mut reader = Reader::open(&path, &ReadOptions::default())?;
/// let mut heights = Vec::new();
/// while reader.rows_left() > 0 {
///     heights.push(reader.read_rows(64)?.height());
/// }
/// assert_eq!(heights, [64, 64, 22]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Reader {
    path: PathBuf,
    info: Info,
    space: Space,
    stored: Stored,
    recipe: Option<Prepared>,
    /// After an error a decoder's place is lost, so the error takes the decoder's.
    decoder: Result<Box<dyn Decoder>, Error>,
    rows_left: usize,
    gain_map: Option<Box<Found>>,
    max_pixels: Option<u64>,
}

impl Reader {
    /// Reads a file's header.
    ///
    /// # Errors
    /// Any [`ErrorKind`].
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        reading(path, || Self::start(path, formats::regular_file(path)?, options))
    }

    /// As [`Reader::open`], for a stream. All of it is read first, into a nameless file in the
    /// system's temporary folder.
    pub fn from_stream(stream: Stream<impl Read>, options: &ReadOptions) -> Result<Self, Error> {
        reading(&stream.name, || Self::start(&stream.name, formats::spool(stream.bytes)?, options))
    }

    /// Gives the rows of a picture in memory, as an NPY file with a colour tag would.
    pub(super) fn of_image(
        name: &Path,
        image: Image,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        reading(name, || {
            let (header, decoder) = formats::open_image(image);
            Self::of_decoder(name, (FileFormat::Npy, header, decoder), options)
        })
    }

    /// Reads a stream that has been spooled, from its start.
    pub(super) fn of_spooled(
        name: &Path,
        mut file: File,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        reading(name, || {
            file.rewind()?;
            Self::start(name, file, options)
        })
    }

    fn start(path: &Path, file: File, options: &ReadOptions) -> Attempt<Self> {
        Self::of_decoder(path, formats::open(file)?, options)
    }

    fn of_decoder(
        path: &Path,
        (file_format, mut header, decoder): (FileFormat, Header, Box<dyn Decoder>),
        options: &ReadOptions,
    ) -> Attempt<Self> {
        check_size(&header, options.max_pixels)?;
        let (named, is_array) = (options.named_space(), file_format == FileFormat::Npy);
        // An array does not say whether its fourth sample is alpha or black ink.
        if is_array && header.stored.samples() == 4 && named.as_ref().is_some_and(Space::is_cmyk) {
            header.stored = Stored::new(Model::Cmyk, false, header.stored.depth);
        }
        let meaning = interpret(&header.tags, header.stored.model, options);
        if options.space.is_some() || options.profile.is_some() {
            ignore_peaks(&mut header, meaning.as_ref().ok().map(|named| &named.space));
        }
        let info = describe(file_format, &header, &meaning);
        let Meaning { space, recipe, .. } =
            meaning.map_err(|reason| match named.is_some() || options.profile.is_some() {
                true => Fault::invalid(format_args!(
                    "{reason}; name a profile of the picture's own pixels, or none"
                )),
                false => Fault::new(ErrorKind::UnknownSpace, reason),
            })?;
        // Such an array is more likely a list of colours than a picture.
        if is_array && header.stored.model == Model::Gray {
            space.check_rgb("an array that is not (H, W, 3) or (H, W, 4) is grey, and")?;
        } else if is_array && matches!(recipe, Recipe::Swop(_)) {
            let why = format!(
                "an array of ({}, {}, 5) is CMYK with alpha, and needs a press's profile; for other spaces it must be (H, W, 3) or (H, W, 4)",
                header.height, header.width
            );
            return Err(Fault::new(ErrorKind::Unsupported, why));
        }
        let (stored, rows_left, recipe) =
            (header.stored, info.height, recipe.prepare(header.stored)?);
        let (path, decoder) = (path.to_owned(), Ok(upright(decoder, &header, info.orientation)));
        let (gain_map, max_pixels) = (header.gain_map, options.max_pixels);
        Ok(Self { path, info, space, stored, recipe, decoder, rows_left, gain_map, max_pixels })
    }

    /// What the file holds.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// The whole picture of [the gain map](Info::gain_map), upright, for
    /// [`Source::with_gain_map`](crate::video::Source::with_gain_map). It is `None` if the file has
    /// none, or if it has been read. The remark that it is left out is withdrawn.
    ///
    /// # Errors
    /// If the map is damaged or past the limit on pixels, or memory runs out.
    pub fn read_gain_map(&mut self) -> Result<Option<Image>, Error> {
        let Some(Found { header, decoder, .. }) = self.take_gain_map() else { return Ok(None) };
        reading(&self.path, || {
            check_size(&header, self.max_pixels)?;
            let mut size = [header.width, header.height];
            size.rotate_left(Turn::new(self.info.orientation).transpose.into());
            let mut map = Image::new(size[0], size[1], header.stored.format(), Space::SRGB)?;
            upright(decoder, &header, self.info.orientation).read(map.view_mut().bytes)?;
            Ok(Some(map))
        })
    }

    pub(super) fn take_gain_map(&mut self) -> Option<Found> {
        let found = *self.gain_map.take()?;
        self.info.remarks.remove(0);
        self.info.omissions -= 1;
        self.info.partial = self.info.omissions > 0;
        Some(found)
    }

    /// How many rows have not been read.
    pub fn rows_left(&self) -> usize {
        self.rows_left
    }

    /// The next `rows` rows, or as many as are left.
    ///
    /// # Errors
    /// If the file turns out to be damaged, or memory runs out. Later calls fail in the same way.
    pub fn read_rows(&mut self, rows: usize) -> Result<Image, Error> {
        let decoder = self.decoder.as_mut().map_err(|error| error.clone())?;
        let (width, format, rows) = (self.info.width, self.info.format, rows.min(self.rows_left));
        let outcome = reading(&self.path, || {
            let mut image = Image::new(width, rows, format, self.space.clone())?;
            let (bytes, stride) = (image.view_mut().bytes, width * format.bytes());
            for step in Region::bands([width, rows], STEP_PIXELS).filter(|_| width * rows > 0) {
                let band = &mut bytes[step.start * stride..step.end * stride];
                if self.recipe.is_none() && self.stored.model != Model::Gray {
                    decoder.read(band)?;
                    continue;
                }
                let mut stored = buffer(band.len() / format.bytes() * self.stored.bytes())?;
                decoder.read(&mut stored)?;
                match &self.recipe {
                    Some(recipe) => recipe.run(&stored, band),
                    None => self.stored.spread_gray(&stored, band),
                }
            }
            Ok(image)
        });
        match &outcome {
            Ok(_) => self.rows_left -= rows,
            Err(error) => self.decoder = Err(error.clone()),
        }
        outcome
    }
}

fn upright(decoder: Box<dyn Decoder>, header: &Header, orientation: u8) -> Box<dyn Decoder> {
    let (turn, size) = (Turn::new(orientation), [header.width, header.height]);
    if orientation == 1 {
        decoder
    } else {
        Box::new(Upright::new(decoder, turn, size, header.stored.bytes()))
    }
}

fn check_size(header: &Header, chosen: Option<u64>) -> Attempt {
    let (width, height) = (header.width as u64, header.height as u64);
    let limit = chosen.unwrap_or(if header.streams { STREAMED_PIXELS } else { WHOLE_PIXELS });
    let turns = Turn::new(header.hints.orientation.unwrap_or(1)).transpose;
    let row = if turns { width.max(height) } else { width };
    let longest_row = limit.max(STREAMED_PIXELS) / ROW_SHARE;
    // Sizes in bytes are worked out from here on without further checks.
    let addressable = isize::MAX as u64 / if header.streams { 1 } else { 32 };
    let excess = if width.saturating_mul(height) > limit {
        format!("{limit} pixels")
    } else if header.decoded_pixels > limit.saturating_mul(2).saturating_add(PADDING) {
        format!("{limit} pixels, with the {} that are decoded for them", header.decoded_pixels)
    } else if row > longest_row {
        format!("{longest_row} pixels in a row")
    } else if width * height > addressable || row > isize::MAX as u64 / 64 {
        return Err(Fault::no_memory(usize::MAX));
    } else {
        return Ok(());
    };
    let cause = format_args!("its {width}x{height} pixels are past the limit of {excess}");
    Err(Fault::new(ErrorKind::TooLarge, cause))
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Reader");
        fields.field("path", &self.path).field("rows_left", &self.rows_left).finish_non_exhaustive()
    }
}
