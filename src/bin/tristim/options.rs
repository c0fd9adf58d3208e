//! The flags that change a conversion's result, which several subcommands share.

use std::path::PathBuf;

use tristim::{Adaptation, Conversion, GamutMap, Intent, LutLayout, Options, Space, ToneMap, io};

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

    /// Which tables of ICC profiles are used: relative, perceptual, saturation or absolute
    #[arg(long, default_value_t)]
    intent: Intent,
    /// Leave a profile's black as light as its device gives it
    #[arg(long)]
    no_black_point_compensation: bool,
    /// Multiply linear light by 2 to this power, from -20 to 20
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true, help_heading = HEADING)]
    exposure: Option<f64>,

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

    /// Bring HDR down to the target's peak: photo (for pictures and video), bt2390, neutral or none
    #[arg(long, value_name = "MAP", value_parser = tone, help_heading = HEADING)]
    tone_map: Option<Tone>,

    /// The brightest light that reaches the tone map, in cd/m² [default: 1000]
    #[arg(long, value_name = "CD", allow_negative_numbers = true, value_parser = peak, help_heading = HEADING)]
    source_peak: Option<Peak>,

    /// The peak of an HDR display in cd/m² [default: 1000 for PQ and HLG, else the target's white]
    #[arg(long, value_name = "CD", allow_negative_numbers = true, help_heading = HEADING)]
    target_peak: Option<f64>,

    /// Bring colours into the target's gamut: fit (for pictures) or css
    #[arg(long, value_name = "MAP", help_heading = HEADING)]
    gamut_map: Option<GamutMap>,

    /// Show how the colours would come out on a press, given by its .icc file, or in an RGB space
    #[arg(long, value_name = "SPACE", value_parser = space, help_heading = HEADING)]
    proof: Option<Space>,
    /// The luminance at which the display shows white, in cd/m² [default: 203]
    #[arg(long, value_name = "CD", allow_negative_numbers = true, help_heading = HEADING)]
    target_white: Option<f64>,

    /// Add fine noise before a picture or a frame is rounded to integers, which hides banding
    #[arg(long, help_heading = HEADING)]
    dither: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Peak {
    Auto,
    Given(f64),
}

/// A tone map, or `none`.
#[derive(Clone, Copy, PartialEq)]
struct Tone(Option<ToneMap>);

fn tone(text: &str) -> tristim::Result<Tone> {
    let is_none = text.trim().eq_ignore_ascii_case("none");
    (!is_none).then(|| text.parse()).transpose().map(Tone)
}

/// Leaves flags that a subcommand refuses out of its help.
pub(crate) fn hiding(flags: &'static [&str]) -> impl Fn(clap::Arg) -> clap::Arg {
    |flag| if flags.contains(&flag.get_id().as_str()) { flag.hide(true) } else { flag }
}

fn peak(text: &str) -> Result<Peak, &'static str> {
    match text.trim().eq_ignore_ascii_case("auto") {
        true => Ok(Peak::Auto),
        false => text.parse().map(Peak::Given).map_err(|_| "it is a number of cd/m², or auto"),
    }
}

impl OptionFlags {
    /// The options, checked for conversions to `target`. It reads the table and makes remarks, so
    /// a run calls it once. With `is_for_files`, what a peak is for may be chosen later.
    pub(crate) fn options(&self, target: &Space, is_for_files: bool) -> Outcome<Options> {
        self.check(target, is_for_files).map_err(Failure::Usage)?;
        let mut options = Options::default()
            .with_adaptation(self.adaptation)
            .with_undefined_hue(self.undefined_hue)
            .with_intent(self.intent)
            .with_black_point_compensation(!self.no_black_point_compensation);
        options.proof = self.proof.clone();
        (options.lut_from, options.lut_to) = (self.lut_from.clone(), self.lut_to.clone());
        (options.tone_map, options.gamut_map) = (self.tone_map(), self.gamut_map);
        (options.source_peak, options.target_peak) = (self.given_peak(), self.target_peak);
        (options.exposure, options.target_white) = (self.exposure, self.target_white);
        (options.auto_source_peak, options.dither) =
            (self.source_peak == Some(Peak::Auto), self.dither);
        if let Some(path) = &self.lut {
            let (lut, remarks) = io::read_lut(path, self.lut_layout)?;
            remarks.iter().for_each(note);
            options.lut = Some(lut);
        }
        // The options of a file are checked with its output.
        if !is_for_files {
            refusal(&options, target).map_err(Failure::Usage)?;
        }
        Ok(options)
    }

    fn tone_map(&self) -> Option<ToneMap> {
        self.tone_map?.0
    }

    pub(crate) fn refuses_tone_map(&self) -> bool {
        self.tone_map == Some(Tone(None))
    }

    fn given_peak(&self) -> Option<f64> {
        let Some(Peak::Given(peak)) = self.source_peak else { return None };
        Some(peak)
    }

    /// The conversion of single colours with these options, after the remarks on it.
    pub(crate) fn conversion(&self, source: &Space, target: &Space) -> Outcome<Conversion> {
        let refuse = |why: &str| {
            Err(Failure::Usage(format!("{why}, and this command converts single colours")))
        };
        if self.dither {
            return refuse("--dither depends on a pixel's place in a picture");
        } else if self.source_peak == Some(Peak::Auto) {
            return refuse(
                "--source-peak auto measures a whole picture, as `tristim measure` does",
            );
        }
        let conversion = Conversion::new(source.clone(), target.clone())
            .with_options(self.options(target, false)?);
        conversion.remarks().iter().for_each(note);
        Ok(conversion)
    }

    /// Says in flags what [`Conversion::check`] would refuse.
    fn check(&self, target: &Space, is_for_files: bool) -> Result<(), String> {
        let mapped = || Options::default().with_tone_map(ToneMap::Photo);
        let numbers = [
            ("--source-peak", self.given_peak().map(|peak| mapped().with_source_peak(peak))),
            ("--exposure", self.exposure.map(|stops| mapped().with_exposure(stops))),
            ("--target-white", self.target_white.map(|white| mapped().with_target_white(white))),
        ];
        for (flag, alone) in numbers {
            alone
                .map_or(Ok(()), |it| refusal(&it, &Space::SRGB))
                .map_err(|why| format!("{flag}: {why}"))?;
        }
        if self.source_peak.is_some() && !is_for_files {
            self.tone_map()
                .ok_or("--source-peak needs --tone-map, for example --tone-map photo")?;
        }
        if let Some(peak) = self.target_peak {
            let checked = refusal(&mapped().with_target_peak(peak), &Space::SRGB);
            checked.map_err(|why| format!("--target-peak: {why}"))?;
            if self.tone_map().is_none() && self.gamut_map.is_none() && !is_for_files {
                let way = "for example --tone-map photo";
                return Err(format!("--target-peak needs --tone-map or --gamut-map, {way}"));
            }
        }
        if self.gamut_map.is_some() && target.primaries().is_none() {
            let way = match target.is_rgb() || target.is_cmyk() {
                true => "its profile maps colours itself, by --intent",
                false => "leave the flag out, or give --to an RGB space such as srgb",
            };
            return Err(format!(
                "--gamut-map needs a target with a gamut, and {target} has none; {way}"
            ));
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

/// Only a file may know the source's space, so the conversion itself makes the checks that need it.
fn refusal(options: &Options, target: &Space) -> Result<(), String> {
    let conversion = Conversion::new(Space::SRGB, target.clone()).with_options(options.clone());
    conversion.check().map_err(|error| error.to_string())
}
