//! What a file says beside its pixels and colours: its resolution and EXIF.

use std::io::{Cursor, Read, Seek};

use super::colour::text;
use super::error::Attempt;
use super::ifd::{self, Directory, Field, Parser};

pub(super) const DESCRIPTION: u16 = 270;
const ORIENTATION: u16 = 274;
const RESOLUTION: [u16; 2] = [282, 283];
const RESOLUTION_UNIT: u16 = 296;
const PHOTO: u16 = 34665;
const GPS: u16 = 34853;
const INTEROPERABILITY: u16 = 40965;
const COLOUR_SPACE: u16 = 40961;

/// The main directory's fields that say nothing of how pixels are stored: the document's name,
/// description, make, model, software, date, artist, rating, copyright, and Windows's captions.
const DESCRIPTIVE: [u16; 14] =
    [269, DESCRIPTION, 271, 272, 305, 306, 315, 18246, 33432, 40091, 40092, 40093, 40094, 40095];

/// Fields that would be false in another file: the components, bits per pixel, the maker's note
/// (which holds offsets into its old file), the size, and gamma.
const OUTDATED: [u16; 6] = [37121, 37122, 37500, 40962, 40963, 42240];

/// A picture's resolution and EXIF, to carry from a [`Reader`](super::Reader) to a
/// [`Writer`](super::Writer). It holds no orientation, since pictures are read upright.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metadata {
    resolution: Option<[f64; 2]>,
    main: Directory,
    photo: Directory,
    gps: Directory,
}

/// What EXIF says on how to read the pixels.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hints {
    /// From 1 to 8.
    pub orientation: Option<u8>,
    /// The mark of the camera file standard, DCF, for Adobe RGB.
    pub adobe_rgb: bool,
}

impl Metadata {
    /// Pixels per inch, across and down.
    pub fn resolution(&self) -> Option<[f64; 2]> {
        self.resolution
    }

    /// Sets the pixels per inch, across and down. Numbers that are not positive remove them.
    #[must_use]
    pub fn with_resolution(mut self, resolution: [f64; 2]) -> Self {
        self.resolution = None;
        self.prefer_resolution(resolution);
        self
    }

    /// The EXIF fields as a block that starts with a TIFF header, if there are any.
    pub fn exif(&self) -> Option<Vec<u8>> {
        let any = [&self.main, &self.photo, &self.gps].iter().any(|fields| !fields.0.is_empty());
        any.then(|| self.block())
    }

    /// Takes a resolution if it is a real one: files write zero for none.
    pub(super) fn prefer_resolution(&mut self, resolution: [f64; 2]) {
        if resolution.iter().all(|v| *v > 0.0 && *v < 1e9) {
            self.resolution = Some(resolution);
        }
    }

    /// Whether [`Metadata::read`] looks at a field of the main directory.
    pub(super) fn reads(tag: u16) -> bool {
        DESCRIPTIVE.contains(&tag)
            || RESOLUTION.contains(&tag)
            || [ORIENTATION, RESOLUTION_UNIT, PHOTO, GPS].contains(&tag)
    }

    /// Reads a block of EXIF. After a fault, what came before it has been kept.
    pub(super) fn read_block(&mut self, block: &[u8], hints: &mut Hints) -> Attempt {
        let mut parser =
            Parser::new(Cursor::new(block.strip_prefix(b"Exif\0\0").unwrap_or(block)))?;
        // By itself first, so that damage elsewhere does not leave the picture on its side.
        let (turn, _) = parser.directory(parser.first, |tag| tag == ORIENTATION)?;
        hints.orientation = orientation(&turn);
        let (main, _) = parser.directory(parser.first, Self::reads)?;
        self.read(&mut parser, &main, hints)
    }

    /// Reads a main directory's fields, and the directories that it points to.
    pub(super) fn read(
        &mut self,
        parser: &mut Parser<impl Read + Seek>,
        main: &Directory,
        hints: &mut Hints,
    ) -> Attempt {
        hints.orientation = orientation(main);
        let per_inch = match main.integer(RESOLUTION_UNIT) {
            None | Some(2) => 1.0,
            Some(3) => 2.54,
            Some(_) => 0.0,
        };
        self.prefer_resolution(
            RESOLUTION.map(|tag| main.numbers(tag).first().map_or(0.0, |v| v * per_inch)),
        );
        let fields = DESCRIPTIVE.iter().filter_map(|tag| Some((*tag, main.get(*tag)?.clone())));
        self.main = Directory(fields.collect());
        if let Some(description) = self.main.0.remove(&DESCRIPTION) {
            let kept = text::strip(description.text());
            // tifffile, ImageJ and OME describe the layout of their own file here.
            let layouts: [&[u8]; 4] = [b"{\"shape\"", b"shape=", b"ImageJ=", b"<?xml"];
            if !kept.is_empty() && !layouts.iter().any(|start| kept.starts_with(start)) {
                self.main.set(DESCRIPTION, Field::ascii(kept));
            }
        }

        let mut follow = |from: &Directory, tag: u16| match from.integer(tag) {
            None | Some(0) => Ok(Directory::default()),
            Some(offset) => parser.directory(offset, |tag| !OUTDATED.contains(&tag)).map(|d| d.0),
        };
        self.photo = follow(main, PHOTO)?;
        let index = follow(&self.photo, INTEROPERABILITY);
        self.photo.0.remove(&INTEROPERABILITY);
        // Editors often leave this pointer dangling, and nothing that it leads to is carried on.
        hints.adobe_rgb = self.photo.integer(COLOUR_SPACE) == Some(0xffff)
            && index.is_ok_and(|index| index.get(1).is_some_and(|name| name.text() == b"R03"));
        self.gps = follow(main, GPS)?;
        Ok(())
    }

    /// Makes EXIF's own colour field agree with a new file.
    pub(super) fn set_srgb(&mut self, srgb: bool) {
        if !self.photo.0.is_empty() {
            self.photo.set(COLOUR_SPACE, Field::shorts(&[if srgb { 1 } else { 0xffff }]));
        }
    }

    pub(super) fn description(&self) -> Option<&[u8]> {
        self.main.get(DESCRIPTION).map(Field::text)
    }

    /// Appends `picture`'s fields and these to `out`, as [`Directory::append_to`] does.
    pub(super) fn append_to(
        &self,
        picture: &Directory,
        out: &mut Vec<u8>,
        base: u64,
        big: bool,
    ) -> u64 {
        let mut main = self.main.clone();
        main.0.extend(picture.0.clone());
        if let Some(resolution) = self.resolution {
            for (tag, value) in RESOLUTION.into_iter().zip(resolution) {
                main.set(tag, Field::rationals(&[value]));
            }
            main.set(RESOLUTION_UNIT, Field::shorts(&[2]));
        }
        for (tag, fields) in [(PHOTO, &self.photo), (GPS, &self.gps)] {
            if !fields.0.is_empty() {
                main.set(tag, Field::longs(&[fields.append_to(out, base, big)]));
            }
        }
        main.append_to(out, base, big)
    }

    /// Everything as a block of EXIF, even if that is only the resolution.
    pub(super) fn block(&self) -> Vec<u8> {
        let mut body = Vec::new();
        let first = self.append_to(&Directory::default(), &mut body, 8, false);
        [ifd::signature(first, false), body].concat()
    }

    /// As [`Metadata::exif`], without the fields that are too long for a block of `room` bytes.
    pub(super) fn exif_within(&self, room: usize) -> Option<Vec<u8>> {
        let mut fewer = self.clone();
        let mut longest = room;
        loop {
            let block = fewer.exif()?;
            if block.len() <= room {
                return Some(block);
            }
            longest /= 2;
            for fields in [&mut fewer.main, &mut fewer.photo, &mut fewer.gps] {
                fields.0.retain(|_, field| field.bytes.len() < longest);
            }
        }
    }
}

fn orientation(main: &Directory) -> Option<u8> {
    main.integer(ORIENTATION).filter(|code| (1..=8).contains(code)).map(|code| code as u8)
}
