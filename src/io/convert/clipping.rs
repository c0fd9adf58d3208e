//! Whether an output will clip colours, and which map would bring them in.

use crate::advice::{is_hdr, places};
use crate::pixel::{Format, View};
use crate::plan::{Codes, Conversion, GamutMap, Options, Plan, Step, WHITE, route};
use crate::reference::{self, Inks, load, run, run_inks, without_black};
use crate::remark::{Remark, RemarkKind};
use crate::space::Space;
use crate::video::{Frame, Source, Storage};

/// Whether a colour is more than an 8-bit code out of RGB's range.
fn is_outside(color: &[f64; 3]) -> bool {
    color.iter().any(|value| (value - 0.5).abs() > 0.5 + 1.0 / 255.0)
}

/// Whether no result of pixels in `format` can lie beyond the integer codes.
pub(super) fn always_fits(conversion: &Conversion, format: Format) -> bool {
    let Conversion { source, target, options } = conversion;
    // Through curves and a matrix, each channel is at its lowest and highest at a corner.
    let is_plain = |space: &Space| {
        space.primaries().is_some() && space.is_rgb() && *space == space.scene_referred()
    };
    let holds_corners = || {
        let corners = (0..8).map(|bits| [4, 2, 1].map(|bit| f64::from(bits & bit != 0)));
        corners
            .flat_map(|corner| conversion.color(corner))
            .all(|v| (-1e-6..1.0 + 1e-6).contains(&v))
    };
    // Inks come out of a grid.
    if target.is_cmyk() && source != target {
        return true;
    }
    format.depth.max_code().is_some()
        && !format.is_premultiplied()
        && options.backdrop.is_none()
        && !options.maps()
        && match source == target {
            true => target.is_rgb() || target.is_cmyk(),
            false => is_plain(source) && is_plain(target) && holds_corners(),
        }
}

/// Counts, in a sample of the pixels, the results that an RGB target cannot show.
pub(super) struct Excess {
    conversion: Conversion,
    steps: Vec<Step>,
    to_xyz: Vec<Step>,
    seen: usize,
    outside: usize,
    /// Those outside that are brighter than white.
    bright: usize,
    /// A frame's colours that are beyond its own space already.
    inherited: usize,
}

impl Excess {
    pub(super) fn new(conversion: &Conversion) -> Self {
        Self {
            conversion: conversion.clone(),
            steps: route(conversion),
            to_xyz: route(&Conversion::new(conversion.target.clone(), Space::XYZ)),
            seen: 0,
            outside: 0,
            bright: 0,
            inherited: 0,
        }
    }

    /// Takes a band of results.
    pub(super) fn add_results(&mut self, results: &View) {
        self.count(sample(results).map(without_black).collect());
    }

    /// Takes a picture that is yet to be converted.
    pub(super) fn add_picture(&mut self, picture: &View) {
        self.count(
            sample(picture).map(|inks| without_black(run_inks(&self.steps, inks))).collect(),
        );
    }

    /// Takes a frame that is yet to be converted. Most video has some colours beyond its own space,
    /// which are not the conversion's doing, and are counted apart.
    pub(super) fn add_frame(&mut self, frame: &Frame) {
        let (space, width) = (frame.space(), frame.width());
        let own = Conversion::new(space.clone(), space.clone());
        let floats = Codes::new(space, Format::new(crate::Depth::F32, crate::Channels::Rgb));
        let stored = Codes::of(space, Storage::new(frame.layout(), frame.coding()));
        let (plan, source) =
            (Plan::between(&own, stored, floats), Source::from(frame.clone()).into_raster());
        let mut results = Vec::new();
        for at in places(width * frame.height()) {
            let color = reference::color_at(&plan, &source, [at % width, at / width]);
            self.inherited += usize::from(is_outside(&color));
            results.push(if is_outside(&color) { [0.0; 3] } else { run(&self.steps, color) });
        }
        self.count(results);
    }

    fn count(&mut self, results: Vec<[f64; 3]>) {
        self.seen += results.len();
        if self.conversion.target.is_rgb() {
            let white = run(&self.to_xyz, [1.0; 3])[1];
            for color in results.into_iter().filter(is_outside) {
                self.outside += 1;
                self.bright += usize::from(run(&self.to_xyz, color)[1] > 1.01 * white);
            }
        }
    }

    /// Whether what is out of range was so in the frames themselves, as a little of most video is.
    pub(super) fn is_inherited(&self) -> bool {
        self.inherited > 10 * self.outside
    }

    /// Names the flag that would bring the results into range, if there is one.
    pub(super) fn advice(&self) -> Option<String> {
        const TONE: &str = "--tone-map photo brings down light above white";
        const GAMUT: &str = "--gamut-map fit brings in colours outside the gamut";
        let Conversion { source, target, options } = &self.conversion;
        let fit = Options::default().with_gamut_map(GamutMap::Fit);
        Conversion::new(Space::SRGB, target.clone()).with_options(fit).check().ok()?;
        let is_hdr = is_hdr(source);
        // A few highlights are no reason to darken a whole picture, least of all an SDR one.
        let is_bright =
            20 * self.bright >= self.outside && (is_hdr || 100 * self.bright >= self.seen);
        Some(if options.target_white.is_some_and(|white| white > WHITE) {
            "--target-white is what puts white above 1".to_owned()
        } else if options.headroom() > 1.0 {
            "without --target-peak they would fit".to_owned()
        } else if options.tone_map.is_some() || options.gamut_map.is_some() {
            return None;
        } else if self.outside == 0 && is_hdr {
            format!("{TONE}, {GAMUT}")
        } else {
            if is_bright { TONE } else { GAMUT }.to_owned()
        })
    }

    /// The remark for frames, whose codes keep a little more than a display shows.
    pub(super) fn remark(&self) -> Option<Remark> {
        let percent = (100 * self.outside).checked_div(self.seen).filter(|percent| *percent > 0)?;
        let way = self.advice().map_or(String::new(), |way| format!("; {way}"));
        let space = &self.conversion.target;
        let text =
            format!("about {percent}% of its pixels lie beyond {space}, and will be clipped{way}");
        Some(Remark::new(RemarkKind::Clipping, text))
    }
}

/// A few of a picture's colours.
fn sample(view: &View) -> impl Iterator<Item = Inks> {
    let codes = Codes::new(view.space(), view.format());
    places(view.layout.pixels())
        .map(move |at| load(&codes, &view.bytes[view.layout.offset(at)..]).0)
}
