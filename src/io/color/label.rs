//! The colour tags that a new file gets.

use super::{interop, numbers, text};
use crate::icc::{self, Profile};
use crate::io::file_format::FileFormat;
use crate::io::tags::{Standard, Tags};
use crate::pixel::Format;
use crate::space::{Space, h273};

/// WebP has no grey pixels of its own.
fn stores_gray(file_format: FileFormat, format: Format) -> bool {
    format.channels.is_gray() && file_format != FileFormat::WebP
}

/// Whether a file can have a profile, which must be for its number of channels.
pub(in crate::io) fn embeds(file_format: FileFormat, format: Format, profile: &Profile) -> bool {
    file_format.embeds_profiles() && profile.is_gray() == stores_gray(file_format, format)
}

/// `given` is a profile of the space, to embed in place of our own. With `wants_code_points`, a PNG
/// gets `cICP` for any space that has some.
pub(in crate::io) fn tags(
    file_format: FileFormat,
    format: Format,
    exact: &Space,
    given: Option<&Profile>,
    wants_code_points: bool,
) -> Tags {
    let exact = &exact.colored();
    // Standard tags have one name for HLG's signal, whichever light it is taken as.
    let space = &exact.scene_referred();
    let points = h273::code_points(space).map(|[gamut, curve]| [gamut, curve, 0, 1]);
    let points = points.filter(|points| wants_code_points || h273::HDR.contains(&points[1]));
    let points = points.map(Standard::CodePoints);
    let own = || match space.device() {
        Some(device) => Some(device.profile.to_vec()),
        None => icc::write::profile(space, stores_gray(file_format, format)),
    };
    let icc = || given.map(|profile| profile.bytes().to_vec()).or_else(own).map(Standard::Icc);
    let is = |kind: Space| kind.with_white(space.white()).as_ref() == Ok(space);
    let standards = match file_format {
        FileFormat::Png if *space == Space::SRGB && given.is_none() => {
            [points, Some(Standard::Srgb)]
        }
        // `cICP` only where a profile falls short, since it would outrank one that is put in later.
        FileFormat::Png => [points, icc()],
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
    tags.text = text::write(exact, &tags).into_bytes();
    tags
}
