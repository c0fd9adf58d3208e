//! A maker's note: the camera's own settings, in a private format inside EXIF.
//!
//! Most notes point to their values by offsets from the TIFF header, and take their byte order from
//! it. So a note stays valid, without being parsed, if it keeps its offset and that byte order.

use std::io::{Cursor, Read, Seek};

use crate::io::ifd::{Parser, Pinned};

pub(super) const MAKER_NOTE: u16 = 37500;

/// A note that ends further than this into a TIFF would leave too large a gap in a new file.
const FURTHEST: u64 = 1 << 20;

/// How the notes start that count from their own start and have their own byte order.
const SELF_CONTAINED: [&[u8]; 6] =
    [b"Nikon\0\x02", b"Apple iOS\0", b"FUJIFILM", b"OLYMPUS\0", b"OM SYSTEM\0", b"PENTAX \0"];

/// Whether a note is valid at any offset. One of up to four bytes lies in its directory's entry.
pub(super) fn is_movable(note: &[u8]) -> bool {
    note.len() <= 4 || SELF_CONTAINED.iter().any(|start| note.starts_with(start))
}

/// The numbers under some tags of an iPhone's note.
pub(in crate::io) fn apple_numbers<const N: usize>(
    note: &[u8],
    tags: [u16; N],
) -> Option<[Option<f64>; N]> {
    // The name, a version and the byte order take 14 bytes, and a directory follows them.
    let signature = match note.strip_prefix(b"Apple iOS\0")?.get(2..4)? {
        b"II" => b"II*\0",
        _ => b"MM\0*",
    };
    let mut parser = Parser::new(Cursor::new([signature, &note[4..]].concat())).ok()?;
    let (fields, _) = parser.directory(14, |tag| tags.contains(&tag)).ok()?;
    Some(tags.map(|tag| fields.numbers(tag).first().copied().filter(|it| it.is_finite())))
}

/// The place that a note at `offset` must keep, if a new file can give it that.
///
/// Some cameras count only the note's directory in its length, and put its values behind it. So in
/// a block of EXIF, which has been read by now, the note takes along what nothing else uses there.
pub(super) fn pin(
    parser: &mut Parser<impl Read + Seek>,
    offset: u64,
    length: usize,
    is_block: bool,
) -> Option<Pinned> {
    let end = offset + length as u64;
    let mut tail = if is_block { parser.unused_from(end, FURTHEST).ok()? } else { Vec::new() };
    tail.truncate(tail.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1));
    (offset >= 8 && end <= FURTHEST && !parser.big).then_some(Pinned {
        tag: MAKER_NOTE,
        offset,
        big_endian: parser.big_endian,
        tail,
    })
}
