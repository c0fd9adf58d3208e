//! The colour tags that a new file gets.

use super::{interop, numbers, profile, text};
use crate::icc::Profile;
use crate::io::file_format::FileFormat;
use crate::io::tags::{Standard, Tags};
use crate::pixel::Format;
use crate::space::Space;

/// `given` is a profile of `space`, to embed in place of our own.
pub(in crate::io) fn tags(
    file_format: FileFormat,
    format: Format,
    space: &Space,
    given: Option<&Profile>,
) -> Tags {
    let own = || profile::build(space)?.encode().ok();
    let icc = || given.map(|profile| profile.bytes().to_vec()).or_else(own).map(Standard::Icc);
    let is = |kind: Space| kind.with_white(space.white()).as_ref() == Ok(space);
    let standards = match file_format {
        FileFormat::Png if *space == Space::SRGB && given.is_none() => [Some(Standard::Srgb), None],
        // `cICP` only where a profile falls short, since it would outrank one that is put in later.
        FileFormat::Png => [profile::hdr_code_points(space).map(Standard::CodePoints), icc()],
        // Premultiplied codes are not CIELab's in any reader's eyes.
        FileFormat::Tiff if is(Space::LAB) && !format.is_premultiplied() => {
            [Some(Standard::Lab(Some(space.white().xy()))), None]
        }
        FileFormat::Tiff | FileFormat::Jpeg | FileFormat::WebP => [icc(), None],
        FileFormat::Exr => {
            let points = space.as_rgb().map(|rgb| {
                let ([[rx, ry], [gx, gy], [bx, by]], [x, y]) = (rgb.primaries, space.white().xy());
                [rx, ry, gx, gy, bx, by, x, y].map(|v| v as f32)
            });
            let points = points.or(is(Space::XYZ).then_some(numbers::XYZ));
            let id = interop::id(space).map(|id| Standard::InteropId(id.to_owned()));
            [id, points.map(Standard::Chromaticities)]
        }
        _ => [None, None],
    };
    let mut tags = Tags { standards: standards.into_iter().flatten().collect(), ..Tags::default() };
    tags.text = text::write(space, &tags).into_bytes();
    tags
}
