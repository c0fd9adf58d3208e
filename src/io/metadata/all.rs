//! The one type that every reader fills and every writer drains.

use std::collections::HashSet;
use std::io::{Cursor, Read, Seek};

use super::exif::{Exif, Hints};
use super::item::{Content, Item, Lost, Text, Truth, text_name};
use super::{fields, photoshop, previews, regions, xmp};
use crate::io::error::Attempt;
use crate::io::ifd::{Directory, Field, IPTC, Parser};
use crate::io::limits::{METADATA_BYTES, METADATA_ITEMS, PAST_LIMIT};
use crate::io::orient::Turn;
use crate::io::stored::{Model, Stored};
use crate::io::tags::strip_text_tag;
use crate::space::Space;

/// What a file holds besides its pixels and colour tags, to carry from a
/// [`Reader`](crate::io::Reader) to a [`Writer`](crate::io::Writer): the resolution, EXIF, XMP,
/// IPTC, text, GeoTIFF tags and EXR attributes. It holds no orientation, since pictures are read
/// upright.
#[doc = include_str!("carried.md")]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metadata {
    density: Option<Density>,
    exif: Exif,
    items: Vec<Item>,
    /// Of all the items that were added.
    bytes: Tally,
    lost: Lost,
    /// The space and kind of the samples, if an item depends on them.
    samples: Option<(Space, Stored)>,
}

/// A count that makes no difference to a new file, and so none to a comparison.
#[derive(Clone, Copy, Debug, Default)]
struct Tally(usize);

impl PartialEq for Tally {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// How many pixels lie in one length, across and down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::io) struct Density {
    pub pixels: [f64; 2],
    /// If the length is not known, this gives only the shape of a pixel.
    pub per_inch: bool,
}

impl Density {
    /// The shape of a pixel in whole numbers up to `most`.
    pub(in crate::io) fn ratio(self, most: f64) -> [f64; 2] {
        let longer = self.pixels[0].max(self.pixels[1]);
        let whole = longer <= most && self.pixels.iter().all(|v| v.fract() == 0.0);
        if whole { self.pixels } else { self.pixels.map(|v| (v / longer * most).round().max(1.0)) }
    }
}

impl Metadata {
    /// Pixels per inch, across and down.
    pub fn resolution(&self) -> Option<[f64; 2]> {
        self.density.filter(|density| density.per_inch).map(|density| density.pixels)
    }

    /// Sets the pixels per inch, across and down. Numbers that are not positive remove them.
    #[must_use]
    pub fn with_resolution(mut self, resolution: [f64; 2]) -> Self {
        self.density = None;
        self.prefer_resolution(resolution);
        self
    }

    /// Gives up what describes the pixels' values, such as their brightest light, for a picture that
    /// has been through a look-up table, a tone map or any other change of its colours.
    #[must_use]
    pub fn with_colors_changed(mut self) -> Self {
        self.describe(None);
        self
    }

    /// The EXIF fields as a block that starts with a TIFF header, if there are any.
    pub fn exif(&self) -> Option<Vec<u8>> {
        (!self.exif.is_empty()).then(|| self.exif.block(&self.density_fields()))
    }

    /// Names all that it holds. The wording is for people, and may change.
    pub fn contents(&self) -> Vec<String> {
        let density = self.density.map(|d| if d.per_inch { "resolution" } else { "pixel aspect" });
        let fields = self.exif.names();
        let others =
            fields.iter().chain(self.items.iter().map(|item| &item.name)).chain(&self.lost.0);
        let names = density.into_iter().chain(others.map(String::as_str));
        let mut seen = HashSet::new();
        names.filter(|name| seen.insert(*name)).map(str::to_owned).collect()
    }
}

/// For readers.
impl Metadata {
    /// Takes an item, as far as the limits go.
    pub(in crate::io) fn add(&mut self, name: impl Into<String>, truth: Truth, content: Content) {
        let bytes = self.bytes.0.saturating_add(content.bytes());
        if self.items.len() == METADATA_ITEMS || bytes > METADATA_BYTES {
            return self.lose(PAST_LIMIT);
        }
        self.bytes.0 = bytes;
        self.items.push(Item { name: name.into(), truth, content });
    }

    /// Notes something that no new file can hold.
    pub(in crate::io) fn lose(&mut self, name: impl Into<String>) {
        self.lost.add(name);
    }

    pub(in crate::io) fn maker_note(&self) -> Option<&[u8]> {
        self.exif.maker_note()
    }

    /// Takes a resolution if it is a real one: files write zero for none.
    pub(in crate::io) fn prefer_resolution(&mut self, pixels: [f64; 2]) {
        if pixels.iter().all(|v| *v > 0.0 && *v < 1e9) {
            self.density = Some(Density { pixels, per_inch: true });
        }
    }

    /// Takes pixels per unknown length, if they are not square and no resolution is known.
    pub(in crate::io) fn offer_aspect(&mut self, pixels: [f64; 2]) {
        if pixels[0] != pixels[1] && pixels.iter().all(|v| *v > 0.0 && *v < 1e10) {
            self.density.get_or_insert(Density { pixels, per_inch: false });
        }
    }

    pub(in crate::io) fn add_xmp(&mut self, packet: &[u8]) {
        if let Some(packet) = xmp::without_stale(packet) {
            self.add("XMP", Truth::Always, Content::Xmp(packet));
        }
    }

    pub(in crate::io) fn add_text(&mut self, truth: Truth, mut text: Text) {
        let end = text.words.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1);
        text.words.truncate(strip_text_tag(&text.words[..end]).len());
        let name = text_name(&text.keyword);
        if !text.words.is_empty() {
            self.add(name, truth, Content::Text(text));
        }
    }

    pub(in crate::io) fn add_words(&mut self, keyword: &[u8], words: &[u8]) {
        let text = Text { keyword: keyword.to_vec(), words: words.to_vec(), chunk: None };
        self.add_text(Truth::Always, text);
    }

    /// Photoshop's image resources, which hold IPTC among much else.
    pub(in crate::io) fn add_resources(&mut self, block: &[u8]) {
        // A TIFF may hold its IPTC twice.
        let has_iptc = self.items.iter().any(|item| matches!(item.content, Content::Iptc(_)));
        photoshop::read(block, !has_iptc, self);
    }

    /// Reads a block of EXIF. After a fault, what came before it has been kept.
    pub(in crate::io) fn read_block(&mut self, block: &[u8], hints: &mut Hints) -> Attempt {
        let block = block.strip_prefix(b"Exif\0\0").unwrap_or(block);
        let mut parser = Parser::new(Cursor::new(block))?;
        let first = parser.first;
        self.exif.is_block = true;
        // The second directory is the thumbnail's, which is no loss. A maker's note ends before it.
        if let (_, second @ 1..) = parser.directory(first, |_| false)?
            && let Ok(thumbnail) = parser.survey(second, |tag, _| fields::THUMBNAIL.contains(&tag))
        {
            let starts = fields::THUMBNAIL.map(|tag| thumbnail.fields.integer(tag));
            starts.into_iter().flatten().for_each(|start| parser.note_start(start));
        }
        self.read_directory(&mut parser, first, hints)
    }

    /// Reads a main directory of EXIF or TIFF, and the directories that it points to.
    pub(in crate::io) fn read_directory(
        &mut self,
        parser: &mut Parser<impl Read + Seek>,
        offset: u64,
        hints: &mut Hints,
    ) -> Attempt {
        let survey = parser.survey(offset, fields::is_read)?;
        self.lost.add_fields(&survey.unread);
        let main = survey.fields;
        let pixels =
            fields::RESOLUTION.map(|tag| main.numbers(tag).first().copied().unwrap_or(0.0));
        match main.integer(fields::RESOLUTION_UNIT) {
            None | Some(2) => self.prefer_resolution(pixels),
            Some(3) => self.prefer_resolution(pixels.map(|v| v * 2.54)),
            Some(_) => self.offer_aspect(pixels),
        }
        for (tag, field) in &main.0 {
            match *tag {
                fields::XMP => self.add_xmp(field.text()),
                IPTC => self.add("IPTC", Truth::Always, Content::Iptc(field.bytes.clone())),
                fields::RESOURCES => self.add_resources(&field.bytes),
                _ => self.items.extend(fields::map_item(*tag, field)),
            }
        }
        self.exif.read(parser, &main, hints, &mut self.lost)
    }

    /// Gives up the items that do not stay true.
    fn keep(&mut self, stays: impl Fn(Truth) -> bool) {
        let stale = self.items.extract_if(.., |item| !stays(item.truth));
        stale.for_each(|item| self.lost.add(item.name));
    }

    /// Follows a picture that is stored in `size` as its orientation is applied.
    pub(in crate::io) fn make_upright(&mut self, turn: Turn, size: [usize; 2]) {
        let (turned, transposed) = (turn != Turn::new(1), turn.transpose);
        // Extended XMP is named by its checksum, so it cannot be changed.
        let has_regions =
            |it: &Content| matches!(it, Content::XmpExtension(part) if regions::are_in(part));
        let is_pinned = self.holds(has_regions);
        for item in &mut self.items {
            match &mut item.content {
                Content::Xmp(packet) => {
                    *packet = xmp::without_orientation(packet, transposed);
                    if turned && let Some(upright) = regions::turned(packet, turn, size) {
                        *packet = upright;
                    }
                }
                Content::XmpExtension(_) if is_pinned => item.truth = Truth::Unturned,
                Content::Iptc(records) if turned => *records = previews::without_iptcs(records),
                _ => {}
            }
        }
        if turned {
            self.keep(|truth| truth != Truth::Unturned);
            self.exif.turn(turn, size);
        }
        if let Some(density) = self.density.as_mut().filter(|_| transposed) {
            density.pixels.reverse();
        }
    }

    /// Says what the file's samples are, or `None` if reading changes them.
    pub(in crate::io) fn describe(&mut self, samples: Option<(Space, Stored)>) {
        self.keep(|truth| samples.is_some() || !truth.needs_samples());
        self.samples = samples.filter(|_| self.items.iter().any(|i| i.truth.needs_samples()));
    }
}

/// For writers.
impl Metadata {
    /// Keeps what is true of the picture in another space and depth.
    pub(in crate::io) fn move_to(&mut self, space: &Space, stored: Stored) {
        self.exif.set_srgb(*space == Space::SRGB);
        if let Some((from, old)) = self.samples.take() {
            if stored.model == Model::Gray && old.model != Model::Gray {
                self.describe(None);
            }
            let from = (from, old.depth);
            self.keep(|truth| truth.survives(&from, (space, stored.depth)));
        }
    }

    /// Removes XMP's pointer to its extension, unless the format has room for that and there is one.
    pub(in crate::io) fn keep_xmp_extension(&mut self, has_room: bool) {
        let is_extension = |item: &Item| matches!(item.content, Content::XmpExtension(_));
        if has_room && self.items.iter().any(is_extension) {
            return;
        }
        for item in &mut self.items {
            if let Content::Xmp(packet) = &mut item.content {
                *packet = xmp::without_extension(packet);
            }
        }
    }

    pub(in crate::io) fn holds(&self, test: impl Fn(&Content) -> bool) -> bool {
        self.items.iter().any(|item| test(&item.content))
    }

    /// Takes out each item of which `pick` makes something.
    pub(in crate::io) fn take<T>(&mut self, mut pick: impl FnMut(&Content) -> Option<T>) -> Vec<T> {
        let mut taken = Vec::new();
        self.items.retain(|item| pick(&item.content).map(|made| taken.push(made)).is_none());
        taken
    }

    /// The same for the first such item only.
    pub(in crate::io) fn take_one<T>(&mut self, pick: impl Fn(&Content) -> Option<T>) -> Option<T> {
        let mut found = self.items.iter().enumerate();
        let (index, made) = found.find_map(|(i, item)| Some((i, pick(&item.content)?)))?;
        self.items.remove(index);
        Some(made)
    }

    /// An XMP packet of up to `room` bytes.
    pub(in crate::io) fn take_xmp(&mut self, room: usize) -> Option<Vec<u8>> {
        self.take_one(|content| match content {
            Content::Xmp(packet) if packet.len() <= room => Some(packet.clone()),
            _ => None,
        })
    }

    pub(in crate::io) fn take_iptc(&mut self) -> Option<Vec<u8>> {
        self.take_one(|content| match content {
            Content::Iptc(records) => Some(records.clone()),
            _ => None,
        })
    }

    /// Photoshop's resources but IPTC, one after another.
    pub(in crate::io) fn take_resources(&mut self) -> Vec<u8> {
        let pick = |content: &Content| match content {
            Content::Resource(resource) => Some(resource.clone()),
            _ => None,
        };
        self.take(pick).concat()
    }

    pub(in crate::io) fn take_density(&mut self) -> Option<Density> {
        self.density.take()
    }

    /// The density as fields of TIFF and EXIF.
    pub(in crate::io) fn density_fields(&self) -> Directory {
        let mut fields = Directory::default();
        if let Some(Density { pixels, per_inch }) = self.density {
            for (tag, value) in fields::RESOLUTION.into_iter().zip(pixels) {
                fields.set(tag, Field::rationals(&[value]));
            }
            fields.set(fields::RESOLUTION_UNIT, Field::shorts(&[if per_inch { 2 } else { 1 }]));
        }
        fields
    }

    /// The EXIF, with the texts that it has a free field for, and without the fields that are too
    /// long for a block of `room` bytes.
    pub(in crate::io) fn take_exif(&mut self, room: usize) -> Exif {
        let mut exif = std::mem::take(&mut self.exif);
        self.take(|content| match content {
            Content::Text(text) => exif.adopt(text).then_some(()),
            _ => None,
        });
        exif.shrink(room, &self.density_fields(), &mut self.lost);
        exif
    }

    /// [`Metadata::take_exif`] for a TIFF whose first `start` bytes are taken.
    pub(in crate::io) fn take_tiff_exif(&mut self, start: u64) -> Exif {
        self.exif.fit_tiff(start, &mut self.lost);
        self.take_exif(usize::MAX)
    }

    /// [`Metadata::take_exif`] as a block, if there are any fields.
    pub(in crate::io) fn take_exif_block(&mut self, room: usize) -> Option<Vec<u8>> {
        let exif = self.take_exif(room);
        (!exif.is_empty()).then(|| exif.block(&self.density_fields()))
    }
}
