//! The meaning of one standard tag.

use super::meaning::{Meaning, Unusable};
use super::recipe::Recipe;
use super::{interop, numbers};
use crate::icc::{self, Profile, Unfit};
use crate::io::stored::Model;
use crate::io::tags::Standard;
use crate::space::{Space, White, h273};

pub(super) fn meaning(standard: &Standard, model: Model) -> Result<Meaning, Unusable> {
    let (origin, meaning) = match standard {
        Standard::Icc(profile) => return of_profile(profile, model),
        Standard::CodePoints(points) => return of_code_points(*points),
        Standard::Nclx(points) => return of_nclx(*points),
        Standard::InteropId(id) => return of_interop_id(id),
        Standard::Empty(what) => return Err(Unusable::Useless(what.clone())),
        Standard::Broken(what) => return Err(Unusable::Unknown(what.clone())),
        Standard::Srgb => return Ok(Meaning::new(Space::SRGB, "the sRGB chunk")),
        Standard::Mark(space, origin) => return Ok(Meaning::new(space.clone(), *origin)),
        Standard::Lab(None) => {
            let origin = "CIELab with no WhitePoint tag";
            let remark = "its CIELab names no white, and is read as d50, as Photoshop means it; \
                          for d65, as libvips means it, use --from lab@d65";
            let space = Space::LAB.with_white(White::D50);
            (origin, space.map(|space| Meaning::new(space, origin).with_remark(remark)))
        }
        Standard::Lab(Some(white)) => {
            let space = numbers::white(*white).and_then(|white| Space::LAB.with_white(white));
            let meaning = space.map(|space| Meaning::new(space, "CIELab and its WhitePoint tag"));
            ("the WhitePoint tag", meaning)
        }
        Standard::Chromaticities(points) => {
            let origin = "the chromaticities attribute";
            (origin, numbers::chromaticities(*points).map(|space| Meaning::new(space, origin)))
        }
        Standard::Colorimetry(given) => (given.origin, numbers::colorimetry(given)),
    };
    meaning.map_err(|why| Unusable::Useless(format!("what stands in {origin} ({why})")))
}

fn of_code_points(points: [u8; 4]) -> Result<Meaning, Unusable> {
    let [primaries, transfer, matrix, full_range] = points;
    // The rest of H.273's tables is "unspecified" or reserved, and PNG holds only RGB.
    let names_a_space = matches!(primaries, 1 | 4..=12 | 22) && matches!(transfer, 1 | 4..=18);
    if !names_a_space || matrix != 0 || full_range > 1 {
        return Err(Unusable::Useless(format!(
            "a cICP chunk, {points:?}, that names no RGB space"
        )));
    }
    let unknown = || Unusable::Unknown(format!("a cICP chunk, {points:?}, that is not supported"));
    let recipe = if full_range == 1 { Recipe::Direct } else { Recipe::NarrowRange };
    Ok(Meaning { recipe, ..of_h273(primaries, transfer, "the cICP chunk").ok_or_else(unknown)? })
}

/// What is unspecified or reserved is sRGB's.
fn of_nclx(points: [u16; 2]) -> Result<Meaning, Unusable> {
    let or_srgb =
        |code: u16, srgb| if matches!(code, 0 | 2 | 3) { srgb } else { code.min(255) as u8 };
    let meaning =
        of_h273(or_srgb(points[0], 1), or_srgb(points[1], 13), "its code points of H.273");
    meaning.ok_or_else(|| {
        Unusable::Unknown(format!("code points of H.273, {points:?}, that are not supported"))
    })
}

fn of_h273(primaries: u8, transfer: u8, origin: &str) -> Option<Meaning> {
    // Browsers and phones show a still that has video's curve with sRGB's.
    let transfer = if matches!(transfer, 1 | 6 | 14 | 15) { 13 } else { transfer };
    Some(Meaning::new(h273::space(primaries, transfer).ok()?, origin))
}

fn of_interop_id(id: &str) -> Result<Meaning, Unusable> {
    let what = format!("a colorInteropID, {:?},", id.chars().take(80).collect::<String>());
    match interop::space(id) {
        Some(space) => Ok(Meaning::new(space, "the colorInteropID attribute")),
        None if ["", "unknown", "data"].contains(&id) => {
            Err(Unusable::Useless(format!("{what} that names no colour space")))
        }
        None => Err(Unusable::Unknown(format!("{what} that is not known"))),
    }
}

pub(super) fn of_profile(bytes: &[u8], model: Model) -> Result<Meaning, Unusable> {
    let unusable = |unfit: Unfit| {
        Unusable::Unknown(format!("an ICC profile that cannot be used ({})", unfit.why()))
    };
    if !icc::tags::has_signature(bytes) {
        return Err(Unusable::Useless("an ICC tag that holds no profile".to_owned()));
    }
    let profile = Profile::survey(bytes).map_err(unusable)?;
    let own = profile.channels.map(Model::of);
    let name = profile.description.map(|text| format!(" \"{text}\""));
    let origin = format!("the ICC profile{}", name.unwrap_or_default());
    // Grey is read as RGB, so the curves of an RGB profile serve it.
    if let (Model::Gray, Some(space)) = (model, profile.matrix_space) {
        let remark = "its RGB profile is applied to its grey pixels, though some programs \
                      pass it over; for that, use --from srgb";
        let remarks = Vec::from_iter((space != Space::SRGB).then(|| remark.to_owned()));
        return Ok(Meaning { remarks, ..Meaning::new(space, origin) });
    }
    if own != Some(model) {
        let name = |model: Model| if model == Model::Color { "RGB" } else { model.name() };
        let what = format!(
            "an ICC profile for {} pixels on {} ones",
            own.map_or("other", name),
            name(model)
        );
        return Err(Unusable::Useless(what));
    }
    Ok(Meaning::new(profile.space.map_err(unusable)?.colored(), origin))
}
