//! Text for people: what comes from outside made safe to print, lists and numbers.
//! The command compiles this file too.

use std::fmt::Display;

/// Whether a character can move a terminal's cursor, end a line or change the direction of text.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2066}'..='\u{206f}')
}

/// The text with each such character written as an escape, such as `\n` or `\u{1b}`.
pub(crate) fn escaped(text: impl Display) -> String {
    let mut safe = String::new();
    for c in text.to_string().chars() {
        if is_unprintable(c) { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    safe
}

/// Names between commas, of which only the first `most` are shown.
#[cfg(feature = "io")]
pub(crate) fn list(names: &[String], most: usize) -> String {
    let shown = names[..names.len().min(most)].join(", ");
    match names.len().saturating_sub(most) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// A number to so many significant digits, without the noise of f64 around zero.
#[cfg(feature = "io")]
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let value = if value.abs() < 1e-11 { 0.0 } else { value };
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value).to_string()
}
