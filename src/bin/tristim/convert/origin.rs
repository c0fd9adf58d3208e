//! An input, whatever its kind.

use tristim::io::{Info, Metadata};
use tristim::{Depth, Format, Space};

/// What the steps and the remarks need of an input, be it a picture or video. See [`Info`].
pub(super) struct Origin {
    pub width: usize,
    pub height: usize,
    pub depth: Depth,
    pub format: Format,
    pub space: Space,
    pub peak: Option<f64>,
    pub metadata: Metadata,
    pub remarks: Vec<String>,
    /// The remark on what the input has that is not read.
    pub unread: Option<String>,
}

impl Origin {
    /// `info` is a reader's, so it has a space.
    pub(super) fn of(info: &Info) -> Self {
        let Info { width, height, depth, format, .. } = *info;
        Self {
            width,
            height,
            depth,
            format,
            space: info.space.clone().unwrap_or(Space::SRGB),
            peak: info.content_peak.or(info.mastering_peak),
            metadata: info.metadata.clone(),
            remarks: info.remarks.clone(),
            unread: info.remarks.first().filter(|_| info.partial).cloned(),
        }
    }

    pub(super) fn pixels(&self) -> u64 {
        self.width as u64 * self.height as u64
    }
}
