//! EXIF, and the fields of a TIFF that do not say how its pixels are stored.

use std::io::{Read, Seek};

use super::fields::{
    self, COLOR_SPACE, DESCRIPTION, GAMMA, GPS, INTEROPERABILITY, ORIENTATION, OUTDATED, PHOTO,
    PRIMARIES, SUBJECT, TEXTS, TRANSFER_FUNCTION, WHITE_POINT,
};
use super::item::{Lost, Text};
use super::note::{self, MAKER_NOTE};
use super::previews;
use crate::io::error::Attempt;
use crate::io::ifd::{Assembler, Directory, Field, Parser, Pinned};
use crate::io::orient::Turn;
use crate::io::tags::{Colorimetry, Standard, Transfer, strip_text_tag};
use crate::space::Space;

const NOTE_NAME: &str = "EXIF maker's note";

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
    /// Where the maker's note must stay, if there is one.
    pinned: Option<Pinned>,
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
        match is_exif && !self.is_empty() {
            true => vec!["EXIF".to_owned()],
            false => self.main.0.keys().copied().map(fields::name).collect(),
        }
    }

    /// Takes a main directory's descriptive fields, and the directories that it points to.
    pub(super) fn read(
        &mut self,
        parser: &mut Parser<impl Read + Seek>,
        main: &Directory,
        hints: &mut Hints,
        lost: &mut Lost,
    ) -> Attempt {
        let orientation = main.integer(ORIENTATION).filter(|code| (1..=8).contains(code));
        hints.orientation = orientation.map(|code| code as u8);
        self.main = main.clone();
        self.main.0.retain(|tag, field| fields::is_carried(*tag, field));
        if let Some(description) = self.main.0.remove(&DESCRIPTION) {
            self.read_description(strip_text_tag(description.text()).trim_ascii_end(), lost);
        }

        let mut follow = |from: &Directory, tag: u16| match from.integer(tag) {
            None | Some(0) => Ok(Default::default()),
            Some(offset) => parser.survey(offset, |_, _| true),
        };
        let survey = follow(main, PHOTO)?;
        lost.add_fields(&survey.unread);
        let photo = survey.fields;
        // Editors often leave this pointer dangling, and nothing that it leads to is carried on.
        let index = follow(&photo, INTEROPERABILITY).unwrap_or_default().fields;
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
        let gps = follow(main, GPS);
        let place = survey.offsets.iter().find(|(tag, _)| *tag == MAKER_NOTE);
        let pinned = place
            .zip(self.maker_note())
            .and_then(|((_, offset), note)| note::pin(parser, *offset, note.len(), self.is_block));
        match pinned {
            Some(_) => self.pinned = pinned,
            None => self.unpin(lost),
        }
        let gps = gps?;
        lost.add_fields(&gps.unread);
        self.gps = gps.fields;
        Ok(())
    }

    pub(super) fn maker_note(&self) -> Option<&[u8]> {
        self.photo.get(MAKER_NOTE).map(|field| &field.bytes[..])
    }

    /// Follows a picture that is stored in `size` as it is turned.
    pub(super) fn turn(&mut self, turn: Turn, size: [usize; 2]) {
        for tag in SUBJECT {
            let mut values = Vec::from_iter(self.photo.integers(tag).into_iter().map(|v| v as u16));
            for ((value, side), _) in
                values.iter_mut().zip(size).zip(turn.mirrors).filter(|it| it.1)
            {
                *value = side.saturating_sub(1 + usize::from(*value)) as u16;
            }
            if turn.transpose {
                values.chunks_mut(2).for_each(<[u16]>::reverse);
            }
            if !values.is_empty() {
                self.photo.set(tag, Field::shorts(&values));
            }
        }
        if let Some(note) = self.photo.0.get_mut(&MAKER_NOTE) {
            previews::blank(&mut note.bytes);
        }
        if let Some(pinned) = &mut self.pinned {
            previews::blank(&mut pinned.tail);
        }
    }

    /// Lets the maker's note go anywhere, or gives it up if it would not be valid there.
    fn unpin(&mut self, lost: &mut Lost) {
        self.pinned = None;
        if self.maker_note().is_some_and(|note| !note::is_movable(note)) {
            self.photo.0.remove(&MAKER_NOTE);
            lost.add(NOTE_NAME);
        }
    }

    /// The maker's note's offset, and the bytes that a new file must have there.
    pub(in crate::io) fn pinned_bytes(&self) -> Option<(u64, Vec<u8>)> {
        let (pinned, note) = self.pinned.as_ref().zip(self.maker_note())?;
        Some((pinned.offset, [note, &pinned.tail].concat()))
    }

    /// For a little-endian file whose first `start` bytes are taken.
    pub(super) fn fit_tiff(&mut self, start: u64, lost: &mut Lost) {
        if self.pinned.as_ref().is_some_and(|pinned| pinned.big_endian || pinned.offset < start) {
            self.unpin(lost);
        }
    }

    /// tifffile, ImageJ and OME describe the layout of their own file here.
    fn read_description(&mut self, text: &[u8], lost: &mut Lost) {
        let layouts: [&[u8]; 4] = [b"{\"shape\"", b"shape=", b"ImageJ=", b"<?xml"];
        let only_shape = |rest: &[u8]| !rest.iter().any(u8::is_ascii_alphabetic);
        match layouts.iter().find_map(|start| text.strip_prefix(*start)) {
            None if text.is_empty() => {}
            None => self.main.set(DESCRIPTION, Field::ascii(text)),
            Some(rest) if only_shape(rest) => {}
            Some(_) => lost.add("description of its layout (ImageJ, OME or tifffile)"),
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

    /// Drops the maker's note, and then the longest fields, until the block has `room`.
    pub(super) fn shrink(&mut self, room: usize, others: &Directory, lost: &mut Lost) {
        if self.pinned.is_some() && self.block(others).len() > room {
            self.unpin(lost);
        }
        let mut longest = room;
        while !self.is_empty() && self.block(others).len() > room {
            longest /= 2;
            for fields in [&mut self.main, &mut self.photo, &mut self.gps] {
                fields.0.retain(|_, field| field.bytes.len() < longest);
            }
        }
        if longest < room {
            lost.add("the longest EXIF fields");
        }
    }

    pub(in crate::io) fn description(&self) -> Option<&[u8]> {
        self.main.get(DESCRIPTION).map(Field::text)
    }

    /// Appends these fields and `others`, and returns where the main directory is. The caller writes
    /// [`Exif::pinned_bytes`].
    pub(in crate::io) fn append_to(&self, others: &Directory, out: &mut Assembler) -> u64 {
        let mut main = self.main.clone();
        main.0.extend(others.0.clone());
        for (tag, fields) in [(PHOTO, &self.photo), (GPS, &self.gps)] {
            if !fields.0.is_empty() {
                let pinned = self.pinned.as_ref().filter(|_| tag == PHOTO);
                main.set(tag, Field::longs(&[out.directory(fields, pinned)]));
            }
        }
        out.directory(&main, None)
    }

    /// These fields and `others` as a block that starts with a TIFF header.
    pub(in crate::io) fn block(&self, others: &Directory) -> Vec<u8> {
        let (offset, note) = self.pinned_bytes().unwrap_or_default();
        let reserved = offset..offset + note.len() as u64;
        let big_endian = self.pinned.as_ref().is_some_and(|pinned| pinned.big_endian);
        let mut out = Assembler::new(8, false, big_endian, reserved.clone());
        let first = self.append_to(others, &mut out);
        let mut block = [out.signature(first), out.bytes].concat();
        block.resize(block.len().max(reserved.end as usize), 0);
        block[offset as usize..][..note.len()].copy_from_slice(&note);
        block
    }
}
