//! EXIF and XMP as hex in a text chunk, as ImageMagick, GIMP and Exiv2 write them.

use crate::io::metadata::Text;

/// What a text holds, by its keyword, if it is such a copy.
pub(super) fn kind(text: &Text) -> Option<&[u8]> {
    text.keyword.strip_prefix(b"Raw profile type ")
}

/// The text has a line with a name, one with the number of bytes, and then their hex digits.
fn bytes(text: &Text) -> Option<Vec<u8>> {
    let rest = text.words.strip_prefix(b"\n").unwrap_or(&text.words);
    let rest = str::from_utf8(rest).ok()?.split_once('\n')?.1.trim_start();
    let (length, hex) = rest.split_once(char::is_whitespace)?;
    let digits = hex.chars().filter(|c| !c.is_whitespace() && *c != '\0');
    let digits: Vec<u8> = digits.map(|c| Some(c.to_digit(16)? as u8)).collect::<Option<_>>()?;
    let (pairs, []) = digits.as_chunks() else { return None };
    (length.parse() == Ok(pairs.len())).then(|| pairs.iter().map(|[a, b]| a << 4 | b).collect())
}

/// The block of EXIF in a text, from its TIFF header on.
pub(super) fn exif(text: &Text) -> Option<Vec<u8>> {
    let bytes = matches!(kind(text)?, b"exif" | b"APP1").then(|| bytes(text))??;
    let block = bytes.strip_prefix(b"Exif\0\0").unwrap_or(&bytes);
    (block.starts_with(b"II") || block.starts_with(b"MM")).then(|| block.to_vec())
}

/// The XMP packet in a text.
pub(super) fn xmp(text: &Text) -> Option<Vec<u8>> {
    (kind(text)? == b"xmp").then(|| bytes(text))?
}
