//! An input, whatever its kind.

use std::ops::Range;

use crate::io::stored::Model;
use crate::io::{FileFormat, Info, Metadata};
use crate::pixel::{Depth, Format};
use crate::plan::GainMap;
use crate::remark::{Remark, RemarkKind};
use crate::space::Space;
use crate::video::Region;

/// About how many pixels a band has: enough for several threads to compress, and few enough that
/// the four bands under way stay small.
const BAND_PIXELS: usize = 1 << 19;

/// What the steps and the remarks need of an input, be it a picture or video. See [`Info`].
pub(super) struct Origin {
    pub width: usize,
    pub height: usize,
    pub depth: Depth,
    pub format: Format,
    pub space: Space,
    /// Whether neither the file nor its format says what the space is.
    pub is_guessed: bool,
    pub is_array: bool,
    pub has_profile: bool,
    pub model: Model,
    pub peak: Option<f64>,
    pub gain_map: Option<GainMap>,
    pub metadata: Metadata,
    pub remarks: Vec<Remark>,
}

impl Origin {
    /// `info` is a reader's, so it has a space.
    pub(super) fn of(info: &Info) -> Self {
        let Info { width, height, depth, format, .. } = *info;
        let remark = |(i, text)| {
            Remark::new(
                if i < info.omissions { RemarkKind::Loss } else { RemarkKind::Reading },
                text,
            )
        };
        Self {
            width,
            height,
            depth,
            format,
            space: info.space.clone().unwrap_or(Space::SRGB),
            is_guessed: false,
            is_array: info.file_format == FileFormat::Npy,
            has_profile: info.has_profile,
            model: info.model,
            gain_map: info.gain_map.clone(),
            peak: info.content_peak.or(info.mastering_peak),
            metadata: info.metadata.clone(),
            remarks: info.remarks.iter().enumerate().map(remark).collect(),
        }
    }

    pub(super) fn pixels(&self) -> u64 {
        self.pixels_above(self.height)
    }

    pub(super) fn pixels_above(&self, row: usize) -> u64 {
        self.width as u64 * row as u64
    }

    /// The rows of each band in which a picture is read. There is at least one.
    pub(super) fn bands(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        Region::bands([self.width, self.height], BAND_PIXELS)
    }
}
