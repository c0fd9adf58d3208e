//! TIFF's directories of tagged fields, of which EXIF is made too.

mod read;
mod write;

use std::collections::BTreeMap;

pub(super) use read::{Parser, Unread};
pub(super) use write::{Assembler, Pinned};

const BYTE: u16 = 1;
const ASCII: u16 = 2;
const SHORT: u16 = 3;
const LONG: u16 = 4;
const RATIONAL: u16 = 5;
const UNDEFINED: u16 = 7;
const SIGNED_RATIONAL: u16 = 10;
const FLOAT: u16 = 11;
const DOUBLE: u16 = 12;
const IFD: u16 = 13;
const LONG8: u16 = 16;
const IFD8: u16 = 18;

/// The field of IPTC's records, which are bytes though their type is usually `LONG`.
pub(super) const IPTC: u16 = 33723;

/// The size of a value of a type, and of each number in it.
fn sizes(kind: u16) -> Option<(usize, usize)> {
    match kind {
        BYTE | ASCII | 6 | UNDEFINED => Some((1, 1)),
        SHORT | 8 => Some((2, 2)),
        LONG | 9 | FLOAT | IFD => Some((4, 4)),
        RATIONAL | SIGNED_RATIONAL => Some((8, 4)),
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

    /// The values, if they are unsigned integers, fractions or floats.
    pub(super) fn numbers(&self) -> Vec<f64> {
        let values = self.bytes.chunks_exact(self.size).map(little_endian);
        match self.kind {
            RATIONAL => values.map(|v| f64::from(v as u32) / (v >> 32) as f64).collect(),
            SIGNED_RATIONAL => {
                values.map(|v| f64::from(v as i32) / f64::from((v >> 32) as i32)).collect()
            }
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
}
