//! Runs one step of a plan over a block.

use fearless_simd::prelude::*;

use super::block::{Block, Planes};
use super::{chromaticity, curve, hexcone, lab, luv, matrix, polar};
use crate::plan::{Model, Product, Step, luv_white, single};
use crate::space::{Curve, Hexcone};

/// A step with its constants worked out in f32.
#[derive(Debug)]
pub(super) enum Op {
    Matrix(Product),
    Encode(Function),
    Decode(Function),
    PqClamp,
    LuvBlack,
}

/// A [`Model`] with its constants worked out in f32.
#[derive(Debug)]
pub(super) enum Function {
    Curves(Box<[Curve; 3]>),
    Lab,
    Luv([f32; 4]),
    Hexcone(Hexcone, f32),
    Polar { grey: f32, grey_hue: f32 },
    Chromaticity { scale: [f32; 2], weights: [f32; 3], white: [f32; 2] },
}

impl From<Step> for Op {
    fn from(step: Step) -> Self {
        match step {
            Step::Matrix(matrix) => Self::Matrix(matrix.into()),
            Step::Encode(model) => Self::Encode(model.into()),
            Step::Decode(model) => Self::Decode(model.into()),
            Step::PqClamp => Self::PqClamp,
            Step::LuvBlack => Self::LuvBlack,
        }
    }
}

impl From<Model> for Function {
    fn from(model: Model) -> Self {
        match model {
            Model::Curves(curves) => Self::Curves(curves),
            Model::Lab => Self::Lab,
            Model::Luv(white) => Self::Luv(luv_white(white)),
            Model::Hexcone { kind, grey_hue } => Self::Hexcone(kind, grey_hue as f32),
            Model::Polar { grey, grey_hue } => {
                Self::Polar { grey: grey as f32, grey_hue: grey_hue as f32 }
            }
            Model::Chromaticity { diagram, white } => Self::Chromaticity {
                scale: single(diagram.scale),
                weights: single(diagram.weights),
                white: single(white),
            },
        }
    }
}

#[inline(always)]
pub(super) fn run<S: Simd>(simd: S, op: &Op, block: &mut Block, count: usize) {
    match op {
        Op::Matrix(product) => matrix::multiply(block.planes(simd, count), product),
        Op::Encode(function) => encode(block.planes(simd, count), function),
        Op::Decode(function) => decode(block.planes(simd, count), function),
        Op::PqClamp => (0..3).for_each(
            #[inline(always)]
            |i| block.plane(simd, count, i).map(curve::pq_clamp::<S>),
        ),
        Op::LuvBlack => block.planes(simd, count).map(luv::luv_black::<S>),
    }
}

#[inline(always)]
fn encode<S: Simd>(mut planes: Planes<S>, function: &Function) {
    match *function {
        Function::Curves(ref curves) => {
            for (i, curve) in curves.iter().enumerate() {
                curve::encode(planes.plane(i), curve);
            }
        }
        Function::Lab => planes.map(lab::lab_encode::<S>),
        Function::Luv(white) => planes.map(
            #[inline(always)]
            |c| luv::luv_encode::<S>(c, white),
        ),
        Function::Hexcone(Hexcone::Hsv, hue) => planes.map(
            #[inline(always)]
            |c| hexcone::hsv_encode::<S>(c, hue),
        ),
        Function::Hexcone(Hexcone::Hsl, hue) => planes.map(
            #[inline(always)]
            |c| hexcone::hsl_encode::<S>(c, hue),
        ),
        Function::Hexcone(Hexcone::Hwb, hue) => planes.map(
            #[inline(always)]
            |c| hexcone::hwb_encode::<S>(c, hue),
        ),
        Function::Polar { grey, grey_hue } => planes.map(
            #[inline(always)]
            |c| polar::polar_encode::<S>(c, grey, grey_hue),
        ),
        Function::Chromaticity { scale, weights, white } => {
            planes.map(
                #[inline(always)]
                |c| chromaticity::chromaticity_encode::<S>(c, scale, weights, white),
            );
        }
    }
}

#[inline(always)]
fn decode<S: Simd>(mut planes: Planes<S>, function: &Function) {
    match *function {
        Function::Curves(ref curves) => {
            for (i, curve) in curves.iter().enumerate() {
                curve::decode(planes.plane(i), curve);
            }
        }
        Function::Lab => planes.map(lab::lab_decode::<S>),
        Function::Luv(white) => planes.map(
            #[inline(always)]
            |c| luv::luv_decode::<S>(c, white),
        ),
        Function::Hexcone(Hexcone::Hsv, _) => planes.map(hexcone::hsv_decode::<S>),
        Function::Hexcone(Hexcone::Hsl, _) => planes.map(hexcone::hsl_decode::<S>),
        Function::Hexcone(Hexcone::Hwb, _) => planes.map(hexcone::hwb_decode::<S>),
        Function::Polar { .. } => planes.map(polar::polar_decode::<S>),
        Function::Chromaticity { scale, weights, .. } => {
            planes.map(
                #[inline(always)]
                |c| chromaticity::chromaticity_decode::<S>(c, scale, weights),
            );
        }
    }
}
