//! Holds an EXR's headers to the limits on metadata, before the `exr` crate reads them whole.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};

use crate::io::error::{Attempt, ErrorKind, Fault};
use crate::io::limits::{METADATA_BYTES, METADATA_ITEMS};

/// The flag of a file with several parts, in the second byte of its version.
const MULTIPART: u8 = 0x10;
/// A channel takes at least this much of a `chlist`.
const CHANNEL_BYTES: usize = 18;

pub(super) fn screen(source: &mut BufReader<File>) -> Attempt {
    let mut start = [0; 8];
    source.read_exact(&mut start)?;
    let (mut items, mut bytes, mut starts_header) = (0, 0usize, true);
    // An empty name ends a header, and a second one ends the headers of several parts.
    loop {
        let name = word(source)?;
        if name.len() < 2 {
            if std::mem::replace(&mut starts_header, true) || start[5] & MULTIPART == 0 {
                return Ok(source.rewind()?);
            }
            continue;
        }
        let (kind, mut size) = (word(source)?, [0; 4]);
        source.read_exact(&mut size)?;
        let size = u32::from_le_bytes(size);
        // Each channel is read into several times its bytes.
        items += if kind == b"chlist\0" { 1 + size as usize / CHANNEL_BYTES / 4 } else { 1 };
        (bytes, starts_header) = (bytes.saturating_add(size as usize), false);
        if items > METADATA_ITEMS || bytes > METADATA_BYTES {
            let limit = format_args!("{METADATA_ITEMS} items or {} MiB", METADATA_BYTES >> 20);
            let cause = format_args!("its attributes are past the limit of {limit}");
            return Err(Fault::new(ErrorKind::Unsupported, cause));
        }
        source.seek_relative(size.into())?;
    }
}

/// A name with the NUL that ends it. At the file's end it is empty.
fn word(source: &mut impl BufRead) -> Attempt<Vec<u8>> {
    let mut word = Vec::new();
    source.take(256).read_until(0, &mut word)?;
    Ok(word)
}
