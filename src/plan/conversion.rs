//! What a caller asks for: two spaces, and the choices between them.

use super::{GainMap, Options, WHITE};
use crate::error::{Error, Result};
use crate::space::{Device, Space};

/// A conversion from one space to another, whatever the pixels' format.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Conversion {
    /// The space that colours come from.
    pub source: Space,
    /// The space that they go to.
    pub target: Space,
    /// The choices on the way.
    pub options: Options,
}

impl Conversion {
    /// The conversion with the default options.
    pub fn new(source: Space, target: Space) -> Self {
        Self { source, target, options: Options::default() }
    }

    /// This conversion with other options.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Checks that the options fit each other and the spaces. Whatever runs a conversion does so
    /// first.
    ///
    /// # Errors
    /// [`Error::InvalidOptions`] for a number that makes no sense, a gamut map into a space that has
    /// no gamut, an option that only qualifies one that is missing, or a profile that colours cannot go to.
    pub fn check(&self) -> Result<()> {
        let Options { lut, lut_from, lut_to, tone_map, gamut_map, proof, .. } = &self.options;
        let (given, gain_map) = (lut_from.as_ref().unwrap_or(&self.source), &self.options.gain_map);
        gain_map.iter().try_for_each(GainMap::check)?;
        let Options { source_peak, target_peak, exposure, target_white, auto_source_peak, .. } =
            self.options;
        let outside = |peak: Option<f64>, least| peak.filter(|v| !(least..=10_000.0).contains(v));
        let fault = if let Some(peak) = outside(source_peak, 1.0) {
            format!("the source's peak must be 1 to 10000 cd/m², not {peak}")
        } else if let Some(peak) = outside(target_peak, 20.0) {
            format!("the target's peak must be 20 to 10000 cd/m², not {peak}; SDR's white is 203")
        } else if let Some(white) = outside(target_white, 20.0) {
            format!("the target's white must be 20 to 10000 cd/m², not {white}")
        } else if let Some(stops) = exposure.filter(|stops| !(-20.0..=20.0).contains(stops)) {
            format!("the exposure must be -20 to 20 stops, not {stops}")
        } else if self.options.headroom() < 20.0 / WHITE {
            "the target's peak must be at least a tenth of its white".to_owned()
        } else if source_peak.is_some() && auto_source_peak {
            "the source's peak is either given or measured, not both".to_owned()
        } else if (source_peak.is_some() || auto_source_peak) && tone_map.is_none() {
            "the source's peak is only for a tone map; name one, such as photo".to_owned()
        } else if target_peak.is_some() && !self.options.has_peak() && gain_map.is_none() {
            "the target's peak is only for a tone map or a gamut map, or for a gain map; name one"
                .to_owned()
        } else if gamut_map.is_some() && self.target.primaries().is_none() {
            let target = &self.target;
            match target.device() {
                Some(_) => format!(
                    "{target} is a profile of tables, which maps colours into its own gamut; choose how with the intent"
                ),
                None => format!(
                    "{target} has no gamut to map into; convert to an RGB space, such as srgb"
                ),
            }
        } else if lut.is_none() && (lut_from.is_some() || lut_to.is_some()) {
            "a look-up table's spaces are named, but there is no table".to_owned()
        } else if lut.is_some()
            && [given, lut_to.as_ref().unwrap_or(given)].iter().any(|it| it.is_cmyk())
        {
            "a look-up table has three channels, and CMYK has four; name the table's own space with --lut-from".to_owned()
        } else if let Some(proof) = proof.as_ref().filter(|it| !it.is_rgb() && !it.is_cmyk()) {
            format!("{proof} has no gamut to proof; name a press's profile or an RGB space")
        } else if let Some((space, why)) =
            self.entered().find_map(|it| Some((it, it.device()?.why_no_target.as_ref()?)))
        {
            format!("nothing can be converted to {space}, since {why}")
        } else {
            return Ok(());
        };
        Err(Error::InvalidOptions(fault))
    }

    /// The spaces that colours are brought into.
    fn entered(&self) -> impl Iterator<Item = &Space> {
        let Self { source, target, options } = self;
        let stays = source == target && !options.maps() && options.backdrop.is_none();
        let given = options.lut.as_ref().map(|_| options.lut_from.as_ref().unwrap_or(source));
        let given = given.filter(|given| {
            *given != source || options.exposure.is_some() || options.gain_map.is_some()
        });
        (!stays).then_some(target).into_iter().chain(given).chain(&options.proof)
    }

    /// The spaces that colours may pass.
    pub(super) fn spaces(&self) -> impl Iterator<Item = &Space> {
        let Options { lut_from, lut_to, proof, .. } = &self.options;
        [&self.source, &self.target]
            .into_iter()
            .chain([lut_from, lut_to, proof].into_iter().flatten())
    }

    /// Those that are profiles of tables.
    pub(crate) fn devices(&self) -> impl Iterator<Item = &Device> {
        self.spaces().filter_map(Space::device)
    }

    /// About how much memory its tables take.
    pub(crate) fn table_bytes(&self) -> usize {
        let tables = self.options.lut.iter().flat_map(|lut| lut.tables());
        let profiles = self.devices().map(|device| 4 * device.profile.len());
        tables.map(|table| size_of_val(table.colors())).chain(profiles).sum()
    }

    /// As [`Conversion::check`], for what makes only one pass over the pixels.
    pub(crate) fn check_one_pass(&self) -> Result<()> {
        let fault = "an automatic source peak needs a pass over the whole picture first; measure \
                     the picture, and give its peak as a number";
        self.check()?;
        (!self.options.auto_source_peak)
            .then_some(())
            .ok_or_else(|| Error::InvalidOptions(fault.to_owned()))
    }

    /// As [`Conversion::check`], for what is a function of one colour's three channels.
    pub(crate) fn check_one_color(&self) -> Result<()> {
        let fault = "dither and a gain map depend on a pixel's place, so they are no function of a colour; leave them out";
        self.check_one_pass()?;
        if let Some(space) = [&self.source, &self.target].into_iter().find(|space| space.is_cmyk())
        {
            return Err(Error::InvalidOptions(format!(
                "{space} has four inks, and this takes and gives three channels; a proof shows a press's colours in RGB"
            )));
        }
        (!self.options.dither && self.options.gain_map.is_none())
            .then_some(())
            .ok_or_else(|| Error::InvalidOptions(fault.to_owned()))
    }
}
