//! A difference: two conversions into one space, and a last step from two colours to a number.

use super::{Backdrop, Conversion, Options};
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
    /// `94`: CIE94 with the weights for graphic arts, in `lab`. The first colour is the reference.
    Cie94,
    /// `cmc`: CMC (2:1) of ISO 105-J03, for textiles, in `lab`. The first colour is the reference.
    Cmc,
}
named!(
    Formula,
    "formula",
    Ciede2000 = "2000",
    Cie76 = "76",
    Ok = "ok",
    Itp = "itp",
    Cie94 = "94",
    Cmc = "cmc"
);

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
    /// Whether a pixel's difference is the larger of those over black and over white. Alpha weighs
    /// the values of the two pictures' space if they share an RGB one, and else those of `srgb`.
    pub count_alpha: bool,
}

impl Difference {
    /// The difference by a formula.
    pub fn new(a: Space, b: Space, formula: Formula) -> Self {
        Self { a, b, formula, count_alpha: false }
    }

    /// Sets [`Difference::count_alpha`].
    #[must_use]
    pub fn with_count_alpha(self, count_alpha: bool) -> Self {
        Self { count_alpha, ..self }
    }

    /// Pairs of conversions, from each space to the formula's. The pair that differs most counts.
    pub(crate) fn conversions(&self) -> Vec<[Conversion; 2]> {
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
        let pair = |backdrop: Option<Backdrop>| {
            let options = Options { backdrop, ..Options::default() };
            spaces.map(|space| {
                Conversion::new(space.clone(), shared.clone()).with_options(options.clone())
            })
        };
        if !self.count_alpha {
            return vec![pair(None)];
        }
        let blend = if self.a == self.b { Backdrop::space_for(&self.a) } else { Space::SRGB };
        let backdrop = |grey: f64| {
            let color = Conversion::new(Space::SRGB, blend.clone()).color([grey; 3]);
            Some(Backdrop { space: blend.clone(), color })
        };
        vec![pair(backdrop(0.0)), pair(backdrop(1.0))]
    }
}

impl Formula {
    /// Its name in the literature, such as "CIEDE2000", for a heading.
    pub fn title(self) -> &'static str {
        match self {
            Self::Ciede2000 => "CIEDE2000",
            Self::Cie76 => "CIE76",
            Self::Ok => "Oklab distance",
            Self::Itp => "BT.2124 ITP",
            Self::Cie94 => "CIE94",
            Self::Cmc => "CMC (2:1)",
        }
    }

    /// For the fast paths: the weights of the axes, if the formula is a plain distance.
    pub(crate) fn weights(self) -> Option<[f32; 3]> {
        match self {
            Self::Ciede2000 | Self::Cie94 | Self::Cmc => None,
            Self::Cie76 | Self::Ok => Some([1.0; 3]),
            Self::Itp => Some([720.0, 360.0, 720.0]),
        }
    }
}
