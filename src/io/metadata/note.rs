//! A maker's note: the camera's own settings, in a private format inside EXIF.
//!
//! Most notes point to their values by offsets from the TIFF header, and take their byte order from
//! it. So a note stays valid, without being parsed, if it keeps its offset and that byte order.

use std::io::{Read, Seek};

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
