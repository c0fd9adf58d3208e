//! `tristim diff`

mod summary;

use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use serde_json::json;
use tristim::io::{DifferenceOptions, Event, FileFormat};
use tristim::{
    Backend, Channels, Color, Conversion, Converter, Difference, Formula, Scale, Space, View,
};

use crate::common::{Failure, Outcome, note, remark, significant, space, table};
use crate::engine::Engine;
use crate::input::{self, is_standard};
use crate::paths::same_file;
use crate::progress::Progress;
use crate::signals::Signals;
use summary::Summary;

/// Measure how different two pictures, or two colours, look
///
/// For pictures it prints the mean, the 95th and 99th percentiles, and the largest difference with
/// its place. The two have one size, and each its own space and depth.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tristim diff photo.png photo.jpg --map heat.png
  tristim diff expected.png screenshot.png --fail-above 1
  tristim diff photo.png lab.npy --from-b lab --json
  tristim diff '#c86432' 'rgb(204 102 51)'")]
pub(crate) struct Args {
    /// A picture, - for one on standard input, or a colour as `tristim color` reads it
    #[arg(allow_hyphen_values = true)]
    a: PathBuf,

    /// The other
    #[arg(allow_hyphen_values = true)]
    b: PathBuf,

    /// The space of both, whatever their colour tags say
    #[arg(long, value_name = "SPACE", value_parser = space)]
    from: Option<Space>,

    /// The space of A alone
    #[arg(long, value_name = "SPACE", value_parser = space)]
    from_a: Option<Space>,

    /// The space of B alone
    #[arg(long, value_name = "SPACE", value_parser = space)]
    from_b: Option<Space>,

    /// 2000 (CIEDE2000), 76 (the distance in lab), ok (in oklab), itp (BT.2124, for HDR), 94 (CIE94)
    /// or cmc (2:1); for the last two, A is the reference
    #[arg(long, default_value_t)]
    formula: Formula,

    /// Take the larger of a pixel's differences over black and over white, as by default
    #[arg(long, conflicts_with = "no_count_alpha")]
    count_alpha: bool,

    /// Compare the colours alone, whatever their alpha
    #[arg(long)]
    no_count_alpha: bool,

    /// Write each pixel's difference to an NPY or TIFF file, or a heat map to a PNG, JPEG or WebP
    #[arg(long, value_name = "OUT")]
    map: Option<PathBuf>,

    /// Let --map replace a file that tristim did not write
    #[arg(long, requires = "map")]
    force: bool,

    /// Exit with 1 if the largest difference is above this, or any is NaN
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = limit)]
    fail_above: Option<f64>,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// What compares pictures: auto, gpu, cpu or reference
    #[arg(long, default_value_t)]
    backend: Backend,

    /// What a colour's three numbers are [default: judged by their size, with a remark]
    #[arg(long, value_parser = crate::color::scale())]
    scale: Option<Scale>,

    /// The most pixels that a picture may have [default: as for convert]
    #[arg(long, value_name = "COUNT")]
    max_pixels: Option<u64>,
}

fn limit(text: &str) -> Result<f64, &'static str> {
    let limit = text.parse().ok().filter(|limit| (0.0..f64::INFINITY).contains(limit));
    limit.ok_or("it must be a number from 0 up, such as 1.5")
}

impl Args {
    /// Each side, with the space that a flag names for it.
    fn sides(&self) -> [(&Path, Option<&Space>); 2] {
        [(&*self.a, &self.from_a), (&*self.b, &self.from_b)]
            .map(|(side, own)| (side, own.as_ref().or(self.from.as_ref())))
    }
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> Outcome {
    let is_picture =
        |side: &Path| is_standard(side) || side.is_file() || FileFormat::from_path(side).is_some();
    let are_pictures = is_picture(&args.a) || is_picture(&args.b);
    let summary = if are_pictures { pictures(args)? } else { colors(args)? };
    let written = match (args.json, are_pictures) {
        (true, _) => writeln!(out, "{:#}", to_json(&summary, args.formula)),
        (false, true) => table(out, &to_rows(&summary, args.formula), 2),
        (false, false) => writeln!(out, "{}", significant(summary.max, 7)),
    };
    // The verdict comes first, so that a closed pipe cannot turn it into a success.
    if let Some(limit) = args.fail_above {
        judge(&summary, limit)?;
    }
    Ok(written?)
}

fn pictures(args: &Args) -> Outcome<Summary> {
    if is_standard(&args.a) && is_standard(&args.b) {
        return Err(Failure::Usage("only one of the two can be standard input".to_owned()));
    }
    for (path, space) in args.sides() {
        let text = path.to_string_lossy();
        if !path.exists() && Color::read(&text, space, args.scale).is_ok() {
            return Err(Failure::Usage(format!(
                "{text:?} is a colour and the other is a picture; give two of one kind"
            )));
        }
    }
    let mut options = DifferenceOptions::default();
    [options.from_a, options.from_b] = args.sides().map(|(_, space)| space.cloned());
    (options.formula, options.count_alpha) = (args.formula, !args.no_count_alpha);
    (options.map, options.max_pixels) = (args.map.clone(), args.max_pixels);

    // The library refuses a map that is one of the two, in better words.
    let is_new = |map: &&PathBuf| !same_file(map, &args.a) && !same_file(map, &args.b);
    args.map.iter().filter(is_new).try_for_each(|map| crate::overwrite::check(map, args.force))?;

    let (progress, signals) = (Progress::new(1), Signals::new());
    let (mut share, mut held) = (progress.share(), None);
    let observer = |event: Event| {
        drop(held.take());
        held = matches!(event, Event::Commit).then(|| signals.hold());
        share.show(event);
        ControlFlow::Continue(())
    };
    let (a, b) = (input::source(&args.a)?, input::source(&args.b)?);
    let (statistics, _) = Engine::new(args.backend)?.difference_files(a, b, &options, observer)?;
    Ok(Summary::new(&statistics))
}

fn colors(args: &Args) -> Outcome<Summary> {
    let [a, b] = args.sides().map(|(side, from)| {
        let text = side.to_string_lossy();
        Color::read(&text, from, args.scale).map_err(|why| {
            Failure::Usage(format!("{text:?} is neither a file nor a colour: {why}"))
        })
    });
    let [a, b] = [a?, b?].map(|mut color| {
        if color.space.is_cmyk() {
            let [l, a, b, _] = color.converted(&Conversion::new(color.space.clone(), Space::LAB));
            (color.space, color.values) = (Space::LAB, [l, a, b]);
        }
        color
    });
    if args.map.is_some() {
        return Err(Failure::Usage("--map is for two pictures, not two colours".to_owned()));
    }
    for (name, color) in [("A", &a), ("B", &b)] {
        let css =
            color.has_css_white.then(|| format!("read as {}, as CSS defines it", color.space));
        let texts = color.remarks.iter().map(ToString::to_string).chain(css);
        texts.for_each(|text| remark(format_args!("{name}: {text}")));
    }
    let alpha_differs = a.alpha.unwrap_or(1.0) != b.alpha.unwrap_or(1.0);
    let measure = Difference::new(a.space.clone(), b.space.clone(), args.formula)
        .with_count_alpha(!args.no_count_alpha);
    measure.remarks().iter().for_each(note);
    let difference = if !args.no_count_alpha && a.alpha.or(b.alpha).is_some() {
        let samples = [&a, &b].map(|color| {
            let [x, y, z] = color.values;
            [x, y, z, color.alpha.unwrap_or(1.0)].map(|v| v as f32)
        });
        let view = |samples, space| View::new::<f32>(samples, 1, 1, Channels::Rgba, space);
        let (a, b, mut result) = (view(&samples[0], a.space)?, view(&samples[1], b.space)?, [0.0]);
        Converter::new(Backend::Reference)?.difference_with(a, b, &measure, &mut result)?;
        result[0].into()
    } else {
        measure.colors(a.values, b.values)
    };
    Ok(Summary { alpha_differs: alpha_differs.into(), ..Summary::of_one(difference) })
}

fn judge(summary: &Summary, limit: f64) -> Outcome {
    let fault = if let Some([x, y]) = summary.nan_at {
        format!("the difference at x {x}, y {y} is NaN, which never passes --fail-above")
    } else if summary.max > limit {
        let max = summary.max;
        // With as few digits as show that it is above.
        let mut shown = (4..=17).map(|digits| significant(max, digits));
        let shown = shown.find(|text| text.parse().is_ok_and(|max: f64| max > limit));
        format!("the largest difference, {}, is above {limit}", shown.unwrap_or_default())
    } else {
        return Ok(());
    };
    Err(Failure::Failed(fault))
}

fn to_rows(summary: &Summary, formula: Formula) -> Vec<Vec<String>> {
    let show = |value: f64| if value.is_nan() { "none".to_owned() } else { significant(value, 4) };
    let place = |at: Option<[usize; 2]>| at.map(|[x, y]| format!(" at x {x}, y {y}"));
    let nan = place(summary.nan_at).map(|at| format!("{} pixels, the first{at}", summary.nan));
    let rows = [
        ("formula", formula.title().to_owned()),
        ("mean", show(summary.mean)),
        ("p95", show(summary.p95)),
        ("p99", show(summary.p99)),
        ("max", show(summary.max) + &place(summary.at).unwrap_or_default()),
    ];
    let rows = rows.into_iter().chain(nan.map(|nan| ("NaN", nan)));
    rows.map(|(name, value)| vec![name.to_owned(), value]).collect()
}

/// A figure of no pixels is `null`.
fn to_json(summary: &Summary, formula: Formula) -> serde_json::Value {
    let Summary { pixels, mean, p95, p99, max, at, nan, nan_at, alpha_differs } = summary;
    json!({
        "formula": formula.to_string(),
        "pixels": pixels,
        "mean": mean,
        "p95": p95,
        "p99": p99,
        "max": max,
        "at": at,
        "nan": nan,
        "nan_at": nan_at,
        "alpha_differs": alpha_differs,
    })
}
