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
  tristim convert phone.jpg hdr.png --to rec2100-pq --gain-map
  tristim convert scans/ web/ --to srgb --format jpg
  tristim convert hdr.y4m sdr.y4m --from rec2100-pq --to rec709 --tone-map photo
  ffmpeg -i in.mp4 -f yuv4mpegpipe - | tristim convert - first.png --to srgb";

/// Convert pictures and video to another colour space
///
/// Reads PNG, JPEG, TIFF, WebP, EXR, NPY and Y4M, which it also writes, and HEIC, AVIF, JPEG XL,
/// BMP, GIF, PNM, TGA and Radiance HDR. OUT's extension names its format. OUT is replaced only by a run that succeeds.
#[derive(clap::Args)]
#[command(
    after_help = EXAMPLES,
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
    /// The default is the format's greatest depth, but integers going to srgb, display-p3,
    /// a98-rgb or CMYK in a picture file keep their own.
    #[arg(long)]
    pub(super) depth: Option<Depth>,

    /// The format for standard output or a folder: png, jpg, tif, webp, exr, npy or y4m
    ///
    /// In a folder the default is each input's own. One that is only read becomes png, or tif if it
    /// holds floats, and Radiance HDR becomes exr.
    #[arg(long, value_name = "EXTENSION", help_heading = OUTPUT)]
    pub(super) format: Option<String>,

    /// JPEG's quality
    #[arg(long, value_name = "1..100", default_value_t = 95, value_parser = clap::value_parser!(u8).range(1..=100), help_heading = OUTPUT)]
    pub(super) quality: u8,

    /// How hard PNG, TIFF and EXR are compressed: none, fast or small
    #[arg(long, value_name = "EFFORT", default_value_t, help_heading = OUTPUT)]
    pub(super) compression: Compression,

    /// Write one channel: the luminance, under the curve of --to, which must be RGB
    #[arg(long, help_heading = OUTPUT)]
    pub(super) gray: bool,

    /// What lies behind a picture with alpha in a format that has none: hex or a CSS colour
    #[arg(long, value_name = "COLOR", default_value = "white", value_parser = crate::color::parse, help_heading = OUTPUT)]
    pub(super) background: Color,

    /// Also write a labelled sheet of the result's channels
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub(super) preview: Option<PathBuf>,

    /// Never replace a file: one OUT that exists is an error, and in a folder it is skipped
    #[arg(long, help_heading = OUTPUT)]
    pub(super) no_clobber: bool,

    /// Let OUT be IN even if it cannot hold all that IN holds; a remark names what is lost
    #[arg(long, help_heading = OUTPUT)]
    allow_loss: bool,

    /// Apply a photograph's gain map, which makes it HDR, as far as --target-peak has room
    #[arg(long, help_heading = INPUT)]
    gain_map: bool,
    /// The most pixels that an input may have
    ///
    /// The default is 4294967296 for TIFF, plain PNG and C-order NPY, which are read in bands,
    /// and 536870912 for other files and for each frame of video.
    #[arg(long, value_name = "COUNT", help_heading = INPUT)]
    pub(super) max_pixels: Option<u64>,

    /// What converts: auto, gpu, cpu or reference
    #[arg(long, default_value_t, help_heading = CONVERSION)]
    pub(super) backend: Backend,

    #[command(flatten, next_help_heading = CONVERSION)]
    pub(super) options: OptionFlags,

    #[command(flatten)]
    pub(super) frames: FrameFlags,
}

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

    pub(super) fn file_options(&self) -> Outcome<FileOptions> {
        let mut file = FileOptions::to(self.to.space.clone());
        (file.options, file.to_profile) =
            (self.options.options(&file.to, self.gain_map)?, self.to.profile.clone());
        (file.depth, file.gray, file.background) = (self.depth, self.gray, self.background.clone());
        (file.format, file.preview) = (self.format.clone(), self.preview.clone());
        (file.quality, file.compression) = (self.quality, self.compression);
        (file.clobber, file.allow_loss) = (!self.no_clobber, self.allow_loss);
        (file.from, file.max_pixels, file.gain_map) =
            (self.from.clone(), self.max_pixels, self.gain_map);
        self.frames.apply(&mut file)?;
        Ok(file)
    }
}
