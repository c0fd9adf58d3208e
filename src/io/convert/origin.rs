//! An input, whatever its kind.

use std::ops::Range;

use crate::io::{Info, Metadata};
use crate::pixel::{Depth, Format};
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
    pub peak: Option<f64>,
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
