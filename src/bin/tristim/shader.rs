//! `tristim shader`

use std::io::Write;

use tristim::Space;
use tristim::shader::{Language, export};

use crate::common::{Failure, Outcome};
use crate::options::{OptionFlags, hiding};

/// Print a conversion as a function to paste into a shader
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tristim shader --from srgb --to oklab --lang glsl")]
#[command(mut_args = hiding(&["dither", "lut", "lut_layout", "lut_from", "lut_to"]))]
pub(crate) struct Args {
    /// The space that the function takes
    #[arg(long, value_name = "SPACE", value_parser = crate::common::space)]
    from: Space,

    /// The space that it returns
    #[arg(long, value_name = "SPACE", value_parser = crate::common::space)]
    to: Space,

    /// wgsl, glsl, hlsl or msl
    #[arg(long, value_name = "LANGUAGE", default_value_t)]
    lang: Language,

    #[command(flatten)]
    options: OptionFlags,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> Outcome {
    if args.options.lut.is_some() {
        return Err(Failure::Usage(
            "a table needs a buffer, and a function to paste has no bindings; leave out --lut, \
             or apply the table with the library's Pass or Kernel"
                .to_owned(),
        ));
    }
    let conversion = args.options.conversion(&args.from, &args.to)?;
    Ok(out.write_all(export(&conversion, args.lang)?.as_bytes())?)
}
