//! A device's space, as the tables of its ICC profile define it.

use std::fmt;
use std::sync::Arc;

use super::{Curve, Matrix};
use crate::name::named;

/// Which tables of an ICC profile are used. It makes no difference to a matrix or grey profile.
/// A profile that lacks an intent's tables uses its perceptual ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Intent {
    /// `relative`: the colours as measured, with the paper as white.
    #[default]
    Relative,
    /// `perceptual`: the rendering that the profile's maker chose for pictures.
    Perceptual,
    /// `saturation`: the rendering that the maker chose for charts.
    Saturation,
    /// `absolute`: the colours as measured, so that the paper keeps its own. Black is never compensated.
    Absolute,
}

named!(
    Intent,
    "intent",
    Relative = "relative",
    Perceptual = "perceptual",
    Saturation = "saturation",
    Absolute = "absolute"
);

impl Intent {
    /// The number of its tables, as in ICC's `A2B1`.
    pub(crate) fn index(self) -> usize {
        match self {
            Self::Perceptual => 0,
            Self::Relative | Self::Absolute => 1,
            Self::Saturation => 2,
        }
    }
}

/// A press, a monitor or a scanner. XYZ is here divided by that of the connection space's white.
pub(crate) struct Device {
    /// The profile as it was given, which is the space's identity.
    pub profile: Arc<[u8]>,
    pub digest: u32,
    pub is_cmyk: bool,
    /// The XYZ of the paper.
    pub media_white: [f64; 3],
    /// From the device's values to the connection space, by [`Intent::index`].
    pub to_connection: [Transform; 3],
    /// The way back. These are empty if there is a reason why colours cannot go there.
    pub from_connection: [Transform; 3],
    pub why_no_target: Option<String>,
}

/// One direction of one intent.
#[derive(Clone, Default)]
pub(crate) struct Transform {
    pub elements: Vec<Element>,
    /// Whether the connection space is Lab, and not XYZ.
    pub is_lab: bool,
    /// The XYZ that black point compensation takes to 0.
    pub black: [f64; 3],
}

/// What ICC.1 calls a processing element.
#[derive(Clone)]
#[cfg_attr(not(feature = "icc"), expect(dead_code))]
pub(crate) enum Element {
    /// A matrix, and then an offset.
    Affine(Matrix, [f64; 3]),
    Shapers(Arc<[Shaper]>),
    Grid(Arc<Grid>),
    /// A matrix profile's curves, towards light.
    Decode([Curve; 3]),
    /// The same, away from it.
    Encode([Curve; 3]),
}

/// A curve on one channel, before or after a grid. Unlike a [`Curve`] it need not rise, and it has
/// no mirrored half.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(feature = "icc"), expect(dead_code))]
pub(crate) enum Shaper {
    /// Two or more values at equal steps from 0 to 1. The input is clamped to that range.
    Table(Vec<f32>),
    /// The `[g, a, b, c, d, e, f]` of [`Curve::parametric`].
    Power([f64; 7]),
}

/// A table of three or four inputs, which are clamped to 0 to 1, and as many or one more or fewer results.
///
/// Four inputs are interpolated linearly along the first and in tetrahedra along the rest, as in Little CMS.
#[derive(PartialEq)]
pub(crate) struct Grid {
    /// The nodes along each input, two or more.
    pub sizes: Vec<usize>,
    /// Whether three inputs are interpolated trilinearly, as Lab is: its greys do not lie on the
    /// diagonal along which tetrahedra meet.
    pub is_trilinear: bool,
    /// The first input changes fastest. A fourth result that is not there is 0.
    pub nodes: Vec<[f32; 4]>,
}

impl Grid {
    /// The nodes from one to the next along each input.
    pub(crate) fn strides(&self) -> [usize; 4] {
        std::array::from_fn(|axis| self.sizes.iter().take(axis).product())
    }
}

impl fmt::Debug for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Grid({:?})", self.sizes)
    }
}
