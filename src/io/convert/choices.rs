//! What a careful person would choose for a file, where the options leave it open.

use super::FileOptions;
use super::ends::OutputKind;
use super::origin::Origin;
use crate::advice::{is_hdr, is_linear};
use crate::io::FileFormat;
use crate::io::stored::Model;
use crate::pixel::Depth;
use crate::plan::{BlackOnly, GainMap, Options, ToneMap, WHITE};
use crate::space::{Space, h273};

/// A gamut of more than this area in xy shows steps in 8 bits. Display P3's is 0.15, and BT.2020's 0.21.
const WIDE_AREA: f64 = 0.18;

/// How a file is converted.
#[derive(Clone, Debug)]
pub(super) struct Choices {
    /// The space that the input is taken to be in.
    pub source: Space,
    /// The options, with the numbers of the gain map if that is applied.
    pub options: Options,
    /// A picture's samples, or those that stand for a frame's codes.
    pub depth: Depth,
}

/// With no `output`, or with an array at either end, colours get only what the options say.
pub(super) fn choose(asked: &FileOptions, origin: &Origin, output: Option<OutputKind>) -> Choices {
    let (to, mut options) = (&asked.to, asked.options.clone());
    let array = Some(OutputKind::Picture(FileFormat::Npy));
    let is_job = !origin.is_array && output.is_some() && output != array;

    let is_video_space = h273::code_points(to).is_some_and(|[_, it]| matches!(it, 1 | 16 | 18));
    let source = match origin.model {
        _ if origin.is_guessed && is_job && is_video_space => Space::REC709,
        Model::Cmyk if !origin.space.is_cmyk() && is_job && to.is_cmyk() => to.clone(),
        _ => origin.space.clone(),
    };

    let depth = match output {
        Some(OutputKind::Picture(format)) => {
            asked.depth.unwrap_or_else(|| depth(asked, origin, format, is_job))
        }
        _ => Depth::U16,
    };
    let would_clip = (depth.max_code().is_some() || to.is_cmyk()) && !is_hdr(to);

    let holds_hdr =
        is_hdr(to) || *to == Space::SCRGB || output == Some(OutputKind::Picture(FileFormat::Exr));
    let mut map =
        origin.gain_map.clone().filter(|_| asked.gain_map || is_job && !asked.no_gain_map);
    if !asked.gain_map && !holds_hdr && options.target_peak.is_none() {
        // The SDR rendition is the base, unless the map leads down to it. Floats can keep an HDR base.
        map = map.filter(|map| would_clip && map.alternate_headroom < map.base_headroom);
        let white = options.target_white.unwrap_or(WHITE);
        options.target_peak = map.as_ref().map(|_| white);
    } else if asked.gain_map && map.is_none() && !options.has_peak() {
        options.target_peak = None;
    }
    let size = Some([origin.width, origin.height]);
    options.gain_map = map.map(|map| GainMap { picture_size: size, ..map }).or(options.gain_map);

    let takes = options.lut_from.as_ref().unwrap_or(&source);
    let is_sdr_table = options.lut.is_some()
        && [takes, options.lut_to.as_ref().unwrap_or(takes)].map(is_sdr_display) == [true; 2];
    let reached = options.gain_map.as_ref().map(|map| map.headroom(&options).exp2());
    let has_highlights = is_hdr(&source) && reached.is_none_or(|it| it > 1.0);
    let stays = options.lut.is_none() || is_sdr_table;
    let is_chosen = is_job && has_highlights && would_clip && stays && !asked.no_tone_map;
    let is_chosen = is_chosen && options.tone_map.is_none();
    options.tone_map = options.tone_map.or(is_chosen.then_some(ToneMap::Photo));

    if is_job && is_sdr_table && options.tone_map.is_some() {
        options.is_lut_last = true;
        let white = options.target_white.unwrap_or(WHITE);
        options.target_peak = options.target_peak.or(is_hdr(to).then_some(white));
    }
    let has_curve = matches!(options.tone_map, Some(ToneMap::Photo | ToneMap::Bt2390));
    if has_curve && options.source_peak.is_none() && !options.auto_source_peak && reached.is_none()
    {
        let is_sdr = is_job && origin.depth.max_code().is_some() && !is_hdr(&source) && stays;
        let gain = options.exposure.filter(|_| is_sdr || is_chosen).map_or(1.0, f64::exp2);
        let peak = if is_sdr { Some(WHITE) } else { origin.peak };
        options.source_peak = peak.map(|peak| (peak * gain).clamp(1.0, 10_000.0));
        options.auto_source_peak = is_chosen && peak.is_none();
    }

    let is_tinted = options.lut.is_some() || options.proof.is_some();
    if is_job && asked.preserve_black && to.is_cmyk() && !is_tinted {
        let has_alpha = origin.format.channels.has_alpha();
        let is_same = source == *to && !options.maps();
        options.black_only = match origin.model {
            Model::Gray if !has_alpha || asked.has_gray_background() => Some(BlackOnly::Gray),
            Model::Cmyk if source.is_cmyk() && !is_same => Some(BlackOnly::Ink),
            _ => None,
        };
    }
    Choices { source, options, depth }
}

fn depth(asked: &FileOptions, origin: &Origin, format: FileFormat, is_job: bool) -> Depth {
    let (to, depths) = (&asked.to, format.depths_of(asked.to.is_cmyk()));
    let is_usual = to.is_cmyk() || [Space::SRGB, Space::DISPLAY_P3, Space::A98_RGB].contains(to);
    // Integers of an SDR space would clip the HDR rendition.
    let is_shown = to.is_pq_or_hlg() || (is_sdr_display(to) && !asked.gain_map);
    let wanted = match origin.depth {
        _ if format == FileFormat::Npy => None,
        Depth::F16 if is_job && format == FileFormat::Exr => Some(Depth::F16),
        Depth::F16 | Depth::F32 => None,
        own if is_usual => Some(own),
        _ if !is_job || !is_shown => None,
        own if suits_bytes(to) || *to == origin.space => Some(own),
        _ => Some(Depth::U16),
    };
    wanted.filter(|depth| depths.contains(depth)).unwrap_or(depths[depths.len() - 1])
}

/// Whether a space is RGB with a display's curve, and ends at white.
pub(super) fn is_sdr_display(space: &Space) -> bool {
    space.is_rgb() && !is_linear(space) && !is_hdr(space)
}

/// Whether 8 bits hold a picture in a space without steps that show.
pub(super) fn suits_bytes(space: &Space) -> bool {
    let area = |[[rx, ry], [gx, gy], [bx, by]]: [[f64; 2]; 3]| {
        ((gx - rx) * (by - ry) - (bx - rx) * (gy - ry)).abs() / 2.0
    };
    space.is_cmyk() || is_sdr_display(space) && space.primaries().map_or(0.0, area) < WIDE_AREA
}

impl Choices {
    /// What differs from the options, as each flag's name and value.
    pub(super) fn named(
        &self,
        asked: &FileOptions,
        is_picture: bool,
    ) -> Vec<(&'static str, String)> {
        let (chosen, given) = (&self.options, &asked.options);
        let peak = chosen.source_peak.map(|peak| format!("{peak:.0}"));
        let peak = peak.or(chosen.auto_source_peak.then(|| "auto".to_owned()));
        let yes = |is_chosen: bool| is_chosen.then(|| "yes".to_owned());
        let choices = [
            ("from", asked.from.is_none().then(|| self.source.to_string())),
            ("gain-map", yes(chosen.gain_map.is_some() && !asked.gain_map)),
            ("tone-map", chosen.tone_map.xor(given.tone_map).map(|map| map.to_string())),
            ("source-peak", peak.filter(|_| given.source_peak.is_none())),
            (
                "target-peak",
                chosen.target_peak.filter(|_| given.target_peak.is_none()).map(|it| it.to_string()),
            ),
            ("lut-after-tone-map", yes(chosen.is_lut_last)),
            ("preserve-black", yes(chosen.black_only.is_some())),
            ("depth", (is_picture && asked.depth.is_none()).then(|| self.depth.to_string())),
        ];
        choices.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }
}
