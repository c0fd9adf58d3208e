//! An optimised plan, run block by block.

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::Simd;
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::math::wrap;
use super::pixel::{End, block};
use super::shuffle::OVERRUN;
use super::step::Op;
use super::wide::Floats;
use crate::pixel::{Depth, Format};
use crate::plan::Plan;

/// The pixels that go through a buffer at a time: more than a block and its overrun.
const STAGE: usize = 128;

/// Room for that many pixels as four f32 each, and the overrun.
type Stage = [f32; 4 * STAGE + OVERRUN / 4];

#[derive(Debug)]
pub(super) struct Program {
    formats: [Format; 2],
    source: End,
    ops: Vec<Op>,
    /// The channel of a hue that rounding could take to a full turn, and the hue from which it does.
    wrap: Option<(usize, f32)>,
    uses_alpha: bool,
    target: End,
}

impl Program {
    pub(super) fn new(plan: Plan) -> Self {
        Self {
            formats: [plan.source.format, plan.target.format],
            source: End::new(&plan.source, f64::recip),
            wrap: plan.target.rounded_turn(),
            uses_alpha: plan.uses_alpha(),
            target: End::new(&plan.target, |scale| scale),
            ops: plan.steps.into_iter().map(Op::from).collect(),
        }
    }

    /// Converts an unbroken run of pixels. Whole blocks go straight from `source` to `target`.
    /// The last pixels, and all halves, go through buffers.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn run<S: Simd>(&self, simd: S, source: &[u8], target: &mut [u8]) {
        let [from, to] = self.formats;
        let spare = OVERRUN.div_ceil(from.bytes().min(to.bytes()));
        let has_halves = from.depth == Depth::F16 || to.depth == Depth::F16;
        let direct =
            if has_halves { 0 } else { (source.len() / from.bytes()).saturating_sub(spare) };
        let blocks = direct / block::<S>();
        self.run_blocks(simd, blocks, source, target);

        let done = blocks * block::<S>();
        let sources = source[done * from.bytes()..].chunks(STAGE * from.bytes());
        let targets = target[done * to.bytes()..].chunks_mut(STAGE * to.bytes());
        let (mut before, mut after): (Stage, Stage) = ([0.0; _], [0.0; _]);
        for (source, target) in sources.zip(targets) {
            stage(source, from.depth, &mut before);
            let blocks = (source.len() / from.bytes()).div_ceil(block::<S>());
            self.run_blocks(simd, blocks, cast_slice(&before), cast_slice_mut(&mut after));
            unstage(&mut after, to.depth, target);
        }
    }

    /// Both slices hold `count` blocks and the overrun.
    #[inline(never)]
    fn run_blocks<S: Simd>(&self, simd: S, count: usize, source: &[u8], target: &mut [u8]) {
        simd.vectorize(
            #[cfg_attr(optimised, inline(always))]
            || {
                let (from, to) = (self.source.size * block::<S>(), self.target.size * block::<S>());
                for i in 0..count {
                    self.run_block(simd, &source[i * from..], &mut target[i * to..]);
                }
            },
        );
    }

    #[cfg_attr(optimised, inline(always))]
    fn run_block<S: Simd>(&self, simd: S, source: &[u8], target: &mut [u8]) {
        let (stored, alpha) = self.source.load(simd, source);
        let spoiled = self.spoiled(stored, alpha);
        let mut color = self.source.decode(stored, alpha);
        for op in &self.ops {
            color = op.run(color);
        }
        let [a, b, c] = color;
        let color = match self.wrap {
            None => color,
            Some((0, turn)) => [wrap(a, turn), b, c],
            Some((1, turn)) => [a, wrap(b, turn), c],
            Some((_, turn)) => [a, b, wrap(c, turn)],
        };
        let mut stored = self.target.encode(color, alpha);
        if let Some(nan) = spoiled {
            stored = [stored[0] - nan, stored[1] - nan, stored[2] - nan];
        }
        self.target.store(stored, alpha, target);
    }

    /// NaN for each pixel that is not finite and 0 for the others, or `None` if a quick look
    /// shows that all are finite.
    #[cfg_attr(optimised, inline(always))]
    #[expect(clippy::eq_op, reason = "x − x is NaN unless x is finite")]
    fn spoiled<S: Simd>(&self, [a, b, c]: [Floats<S>; 3], alpha: Floats<S>) -> Option<Floats<S>> {
        if !self.source.is_float {
            return None;
        }
        let d = if self.uses_alpha { alpha } else { a };
        if ((a + b) + (c + d)).has_finite_sums() {
            return None;
        }
        std::hint::cold_path();
        Some(((a - a) + (b - b)) + ((c - c) + (d - d)))
    }
}

/// Copies samples to a buffer. Halves become f32, by the processor's own conversion.
#[cfg_attr(optimised, inline(always))]
fn stage(bytes: &[u8], depth: Depth, buffer: &mut Stage) {
    if depth != Depth::F16 {
        return cast_slice_mut(buffer)[..bytes.len()].copy_from_slice(bytes);
    }
    let halves = &mut [f16::ZERO; 4 * STAGE][..bytes.len() / 2];
    cast_slice_mut(halves).copy_from_slice(bytes);
    halves.convert_to_f32_slice(&mut buffer[..halves.len()]);
}

#[cfg_attr(optimised, inline(always))]
fn unstage(buffer: &mut Stage, depth: Depth, bytes: &mut [u8]) {
    if depth != Depth::F16 {
        return bytes.copy_from_slice(&cast_slice(buffer)[..bytes.len()]);
    }
    let (singles, max) = (&mut buffer[..bytes.len() / 2], f16::MAX.to_f32_const());
    for v in &mut *singles {
        *v = v.clamp(-max, max);
    }
    let halves = &mut [f16::ZERO; 4 * STAGE][..singles.len()];
    halves.convert_from_f32_slice(singles);
    bytes.copy_from_slice(cast_slice(halves));
}
