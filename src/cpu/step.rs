//! Runs one step of a plan on a block.

use std::array::from_fn;

use fearless_simd::Simd;

use super::curve::Transfer;
use super::wide::Colors;
use super::{chromaticity, hexcone, lab, log, luv, matrix, ootf, polar};
use crate::plan::{Model, Product, Step, luv_white, single};
use crate::space::Hexcone;

/// A step with its constants worked out in f32.
#[derive(Debug)]
// A plain tag is quicker to branch on than one packed into a field.
#[repr(u8)]
pub(super) enum Op {
    Matrix(Product),
    Curves([Transfer; 3]),
    Ootf([f32; 2]),
    LabEncode,
    LabDecode,
    LuvEncode { white: [f32; 4] },
    LuvDecode { white: [f32; 4] },
    LuvBlack,
    HsvEncode { grey_hue: f32 },
    HsvDecode,
    HslEncode { grey_hue: f32 },
    HslDecode,
    HwbEncode { grey_hue: f32 },
    HwbDecode,
    PolarEncode { grey: f32, grey_hue: f32 },
    PolarDecode,
    ChromaticityEncode { scale: [f32; 2], weights: [f32; 3], white: [f32; 2] },
    ChromaticityDecode { scale: [f32; 2], weights: [f32; 3] },
}

impl From<Step> for Op {
    fn from(step: Step) -> Self {
        match step {
            Step::Matrix(matrix) => Self::Matrix(matrix.into()),
            Step::Encode(model) => Self::encoding(model),
            Step::Decode(model) => Self::decoding(model),
            Step::PqClamp => Self::Curves([const { Transfer::PqClamp }; 3]),
            Step::LuvBlack => Self::LuvBlack,
        }
    }
}

impl Op {
    fn encoding(model: Model) -> Self {
        match model {
            Model::Curves(curves) => Self::Curves(curves.map(Transfer::encoding)),
            Model::Log(log) => Self::Curves(from_fn(|_| Transfer::LogEncode(log::Numbers::new(&log, log.encoding())))),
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

    fn decoding(model: Model) -> Self {
        match model {
            Model::Curves(curves) => Self::Curves(curves.map(Transfer::decoding)),
            Model::Log(log) => Self::Curves(from_fn(|_| Transfer::LogDecode(log::Numbers::new(&log, log.decoding())))),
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

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn run<S: Simd>(&self, mut c: Colors<S>) -> Colors<S> {
        match *self {
            Self::Matrix(ref product) => matrix::multiply(c, product),
            Self::Curves(ref curves) => {
                // The channels take turns at the front, because registers cannot be indexed.
                for curve in curves {
                    c = [c[1], c[2], curve.run(c[0])];
                }
                c
            }
            Self::Ootf(numbers) => ootf::ootf(c, numbers),
            Self::LabEncode => lab::lab_encode(c),
            Self::LabDecode => lab::lab_decode(c),
            Self::LuvEncode { white } => luv::luv_encode(c, white),
            Self::LuvDecode { white } => luv::luv_decode(c, white),
            Self::LuvBlack => luv::luv_black(c),
            Self::HsvEncode { grey_hue } => hexcone::hsv_encode(c, grey_hue),
            Self::HsvDecode => hexcone::hsv_decode(c),
            Self::HslEncode { grey_hue } => hexcone::hsl_encode(c, grey_hue),
            Self::HslDecode => hexcone::hsl_decode(c),
            Self::HwbEncode { grey_hue } => hexcone::hwb_encode(c, grey_hue),
            Self::HwbDecode => hexcone::hwb_decode(c),
            Self::PolarEncode { grey, grey_hue } => polar::polar_encode(c, grey, grey_hue),
            Self::PolarDecode => polar::polar_decode(c),
            Self::ChromaticityEncode { scale, weights, white } => {
                chromaticity::chromaticity_encode(c, scale, weights, white)
            }
            Self::ChromaticityDecode { scale, weights } => {
                chromaticity::chromaticity_decode(c, scale, weights)
            }
        }
    }
}
