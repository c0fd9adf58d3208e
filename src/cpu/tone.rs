//! Tone maps.

use fearless_simd::Simd;

use super::gamut::Fit;
use super::math::{exp2, largest, log2, smallest, split_polynomial};
use super::matrix::{Affine, multiply};
use super::tile::{Row, Tile, vectorized};
use super::wide::{Colors, Floats, channels};
use crate::plan::{self, ToneCurve, single};
use crate::space::Matrix;

/// [`plan::Tone`] in f32. A matrix is `None` if it changes nothing.
#[derive(Debug)]
pub(super) struct Tone {
    to_bt2020: Option<[[f32; 3]; 3]>,
    curve: ToneCurve,
    to_target: Option<Affine>,
    fit: Option<Fit>,
    whitens: bool,
}

impl Tone {
    pub(super) fn new(tone: &plan::Tone) -> Self {
        let [to_bt2020, to_target] =
            [tone.to_bt2020, tone.to_target].map(|it| (it != Matrix::IDENTITY).then_some(it));
        let peak = tone.target_peak * tone.gains[1];
        Self {
            to_bt2020: to_bt2020.map(|matrix| matrix.0.map(single)),
            curve: tone.curve(),
            to_target: to_target.map(|matrix| Affine::new(matrix.into())),
            fit: tone.fit.map(|fit| Fit::new(&plan::Fit { peak, ..fit })),
            whitens: tone.whitens,
        }
    }

    pub(super) fn run<S: Simd>(&self, simd: S, tile: &mut Tile) {
        self.compress(simd, tile);
        if let Some(matrix) = &self.to_target {
            matrix.run(simd, tile);
        }
        if let Some(fit) = self.fit {
            fit.run(simd, tile);
        }
        if self.whitens {
            self.whiten(simd, tile);
        }
    }

    /// Leaves the largest of BT.2020's channels in the spare rows, as it was and as it is.
    fn compress<S: Simd>(&self, simd: S, tile: &mut Tile) {
        let Tile { count, color, spare: [before, after], .. } = tile;
        let Self { to_bt2020, curve, .. } = *self;
        vectorized!(simd, {
            for at in Row::blocks::<S>(0, *count) {
                let c = Row::colors(simd, color, at);
                let x = match &to_bt2020 {
                    Some(rows) => largest(multiply(rows, c, [0.0; 3])),
                    None => largest(c),
                };
                let x = (x * curve.gain).max(curve.knee);
                let y = if x.gt(curve.knee).any() { eetf(x, &curve) } else { x };
                x.write(&mut before.0[at..]);
                y.write(&mut after.0[at..]);
                let scale = y / x * curve.gain;
                Row::set_colors(color, at, channels!(Row::colors(simd, color, at), |v| v * scale));
            }
        });
    }

    fn whiten<S: Simd>(&self, simd: S, tile: &mut Tile) {
        let (Tile { count, color, spare: [before, after], .. }, per_peak) =
            (tile, self.curve.per_peak);
        vectorized!(simd, {
            for at in Row::blocks::<S>(0, *count) {
                let y = Floats::read(simd, &after.0[at..]);
                let excess = ((Floats::read(simd, &before.0[at..]) - y) * per_peak).min(1e9);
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

/// For light from the knee upwards.
#[cfg_attr(optimised, inline(always))]
fn eetf<S: Simd>(x: Floats<S>, curve: &ToneCurve) -> Floats<S> {
    let [a, b, c, d, e, f, g, h, i, j] = curve.terms;
    let u = log2(x).mul_add(curve.slope, curve.intercept).max(0.0).min(1.0);
    let stops = split_polynomial(u.mul_sub(2.0, 1.0), [a, c, e, g, i], [b, d, f, h, j]);
    (exp2(u * u * u * stops) * curve.peak).max(curve.knee).min(x)
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn neutral<S: Simd>(c: Colors<S>, top: f32) -> Colors<S> {
    // Far below zero the result is white anyway, and the square would overflow.
    let c = channels!(c, |v| v.max(-1e12));
    let x = smallest(c).min(0.08);
    let offset = (x * x).mul_add(-6.25, x);
    let c = channels!(c, |v| v - offset);
    let peak = (largest(c) * top.recip()).max(0.76);
    let new_peak = (1.0 - Floats::splat(x.simd(), 0.24 * 0.24) / (peak - 0.52)).min(peak);
    let kept = Floats::splat(x.simd(), 1.0) / (peak - new_peak).mul_add(0.15, 1.0);
    let (scale, lift) = (kept * new_peak / peak, (1.0 - kept) * new_peak * top);
    peak.gt(0.76).pick(channels!(c, |v| v.mul_add(scale, lift)), c)
}
