//! Reads a colour given as three numbers and perhaps alpha, and judges their scale.

use super::Color;
use crate::advice::is_linear;
use crate::name::named;
use crate::space::{Channel, Space};

/// What the three numbers of a [`Color`]'s text are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scale {
    /// `values`: the values themselves, such as 0 to 1 for RGB.
    Values,
    /// `u8`: 8-bit codes, 0 to 255.
    U8,
    /// `u16`: 16-bit codes, 0 to 65,535.
    U16,
}

named!(Scale, "scale", Values = "values", U8 = "u8", U16 = "u16");

pub(super) fn from_codes(codes: [f64; 3], space: &Space, max: u32) -> [f64; 3] {
    std::array::from_fn(|i| {
        let (scale, offset) = space.channels()[i].code(max);
        (codes[i] - offset) / scale
    })
}

pub(super) fn read(text: &str, space: &Space, scale: Option<Scale>) -> Result<Color, String> {
    let (words, alpha) = split(text)?;
    let (values, how) = values(&words, space, scale)?;
    let alpha = alpha.map(|word| opacity(&word, space, scale)).transpose()?;
    let fourth = alpha.map(|a| format!("read the fourth number as an alpha of {:.0}%", 100.0 * a));
    Ok(Color::new(space.clone(), values).with_alpha(alpha).read_as(how).read_as(fourth))
}

/// Four inks, such as `0 100 100 0` or `cmyk(0%, 100%, 100%, 0%)`. Printers count them in percent.
pub(super) fn inks(text: &str, space: Space, scale: Option<Scale>) -> Result<Color, String> {
    let text = text.to_ascii_lowercase();
    let list = text.trim_start_matches("cmyk").trim_matches([' ', '(', ')', '[', ']']);
    let (mut words, black) = split(list).unwrap_or_default();
    words.extend(black.filter(|_| !list.contains('/')));
    let numbers = words.iter().map_while(|word| word.trim_end_matches('%').parse().ok());
    let numbers = <[f64; 4]>::try_from(Vec::from_iter(numbers))
        .map_err(|_| "CMYK is four numbers, as in 0 100 100 0".to_owned())?;
    let (has_units, is_large) = (list.contains('%'), numbers.iter().any(|number| *number > 1.0));
    let full = match scale {
        Some(Scale::U8 | Scale::U16) if has_units => {
            return Err("codes cannot be percentages".to_owned());
        }
        Some(Scale::U8) => 255.0,
        Some(Scale::U16) => 65_535.0,
        _ if has_units || (is_large && scale.is_none()) => 100.0,
        _ => 1.0,
    };
    if !numbers.iter().all(|number| (0.0..=full).contains(number)) {
        return Err(format!("an ink runs from 0 to {full}; --scale names another range"));
    }
    let [cyan, magenta, yellow, black] = numbers.map(|number| number / full);
    let how = format!("read as inks from 0 to {full}; --scale names another range");
    let color = Color { black, ..Color::new(space, [cyan, magenta, yellow]) };
    Ok(color.read_as((scale.is_none() && !has_units).then_some(how)))
}

/// Alpha above 1 is a code beside RGB, and else a percentage.
fn opacity(word: &str, space: &Space, scale: Option<Scale>) -> Result<f64, String> {
    let digits = word.strip_suffix('%');
    let number: f64 =
        digits.unwrap_or(word).parse().map_err(|_| format!("{word:?} is not a number"))?;
    let opaque = match scale {
        _ if digits.is_some() => 100.0,
        Some(Scale::U8) => 255.0,
        Some(Scale::U16) => 65_535.0,
        None if number > 1.0 && space.is_rgb() => 255.0,
        None if number > 1.0 => 100.0,
        _ => 1.0,
    };
    let alpha = Some(number / opaque).filter(|alpha| (0.0..=1.0).contains(alpha));
    alpha.ok_or_else(|| format!("the fourth number is alpha, from 0 to {opaque}, not {word}"))
}

/// The values, and how they were read if that was a judgement.
fn values(
    words: &[String],
    space: &Space,
    scale: Option<Scale>,
) -> Result<([f64; 3], Option<String>), String> {
    let mut numbers = [0.0; 3];
    for (i, channel) in space.channels().iter().enumerate() {
        numbers[i] = number(&words[i], channel)?;
    }
    let has_units = words.iter().any(|word| word.ends_with('%'));
    match scale {
        Some(Scale::U8 | Scale::U16) if has_units => Err("codes cannot be percentages".to_owned()),
        Some(Scale::U8) => Ok((from_codes(numbers, space, 255), None)),
        Some(Scale::U16) => Ok((from_codes(numbers, space, 65_535), None)),
        Some(Scale::Values) => Ok((numbers, None)),
        None if has_units && !is_large(numbers, space, 2.0) => Ok((numbers, None)),
        None if has_units => {
            Err("only some numbers are percentages; mark them all with %".to_owned())
        }
        None => judge(numbers, !words.iter().any(|word| word.contains('.')), space),
    }
}

/// Three words, and alpha's. A comma is a decimal mark only where something else parts the numbers.
pub(super) fn split(text: &str) -> Result<(Vec<String>, Option<String>), String> {
    let text = text.trim_start_matches(['(', '[', '{']).trim_end_matches([')', ']', '}']);
    let (text, slashed) = match text.split_once('/') {
        Some((text, alpha)) if !alpha.contains('/') => (text, Some(alpha.trim().replace(',', "."))),
        _ => (text, None),
    };
    let parted = |commas: bool| -> Vec<String> {
        let words = text.split(|c: char| c.is_whitespace() || c == ';' || (commas && c == ','));
        words
            .map(|word| word.trim_end_matches(',').replace(',', "."))
            .filter(|word| !word.is_empty())
            .collect()
    };
    let (fine, coarse) = (parted(true), parted(false));
    let mut words = match (fine.len(), coarse.len()) {
        (3, _) => return Ok((fine, slashed)),
        (_, 3) => return Ok((coarse, slashed)),
        (_, 4) if slashed.is_none() => coarse,
        // But "0,8 0,4" is two numbers.
        (4, 1) if slashed.is_none() => fine,
        (4, count) | (count, _) => return Err(format!("it needs three numbers, not {count}")),
    };
    let alpha = words.pop();
    Ok((words, alpha))
}

fn number(word: &str, channel: &Channel) -> Result<f64, String> {
    let (digits, unit) = match word.strip_suffix('%') {
        Some(_) if !takes_percent(channel) && channel.range() != [0.0, 100.0] => {
            return Err(format!("{} cannot be a percentage", channel.name()));
        }
        Some(digits) => (digits, if channel.range()[1] == 100.0 { 1.0 } else { 100.0 }),
        None if channel.is_hue() => (word.trim_end_matches("deg").trim_end_matches('°'), 1.0),
        None if word.ends_with('°') => {
            return Err(format!(
                "{} is no angle; name the space, as in --from hsv",
                channel.name()
            ));
        }
        None => (word, 1.0),
    };
    let number = digits.parse::<f64>().ok().filter(|number| number.is_finite());
    number.map(|number| number / unit).ok_or_else(|| format!("{word:?} is not a number"))
}

/// Whether a channel that runs to 1 is often written as running to 100.
fn takes_percent(channel: &Channel) -> bool {
    matches!(channel.range(), [0.0, 1.0 | 2.0]) && channel.name().starts_with(char::is_uppercase)
}

/// Whether a channel that runs to about 1 has a number above `limit`.
fn is_large(numbers: [f64; 3], space: &Space, limit: f64) -> bool {
    numbers
        .iter()
        .zip(space.channels())
        .any(|(number, channel)| channel.range()[1] <= 2.0 && *number > limit)
}

fn judge(
    numbers: [f64; 3],
    are_whole: bool,
    space: &Space,
) -> Result<([f64; 3], Option<String>), String> {
    let channels = space.channels();
    let is_rgb = channels[0].name() == "R";
    let is_linear = is_rgb && is_linear(space);
    let is_video = channels[0].name() == "Y";
    let is_large = is_large(numbers, space, if are_whole { 1.0 } else { 2.0 });
    let fit_codes = numbers.iter().all(|number| (0.0..=255.0).contains(number));
    let said = |how: &str, other: &str| Some(format!("read as {space} {how}; --scale {other}"));

    if (is_rgb || is_video) && is_large && !is_linear {
        if !fit_codes {
            return Err(
                "the numbers are neither 0 to 1 nor 0 to 255; name their scale with --scale"
                    .to_owned(),
            );
        }
        Ok((
            from_codes(numbers, space, 255),
            said("codes from 0 to 255", "values takes them as they are"),
        ))
    } else if is_rgb || is_video {
        let could_be_codes = are_whole && fit_codes && numbers != [0.0; 3];
        Ok((
            numbers,
            said("values, where white is 1", "u8 takes them as codes").filter(|_| could_be_codes),
        ))
    } else if is_large {
        let is_percent = |i: usize| takes_percent(&channels[i]);
        let values =
            std::array::from_fn(|i| if is_percent(i) { numbers[i] / 100.0 } else { numbers[i] });
        let names: Vec<_> = (0..3).filter(|i| is_percent(*i)).map(|i| channels[i].name()).collect();
        if channels[0].is_hue() && self::is_large(values, space, 1.0) {
            return Err(format!(
                "{} is past 100%; --scale u8 reads 8-bit codes, in which a hue's full turn is 255 \
                 (in OpenCV's it is 180), and a % sign marks a percentage",
                names.join(" or ")
            ));
        } else if self::is_large(values, space, 2.0) {
            return Err(
                "the numbers are neither values nor percentages; name their scale with --scale"
                    .to_owned(),
            );
        }
        Ok((
            values,
            said(
                &format!("with {} in percent", names.join(", ")),
                "values or u8 reads them otherwise",
            ),
        ))
    } else {
        let could_be_codes =
            are_whole && fit_codes && channels[0].name() == "L" && numbers[0] > 100.0;
        Ok((
            numbers,
            said("values, where white is 100", "u8 takes them as codes").filter(|_| could_be_codes),
        ))
    }
}
