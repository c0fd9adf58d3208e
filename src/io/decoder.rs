//! What every format's reader gives: a header, and a decoder of rows.

use std::fs::File;
use std::io::{BufRead, Read};

use super::error::Attempt;
use super::gain_map::Found;
use super::metadata::{Hints, Metadata};
use super::stored::{Stored, buffer};
use super::tags::Tags;
use crate::pixel::Depth;
use crate::space::Space;

/// What is known of a file before its pixels are decoded. See [`Info`](super::Info).
pub(super) struct Header {
    /// As stored, before any orientation.
    pub width: usize,
    pub height: usize,
    /// The pixels that decoding makes, if a crop or the padding of tiles hides some.
    pub decoded_pixels: u64,
    /// What the decoder gives.
    pub stored: Stored,
    pub depth: Depth,
    pub storage: String,
    pub streams: bool,
    pub tags: Tags,
    pub metadata: Metadata,
    pub hints: Hints,
    pub gain_map: Option<Box<Found>>,
    /// Remarks on what the file has that is not read. That on a sound gain map is the first.
    pub omissions: Vec<String>,
    pub remarks: Vec<String>,
}

impl Header {
    /// The header of a picture that is decoded whole, and is sRGB unless it says otherwise.
    pub(super) fn new(width: usize, height: usize, stored: Stored, storage: String) -> Self {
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
            decoded_pixels: 0,
            gain_map: None,
            omissions: Vec::new(),
            remarks: Vec::new(),
        }
    }

    /// Reads a block of EXIF. Call it after the colour tags, which come first.
    pub(super) fn read_exif(&mut self, block: &[u8]) {
        let outcome = self.metadata.read_block(block, &mut self.hints);
        self.after_exif(outcome);
    }

    /// Damaged EXIF is common, and no reason to refuse the pixels.
    pub(super) fn after_exif(&mut self, outcome: Attempt) {
        if outcome.is_err() {
            self.remarks.push("its EXIF is damaged, and some or all of it is ignored".to_owned());
            self.metadata.lose("damaged EXIF");
        }
        self.tags.standards.extend(self.hints.color.take());
    }

    /// Takes the resolution of the format's own header. Call it after EXIF, which may give another.
    ///
    /// Programs write 72 or 96 where they know none, so any other number counts before those.
    pub(super) fn offer_resolution(&mut self, own: [f64; 2]) {
        let near =
            |a: [f64; 2], b: [f64; 2]| (0..2).all(|i| (a[i] - b[i]).abs() <= 0.5 + a[i] / 200.0);
        let is_stand_in = |pixels| [1.0, 72.0, 96.0].iter().any(|v| near(pixels, [*v; 2]));
        match self.metadata.resolution() {
            Some(exif) if !near(exif, own) && !is_stand_in(exif) => {
                if own[0] > 0.0 && !is_stand_in(own) {
                    self.remarks.push(format!(
                        "it gives two resolutions, {:.0} pixels per inch in EXIF and {:.0} in its \
header, and EXIF's is kept",
                        exif[0], own[0]
                    ));
                }
            }
            _ => self.metadata.prefer_resolution(own),
        }
    }

    /// Takes a gain map, or the reason why it cannot be used.
    pub(super) fn set_gain_map(&mut self, found: Result<Found, String>) {
        let way = found
            .as_ref()
            .err()
            .map_or("; --gain-map applies it, for HDR".to_owned(), |why| format!(", since {why}"));
        self.omissions.insert(0, format!("its gain map is left out{way}"));
        self.gain_map = found.ok().map(Box::new);
    }

    /// Notes that only the first of `count` pages, frames or parts is read.
    pub(super) fn first_of(&mut self, count: usize, what: &str) {
        if count > 1 {
            self.omissions.push(format!("only the first of its {count} {what} is read"));
        }
    }

    /// Notes whether anything follows the file's end mark, as a motion photo's video does.
    pub(super) fn after_end(&mut self, has_more: bool) {
        if has_more {
            self.metadata.lose("data after the picture's end");
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.width.saturating_mul(self.height).saturating_mul(self.stored.bytes())
    }
}

/// All of a file, for a decoder that takes it whole.
pub(super) fn contents(mut file: File, length: u64) -> Attempt<Vec<u8>> {
    let mut bytes = buffer(usize::try_from(length).unwrap_or(usize::MAX))?;
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// Whether the rest of a file is more than padding.
pub(super) fn holds_data(rest: impl BufRead) -> Attempt<bool> {
    let mut bytes = rest.bytes();
    let found = bytes.find(|byte| !matches!(byte, Ok(0 | 0xff | b' ' | b'\r' | b'\n')));
    Ok(found.transpose()?.is_some())
}

/// Words such as "16-bit grey with alpha".
pub(super) fn storage(bits: usize, kind: &str, has_alpha: bool) -> String {
    format!("{bits}-bit {kind}{}", if has_alpha { " with alpha" } else { "" })
}

pub(super) trait Decoder: Send {
    /// Fills `rows` with the next whole rows, which the picture still has.
    fn read(&mut self, rows: &mut [u8]) -> Attempt;
}

pub(super) type Opened = Attempt<(Header, Box<dyn Decoder>)>;

/// A decoder that runs `decode` for all the pixels when the first are asked for, which is after
/// the picture's size has been judged.
pub(super) fn whole(
    decode: impl FnOnce() -> Attempt<Vec<u8>> + Send + 'static,
) -> Box<dyn Decoder> {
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
