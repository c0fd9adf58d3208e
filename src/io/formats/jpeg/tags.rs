//! What a JPEG's application segments and comments say.

use super::previews;
use super::segments::{Jpeg, number};
use crate::io::decoder::{Header, holds_data};
use crate::io::error::Attempt;
use crate::io::gain_map::{self, Found};
use crate::io::limits::PAST_LIMIT;
use crate::io::metadata::{COMMENT, Content, Truth, printable};
use crate::io::tags::Standard;

pub(super) const EXIF: &[u8] = b"Exif\0\0";
pub(super) const XMP: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
const PROFILE: &[u8] = b"ICC_PROFILE\0";
const ISO_GAIN_MAP: &[u8] = b"urn:iso:std:iso:ts:21496:-1\0";
pub(super) const RESOURCES: &[u8] = b"Photoshop 3.0\0";

/// `file` is what `jpeg` was parsed from.
pub(super) fn describe(jpeg: &Jpeg, file: &[u8], header: &mut Header) -> Attempt {
    let (mut profile_parts, mut resources, mut flashpix) = (Vec::new(), Vec::new(), Vec::new());
    let (mut jfif, mut exif, mut index) = (None, None, None);
    let metadata = &mut header.metadata;
    for (marker, range) in &jpeg.notes {
        let data = &file[range.clone()];
        let after = |wanted: u8, name: &[u8]| data.strip_prefix(name).filter(|_| *marker == wanted);
        if let Some(fields) = after(0xe0, b"JFIF\0") {
            jfif = Some(fields);
        } else if let (Some(block), None) = (after(0xe1, EXIF), exif) {
            exif = Some(block);
        } else if let Some(packet) = after(0xe1, XMP) {
            metadata.add_xmp(packet);
        } else if after(0xe1, b"http://ns.adobe.com/xmp/extension/\0").is_some() {
            metadata.add("extended XMP", Truth::Always, Content::XmpExtension(data.to_vec()));
        } else if let Some(part) = after(0xe2, PROFILE) {
            profile_parts.push(part);
        } else if let Some(fields) = after(0xe2, b"MPF\0") {
            index = Some(range.end - fields.len()..range.end);
        } else if let Some(part) = after(0xe2, b"FPXR\0") {
            flashpix.push(part);
        } else if let Some(part) = after(0xed, RESOURCES) {
            resources.extend(part);
        } else if *marker == 0xfe {
            header.tags.text.extend(data);
            metadata.add_words(COMMENT, data);
        } else if !is_outdated(*marker, data) && holds_data(data)? {
            let name = data.iter().take(30).take_while(|byte| byte.is_ascii_graphic()).count();
            metadata.lose(format!("APP{} segment \"{}\"", marker - 0xe0, printable(&data[..name])));
        }
    }
    metadata.add_resources(&resources);
    if !flashpix.is_empty() && !previews::is_flashpix_preview(&flashpix) {
        metadata.lose("FlashPix data");
    }
    if jpeg.has_more_notes {
        metadata.lose(PAST_LIMIT);
    }
    header.tags.standards.extend(profile(profile_parts));
    if let Some(block) = exif {
        header.read_exif(block);
    }
    if let Some(&[_, _, unit, x1, x0, y1, y0, ..]) = jfif {
        let pixels = [[x1, x0], [y1, y0]].map(|v| number(&v) as f64);
        match unit {
            1 => header.offer_resolution(pixels),
            2 => header.offer_resolution(pixels.map(|v| v * 2.54)),
            _ => header.metadata.offer_aspect(pixels),
        }
    }
    previews::describe(file, jpeg.end, index, header)
}

/// One of the pictures that follow the first, if it is a gain map. `note` is the first's maker's note.
pub(super) fn gain_map(file: &[u8], note: Option<&[u8]>) -> Option<Result<Found, String>> {
    let jpeg = Jpeg::parse(file).ok()?;
    let segments = |name: &'static [u8]| {
        jpeg.notes.iter().filter_map(move |(_, range)| file[range.clone()].strip_prefix(name))
    };
    let standard = segments(ISO_GAIN_MAP).next().map(gain_map::from_iso);
    let form = standard.or_else(|| segments(XMP).find_map(gain_map::from_xmp))?;
    let alternate = profile(segments(PROFILE).collect());
    Some(Found::new(form, alternate, note, || super::read::start(jpeg, |_, _| Ok(()))))
}

/// Whether a segment only says how the old file was coded, or holds a thumbnail.
fn is_outdated(marker: u8, data: &[u8]) -> bool {
    match (marker, data.strip_prefix(b"Ducky")) {
        // Photoshop's "Save for Web" gives its quality, and may add a comment and a copyright.
        (0xec, Some(fields)) => {
            matches!(fields, [0, 1, 0, 4, _, _, _, _] | [0, 1, 0, 4, _, _, _, _, 0, 0])
        }
        (0xe0, _) => data.starts_with(b"AVI1") || data.starts_with(b"JFXX\0"),
        (0xe2, _) => data.starts_with(ISO_GAIN_MAP),
        _ => marker == 0xee && data.starts_with(b"Adobe"),
    }
}

/// Each part of a profile starts with its number and their count.
fn profile(mut parts: Vec<&[u8]>) -> Option<Standard> {
    parts.sort();
    // Some programs write the profile twice.
    parts.dedup();
    let count = u8::try_from(parts.len()).unwrap_or(u8::MAX);
    let bodies = parts.iter().zip(1..=count).map(|(part, i)| part.strip_prefix(&[i, count]));
    match bodies.collect::<Option<Vec<_>>>() {
        Some(bodies) if bodies.is_empty() => None,
        Some(bodies) => Some(Standard::Icc(bodies.concat())),
        None => Some(Standard::Broken("an ICC profile with parts missing".to_owned())),
    }
}
