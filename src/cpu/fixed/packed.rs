//! From pixels of three bytes to pixels of three bytes.

use fearless_simd::prelude::*;

use super::{STEP, Stage, Weights, Words, fixed, pair, pairs, unstaged};
use crate::cpu::prefetch::prefetch;
use crate::cpu::saturate;
use crate::cpu::shuffle::{OVERRUN, merge_1};
use crate::cpu::tile::vectorized;
use crate::cpu::wide::{PARTS, block, channels};
use crate::pixel::Format;

/// The bits after the point in a factor.
const POINT: u32 = 14;

/// For each stored channel of the target.
#[derive(Clone, Copy, Debug)]
pub(in crate::cpu) struct Matrix([Weights; 3]);

impl Matrix {
    pub(super) fn new([from, to]: [Format; 2], mut rows: [[f64; 4]; 3]) -> Option<Self> {
        if to.channels.is_reversed() {
            rows.reverse();
        }
        let [a, b, c] = rows.map(|[r, g, b, term]| {
            let outer = if from.channels.is_reversed() { [b, r] } else { [r, b] };
            let factors = [pair(outer, POINT)?, pair([g, 0.0], POINT)?];
            // The sum is made exact for the code 128, which halves what the factors' rounding costs.
            let rounded: i32 = [r, g, b].map(|factor| fixed(factor, POINT)).iter().sum();
            let term = fixed(term + 128.0 * (r + g + b) + 0.5, POINT) - 128 * rounded;
            Some(Weights { factors, term })
        });
        ([from.bytes(), to.bytes()] == [3; 2]).then_some(Self([a?, b?, c?]))
    }

    /// Converts an unbroken run of pixels.
    pub(in crate::cpu) fn run<S: Simd>(self, simd: S, source: &[u8], target: &mut [u8]) {
        let direct = unstaged(source.len() / 3, 3);
        self.convert(simd, direct, source, target);
        let (rest, mut before, mut after): (_, Stage, Stage) =
            (&source[3 * direct..], [0; _], [0; _]);
        before[..rest.len()].copy_from_slice(rest);
        self.convert(simd, (rest.len() / 3).next_multiple_of(STEP), &before, &mut after);
        target[3 * direct..source.len()].copy_from_slice(&after[..rest.len()]);
    }

    /// `count` is whole steps.
    fn convert<S: Simd>(self, simd: S, count: usize, source: &[u8], target: &mut [u8]) {
        vectorized!(simd, {
            // A block at a time, since a loop over more registers is not unrolled.
            let size = 3 * block::<S>();
            for at in (0..count / block::<S>()).map(|i| size * i) {
                let source = &source[at..][..size + OVERRUN];
                let target = &mut target[at..][..size + OVERRUN];
                prefetch(simd, source, size);
                prefetch(simd, target, size);
                for at in (0..PARTS).map(|i| 3 * Words::<S>::LEN * i) {
                    let pixels = pairs::<S, 3>(simd, &source[at..]);
                    let [a, b, c] = channels!(self.0, |weights| weights.of::<S>(pixels) >> POINT);
                    merge_1::<S, 3>([saturate::bytes::<S>([a, b, c, c])], &mut target[at..]);
                }
            }
        });
    }
}
