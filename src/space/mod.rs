//! Colour spaces as data: each has a parent, and links that lead from the parent to it.

mod channel;
mod curve;
mod device;
pub(crate) mod h273;
mod link;
mod log;
mod matrix;
mod names;
pub(crate) mod primaries;
mod table;
mod white;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub use channel::Channel;
pub use curve::Curve;
pub(crate) use curve::{Parametric, Shape};
pub use device::Intent;
pub(crate) use device::{Device, Element, Grid, Shaper, Transform};
use link::Row;
pub(crate) use link::{Diagram, Hexcone, Link};
pub(crate) use log::Log;
pub(crate) use matrix::Matrix;
#[cfg(feature = "icc")]
pub(crate) use names::digest;
use primaries::Primaries;
pub(crate) use table::{OKLAB_AXES, OKLAB_CONES};
pub use white::{Adaptation, White};

use crate::error::{Error, Result};

/// A colour space: one of the constants here, a parsed name, an RGB space of your own, or that of
/// an ICC profile.
///
/// Names ignore letter case and separators, and the CIE spaces take a white after `@`, or as in
/// CSS after a hyphen.
///
/// ```
/// use tristim::{Space, White};
///
/// assert_eq!("CIELAB".parse::<Space>()?, Space::LAB);
/// assert_eq!("lab@d50".parse::<Space>()?, Space::LAB.with_white(White::D50)?);
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone)]
pub struct Space {
    definition: Definition,
    white: White,
    /// Whether it holds only greys, as a grey profile's does.
    is_gray: bool,
    /// Whether it is a matrix profile's whose black is above 0, and so is compensated.
    has_flare: bool,
    /// The description of the profile that it comes from. It is no part of the space's identity.
    label: Option<Arc<str>>,
}

#[derive(Clone)]
pub(crate) enum Definition {
    BuiltIn(&'static Row),
    Custom(Arc<Rgb>),
    #[cfg_attr(not(feature = "icc"), expect(dead_code))]
    Device(Arc<Device>),
}

/// What defines an RGB space, beside its white.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rgb {
    pub primaries: Primaries,
    pub curves: [Curve; 3],
    /// Whether BT.2100's OOTF lies between the curves, which are HLG's, and the light.
    pub has_ootf: bool,
}

impl Space {
    const fn built_in(row: &'static Row, white: Option<White>) -> Self {
        let white = match white {
            Some(white) => white,
            None => White::D65,
        };
        Self::of(Definition::BuiltIn(row), white)
    }

    const fn of(definition: Definition, white: White) -> Self {
        Self { definition, white, is_gray: false, has_flare: false, label: None }
    }

    /// Every built-in space.
    pub fn all() -> impl Iterator<Item = Self> {
        table::ROWS.iter().map(|row| Self::built_in(row, row.white))
    }

    /// The RGB space with the given x and y of red, green and blue, white, and curve.
    ///
    /// The exact definition of one of the spaces from [`Space::SRGB`] to [`Space::ACES2065_1`]
    /// gives that space. Any other is a space of your own, even where a built-in one has the same
    /// colours, so that the name of its exported function never changes.
    ///
    /// ```
    /// use tristim::{Curve, Space, White};
    ///
    /// let primaries = [[0.680, 0.320], [0.265, 0.690], [0.150, 0.060]];
    /// let cinema = Space::rgb(primaries, White::from_xy(0.314, 0.351)?, Curve::power(2.6)?)?;
    /// let lab: Vec<f32> = tristim::convert(&[1.0f32, 1.0, 1.0], cinema, Space::LAB)?;
    /// assert!((lab[0] - 100.0).abs() < 1e-3);
    /// # Ok::<(), tristim::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidSpace`] if the primaries lie on a line or do not surround the white.
    pub fn rgb(primaries: [[f64; 2]; 3], white: White, curve: Curve) -> Result<Self> {
        Self::rgb_with_curves(primaries, white, [curve.clone(), curve.clone(), curve])
    }

    /// As [`Space::rgb`], with a curve for each of red, green and blue.
    pub fn rgb_with_curves(
        primaries: [[f64; 2]; 3],
        white: White,
        curves: [Curve; 3],
    ) -> Result<Self> {
        primaries::check(&primaries, white)?;
        let own = Self::custom(Rgb { primaries, curves, has_ootf: false }, white);
        Ok(own.or_twin_among(Self::all().take_while(|space| *space != Self::HSV)))
    }

    fn custom(rgb: Rgb, white: White) -> Self {
        Self::of(Definition::Custom(Arc::new(rgb)), white)
    }

    #[cfg(any(feature = "icc", test))]
    pub(crate) fn of_device(device: Device) -> Self {
        Self::of(Definition::Device(Arc::new(device)), White::D50)
    }

    /// This space as that of a profile. A built-in one keeps its name.
    #[cfg(feature = "icc")]
    pub(crate) fn of_profile(self, is_gray: bool, description: Option<&str>) -> Self {
        let is_named = |text: &&str| !text.is_empty() && (is_gray || self.row().is_none());
        let label = description.map(str::trim).filter(is_named).map(Arc::from);
        let has_flare = self.curves().into_iter().flatten().any(|curve| curve.black() > 0.0);
        Self { is_gray, has_flare, label, ..self }
    }

    /// Whether its black is a device's, for black point compensation to act on.
    pub(crate) fn has_own_black(&self) -> bool {
        self.has_flare || self.device().is_some()
    }

    /// Whether this is the space of a grey profile. It has three channels, and a colour that goes
    /// there becomes the grey of its luminance.
    pub fn is_gray(&self) -> bool {
        self.is_gray
    }

    /// The RGB space whose greys a grey space has. Any other space stays as it is.
    pub(crate) fn colored(&self) -> Self {
        let label = self.label.clone().filter(|_| self.row().is_none());
        Self { is_gray: false, label, ..self.clone() }
    }

    /// Whether its curve is one of BT.2100's.
    pub(crate) fn is_pq_or_hlg(&self) -> bool {
        self.scene_referred().curves().is_some_and(|[it, ..]| it == Curve::PQ || it == Curve::HLG)
    }

    /// The profile's tables, if those define this space.
    pub(crate) fn device(&self) -> Option<&Device> {
        let Definition::Device(device) = &self.definition else { return None };
        Some(device)
    }

    /// An HLG space as a 1000 cd/m² display shows it. Any other space stays as it is.
    pub(crate) fn display_referred(&self) -> Self {
        match self.as_rgb().filter(|rgb| rgb.curves == [Curve::HLG; 3]) {
            Some(_) if *self == Self::REC2100_HLG => Self::REC2100_HLG_DISPLAY,
            Some(rgb) => Self::custom(Rgb { has_ootf: true, ..rgb }, self.white),
            None => self.clone(),
        }
    }

    /// The reverse of [`Space::display_referred`].
    pub(crate) fn scene_referred(&self) -> Self {
        match &self.definition {
            Definition::BuiltIn(_) if *self == Self::REC2100_HLG_DISPLAY => Self::REC2100_HLG,
            Definition::BuiltIn(_) | Definition::Device(_) => self.clone(),
            Definition::Custom(rgb) => {
                Self::custom(Rgb { has_ootf: false, ..Rgb::clone(rgb) }, self.white)
            }
        }
    }

    /// The built-in space that has this definition, if any has. A file's tags get their name so.
    pub(crate) fn or_built_in(self) -> Self {
        self.or_twin_among(Self::all())
    }

    fn or_twin_among(self, mut spaces: impl Iterator<Item = Self>) -> Self {
        let Definition::Custom(rgb) = &self.definition else { return self };
        let twin = spaces.find(|s| s.white == self.white && s.as_rgb().as_ref() == Some(rgb));
        twin.unwrap_or(self)
    }

    /// This space relative to another white.
    ///
    /// # Errors
    /// [`Error::InvalidSpace`] if the space's definition fixes a different white, as that of every
    /// RGB space does.
    pub fn with_white(self, white: White) -> Result<Self> {
        if self.takes_white() || white == self.white {
            return Ok(Self { white, ..self });
        }
        let free: Vec<_> = Self::all().filter(Self::takes_white).map(|s| s.to_string()).collect();
        Err(Error::InvalidSpace(format!(
            "the white of {self} is always {}; only {} take another",
            self.white,
            free.join(", ")
        )))
    }

    /// Whether [`Space::with_white`] and an `@` suffix can change the white.
    pub fn takes_white(&self) -> bool {
        self.row().is_some_and(|row| row.white.is_none())
    }

    /// Whether the channels are red, green and blue, as those of a grey's or a frame's space must be.
    pub fn is_rgb(&self) -> bool {
        self.channels() == table::RGB
    }

    /// Whether the values are a press's four inks, each from 0 for none to 1. Its pixels are
    /// [`Channels::Cmyk`](crate::Channels::Cmyk).
    pub fn is_cmyk(&self) -> bool {
        self.device().is_some_and(|device| device.is_cmyk)
    }

    /// The reference white.
    pub fn white(&self) -> White {
        self.white
    }

    /// The three channels, in order. CMYK has K as a fourth, with the range of the others.
    pub fn channels(&self) -> [Channel; 3] {
        let own = if self.is_cmyk() { ["C", "M", "Y"].map(Channel::unit) } else { table::RGB };
        self.row().map_or(own, |row| row.channels)
    }

    /// A few words on what the space is, with its standard.
    pub fn description(&self) -> &'static str {
        match &self.definition {
            Definition::BuiltIn(row) => row.description,
            Definition::Custom(_) => "An RGB space given by its primaries, white and curves",
            Definition::Device(_) => "A device's space, given by the tables of its ICC profile",
        }
    }

    /// The other names that parse to this space.
    pub fn aliases(&self) -> &'static [&'static str] {
        self.row().map_or(&[], |row| row.aliases)
    }

    fn row(&self) -> Option<&'static Row> {
        match self.definition {
            Definition::BuiltIn(row) => Some(row),
            Definition::Custom(_) | Definition::Device(_) => None,
        }
    }

    pub(crate) fn definition(&self) -> &Definition {
        &self.definition
    }

    /// The space that this one is built on, under the same white. XYZ has none.
    pub(crate) fn parent(&self) -> Option<Self> {
        let row = self.row().map_or(Self::XYZ.row(), |row| row.parent)?;
        Some(Self::built_in(row, Some(self.white)))
    }

    /// This space, its parent, and so on to XYZ.
    pub(crate) fn lineage(&self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self.clone()), Self::parent)
    }

    /// The primaries and curves, if those are all that defines this space.
    pub(crate) fn as_rgb(&self) -> Option<Rgb> {
        let links = match &self.definition {
            Definition::BuiltIn(row) => row.links,
            Definition::Custom(rgb) => return (!rgb.has_ootf).then(|| Rgb::clone(rgb)),
            Definition::Device(_) => return None,
        };
        let (primaries, shape) = match links {
            [Link::Primaries(primaries)] => (*primaries, &Shape::Linear),
            [Link::Primaries(primaries), Link::Curve(shape)] => (*primaries, shape),
            [Link::Curve(shape)] => (self.parent()?.as_rgb()?.primaries, shape),
            _ => return None,
        };
        let curves = std::array::from_fn(|_| Curve(shape.clone()));
        Some(Rgb { primaries, curves, has_ootf: false })
    }

    /// The curves of red, green and blue, if they define this space with its primaries and white.
    /// A camera's log space and `rec2100-hlg-display` need more than a [`Curve`], and have none.
    pub fn curves(&self) -> Option<[Curve; 3]> {
        self.as_rgb().map(|rgb| rgb.curves)
    }

    /// The x and y of red, green and blue in the RGB space that this one is, or is built on.
    ///
    /// ```
    /// use tristim::{Curve, Space};
    ///
    /// let p3 = Space::DISPLAY_P3;
    /// assert_eq!(p3.curves(), Some([Curve::SRGB; 3]));
    /// let cinema = Space::rgb(p3.primaries().unwrap(), p3.white(), Curve::power(2.6)?)?;
    /// assert_eq!(Space::LAB.primaries(), None);
    /// # Ok::<(), tristim::Error>(())
    /// ```
    pub fn primaries(&self) -> Option<[[f64; 2]; 3]> {
        self.lineage().find_map(|space| match &space.definition {
            Definition::BuiltIn(Row { links: [Link::Primaries(primaries), ..], .. }) => {
                Some(*primaries)
            }
            Definition::BuiltIn(_) | Definition::Device(_) => None,
            Definition::Custom(rgb) => Some(rgb.primaries),
        })
    }

    /// Refuses a space whose channels are not R, G and B. `what` needs them to be.
    pub(crate) fn check_rgb(&self, what: &str) -> Result<()> {
        if self.is_rgb() {
            return Ok(());
        }
        Err(Error::InvalidImage(format!(
            "{what} must be in an RGB space, such as srgb, not {self}"
        )))
    }

    /// The index of the channel that is a hue.
    pub(crate) fn hue(&self) -> Option<usize> {
        self.channels().iter().position(Channel::is_hue)
    }
}

impl PartialEq for Space {
    fn eq(&self, other: &Self) -> bool {
        (&self.definition, self.white, self.is_gray, self.has_flare)
            == (&other.definition, other.white, other.is_gray, other.has_flare)
    }
}

impl Eq for Space {}

impl Hash for Space {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.definition, self.white).hash(state);
    }
}

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::BuiltIn(a), Self::BuiltIn(b)) => a.name == b.name,
            (Self::Custom(a), Self::Custom(b)) => a == b,
            (Self::Device(a), Self::Device(b)) => Arc::ptr_eq(a, b) || a.profile == b.profile,
            _ => false,
        }
    }
}

// Primaries are never NaN.
impl Eq for Definition {}

impl Hash for Definition {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::BuiltIn(row) => row.name.hash(state),
            Self::Custom(rgb) => rgb.curves.hash(state),
            Self::Device(device) => device.digest.hash(state),
        }
    }
}
