//! A gain map: a second picture that takes a photograph from one rendition to another.

use std::hash::{Hash, Hasher};

use super::Options;
use crate::error::{Error, Result, invalid_image};
use crate::space::{Curve, Space};
use crate::video::Storage;

/// The numbers of a gain map, as ISO 21496-1 has them. The map's picture goes with the source, by
/// [`Source::with_gain_map`](crate::video::Source::with_gain_map) or `Pixels::with_gain_map`, and is
/// stretched over it bilinearly.
///
/// For each channel of linear light, with g the map's sample from 0 to 1:
///
/// ```text
/// G = min + (max − min) · g^(1 / gamma)
/// W = clamp((log2(target peak / target white) − base headroom) / (alternate headroom − base headroom), 0, 1)
/// result = (base + base offset) · 2^(G · W) − alternate offset
/// ```
///
/// W is negated where the alternate headroom is below the base's, since gains always lead upwards.
/// With no target peak, the result is the rendition that has more headroom. At W = 0 it is the base.
///
/// ```
/// use tristim::video::Source;
/// use tristim::{Backend, Channels, Conversion, Converter, Depth, Format, GainMap, Options, Space, View};
///
/// let base = View::new(&[255u8; 3], 1, 1, Channels::Rgb, Space::SRGB)?;
/// let map = View::new(&[255u8], 1, 1, Channels::Gray, Space::SRGB)?;
/// let options = Options::default().with_gain_map(GainMap::new(2.0)).with_target_peak(406.0);
/// let conversion = Conversion::new(Space::SRGB, Space::SRGB_LINEAR).with_options(options);
///
/// let (photo, floats) = (Source::from(base).with_gain_map(map), Format::new(Depth::F32, Channels::Rgb));
/// let light = Converter::new(Backend::Auto)?.convert_to_image(photo, &conversion, floats)?;
/// assert!((light.samples::<f32>()?[0] - 2.0).abs() < 1e-5);
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GainMap {
    /// The gain of the map's lowest code, in stops, for R, G and B.
    pub min: [f64; 3],
    /// The gain of its highest code.
    pub max: [f64; 3],
    /// The power with which its samples were encoded.
    pub gamma: [f64; 3],
    /// What is added to the base's light before the gain.
    pub base_offset: [f64; 3],
    /// What is taken off after it.
    pub alternate_offset: [f64; 3],
    /// How far the base picture reaches above white, in stops.
    pub base_headroom: f64,
    /// The same for the other rendition.
    pub alternate_headroom: f64,
    /// The RGB space in whose primaries the gains apply. The default is the source's, and `srgb` for
    /// a source that has no primaries.
    pub space: Option<Space>,
    /// The width and height of the whole picture, if the source is only the band or tile of it that
    /// lies at [`Options::origin`].
    pub picture_size: Option<[usize; 2]>,
}

/// A gain map at one weight: the gain in stops is `least` + `span` · g^`root`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gains {
    pub least: [f64; 3],
    pub span: [f64; 3],
    pub root: [f64; 3],
    /// What is added before the gain, and what is taken off after it.
    pub offsets: [[f64; 3]; 2],
}

/// Where some pixels lie in the picture over which a map is stretched.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    pub picture: [usize; 2],
    pub origin: [usize; 2],
}

impl GainMap {
    /// The map of an SDR picture whose codes give from 0 to `stops` stops, with no offsets.
    pub const fn new(stops: f64) -> Self {
        Self {
            min: [0.0; 3],
            max: [stops; 3],
            gamma: [1.0; 3],
            base_offset: [0.0; 3],
            alternate_offset: [0.0; 3],
            base_headroom: 0.0,
            alternate_headroom: stops,
            space: None,
            picture_size: None,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let within = |values: &[f64], low, high| values.iter().all(|v| (low..=high).contains(v));
        let Self { min, max, gamma, base_offset, alternate_offset, .. } = *self;
        let fault = if !within([min, max].as_flattened(), -32.0, 32.0) {
            "gains must be -32 to 32 stops"
        } else if !within(&[self.base_headroom, self.alternate_headroom], 0.0, 32.0) {
            "headrooms must be 0 to 32 stops"
        } else if !within(&gamma, 0.01, 100.0) {
            "gamma must be 0.01 to 100"
        } else if !within([base_offset, alternate_offset].as_flattened(), -100.0, 100.0) {
            "offsets must be -100 to 100"
        } else if self.space.as_ref().is_some_and(|space| space.primaries().is_none()) {
            "space must have primaries"
        } else if self.picture_size.iter().flatten().any(|side| !(1..1 << 28).contains(side)) {
            "picture must have 1 to 2²⁸ pixels a side"
        } else {
            return Ok(());
        };
        Err(Error::InvalidOptions(format!("a gain map's {fault}")))
    }

    /// The linear RGB in which it applies.
    pub(super) fn linear_space(&self, source: &Space) -> Space {
        let space = self.space.as_ref().unwrap_or(source);
        let linear = |primaries| Space::rgb(primaries, space.white(), Curve::LINEAR).ok();
        space.primaries().and_then(linear).unwrap_or(Space::SRGB_LINEAR)
    }

    /// The stops above white that the result reaches on the display of some options.
    pub(crate) fn headroom(&self, options: &Options) -> f64 {
        let display = options.target_peak.map_or(f64::INFINITY, |_| options.headroom().log2());
        let (base, alternate) = (self.base_headroom, self.alternate_headroom);
        display.min(base.max(alternate)).max(base.min(alternate))
    }

    pub(super) fn gains(&self, options: &Options) -> Gains {
        let (reached, whole) = (
            self.headroom(options) - self.base_headroom,
            self.alternate_headroom - self.base_headroom,
        );
        let weight = if reached == 0.0 { 0.0 } else { reached / whole.abs() };
        Gains {
            least: self.min.map(|min| min * weight),
            span: std::array::from_fn(|i| (self.max[i] - self.min[i]) * weight),
            root: self.gamma.map(f64::recip),
            offsets: if weight == 0.0 {
                [[0.0; 3]; 2]
            } else {
                [self.base_offset, self.alternate_offset]
            },
        }
    }

    /// Every field, with the numbers as bits.
    fn key(&self) -> impl Eq + Hash {
        let Self {
            min,
            max,
            gamma,
            base_offset,
            alternate_offset,
            base_headroom,
            alternate_headroom,
            space,
            picture_size,
        } = self;
        let headrooms = &[*base_headroom, *alternate_headroom, 0.0];
        let numbers = [min, max, gamma, base_offset, alternate_offset, headrooms];
        (numbers.map(|three| three.map(f64::to_bits)), space, picture_size)
    }
}

impl PartialEq for GainMap {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for GainMap {}

impl Hash for GainMap {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

/// Checks the picture of a map.
pub(crate) fn check_picture(storage: Storage, size: [usize; 2]) -> Result<()> {
    let format = storage.layout.format();
    let is_plain =
        storage.layout.is_packed() && !format.channels.is_cmyk() && !format.is_premultiplied();
    match is_plain && format.depth.max_code().is_some() && !size.contains(&0) {
        true => Ok(()),
        false => invalid_image("a gain map is one or more pixels of grey or RGB, in integers and with any alpha straight".to_owned()),
    }
}

impl Options {
    /// The gain map's place, if the source is a part of its picture.
    pub(crate) fn stretch(&self) -> Option<Stretch> {
        let picture = self.gain_map.as_ref()?.picture_size?;
        Some(Stretch { picture, origin: [0, 1].map(|i| self.origin[i].min(picture[i])) })
    }
}

impl Stretch {
    pub(crate) fn whole(picture: [usize; 2]) -> Self {
        Self { picture, origin: [0; 2] }
    }

    /// Where the middle of a pixel lies along an axis of a map that has `samples` there. It is from
    /// 0 for the first to `samples` − 1.
    pub(crate) fn place(&self, axis: usize, pixel: usize, samples: usize) -> f64 {
        let middle = (self.origin[axis] + pixel) as f64 + 0.5;
        (middle * samples as f64 / self.picture[axis] as f64 - 0.5).clamp(0.0, (samples - 1) as f64)
    }
}
