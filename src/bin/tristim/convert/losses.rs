//! Remarks on what an output cannot hold, or holds in a way that may surprise.

use tristim::io::{FileFormat, Info};
use tristim::{Conversion, Format, Space, White};

use super::steps::is_rgb;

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
    file_format: FileFormat,
    info: &Info,
    format: Format,
    left_out: &[String],
) -> Vec<String> {
    let mut lost = Vec::new();
    if info.format.channels.has_alpha() && !format.channels.has_alpha() {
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

fn is_linear(space: &Space) -> bool {
    let light = Conversion::new(space.clone(), Space::XYZ).color([0.5; 3])[1];
    (light - 0.5).abs() < 1e-3
}

pub(super) fn warnings(
    to: &Space,
    file_format: FileFormat,
    info: &Info,
    format: Format,
    clipped: u64,
) -> Vec<String> {
    let mut warnings = Vec::new();
    let is_lab = Space::LAB.with_white(to.white()).as_ref() == Ok(to);
    warnings.extend(match file_format {
        FileFormat::Exr if is_rgb(to) && !is_linear(to) => {
            Some(format!("other programs take EXR to be linear, and {to} is not"))
        }
        FileFormat::Jpeg if !is_rgb(to) => Some(format!(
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
        _ => None,
    });
    if clipped > 0 {
        warnings.push(format!(
            "{clipped} of {} pixels were clipped to the range of {} in {}; \
             TIFF, EXR and NPY keep such values with --depth f32",
            info.width as u64 * info.height as u64,
            format.depth,
            to
        ));
    }
    warnings
}
