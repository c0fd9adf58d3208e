//! What a JPEG's application segments and comments say.

use super::segments::{Jpeg, number};
use crate::io::decoder::{Header, holds_data};
use crate::io::error::Attempt;
use crate::io::metadata::{COMMENT, Content, Truth, printable};
use crate::io::tags::Standard;

pub(super) const EXIF: &[u8] = b"Exif\0\0";
pub(super) const XMP: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
pub(super) const RESOURCES: &[u8] = b"Photoshop 3.0\0";

/// `file` is what `jpeg` was parsed from.
pub(super) fn describe(jpeg: &Jpeg, file: &[u8], header: &mut Header) -> Attempt {
    let (mut profile_parts, mut resources) = (Vec::new(), Vec::new());
    let (mut jfif, mut exif, mut has_index) = (None, None, false);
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
            metadata.add("extended XMP", Truth::Unturned, Content::Segment(*marker, data.to_vec()));
        } else if let Some(part) = after(0xe2, b"ICC_PROFILE\0") {
            profile_parts.push(part);
        } else if after(0xe2, b"MPF\0").is_some() {
            has_index = true;
        } else if let Some(part) = after(0xed, RESOURCES) {
            resources.extend(part);
        } else if *marker == 0xfe {
            header.tags.text.extend(data);
            metadata.add_words(COMMENT, data);
        } else if after(0xee, b"Adobe").or(after(0xe0, b"AVI1")).is_none() && holds_data(data)? {
            let name = data.iter().take(30).take_while(|byte| byte.is_ascii_graphic()).count();
            metadata.lose(format!("APP{} segment \"{}\"", marker - 0xe0, printable(&data[..name])));
        }
    }
    metadata.add_resources(&resources);
    header.tags.standards.extend(profile(profile_parts));
    if let Some(block) = exif {
        header.read_exif(block);
    }
    if let Some(&[_, _, unit, x1, x0, y1, y0, ref thumbnail @ ..]) = jfif {
        let pixels = [[x1, x0], [y1, y0]].map(|v| number(&v) as f64);
        match unit {
            1 => header.metadata.prefer_resolution(pixels),
            2 => header.metadata.prefer_resolution(pixels.map(|v| v * 2.54)),
            _ => header.metadata.offer_aspect(pixels),
        }
        if matches!(thumbnail, [1..=255, 1..=255, ..]) {
            header.metadata.lose("JFIF thumbnail");
        }
    }
    match holds_data(&file[jpeg.end..])? {
        true if has_index => header.omissions.push(
            "only the first of its pictures is read, and not the others (MPF), such as a gain map"
                .to_owned(),
        ),
        has_more => header.after_end(has_more),
    }
    Ok(())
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
