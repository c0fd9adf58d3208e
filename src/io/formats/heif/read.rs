//! Reads a HEIF file's primary picture, with its alpha, its tags and its gain map.

use std::fs::File;
use std::sync::Arc;

use heifer_isobmff::boxes::{ColorInfo, Property};
use heifer_isobmff::{HeifFile, ItemId};

use super::container::{Container, property, raw_property};
use super::geometry::Geometry;
use super::items::{Items, Map};
use super::matrix::Matrix;
use super::picture::Picture;
use crate::io::decoder::{Header, Opened, contents, holds_data, storage, whole};
use crate::io::error::{Attempt, Fault};
use crate::io::gain_map::{self, Found, Numbers};
use crate::io::metadata::printable;
use crate::io::stored::{Model, Stored, buffer};
use crate::io::tags::{PEAKS, Standard};
use crate::pixel::{Alpha, Depth};

/// Boxes that hold the pictures and nothing else.
const PLAIN: [&[u8; 4]; 6] = [b"ftyp", b"meta", b"mdat", b"free", b"skip", b"moov"];

pub(in crate::io::formats) fn open(file: File, length: u64) -> Opened {
    let bytes = Arc::new(contents(file, length)?);
    let container @ Container { file, boxes, rest, .. } = &Container::parse(&bytes)?;
    let Items { base, picture, alpha, map, others, has_more } = Items::of(container)?;
    let geometry = Geometry::of(file, base, picture.size)?;

    let color = color(file, base, Some(picture.signal.points));
    let (mut header, decoder) = decoding(&bytes, picture, alpha, geometry)?;
    header.tags.standards.extend(color);
    describe(file, base, &mut header)?;
    header.hints.orientation = Some(geometry.turn.orientation());

    let open_map = |item| {
        let map = Picture::of(file, item)?;
        // A map with a crop of its own has padding of its own.
        let own = Geometry::of(file, item, map.size).ok().filter(|own| own.size != own.whole);
        let part = own.unwrap_or(geometry.scaled(map.size));
        decoding(&bytes, map, None, part)
    };
    let note = header.metadata.maker_note();
    let found = match map {
        None => None,
        Some(Map::Declined) => Some(Err("the file prefers the picture without it".to_owned())),
        Some(Map::Derived([item, map])) => {
            let numbers = file.item_data(item)?;
            let form = gain_map::from_iso(numbers.strip_prefix(&[0]).unwrap_or(&[255; 4]));
            Some(Found::new(form, self::color(file, item, None), note, || open_map(map)))
        }
        Some(Map::Auxiliary { item, is_apples }) => {
            let form = gain_map::from_xmp(&file.xmp(item)?.unwrap_or_default())
                .or(is_apples.then_some(Ok(Numbers::Apple(None))))
                .unwrap_or_else(|| Err("no XMP gives its numbers".to_owned()));
            Some(Found::new(form, None, note, || open_map(item)))
        }
    };
    found.into_iter().for_each(|found| header.set_gain_map(found));

    if boxes.contains(b"moov") {
        header.omissions.push("only the first picture of its sequence is read".to_owned());
    }
    header.first_of(1 + others, "pictures");
    if has_more {
        header.metadata.lose("auxiliary pictures, such as a depth map");
    }
    for name in boxes.iter().filter(|name| !PLAIN.contains(name)) {
        header.metadata.lose(format!("{} box", printable(name)));
    }
    header.after_end(holds_data(*rest)?);
    Ok((header, decoder))
}

/// The ICC profile, or else the code points: the item's, or those that are given.
fn color(file: &HeifFile, item: ItemId, points: Option<[u16; 3]>) -> Option<Standard> {
    let profile = |it: &Property| match it {
        Property::Color(ColorInfo::Icc(profile)) if !profile.is_empty() => {
            Some(Standard::Icc(profile.clone()))
        }
        _ => None,
    };
    let nclx = |it: &Property| match *it {
        Property::Color(ColorInfo::Nclx { primaries, transfer, .. }) => {
            Some(Standard::Nclx([primaries, transfer]))
        }
        _ => None,
    };
    let Some([primaries, transfer, _]) = points else {
        let own = || file.item_properties(item).into_iter().flatten();
        return own().find_map(profile).or_else(|| own().find_map(nclx));
    };
    let is_said = [primaries, transfer] != [2, 2];
    property(file, item, profile).or(is_said.then_some(Standard::Nclx([primaries, transfer])))
}

fn describe(file: &HeifFile, item: ItemId, header: &mut Header) -> Attempt {
    let field = |name, at: usize, bytes: usize| {
        let field = raw_property(file, item, name)?.get(at..at + bytes)?;
        Some(field.iter().fold(0.0, |sum, byte| sum * 256.0 + f64::from(*byte)))
    };
    let peaks = [field(b"clli", 0, 2), field(b"mdcv", 16, 4).map(|peak| peak / 10_000.0)];
    header.tags.peaks = peaks.map(|peak| peak.filter(|peak| PEAKS.contains(peak)));
    // An alternative may leave these to the primary item.
    if let Some(packet) = file.xmp(item)?.or(file.xmp(file.primary_id)?) {
        header.metadata.add_xmp(&packet);
    }
    if let Some(block) = file.exif(item)?.or(file.exif(file.primary_id)?) {
        header.read_exif(&block);
    }
    Ok(())
}

fn decoding(
    bytes: &Arc<Vec<u8>>,
    picture: Picture,
    alpha: Option<(Picture, Alpha)>,
    part: Geometry,
) -> Opened {
    let (signal, bytes) = (picture.signal, bytes.clone());
    let matrix = Matrix::of(&signal)?;
    if alpha.as_ref().is_some_and(|(alpha, _)| alpha.size != picture.size) {
        return Err(Fault::unread("pictures whose alpha has another size", "libheif"));
    }
    let model = if signal.chroma.is_some() { Model::Color } else { Model::Gray };
    let bits = signal.bits - matrix.extra_bits();
    let depth = if bits <= 8 { Depth::U8 } else { Depth::U16 };
    let stored = Stored { model, alpha: alpha.as_ref().map(|(_, kind)| *kind), depth };
    let mut words = storage(bits as usize, signal.sampling(), alpha.is_some());
    if picture.tiles.len() > 1 {
        words += &format!(", in {} tiles", picture.tiles.len());
    }
    let mut header = Header::new(part.size[0], part.size[1], stored, words);
    header.decoded_pixels =
        picture.pixels().max(alpha.as_ref().map_or(0, |(alpha, _)| alpha.pixels()));
    let decode = move || {
        let (file, format) = (Container::parse(&bytes)?.file, stored.format());
        let stride = part.whole[0] * format.bytes();
        // In this order, the decoder has given its memory back before the pixels take theirs.
        let planes = picture.decode(&file)?;
        let mut pixels = buffer(stride * part.whole[1])?;
        planes.write_colors(matrix, format, &mut pixels)?;
        if let Some((alpha, _)) = alpha {
            alpha.decode(&file)?.write_luma(format, model.samples(), &mut pixels)?;
        }
        let row = part.size[0] * format.bytes();
        for y in (0..part.size[1]).filter(|_| part.size != part.whole) {
            let start = (part.corner[1] + y) * stride + part.corner[0] * format.bytes();
            pixels.copy_within(start..start + row, y * row);
        }
        Ok(pixels)
    };
    Ok((header, whole(decode)))
}
