//! The file that shows a comparison: each pixel's difference as a number, or a heat map to look at.

use std::path::{Path, PathBuf};

use crate::io::error::{Error, ErrorKind, Fault};
use crate::io::{FileFormat, WriteOptions, Writer};
use crate::paths::same_file;
use crate::pixel::{Channels, Depth, Format, View};
use crate::plan::Formula;
use crate::preview::HeatMap;
use crate::space::Space;
use crate::statistics::Statistics;
use crate::text::significant;

pub(super) struct Map {
    path: PathBuf,
    width: usize,
    contents: Contents,
}

enum Contents {
    Numbers(Box<Writer>),
    Heat(HeatMap),
}

impl Map {
    /// Refuses a path before any picture is read.
    pub(super) fn check(path: &Path, inputs: [&Path; 2]) -> Result<(), Error> {
        use FileFormat::{Jpeg, Npy, Png, Tiff, WebP};
        let why = if !matches!(FileFormat::from_path(path), Some(Npy | Tiff | Png | Jpeg | WebP)) {
            "must be npy or tif for the numbers, or png, jpg or webp for a heat map"
        } else if inputs.iter().any(|input| same_file(input, path)) {
            "needs a name of its own"
        } else {
            return Ok(());
        };
        let why = format!("the map {} {why}", path.display());
        Err(Fault::worded(ErrorKind::InvalidOptions, why).at("write", path))
    }

    pub(super) fn create(path: &Path, width: usize, height: usize) -> Result<Self, Error> {
        let contents = match FileFormat::from_path(path) {
            Some(FileFormat::Npy | FileFormat::Tiff) => {
                let (format, space) = (Format::new(Depth::F32, Channels::Gray), Space::SRGB_LINEAR);
                let options = WriteOptions::default();
                Contents::Numbers(
                    Writer::create(path, width, height, format, space, &options)?.into(),
                )
            }
            _ => Contents::Heat(HeatMap::new(width, height)),
        };
        Ok(Self { path: path.to_owned(), width, contents })
    }

    pub(super) fn add(&mut self, differences: &[f32], rows: usize) -> Result<(), Error> {
        match &mut self.contents {
            Contents::Numbers(writer) => {
                let band =
                    View::new(differences, self.width, rows, Channels::Gray, Space::SRGB_LINEAR);
                writer.write_rows(band.map_err(|why| Fault::from(why).at("write", &self.path))?)?;
            }
            Contents::Heat(heat) => heat.add(differences),
        }
        Ok(())
    }

    /// The file's writer, which has all its rows and is still to be finished.
    pub(super) fn complete(self, figures: &Statistics, formula: Formula) -> Result<Writer, Error> {
        let heat = match self.contents {
            Contents::Numbers(writer) => return Ok(*writer),
            Contents::Heat(heat) => heat,
        };
        let [mean, p95, p99, max] =
            [figures.mean(), figures.percentile(95.0), figures.percentile(99.0), figures.max()]
                .map(|figure| significant(figure, 3));
        let note = format!("mean {mean}   p95 {p95}   p99 {p99}   max {max}");
        let sheet = heat.draw(formula.title(), &note);
        let sheet = sheet.map_err(|why| Fault::from(why).at("write", &self.path))?;
        let (width, height, options) = (sheet.width(), sheet.height(), WriteOptions::default());
        let mut writer =
            Writer::create(&self.path, width, height, sheet.format(), Space::SRGB, &options)?;
        writer.write_rows(sheet.view())?;
        Ok(writer)
    }
}
