//! Remarks on what an output cannot hold, or holds in a way that may surprise.

use std::fmt::Display;

use super::choices::{Choices, suits_bytes};
use super::job::Job;
use super::origin::Origin;
use crate::advice::is_linear;
use crate::io::FileFormat;
use crate::io::stored::Model;
use crate::pixel::{Depth, Format};
use crate::plan::Conversion;
use crate::remark::{Remark, RemarkKind};
use crate::space::{Space, White};
use crate::text::list;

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

/// What the input has and the output has not. Any of these forbids replacing the input.
pub(super) fn lost(
    file_format: impl Display,
    conversion: &Conversion,
    left_out: &[String],
) -> Vec<Remark> {
    let mut lost = Vec::new();
    if conversion.options.backdrop.is_some() {
        let kind = if conversion.target.is_cmyk() { " for print" } else { "" };
        let text = format!(
            "{file_format}{kind} cannot hold alpha, and gets the picture laid over --background"
        );
        lost.push(Remark::new(RemarkKind::Loss, text));
    }
    if !left_out.is_empty() {
        let why = format!("having no room in {file_format} or being untrue there");
        let text = format!("some of its metadata is left out, {why}: {}", list(left_out, LISTED));
        lost.push(Remark::new(RemarkKind::Metadata, text));
    }
    lost
}

/// The first thing that the input has and an output of `depth` would not, beside what is `lost`.
pub(super) fn in_place(
    job: &Job,
    origin: &Origin,
    depth: Depth,
    lost: &[Remark],
) -> Option<String> {
    let (Choices { source, options, .. }, to) = (&job.choices, &job.options.to);
    let unread = origin.remarks.iter().find(|remark| remark.kind == RemarkKind::Loss);
    let is_lower = ![origin.depth, Depth::F32].contains(&depth) && origin.depth != Depth::U8;
    Some(if let Some(remark) = unread.or(lost.first()) {
        remark.text.clone()
    } else if origin.gain_map.is_some() {
        "its gain map would not be carried over".to_owned()
    } else if options.tone_map != job.options.options.tone_map {
        format!("its highlights do not fit {to}")
    } else if is_lower {
        format!("its samples of {} would become {depth}", origin.depth)
    } else if depth == Depth::U8 && !suits_bytes(to) && to != source {
        format!("8 bits are too few for {to}")
    } else if to.is_cmyk() && origin.model != Model::Cmyk {
        "inks cannot give all its colours back".to_owned()
    } else {
        return None;
    })
}

/// How other programs will mistake the output.
pub(super) fn surprise(to: &Space, file_format: FileFormat, format: Format) -> Option<Remark> {
    let is_lab = Space::LAB.with_white(to.white()).as_ref() == Ok(to);
    let text = match file_format {
        FileFormat::Exr if to.is_rgb() && !is_linear(to) => {
            Some(format!("other programs take EXR to be linear, and {to} is not"))
        }
        FileFormat::Jpeg if !to.is_rgb() && !to.is_cmyk() => Some(format!(
            "JPEG is lossy and has 8 bits, and other programs will show {to} as if it were RGB; \
             TIFF keeps the values"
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
    };
    text.map(|text| Remark::new(RemarkKind::Compatibility, text))
}
