//! The attributes of a part, read and written.

use std::collections::BTreeMap;

use exr::math::Vec2;
use exr::meta::attribute::{AttributeValue, Chromaticities, LevelMode};
use exr::meta::header::Header as Part;

use crate::io::decoder::Header;
use crate::io::error::Attempt;
use crate::io::metadata::{COMMENT, Content, Metadata, Truth, printable};
use crate::io::tags::{Standard, Tags};
use crate::space::Space;

/// The attribute that holds our text tag.
const TEXT_TAG: &[u8] = b"tristim";
const INTEROP_ID: &[u8] = b"colorInteropID";
const DISPLAY_WINDOW: &[u8] = b"displayWindow";
/// Attributes of text that other formats have too, with PNG's keywords for them.
const TEXTS: [(&[u8], &[u8]); 3] =
    [(b"comments", COMMENT), (b"owner", b"Copyright"), (b"software", b"Software")];

/// Each attribute's type and bytes, by its name.
pub(super) type Attributes = BTreeMap<Vec<u8>, (Vec<u8>, Vec<u8>)>;

fn encoded(value: &AttributeValue) -> Attempt<(Vec<u8>, Vec<u8>)> {
    let mut bytes = Vec::new();
    value.write(&mut bytes)?;
    Ok((value.kind_name().to_vec(), bytes))
}

pub(super) fn describe(part: &Part, header: &mut Header) -> Attempt {
    let Header { tags, metadata, .. } = header;
    tags.default = Some(Space::SRGB_LINEAR);
    let (shared, own) = (&part.shared_attributes, &part.own_attributes);
    if let Some(across) = own.horizontal_density {
        metadata.prefer_resolution([across, across * shared.pixel_aspect].map(f64::from));
    }
    metadata.offer_aspect([1.0, shared.pixel_aspect.into()]);
    if let Some(Chromaticities { red, green, blue, white }) = shared.chromaticities {
        let points = [red.0, red.1, green.0, green.1, blue.0, blue.1, white.0, white.1];
        tags.standards.push(Standard::Chromaticities(points));
    }

    for (name, value) in part.all_named_attributes().collect::<BTreeMap<_, _>>() {
        let keyword = TEXTS.iter().find(|text| text.0 == name).map(|text| text.1);
        match (name, &value, keyword) {
            (_, AttributeValue::Text(words), Some(keyword)) => {
                metadata.add_words(keyword, words.bytes());
            }
            (TEXT_TAG, AttributeValue::Text(tag), _) => tags.text = tag.bytes().to_vec(),
            (INTEROP_ID, AttributeValue::Text(id), _) => {
                tags.standards.insert(0, Standard::InteropId(id.to_string()));
            }
            (b"tiles", AttributeValue::TileDescription(tiles), _) => {
                if tiles.level_mode != LevelMode::Singular {
                    metadata.lose("smaller levels");
                }
            }
            // These say how the pixels are stored, are read above, are a thumbnail, or have their
            // default values.
            (
                b"channels"
                | b"chromaticities"
                | b"chunkCount"
                | b"compression"
                | b"dataWindow"
                | b"dwaCompressionLevel"
                | b"lineOrder"
                | b"pixelAspectRatio"
                | b"preview"
                | b"type"
                | b"version"
                | b"xDensity"
                | b"zipCompressionLevel"
                | TEXT_TAG
                | INTEROP_ID,
                ..,
            )
            | (b"screenWindowCenter", AttributeValue::FloatVec2(Vec2(0.0, 0.0)), _)
            | (b"screenWindowWidth", AttributeValue::F32(1.0), _) => {}
            (DISPLAY_WINDOW, ..) if shared.display_window.position == Vec2(0, 0) => {}
            _ => {
                let words = format!("attribute {}", printable(name));
                let Some(truth) = truth(name) else {
                    metadata.lose(words);
                    continue;
                };
                let (kind, value) = encoded(&value)?;
                metadata.add(words, truth, Content::Attribute { name: name.to_vec(), kind, value });
            }
        }
    }
    Ok(())
}

/// `None` for an attribute that is true of no file of ours.
fn truth(name: &[u8]) -> Option<Truth> {
    let bare = String::from_utf8_lossy(name).to_ascii_lowercase().replace(['_', ' '], "");
    Some(match name {
        b"multiView" | b"acesImageContainerFlag" => return None,
        b"whiteLuminance" => Truth::SameLight,
        b"adoptedNeutral" | b"renderingTransform" | b"lookModTransform" => Truth::SameSpace,
        b"oiio:SHA-1" | b"oiio:AverageColor" | b"oiio:ConstantColor" => Truth::SameSamples,
        // Renderers name the space in attributes of their own.
        _ if bare.contains("colorspace") => Truth::SameSpace,
        _ => Truth::Always,
    })
}

/// All the attributes of a new file, whose `part` says how its pixels are stored. It is moved to
/// where the old file's display window was.
pub(super) fn gather(part: &mut Part, tags: &Tags, metadata: &mut Metadata) -> Attempt<Attributes> {
    if let Some(density) = metadata.take_density() {
        let [across, down] = density.pixels;
        part.own_attributes.horizontal_density = density.per_inch.then_some(across as f32);
        part.shared_attributes.pixel_aspect = (down / across).clamp(1e-6, 1e6) as f32;
    }
    let carried = metadata.take(|content| match content {
        Content::Attribute { name, kind, value } => {
            Some((name.clone(), (kind.clone(), value.clone())))
        }
        _ => None,
    });
    let mut all: Attributes = carried.into_iter().collect();
    if let Some((_, window)) = all.remove(DISPLAY_WINDOW)
        && let [x, y, ..] = window.as_chunks().0
    {
        let corner = Vec2(i32::from_le_bytes(*x), i32::from_le_bytes(*y));
        part.own_attributes.layer_position = corner;
        part.shared_attributes.display_window.position = corner;
    }
    part.data_window().validate(None)?;

    let mut text = |name: &[u8], words| all.insert(name.to_vec(), (b"string".to_vec(), words));
    text(TEXT_TAG, tags.text.clone());
    for (name, keyword) in TEXTS {
        let texts = metadata.take(|content| match content {
            Content::Text(text) if text.keyword == keyword => Some(text.words.clone()),
            _ => None,
        });
        if !texts.is_empty() {
            text(name, texts.join(&b'\n'));
        }
    }
    for standard in &tags.standards {
        match standard {
            Standard::InteropId(id) => _ = text(INTEROP_ID, id.as_bytes().to_vec()),
            Standard::Chromaticities(xy) => {
                let [red, green, blue, white] = [0, 2, 4, 6].map(|i| Vec2(xy[i], xy[i + 1]));
                let points = Chromaticities { red, green, blue, white };
                part.shared_attributes.chromaticities = Some(points);
            }
            _ => {}
        }
    }
    for (name, value) in part.all_named_attributes() {
        all.entry(name.to_vec()).or_insert(encoded(&value)?);
    }
    Ok(all)
}
