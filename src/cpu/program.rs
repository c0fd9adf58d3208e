//! An optimised plan, laid out for blocks.

use fearless_simd::prelude::*;

use super::block::{BLOCK, Block, GROUP};
use super::math::wrap;
use super::pixel::{Affine, load, store};
use super::step::{self, Op};
use crate::pixel::Format;
use crate::plan::{Codes, Plan, TINY};

#[derive(Debug)]
pub(super) struct Program {
    source: End,
    ops: Vec<Op>,
    /// The plane of a hue that rounding could take to a full turn, and the hue from which it does.
    wrap: Option<(usize, f32)>,
    uses_alpha: bool,
    target: End,
}

/// How pixels enter or leave a block.
#[derive(Debug)]
struct End {
    format: Format,
    /// What loading or storing applies.
    samples: Affine,
    /// For premultiplied pixels, each channel's scale and offset, which alpha must come between.
    apart: Option<[(f32, f32); 3]>,
}

impl End {
    /// `invert` is the identity for a target, and the reciprocal for a source.
    fn new(codes: &Codes, invert: fn(f64) -> f64) -> Self {
        let format = codes.format;
        let channels = [0, 1, 2].map(|i| (invert(codes.scale[i]) as f32, codes.offset[i] as f32));
        let apart = format.is_premultiplied().then_some(channels);
        let [a, b, c] = if apart.is_some() { [(1.0, 0.0); 3] } else { channels };
        let alpha = (invert(format.depth.opaque()) as f32, 0.0);
        let stored =
            if format.channels.is_reversed() { [c, b, a, alpha] } else { [a, b, c, alpha] };
        let samples = Affine { scale: stored.map(|s| s.0), offset: stored.map(|s| s.1) };
        Self { format, samples, apart }
    }
}

impl Program {
    pub(super) fn new(plan: Plan) -> Self {
        Self {
            source: End::new(&plan.source, f64::recip),
            wrap: plan.target.rounded_turn(),
            uses_alpha: plan.uses_alpha(),
            target: End::new(&plan.target, |scale| scale),
            ops: plan.steps.into_iter().map(Op::from).collect(),
        }
    }

    /// Converts an unbroken run of pixels.
    #[inline(always)]
    pub(super) fn run<S: Simd>(&self, simd: S, source: &[u8], target: &mut [u8]) {
        let (from, to) = (self.source.format.bytes(), self.target.format.bytes());
        let mut block = Block::new();
        for (source, target) in source.chunks(BLOCK * from).zip(target.chunks_mut(BLOCK * to)) {
            let count = (source.len() / from).next_multiple_of(GROUP);
            load(simd, source, self.source.format, self.source.samples, &mut block);
            let is_float = self.source.format.depth.max_code().is_none();
            let spoiled = (is_float && !block.is_finite(simd, count, self.uses_alpha))
                .then(|| block.spoiled(self.uses_alpha));
            if let Some(codes) = self.source.apart {
                unpremultiply(&mut block, count, codes);
            }
            for op in &self.ops {
                step::run(simd, op, &mut block, count);
            }
            if let Some((hue, turn)) = self.wrap {
                block.plane(simd, count, hue).map(
                    #[inline(always)]
                    |hue| wrap::<S>(hue, turn),
                );
            }
            if let Some(codes) = self.target.apart {
                premultiply(&mut block, count, codes);
            }
            if let Some(spoiled) = spoiled {
                block.spoil(&spoiled);
            }
            store(simd, &mut block, self.target.format, self.target.samples, target);
        }
    }
}

#[inline(always)]
fn unpremultiply(block: &mut Block, count: usize, codes: [(f32, f32); 3]) {
    for (plane, (scale, offset)) in block.color.iter_mut().zip(codes) {
        for (v, alpha) in plane[..count].iter_mut().zip(&block.alpha) {
            let divisor = if alpha.abs() < TINY as f32 { 1.0 } else { *alpha };
            *v = (*v / divisor - offset) * scale;
        }
    }
}

#[inline(always)]
fn premultiply(block: &mut Block, count: usize, codes: [(f32, f32); 3]) {
    for (plane, (scale, offset)) in block.color.iter_mut().zip(codes) {
        for (v, alpha) in plane[..count].iter_mut().zip(&block.alpha) {
            *v = (*v * scale + offset) * alpha;
        }
    }
}
