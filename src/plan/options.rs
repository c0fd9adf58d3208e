//! The choices that change a conversion's result.

use std::hash::{Hash, Hasher};

use super::{BlackOnly, GainMap};
use crate::lut::Lut;
use crate::name::named;
use crate::space::{Adaptation, Intent, Space};

/// The light of linear 1, in cd/m².
pub(crate) const WHITE: f64 = 203.0;

/// Choices that change a conversion's result. A colour goes through the gain map, the exposure, the
/// table, the tone map, the gamut map, the proof, the target's white and the dither, in that order and
/// in one pass.
///
/// ```
/// use tristim::{Adaptation, Options, ToneMap};
///
/// let options = Options::default().with_adaptation(Adaptation::Cat16).with_undefined_hue(true);
/// let hdr_to_sdr = Options::default().with_tone_map(ToneMap::Photo).with_source_peak(4000.0);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How colours are carried between two whites. The default is Bradford.
    pub adaptation: Adaptation,
    /// Whether a grey's hue is −1, the classic mark for "undefined", and not 0. Integer codes
    /// cannot hold −1, and have 0 either way.
    pub undefined_hue: bool,
    /// A look-up table to apply.
    pub lut: Option<Lut>,
    /// The space whose values the table is given. The default is the source's.
    pub lut_from: Option<Space>,
    /// The space that the table's results are taken to be in. The default is `lut_from`.
    pub lut_to: Option<Space>,
    /// How light above the target's peak is brought down. It implies [`GamutMap::Fit`] where the
    /// target has a gamut, and takes `rec2100-hlg` to be `rec2100-hlg-display`.
    pub tone_map: Option<ToneMap>,
    /// The brightest light that reaches the tone map, so after the exposure: 1 to 10,000 cd/m². The
    /// default is what a gain map reaches, and else 1000.
    pub source_peak: Option<f64>,
    /// The brightest light that the target's display gives: 20 to 10,000 cd/m². The default is
    /// 1000 for PQ and HLG, and else the target's white.
    pub target_peak: Option<f64>,
    /// How colours are brought into the target's gamut, up to its peak.
    pub gamut_map: Option<GamutMap>,
    /// Multiplies linear light by 2 to this power, from −20 to 20 stops.
    pub exposure: Option<f64>,
    /// The luminance at which the target's display shows diffuse white: 20 to 10,000 cd/m². The
    /// default is 203, which is linear 1.
    pub target_white: Option<f64>,
    /// Whether the source's peak is [measured](crate::Measurement::source_peak) in a pass before the
    /// conversion. Each call measures the pixels that it is given, so for bands and for video,
    /// measure first and set [`Options::source_peak`].
    pub auto_source_peak: bool,
    /// Whether a pattern of blue noise is added before integer samples are rounded, which hides
    /// banding. Alpha, hues and floats get none.
    pub dither: bool,
    /// Where the target's top left pixel lies in the whole picture, as x and y. With it, bands and
    /// tiles get the dither that the whole would.
    pub origin: [usize; 2],
    /// Which tables of an ICC profile are used, at both ends.
    pub intent: Intent,
    /// Whether the darkest colour that a profile can give stands for black, so that
    /// shadows keep their detail. It does by default.
    pub black_point_compensation: bool,
    /// A press or another RGB space, whose colours the result is to show. Colours go there by
    /// [`Options::intent`], and come back by [`Intent::Relative`], or both ways by [`Intent::Absolute`].
    pub proof: Option<Space>,
    /// The numbers of the source's gain map. The target's peak says how much of it is applied.
    pub gain_map: Option<GainMap>,
    /// What a picture with alpha is laid over, after any table or map.
    pub(crate) backdrop: Option<Backdrop>,
    /// Whether the table comes after the tone map and the gamut map.
    pub(crate) is_lut_last: bool,
    /// What a target of inks prints with black ink alone.
    pub(crate) black_only: Option<BlackOnly>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            adaptation: Adaptation::default(),
            undefined_hue: false,
            lut: None,
            lut_from: None,
            lut_to: None,
            tone_map: None,
            source_peak: None,
            target_peak: None,
            gamut_map: None,
            exposure: None,
            target_white: None,
            auto_source_peak: false,
            dither: false,
            origin: [0; 2],
            intent: Intent::default(),
            black_point_compensation: true,
            proof: None,
            gain_map: None,
            backdrop: None,
            is_lut_last: false,
            black_only: None,
        }
    }
}

/// A colour behind a picture, in the RGB space whose values alpha weighs.
#[derive(Clone, Debug)]
pub(crate) struct Backdrop {
    pub space: Space,
    pub color: [f64; 3],
}

impl Backdrop {
    /// Alpha weighs a picture's own values, but hues and the like cannot be mixed, and a profile's
    /// tables need not lead back to its values.
    pub(crate) fn space_for(own: &Space) -> Space {
        if own.is_rgb() && own.device().is_none() { own.clone() } else { Space::SRGB }
    }
}

/// A way to bring bright light down to a display's peak.
#[doc = include_str!("tone_map.md")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ToneMap {
    /// `photo`: the curve of `bt2390`, with very bright colours going towards white as on film.
    /// It is the one for photographs and video.
    Photo,
    /// `bt2390`: the EETF of ITU-R BT.2408 Annex 5, on the largest of BT.2020's R, G and B. It
    /// keeps each chromaticity.
    Bt2390,
    /// `neutral`: Khronos PBR Neutral, for rendered scenes. It does not look at the source's peak.
    Neutral,
}
named!(ToneMap, "tone map", Photo = "photo", Bt2390 = "bt2390", Neutral = "neutral");

/// A way to bring colours into an RGB space's gamut. Those inside stay as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GamutMap {
    /// `fit`, for pictures: towards the grey of the same luminance, then down to the peak.
    Fit,
    /// `css`: the ray trace of CSS Color 4, which keeps Oklch's lightness and hue.
    Css,
}
named!(GamutMap, "gamut map", Fit = "fit", Css = "css");

/// The builders of the fields that may be unset.
macro_rules! setters {
    ($($setter:ident($field:ident: $type:ty)),+) => {$(
        #[doc = concat!("Sets [`Options::", stringify!($field), "`].")]
        #[must_use]
        pub fn $setter(self, $field: $type) -> Self {
            Self { $field: Some($field), ..self }
        }
    )+};
}

impl Options {
    /// Sets [`Options::adaptation`].
    #[must_use]
    pub fn with_adaptation(self, adaptation: Adaptation) -> Self {
        Self { adaptation, ..self }
    }

    /// Sets [`Options::undefined_hue`].
    #[must_use]
    pub fn with_undefined_hue(self, undefined_hue: bool) -> Self {
        Self { undefined_hue, ..self }
    }

    /// Sets [`Options::auto_source_peak`].
    #[must_use]
    pub fn with_auto_source_peak(self, auto_source_peak: bool) -> Self {
        Self { auto_source_peak, ..self }
    }

    /// Sets [`Options::dither`].
    #[must_use]
    pub fn with_dither(self, dither: bool) -> Self {
        Self { dither, ..self }
    }

    /// Sets [`Options::origin`].
    #[must_use]
    pub fn with_origin(self, x: usize, y: usize) -> Self {
        Self { origin: [x, y], ..self }
    }

    /// Sets [`Options::intent`].
    #[must_use]
    pub fn with_intent(self, intent: Intent) -> Self {
        Self { intent, ..self }
    }

    /// Sets [`Options::black_point_compensation`].
    #[must_use]
    pub fn with_black_point_compensation(self, black_point_compensation: bool) -> Self {
        Self { black_point_compensation, ..self }
    }

    setters!(
        with_gain_map(gain_map: GainMap),
        with_proof(proof: Space),
        with_lut(lut: Lut),
        with_lut_from(lut_from: Space),
        with_lut_to(lut_to: Space),
        with_tone_map(tone_map: ToneMap),
        with_source_peak(source_peak: f64),
        with_target_peak(target_peak: f64),
        with_gamut_map(gamut_map: GamutMap),
        with_exposure(exposure: f64),
        with_target_white(target_white: f64)
    );

    pub(crate) fn set_measured_peak(&mut self, peak: f64) {
        (self.source_peak, self.auto_source_peak) = (Some(peak), false);
    }

    /// Whether colours are changed on purpose.
    pub(crate) fn maps(&self) -> bool {
        self.lut.is_some()
            || self.proof.is_some()
            || self.gain_map.is_some()
            || self.has_peak()
            || self.exposure.or(self.target_white).is_some()
    }

    /// Whether a tone map or a gamut map holds colours to the target's peak.
    pub(crate) fn has_peak(&self) -> bool {
        self.tone_map.is_some() || self.gamut_map.is_some()
    }

    /// The target's peak, in units of its white.
    pub(crate) fn headroom(&self) -> f64 {
        self.target_peak.map_or(1.0, |peak| peak / self.target_white.unwrap_or(WHITE))
    }

    /// These options without any table, map or backdrop.
    pub(crate) fn plain(&self) -> Self {
        let Self { adaptation, undefined_hue, intent, black_point_compensation, .. } = *self;
        Self { adaptation, undefined_hue, intent, black_point_compensation, ..Self::default() }
    }

    /// Every field, with the numbers as bits so that even NaN equals itself.
    fn key(&self) -> impl Eq + Hash {
        let Self {
            adaptation,
            undefined_hue,
            lut,
            lut_from,
            lut_to,
            tone_map,
            source_peak,
            target_peak,
            gamut_map,
            exposure,
            target_white,
            auto_source_peak,
            dither,
            origin,
            intent,
            black_point_compensation,
            proof,
            gain_map,
            backdrop,
            is_lut_last,
            black_only,
        } = self;
        let backdrop = backdrop.as_ref().map(|it| (&it.space, it.color.map(f64::to_bits)));
        let numbers =
            [source_peak, target_peak, exposure, target_white].map(|v| v.map(f64::to_bits));
        let switches = [undefined_hue, auto_source_peak, dither, black_point_compensation];
        (
            adaptation,
            lut,
            lut_from,
            lut_to,
            tone_map,
            gamut_map,
            numbers,
            switches,
            origin,
            intent,
            (proof, gain_map, is_lut_last, black_only),
            backdrop,
        )
    }
}

impl PartialEq for Options {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Options {}

impl Hash for Options {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}
