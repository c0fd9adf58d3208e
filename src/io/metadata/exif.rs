//! EXIF, and the fields of a TIFF that do not say how its pixels are stored.

use std::io::{Read, Seek};

use super::item::{Content, Item, Text, Truth, text_name};
use crate::io::error::Attempt;
use crate::io::ifd::{self, Directory, Field, IPTC, Parser};
use crate::io::tags::{Colorimetry, Standard, Transfer, strip_text_tag};
use crate::space::Space;

pub(in crate::io) const DESCRIPTION: u16 = 270;
const ORIENTATION: u16 = 274;
pub(super) const RESOLUTION: [u16; 2] = [282, 283];
pub(super) const RESOLUTION_UNIT: u16 = 296;
const PAGE_NUMBER: u16 = 297;
const TRANSFER_FUNCTION: u16 = 301;
const WHITE_POINT: u16 = 318;
const PRIMARIES: u16 = 319;
pub(in crate::io) const XMP: u16 = 700;
pub(in crate::io) const RESOURCES: u16 = 34377;
const PHOTO: u16 = 34665;
const GPS: u16 = 34853;
const MAKER_NOTE: u16 = 37500;
const COLOR_SPACE: u16 = 40961;
const INTEROPERABILITY: u16 = 40965;
const GDAL_METADATA: u16 = 42112;
const GDAL_NODATA: u16 = 42113;
const GAMMA: u16 = 42240;

/// The main directory's fields that are carried on beside all those of text: the page's number,
/// the rating, and Windows's captions.
const DESCRIPTIVE: [u16; 8] = [PAGE_NUMBER, 18246, 18249, 40091, 40092, 40093, 40094, 40095];
/// Fields of text, which some programs give another type, with PNG's keywords for them.
const TEXTS: [(u16, &[u8]); 8] = [
    (269, b"Title"),
    (DESCRIPTION, b"Description"),
    (271, b"Make"),
    (272, b"Model"),
    (305, b"Software"),
    (306, b"DateTime"),
    (315, b"Artist"),
    (33432, b"Copyright"),
];
/// GeoTIFF's scale, matrices, tie points, keys and their values, and a satellite's camera model.
const GEO: [u16; 8] = [33550, 33920, 33922, 34264, 34735, 34736, 34737, 50844];
/// Where the picture lies on its page.
const POSITION: [u16; 2] = [286, 287];
/// The photo directory's fields on the old file's samples: components, bits, size and gamma.
const OUTDATED: [u16; 5] = [37121, 37122, 40962, 40963, GAMMA];

/// Whether a field says how the pixels are stored or what their colours mean. A new file says
/// that for itself.
fn is_structural(tag: u16) -> bool {
    matches!(
        tag,
        254..=266 | 273 | 277..=281 | 284 | 288..=293 | TRANSFER_FUNCTION | 317..=328 | 332..=334
            | 336 | 338..=342 | 347 | 512..=532 | 32995..=32998 | 34675 | 50674
    )
}

/// Whether a field of the main directory is read. Others may hold offsets into their old file.
pub(super) fn is_read(tag: u16, is_text: bool) -> bool {
    let own =
        [ORIENTATION, RESOLUTION_UNIT, WHITE_POINT, PRIMARIES, XMP, IPTC, RESOURCES, PHOTO, GPS];
    let lists: [&[u16]; 5] = [&own, &RESOLUTION, &DESCRIPTIVE, &GEO, &POSITION];
    is_text || lists.iter().any(|list| list.contains(&tag)) || TEXTS.iter().any(|t| t.0 == tag)
}

/// What to call a field that is not read, if that is a loss.
pub(super) fn name_of_lost(tag: u16) -> Option<String> {
    match tag {
        _ if is_structural(tag) => None,
        330 => Some("smaller or further pictures".to_owned()),
        37724 => Some("Photoshop's layers".to_owned()),
        _ => Some(format!("tag {tag}")),
    }
}

/// A field that places the picture or describes a map's values, which only TIFF can hold.
pub(super) fn map_item(tag: u16, field: &Field) -> Option<Item> {
    let has = |word: &[u8]| field.bytes.windows(word.len()).any(|run| run == word);
    let (name, truth) = match tag {
        GDAL_NODATA if field.text() == b"0" => ("GDAL's no-data value", Truth::SameBlack),
        GDAL_NODATA => ("GDAL's no-data value", Truth::SameSamples),
        // Statistics, scales and names of bands.
        GDAL_METADATA if has(b"sample=") => ("GDAL's metadata", Truth::SameSamples),
        GDAL_METADATA => ("GDAL's metadata", Truth::Always),
        _ if GEO.contains(&tag) => ("GeoTIFF tags", Truth::Unturned),
        _ if POSITION.contains(&tag) => ("position on the page", Truth::Unturned),
        _ => return None,
    };
    Some(Item { name: name.to_owned(), truth, content: Content::Field(tag, field.clone()) })
}

/// The space that a directory gives in numbers, if it gives any.
pub(in crate::io) fn colorimetry(fields: &Directory, unstated: Transfer) -> Option<Standard> {
    let codes = fields.numbers(TRANSFER_FUNCTION);
    let table = |i: usize| {
        // One table for all channels has a power of two of entries.
        let (length, i) =
            if codes.len().is_multiple_of(3) { (codes.len() / 3, i) } else { (codes.len(), 0) };
        codes[i * length..][..length].iter().map(|code| (code / 65535.0) as f32).collect()
    };
    let primaries = fields.numbers(PRIMARIES).as_chunks().0.try_into().ok();
    let white = fields.numbers(WHITE_POINT).try_into().ok();
    let transfer = if codes.is_empty() { unstated } else { Transfer::Tables([0, 1, 2].map(table)) };
    let numbers = Colorimetry { origin: "the colorimetry tags", primaries, white, transfer };
    (primaries.is_some() || white.is_some() || !codes.is_empty())
        .then_some(Standard::Colorimetry(numbers))
}

/// What EXIF says on how to read the pixels.
#[derive(Clone, Debug, Default)]
pub(in crate::io) struct Hints {
    /// From 1 to 8.
    pub orientation: Option<u8>,
    pub color: Option<Standard>,
}

#[derive(Clone, Debug, Default)]
pub(in crate::io) struct Exif {
    main: Directory,
    photo: Directory,
    gps: Directory,
    /// Whether the fields came as a block of EXIF, and not as a TIFF's own.
    pub(super) is_block: bool,
}

/// Where the fields came from makes no difference to a new file.
impl PartialEq for Exif {
    fn eq(&self, other: &Self) -> bool {
        [&self.main, &self.photo, &self.gps] == [&other.main, &other.photo, &other.gps]
    }
}

impl Exif {
    pub(in crate::io) fn is_empty(&self) -> bool {
        [&self.main, &self.photo, &self.gps].iter().all(|fields| fields.0.is_empty())
    }

    /// What to call the fields. Those of a TIFF's own directory are not known as EXIF.
    pub(super) fn names(&self) -> Vec<String> {
        let is_exif = self.is_block || !self.photo.0.is_empty() || !self.gps.0.is_empty();
        let name = |tag: &u16| match TEXTS.iter().find(|text| text.0 == *tag) {
            Some((_, keyword)) => text_name(keyword),
            None if *tag == PAGE_NUMBER => "page number".to_owned(),
            None => format!("tag {tag}"),
        };
        match is_exif && !self.is_empty() {
            true => vec!["EXIF".to_owned()],
            false => self.main.0.keys().map(name).collect(),
        }
    }

    /// Takes a main directory's descriptive fields, and the directories that it points to.
    pub(super) fn read(
        &mut self,
        parser: &mut Parser<impl Read + Seek>,
        main: &Directory,
        hints: &mut Hints,
        lost: &mut Vec<String>,
    ) -> Attempt {
        let orientation = main.integer(ORIENTATION).filter(|code| (1..=8).contains(code));
        hints.orientation = orientation.map(|code| code as u8);
        self.main = main.clone();
        self.main.0.retain(|tag, field| {
            let is_text = field.is_text() || TEXTS.iter().any(|text| text.0 == *tag);
            let elsewhere = [XMP, IPTC, RESOURCES].contains(tag) || map_item(*tag, field).is_some();
            DESCRIPTIVE.contains(tag) || (is_text && !elsewhere && !is_structural(*tag))
        });
        if let Some(description) = self.main.0.remove(&DESCRIPTION) {
            self.read_description(strip_text_tag(description.text()).trim_ascii_end(), lost);
        }

        let mut follow = |from: &Directory, tag: u16| match from.integer(tag) {
            None | Some(0) => Ok(Default::default()),
            // The maker's note holds offsets into its old file.
            Some(offset) => parser.survey(offset, |tag, _| tag != MAKER_NOTE),
        };
        let name = |tag| match tag {
            MAKER_NOTE => "EXIF maker's note".to_owned(),
            _ => format!("EXIF tag {tag}"),
        };
        let (photo, unread) = follow(main, PHOTO)?;
        lost.extend(unread.into_iter().map(name));
        // Editors often leave this pointer dangling, and nothing that it leads to is carried on.
        let index = follow(&photo, INTEROPERABILITY).unwrap_or_default().0;
        if photo.integer(COLOR_SPACE) == Some(0xffff) {
            // The mark of the camera file standard, DCF, for Adobe RGB.
            hints.color = if index.get(1).is_some_and(|name| name.text() == b"R03") {
                Some(Standard::Mark(Space::A98_RGB, "EXIF's interoperability index"))
            } else {
                let gamma = photo.numbers(GAMMA).first().map(|g| Transfer::Powers([*g; 3]));
                colorimetry(main, gamma.unwrap_or(Transfer::TiffDefault))
            };
        }
        self.photo = photo;
        self.photo.0.retain(|tag, _| *tag != INTEROPERABILITY && !OUTDATED.contains(tag));
        let (gps, unread) = follow(main, GPS)?;
        self.gps = gps;
        lost.extend(unread.into_iter().map(name));
        Ok(())
    }

    /// tifffile, ImageJ and OME describe the layout of their own file here.
    fn read_description(&mut self, text: &[u8], lost: &mut Vec<String>) {
        let layouts: [&[u8]; 4] = [b"{\"shape\"", b"shape=", b"ImageJ=", b"<?xml"];
        let only_shape = |rest: &[u8]| !rest.iter().any(u8::is_ascii_alphabetic);
        match layouts.iter().find_map(|start| text.strip_prefix(*start)) {
            None if text.is_empty() => {}
            None => self.main.set(DESCRIPTION, Field::ascii(text)),
            Some(rest) if only_shape(rest) => {}
            Some(_) => lost.push("description of its layout (ImageJ, OME or tifffile)".to_owned()),
        }
    }

    /// Makes EXIF's own colour field agree with a new file.
    pub(super) fn set_srgb(&mut self, srgb: bool) {
        if !self.photo.0.is_empty() {
            self.photo.set(COLOR_SPACE, Field::shorts(&[if srgb { 1 } else { 0xffff }]));
        }
    }

    /// Takes a text if its field is free, or says the same.
    pub(super) fn adopt(&mut self, text: &Text) -> bool {
        let keyword = if text.keyword == b"Author" { b"Artist" } else { &text.keyword[..] };
        let tag = TEXTS.iter().find(|known| known.1 == keyword && !text.words.contains(&0));
        tag.is_some_and(|(tag, _)| {
            self.main.0.entry(*tag).or_insert_with(|| Field::ascii(&text.words)).text()
                == text.words
        })
    }

    /// Drops the longest fields until the block has `room`. Returns whether it dropped any.
    pub(super) fn shrink(&mut self, room: usize, others: &Directory) -> bool {
        let mut longest = room;
        while !self.is_empty() && self.block(others).len() > room {
            longest /= 2;
            for fields in [&mut self.main, &mut self.photo, &mut self.gps] {
                fields.0.retain(|_, field| field.bytes.len() < longest);
            }
        }
        longest < room
    }

    pub(in crate::io) fn description(&self) -> Option<&[u8]> {
        self.main.get(DESCRIPTION).map(Field::text)
    }

    /// Appends these fields and `others` to `out`, as [`Directory::append_to`] does.
    pub(in crate::io) fn append_to(
        &self,
        others: &Directory,
        out: &mut Vec<u8>,
        base: u64,
        big: bool,
    ) -> u64 {
        let mut main = self.main.clone();
        main.0.extend(others.0.clone());
        for (tag, fields) in [(PHOTO, &self.photo), (GPS, &self.gps)] {
            if !fields.0.is_empty() {
                main.set(tag, Field::longs(&[fields.append_to(out, base, big)]));
            }
        }
        main.append_to(out, base, big)
    }

    /// These fields and `others` as a block that starts with a TIFF header.
    pub(in crate::io) fn block(&self, others: &Directory) -> Vec<u8> {
        let mut body = Vec::new();
        let first = self.append_to(others, &mut body, 8, false);
        [ifd::signature(first, false), body].concat()
    }
}
