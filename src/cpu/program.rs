//! An optimised plan, run block by block.

use fearless_simd::Simd;

use super::math::wrap;
use super::pixel::{End, block, glow_weight};
use super::prefetch::{LINE, prefetch};
use super::shuffle::OVERRUN;
use super::step::Op;
use super::wide::Floats;
use crate::pixel::Stream;
use crate::plan::Plan;

/// The most pixels that go through a buffer: more than a block and its overrun.
const STAGE: usize = 128;

/// Room for that many pixels as four f32 each, and the overrun.
#[repr(align(64))]
struct Stage([u8; 16 * STAGE + OVERRUN]);

impl Stage {
    const EMPTY: Self = Self([0; _]);
}

#[derive(Debug)]
pub(super) struct Program {
    source: End,
    ops: Vec<Op>,
    /// The channel of a hue that rounding could take to a full turn, and the hue from which it does.
    wrap: Option<(usize, f32)>,
    uses_alpha: bool,
    keeps_glows: bool,
    target: End,
}

impl Program {
    pub(super) fn new(plan: Plan) -> Self {
        Self {
            source: End::new(&plan.source, f64::recip),
            wrap: plan.target.rounded_turn(),
            uses_alpha: plan.uses_alpha(),
            keeps_glows: plan.keeps_glows(),
            target: End::new(&plan.target, |scale| scale),
            ops: plan.steps.into_iter().map(Op::from).collect(),
        }
    }

    /// Converts an unbroken run of pixels. Whole blocks go straight from `source` to `target`, and
    /// past the caches if `streams`. The pixels before and after them go through buffers.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn run<S: Simd>(&self, simd: S, source: &[u8], target: &mut [u8], streams: bool) {
        let (from, to) = (self.source.size, self.target.size);
        let pixels = source.len() / from;
        let starts_line =
            |pixel: &usize| (target.as_ptr().addr() + pixel * to).is_multiple_of(LINE);
        let first = (0..if streams { LINE.min(pixels) } else { 0 }).find(starts_line);
        let head = first.unwrap_or(0);
        let blocks = (pixels - head).saturating_sub(OVERRUN.div_ceil(from.min(to))) / block::<S>();
        let tail = head + blocks * block::<S>();

        self.run_staged(simd, &source[..head * from], &mut target[..head * to]);
        let middle = (&source[head * from..], &mut target[head * to..]);
        self.run_blocks(simd, blocks, middle.0, middle.1, first.is_some());
        self.run_staged(simd, &source[tail * from..], &mut target[tail * to..]);
    }

    /// Converts at most [`STAGE`] pixels.
    #[cfg_attr(optimised, inline(always))]
    fn run_staged<S: Simd>(&self, simd: S, source: &[u8], target: &mut [u8]) {
        if source.is_empty() {
            return;
        }
        let (mut before, mut after) = (Stage::EMPTY, Stage::EMPTY);
        before.0[..source.len()].copy_from_slice(source);
        let blocks = (source.len() / self.source.size).div_ceil(block::<S>());
        self.run_blocks(simd, blocks, &before.0, &mut after.0, false);
        target.copy_from_slice(&after.0[..target.len()]);
    }

    /// Both slices hold `count` blocks and the overrun.
    #[inline(never)]
    fn run_blocks<S: Simd>(
        &self,
        simd: S,
        count: usize,
        source: &[u8],
        target: &mut [u8],
        streams: bool,
    ) {
        simd.vectorize(
            #[cfg_attr(optimised, inline(always))]
            || {
                let (from, to) = (self.source.size * block::<S>(), self.target.size * block::<S>());
                let mut stage = Stage::EMPTY;
                let (mut stream, target, step) = match streams {
                    true => (Some(Stream::new(target)), &mut stage.0[..], 0),
                    false => (None, target, to),
                };
                for i in 0..count {
                    let target = &mut target[i * step..];
                    prefetch(simd, &source[i * from..], from);
                    self.run_block(simd, &source[i * from..], target, step);
                    if let Some(stream) = &mut stream {
                        stream.write(simd.level(), &target[..to]);
                    }
                }
            },
        );
    }

    /// `step` is the distance to the next block's target.
    #[cfg_attr(optimised, inline(always))]
    fn run_block<S: Simd>(&self, simd: S, source: &[u8], target: &mut [u8], step: usize) {
        let (stored, alpha) = self.source.load(simd, source);
        let spoiled = self.spoiled(stored, alpha);
        let weight = if self.keeps_glows { glow_weight(stored, alpha) } else { alpha };
        let mut color = self.source.decode(stored, alpha);
        for op in &self.ops {
            color = op.run(color);
        }
        prefetch(simd, target, step);
        let [a, b, c] = color;
        let color = match self.wrap {
            None => color,
            Some((0, turn)) => [wrap(a, turn), b, c],
            Some((1, turn)) => [a, wrap(b, turn), c],
            Some((_, turn)) => [a, b, wrap(c, turn)],
        };
        let mut stored = self.target.encode(color, weight);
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
