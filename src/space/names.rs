//! How a space is printed, and how its name is parsed.

use std::fmt;
use std::str::FromStr;

use super::{Curve, Definition, Rgb, Space, White, table};
use crate::error::{Error, Result};
use crate::name;

impl Space {
    /// The name that parses back to a built-in space. A space of your own has no such name: it is
    /// `rgb-`, `gray-` or `cmyk-` and eight hex digits that depend on its definition.
    pub fn name(&self) -> String {
        match &self.definition {
            _ if let Some(rgb) = self.as_rgb().filter(|_| self.is_gray) => {
                format!("gray-{:08x}", rgb.digest(self.white))
            }
            Definition::BuiltIn(row) if self.takes_white() && self.white != White::D65 => {
                format!("{}@{}", row.name, self.white)
            }
            Definition::BuiltIn(row) => row.name.to_owned(),
            Definition::Custom(rgb) => format!("rgb-{:08x}", rgb.digest(self.white)),
            Definition::Device(device) => {
                format!("{}-{:08x}", if device.is_cmyk { "cmyk" } else { "rgb" }, device.digest)
            }
        }
    }
}

/// The description of the profile that a space of your own comes from, and else its [name](Space::name).
impl fmt::Display for Space {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.label {
            Some(label) => f.pad(label),
            None => f.pad(&self.name()),
        }
    }
}

impl Rgb {
    /// A digest of the definition's numbers. Exported shader functions are named after it, so it
    /// must not change from one release to the next.
    fn digest(&self, white: White) -> u32 {
        let curves = self.curves.iter().flat_map(Curve::numbers);
        let numbers = self.primaries.into_iter().flatten().chain(white.xy()).chain(curves);
        digest(numbers.chain(self.has_ootf.then_some(1000.0)).flat_map(f64::to_le_bytes))
    }
}

/// FNV-1a.
pub(crate) fn digest(bytes: impl Iterator<Item = u8>) -> u32 {
    bytes.fold(0x811c_9dc5, |digest, byte| (digest ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

impl fmt::Debug for Space {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Space({})", self.name())
    }
}

impl FromStr for Space {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (typed, white) = text.split_once('@').map_or((text, None), |(a, b)| (a, Some(b)));
        let names = || {
            table::ROWS.iter().flat_map(|row| {
                std::iter::once(&row.name).chain(row.aliases).map(move |name| (*name, *row))
            })
        };
        let named = |typed| {
            let (_, row) = names().find(|(name, _)| name::same(name, typed))?;
            Some(Self::built_in(row, row.white))
        };
        let as_in_css = || {
            let (name, white) = typed.trim().split_once(['-', '_', ' '])?;
            named(name).filter(Self::takes_white)?.with_white(white.parse().ok()?).ok()
        };
        let Some(space) = named(typed).or_else(|| as_in_css().filter(|_| white.is_none())) else {
            let elsewhere = table::ELSEWHERE.iter().find(|(name, _)| name::same(name, typed));
            let nearest =
                name::nearest(typed, names().filter(|(name, row)| row.may_be(name, typed)));
            let guess = match (elsewhere, nearest) {
                (Some((_, meant)), _) => format!(" did you mean {meant}?"),
                _ if name::same(typed, "cmyk") => {
                    " inks depend on the press, so name its ICC profile, such as press.icc;"
                        .to_owned()
                }
                (None, Some(row)) => format!(" did you mean {:?}?", row.name),
                (None, None) if name::bare(typed).contains("log") => {
                    " for a log curve that is not built in, apply its maker's look-up table;"
                        .to_owned()
                }
                (None, None) => String::new(),
            };
            return Err(Error::UnknownName(format!(
                "no space is called {typed:?};{guess} `tristim spaces` lists them all"
            )));
        };
        match white {
            Some(white) => space.with_white(white.parse()?),
            None => Ok(space),
        }
    }
}
