//! HEIF's boxes. The `heifer-isobmff` crate parses them, once they are known to be within limits.

use std::collections::HashSet;

use heifer_isobmff::boxes::{self, Property};
use heifer_isobmff::{BoxIter, Error, HeifFile, ItemId, RawBox};

use crate::io::error::{Attempt, Fault};
use crate::io::limits::{METADATA_BYTES, METADATA_ITEMS};

/// The most bytes in each list of items, whose entries the parser matches pair by pair. That is
/// room for twelve thousand tiles.
const LIST_BYTES: usize = 256 << 10;
/// So many items of a group of alternatives are tried.
const ALTERNATIVES: usize = 16;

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
    /// The items of each `altr` group, which stand for each other. The best is first.
    pub alternatives: Vec<Vec<ItemId>>,
}

impl<'a> Container<'a> {
    pub(super) fn parse(bytes: &'a [u8]) -> Attempt<Self> {
        let (mut boxes, mut alternatives, mut end) = (Vec::new(), Vec::new(), 0);
        for found in BoxIter::new(bytes).map_while(Result::ok) {
            let name = found.header.box_type.0;
            if name == *b"meta" {
                check_limits(found.content)?;
                alternatives = alternatives_in(found.content);
            }
            if !boxes.contains(&name) && boxes.len() < 64 {
                boxes.push(name);
            }
            end = found.offset + found.header.header_size as usize + found.content.len();
        }
        match (boxes.contains(b"meta"), boxes.contains(b"moov")) {
            (false, true) => Err(Fault::unread("sequences with no still picture", "FFmpeg")),
            (false, false) if boxes.contains(b"mini") => Err(Fault::unread(
                "HEIF files of the compact form, with a \"mini\" box,",
                "libheif",
            )),
            (false, false) => Err(Fault::cut()),
            _ => {
                let (file, rest) = (HeifFile::parse(&bytes[..end])?, &bytes[end..]);
                Ok(Self { file, boxes, rest, alternatives })
            }
        }
    }
}

fn children(meta: &[u8]) -> impl Iterator<Item = RawBox<'_>> {
    BoxIter::new(meta.get(4..).unwrap_or_default()).map_while(Result::ok)
}

/// The boxes in the children that have this name.
fn nested<'a>(meta: &'a [u8], name: &'a [u8; 4]) -> impl Iterator<Item = RawBox<'a>> {
    let parents = children(meta).filter(move |child| child.header.box_type.0 == *name);
    parents.flat_map(|it| BoxIter::new(it.content).map_while(Result::ok))
}

fn alternatives_in(meta: &[u8]) -> Vec<Vec<ItemId>> {
    let groups = nested(meta, b"grpl").filter(|group| group.header.box_type.0 == *b"altr");
    // A version, the group's own number and a count come first.
    let items = |group: RawBox| {
        let words = group.content.as_chunks().0.iter().skip(3).take(ALTERNATIVES);
        words.map(|word| u32::from_be_bytes(*word)).collect()
    };
    groups.take(METADATA_ITEMS).map(items).collect()
}

fn check_limits(meta: &[u8]) -> Attempt {
    let mut room = 4 * LIST_BYTES;
    for list in children(meta).chain(nested(meta, b"iprp")) {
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
