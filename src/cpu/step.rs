//! Runs one step of a plan on a tile.

use std::array::from_fn;
use std::sync::Arc;

use fearless_simd::Simd;

use super::curve::Transfer;
use super::math::wrap;
use super::matrix::Affine;
use super::tile::{Tile, sweep};
use super::{
    alpha, chromaticity, gain_map, gamut, hexcone, lab, log, lut, luv, ootf, polar, profile, tone,
};
use crate::lut::Table;
use crate::plan::{Codes, Gains, Known, Model, Plan, Product, Scaling, Step, luv_white, single};
use crate::space::{Grid, Hexcone, Shaper};

/// A step with its constants worked out in f32.
#[derive(Debug)]
pub(super) enum Op {
    Matrix(Affine),
    Curves([Transfer; 3]),
    /// Sets a hue that rounding would take to a full turn to 0.
    Wrap {
        hue: usize,
        turn: f32,
    },
    Ootf([f32; 2]),
    Lut(Table),
    Shape(Arc<[Shaper]>),
    Grid(Arc<Grid>),
    NoteBlack,
    KeepBlack(Arc<Shaper>),
    GainMap(Box<Gains>),
    Tone(tone::Tone),
    Neutral(f32),
    Fit(gamut::Fit),
    Css(gamut::Css),
    Over {
        behind: [f32; 3],
        is_weighted: bool,
    },
    LabEncode,
    LabDecode,
    LuvEncode {
        white: [f32; 4],
    },
    LuvDecode {
        white: [f32; 4],
    },
    LuvBlack,
    HsvEncode {
        grey_hue: f32,
    },
    HsvDecode,
    HslEncode {
        grey_hue: f32,
    },
    HslDecode,
    HwbEncode {
        grey_hue: f32,
    },
    HwbDecode,
    PolarEncode {
        grey: f32,
        grey_hue: f32,
    },
    PolarDecode,
    ChromaticityEncode {
        scale: [f32; 2],
        weights: [f32; 3],
        white: [f32; 2],
    },
    ChromaticityDecode {
        scale: [f32; 2],
        weights: [f32; 3],
    },
}

/// All that lies between the source's straight samples and the target's, but for what a
/// [`Packer`](super::pixel::Packer) has taken over, and for the `done` steps of a lookup.
pub(super) fn ops(plan: &Plan, decoding: Scaling, done: usize, encoding: Scaling) -> Vec<Op> {
    let (Plan { source, target, .. }, mut steps) = (plan, plan.known_steps());
    let magnified = plan.steps.iter().rposition(magnifies).unwrap_or(0);
    steps[..magnified].iter_mut().for_each(|(_, known)| known.is_coarse = false);
    let steps = steps.into_iter().skip(done).filter(|(step, _)| **step != Step::Gain(1.0));
    let mut ops = Vec::from_iter(steps.map(|(step, known)| Op::new(step.clone(), known, source)));
    let Scaling { scale, offset, .. } = decoding;
    match ops.first_mut() {
        _ if !decoding.changes_colors() => {}
        Some(Op::Matrix(affine)) if scale == [1.0; 3] => affine.before = offset,
        _ => ops.insert(0, Op::Curves(from_fn(|i| Transfer::FromCode(offset[i], scale[i])))),
    }
    ops.extend(target.rounded_turn().map(|(hue, turn)| Op::Wrap { hue, turn }));
    let Scaling { scale, offset, .. } = encoding;
    match ops.last_mut() {
        _ if !encoding.changes_colors() => {}
        Some(Op::Matrix(affine)) if scale == [1.0; 3] => {
            affine.after = from_fn(|i| affine.after[i] + offset[i]);
        }
        _ => ops.push(Op::Curves(from_fn(|i| Transfer::ToCode(scale[i], offset[i])))),
    }
    ops
}

/// Whether a step can make the error of a coarse curve before it show in 8 bits.
fn magnifies(step: &Step) -> bool {
    match step {
        Step::Gain(gain) => *gain > 8.0,
        Step::Tone(tone) => tone.gains[0] * tone.gains[1] > 8.0,
        Step::Lut(_) | Step::GainMap(_) => true,
        _ => false,
    }
}

impl Op {
    fn new(step: Step, known: Known, source: &Codes) -> Self {
        match step {
            Step::Matrix(matrix) => Self::Matrix(Affine::new(matrix.into())),
            Step::Affine(matrix, offset) => {
                Self::Matrix(Affine { after: single(offset), ..Affine::new(matrix.into()) })
            }
            Step::Shape(shapers) => Self::Shape(shapers),
            Step::Grid(grid) => Self::Grid(grid),
            Step::NoteBlack => Self::NoteBlack,
            Step::KeepBlack(curve) => Self::KeepBlack(curve),
            Step::Encode(model) => Self::encoding(model, known),
            Step::Decode(model) => Self::decoding(model, known),
            Step::Clamp => Self::Curves([const { Transfer::Clamp }; 3]),
            Step::LuvBlack => Self::LuvBlack,
            Step::Gain(gain) => Self::Matrix(Affine::new(Product::Scale(single([gain; 3])))),
            Step::GainMap(gains) => Self::GainMap(gains),
            Step::Lut(table) => Self::Lut(table),
            Step::Tone(map) => Self::Tone(tone::Tone::new(&map)),
            Step::Neutral(peak) => Self::Neutral(peak as f32),
            Step::Fit(map) => Self::Fit(gamut::Fit::new(&map)),
            Step::Css(map) => Self::Css(gamut::Css::new(&map)),
            Step::Over(behind) => {
                Self::Over { behind: single(behind), is_weighted: source.format.is_premultiplied() }
            }
        }
    }

    fn encoding(model: Model, known: Known) -> Self {
        match model {
            Model::Curves(curves) => Self::Curves(curves.map(|it| Transfer::encoding(it, known))),
            Model::Log(log) => Self::Curves(from_fn(|_| {
                Transfer::LogEncode(log::Numbers::new(&log, log.encoding()))
            })),
            Model::Ootf => Self::Ootf(ootf::ENCODE),
            Model::Lab => Self::LabEncode,
            Model::Luv(white) => Self::LuvEncode { white: luv_white(white) },
            Model::Hexcone { kind, grey_hue } => match (kind, grey_hue as f32) {
                (Hexcone::Hsv, grey_hue) => Self::HsvEncode { grey_hue },
                (Hexcone::Hsl, grey_hue) => Self::HslEncode { grey_hue },
                (Hexcone::Hwb, grey_hue) => Self::HwbEncode { grey_hue },
            },
            Model::Polar { grey, grey_hue } => {
                Self::PolarEncode { grey: grey as f32, grey_hue: grey_hue as f32 }
            }
            Model::Chromaticity { diagram, white } => Self::ChromaticityEncode {
                scale: single(diagram.scale),
                weights: single(diagram.weights),
                white: single(white),
            },
        }
    }

    fn decoding(model: Model, known: Known) -> Self {
        match model {
            Model::Curves(curves) => Self::Curves(curves.map(|it| Transfer::decoding(it, known))),
            Model::Log(log) => Self::Curves(from_fn(|_| {
                Transfer::LogDecode(log::Numbers::new(&log, log.decoding()))
            })),
            Model::Ootf => Self::Ootf(ootf::DECODE),
            Model::Lab => Self::LabDecode,
            Model::Luv(white) => Self::LuvDecode { white: luv_white(white) },
            Model::Hexcone { kind: Hexcone::Hsv, .. } => Self::HsvDecode,
            Model::Hexcone { kind: Hexcone::Hsl, .. } => Self::HslDecode,
            Model::Hexcone { kind: Hexcone::Hwb, .. } => Self::HwbDecode,
            Model::Polar { .. } => Self::PolarDecode,
            Model::Chromaticity { diagram, .. } => Self::ChromaticityDecode {
                scale: single(diagram.scale),
                weights: single(diagram.weights),
            },
        }
    }

    pub(super) fn run<S: Simd>(&self, simd: S, tile: &mut Tile) {
        match *self {
            Self::Matrix(ref affine) => affine.run(simd, tile),
            Self::Curves(ref curves) => (0..3).for_each(|i| curves[i].run(simd, tile, i)),
            Self::Wrap { hue, turn } => sweep!(simd, tile, hue, |v| wrap(v, turn)),
            Self::Ootf(numbers) => sweep!(simd, tile, |c| ootf::ootf(c, numbers)),
            Self::Lut(ref table) if table.is_cube => lut::lut_3d(simd, tile, table),
            Self::Lut(ref table) => lut::lut_1d(simd, tile, table),
            Self::Shape(ref shapers) => profile::shape(simd, tile, shapers),
            Self::Grid(ref grid) => profile::grid(simd, tile, grid),
            Self::NoteBlack => profile::note_black(simd, tile),
            Self::KeepBlack(ref curve) => profile::keep_black(simd, tile, curve),
            Self::GainMap(ref gains) => gain_map::gain_map(simd, tile, gains),
            Self::Tone(ref map) => map.run(simd, tile),
            Self::Neutral(peak) => sweep!(simd, tile, |c| tone::neutral(c, peak)),
            Self::Fit(map) => map.run(simd, tile),
            Self::Css(ref map) => map.run(simd, tile),
            Self::Over { behind, is_weighted } => alpha::lay_over(simd, tile, behind, is_weighted),
            Self::LabEncode => sweep!(simd, tile, |c| lab::lab_encode(c)),
            Self::LabDecode => sweep!(simd, tile, |c| lab::lab_decode(c)),
            Self::LuvEncode { white } => sweep!(simd, tile, |c| luv::luv_encode(c, white)),
            Self::LuvDecode { white } => sweep!(simd, tile, |c| luv::luv_decode(c, white)),
            Self::LuvBlack => sweep!(simd, tile, |c| luv::luv_black(c)),
            Self::HsvEncode { grey_hue } => {
                sweep!(simd, tile, |c| hexcone::hsv_encode(c, grey_hue));
            }
            Self::HsvDecode => sweep!(simd, tile, |c| hexcone::hsv_decode(c)),
            Self::HslEncode { grey_hue } => {
                sweep!(simd, tile, |c| hexcone::hsl_encode(c, grey_hue));
            }
            Self::HslDecode => sweep!(simd, tile, |c| hexcone::hsl_decode(c)),
            Self::HwbEncode { grey_hue } => {
                sweep!(simd, tile, |c| hexcone::hwb_encode(c, grey_hue));
            }
            Self::HwbDecode => sweep!(simd, tile, |c| hexcone::hwb_decode(c)),
            Self::PolarEncode { grey, grey_hue } => {
                sweep!(simd, tile, |c| polar::polar_encode(c, grey, grey_hue));
            }
            Self::PolarDecode => sweep!(simd, tile, |c| polar::polar_decode(c)),
            Self::ChromaticityEncode { scale, weights, white } => {
                sweep!(simd, tile, |c| chromaticity::chromaticity_encode(c, scale, weights, white));
            }
            Self::ChromaticityDecode { scale, weights } => {
                sweep!(simd, tile, |c| chromaticity::chromaticity_decode(c, scale, weights));
            }
        }
    }
}
