//! Looks at a sample of a source's pixels for signs that they are not what the caller takes them for.

use std::ops::RangeInclusive;

use super::is_linear;
use crate::pixel::{Alpha, Depth};
use crate::plan::{Codes, Conversion, Options, WHITE};
use crate::reference::load_planes;
use crate::remark::{Remark, RemarkKind};
use crate::space::Space;
use crate::video::{Component, Layout, Raster, Source, Storage};

/// The most pixels that are taken at a time.
const TAKEN: usize = 1024;

/// Where the largest of floats that are 8-bit codes lies. An sRGB value of 8 would be 26,000 cd/m²,
/// and resampling takes codes somewhat past 255.
const CODES: RangeInclusive<f64> = 8.0..=300.0;

/// Where the largest of XYZ that runs to 100 lies. No white's X or Z is past 130.
const PERCENT: RangeInclusive<f64> = 8.0..=130.0;

/// A few of so many pixels: one from each equal share, at a place that does not follow a column.
pub(crate) fn places(pixels: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
    let share = pixels.div_ceil(TAKEN).max(1);
    (0..pixels / share).map(move |i| i * share + i * 40_503 % share)
}

/// Looks at a sample of a picture's pixels for the usual mistakes that give wrong colours with no
/// error: floats from 0 to 255, XYZ or inks up to 100, a frame's samples at the wrong end of their words,
/// and a tone map on an SDR picture.
///
/// ```
/// use tristim::{Channels, Inspector, Options, RemarkKind, Space, View};
///
/// let mut inspector = Inspector::default();
/// inspector.add(View::new(&[95.0f32, 100.0, 108.9], 1, 1, Channels::Rgb, Space::XYZ)?);
/// assert_eq!(inspector.remarks(&Options::default())[0].kind, RemarkKind::Scale);
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Inspector {
    space: Option<Space>,
    floats: Option<Floats>,
    words: Option<Words>,
}

/// Of the finite samples that were taken.
#[derive(Clone, Debug, Default)]
struct Floats {
    count: f64,
    sum: f64,
    largest: f64,
    has_fractions: bool,
}

/// Of the 16-bit words of a frame that were taken.
#[derive(Clone, Debug)]
struct Words {
    layout: Layout,
    count: usize,
    /// Those that have bits above their sample.
    overflowing: usize,
    /// The bits that any has.
    bits: u16,
}

impl Inspector {
    /// Takes the picture, or one more of its bands or frames.
    pub fn add<'a>(&mut self, source: impl Into<Source<'a>>) {
        let source = source.into();
        let (space, source) = (source.space().clone(), source.into_raster());
        let layout = source.storage.layout;
        match layout.format().depth {
            Depth::F16 | Depth::F32 => self.floats.get_or_insert_default().add(&space, &source),
            Depth::U16 if !layout.is_packed() => {
                let none = Words { layout, count: 0, overflowing: 0, bits: 0 };
                self.words.get_or_insert(none).add(&source);
            }
            _ => {}
        }
        self.space = Some(space);
    }

    /// What a user should hear, if what was added is converted with these options.
    pub fn remarks(&self, options: &Options) -> Vec<Remark> {
        let Some(space) = &self.space else { return Vec::new() };
        let floats = self.floats.as_ref().and_then(|floats| floats.remark(space));
        let scale = floats.or_else(|| self.words.as_ref()?.remark());
        let scale = scale.map(|text| Remark::new(RemarkKind::Scale, text));
        let dimming =
            self.dimming(space, options).map(|text| Remark::new(RemarkKind::Options, text));
        scale.into_iter().chain(dimming).collect()
    }

    fn dimming(&self, space: &Space, options: &Options) -> Option<String> {
        let map = options.tone_map.filter(|_| space.is_rgb() && !options.auto_source_peak)?;
        // Floats of linear light are how HDR is usually kept, and a sample can miss its highlights.
        if self.floats.as_ref().is_some_and(|floats| floats.largest > 1.01 || is_linear(space)) {
            return None;
        }
        let white = |options: Options| {
            Conversion::new(space.clone(), Space::XYZ).with_options(options).color([1.0; 3])[1]
        };
        let target_peak = Some((WHITE * options.headroom()).clamp(20.0, 10_000.0));
        let mapped =
            Options { gamut_map: None, target_white: None, target_peak, ..options.clone() };
        let plain =
            Options { tone_map: None, source_peak: None, target_peak: None, ..mapped.clone() };
        let (before, after) = (white(plain), white(mapped));
        // A target's peak below SDR's white has a remark of its own.
        let is_dimmed = after < 0.99 * before.min(options.headroom());
        (before < 1.01 && is_dimmed).then(|| {
            format!(
                "the picture is SDR, and --tone-map {map} dims its white to {:.0}% to make room for \
                 highlights that it lacks; leave the tone map out",
                100.0 * after / before
            )
        })
    }
}

/// Whether a space's channels are X, Y and Z, or else end in Y.
fn luminance_channels(space: &Space) -> Option<usize> {
    let is = |kind: Space| kind.with_white(space.white()).as_ref() == Ok(space);
    (space.takes_white() && is(Space::XYZ))
        .then_some(3)
        .or_else(|| (space.takes_white() && (is(Space::XYY) || is(Space::UVY))).then_some(1))
}

impl Floats {
    fn add(&mut self, space: &Space, source: &Raster<&[u8]>) {
        let Some(channels) =
            luminance_channels(space).or((space.is_rgb() || space.is_cmyk()).then_some(3))
        else {
            return;
        };
        // The samples are read as they are stored.
        let Storage { layout, coding } = source.storage;
        let layout = layout.with_samples(layout.format().depth, Alpha::Straight);
        let (codes, width) = (Codes::of(space, Storage { layout, coding }), source.width);
        for at in places(width * source.height) {
            let (color, _) = load_planes(&codes, &source.at([at % width, at / width]));
            for value in color[3 - channels..3 + usize::from(space.is_cmyk())]
                .iter()
                .filter(|value| value.is_finite())
            {
                (self.count, self.sum) = (self.count + 1.0, self.sum + value);
                self.largest = self.largest.max(*value);
                self.has_fractions |= *value as i64 as f64 != *value;
            }
        }
    }

    /// Wrongly scaled values are large on average, which a highlight is not.
    fn remark(&self, space: &Space) -> Option<String> {
        let mean = self.sum / self.count;
        let are_codes = CODES.contains(&self.largest) && (!self.has_fractions || mean >= 8.0);
        let text = if space.is_cmyk() && self.largest >= *CODES.start() {
            "the inks seem to run to 100 or 255, but full ink is 1.0 in floats; divide them by that"
        } else if !space.is_rgb() && PERCENT.contains(&self.largest) && mean >= 3.0 {
            "the luminance seems to run from 0 to 100, but white has Y = 1; divide it by 100, and \
             in XYZ all three channels"
        } else if space.is_rgb() && are_codes && !is_linear(space) {
            "the floats seem to run from 0 to 255, but white is 1.0 in floats; divide them by 255, \
             or pass them as uint8"
        } else {
            return None;
        };
        Some(text.to_owned())
    }
}

impl Words {
    fn add(&mut self, source: &Raster<&[u8]>) {
        for Component { plane, word, shift, bits, subsampling, .. } in
            source.storage.layout.components()
        {
            let width = source.width.div_ceil(subsampling[0]);
            for at in places(width * source.height.div_ceil(subsampling[1])) {
                let bytes =
                    &source.row(plane, at / width)[at % width * word + shift as usize / 16 * 2..];
                let value = u16::from_le_bytes([bytes[0], bytes[1]]);
                self.count += 1;
                self.overflowing += usize::from(u32::from(value) >> (shift % 16 + bits) != 0);
                self.bits |= value;
            }
        }
    }

    fn remark(&self) -> Option<String> {
        let (layout, bits) = (self.layout, self.layout.bits());
        let first = layout.components().next()?;
        // Even black has chroma at half the range, but a frame of grey alone may be this dark.
        let is_low = self.bits < if layout.has_chroma() { 1 << 12 } else { 0 };
        let (found, wanted, like) = if 2 * self.overflowing > self.count {
            ("high", "low", "p010le")
        } else if first.shift + bits == 16 && self.bits != 0 && is_low {
            ("low", "high", "yuv420p10le")
        } else {
            return None;
        };
        Some(format!(
            "the frame's samples seem to lie in the {found} bits of their words, as those of {like} \
             do, but {layout} has them in the {wanted} {bits}; shift them, or name their layout"
        ))
    }
}
