//! Reads a HEIF file's primary picture, with its alpha, its tags and its gain map.

use std::fs::File;
use std::sync::Arc;

use heifer_isobmff::boxes::{ColorInfo, Property};
use heifer_isobmff::{HeifFile, ItemId};

use super::container::{Container, property, raw_property};
use super::geometry::Geometry;
use super::picture::Picture;
use crate::io::decoder::{Header, Opened, contents, holds_data, storage, whole};
use crate::io::error::{Attempt, Fault};
use crate::io::gain_map::{self, Found};
use crate::io::metadata::printable;
use crate::io::stored::{Model, Stored, buffer};
use crate::io::tags::{PEAKS, Standard};
use crate::pixel::Alpha;

const ALPHA: [&str; 2] =
    ["urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", "urn:mpeg:hevc:2015:auxid:1"];
/// Boxes that hold the pictures and nothing else.
const PLAIN: [&[u8; 4]; 6] = [b"ftyp", b"meta", b"mdat", b"free", b"skip", b"moov"];

pub(in crate::io::formats) fn open(file: File, length: u64) -> Opened {
    let bytes = Arc::new(contents(file, length)?);
    let Container { file, boxes, rest } = &Container::parse(&bytes)?;
    // An item of this kind is a base picture with its gain map.
    let mapped = file.items.iter().filter(|item| item.item_type.0 == *b"tmap");
    let mut mapped = mapped.filter_map(|item| match *file.referenced_items(item.id, b"dimg") {
        [base, map] if file.primary_id == base || file.primary_id == item.id => {
            Some([item.id, base, map])
        }
        _ => None,
    });
    let mapped = mapped.next();
    let primary = mapped.map_or(file.primary_id, |[_, base, _]| base);

    let picture = Picture::of(file, primary)?;
    let geometry = Geometry::of(file, primary, picture.size)?;
    let mut auxiliaries = file.referencing_items(primary, b"auxl");
    let mut take = |kinds: &[&str]| {
        let is_wanted =
            |it: &Property| matches!(it, Property::AuxiliaryType(kind) if kinds.contains(&&**kind));
        auxiliaries
            .extract_if(.., |item| {
                property(file, *item, |it| is_wanted(it).then_some(())).is_some()
            })
            .next()
    };
    let (alpha, apple) = (take(&ALPHA), take(&[gain_map::APPLE]));
    let is_premultiplied = !file.referenced_items(primary, b"prem").is_empty();
    let kind = if is_premultiplied { Alpha::Premultiplied } else { Alpha::Straight };
    let alpha = alpha.map(|item| Picture::of(file, item).map(|it| (it, kind))).transpose()?;

    let color = color(file, primary, Some(picture.signal.points));
    let (mut header, decoder) = decoding(&bytes, picture, alpha, geometry)?;
    header.tags.standards.extend(color);
    describe(file, primary, &mut header)?;
    header.hints.orientation = Some(geometry.turn.orientation());

    let open_map = |item| {
        let map = Picture::of(file, item)?;
        // A map with a crop of its own has padding of its own.
        let own = Geometry::of(file, item, map.size).ok().filter(|own| own.size != own.whole);
        let part = own.unwrap_or(geometry.scaled(map.size));
        decoding(&bytes, map, None, part)
    };
    if let Some([item, _, map]) = mapped {
        let numbers = file.item_data(item)?;
        let form = gain_map::from_iso(numbers.strip_prefix(&[0]).unwrap_or(&[255; 4]));
        header.set_gain_map(Found::new(form, self::color(file, item, None), || open_map(map)));
    } else if let Some(map) = apple {
        let form = gain_map::from_xmp(&file.xmp(map)?.unwrap_or_default());
        header.set_gain_map(Found::new(form.unwrap_or_else(gain_map::no_headroom), None, || {
            open_map(map)
        }));
    }

    if boxes.contains(b"moov") {
        header.omissions.push("only the first picture of its sequence is read".to_owned());
    }
    let others = file
        .top_level_image_ids()
        .into_iter()
        .filter(|item| ![primary, file.primary_id].contains(item));
    header.first_of(1 + others.count(), "pictures");
    if !auxiliaries.is_empty() {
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
    if let Some(packet) = file.xmp(item)? {
        header.metadata.add_xmp(&packet);
    }
    if let Some(block) = file.exif(item)? {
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
    signal.matrix()?;
    if alpha.as_ref().is_some_and(|(alpha, _)| alpha.size != picture.size) {
        return Err(Fault::unread("pictures whose alpha has another size", "libheif"));
    }
    let model = if signal.chroma.is_some() { Model::Color } else { Model::Gray };
    let stored =
        Stored { model, alpha: alpha.as_ref().map(|(_, kind)| *kind), depth: signal.depth() };
    let mut words = storage(signal.bits as usize, signal.sampling(), alpha.is_some());
    if picture.tiles.len() > 1 {
        words += &format!(", in {} tiles", picture.tiles.len());
    }
    let mut header = Header::new(part.size[0], part.size[1], stored, words);
    header.decoded_pixels =
        picture.pixels().max(alpha.as_ref().map_or(0, |(alpha, _)| alpha.pixels()));
    let decode = move || {
        let (file, format) = (Container::parse(&bytes)?.file, stored.format());
        let stride = part.whole[0] * format.bytes();
        let mut pixels = buffer(stride * part.whole[1])?;
        picture.decode(&file)?.write_colors(format, &mut pixels)?;
        if let Some((alpha, _)) = alpha {
            alpha.decode(&file)?.write_plane(0, format, model.samples(), &mut pixels)?;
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
