//! Chooses among the caller's word, our text tag, the standard tags and the format's default.

pub(in crate::io) use super::meaning::Meaning;
use super::meaning::Unusable;
use super::recipe::Recipe;
use super::{interop, numbers, standard, text};
use crate::icc::Profile;
use crate::io::options::ReadOptions;
use crate::io::stored::Model;
use crate::io::tags::{Standard, Tags};
use crate::plan::{Conversion, Options};
use crate::space::Space;

/// The error is a phrase that follows the file's name, or a clause if a given profile is at fault.
pub(in crate::io) fn interpret(
    tags: &Tags,
    model: Model,
    options: &ReadOptions,
) -> Result<Meaning, String> {
    let given = options.named_space();
    let profile = match &given {
        Some(space) => space.device().map(|device| &device.profile[..]),
        None => options.profile.as_ref().map(Profile::bytes),
    };
    let mut meaning = match (profile, &given) {
        (Some(profile), _) => standard::of_profile(profile, model).map_err(
            |(Unusable::Useless(what) | Unusable::Unknown(what))| format!("it was given {what}"),
        )?,
        (None, Some(space)) => Meaning::new(space.colored(), "named by the caller"),
        (None, None) => from_tags(tags, model)?,
    };
    if meaning.space.device().is_some() && !options.stored_samples && options.space.is_none() {
        let rendering = Options::default()
            .with_intent(options.intent)
            .with_black_point_compensation(options.black_point_compensation);
        let own = std::mem::replace(&mut meaning.space, Space::PROPHOTO_RGB);
        let conversion = Conversion::new(own, Space::PROPHOTO_RGB).with_options(rendering);
        meaning.recipe = Recipe::Convert(conversion.into());
    } else if model == Model::Cmyk && !meaning.space.is_cmyk() {
        meaning.recipe = Recipe::Swop(meaning.space.clone());
        meaning.remarks.push("with no profile in use, its inks are read as coated SWOP".to_owned());
    }
    Ok(meaning)
}

fn from_tags(tags: &Tags, model: Model) -> Result<Meaning, String> {
    let stale = match text::parse(&tags.text) {
        Some(Ok(tag)) if is_current(&tag, tags) && suits(&tag.space, model) => {
            return Ok(Meaning::new(tag.space, "tristim's text tag"));
        }
        Some(Ok(tag)) => Some(tag.space),
        // A standard tag is either what we wrote beside ours, or newer than it.
        Some(Err(fault)) if tags.standards.is_empty() => return Err(format!("has {fault}")),
        _ => None,
    };
    let mut meaning = from_standards(tags, model)?;
    if let Some(old) = stale.filter(|old| *old != meaning.space) {
        meaning.remarks.push(format!(
            "tristim wrote it as {old}, but another program has changed its colour tags, \
             so it is read as {}",
            meaning.space
        ));
    }
    Ok(meaning)
}

fn suits(space: &Space, model: Model) -> bool {
    model.channels(false).check_space(space).is_ok()
}

/// Whether the standard tags are still those that the text tag was written beside.
fn is_current(tag: &text::Tag, tags: &Tags) -> bool {
    let agrees = |standard: &Standard| match standard {
        Standard::InteropId(id) => {
            interop::space(id).map(|space| space.scene_referred())
                == Some(tag.space.scene_referred())
        }
        _ => true,
    };
    tag.beside == text::fingerprint(tags) && tags.standards.iter().all(agrees)
}

fn from_standards(tags: &Tags, model: Model) -> Result<Meaning, String> {
    let (mut passed, mut unknown, mut found) = (Vec::new(), None, None);
    for tag in &tags.standards {
        match standard::meaning(tag, model) {
            Ok(meaning) => {
                found = Some(meaning);
                break;
            }
            Err(Unusable::Useless(what)) => passed.push(what),
            Err(Unusable::Unknown(what)) => {
                unknown.get_or_insert_with(|| what.clone());
                passed.push(what);
            }
        }
    }
    let mut meaning = match (found, unknown, &tags.default) {
        (Some(meaning), ..) => meaning,
        (None, Some(what), _) => return Err(format!("has {what}")),
        (None, None, Some(space)) => {
            let usable = if passed.is_empty() { "" } else { "usable " };
            Meaning::new(space.clone(), format!("assumed, as the file has no {usable}colour tag"))
        }
        (None, None, None) => return Err("does not say which colour space it is in".to_owned()),
    };
    let space = &meaning.space;
    let passed =
        passed.iter().map(|what| format!("{what} is passed over, and it is read as {space}"));
    meaning.remarks.splice(..0, passed);
    meaning.remarks.extend(other_reading(tags, &meaning));
    Ok(meaning)
}

/// A remark on an EXR whose two tags disagree.
fn other_reading(tags: &Tags, meaning: &Meaning) -> Option<String> {
    let [Standard::InteropId(_), Standard::Chromaticities(points)] = &tags.standards[..] else {
        return None;
    };
    let (space, other) = (&meaning.space, numbers::chromaticities(*points).ok()?);
    let gamut = |space: &Space| (space.primaries(), space.white());
    (gamut(space) != gamut(&other)).then(|| {
        format!(
            "it is read as {space} by its colorInteropID, but its chromaticities, which older \
             programs go by, say {other}; --from names the space"
        )
    })
}
