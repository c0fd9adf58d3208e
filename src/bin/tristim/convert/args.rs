//! The command line of `tristim convert`.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use tristim::io::{Compression, FileOptions};
use tristim::{Backend, Color, Depth, Profile, Space};

use super::frames::FrameFlags;
use crate::common::{Outcome, profile};
use crate::options::OptionFlags;

const OUTPUT: &str = "The output";
const INPUT: &str = "The input";
const CONVERSION: &str = "The conversion";

const EXAMPLES: &str = "\
Examples:
  tristim convert photo.jpg lab.tif --to lab
  tristim convert lab.tif back.png --to srgb --depth u8
  tristim convert photo.jpg hsv.npy --to hsv --preview channels.png
  tristim convert hsv.npy photo.png --from hsv --to display-p3
  tristim convert photo.jpg print.tif --to press.icc
  tristim convert photo.jpg look.png --to srgb --proof press.icc
  tristim convert phone.jpg hdr.png --to rec2100-pq
  tristim convert scans/ web/ --to srgb --format jpg
  tristim convert hdr.y4m sdr.y4m --from rec2100-pq --to rec709
  ffmpeg -i in.mp4 -f yuv4mpegpipe - | tristim convert - first.png --to srgb";

/// Convert pictures and video to another colour space
///
/// Reads PNG, JPEG, TIFF, WebP, EXR, NPY and Y4M, which it also writes, and HEIC, AVIF, JPEG XL,
/// BMP, GIF, PNM, TGA and Radiance HDR. OUT's extension names its format. OUT is replaced only by a run that succeeds.
///
/// What the flags leave open is chosen for each file, unless IN or OUT is NPY. --verbose names the choices.
#[derive(clap::Args)]
#[command(
    after_help = EXAMPLES,
    mut_args = with_defaults_for_files,
    override_usage = "tristim convert [OPTIONS] <IN> <OUT> --to <SPACE>\n       \
                      tristim convert [OPTIONS] <IN>... <FOLDER> --to <SPACE>"
)]
pub(crate) struct Args {
    /// IN and OUT: two files, or files and folders and then a folder; - is standard input or output
    // As two arguments, clap would allow no flag between them.
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,

    /// The space to convert to: one of `tristim spaces`, or an .icc file, which is embedded
    #[arg(long, value_name = "SPACE")]
    pub(super) to: Target,

    /// The input's space or .icc file, whatever its colour tags say
    #[arg(long, value_name = "SPACE", value_parser = crate::common::space)]
    pub(super) from: Option<Space>,

    /// The output's samples: u8, u16, f16 or f32
    ///
    /// The default is the format's greatest depth, but integers stay integers in CMYK and under a
    /// display's curve, with 16 bits for a far wider gamut, and half floats stay so in EXR.
    #[arg(long)]
    pub(super) depth: Option<Depth>,

    /// The format for standard output or a folder: png, jpg, tif, webp, exr, npy or y4m
    ///
    /// In a folder the default is each input's own. One that is only read, or that cannot hold the
    /// result, becomes png or tif, and Radiance HDR becomes exr.
    #[arg(long, value_name = "EXTENSION", help_heading = OUTPUT)]
    pub(super) format: Option<String>,

    /// JPEG's quality [default: 95]
    #[arg(long, value_name = "1..100", value_parser = clap::value_parser!(u8).range(1..=100), help_heading = OUTPUT)]
    pub(super) quality: Option<u8>,

    /// How hard PNG, TIFF and EXR are compressed: none, fast or small [default: fast]
    #[arg(long, value_name = "EFFORT", help_heading = OUTPUT)]
    pub(super) compression: Option<Compression>,

    /// Write one channel: the luminance, under the curve of --to, which must be RGB
    #[arg(long, help_heading = OUTPUT)]
    pub(super) gray: bool,

    /// What lies behind a picture with alpha in a format that has none: hex or a CSS colour [default: white]
    #[arg(long, value_name = "COLOR", value_parser = crate::color::parse, help_heading = OUTPUT)]
    pub(super) background: Option<Color>,

    /// Also write a labelled sheet of the result's channels
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub(super) preview: Option<PathBuf>,

    /// Never replace a file: one OUT that exists is an error, and in a folder it is skipped
    #[arg(long, help_heading = OUTPUT)]
    pub(super) no_clobber: bool,

    /// Replace a file that tristim did not write
    #[arg(long, conflicts_with = "no_clobber", help_heading = OUTPUT)]
    pub(super) force: bool,

    /// Separate black ink alone, and a grey picture, into four inks as any colour is
    #[arg(long, help_heading = OUTPUT)]
    no_preserve_black: bool,

    /// Let OUT be IN even if it cannot hold all that IN holds; a remark names what is lost
    #[arg(long, help_heading = OUTPUT)]
    allow_loss: bool,

    /// Give a photograph's HDR rendition whatever the target, as far as --target-peak has room
    ///
    /// By default its gain map is applied for the target's headroom.
    #[arg(long, help_heading = INPUT)]
    gain_map: bool,

    /// Give a photograph's base picture whatever the target
    #[arg(long, help_heading = INPUT)]
    no_gain_map: bool,

    /// The most pixels that an input may have
    ///
    /// The default is 4294967296 for TIFF, plain PNG and C-order NPY, which are read in bands,
    /// and 536870912 for other files and for each frame of video.
    #[arg(long, value_name = "COUNT", help_heading = INPUT)]
    pub(super) max_pixels: Option<u64>,

    /// Name what is chosen for each file
    #[arg(long, short, help_heading = CONVERSION)]
    pub(super) verbose: bool,

    /// What converts: auto, gpu, cpu or reference
    #[arg(long, default_value_t, help_heading = CONVERSION)]
    pub(super) backend: Backend,

    #[command(flatten, next_help_heading = CONVERSION)]
    pub(super) options: OptionFlags,

    #[command(flatten)]
    pub(super) frames: FrameFlags,
}

/// Two of the shared flags have other defaults here.
fn with_defaults_for_files(flag: clap::Arg) -> clap::Arg {
    match flag.get_id().as_str() {
        "tone_map" => flag.help(
            "Bring HDR down to the target's peak: photo, bt2390, neutral, or none to clip it \
             [default: photo from PQ, HLG or log to SDR integers or inks]",
        ),
        "source_peak" => flag.help(
            "The brightest light that reaches the tone map, in cd/m², or auto to measure it \
             [default: the file's; else auto, but 1000 for a tone map that is named]",
        ),
        _ => flag,
    }
}

pub(super) type FormatFlag<'a> = Box<dyn Fn(&mut FileOptions, bool) + 'a>;

#[derive(Clone)]
pub(super) struct Target {
    pub space: Space,
    pub profile: Option<Profile>,
}

impl FromStr for Target {
    type Err = tristim::Error;

    fn from_str(text: &str) -> tristim::Result<Self> {
        let profile = profile(text)?;
        Ok(Self { space: profile.as_ref().map_or_else(|| text.parse(), Profile::space)?, profile })
    }
}

impl Args {
    /// The inputs, of which there is at least one, and the output.
    pub(super) fn paths(&self) -> Result<(&[PathBuf], &Path), String> {
        match &self.paths[..] {
            [inputs @ .., output] if !inputs.is_empty() => Ok((inputs, output)),
            _ => Err("OUT is missing; name the file to write, as in: \
                      tristim convert photo.jpg lab.tif --to lab"
                .to_owned()),
        }
    }

    /// All but the [`Args::format_flags`].
    pub(super) fn file_options(&self) -> Outcome<FileOptions> {
        let mut file = FileOptions::to(self.to.space.clone());
        (file.options, file.to_profile) =
            (self.options.options(&file.to, true)?, self.to.profile.clone());
        (file.depth, file.gray) = (self.depth, self.gray);
        (file.no_tone_map, file.no_gain_map) = (self.options.refuses_tone_map(), self.no_gain_map);
        file.preserve_black = !self.no_preserve_black;
        (file.format, file.preview) = (self.format.clone(), self.preview.clone());
        (file.clobber, file.allow_loss) = (!self.no_clobber, self.allow_loss);
        (file.from, file.max_pixels, file.gain_map) =
            (self.from.clone(), self.max_pixels, self.gain_map);
        self.frames.apply(&mut file)?;
        Ok(file)
    }

    /// The flags that were given, of those that only some formats have a use for. Each sets its
    /// value, or with `true` one that is not the default, which the library then checks.
    pub(super) fn format_flags(&self) -> Vec<FormatFlag<'_>> {
        let quality = self.quality.map(|quality| -> FormatFlag {
            Box::new(move |file, is_probe| file.quality = if is_probe { 1 } else { quality })
        });
        let compression = self.compression.map(|effort| -> FormatFlag {
            Box::new(move |file, is_probe| {
                file.compression = if is_probe { Compression::None } else { effort }
            })
        });
        let background = self.background.as_ref().map(|color| -> FormatFlag {
            let black = || Color::new(Space::SRGB, [0.0; 3]);
            Box::new(move |file, is_probe| {
                file.background = if is_probe { black() } else { color.clone() }
            })
        });
        [quality, compression, background].into_iter().flatten().collect()
    }
}
