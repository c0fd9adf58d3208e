//! Lays directories out as bytes.

use std::ops::Range;

use super::{Directory, Field, IPTC, sizes};
use crate::io::stored::reorder;

/// The place that one field's value must have, because it holds offsets into its file.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::io) struct Pinned {
    pub tag: u16,
    pub offset: u64,
    /// The byte order that the file must have.
    pub big_endian: bool,
    /// Bytes that must follow the value.
    pub tail: Vec<u8>,
}

/// Appends directories and their values to a part of a file.
pub(in crate::io) struct Assembler {
    pub bytes: Vec<u8>,
    /// Where `bytes` starts in the file.
    base: u64,
    /// BigTIFF, whose counts and offsets have 64 bits.
    big: bool,
    big_endian: bool,
    /// The bytes of the file that a pinned value takes, which nothing else may.
    reserved: Range<u64>,
}

impl Assembler {
    pub(in crate::io) fn new(base: u64, big: bool, big_endian: bool, reserved: Range<u64>) -> Self {
        Self { bytes: Vec::new(), base, big, big_endian, reserved }
    }

    /// The bytes that start a file whose first directory is at `first`.
    pub(in crate::io) fn signature(&self, first: u64) -> Vec<u8> {
        let mark = if self.big_endian { b"MM" } else { b"II" };
        let numbers: &[_] =
            if self.big { &[(43, 2), (8, 2), (0, 2), (first, 8)] } else { &[(42, 2), (first, 4)] };
        let numbers = numbers.iter().flat_map(|(value, size)| self.integer(*value, *size));
        mark.iter().copied().chain(numbers).collect()
    }

    /// Appends a directory, and returns where it is. The caller writes a `pinned` value.
    pub(in crate::io) fn directory(&mut self, fields: &Directory, pinned: Option<&Pinned>) -> u64 {
        let (count_size, word) = if self.big { (8, 8) } else { (2, 4) };
        let mut table = self.integer(fields.0.len() as u64, count_size);
        for (tag, field) in &fields.0 {
            table.extend(self.integer(u64::from(*tag), 2));
            table.extend(self.integer(u64::from(field.kind), 2));
            table.extend(self.integer((field.bytes.len() / field.size) as u64, word));
            let mut value = self.ordered(*tag, field);
            if value.len() <= word {
                value.resize(word, 0);
            } else {
                let pinned = pinned.filter(|pinned| pinned.tag == *tag);
                let offset = pinned.map_or_else(|| self.append(&value), |pinned| pinned.offset);
                value = self.integer(offset, word);
            }
            table.extend(value);
        }
        table.extend(self.integer(0, word));
        self.append(&table)
    }

    fn integer(&self, value: u64, size: usize) -> Vec<u8> {
        let mut bytes = value.to_le_bytes()[..size].to_vec();
        if self.big_endian {
            bytes.reverse();
        }
        bytes
    }

    /// A field's values in the file's byte order.
    fn ordered(&self, tag: u16, field: &Field) -> Vec<u8> {
        let mut bytes = field.bytes.clone();
        if let Some((_, size)) = sizes(field.kind).filter(|_| tag != IPTC) {
            reorder(&mut bytes, size, false);
            reorder(&mut bytes, size, self.big_endian);
        }
        bytes
    }

    /// Everything that an offset points to starts on an even byte.
    fn append(&mut self, piece: &[u8]) -> u64 {
        let mut offset = (self.base + self.bytes.len() as u64).next_multiple_of(2);
        if offset < self.reserved.end && offset + piece.len() as u64 > self.reserved.start {
            offset = self.reserved.end.next_multiple_of(2);
        }
        self.bytes.resize((offset - self.base) as usize, 0);
        self.bytes.extend(piece);
        offset
    }
}
