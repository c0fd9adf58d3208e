//! Reads directories.

use std::collections::BTreeSet;
use std::io::{Read, Seek, SeekFrom};

use super::{ASCII, Directory, Field, IPTC, little_endian, sizes};
use crate::io::error::{Attempt, Fault};
use crate::io::limits::METADATA_BYTES;
use crate::io::stored::{buffer, reorder};

/// The most bytes of directories, and of the fields that locate pixels, that are read from one file.
const STRUCTURE_BYTES: u64 = 256 << 20;

/// Why [`Parser::survey`] did not read a field.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Unread {
    Unwanted,
    Damaged,
    PastLimit,
}

/// What [`Parser::survey`] finds in a directory.
#[derive(Default)]
pub(in crate::io) struct Survey {
    pub fields: Directory,
    /// Where the values of those fields lie that do not fit in their entries.
    pub offsets: Vec<(u16, u64)>,
    pub unread: Vec<(u16, Unread)>,
}

/// Reads directories from a TIFF file or a block of EXIF.
pub(in crate::io) struct Parser<R> {
    source: R,
    length: u64,
    /// The bytes that may still be read of the file's structure, and of its metadata. Fields may
    /// share their bytes, so the file's length alone does not bound their sum.
    structure_left: u64,
    metadata_left: u64,
    /// Where each thing that has been surveyed starts.
    starts: BTreeSet<u64>,
    pub big_endian: bool,
    /// BigTIFF, whose counts and offsets have 64 bits.
    pub big: bool,
    pub first: u64,
}

impl<R: Read + Seek> Parser<R> {
    pub(in crate::io) fn new(mut source: R) -> Attempt<Self> {
        let length = source.seek(SeekFrom::End(0))?;
        let mut parser = Self {
            source,
            length,
            structure_left: STRUCTURE_BYTES,
            metadata_left: length.saturating_mul(2).min(METADATA_BYTES as u64),
            starts: BTreeSet::new(),
            big_endian: false,
            big: false,
            first: 0,
        };
        (parser.big_endian, parser.big) = match parser.bytes(0, 4)?[..] {
            [b'I', b'I', version @ (42 | 43), 0] => (false, version == 43),
            [b'M', b'M', 0, version @ (42 | 43)] => (true, version == 43),
            _ => return Err(Fault::damaged("it has no TIFF signature")),
        };
        let word = if parser.big { 8 } else { 4 };
        let first = parser.bytes(word, word)?;
        parser.first = parser.integer(&first);
        Ok(parser)
    }

    fn holds(&self, offset: u64, count: u64) -> bool {
        offset.checked_add(count).is_some_and(|end| end <= self.length)
    }

    fn bytes(&mut self, offset: u64, count: u64) -> Attempt<Vec<u8>> {
        if !self.holds(offset, count) {
            return Err(Fault::cut());
        }
        let left = self.structure_left.checked_sub(count);
        self.structure_left = left.ok_or_else(|| Fault::unsupported("tags of over 256 MiB"))?;
        let mut bytes = buffer(count as usize)?;
        self.source.seek(SeekFrom::Start(offset))?;
        self.source.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub(in crate::io) fn integer(&self, bytes: &[u8]) -> u64 {
        let value = little_endian(bytes);
        if self.big_endian { value.swap_bytes() >> (64 - 8 * bytes.len()) } else { value }
    }

    /// The `wanted` fields of the directory at `offset`, and the next directory's offset or 0.
    pub(in crate::io) fn directory(
        &mut self,
        offset: u64,
        wanted: impl Fn(u16) -> bool,
    ) -> Attempt<(Directory, u64)> {
        let (table, next) = self.table(offset)?;
        let mut directory = Directory::default();
        for entry in table.chunks_exact(self.entry_size()) {
            let tag = self.integer(&entry[..2]) as u16;
            if wanted(tag)
                && let Some(field) = self.field(tag, entry)?
            {
                directory.0.entry(tag).or_insert(field);
            }
        }
        Ok((directory, next))
    }

    /// Reads a directory of metadata: the fields that are `wanted` by their tag and by whether they
    /// are text, as far as the limit goes.
    pub(in crate::io) fn survey(
        &mut self,
        offset: u64,
        wanted: impl Fn(u16, bool) -> bool,
    ) -> Attempt<Survey> {
        let mut survey = Survey::default();
        self.starts.insert(offset);
        for entry in self.table(offset)?.0.chunks_exact(self.entry_size()) {
            let (tag, kind) = (self.integer(&entry[..2]) as u16, self.integer(&entry[2..4]) as u16);
            let (length, place) = self.value(entry).unwrap_or_default();
            self.starts.extend(place);
            let field = if !wanted(tag, kind == ASCII) {
                Err(Unread::Unwanted)
            } else if place.is_some_and(|place| !self.holds(place, length)) {
                Err(Unread::Damaged)
            } else if let Some(left) = self.metadata_left.checked_sub(length) {
                self.metadata_left = left;
                self.field(tag, entry).ok().flatten().ok_or(Unread::Damaged)
            } else {
                Err(Unread::PastLimit)
            };
            match field {
                Ok(field) => {
                    survey.fields.0.entry(tag).or_insert(field);
                    survey.offsets.extend(place.map(|place| (tag, place)));
                }
                Err(why) => survey.unread.push((tag, why)),
            }
        }
        Ok(survey)
    }

    /// Notes that something which is not read, such as a thumbnail, starts at `offset`.
    pub(in crate::io) fn note_start(&mut self, offset: u64) {
        self.starts.insert(offset);
    }

    /// The bytes from `offset` to the next thing that has been surveyed, but none past `limit`.
    pub(in crate::io) fn unused_from(&mut self, offset: u64, limit: u64) -> Attempt<Vec<u8>> {
        let next = self.starts.range(offset..).next().map_or(self.length, |next| *next);
        self.bytes(offset, next.min(self.length).min(limit).saturating_sub(offset))
    }

    /// The size of a count or an offset.
    fn word(&self) -> usize {
        if self.big { 8 } else { 4 }
    }

    fn entry_size(&self) -> usize {
        4 + 2 * self.word()
    }

    /// A directory's entries, and the next directory's offset or 0.
    fn table(&mut self, offset: u64) -> Attempt<(Vec<u8>, u64)> {
        let count_size = if self.big { 8 } else { 2 };
        let count = self.bytes(offset, count_size)?;
        let size = self.integer(&count).saturating_mul(self.entry_size() as u64);
        let table = self.bytes(offset + count_size, size)?;
        // Some writers end the file without the last link.
        let next = self.bytes(offset + count_size + size, self.word() as u64);
        Ok((table, next.map_or(0, |next| self.integer(&next))))
    }

    /// The length of an entry's value, and its offset if it does not lie in the entry.
    fn value(&self, entry: &[u8]) -> Option<(u64, Option<u64>)> {
        let (size, _) = sizes(self.integer(&entry[2..4]) as u16)?;
        let (count, value) = entry[4..].split_at(self.word());
        let length = self.integer(count).saturating_mul(size as u64);
        Some((length, (length > value.len() as u64).then(|| self.integer(value))))
    }

    /// `None` for a type that is not known, which the standard has readers skip.
    fn field(&mut self, tag: u16, entry: &[u8]) -> Attempt<Option<Field>> {
        let kind = self.integer(&entry[2..4]) as u16;
        let Some(((size, number_size), value)) = sizes(kind).zip(self.value(entry)) else {
            return Ok(None);
        };
        let mut bytes = match value {
            (length, Some(offset)) => self.bytes(offset, length)?,
            (length, None) => entry[4 + self.word()..][..length as usize].to_vec(),
        };
        if tag != IPTC {
            reorder(&mut bytes, number_size, self.big_endian);
            reorder(&mut bytes, number_size, false);
        }
        Ok(Some(Field { kind, size, bytes }))
    }
}
