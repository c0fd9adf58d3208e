//! What the tags of TIFF and EXIF stand for, and so what becomes of each field.

use super::item::{Content, Item, Truth, text_name};
use crate::io::ifd::{Field, IPTC};

pub(in crate::io) const DESCRIPTION: u16 = 270;
pub(super) const ORIENTATION: u16 = 274;
pub(super) const RESOLUTION: [u16; 2] = [282, 283];
pub(super) const RESOLUTION_UNIT: u16 = 296;
const PAGE_NUMBER: u16 = 297;
pub(in crate::io) const TRANSFER_FUNCTION: u16 = 301;
pub(super) const WHITE_POINT: u16 = 318;
pub(in crate::io) const PRIMARIES: u16 = 319;
/// Where the samples of EXIF's thumbnail start, as strips or as JPEG.
pub(super) const THUMBNAIL: [u16; 2] = [273, 513];
pub(in crate::io) const XMP: u16 = 700;
pub(in crate::io) const RESOURCES: u16 = 34377;
pub(super) const PHOTO: u16 = 34665;
pub(super) const GPS: u16 = 34853;
pub(super) const COLOR_SPACE: u16 = 40961;
pub(super) const INTEROPERABILITY: u16 = 40965;
const GDAL_METADATA: u16 = 42112;
const GDAL_NODATA: u16 = 42113;
pub(super) const GAMMA: u16 = 42240;
/// Epson's Print Image Matching, which most compact cameras write.
const PRINT_SETTINGS: u16 = 50341;

/// Fields of text, which some programs give another type, with PNG's keywords for them.
pub(super) const TEXTS: [(u16, &[u8]); 8] = [
    (269, b"Title"),
    (DESCRIPTION, b"Description"),
    (271, b"Make"),
    (272, b"Model"),
    (305, b"Software"),
    (306, b"DateTime"),
    (315, b"Artist"),
    (33432, b"Copyright"),
];
/// GeoTIFF's scale, matrices, tie points, keys and their values, and a satellite's camera model.
const GEO: [u16; 8] = [33550, 33920, 33922, 34264, 34735, 34736, 34737, 50844];
/// Where the picture lies on its page.
const POSITION: [u16; 2] = [286, 287];
/// The photo directory's area and place of the subject: an x and a y, and then any lengths.
pub(super) const SUBJECT: [u16; 2] = [37396, 41492];
/// The photo directory's fields on the old file's samples: components, bits, size and gamma.
pub(super) const OUTDATED: [u16; 5] = [37121, 37122, 40962, 40963, GAMMA];

/// The name of a field of the main directory that is carried on whatever its type.
fn descriptive(tag: u16) -> Option<&'static str> {
    Some(match tag {
        _ if is_structural(tag) => return None,
        PAGE_NUMBER => "page number",
        18246 | 18249 => "rating",
        40091..=40095 => "Windows's captions",
        PRINT_SETTINGS => "print settings",
        // Many phones put these here, and not in the photo directory.
        4097 | 4098 | 33434 | 33437 | 34850 | 34855 | 34856 | 34864..=34869 => "camera settings",
        36864..=37399 | 37510 | 37888..=37893 | 40960 | 41483..=41996 => "camera settings",
        42034 | 42080..=42082 => "camera settings",
        _ => return None,
    })
}

/// Whether a field says how the pixels are stored or what their colours mean. A new file says
/// that for itself.
fn is_structural(tag: u16) -> bool {
    let is_of_tiff = matches!(
        tag,
        254..=266 | 273 | 277..=281 | 284 | 288..=293 | TRANSFER_FUNCTION | 317..=328 | 330
            | 332..=334 | 336 | 338..=342 | 347 | 512..=532 | 32995..=32998 | 34675 | 50674
    );
    // Windows adds colour tags, a thumbnail, JPEG's tables, the resolution again, and padding.
    let is_of_windows = matches!(tag, 769..=771 | 20480..=20625 | 20736..=20754 | 59932 | 59933);
    is_of_tiff || is_of_windows || tag == COLOR_SPACE || OUTDATED.contains(&tag)
}

/// Whether a field of the main directory is read. Others may hold offsets into their old file.
pub(super) fn is_read(tag: u16, is_text: bool) -> bool {
    let own =
        [ORIENTATION, RESOLUTION_UNIT, WHITE_POINT, PRIMARIES, XMP, IPTC, RESOURCES, PHOTO, GPS];
    let lists: [&[u16]; 4] = [&own, &RESOLUTION, &GEO, &POSITION];
    let is_listed = lists.iter().any(|list| list.contains(&tag));
    is_text || is_listed || descriptive(tag).is_some() || keyword(tag).is_some()
}

/// Whether a field that was read stays a field of the main directory.
pub(super) fn is_carried(tag: u16, field: &Field) -> bool {
    let is_text = field.is_text() || keyword(tag).is_some();
    let is_elsewhere = [XMP, IPTC, RESOURCES].contains(&tag) || map_item(tag, field).is_some();
    descriptive(tag).is_some() || (is_text && !is_elsewhere && !is_structural(tag))
}

fn keyword(tag: u16) -> Option<&'static [u8]> {
    TEXTS.iter().find(|text| text.0 == tag).map(|text| text.1)
}

/// What to call a field that is carried on.
pub(super) fn name(tag: u16) -> String {
    let other = || descriptive(tag).unwrap_or("other fields of text").to_owned();
    keyword(tag).map_or_else(other, text_name)
}

/// What to call a field that is not read, if that is a loss.
pub(super) fn name_of_lost(tag: u16) -> Option<&'static str> {
    match tag {
        _ if is_structural(tag) => None,
        37724 => Some("Photoshop's layers"),
        50706..=51200 => Some("a raw file's (DNG) fields"),
        _ => Some("private TIFF or EXIF fields"),
    }
}

/// A field that places the picture or describes a map's values, which only TIFF can hold.
pub(super) fn map_item(tag: u16, field: &Field) -> Option<Item> {
    let has = |word: &[u8]| field.bytes.windows(word.len()).any(|run| run == word);
    let (name, truth) = match tag {
        GDAL_NODATA if field.text() == b"0" => ("GDAL's no-data value", Truth::SameBlack),
        GDAL_NODATA => ("GDAL's no-data value", Truth::SameSamples),
        // Statistics, scales and names of bands.
        GDAL_METADATA if has(b"sample=") => ("GDAL's metadata", Truth::SameSamples),
        GDAL_METADATA => ("GDAL's metadata", Truth::Always),
        _ if GEO.contains(&tag) => ("GeoTIFF tags", Truth::Unturned),
        _ if POSITION.contains(&tag) => ("position on the page", Truth::Unturned),
        _ => return None,
    };
    Some(Item { name: name.to_owned(), truth, content: Content::Field(tag, field.clone()) })
}
