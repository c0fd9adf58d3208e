//! `tristim info`

use std::io::Write;
use std::path::PathBuf;

use tristim::{Alpha, io};

use crate::common::{Failure, Outcome, table};

/// Show a picture file's size, depth and colour space, and where the space was found
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tristim info photo.jpg\n  tristim info scans/*.tif")]
pub(crate) struct Args {
    /// The files: PNG, JPEG, TIFF, WebP, BMP, GIF, EXR, Radiance HDR or NPY
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> Outcome {
    let mut failures = Vec::new();
    let mut gap = "";
    for path in &args.files {
        match io::info(path) {
            Ok(info) => {
                write!(out, "{}", std::mem::replace(&mut gap, "\n"))?;
                let file = ("file", path.display().to_string());
                let rows = std::iter::once(file).chain(describe(&info));
                let rows: Vec<_> = rows.map(|(name, text)| vec![name.to_owned(), text]).collect();
                table(out, &rows, usize::MAX)?;
            }
            Err(error) => failures.push(error.to_string()),
        }
    }
    if failures.is_empty() { Ok(()) } else { Err(Failure::Failed(failures.join("\nerror: "))) }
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
    match &info.space {
        Some(space) => rows.extend([("space", space.to_string()), ("origin", info.origin.clone())]),
        None => {
            rows.push(("space", format!("unknown: {}, so converting needs --from", info.origin)));
        }
    }
    if info.orientation != 1 {
        rows.push((
            "orientation",
            format!("{} in EXIF; the size is the upright one", info.orientation),
        ));
    }
    if let Some(resolution) = info.metadata.resolution() {
        let [x, y] = resolution.map(|v| (v * 10.0).round() / 10.0);
        rows.push(("resolution", format!("{x}x{y} pixels per inch")));
    }
    if let Some(exif) = info.metadata.exif() {
        rows.push(("EXIF", format!("{} bytes", exif.len())));
    }
    let mut others = info.metadata.contents();
    others.retain(|name| name != "resolution" && name != "EXIF");
    if !others.is_empty() {
        rows.push(("also holds", others.join(", ")));
    }
    rows.extend(info.remarks.iter().map(|remark| ("note", remark.clone())));
    rows
}
