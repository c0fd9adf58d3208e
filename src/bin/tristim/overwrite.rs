//! Which files the command replaces without `--force`.

use std::path::Path;

use tristim::{Lut, Space};

use crate::common::{Failure, Outcome};
use crate::input::{Input, is_standard};

/// Refuses an output that holds someone else's work. A slip such as `convert *.jpg` in a folder of
/// two names a photograph as the output.
pub(crate) fn check(output: &Path, force: bool) -> Outcome {
    let has_contents = output.metadata().is_ok_and(|old| old.is_file() && old.len() > 0);
    if force || is_standard(output) || !has_contents || is_replaceable(output)? {
        return Ok(());
    }
    Err(Failure::Failed(format!(
        "cannot write {}: it exists, and tristim did not write it; name another output, or give --force",
        output.display()
    )))
}

/// Arrays and video are a pipeline's steps, and have no mark of who wrote them.
fn is_replaceable(path: &Path) -> Outcome<bool> {
    let input = Input::open(path)?;
    Ok(input.is_video()
        || input.is_array()
        || input.picture_info().map_or_else(|_| is_own_table(path), |info| info.is_from_tristim))
}

/// `tristim lut` gives a table the names of its two spaces as a title.
fn is_own_table(path: &Path) -> bool {
    let is_name = |name: &str| {
        name.parse::<Space>().is_ok_and(|space| space.name() == name)
            || name.starts_with("rgb-")
            || name.starts_with("gray-")
    };
    let is_own =
        |title: &str| title.split_once(" to ").is_some_and(|(a, b)| is_name(a) && is_name(b));
    let is_cube = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("cube"));
    is_cube && Lut::open(path).is_ok_and(|lut| lut.title().is_some_and(is_own))
}
