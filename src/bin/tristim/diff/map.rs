//! `--map`: the differences as numbers, or as a picture to look at.

use std::path::{Path, PathBuf};

use tristim::io::{FileFormat, WriteOptions, Writer};
use tristim::preview::HeatMap;
use tristim::{Channels, Depth, Format, Formula, Space, View};

use super::formula_name;
use super::summary::Summary;
use crate::common::{Failure, Outcome, significant};
use crate::paths::same_file;
use crate::signals::Signals;

pub(super) enum Map {
    Numbers { writer: Box<Writer>, width: usize },
    Heat(HeatMap, PathBuf),
}

/// Refuses a path before any picture is read.
pub(super) fn check(path: &Path, inputs: [&Path; 2]) -> Outcome {
    use FileFormat::{Jpeg, Npy, Png, Tiff, WebP};
    let why = if !matches!(FileFormat::from_path(path), Some(Npy | Tiff | Png | Jpeg | WebP)) {
        "must be npy or tif for the numbers, or png, jpg or webp for a heat map"
    } else if inputs.iter().any(|input| same_file(input, path)) {
        "needs a name of its own"
    } else {
        return Ok(());
    };
    Err(Failure::Usage(format!("the map {} {why}", path.display())))
}

impl Map {
    pub(super) fn create(path: &Path, width: usize, height: usize) -> Outcome<Self> {
        if matches!(FileFormat::from_path(path), Some(FileFormat::Npy | FileFormat::Tiff)) {
            let (format, options) =
                (Format::new(Depth::F32, Channels::Gray), WriteOptions::default());
            let writer = Writer::create(path, width, height, format, Space::SRGB_LINEAR, &options)?;
            return Ok(Self::Numbers { writer: writer.into(), width });
        }
        Ok(Self::Heat(HeatMap::new(width, height), path.to_owned()))
    }

    pub(super) fn add(&mut self, differences: &[f32], rows: usize) -> Outcome {
        match self {
            Self::Numbers { writer, width } => {
                let band = View::new(differences, *width, rows, Channels::Gray, Space::SRGB_LINEAR);
                writer.write_rows(band?)?;
            }
            Self::Heat(heat, _) => heat.add(differences),
        }
        Ok(())
    }

    pub(super) fn finish(self, summary: &Summary, formula: Formula, signals: &Signals) -> Outcome {
        let writer = match self {
            Self::Numbers { writer, .. } => *writer,
            Self::Heat(heat, path) => draw(&heat, &path, summary, formula)?,
        };
        let _held = signals.hold();
        Ok(writer.finish()?)
    }
}

fn draw(heat: &HeatMap, path: &Path, summary: &Summary, formula: Formula) -> Outcome<Writer> {
    let [mean, p95, p99, max] =
        [summary.mean, summary.p95, summary.p99, summary.max].map(|v| significant(v, 3));
    let note = format!("mean {mean}   p95 {p95}   p99 {p99}   max {max}");
    let sheet = heat
        .draw(&formula_name(formula), &note)
        .map_err(|error| Failure::Failed(format!("cannot write {}: {error}", path.display())))?;
    let (width, height, options) = (sheet.width(), sheet.height(), WriteOptions::default());
    let mut writer = Writer::create(path, width, height, sheet.format(), Space::SRGB, &options)?;
    writer.write_rows(sheet.view())?;
    Ok(writer)
}
