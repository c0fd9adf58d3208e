//! `--map`: the differences as numbers, or as a picture to look at.

use std::path::{Path, PathBuf};

use tristim::io::{FileFormat, WriteOptions, Writer};
use tristim::{Channels, Depth, Format, Formula, Space, View, preview};

use super::formula_name;
use super::summary::Summary;
use crate::common::{Failure, Outcome, significant};
use crate::paths::same_file;
use crate::signals::Signals;

/// The longest side of a heat map. A larger picture is reduced, so that memory stays steady.
const LONGEST_SIDE: usize = 2048;

pub(super) enum Map {
    Numbers { writer: Box<Writer>, width: usize },
    Heat(Heat),
}

/// The largest difference in each square block of pixels, so that no stray pixel is lost.
pub(super) struct Heat {
    path: PathBuf,
    /// The side of a block.
    block: usize,
    /// Of the picture.
    width: usize,
    rows_seen: usize,
    largest: Vec<f32>,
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
        let block = width.max(height).div_ceil(LONGEST_SIDE).max(1);
        let largest = vec![0.0; width.div_ceil(block) * height.div_ceil(block)];
        Ok(Self::Heat(Heat { path: path.to_owned(), block, width, rows_seen: 0, largest }))
    }

    pub(super) fn add(&mut self, differences: &[f32], rows: usize) -> Outcome {
        match self {
            Self::Numbers { writer, width } => {
                let band = View::new(differences, *width, rows, Channels::Gray, Space::SRGB_LINEAR);
                writer.write_rows(band?)?;
            }
            Self::Heat(heat) => heat.add(differences),
        }
        Ok(())
    }

    pub(super) fn finish(self, summary: &Summary, formula: Formula, signals: &Signals) -> Outcome {
        let writer = match self {
            Self::Numbers { writer, .. } => *writer,
            Self::Heat(heat) => heat.draw(summary, formula)?,
        };
        let _held = signals.hold();
        Ok(writer.finish()?)
    }
}

impl Heat {
    fn columns(&self) -> usize {
        self.width.div_ceil(self.block)
    }

    fn add(&mut self, differences: &[f32]) {
        for row in differences.chunks(self.width.max(1)) {
            let start = self.rows_seen / self.block * self.columns();
            for (largest, block) in self.largest[start..].iter_mut().zip(row.chunks(self.block)) {
                // By their bits, NaN is the largest of all.
                let bits = block.iter().map(|value| value.abs().to_bits());
                *largest = f32::from_bits(bits.fold(largest.to_bits(), u32::max));
            }
            self.rows_seen += 1;
        }
    }

    fn draw(&self, summary: &Summary, formula: Formula) -> Outcome<Writer> {
        let heading = match self.block {
            1 => formula_name(formula),
            side => format!("{}, the largest of each {side}x{side} pixels", formula_name(formula)),
        };
        let [mean, p95, p99, max] =
            [summary.mean, summary.p95, summary.p99, summary.max].map(|v| significant(v, 3));
        let note = format!("mean {mean}   p95 {p95}   p99 {p99}   max {max}");
        let rows = self.rows_seen.div_ceil(self.block);
        let sheet = preview::heat_map(&self.largest, self.columns(), rows, &heading, &note);
        let sheet = sheet.map_err(|error| {
            Failure::Failed(format!("cannot write {}: {error}", self.path.display()))
        })?;
        let (width, height, options) = (sheet.width(), sheet.height(), WriteOptions::default());
        let mut writer =
            Writer::create(&self.path, width, height, sheet.format(), Space::SRGB, &options)?;
        writer.write_rows(sheet.view())?;
        Ok(writer)
    }
}
