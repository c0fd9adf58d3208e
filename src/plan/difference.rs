//! A difference: two conversions into one space, and a last step from two colours to a number.

use super::Conversion;
use crate::name::named;
use crate::space::Space;

/// A measure of how different two colours look.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Formula {
    /// `2000`: CIEDE2000, in `lab`. About 1 can just be seen.
    #[default]
    Ciede2000,
    /// `76`: the distance in `lab`.
    Cie76,
    /// `ok`: the distance in `oklab`, where black to white is 1.
    Ok,
    /// `itp`: ITU-R BT.2124, in `ictcp`, for HDR. About 1 can just be seen.
    Itp,
}
named!(Formula, "formula", Ciede2000 = "2000", Cie76 = "76", Ok = "ok", Itp = "itp");

/// A difference between the colours of two spaces, whatever the pixels' formats.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Difference {
    /// The space of one colour.
    pub a: Space,
    /// The space of the other.
    pub b: Space,
    /// The measure. Those in `lab` use the spaces' own white, if both are `lab` or `lch` of one white.
    pub formula: Formula,
}

impl Difference {
    /// The difference by a formula.
    pub fn new(a: Space, b: Space, formula: Formula) -> Self {
        Self { a, b, formula }
    }

    /// From each space to the formula's.
    pub(crate) fn conversions(&self) -> [Conversion; 2] {
        let spaces = [&self.a, &self.b];
        let lab = |space: &Space| {
            let lab = Space::LAB.with_white(space.white()).ok()?;
            space.lineage().find(|space| *space == lab)
        };
        let shared = match (self.formula, spaces.map(lab)) {
            (Formula::Ok, _) => Space::OKLAB,
            (Formula::Itp, _) => Space::ICTCP,
            (_, [Some(a), Some(b)]) if a == b => a,
            _ => Space::LAB,
        };
        spaces.map(|space| Conversion::new(space.clone(), shared.clone()))
    }
}

impl Formula {
    /// For the fast paths: the weights of the axes, if the formula is a plain distance.
    pub(crate) fn weights(self) -> Option<[f32; 3]> {
        match self {
            Self::Ciede2000 => None,
            Self::Cie76 | Self::Ok => Some([1.0; 3]),
            Self::Itp => Some([720.0, 360.0, 720.0]),
        }
    }
}
