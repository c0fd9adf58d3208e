//! `tristim info`

use std::io::Write;
use std::path::PathBuf;

use tristim::io::{self, ReadOptions, y4m};
use tristim::{Alpha, Space};

use crate::common::{Failure, Outcome, table};
use crate::input::{self, Input};

/// Show a picture's or a video's size, depth and colour space, and where the space was found
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tristim info photo.jpg\n  tristim info scans/*.tif")]
pub(crate) struct Args {
    /// The files, in any format that convert reads; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> Outcome {
    let mut failures = Vec::new();
    let mut gap = "";
    for path in &args.files {
        let input = Input::open(path)?;
        let rows = match input.is_video() {
            true => input
                .video(&ReadOptions::default().with_max_pixels(u64::MAX))
                .map(|r| describe_video(&r)),
            false => input.picture_info().map(|info| describe(&info)),
        };
        match rows {
            Ok(rows) => {
                write!(out, "{}", std::mem::replace(&mut gap, "\n"))?;
                let file = ("file", input::name(path));
                let rows = std::iter::once(file).chain(rows);
                let rows: Vec<_> = rows.map(|(name, text)| vec![name.to_owned(), text]).collect();
                table(out, &rows, usize::MAX)?;
            }
            Err(error) => failures
                .push(format!("{}{error}", if failures.is_empty() { "" } else { "error: " })),
        }
    }
    if failures.is_empty() { Ok(()) } else { Err(Failure::Several(failures)) }
}

fn describe_video(reader: &y4m::Reader) -> Vec<(&'static str, String)> {
    let header = reader.header();
    let mut rows = vec![
        ("format", "Y4M".to_owned()),
        ("size", format!("{}x{}", header.width, header.height)),
        ("layout", header.layout.to_string()),
    ];
    match reader.count_frames() {
        Ok(count) => rows.extend(count.map(|count| ("frames", count.to_string()))),
        Err(error) => rows.push(("frames", error.to_string())),
    }
    if let [frames @ (1..), seconds @ (1..)] = header.rate {
        let rate = (1e3 * f64::from(frames) / f64::from(seconds)).round() / 1e3;
        let fields = if header.is_interlaced() { ", interlaced" } else { "" };
        rows.push(("rate", format!("{rate} frames a second{fields}")));
    }
    if let [wide @ (1..), high @ (1..)] = header.aspect {
        rows.push(("pixel aspect", format!("{wide}:{high}")));
    }
    let coding = header.coding(&Space::SRGB);
    let said = |is_said: bool| if is_said { "" } else { ", assumed" };
    rows.push((
        "space",
        match header.layout.bits() {
            8 => "srgb, assumed".to_owned(),
            _ => {
                "unknown: Y4M does not say and it may be HDR, so converting needs --from".to_owned()
            }
        },
    ));
    if header.layout.plane_sizes(1, 1).len() > 1 {
        rows.push((
            "matrix",
            format!("{}, assumed; bt2020 for a space with those primaries", coding.matrix),
        ));
    }
    rows.push(("range", format!("{}{}", coding.range, said(header.range.is_some()))));
    if header.layout.subsampling() != [1, 1] {
        rows.push(("siting", format!("{}{}", coding.siting, said(header.siting.is_some()))));
    }
    let mut others = header.metadata().contents();
    others.retain(|name| name != "pixel aspect");
    rows.extend((!others.is_empty()).then(|| ("also holds", others.join(", "))));
    rows.extend(reader.remarks().into_iter().map(|remark| ("note", remark)));
    rows
}

fn describe(info: &io::Info) -> Vec<(&'static str, String)> {
    let mut rows = vec![
        ("format", info.file_format.to_string()),
        ("size", format!("{}x{}", info.width, info.height)),
        ("depth", info.depth.to_string()),
        ("stored as", info.storage.clone()),
    ];
    if info.format.channels.has_alpha() && info.format.alpha != Alpha::Straight {
        rows.push(("alpha", info.format.alpha.to_string()));
    }
    match info.stored_space.as_ref().or(info.space.as_ref()) {
        Some(space) => rows.extend([("space", space.to_string()), ("origin", info.origin.clone())]),
        None => {
            rows.push(("space", format!("unknown: {}, so converting needs --from", info.origin)));
        }
    }
    let peaks = [
        ("content peak", info.content_peak, "cLLI"),
        ("mastering peak", info.mastering_peak, "mDCV"),
    ];
    for (name, peak, chunk) in peaks {
        let is_png = info.file_format == io::FileFormat::Png;
        let place = if is_png { format!(", from the {chunk} chunk") } else { String::new() };
        rows.extend(peak.map(|peak| (name, format!("{peak} cd/m²{place}"))));
    }
    if let Some(map) = &info.gain_map {
        let [base, other] =
            [map.base_headroom, map.alternate_headroom].map(|stops| 203.0 * stops.exp2());
        rows.push(("gain map", format!("from a peak of {base:.0} cd/m² to {other:.0}")));
    }
    if info.orientation != 1 {
        rows.push((
            "orientation",
            format!("{} in EXIF's numbers; the size is the upright one", info.orientation),
        ));
    }
    if let Some(resolution) = info.metadata.resolution() {
        let [x, y] = resolution.map(|v| (v * 10.0).round() / 10.0);
        rows.push(("resolution", format!("{x}x{y} pixels per inch")));
    }
    let mut others = info.metadata.contents();
    if let Some(exif) = info.metadata.exif().filter(|_| others.iter().any(|name| name == "EXIF")) {
        rows.push(("EXIF", format!("{} bytes", exif.len())));
    }
    others.retain(|name| name != "resolution" && name != "EXIF");
    if !others.is_empty() {
        rows.push(("also holds", others.join(", ")));
    }
    rows.extend(info.remarks.iter().map(|remark| ("note", remark.clone())));
    rows
}
