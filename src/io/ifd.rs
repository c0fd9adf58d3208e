//! TIFF's directories of tagged fields, of which EXIF is made too.

use std::collections::BTreeMap;
use std::io::{Read, Seek, SeekFrom};

use super::error::{Attempt, Fault};
use super::stored::{buffer, reorder};

const BYTE: u16 = 1;
const ASCII: u16 = 2;
const SHORT: u16 = 3;
const LONG: u16 = 4;
const RATIONAL: u16 = 5;
const UNDEFINED: u16 = 7;
const FLOAT: u16 = 11;
const DOUBLE: u16 = 12;
const IFD: u16 = 13;
const LONG8: u16 = 16;
const IFD8: u16 = 18;

/// The field of IPTC's records, which are bytes though their type is usually `LONG`.
pub(super) const IPTC: u16 = 33723;

/// The most bytes of values that are read from one file.
const BUDGET: u64 = 256 << 20;

/// The size of a value of a type, and of each number in it.
fn sizes(kind: u16) -> Option<(usize, usize)> {
    match kind {
        BYTE | ASCII | 6 | UNDEFINED => Some((1, 1)),
        SHORT | 8 => Some((2, 2)),
        LONG | 9 | FLOAT | IFD => Some((4, 4)),
        RATIONAL | 10 => Some((8, 4)),
        DOUBLE | LONG8 | 17 | IFD8 => Some((8, 8)),
        _ => None,
    }
}

/// A list of values of one type, kept little-endian.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Field {
    kind: u16,
    size: usize,
    pub bytes: Vec<u8>,
}

impl Field {
    pub(super) fn shorts(values: &[u16]) -> Self {
        Self { kind: SHORT, size: 2, bytes: values.iter().flat_map(|v| v.to_le_bytes()).collect() }
    }

    /// Takes 64 bits a value only if one needs them, which classic TIFF does not allow.
    pub(super) fn longs(values: &[u64]) -> Self {
        let wide = values.iter().any(|v| *v > u64::from(u32::MAX));
        let (kind, size) = if wide { (LONG8, 8) } else { (LONG, 4) };
        let bytes = values.iter().flat_map(|v| v.to_le_bytes().into_iter().take(size));
        Self { kind, size, bytes: bytes.collect() }
    }

    /// Keeps up to six decimal places.
    pub(super) fn rationals(values: &[f64]) -> Self {
        let fraction = |value: &f64| {
            let fits = |scale: &f64| value * scale < f64::from(u32::MAX);
            let scale = [1e6, 1e3].into_iter().find(fits).filter(|_| value.fract() != 0.0);
            let scale = scale.unwrap_or(1.0);
            [(value * scale).round() as u32, scale as u32]
        };
        let bytes = values.iter().flat_map(fraction).flat_map(u32::to_le_bytes).collect();
        Self { kind: RATIONAL, size: 8, bytes }
    }

    pub(super) fn ascii(text: &[u8]) -> Self {
        Self { kind: ASCII, size: 1, bytes: [text, b"\0"].concat() }
    }

    pub(super) fn opaque(bytes: &[u8]) -> Self {
        Self { kind: UNDEFINED, size: 1, bytes: bytes.to_vec() }
    }

    pub(super) fn bytes(bytes: &[u8]) -> Self {
        Self { kind: BYTE, ..Self::opaque(bytes) }
    }

    /// Padded to `LONG`s, which is the type that readers expect.
    pub(super) fn iptc(records: &[u8]) -> Self {
        let mut bytes = records.to_vec();
        bytes.resize(records.len().next_multiple_of(4), 0);
        Self { kind: LONG, size: 4, bytes }
    }

    pub(super) fn is_text(&self) -> bool {
        self.kind == ASCII
    }

    /// The values, if they are unsigned integers.
    pub(super) fn integers(&self) -> Vec<u64> {
        if ![BYTE, SHORT, LONG, IFD, LONG8, IFD8].contains(&self.kind) {
            return Vec::new();
        }
        self.bytes.chunks_exact(self.size).map(little_endian).collect()
    }

    /// The values, if they are unsigned numbers or floats.
    pub(super) fn numbers(&self) -> Vec<f64> {
        let values = self.bytes.chunks_exact(self.size).map(little_endian);
        match self.kind {
            RATIONAL => values.map(|v| f64::from(v as u32) / (v >> 32) as f64).collect(),
            FLOAT => values.map(|v| f64::from(f32::from_bits(v as u32))).collect(),
            DOUBLE => values.map(f64::from_bits).collect(),
            _ => self.integers().into_iter().map(|v| v as f64).collect(),
        }
    }

    /// The bytes before the first NUL.
    pub(super) fn text(&self) -> &[u8] {
        self.bytes.split(|byte| *byte == 0).next().unwrap_or_default()
    }
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, byte| value << 8 | u64::from(*byte))
}

/// Fields by their tags.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Directory(pub BTreeMap<u16, Field>);

impl Directory {
    pub(super) fn get(&self, tag: u16) -> Option<&Field> {
        self.0.get(&tag)
    }

    pub(super) fn set(&mut self, tag: u16, field: Field) {
        self.0.insert(tag, field);
    }

    pub(super) fn integers(&self, tag: u16) -> Vec<u64> {
        self.get(tag).map_or_else(Vec::new, Field::integers)
    }

    pub(super) fn integer(&self, tag: u16) -> Option<u64> {
        self.integers(tag).first().copied()
    }

    pub(super) fn numbers(&self, tag: u16) -> Vec<f64> {
        self.get(tag).map_or_else(Vec::new, Field::numbers)
    }

    /// Appends the directory and its values to `out`, which starts at `base` in a little-endian
    /// file. Returns where the directory is.
    pub(super) fn append_to(&self, out: &mut Vec<u8>, base: u64, big: bool) -> u64 {
        let (count_size, word) = if big { (8, 8) } else { (2, 4) };
        let put = |out: &mut Vec<u8>, value: u64, size: usize| {
            out.extend(&value.to_le_bytes()[..size]);
        };
        // Everything that an offset points to starts on an even byte.
        let align = |out: &mut Vec<u8>| out.resize(out.len() + (base as usize + out.len()) % 2, 0);

        let mut table = Vec::new();
        put(&mut table, self.0.len() as u64, count_size);
        for (tag, field) in &self.0 {
            put(&mut table, u64::from(*tag), 2);
            put(&mut table, u64::from(field.kind), 2);
            put(&mut table, (field.bytes.len() / field.size) as u64, word);
            if field.bytes.len() <= word {
                put(&mut table, little_endian(&field.bytes), word);
            } else {
                align(out);
                put(&mut table, base + out.len() as u64, word);
                out.extend(&field.bytes);
            }
        }
        put(&mut table, 0, word);
        align(out);
        let offset = base + out.len() as u64;
        out.extend(table);
        offset
    }
}

/// The bytes that start a little-endian file whose first directory is at `first`.
pub(super) fn signature(first: u64, big: bool) -> Vec<u8> {
    if big {
        [b"II\x2b\0\x08\0\0\0", &first.to_le_bytes()[..]].concat()
    } else {
        [b"II\x2a\0", &first.to_le_bytes()[..4]].concat()
    }
}

/// Reads directories from a TIFF file or a block of EXIF.
pub(super) struct Parser<R> {
    source: R,
    length: u64,
    /// Fields may share their bytes, so the file's length does not bound their sum.
    budget: u64,
    pub big_endian: bool,
    /// BigTIFF, whose counts and offsets have 64 bits.
    pub big: bool,
    pub first: u64,
}

impl<R: Read + Seek> Parser<R> {
    pub(super) fn new(mut source: R) -> Attempt<Self> {
        let length = source.seek(SeekFrom::End(0))?;
        let mut parser =
            Self { source, length, budget: BUDGET, big_endian: false, big: false, first: 0 };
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

    fn bytes(&mut self, offset: u64, count: u64) -> Attempt<Vec<u8>> {
        if offset.checked_add(count).is_none_or(|end| end > self.length) {
            return Err(Fault::cut());
        }
        let left = self.budget.checked_sub(count);
        self.budget = left.ok_or_else(|| Fault::unsupported("tags of over 256 MiB"))?;
        let mut bytes = buffer(count as usize)?;
        self.source.seek(SeekFrom::Start(offset))?;
        self.source.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn integer(&self, bytes: &[u8]) -> u64 {
        let value = little_endian(bytes);
        if self.big_endian { value.swap_bytes() >> (64 - 8 * bytes.len()) } else { value }
    }

    /// The `wanted` fields of the directory at `offset`, and the next directory's offset or 0.
    pub(super) fn directory(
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

    /// The fields that are `wanted` by their tag and by whether they are text, and the tags of all
    /// the others. A field that cannot be read is among the others.
    pub(super) fn survey(
        &mut self,
        offset: u64,
        wanted: impl Fn(u16, bool) -> bool,
    ) -> Attempt<(Directory, Vec<u16>)> {
        let (mut directory, mut others) = (Directory::default(), Vec::new());
        for entry in self.table(offset)?.0.chunks_exact(self.entry_size()) {
            let (tag, kind) = (self.integer(&entry[..2]) as u16, self.integer(&entry[2..4]) as u16);
            match wanted(tag, kind == ASCII).then(|| self.field(tag, entry)) {
                Some(Ok(Some(field))) => _ = directory.0.entry(tag).or_insert(field),
                _ => others.push(tag),
            }
        }
        Ok((directory, others))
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

    /// `None` for a type that is not known, which the standard has readers skip.
    fn field(&mut self, tag: u16, entry: &[u8]) -> Attempt<Option<Field>> {
        let kind = self.integer(&entry[2..4]) as u16;
        let Some((size, number_size)) = sizes(kind) else { return Ok(None) };
        let (count, value) = entry[4..].split_at(self.word());
        let length = self.integer(count).saturating_mul(size as u64);
        let mut bytes = if length <= value.len() as u64 {
            value[..length as usize].to_vec()
        } else {
            self.bytes(self.integer(value), length)?
        };
        if tag != IPTC {
            reorder(&mut bytes, number_size, self.big_endian);
            reorder(&mut bytes, number_size, false);
        }
        Ok(Some(Field { kind, size, bytes }))
    }
}
