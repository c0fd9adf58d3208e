//! The flags that change a conversion's result, which several subcommands share.

use std::path::{Path, PathBuf};

use tristim::io::{self, FileFormat, ReadOptions, Reader};
use tristim::{Adaptation, Conversion, GamutMap, Lut, Options, Space, ToneMap};

use crate::common::{Failure, Outcome, remark, space};

/// The light of linear 1, in cd/m².
const WHITE: f64 = 203.0;
/// The side of the largest Hald picture.
const HALD_SIDE: usize = 4096;
const HEADING: &str = "Tables and mapping, in the order in which they are applied";

/// The flags that set [`Options`].
#[derive(clap::Args)]
pub(crate) struct OptionFlags {
    /// How colours move between two whites: bradford, cat02, cat16 or none
    #[arg(long, value_name = "METHOD", default_value_t)]
    adaptation: Adaptation,

    /// Give a grey the hue -1, the textbook's mark for "undefined", instead of 0
    #[arg(long)]
    undefined_hue: bool,

    /// A look-up table to apply: a .cube file or a Hald picture
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    pub lut: Option<PathBuf>,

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
        options.lut = self.lut.as_deref().map(read_table).transpose()?;
        refusal(&options, target).map_err(Failure::Usage)?;

        if let Some(peak) = self.target_peak.filter(|peak| *peak < WHITE) {
            remark(format_args!(
                "note: the target's white stays {WHITE} cd/m², so with --target-peak {peak} \
                 nothing gets brighter than {:.0}% of it; for an SDR display, leave the flag out",
                (100.0 * peak / WHITE).floor()
            ));
        }
        if self.tone_map == Some(ToneMap::Neutral) && self.source_peak.is_some() {
            remark("note: --tone-map neutral has one fixed curve, so --source-peak does nothing");
        }
        Ok(options)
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
        match (&self.lut, &self.lut_from, &self.lut_to) {
            (None, Some(_), _) => Err("--lut-from needs a table; name its file with --lut".into()),
            (None, _, Some(_)) => Err("--lut-to needs a table; name its file with --lut".into()),
            _ => Ok(()),
        }
    }
}

/// No option's fitness depends on the source's space, which only a file may know.
fn refusal(options: &Options, target: &Space) -> Result<(), String> {
    let conversion = Conversion::new(Space::SRGB, target.clone()).with_options(options.clone());
    conversion.check().map_err(|error| error.to_string())
}

/// A Hald picture if the file's header is a picture's, and else `.cube` text.
fn read_table(path: &Path) -> Outcome<Lut> {
    let unfit = |why: &str| Failure::Failed(format!("{} is no table: {why}", path.display()));
    match io::info(path) {
        Ok(info) if info.width.max(info.height) > HALD_SIDE => Err(unfit(&format!(
            "a Hald picture is at most {HALD_SIDE} pixels square, not {}x{}",
            info.width, info.height
        ))),
        Ok(_) => {
            // With a space named, the file's colour tags leave its values alone.
            let mut reader = Reader::open(path, &ReadOptions::default().with_space(Space::SRGB))?;
            let picture = reader.read_rows(usize::MAX)?;
            Lut::from_hald(picture.view()).map_err(|error| unfit(&error.to_string()))
        }
        // Text may start as a picture does: Blackmagic's BMD_TITLE has BMP's mark.
        Err(as_picture) => Lut::open(path).map_err(|as_text| match FileFormat::from_path(path) {
            Some(_) => as_picture.into(),
            None => Failure::Failed(format!("cannot read the table {as_text}")),
        }),
    }
}
