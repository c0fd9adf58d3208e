//! Notices conversions that will run, but seldom give what was meant.

mod inspector;

pub use inspector::Inspector;
#[cfg(feature = "io")]
pub(crate) use inspector::places;

use crate::plan::{Conversion, Difference, ToneMap, WHITE};
use crate::remark::{Remark, RemarkKind};
use crate::space::Space;

impl Conversion {
    /// What a user should hear about these spaces and options, whatever the pixels are.
    ///
    /// ```
    /// use tristim::{Conversion, Space};
    ///
    /// let remarks = Conversion::new(Space::REC2100_HLG, Space::REC2100_PQ).remarks();
    /// assert!(remarks[0].text.contains("rec2100-hlg-display"));
    /// ```
    pub fn remarks(&self) -> Vec<Remark> {
        let options = &self.options;
        let white = options.target_white.unwrap_or(WHITE);
        let dim_target = options.target_peak.filter(|peak| *peak < white).map(|peak| {
            format!(
                "the target's white stays {white} cd/m², so with --target-peak {peak} nothing gets \
                 brighter than {:.0}% of it; for an SDR display, leave it out",
                (100.0 * peak / white).floor()
            )
        });
        let idle_peak = (options.tone_map == Some(ToneMap::Neutral)
            && (options.source_peak.is_some() || options.auto_source_peak))
            .then_some("--tone-map neutral has one fixed curve, so --source-peak does nothing");
        let scene_light = self.depends_on_scene_light().then_some(
            "rec2100-hlg is the scene's light, as in CSS; players take HLG as a display's light, \
             which is the space rec2100-hlg-display",
        );
        let texts = [dim_target.as_deref(), idle_peak, scene_light];
        texts.into_iter().flatten().map(|text| Remark::new(RemarkKind::Options, text)).collect()
    }

    /// Whether the result would differ if HLG were the display's light throughout.
    fn depends_on_scene_light(&self) -> bool {
        let mut shown = self.clone();
        let Self { source, target, options } = &mut shown;
        let spaces = [source, target].into_iter().chain(&mut options.lut_from);
        spaces.chain(&mut options.lut_to).for_each(|space| *space = space.display_referred());
        let probe = Conversion::new(Space::SRGB, self.source.clone()).color([0.6, 0.4, 0.3]);
        let differs = |(a, b): (f64, f64)| (a - b).abs() > 1e-9;
        shown != *self && self.color(probe).into_iter().zip(shown.color(probe)).any(differs)
    }
}

impl Difference {
    /// As [`Conversion::remarks`], for both spaces.
    pub fn remarks(&self) -> Vec<Remark> {
        let to_lab = |space: &Space| Conversion::new(space.clone(), Space::LAB).remarks();
        let mut remarks = [to_lab(&self.a), to_lab(&self.b)].concat();
        remarks.dedup();
        remarks
    }
}

/// The luminance of an RGB space's grey, which is 1 for SDR's white.
pub(crate) fn grey_light(space: &Space, value: f64) -> f64 {
    Conversion::new(space.clone(), Space::XYZ).color([value; 3])[1]
}

/// Whether a space's codes reach above white, as those of PQ, HLG and the log curves do.
#[cfg(feature = "io")]
pub(crate) fn is_hdr(space: &Space) -> bool {
    *space == Space::ICTCP || space.is_rgb() && grey_light(space, 1.0) > 1.5
}

/// Whether an RGB space's values are in proportion to light.
pub(crate) fn is_linear(space: &Space) -> bool {
    let is_own_light = |value: &f64| (grey_light(space, *value) - value).abs() < 1e-3;
    *space == Space::SCRGB || [0.25, 0.5].iter().all(is_own_light)
}
