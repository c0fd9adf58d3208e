//! HEIF's boxes. The `heifer-isobmff` crate parses them, once they are known to be within limits.

use std::collections::HashSet;

use heifer_isobmff::boxes::{self, Property};
use heifer_isobmff::{BoxIter, Error, HeifFile, ItemId};

use crate::io::error::{Attempt, Fault};
use crate::io::limits::METADATA_BYTES;

/// The most bytes in each list of items, whose entries the parser matches pair by pair. That is
/// room for twelve thousand tiles.
const LIST_BYTES: usize = 256 << 10;

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::UnexpectedEof => Self::cut(),
            Error::Unimplemented(what) => Self::unsupported(format_args!("HEIF files with {what}")),
            other => Self::damaged(other),
        }
    }
}

/// A file, with the names of its outermost boxes, and whatever follows those that are whole.
pub(super) struct Container<'a> {
    pub file: HeifFile<'a>,
    pub boxes: Vec<[u8; 4]>,
    pub rest: &'a [u8],
}

impl<'a> Container<'a> {
    pub(super) fn parse(bytes: &'a [u8]) -> Attempt<Self> {
        let (mut boxes, mut end) = (Vec::new(), 0);
        for found in BoxIter::new(bytes).map_while(Result::ok) {
            let name = found.header.box_type.0;
            if name == *b"meta" {
                check_limits(found.content)?;
            }
            if !boxes.contains(&name) && boxes.len() < 64 {
                boxes.push(name);
            }
            end = found.offset + found.header.header_size as usize + found.content.len();
        }
        match (boxes.contains(b"meta"), boxes.contains(b"moov")) {
            (false, true) => Err(Fault::unread("sequences with no still picture", "FFmpeg")),
            (false, false) => Err(Fault::cut()),
            _ => Ok(Self { file: HeifFile::parse(&bytes[..end])?, boxes, rest: &bytes[end..] }),
        }
    }
}

fn check_limits(meta: &[u8]) -> Attempt {
    let children = || BoxIter::new(meta.get(4..).unwrap_or_default()).map_while(Result::ok);
    let properties = children().filter(|child| child.header.box_type.0 == *b"iprp");
    let nested = properties.flat_map(|it| BoxIter::new(it.content).map_while(Result::ok));
    let mut room = 4 * LIST_BYTES;
    for list in children().chain(nested) {
        let (name, content) = (&list.header.box_type.0, list.content);
        if [b"iinf", b"iloc", b"iref", b"ipma"].contains(&name) {
            room = room.saturating_sub(content.len());
            if content.len() > LIST_BYTES || room == 0 {
                return Err(Fault::unsupported("HEIF files with over 256 KiB in a list of items"));
            }
        }
        // With either of these, a few bytes would stand for gigabytes of extents.
        if name == b"iloc" && content.get(4) == Some(&0) {
            return Err(Fault::damaged("its items have neither places nor lengths"));
        } else if name == b"iinf" {
            let mut seen = HashSet::new();
            if !boxes::parse_item_infos(content)?.iter().all(|item| seen.insert(item.id)) {
                return Err(Fault::damaged("two of its items have one number"));
            }
        }
    }
    match meta.len() > METADATA_BYTES {
        true => Err(Fault::unsupported("HEIF files with over 64 MiB of metadata")),
        false => Ok(()),
    }
}

/// The first property of an item that `pick` makes something of. A grid may leave it to its tiles.
pub(super) fn property<'a, T>(
    file: &'a HeifFile,
    item: ItemId,
    pick: impl FnMut(&'a Property) -> Option<T>,
) -> Option<T> {
    let items = [item].into_iter().chain(file.referenced_items(item, b"dimg").first().copied());
    items.flat_map(|item| file.item_properties(item)).flatten().find_map(pick)
}

/// The contents of a property that the parser has no type for.
pub(super) fn raw_property<'a>(
    file: &'a HeifFile,
    item: ItemId,
    name: &[u8; 4],
) -> Option<&'a [u8]> {
    property(file, item, |property| match property {
        Property::Unknown(kind, bytes) if kind.0 == *name => Some(&bytes[..]),
        _ => None,
    })
}
