//! Tone maps.

use fearless_simd::Simd;

use super::coarse::Eetf;
use super::curve::{pq_decode, pq_encode};
use super::gamut::Fit;
use super::math::{largest, smallest};
use super::matrix::multiply;
use super::tile::{Row, Tile, vectorized};
use super::wide::{Colors, Floats, channels};
use crate::plan::{self, single};

/// [`plan::Tone`] in f32.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tone {
    to_bt2020: [[f32; 3]; 3],
    knee: f32,
    curve: [f32; 4],
    coarse: Option<Eetf>,
    peak: f32,
    fit: Option<Fit>,
    whitens: bool,
}

impl Tone {
    pub(super) fn new(tone: &plan::Tone, is_coarse: bool) -> Self {
        let (knee, curve) = tone.curve();
        Self {
            to_bt2020: tone.to_bt2020.0.map(single),
            knee: knee as f32,
            curve: single(curve),
            coarse: is_coarse.then(|| Eetf::new(tone)).flatten(),
            peak: tone.target_peak as f32,
            fit: tone.fit.as_ref().map(Fit::new),
            whitens: tone.whitens,
        }
    }

    pub(super) fn run<S: Simd>(self, simd: S, tile: &mut Tile) {
        match self.coarse {
            Some(curve) => self.compress(
                simd,
                tile,
                #[cfg_attr(optimised, inline(always))]
                move |x| curve.eetf(x),
            ),
            None => self.compress(
                simd,
                tile,
                #[cfg_attr(optimised, inline(always))]
                move |x| self.eetf(x),
            ),
        }
        if let Some(fit) = self.fit {
            fit.run(simd, tile);
        }
        if self.whitens {
            self.whiten(simd, tile);
        }
    }

    /// Leaves the largest of BT.2020's channels in the spare rows, as it was and as it is.
    fn compress<S: Simd>(self, simd: S, tile: &mut Tile, eetf: impl Fn(Floats<S>) -> Floats<S>) {
        let Tile { count, color, spare: [before, after], .. } = tile;
        vectorized!(simd, {
            for at in Row::blocks::<S>(0, *count) {
                let x = largest(multiply(&self.to_bt2020, Row::colors(simd, color, at), [0.0; 3]));
                let x = x.max(self.knee);
                let y = if x.gt(self.knee).any() {
                    eetf(x).max(self.knee).min(self.peak).min(x)
                } else {
                    x
                };
                x.write(&mut before.0[at..]);
                y.write(&mut after.0[at..]);
                let scale = y / x;
                Row::set_colors(color, at, channels!(Row::colors(simd, color, at), |v| v * scale));
            }
        });
    }

    /// For light from the knee upwards.
    #[cfg_attr(optimised, inline(always))]
    fn eetf<S: Simd>(self, x: Floats<S>) -> Floats<S> {
        let [source, scale, target, drop] = self.curve;
        let t = (source - pq_encode(x)).max(0.0) * scale;
        pq_decode((t * t * t).mul_add(-drop, target))
    }

    fn whiten<S: Simd>(self, simd: S, tile: &mut Tile) {
        let Tile { count, color, spare: [before, after], .. } = tile;
        vectorized!(simd, {
            for at in Row::blocks::<S>(0, *count) {
                let y = Floats::read(simd, &after.0[at..]);
                let excess =
                    ((Floats::read(simd, &before.0[at..]) - y) * (1.0 / self.peak)).min(1e9);
                if excess.gt(0.0).any() {
                    let c = Row::colors(simd, color, at);
                    let white = largest(c).max(y);
                    let strength = excess.mul_add(excess, excess) * (1.0 / 128.0);
                    let slope = strength * 3.0 / white;
                    let whitened = channels!(c, |v| {
                        let pull = v.max(0.0).mul_add(slope, strength);
                        (white - v).mul_add(pull / (pull + 1.0), v).min(white)
                    });
                    Row::set_colors(color, at, whitened);
                }
            }
        });
    }
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn neutral<S: Simd>(c: Colors<S>) -> Colors<S> {
    // Far below zero the result is white anyway, and the square would overflow.
    let c = channels!(c, |v| v.max(-1e12));
    let x = smallest(c).min(0.08);
    let offset = (x * x).mul_add(-6.25, x);
    let c = channels!(c, |v| v - offset);
    let peak = largest(c).max(0.76);
    let new_peak = (1.0 - Floats::splat(x.simd(), 0.24 * 0.24) / (peak - 0.52)).min(peak);
    let kept = Floats::splat(x.simd(), 1.0) / (peak - new_peak).mul_add(0.15, 1.0);
    let (scale, lift) = (kept * new_peak / peak, (1.0 - kept) * new_peak);
    peak.gt(0.76).pick(channels!(c, |v| v.mul_add(scale, lift)), c)
}
