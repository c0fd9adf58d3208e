//! Looking up the names that people type.

use crate::error::{Error, Result};

/// A name without its letter case and separators, so that `Display_P3` is `display-p3`.
pub(crate) fn bare(name: &str) -> String {
    letters(name).collect()
}

fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars()
        .filter(|c| !c.is_whitespace() && !"-_.*\u{2010}\u{2011}\u{2013}\u{feff}".contains(*c))
        .flat_map(char::to_lowercase)
}

/// Whether two spellings are one name.
pub(crate) fn same(a: &str, b: &str) -> bool {
    a == b || letters(a).eq(letters(b))
}

/// The value whose name is nearest to a mistyped one, if any is near enough to be meant.
pub(crate) fn nearest<'a, T>(typed: &str, known: impl Iterator<Item = (&'a str, T)>) -> Option<T> {
    let typed = bare(typed);
    let reach = typed.len().div_ceil(3).min(3);
    known
        .map(|(name, value)| (bare(name), value))
        .map(|(name, value)| (strsim::damerau_levenshtein(&typed, &name), name, value))
        .filter(|(distance, name, _)| {
            *distance <= reach || (typed.len() >= 3 && name.contains(&typed))
        })
        .min_by_key(|(distance, ..)| *distance)
        .map(|(.., value)| value)
}

/// The value called `typed` in a short list. `kind` says what the list holds.
pub(crate) fn find<T: Copy>(kind: &str, typed: &str, known: &[(&str, T)]) -> Result<T> {
    let found = known.iter().find(|(name, _)| same(name, typed));
    found.map(|(_, value)| *value).ok_or_else(|| {
        let names: Vec<_> = known.iter().map(|(name, _)| *name).collect();
        let names = names.join(", ");
        Error::UnknownName(format!("no {kind} is called {typed:?}; choose from {names}"))
    })
}

/// Gives a plain enum `Display` and `FromStr`, from one list of names.
macro_rules! named {
    ($type:ident, $kind:literal, $($variant:ident = $name:literal),+ $(,)?) => {
        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $name),+
                })
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::error::Error;

            fn from_str(name: &str) -> $crate::error::Result<Self> {
                $crate::name::find($kind, name, &[$(($name, Self::$variant)),+])
            }
        }
    };
}
pub(crate) use named;
