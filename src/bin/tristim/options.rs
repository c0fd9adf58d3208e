//! The flags that change a conversion's result, which several subcommands share.

use std::path::PathBuf;

use tristim::{Adaptation, Conversion, GamutMap, LutLayout, Options, Space, ToneMap, io};

use crate::common::{Failure, Outcome, note, space};

const HEADING: &str = "Tables and mapping, in the order in which they are applied";

/// The flags that set [`Options`].
#[derive(Clone, clap::Args)]
pub(crate) struct OptionFlags {
    /// How colours move between two whites: bradford, cat02, cat16 or none
    #[arg(long, value_name = "METHOD", default_value_t)]
    adaptation: Adaptation,

    /// Give a grey the hue -1, the classic mark for "undefined", instead of 0
    #[arg(long)]
    undefined_hue: bool,

    /// A look-up table to apply: a .cube or .3dl file, or a picture of one
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    pub lut: Option<PathBuf>,

    /// How a table's picture is laid out: hald or tiles [default: by its size and contents]
    #[arg(long, value_name = "LAYOUT", help_heading = HEADING)]
    pub lut_layout: Option<LutLayout>,

    /// The space whose values the table takes [default: the source's]
    #[arg(long, value_name = "SPACE", value_parser = space, help_heading = HEADING)]
    lut_from: Option<Space>,

    /// The space that the table's results are in [default: as --lut-from]
    #[arg(long, value_name = "SPACE", value_parser = space, help_heading = HEADING)]
    lut_to: Option<Space>,

    /// Bring HDR down to the target's peak: photo (for pictures and video), bt2390 or neutral
    #[arg(long, value_name = "MAP", help_heading = HEADING)]
    tone_map: Option<ToneMap>,

    /// The source's brightest light in cd/m², for the tone map [default: the file's, else 1000]
    #[arg(long, value_name = "CD", allow_negative_numbers = true, help_heading = HEADING)]
    source_peak: Option<f64>,

    /// The peak of an HDR display in cd/m² [default: 203, which is SDR's white]
    #[arg(long, value_name = "CD", allow_negative_numbers = true, help_heading = HEADING)]
    target_peak: Option<f64>,

    /// Bring colours into the target's gamut: fit (for pictures) or css
    #[arg(long, value_name = "MAP", help_heading = HEADING)]
    gamut_map: Option<GamutMap>,
}

impl OptionFlags {
    /// The options, checked for conversions to `target`. It reads the table and makes remarks, so
    /// a run calls it once.
    pub(crate) fn options(&self, target: &Space) -> Outcome<Options> {
        self.check(target).map_err(Failure::Usage)?;
        let mut options = Options::default()
            .with_adaptation(self.adaptation)
            .with_undefined_hue(self.undefined_hue);
        (options.lut_from, options.lut_to) = (self.lut_from.clone(), self.lut_to.clone());
        (options.tone_map, options.gamut_map) = (self.tone_map, self.gamut_map);
        (options.source_peak, options.target_peak) = (self.source_peak, self.target_peak);
        if let Some(path) = &self.lut {
            let (lut, remarks) = io::read_lut(path, self.lut_layout)?;
            remarks.iter().for_each(note);
            options.lut = Some(lut);
        }
        refusal(&options, target).map_err(Failure::Usage)?;
        Ok(options)
    }

    /// The conversion with these options, after the remarks on it.
    pub(crate) fn conversion(&self, source: &Space, target: &Space) -> Outcome<Conversion> {
        let conversion =
            Conversion::new(source.clone(), target.clone()).with_options(self.options(target)?);
        conversion.remarks().iter().for_each(note);
        Ok(conversion)
    }

    /// Says in flags what [`Conversion::check`] would refuse.
    fn check(&self, target: &Space) -> Result<(), String> {
        let mapped = || Options::default().with_tone_map(ToneMap::Photo);
        if let Some(peak) = self.source_peak {
            let checked = refusal(&mapped().with_source_peak(peak), target);
            checked.map_err(|why| format!("--source-peak: {why}"))?;
            self.tone_map.ok_or("--source-peak needs --tone-map, for example --tone-map photo")?;
        }
        if let Some(peak) = self.target_peak {
            let checked = refusal(&mapped().with_target_peak(peak), target);
            checked.map_err(|why| format!("--target-peak: {why}"))?;
            if self.tone_map.is_none() && self.gamut_map.is_none() {
                let way = "for example --tone-map photo";
                return Err(format!("--target-peak needs --tone-map or --gamut-map, {way}"));
            }
        }
        if let Some(map) = self.gamut_map {
            refusal(&Options::default().with_gamut_map(map), target).map_err(|_| {
                format!(
                    "--gamut-map needs a target with a gamut, and {target} has none; \
                     leave the flag out, or give --to an RGB space such as srgb"
                )
            })?;
        }
        let flags = [
            ("--lut-from", self.lut_from.is_some()),
            ("--lut-to", self.lut_to.is_some()),
            ("--lut-layout", self.lut_layout.is_some()),
        ];
        match flags.into_iter().find(|(_, is_given)| *is_given && self.lut.is_none()) {
            Some((flag, _)) => Err(format!("{flag} needs a table; name its file with --lut")),
            None => Ok(()),
        }
    }
}

/// No option's fitness depends on the source's space, which only a file may know.
fn refusal(options: &Options, target: &Space) -> Result<(), String> {
    let conversion = Conversion::new(Space::SRGB, target.clone()).with_options(options.clone());
    conversion.check().map_err(|error| error.to_string())
}
