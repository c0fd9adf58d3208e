//! `tristim lut`

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use tristim::io::{WriteOptions, Writer};
use tristim::{
    Backend, Channels, Conversion, Converter, Depth, Format, Image, Lut, LutLayout, Space, verify,
};

use crate::common::{Failure, Outcome, note, remark, significant, space};
use crate::input::is_standard;
use crate::options::{OptionFlags, hiding};
use crate::paths::same_file;
use crate::signals::Signals;

/// Write a conversion as a look-up table for other programs, in a .cube file or a PNG
///
/// A PNG is a Hald picture, or tiles with --lut-layout tiles.
/// It prints the table's largest error, measured between the grid's points.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tristim lut p3.cube --from srgb --to display-p3
  tristim lut obs.png --from srgb --to display-p3 --lut-layout tiles
  tristim lut camera.cube --from slog3-cine --to rec709 --tone-map photo --size 65")]
#[command(mut_args = hiding(&["dither"]))]
pub(crate) struct Args {
    /// The .cube or .png file to write, or - for .cube text on standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,

    /// The space that the table takes
    #[arg(long, value_name = "SPACE", value_parser = space)]
    from: Space,

    /// The space that it gives
    #[arg(long, value_name = "SPACE", value_parser = space)]
    to: Space,

    /// The points along each side of the cube [default: 33, and 64 in a PNG]
    #[arg(long, value_name = "2..256", value_parser = clap::value_parser!(u16).range(2..=256))]
    size: Option<u16>,

    /// From linear light, write a cube from 0 to 1, and not one behind a shaper from 0 to 64
    #[arg(long)]
    no_shaper: bool,

    /// Replace a file that tristim did not write
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    options: OptionFlags,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> Outcome {
    let (path, is_piped) = (&args.output, is_standard(&args.output));
    let refuse = |why: &str| Err(Failure::Usage(format!("cannot write {}: {why}", path.display())));
    let has =
        |extension| path.extension().is_some_and(|given| given.eq_ignore_ascii_case(extension));
    if !is_piped && !has("cube") && !has("png") {
        return refuse("its extension must be cube or png");
    } else if args.options.lut.as_ref().is_some_and(|table| same_file(table, path)) {
        return refuse("it is the table that --lut reads; name another output");
    }
    crate::overwrite::check(path, args.force)?;
    let mut flags = args.options.clone();
    let layout = has("png").then(|| flags.lut_layout.take().unwrap_or(LutLayout::Hald));
    let size = args.size.unwrap_or(if layout.is_some() { 64 } else { 33 }).into();
    let conversion = flags.conversion(&args.from, &args.to)?;
    let bake = if args.no_shaper || layout.is_some() { Lut::cube_of } else { Lut::from_conversion };
    let lut = bake(&conversion, size)?;
    if let Some(layout) = layout {
        if args.to.channels().iter().any(|channel| channel.range() != [0.0, 1.0]) {
            return refuse("a picture's table gives values from 0 to 1; write .cube text");
        }
        let picture = match lut.to_picture(layout) {
            Ok(picture) => picture,
            Err(why) => return refuse(&why.to_string()),
        };
        writeln!(out, "{}", save_picture(&picture, layout, &conversion, path)?)?;
    } else if is_piped {
        let mut out = BufWriter::new(out);
        out.write_all(lut.to_cube().as_bytes())?;
        out.flush()?;
        report(&lut, &conversion)?.lines().for_each(remark);
    } else {
        let (report, signals) = (report(&lut, &conversion)?, Signals::new());
        let held = signals.hold();
        lut.save(path)?;
        drop(held);
        writeln!(out, "{report}")?;
    }

    if args.to.channels().iter().any(|channel| channel.is_hue()) {
        remark("note: no table can follow a hue from 360 to 0; convert to a space without one");
    }
    if lut.domain() != [[0.0; 3], [1.0; 3]] && lut.size_1d().is_none() {
        remark(format_args!(
            "note: the table takes the values of {}, not 0 to 1, and some programs misread \
             DOMAIN_MIN and DOMAIN_MAX",
            args.from
        ));
    }
    Ok(())
}

/// Writes a table's picture in 16 bits, and gives the report on the table that those hold.
fn save_picture(
    picture: &Image,
    layout: LutLayout,
    conversion: &Conversion,
    path: &Path,
) -> Outcome<String> {
    let (width, height, format) =
        (picture.width(), picture.height(), Format::new(Depth::U16, Channels::Rgb));
    let mut writer =
        Writer::create(path, width, height, format, Space::SRGB, &WriteOptions::default())?;
    writer.write_rows(picture.view())?;
    let same = Conversion::new(Space::SRGB, Space::SRGB);
    let rounded = Converter::new(Backend::Cpu)?.convert_to_image(picture.view(), &same, format)?;
    let report = report(&Lut::from_picture(rounded.view(), Some(layout))?.0, conversion)?;
    if let clipped @ 1.. = writer.clipped() {
        note(format_args!(
            "{clipped} of its colours lie outside 0 to 1, and are clipped; a .cube file keeps them"
        ));
    }
    let signals = Signals::new();
    let _held = signals.hold();
    Ok(writer.finish().map(|()| report)?)
}

fn report(lut: &Lut, conversion: &Conversion) -> tristim::Result<String> {
    let [anywhere, in_srgb] = verify::lut_errors(lut, conversion)?.map(|it| significant(it, 3));
    let mut report = format!("largest ΔE76 from the exact conversion: {anywhere}");
    if conversion.source != Space::SRGB {
        report += &format!("\nfor inputs within the gamut of sRGB: {in_srgb}");
    }
    Ok(report)
}
