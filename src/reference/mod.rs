//! The reference: the plan as routed, in scalar f64, with each formula as its standard writes it.
//! It shares no arithmetic with the fast paths, so it checks the optimiser too.

mod chromaticity;
pub(crate) mod curve;
mod difference;
mod frame;
mod gain_map;
mod gamut;
mod hexcone;
pub(crate) mod lab;
mod log;
mod lut;
mod lut_picture;
mod luv;
mod ootf;
mod pixel;
mod polar;
mod profile;
mod tone;

use std::array::from_fn;

pub(crate) use pixel::{load, load_planes};
use rayon::prelude::*;

use crate::pixel::Depth;
use crate::plan::{Codes, Conversion, Measurement, Model, Plan, Step, Task, Work, dither, route};
use crate::space::Hexcone;
use crate::video::{Raster, Region};

/// The pixels that a thread takes at a time.
const BAND: usize = 1 << 12;

type Color = [f64; 3];
/// A colour and then its black ink, which means nothing unless its space is CMYK.
pub(crate) type Inks = [f64; 4];

fn with_black([a, b, c]: Color, black: f64) -> Inks {
    [a, b, c, black]
}

pub(crate) fn without_black([a, b, c, _]: Inks) -> Color {
    [a, b, c]
}

impl Conversion {
    /// Converts one colour with the f64 reference. If [`Conversion::check`] would fail, or
    /// the source's peak is left to be measured, or there is a gain map, or either space is CMYK, the
    /// result is NaN.
    ///
    /// ```
    /// use tristim::{Conversion, Space};
    ///
    /// let hsv = Conversion::new(Space::SRGB, Space::HSV).color([0.0, 0.5, 0.5]);
    /// assert_eq!(hsv, [180.0, 1.0, 0.5]);
    /// ```
    pub fn color(&self, color: [f64; 3]) -> [f64; 3] {
        match self.source.is_cmyk() || self.target.is_cmyk() {
            true => [f64::NAN; 3],
            false => without_black(self.cmyk_color(with_black(color, 0.0))),
        }
    }

    /// As [`Conversion::color`], where either space may be CMYK. The fourth number is black ink,
    /// and 0 in any other space.
    pub fn cmyk_color(&self, color: [f64; 4]) -> [f64; 4] {
        let convert = |()| {
            let inks = run_inks(&route(self), color);
            if self.target.is_cmyk() { inks } else { with_black(without_black(inks), 0.0) }
        };
        self.check_one_pass()
            .ok()
            .filter(|()| self.options.gain_map.is_none())
            .map_or([f64::NAN; 4], convert)
    }
}

/// Does a region of some work that has pixels.
pub(crate) fn perform(work: &mut Work, region: &Region) {
    let (map, Work { task, inputs, output, measured }) = (work.gain_map(), work);
    let conversion = match &*task {
        Task::Convert(conversion) | Task::Measure(conversion) => conversion,
        Task::Compare(difference) => {
            return difference::compare(difference, inputs, output, region);
        }
    };
    let (source, size) = (&inputs[0], output.size());
    let codes = Codes::of(&conversion.source, source.storage);
    let plan = Plan::between(conversion, codes, Codes::of(&conversion.target, output.storage));
    let sampler = map.as_ref().map(|(map, stretch)| gain_map::sampler(map, *stretch));
    let converted =
        |at| converted(&plan, source, at, sampler.as_ref().map_or([0.0; 3], |it| it(at)));
    if matches!(task, Task::Measure(_)) {
        let light = |i| largest(without_black(converted([i % size[0], i / size[0]]).0));
        let parts = region.pixels.clone().into_par_iter().with_min_len(BAND);
        let parts = parts.fold(Measurement::default, |part, i| part.with_light(light(i)));
        return measured.merge(&parts.reduce(Measurement::default, Measurement::joined));
    }
    let origin = conversion.options.origin;
    output.for_each_band(region, BAND, |mut band| {
        if plan.target.frame().is_some() {
            return frame::store(&plan.target, size, origin, band, |x, y| {
                without_black(converted([x, y]).0)
            });
        }
        for (y, columns) in band.region.runs(false) {
            for at in columns.map(|x| [x, y]) {
                let (color, alpha) = converted(at);
                let color = from_fn(|i| color[i] + threshold(&plan.target, i, origin, [1; 2], at));
                pixel::store(&plan.target, (color, alpha), &mut band.at(at));
            }
        }
    });
}

/// What dither adds to a channel's sample, which lies at `at` in its plane.
fn threshold(
    codes: &Codes,
    channel: usize,
    origin: [usize; 2],
    subsampling: [usize; 2],
    at: [usize; 2],
) -> f64 {
    let place = dither::place(origin, subsampling, at);
    // Black ink is dithered as the others are.
    if codes.dithered[channel.min(2)] { dither::thresholds(place)[0].into() } else { -0.0 }
}

/// One pixel's samples in the target, before they are rounded, and its alpha.
fn converted(plan: &Plan, source: &Raster<&[u8]>, at: [usize; 2], map: Color) -> (Inks, f64) {
    if !plan.source.storage.layout.is_ycbcr() {
        return pixel::convert(plan, &source.at(at), map);
    }
    let color = with_black(frame::load(&plan.source, source, at), 0.0);
    let color = run_pixel(&plan.steps, color, Extras { map, ..Extras::NONE });
    (pixel::encode(&plan.target, color, 1.0), 1.0)
}

/// The same, for a target of three channels and no alpha.
pub(crate) fn color_at(plan: &Plan, source: &Raster<&[u8]>, at: [usize; 2]) -> Color {
    without_black(converted(plan, source, at, [0.0; 3]).0)
}

/// For the fast paths, if a plan starts with curves on bytes: what they make of each code of each
/// channel, and how many steps they are.
pub(crate) fn byte_table(Plan { source, steps, .. }: &Plan) -> Option<([[f32; 256]; 3], usize)> {
    let is_curves = |step: &&Step| matches!(step, Step::Decode(model) | Step::Encode(model) if matches!(model, Model::Curves(_) | Model::Log(_)));
    let curves = &steps[..steps.iter().take_while(is_curves).count()];
    let value = |code: usize, i: usize| (code as f64 - source.offset[i]) / source.scale[i];
    let is_bytes = source.format.depth == Depth::U8 && !source.format.is_premultiplied();
    (is_bytes && !curves.is_empty()).then(|| {
        let colors: [Color; 256] = from_fn(|code| run(curves, from_fn(|i| value(code, i))));
        (from_fn(|i| colors.map(|color| color[i] as f32)), curves.len())
    })
}

/// Runs steps on one opaque colour.
pub(crate) fn run(steps: &[Step], color: Color) -> Color {
    without_black(run_inks(steps, with_black(color, 0.0)))
}

pub(crate) fn run_inks(steps: &[Step], inks: Inks) -> Inks {
    run_pixel(steps, inks, Extras::NONE)
}

/// What a pixel has beside its colour.
#[derive(Clone, Copy)]
struct Extras {
    alpha: f64,
    /// How much of the colour shows: `alpha`, or 1 for an emissive pixel with zero alpha.
    weight: f64,
    /// The samples of its gain map.
    map: Color,
}

impl Extras {
    const NONE: Self = Self { alpha: 1.0, weight: 1.0, map: [0.0; 3] };
}

fn run_pixel(steps: &[Step], inks: Inks, extras: Extras) -> Inks {
    if inks.iter().any(|v| v.is_nan()) {
        return [f64::NAN; 4];
    }
    let given = inks.map(finite);
    steps.iter().fold(given, |inks, step| run_step(step, inks, given, extras))
}

/// An infinite sample counts as the largest half float.
fn finite(sample: f64) -> f64 {
    if sample.is_infinite() { 65_504f64.copysign(sample) } else { sample }
}

fn run_step(step: &Step, inks: Inks, given: Inks, Extras { alpha, weight, map }: Extras) -> Inks {
    let c = without_black(inks);
    let color = match step {
        Step::Shape(shapers) => return profile::shape(inks, shapers),
        Step::Grid(grid) => return profile::grid(inks, grid),
        Step::NoteBlack => c,
        Step::KeepBlack(curve) => return profile::keep_black(inks, given, curve),
        Step::Matrix(matrix) => *matrix * c,
        Step::Affine(matrix, offset) => from_fn(|i| (*matrix * c)[i] + offset[i]),
        Step::Encode(model) => encode(model, c),
        Step::Decode(model) => decode(model, c),
        Step::Clamp => c.map(curve::pq_clamp),
        Step::LuvBlack => luv::luv_black(c),
        Step::Gain(gain) => c.map(|v| v * gain),
        Step::GainMap(gains) => gain_map::gain_map(c, map, gains),
        Step::Lut(table) if table.is_cube => lut::lut_3d(c, table),
        Step::Lut(table) => lut::lut_1d(c, table),
        Step::Tone(map) => tone::tone(c, map),
        Step::Neutral(peak) => tone::neutral(c, *peak),
        Step::Fit(map) => gamut::fit(c, map),
        Step::Css(map) => gamut::css(c, map),
        Step::Over(behind) => {
            from_fn(|i| c[i] * weight + behind[i] * (1.0 - alpha.clamp(0.0, 1.0)))
        }
    };
    with_black(color, inks[3])
}

fn encode(model: &Model, c: Color) -> Color {
    match *model {
        Model::Curves(ref curves) => from_fn(|i| curve::encode(&curves[i], c[i])),
        Model::Log(ref curve) => c.map(|v| log::log_encode(v, curve)),
        Model::Ootf => ootf::ootf_encode(c),
        Model::Lab => lab::lab_encode(c),
        Model::Luv(white) => luv::luv_encode(c, white),
        Model::Hexcone { kind: Hexcone::Hsv, grey_hue } => hexcone::hsv_encode(c, grey_hue),
        Model::Hexcone { kind: Hexcone::Hsl, grey_hue } => hexcone::hsl_encode(c, grey_hue),
        Model::Hexcone { kind: Hexcone::Hwb, grey_hue } => hexcone::hwb_encode(c, grey_hue),
        Model::Polar { grey, grey_hue } => polar::polar_encode(c, grey, grey_hue),
        Model::Chromaticity { diagram, white } => {
            chromaticity::chromaticity_encode(c, diagram, white)
        }
    }
}

fn decode(model: &Model, c: Color) -> Color {
    match *model {
        Model::Curves(ref curves) => from_fn(|i| curve::decode(&curves[i], c[i])),
        Model::Log(ref curve) => c.map(|v| log::log_decode(v, curve)),
        Model::Ootf => ootf::ootf_decode(c),
        Model::Lab => lab::lab_decode(c),
        Model::Luv(white) => luv::luv_decode(c, white),
        Model::Hexcone { kind: Hexcone::Hsv, .. } => hexcone::hsv_decode(c),
        Model::Hexcone { kind: Hexcone::Hsl, .. } => hexcone::hsl_decode(c),
        Model::Hexcone { kind: Hexcone::Hwb, .. } => hexcone::hwb_decode(c),
        Model::Polar { .. } => polar::polar_decode(c),
        Model::Chromaticity { diagram, .. } => chromaticity::chromaticity_decode(c, diagram),
    }
}

fn largest([r, g, b]: Color) -> f64 {
    r.max(g).max(b)
}

fn smallest([r, g, b]: Color) -> f64 {
    r.min(g).min(b)
}

/// An angle in degrees, brought into [0, 360).
fn wrap(hue: f64) -> f64 {
    let wrapped = hue.rem_euclid(360.0);
    // `abs` turns −0 into 0.
    if wrapped < 360.0 { wrapped.abs() } else { 0.0 }
}
