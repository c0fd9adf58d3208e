//! What follows a JPEG's picture. Cameras put a gain map there, and previews, which are no loss.

use std::io::Cursor;
use std::ops::Range;

use super::segments::Jpeg;
use crate::io::decoder::{Header, holds_data};
use crate::io::error::Attempt;
use crate::io::ifd::Parser;

/// The field of a Multi-Picture Format index that lists the pictures, in 16 bytes each.
const ENTRIES: u16 = 0xb002;
/// So many of the further pictures are searched for a gain map.
const SEARCHED: usize = 16;

/// Notes what lies behind `end`. `index` is the contents of the MPF segment, after its name.
pub(super) fn describe(
    file: &[u8],
    end: usize,
    index: Option<Range<usize>>,
    header: &mut Header,
) -> Attempt {
    if !holds_data(&file[end..])? {
        return Ok(());
    }
    let pictures = match index {
        Some(index) => indexed(file, index).unwrap_or(vec![None]),
        None => Vec::from_iter(makers_preview(file, end, header).map(|place| Some((place, true)))),
    };
    let others = pictures.iter().flatten().filter(|(_, is_preview)| !is_preview);
    let note = header.metadata.maker_note();
    let map = others
        .take(SEARCHED)
        .find_map(|(place, _)| super::tags::gain_map(&file[place.clone()], note));
    let unread = pictures.iter().filter(|it| !matches!(it, Some((_, true)))).count()
        - usize::from(map.is_some());
    let such = if map.is_some() { "a depth map" } else { "a gain map" };
    map.into_iter().for_each(|map| header.set_gain_map(map));
    if unread > 0 {
        header.omissions.push(format!(
            "only the first of its pictures is read, and not the others (MPF), such as {such}"
        ));
        return Ok(());
    }
    let mut previews = Vec::from_iter(pictures.into_iter().flatten().map(|(place, _)| place));
    previews.sort_by_key(|preview| preview.start);
    let (mut at, mut has_more) = (end, false);
    for preview in previews {
        has_more |= holds_data(file.get(at..preview.start).unwrap_or_default())?;
        at = at.max(preview.end);
    }
    header.after_end(has_more || holds_data(&file[at..])?);
    Ok(())
}

/// Where a further picture lies and whether it is a preview, unless it is missing.
type Picture = Option<(Range<usize>, bool)>;

/// A preview is what CIPA DC-007 calls a large thumbnail.
fn indexed(file: &[u8], index: Range<usize>) -> Option<Vec<Picture>> {
    let mut parser = Parser::new(Cursor::new(&file[index.clone()])).ok()?;
    let (fields, _) = parser.directory(parser.first, |tag| tag == ENTRIES).ok()?;
    let (_, others) = fields.get(ENTRIES)?.bytes.as_chunks::<16>().0.split_first()?;
    let preview = |entry: &[u8; 16]| {
        let [kind, size, offset] = [0, 4, 8].map(|at| parser.integer(&entry[at..][..4]) as usize);
        let start = index.start.checked_add(offset)?;
        let place = start..start.checked_add(size)?;
        let is_picture = file.get(place.clone())?.starts_with(&[0xff, 0xd8]);
        is_picture.then_some((place, kind >> 16 & 0xff == 1))
    };
    Some(others.iter().map(preview).collect())
}

/// Older cameras have no index, and give their preview's length in the maker's note.
fn makers_preview(file: &[u8], end: usize, header: &Header) -> Option<Range<usize>> {
    let note = header.metadata.maker_note()?;
    let start = end + file[end..].windows(3).position(|run| run == [0xff, 0xd8, 0xff])?;
    let preview = Jpeg::parse(&file[start..]).ok().filter(|it| it.width < header.width)?;
    let length = u32::try_from(preview.end).ok()?;
    let gives_length = |run: &[u8]| run == length.to_le_bytes() || run == length.to_be_bytes();
    note.windows(4).any(gives_length).then_some(start..start + preview.end)
}

/// Whether the segments of `FlashPix` data hold a preview, and no sound. Their list of contents is
/// in UTF-16.
pub(super) fn is_flashpix_preview(segments: &[&[u8]]) -> bool {
    let names = segments.iter().filter(|data| data.get(1) == Some(&1));
    let letters = names.flat_map(|data| data.iter().filter(|byte| byte.is_ascii_alphabetic()));
    let names: String = letters.map(|byte| char::from(byte.to_ascii_lowercase())).collect();
    (names.contains("preview") || names.contains("screennail")) && !names.contains("audio")
}
