//! Reads a colour as people type it, and as pickers print it.

use super::numbers::{self, Scale};
use super::{Color, css};
use crate::space::Space;

/// The names that CSS has, which mean what they do there even where a picker adds commas.
const CSS_FUNCTIONS: [&str; 10] =
    ["rgb", "rgba", "hsl", "hsla", "hwb", "lab", "lch", "oklab", "oklch", "color"];

/// `from` is the space of hex and of bare numbers. The error is a cause.
pub(super) fn read(
    text: &str,
    from: Option<&Space>,
    scale: Option<Scale>,
) -> Result<Color, String> {
    let (text, space) = (tidy(text), from.cloned().unwrap_or(Space::SRGB));
    if space.is_cmyk() {
        return numbers::inks(&text, space, scale);
    } else if space.is_gray() && text.trim_end_matches('%').parse::<f64>().is_ok() {
        return numbers::read(&[&text[..]; 3].join(" "), &space, scale);
    } else if let Some(color) = hex(&text, &space)? {
        return Ok(color);
    } else if !text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return numbers::read(&text, &space, scale);
    }
    let color = css::read(&text).or_else(|why| named(&text, from, scale).unwrap_or(Err(why)))?;
    if from.is_some_and(|from| *from != color.space) {
        return Err(format!(
            "as written it is in {}, not {space}; leave out --from, or give three numbers",
            color.space
        ));
    }
    Ok(color)
}

/// Plain characters for those of word processors, and no quotes around it all.
fn tidy(text: &str) -> String {
    let plain = text.chars().filter(|c| !"\u{feff}\u{200b}".contains(*c)).map(|c| match c {
        '\u{2212}' | '\u{2013}' => '-',
        'º' | '˚' => '°',
        // The full-width forms of ASCII.
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        _ if c.is_whitespace() => ' ',
        _ => c,
    });
    let plain = String::from_iter(plain).replace(" %", "%").replace(" °", "°");
    plain.trim_matches(|c| " \"'`“”‘’;".contains(c)).to_owned()
}

/// Reads 8-bit codes in hex, or gives `None` for text that is not meant as hex.
fn hex(text: &str, space: &Space) -> Result<Option<Color>, String> {
    let marked = ["#", "0x", "0X"].iter().find_map(|mark| text.strip_prefix(mark));
    let digits: Option<Vec<u32>> = marked.unwrap_or(text).chars().map(|c| c.to_digit(16)).collect();
    let codes: Vec<u32> = match (digits, marked) {
        (Some(digits), _) if [6, 8].contains(&digits.len()) => {
            digits.chunks(2).map(|pair| 16 * pair[0] + pair[1]).collect()
        }
        (Some(digits), Some(_)) if [3, 4].contains(&digits.len()) => {
            digits.iter().map(|digit| 17 * digit).collect()
        }
        (_, Some(_)) => {
            return Err("hex has 3, 4, 6 or 8 digits from 0 to f, as in #c86432".to_owned());
        }
        (_, None) => return Ok(None),
    };
    let values = numbers::from_codes([0, 1, 2].map(|i| codes[i].into()), space, 255);
    let alpha = codes.get(3).map(|code| f64::from(*code) / 255.0);
    Ok(Some(Color::new(space.clone(), values).with_alpha(alpha)))
}

/// Reads numbers that come with their space's name, or gives `None` if there is no such name.
fn named(text: &str, from: Option<&Space>, scale: Option<Scale>) -> Option<Result<Color, String>> {
    let (name, list) = labelled(text).or_else(|| {
        let (name, list) = text.split_at(text.find([' ', '(', ':', '='])?);
        Some((name.to_owned(), list.trim_start_matches([' ', ':', '=']).to_owned()))
    })?;
    let name = name.to_ascii_lowercase().replace('*', "");
    if name == "hex" {
        return hex(&list, from.unwrap_or(&Space::SRGB)).transpose();
    } else if name == "cmyk" {
        return Some(Err(
            "CMYK has no colour without a printer's profile; name it with --from".to_owned()
        ));
    } else if CSS_FUNCTIONS.contains(&&*name) {
        return Some(numbers::split(&list).and_then(|(words, alpha)| {
            let alpha = alpha.map(|alpha| format!(" / {alpha}")).unwrap_or_default();
            let color =
                css::read(&format!("{name}({}{alpha})", words.join(" ").replace('°', "deg")))?;
            // This is not quite CSS, so its white may be another.
            let is_alike = |from: &&Space| {
                (*from).clone().with_white(color.space.white()).as_ref() == Ok(&color.space)
            };
            Ok(match from.filter(is_alike).filter(|_| color.has_css_white) {
                Some(from) => Color::new(from.clone(), color.values).with_alpha(color.alpha),
                None => color,
            })
        }));
    }
    let space = name.parse().or_else(|_| name.trim_end_matches('a').parse::<Space>()).ok()?;
    Some(numbers::read(&list, &space, scale))
}

/// From `H: 20° S: 75% B: 78%`, the name `HSB` and the numbers.
fn labelled(text: &str) -> Option<(String, String)> {
    let parts: Vec<&str> = text.split([':', '=']).map(str::trim).collect();
    let [first, between @ .., last] = &parts[..] else { return None };
    let (mut name, mut list) = ((*first).to_owned(), String::new());
    for part in between {
        let (number, label) = part.rsplit_once([' ', ',', ';'])?;
        name += label;
        list = list + number + " ";
    }
    (between.len() >= 2).then(|| (name, list + last))
}
