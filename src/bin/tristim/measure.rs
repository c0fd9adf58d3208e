//! `tristim measure`

use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;

use serde_json::json;
use tristim::io::{Event, FileOptions};
use tristim::video::{Matrix, Range, Siting};
use tristim::{Backend, Space};

use crate::common::{Outcome, significant, table};
use crate::engine::Engine;
use crate::input;
use crate::progress::Progress;

/// Measure how bright a picture or a video is, in cd/m²
///
/// A pixel's light is the largest of its linear BT.2020 R, G and B, and SDR's white is 203. The peak
/// is the 99.99th percentile. For video, max and mean are HDR10's MaxCLL and MaxFALL.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  tristim measure scene.exr\n  tristim measure hdr.y4m --from rec2100-pq --json"
)]
pub(crate) struct Args {
    /// A picture or a Y4M file, or - for standard input
    file: PathBuf,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// The input's space or .icc file, whatever its colour tags say
    #[arg(long, value_name = "SPACE", value_parser = crate::common::space)]
    from: Option<Space>,

    /// A Y4M input's matrix: bt601, bt709 or bt2020 [default: by its space and size]
    #[arg(long, value_name = "MATRIX")]
    from_matrix: Option<Matrix>,

    /// A Y4M input's range: limited or full [default: the file's, else limited]
    #[arg(long, value_name = "RANGE")]
    from_range: Option<Range>,

    /// Where a Y4M input's chroma lies: left, center or top-left [default: the file's, else left]
    #[arg(long, value_name = "SITING")]
    from_siting: Option<Siting>,

    /// Apply a photograph's gain map first
    #[arg(long)]
    gain_map: bool,
    /// The most pixels that the input may have, as for convert
    #[arg(long, value_name = "COUNT")]
    max_pixels: Option<u64>,

    /// What measures: auto, gpu, cpu or reference
    #[arg(long, default_value_t)]
    backend: Backend,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> Outcome {
    let mut options = FileOptions::to(Space::REC2020_LINEAR);
    (options.from, options.gain_map) = (args.from.clone(), args.gain_map);
    (options.from_matrix, options.from_range) = (args.from_matrix, args.from_range);
    (options.from_siting, options.max_pixels) = (args.from_siting, args.max_pixels);
    let (light, _) = {
        let progress = Progress::new(1);
        let mut share = progress.share();
        let observer = |event: Event| {
            share.show(event);
            ControlFlow::Continue(())
        };
        Engine::new(args.backend)?.measure_file(input::source(&args.file)?, &options, observer)?
    };
    let [max, mean, peak] = [light.max(), light.mean(), light.peak()];
    if args.json {
        return Ok(writeln!(out, "{:#}", json!({ "max": max, "mean": mean, "peak": peak }))?);
    }
    let row = |(name, value): (&str, f64)| {
        vec![name.to_owned(), format!("{} cd/m²", significant(value, 4))]
    };
    Ok(table(out, &[("max", max), ("mean", mean), ("peak", peak)].map(row), 1)?)
}
