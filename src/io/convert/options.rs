//! The choices for converting a file, and the checks that need no input.

use std::path::{Path, PathBuf};

use super::choices::is_sdr_display;
use super::ends::{Output, OutputKind};
use crate::color::Color;
use crate::icc::Profile;
use crate::io::error::{Error, ErrorKind, Fault};
use crate::io::{Compression, FileFormat, ReadOptions, WriteOptions};
use crate::paths::same_file;
use crate::pixel::{Channels, Depth};
use crate::plan::{Conversion, Options, ToneMap};
use crate::space::Space;
use crate::video::{Chroma, Layout, Matrix, Range, Siting};

pub(super) const IDLE_DITHER: &str = "--dither is only for integers, and the output has floats";
const EXTENSIONS: &str = "png, jpg, tif, webp, exr, npy or y4m";

/// Choices for converting a file. Each field is the flag of `tristim convert` that has its name.
///
/// ```
/// use tristim::io::FileOptions;
/// use tristim::{Depth, GamutMap, Options, Space};
///
/// let mut for_the_web = FileOptions::to(Space::SRGB);
/// for_the_web.options = Options::default().with_gamut_map(GamutMap::Fit);
/// for_the_web.depth = Some(Depth::U8);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FileOptions {
    /// The space to convert to. For Y4M it is the RGB space underneath.
    pub to: Space,
    /// A matrix or grey profile of that space, to embed byte for byte, as one of tables always is. A
    /// grey one implies [`FileOptions::gray`].
    pub to_profile: Option<Profile>,
    /// The input's space, whatever its colour tags say.
    pub from: Option<Space>,
    /// The table, the maps and the other choices that change colours. Between picture files and
    /// Y4M, what they leave open is [chosen](super::FileReport::choices) for the file.
    pub options: Options,
    /// Whether HDR is clipped where it would by default get a tone map, as by `--tone-map none`.
    pub no_tone_map: bool,
    /// Whether the input's gain map gives the HDR rendition, as far as [`Options::target_peak`] has
    /// room for it. A file that has none is converted as it is, with a remark. By default the map is
    /// applied for the target's headroom.
    pub gain_map: bool,
    /// Whether the base picture is converted, whatever the target.
    pub no_gain_map: bool,
    /// Whether black ink alone, and a grey picture, go to a press as black ink alone. They do by default.
    pub preserve_black: bool,
    /// The output's samples. The default is the format's greatest depth, but integers stay integers
    /// in CMYK and under a display's curve, with 16 bits for a far wider gamut, and halves stay so in EXR.
    pub depth: Option<Depth>,
    /// Whether the output has one channel: the luminance, under the curve of an RGB space.
    pub gray: bool,
    /// What lies behind a picture with alpha in a format that has none. It is white by default.
    pub background: Color,
    /// The extension that names the format of an output that is a stream, such as `png` or `y4m`.
    pub format: Option<String>,
    /// As [`WriteOptions::quality`].
    pub quality: u8,
    /// As [`WriteOptions::compression`].
    pub compression: Compression,
    /// As [`WriteOptions::clobber`].
    pub clobber: bool,
    /// Whether the output may replace the input even if it lacks some of what that holds.
    pub allow_loss: bool,
    /// A file for a labelled sheet of the result's channels.
    pub preview: Option<PathBuf>,
    /// As [`ReadOptions::max_pixels`].
    pub max_pixels: Option<u64>,
    /// A Y4M input's matrix. The default is that of [`Coding::assumed`](crate::video::Coding::assumed).
    pub from_matrix: Option<Matrix>,
    /// A Y4M input's range. The default is the file's, else limited.
    pub from_range: Option<Range>,
    /// A Y4M input's siting. The default is the file's, else left.
    pub from_siting: Option<Siting>,
    /// A Y4M output's layout. The default is the input's, else `yuv420p`, and has at least 10 bits
    /// for PQ and HLG.
    pub to_layout: Option<Layout>,
    /// A Y4M output's matrix. The default is that of a Y4M input with the same primaries, and else
    /// that of [`Coding::assumed`](crate::video::Coding::assumed).
    pub to_matrix: Option<Matrix>,
    /// A Y4M output's range. The default is the input's, else limited.
    pub to_range: Option<Range>,
    /// A Y4M output's siting. The default is the input's, else left.
    pub to_siting: Option<Siting>,
    /// How Y4M's subsampled chroma is read and written. The default is linear.
    pub chroma: Option<Chroma>,
}

impl FileOptions {
    /// The defaults, for a conversion to `space`.
    pub fn to(space: Space) -> Self {
        let write = WriteOptions::default();
        Self {
            to: space,
            to_profile: None,
            from: None,
            options: Options::default(),
            no_tone_map: false,
            gain_map: false,
            no_gain_map: false,
            preserve_black: true,
            depth: None,
            gray: false,
            background: Color::new(Space::SRGB, [1.0; 3]),
            format: None,
            quality: write.quality,
            compression: write.compression,
            clobber: write.clobber,
            allow_loss: false,
            preview: None,
            max_pixels: None,
            from_matrix: None,
            from_range: None,
            from_siting: None,
            to_layout: None,
            to_matrix: None,
            to_range: None,
            to_siting: None,
            chroma: None,
        }
    }

    /// Checks that the options fit each other and an output, so that a batch can be refused before
    /// any of it is written. A conversion does so first.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidOptions`].
    pub fn check(&self, output: impl Into<Output>) -> Result<(), Error> {
        self.output_kind(&output.into()).map(drop)
    }

    pub(super) fn output_kind(&self, output: &Output) -> Result<OutputKind, Error> {
        let refuse = |why| Fault::worded(ErrorKind::InvalidOptions, why).at("write", &output.name);
        let name = output.name.display();
        let kind = match (&output.stream, &self.format) {
            (None, None) => OutputKind::of(&output.name)
                .ok_or_else(|| format!("cannot write {name}: its extension must be {EXTENSIONS}")),
            (None, Some(_)) => Err(
                "--format is for an output folder or for -; a file's extension names its format"
                    .into(),
            ),
            (Some(_), format) => {
                let extension = format.as_deref().unwrap_or_default().trim_start_matches('.');
                OutputKind::of(format!("out.{extension}").as_ref())
                    .ok_or_else(|| format!("{name} needs --format, which is {EXTENSIONS}"))
            }
        };
        kind.and_then(|kind| self.suit(kind, &output.name).map(|()| kind)).map_err(refuse)
    }

    fn suit(&self, kind: OutputKind, output: &Path) -> Result<(), String> {
        // Only the file knows the source's space, which may be the target's, and what is chosen for it.
        let source = if self.options.maps() { Space::SRGB } else { self.to.clone() };
        let mut options = self.options.clone();
        if options.source_peak.or(options.target_peak).is_some() || options.auto_source_peak {
            options.tone_map.get_or_insert(ToneMap::Photo);
        }
        let conversion = Conversion::new(source, self.to.clone()).with_options(options);
        conversion.check().map_err(|why| why.to_string())?;
        self.check_idle(kind)?;
        self.check_frames(true, kind == OutputKind::Video)?;
        let holds_bytes =
            |kind| matches!(kind, OutputKind::Picture(it) if it.depths().contains(&Depth::U8));
        Err(match (kind, self.depth, &self.preview) {
            _ if self.is_gray() && Channels::Gray.check_space(&self.to).is_err() => {
                format!("--gray needs an RGB space, such as --to srgb, not {}", self.to)
            }
            _ if self.background.alpha.is_some_and(|alpha| alpha != 1.0) => {
                "--background must be opaque".to_owned()
            }
            (OutputKind::Video, Some(_), _) => {
                "--depth is for pictures; Y4M's bits are in its layout, as in --to-layout yuv420p10le".into()
            }
            (OutputKind::Video, ..) if self.gray => {
                "--gray is for pictures; for Y4M, --to-layout gray keeps the luma alone".into()
            }
            (OutputKind::Video, _, Some(_)) => "--preview needs a picture as the output, not Y4M".into(),
            (OutputKind::Video, ..) if self.to.is_cmyk() => {
                "Y4M cannot hold CMYK; TIFF, JPEG and NPY do, and --proof shows a press's colours in RGB".into()
            }
            (OutputKind::Video, ..) => return check_rgb("--to", &self.to),
            (OutputKind::Picture(format), depth, _)
                if self.to.is_cmyk()
                    && let Some(why) = format.refuses_cmyk(depth) =>
            {
                format!("cannot write {}: {why}", output.display())
            }
            (OutputKind::Picture(format), Some(depth), _) if !format.depths().contains(&depth) => {
                let depths: Vec<_> = format.depths().iter().map(Depth::to_string).collect();
                format!(
                    "cannot write {}: {format} holds {}, not {depth}; TIFF and NPY hold every depth",
                    output.display(),
                    depths.join(" or ")
                )
            }
            (_, _, Some(preview)) if !OutputKind::of(preview).is_some_and(holds_bytes) => {
                format!("the preview {} must be png, jpg, tif or webp", preview.display())
            }
            (_, _, Some(preview)) => return self.check_preview(preview, output),
            _ => return Ok(()),
        })
    }

    /// Refuses a preview that would replace the input or the output.
    pub(super) fn check_preview(&self, preview: &Path, other: &Path) -> Result<(), String> {
        let why = || format!("the preview {} needs a name of its own", preview.display());
        (!same_file(preview, other)).then_some(()).ok_or_else(why)
    }

    /// Refuses an option for an end that is not video.
    pub(super) fn check_frames(&self, reads_video: bool, writes_video: bool) -> Result<(), String> {
        let flags = [
            ("--from-matrix", self.from_matrix.is_some() && !reads_video, "input"),
            ("--from-range", self.from_range.is_some() && !reads_video, "input"),
            ("--from-siting", self.from_siting.is_some() && !reads_video, "input"),
            ("--to-layout", self.to_layout.is_some() && !writes_video, "output"),
            ("--to-matrix", self.to_matrix.is_some() && !writes_video, "output"),
            ("--to-range", self.to_range.is_some() && !writes_video, "output"),
            ("--to-siting", self.to_siting.is_some() && !writes_video, "output"),
            ("--chroma", self.chroma.is_some() && !reads_video && !writes_video, "input or output"),
        ];
        match flags.into_iter().find(|(_, is_misplaced, _)| *is_misplaced) {
            Some((flag, _, end)) => Err(format!("{flag} is only for a Y4M {end}")),
            None => Ok(()),
        }
    }

    /// Refuses an option that would do nothing, or that another undoes.
    fn check_idle(&self, kind: OutputKind) -> Result<(), String> {
        use FileFormat::{Exr, Jpeg, Png, Tiff};
        let (usual, options) = (Self::to(Space::SRGB), &self.options);
        let kinds = [Some(kind), self.preview.as_deref().and_then(OutputKind::of)];
        let writes = |formats: &[FileFormat]| {
            formats.iter().any(|format| kinds.contains(&Some(OutputKind::Picture(*format))))
        };
        let has_alpha = matches!(kind, OutputKind::Picture(it) if !it.alphas().is_empty());
        let has_floats = kind == OutputKind::Picture(Exr)
            || self.depth.is_some_and(|depth| depth.max_code().is_none());
        let has_peak = options.source_peak.is_some() || options.auto_source_peak;
        let is_white = self.background.values == [1.0; 3] && self.background.space == Space::SRGB;
        let idle = [
            (self.quality != usual.quality && !writes(&[Jpeg]), "--quality is only for JPEG"),
            (
                self.compression != usual.compression && !writes(&[Png, Tiff, Exr]),
                "--compression is only for PNG, TIFF and EXR",
            ),
            (
                !is_white && has_alpha && !self.to.is_cmyk(),
                "--background is only for an output that cannot hold alpha, such as JPEG",
            ),
            (options.dither && has_floats, IDLE_DITHER),
            (
                options.undefined_hue && self.to.hue().is_none(),
                "--undefined-hue is only for a space with a hue",
            ),
            (
                !self.preserve_black && !self.to.is_cmyk(),
                "--no-preserve-black is only for a press's profile",
            ),
            (
                has_peak && (self.no_tone_map || options.tone_map == Some(ToneMap::Neutral)),
                "--source-peak is only for the tone maps photo and bt2390",
            ),
            (
                self.no_tone_map && options.tone_map.is_some(),
                "a tone map is both named and refused",
            ),
            (self.gain_map && self.no_gain_map, "give --gain-map or --no-gain-map, not both"),
        ];
        idle.into_iter()
            .find(|(is_idle, _)| *is_idle)
            .map_or(Ok(()), |(_, why)| Err(why.to_owned()))
    }

    /// Whether a format can hold the target. JPEG and WebP have too few bits for all but a display's
    /// RGB and inks, unless [`FileOptions::depth`] asks for those.
    pub fn fits(&self, format: FileFormat) -> bool {
        let depths = format.depths_of(self.to.is_cmyk());
        match self.depth {
            Some(depth) => depths.contains(&depth),
            None if depths == [Depth::U8] => self.to.is_cmyk() || is_sdr_display(&self.to),
            None => !depths.is_empty(),
        }
    }

    pub(super) fn has_gray_background(&self) -> bool {
        let to_lab = Conversion::new(self.background.space.clone(), Space::LAB);
        let [_, a, b, _] = self.background.converted(&to_lab);
        a.hypot(b) < 0.5
    }

    /// Whether the output has one channel.
    pub(super) fn is_gray(&self) -> bool {
        self.gray || self.to.is_gray() || self.to_profile.as_ref().is_some_and(Profile::is_gray)
    }

    pub(super) fn read_options(&self) -> ReadOptions {
        ReadOptions {
            space: self.from.clone(),
            max_pixels: self.max_pixels,
            stored_samples: true,
            ..ReadOptions::default()
        }
    }

    /// What the output and the preview share.
    pub(super) fn write_options(&self) -> WriteOptions {
        let options = WriteOptions::default().with_compression(self.compression);
        options.with_quality(self.quality).with_clobber(self.clobber)
    }
}

pub(super) fn check_rgb(flag: &str, space: &Space) -> Result<(), String> {
    let why =
        || format!("for Y4M, {flag} is the RGB space underneath, such as rec709, not {space}");
    space.is_rgb().then_some(()).ok_or_else(why)
}
