//! `tristim color`

mod css;
mod numbers;

use std::io::Write;

use tristim::{Conversion, Space};

use crate::common::{Failure, Outcome, remark};
use crate::options::OptionFlags;
use numbers::Scale;

/// Convert one colour, with the f64 reference
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tristim color '#c86432' --to lab
  tristim color '200 100 50' --to hsv
  tristim color '53.6, 36.3, 45.4' --from lab --to srgb
  tristim color 'oklch(70% 0.1 200)' --to display-p3")]
pub(crate) struct Args {
    /// Hex, a CSS colour, or three numbers between spaces, commas or semicolons
    #[arg(allow_hyphen_values = true)]
    value: String,

    #[arg(hide = true, allow_negative_numbers = true, num_args = 0..=2)]
    more: Vec<String>,

    /// The space to convert to; `tristim spaces` lists them
    #[arg(long, value_name = "SPACE", value_parser = crate::common::space)]
    to: Space,

    /// The space of hex or of three numbers [default: srgb]
    #[arg(long, value_name = "SPACE", value_parser = crate::common::space)]
    from: Option<Space>,

    /// What three numbers are [default: judged by their size, with a remark]
    #[arg(long)]
    scale: Option<Scale>,

    #[command(flatten)]
    options: OptionFlags,
}

/// A colour as it was read.
struct Color {
    space: Space,
    values: [f64; 3],
    alpha: Option<f64>,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> Outcome {
    let text = [std::slice::from_ref(&args.value), &args.more].concat().join(" ");
    let color = read(&text, args.from.as_ref(), &args.to, args.scale)
        .map_err(|why| Failure::Usage(format!("cannot read the colour {text:?}: {why}")))?;
    let options = args.options.options(&args.to)?;
    let conversion = Conversion::new(color.space, args.to.clone()).with_options(options);
    let values = conversion.color(color.values).into_iter().zip(args.to.channels());
    let shown = values.map(|(value, channel)| match show(value) {
        full_turn if channel.is_hue() && full_turn == "360" => "0".to_owned(),
        shown => shown,
    });
    Ok(writeln!(out, "{}", shown.chain(color.alpha.map(show)).collect::<Vec<_>>().join(" "))?)
}

/// An opaque colour for a flag, written in any way that this subcommand reads.
pub(crate) fn parse(text: &str) -> Result<(Space, [f64; 3]), String> {
    let color = read(text, None, &Space::SRGB, None)?;
    match color.alpha {
        None | Some(1.0) => Ok((color.space, color.values)),
        Some(_) => Err("the colour must be opaque".to_owned()),
    }
}

fn read(
    text: &str,
    from: Option<&Space>,
    to: &Space,
    scale: Option<Scale>,
) -> Result<Color, String> {
    let text = text.replace('\u{2212}', "-");
    let text = text.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\"';".contains(c));
    let space = from.cloned().unwrap_or(Space::SRGB);
    if let Some(color) = hex(text, &space)? {
        return Ok(color);
    }
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        let color = css::read(text)?;
        if from.is_some_and(|from| *from != color.space) {
            return Err(format!(
                "in CSS it is in {}, not {space}; leave out --from, or give three numbers",
                color.space
            ));
        }
        if color.space.white() != to.white() && to.takes_white() && color.space.takes_white() {
            remark(format_args!("read as {}, as CSS defines it", color.space));
        }
        return Ok(color);
    }
    let (values, how) = numbers::read(text, &space, scale)?;
    how.inspect(|how| remark(how));
    Ok(Color { space, values, alpha: None })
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
    Ok(Some(Color {
        space: space.clone(),
        values,
        alpha: codes.get(3).map(|code| f64::from(*code) / 255.0),
    }))
}

/// Seven significant digits, without the noise of f64 around zero.
fn show(value: f64) -> String {
    let value = if value.abs() < 1e-11 { 0.0 } else { value };
    format!("{value:.6e}").parse().unwrap_or(value).to_string()
}
