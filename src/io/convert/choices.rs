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
    let to = &asked.to;
    let writes = |format| output == Some(OutputKind::Picture(format));
    let is_job = !origin.is_array && output.is_some() && !writes(FileFormat::Npy);

    let is_video_space = h273::code_points(to).is_some_and(|[_, it]| matches!(it, 1 | 16 | 18));
    let source = match origin.model {
        _ if is_job && origin.is_guessed && is_video_space => Space::REC709,
        Model::Cmyk if is_job && !origin.space.is_cmyk() && to.is_cmyk() => to.clone(),
        _ => origin.space.clone(),
    };
    let depth = match output {
        Some(OutputKind::Picture(format)) => {
            asked.depth.unwrap_or_else(|| depth(asked, origin, format, is_job))
        }
        _ => Depth::U16,
    };
    let case = Case {
        asked,
        origin,
        source: &source,
        is_job,
        holds_hdr: is_hdr(to) || *to == Space::SCRGB || writes(FileFormat::Exr),
        ends_at_white: (depth.max_code().is_some() || to.is_cmyk()) && !is_hdr(to),
    };
    let mut options = asked.options.clone();
    case.gain_map(&mut options);
    case.tone_map(&mut options);
    options.black_only = case.black_only(&options);
    Choices { source, options, depth }
}

/// What the choices of colours depend on.
struct Case<'a> {
    asked: &'a FileOptions,
    origin: &'a Origin,
    source: &'a Space,
    /// Whether the ends are picture files or video, and so anything is chosen at all.
    is_job: bool,
    /// Whether the output is meant for HDR.
    holds_hdr: bool,
    /// Whether it clips light above white.
    ends_at_white: bool,
}

impl Case<'_> {
    fn gain_map(&self, options: &mut Options) {
        let Self { asked, origin, .. } = self;
        let is_wanted = asked.gain_map || self.is_job && !asked.no_gain_map;
        let mut map = origin.gain_map.clone().filter(|_| is_wanted);
        if !asked.gain_map && !self.holds_hdr && options.target_peak.is_none() {
            // The SDR rendition is the base, unless the map leads down to it. Floats can keep an HDR base.
            map =
                map.filter(|map| self.ends_at_white && map.alternate_headroom < map.base_headroom);
            options.target_peak = map.as_ref().map(|_| options.target_white.unwrap_or(WHITE));
        } else if asked.gain_map && map.is_none() && !options.has_peak() {
            options.target_peak = None;
        }
        if let Some(map) = map {
            options.gain_map =
                Some(GainMap { picture_size: Some([origin.width, origin.height]), ..map });
        }
    }

    /// The tone map, its place beside a table, and the source's peak.
    fn tone_map(&self, options: &mut Options) {
        let Self { asked, origin, source, is_job, .. } = *self;
        let takes = options.lut_from.as_ref().unwrap_or(source);
        let gives = options.lut_to.as_ref().unwrap_or(takes);
        let has_sdr_table = options.lut.is_some() && is_sdr_display(takes) && is_sdr_display(gives);
        // Any other table decides for itself what becomes of highlights.
        let is_light_known = options.lut.is_none() || has_sdr_table;
        let stops = options.gain_map.as_ref().map(|map| map.headroom(options));
        let would_clip =
            is_hdr(source) && stops != Some(0.0) && self.ends_at_white && is_light_known;
        let is_chosen = is_job && would_clip && !asked.no_tone_map && options.tone_map.is_none();
        if is_chosen {
            options.tone_map = Some(ToneMap::Photo);
        }
        if is_job && has_sdr_table && options.tone_map.is_some() {
            options.is_lut_last = true;
            let white = options.target_white.unwrap_or(WHITE);
            options.target_peak = options.target_peak.or(is_hdr(&asked.to).then_some(white));
        }

        let takes_peak = matches!(options.tone_map, Some(ToneMap::Photo | ToneMap::Bt2390));
        let has_peak = options.source_peak.is_some() || options.auto_source_peak || stops.is_some();
        if takes_peak && !has_peak {
            let has_codes = origin.depth.max_code().is_some();
            let is_sdr = is_job && has_codes && !is_hdr(source) && is_light_known;
            let gain = options.exposure.filter(|_| is_sdr || is_chosen).map_or(1.0, f64::exp2);
            let peak = if is_sdr { Some(WHITE) } else { origin.peak };
            options.source_peak = peak.map(|peak| (peak * gain).clamp(1.0, 10_000.0));
            options.auto_source_peak = is_chosen && peak.is_none();
        }
    }

    fn black_only(&self, options: &Options) -> Option<BlackOnly> {
        let Self { asked, origin, source, .. } = *self;
        let is_tinted = options.lut.is_some() || options.proof.is_some();
        let shows_color = origin.format.channels.has_alpha() && !asked.has_gray_background();
        let is_unchanged = *source == asked.to && !options.maps();
        match origin.model {
            _ if !self.is_job || !asked.preserve_black || !asked.to.is_cmyk() || is_tinted => None,
            Model::Gray if !shows_color => Some(BlackOnly::Gray),
            Model::Cmyk if !is_unchanged => Some(BlackOnly::Ink),
            _ => None,
        }
    }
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
