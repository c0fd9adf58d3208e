//! A block of pixels that fits the L1 cache, held as one plane for each channel.

use fearless_simd::prelude::*;

use super::math::{Colors, Floats};

/// The pixels in a block.
pub(super) const BLOCK: usize = 256;

/// Blocks are filled in groups of this many pixels: a whole number of vectors at every level.
pub(super) const GROUP: usize = 16;

#[repr(align(64))]
pub(super) struct Block {
    pub color: [[f32; BLOCK]; 3],
    pub alpha: [f32; BLOCK],
}

impl Block {
    pub(super) fn new() -> Self {
        Self { color: [[0.0; BLOCK]; 3], alpha: [1.0; BLOCK] }
    }

    /// The colour of the first `count` pixels, which are whole groups.
    #[inline(always)]
    pub(super) fn planes<S: Simd>(&mut self, simd: S, count: usize) -> Planes<'_, S> {
        Planes { simd, color: &mut self.color, count }
    }

    #[inline(always)]
    pub(super) fn plane<S: Simd>(&mut self, simd: S, count: usize, channel: usize) -> Plane<'_, S> {
        Plane { simd, values: &mut self.color[channel][..count] }
    }

    /// Whether no colour holds NaN or infinity, nor any alpha if `with_alpha`.
    #[inline(always)]
    pub(super) fn is_finite<S: Simd>(&self, simd: S, count: usize, with_alpha: bool) -> bool {
        let [a, b, c] = &self.color;
        let planes = [a, b, c, if with_alpha { &self.alpha } else { a }];
        // Zero times a finite number is zero, and times anything else is NaN.
        let mut sums = [Floats::<S>::splat(simd, 0.0); 4];
        let lanes = Floats::<S>::LEN;
        for i in 0..count.min(BLOCK) / lanes {
            for (sum, plane) in sums.iter_mut().zip(planes) {
                *sum =
                    Floats::<S>::from_slice(simd, &plane[i * lanes..][..lanes]).mul_add(0.0, *sum);
            }
        }
        ((sums[0] + sums[1]) + (sums[2] + sums[3])).simd_eq(0.0).all_true()
    }

    /// Which pixels are not finite.
    #[cold]
    pub(super) fn spoiled(&self, with_alpha: bool) -> [bool; BLOCK] {
        std::array::from_fn(|i| {
            let alpha = with_alpha.then_some(&self.alpha);
            self.color.iter().chain(alpha).any(|plane| !plane[i].is_finite())
        })
    }

    /// Makes the colour of those pixels NaN.
    #[cold]
    pub(super) fn spoil(&mut self, spoiled: &[bool; BLOCK]) {
        for plane in &mut self.color {
            for (v, _) in plane.iter_mut().zip(spoiled).filter(|(_, spoiled)| **spoiled) {
                *v = f32::NAN;
            }
        }
    }
}

/// The filled part of the three colour planes.
pub(super) struct Planes<'a, S> {
    simd: S,
    color: &'a mut [[f32; BLOCK]; 3],
    count: usize,
}

impl<S: Simd> Planes<'_, S> {
    #[inline(always)]
    pub(super) fn plane(&mut self, channel: usize) -> Plane<'_, S> {
        Plane { simd: self.simd, values: &mut self.color[channel][..self.count] }
    }

    #[inline(always)]
    pub(super) fn map(self, step: impl Fn(Colors<S>) -> Colors<S>) {
        let lanes = Floats::<S>::LEN;
        for i in 0..self.count.min(BLOCK) / lanes {
            let at = i * lanes..(i + 1) * lanes;
            let [a, b, c] = step([
                Floats::<S>::from_slice(self.simd, &self.color[0][at.clone()]),
                Floats::<S>::from_slice(self.simd, &self.color[1][at.clone()]),
                Floats::<S>::from_slice(self.simd, &self.color[2][at.clone()]),
            ]);
            a.store_slice(&mut self.color[0][at.clone()]);
            b.store_slice(&mut self.color[1][at.clone()]);
            c.store_slice(&mut self.color[2][at]);
        }
    }
}

/// The filled part of one plane.
pub(super) struct Plane<'a, S> {
    simd: S,
    values: &'a mut [f32],
}

impl<S: Simd> Plane<'_, S> {
    #[inline(always)]
    pub(super) fn map(self, step: impl Fn(Floats<S>) -> Floats<S>) {
        self.then(step);
    }

    /// As `map`, giving the plane back for another pass.
    #[inline(always)]
    pub(super) fn then(self, step: impl Fn(Floats<S>) -> Floats<S>) -> Self {
        for values in self.values.chunks_exact_mut(Floats::<S>::LEN) {
            step(Floats::<S>::from_slice(self.simd, values)).store_slice(values);
        }
        self
    }
}
