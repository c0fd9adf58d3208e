//! Remarks on what an output cannot hold, or holds in a way that may surprise.

use std::fmt::Display;

use tristim::io::FileFormat;
use tristim::{Format, Space, White};

use super::origin::Origin;
use crate::common::is_linear;

/// The RGB spaces that only tristim's own text tag can name.
const LOG_SPACES: [Space; 7] = [
    Space::ACESCCT,
    Space::SLOG3,
    Space::SLOG3_CINE,
    Space::LOGC3,
    Space::LOGC4,
    Space::VLOG,
    Space::APPLE_LOG,
];

/// The most names in one remark.
const LISTED: usize = 12;

/// Names between commas, of which only the first few are shown.
pub(super) fn list(names: &[String]) -> String {
    let shown = names[..names.len().min(LISTED)].join(", ");
    match names.len().saturating_sub(LISTED) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// What the input has and the output has not. Any of these forbids replacing the input.
pub(super) fn lost(
    file_format: impl Display,
    origin: &Origin,
    keeps_alpha: bool,
    left_out: &[String],
) -> Vec<String> {
    let mut lost = Vec::new();
    if origin.format.channels.has_alpha() && !keeps_alpha {
        lost.push(format!(
            "{file_format} cannot hold alpha, and gets the picture laid over --background"
        ));
    }
    if !left_out.is_empty() {
        let why = format!("having no room in {file_format} or being untrue there");
        lost.push(format!("some of its metadata is left out, {why}: {}", list(left_out)));
    }
    lost
}

/// How other programs will mistake the output.
pub(super) fn surprise(to: &Space, file_format: FileFormat, format: Format) -> Option<String> {
    let is_lab = Space::LAB.with_white(to.white()).as_ref() == Ok(to);
    match file_format {
        FileFormat::Exr if to.is_rgb() && !is_linear(to) => {
            Some(format!("other programs take EXR to be linear, and {to} is not"))
        }
        FileFormat::Jpeg if !to.is_rgb() => Some(format!(
            "JPEG is lossy and has 8 bits, and other programs will show {to} as if it were RGB; \
             TIFF keeps the values, and in a folder --format tif gives that"
        )),
        FileFormat::Tiff
            if is_lab && format.depth.max_code().is_some() && to.white() != White::D50 =>
        {
            Some(format!(
                "Photoshop and others take CIELab to be d50 whatever its WhitePoint tag says, \
                 and this is {}; for them, use --to lab@d50",
                to.white()
            ))
        }
        FileFormat::Npy => None,
        _ => LOG_SPACES.contains(to).then(|| {
            format!(
                "no standard tag names {to}, so other programs must be told that it is not sRGB"
            )
        }),
    }
}
