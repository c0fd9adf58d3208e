//! The terms in which a space is defined from its parent.

use super::curve::Shape;
use super::primaries::Primaries;
use super::{Channel, Log, Matrix, White};

/// One move from a parent's values towards a space's own.
#[derive(Debug)]
pub(crate) enum Link {
    /// From XYZ to linear RGB.
    Primaries(Primaries),
    /// The same curve on each channel.
    Curve(Shape),
    Log(Log),
    /// From the light of a 1000 cd/m² HLG display to that of the scene.
    Ootf,
    Matrix(Matrix),
    Lab,
    Luv,
    Hexcone(Hexcone),
    /// From two opponent axes to chroma and hue. A chroma up to `grey` counts as none.
    Polar {
        grey: f64,
    },
    Chromaticity(Diagram),
}

/// The spaces that place a colour by its largest and smallest RGB value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hexcone {
    Hsv,
    Hsl,
    Hwb,
}

impl Hexcone {
    /// A spread of R, G and B up to this counts as grey, and a divisor up to this as zero.
    pub(crate) const NOISE: f64 = 1e-6;
}

/// A chromaticity diagram, whose coordinates are (`scale` · (X, Y)) / (`weights` · XYZ).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Diagram {
    pub scale: [f64; 2],
    pub weights: [f64; 3],
}

impl Diagram {
    pub(crate) const CIE_1931: Self = Self { scale: [1.0, 1.0], weights: [1.0, 1.0, 1.0] };
    pub(crate) const CIE_1976: Self = Self { scale: [4.0, 9.0], weights: [1.0, 15.0, 3.0] };

    /// The coordinates' common denominator.
    pub(crate) fn sum(&self, xyz: [f64; 3]) -> f64 {
        (0..3).map(|i| self.weights[i] * xyz[i]).sum()
    }

    /// Where a white lies on the diagram.
    pub(crate) fn locate(&self, white: White) -> [f64; 2] {
        let xyz = white.xyz();
        [0, 1].map(|i| self.scale[i] * xyz[i] / self.sum(xyz))
    }
}

/// The definition of a built-in space.
#[derive(Debug)]
pub(crate) struct Row {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub description: &'static str,
    /// `None` for the root, XYZ.
    pub parent: Option<&'static Row>,
    /// `None` where an `@` suffix chooses the white.
    pub white: Option<White>,
    pub links: &'static [Link],
    pub channels: [Channel; 3],
}

impl Row {
    /// Whether to suggest this space, by its `name`, for a name that is not known.
    ///
    /// Makers' log curves have names a letter apart, and the wrong curve gives wrong colours with no
    /// error. So a log space is offered only for the start of its name, or for two swapped letters.
    pub(super) fn may_be(&self, name: &str, typed: &str) -> bool {
        let (name, typed) = (crate::name::bare(name), crate::name::bare(typed));
        if !self.links.iter().any(|link| matches!(link, Link::Log(_))) {
            return !typed.contains("log");
        }
        let is_swap =
            strsim::osa_distance(&name, &typed) == 1 && strsim::hamming(&name, &typed) == Ok(2);
        is_swap || (typed.len() > 3 && name.starts_with(&typed))
    }
}
