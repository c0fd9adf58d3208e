//! `tristim color`

mod print;

use std::io::Write;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use tristim::{Color, Scale, Space};

use crate::common::{Failure, Outcome, remark};
use crate::options::{OptionFlags, hiding};

/// Convert one colour, with the f64 reference
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tristim color '#c86432' --to lab
  tristim color '200 100 50' --to hsv
  tristim color '53.6, 36.3, 45.4' --from lab --to srgb
  tristim color 'oklch(70% 0.1 200)' --to display-p3
  tristim color 'hsv(20°, 75%, 78%)' --hex
  tristim color '0 100 100 0' --from press.icc --hex")]
#[command(mut_args = hiding(&["dither"]))]
pub(crate) struct Args {
    /// Hex, a CSS colour, what a picker prints, three numbers and perhaps alpha, or four inks
    #[arg(allow_hyphen_values = true)]
    value: String,

    #[arg(hide = true, allow_negative_numbers = true, num_args = 0..=3)]
    more: Vec<String>,

    /// The space to convert to; `tristim spaces` lists them
    #[arg(long, value_name = "SPACE", value_parser = crate::common::space, required_unless_present = "hex")]
    to: Option<Space>,

    /// The space of hex or of three numbers [default: srgb]
    #[arg(long, value_name = "SPACE", value_parser = crate::common::space)]
    from: Option<Space>,

    /// What three numbers are [default: judged by their size, with a remark]
    #[arg(long, value_parser = scale())]
    scale: Option<Scale>,

    /// Print integer codes, as an image of this depth holds them
    #[arg(long)]
    depth: Option<CodeDepth>,

    /// Print #rrggbb, in srgb unless --to names another RGB space
    #[arg(long)]
    hex: bool,

    #[command(flatten)]
    options: OptionFlags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum CodeDepth {
    U8,
    U16,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> Outcome {
    let to = &args.to.clone().unwrap_or(Space::SRGB);
    if args.hex && args.depth == Some(CodeDepth::U16) {
        return Err(Failure::Usage("--hex has 8 bits; leave out --depth u16".to_owned()));
    } else if args.hex && !to.is_rgb() {
        return Err(Failure::Usage(format!(
            "--hex is for RGB spaces, such as srgb; --depth u8 prints the codes of {to}"
        )));
    }
    let text = [std::slice::from_ref(&args.value), &args.more].concat().join(" ");
    let color = Color::read(&text, args.from.as_ref(), args.scale)
        .map_err(|why| Failure::Usage(format!("cannot read the colour {text:?}: {why}")))?;
    let conversion = args.options.conversion(&color.space, to)?;
    color.remarks.iter().for_each(remark);
    if color.has_css_white && to.takes_white() && color.space.white() != to.white() {
        remark(format_args!("read as {}, as CSS defines it", color.space));
    }

    let values = color.converted(&conversion);
    let codes = |max| print::codes(values, color.alpha, to, max).into_iter();
    let spaced = |max| Vec::from_iter(codes(max).map(|code| code.to_string())).join(" ");
    let line = match args.depth {
        _ if args.hex => codes(255).fold("#".to_owned(), |hex, code| format!("{hex}{code:02x}")),
        Some(CodeDepth::U8) => spaced(255),
        Some(CodeDepth::U16) => spaced(65_535),
        None => print::values(values, color.alpha, to),
    };
    Ok(writeln!(out, "{line}")?)
}

/// An opaque colour for a flag, written in any way that this subcommand reads.
pub(crate) fn parse(text: &str) -> Result<Color, String> {
    let color = Color::read(text, None, None).map_err(|why| why.to_string())?;
    color.remarks.iter().for_each(remark);
    match color.alpha {
        None | Some(1.0) => Ok(color),
        Some(_) => Err("the colour must be opaque".to_owned()),
    }
}

/// Parses `--scale`.
pub(crate) fn scale() -> impl TypedValueParser<Value = Scale> {
    let names = [
        PossibleValue::new("values").help("The values themselves, such as 0 to 1 for RGB"),
        PossibleValue::new("u8").help("8-bit codes, 0 to 255"),
        PossibleValue::new("u16").help("16-bit codes, 0 to 65535"),
    ];
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Scale>())
}
