//! Text as people's editors save it.

use std::borrow::Cow;

/// UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Other bytes are Windows-1252, which
/// only a title or a comment can show.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let wide = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().map(|pair| unit(*pair));
        char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let wider = |unit: fn([u8; 4]) -> u32| {
        let chars = bytes.as_chunks().0.iter().map(|four| char::from_u32(unit(*four)));
        chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    // Without a mark, the first character is ASCII, so its zeros tell.
    Cow::Owned(match bytes {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => wider(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, _, ..] => wider(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, ..] => wide(u16::from_be_bytes),
        _ => match str::from_utf8(bytes) {
            Ok(text) => return Cow::Borrowed(text),
            Err(_) => {
                let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
                bytes.iter().copied().map(windows_1252).collect()
            }
        },
    })
}

/// Latin-1, but for 32 letters and marks in the place of its control codes.
fn windows_1252(byte: u8) -> char {
    const MARKS: &str = "€ ‚ƒ„…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—˜™š›œ žŸ";
    let mark = (0x80..0xa0).contains(&byte).then(|| MARKS.chars().nth(usize::from(byte) - 0x80));
    mark.flatten().unwrap_or(byte.into())
}

/// Each line with its number, whatever ends it, and trimmed of marks and of DOS's end of file.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    let is_blank = |c: char| c.is_whitespace() || ['\u{feff}', '\u{1a}', '\0'].contains(&c);
    (1..).zip(lines.map(move |line| line.trim_matches(is_blank)))
}
