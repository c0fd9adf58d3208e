//! Tone maps.

use std::array::from_fn;
use std::f64::consts::PI;

use super::curve::{pq_decode, pq_encode};
use super::gamut::fit;
use super::{Color, largest, smallest};
use crate::plan::{Tone, ToneCurve, single};

/// A PQ signal as a part of the source's, and back.
fn normalised(x: f64, tone: &Tone) -> f64 {
    (pq_encode(x) - pq_encode(0.0)) / (pq_encode(tone.source_peak) - pq_encode(0.0))
}

fn light(e: f64, tone: &Tone) -> f64 {
    pq_decode(pq_encode(0.0) + e * (pq_encode(tone.source_peak) - pq_encode(0.0)))
}

/// ITU-R BT.2408, Annex 5, with both blacks at 0.
fn eetf(x: f64, tone: &Tone) -> f64 {
    if tone.source_peak <= tone.target_peak {
        return x.min(tone.target_peak);
    }
    let (e, m) = (normalised(x, tone).min(1.0), normalised(tone.target_peak, tone));
    let k = 1.5 * m - 0.5;
    if e <= k { x } else { light(m - (m - k) * ((1.0 - e) / (1.0 - k)).powi(3), tone) }
}

pub(super) fn tone(c: Color, tone: &Tone) -> Color {
    let c = c.map(|v| v * tone.gains[0]);
    let x = largest(tone.to_bt2020 * c);
    let y = eetf(x, tone);
    let c = tone.to_target * if y < x { c.map(|v| v * y / x) } else { c };
    let c = tone.fit.map_or(c, |gamut| fit(c, &gamut));
    let c = if tone.whitens && y < x { whiten(c, y, (x - y) / tone.target_peak) } else { c };
    c.map(|v| v * tone.gains[1])
}

/// `excess` is the light that the curve took away, in the target's peaks.
fn whiten(c: Color, y: f64, excess: f64) -> Color {
    let white = largest(c).max(y);
    c.map(|v| {
        let pull = excess * (1.0 + excess) * (1.0 + 3.0 * v.max(0.0) / white) / 128.0;
        white - (white - v) / (1.0 + pull)
    })
}

/// Khronos PBR Neutral. Its shoulder is scaled to the target's peak, and its toe stays.
pub(super) fn neutral(c: Color, top: f64) -> Color {
    let (start, x) = (0.8 - 0.04, smallest(c));
    let c = c.map(|v| v - if x < 0.08 { x - 6.25 * x * x } else { 0.04 });
    let peak = largest(c) / top;
    if peak < start {
        return c;
    }
    let new_peak = 1.0 - (1.0 - start) * (1.0 - start) / (peak + 1.0 - 2.0 * start);
    let kept = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    c.map(|v| kept * v * new_peak / peak + (1.0 - kept) * new_peak * top)
}

impl Tone {
    /// For the fast paths. They apply both gains first, and so work in the result's units.
    pub(crate) fn curve(&self) -> ToneCurve {
        let (source, target) = (self.source_peak, self.target_peak);
        let [before, after] = self.gains;
        let [peak, per_peak, gain] =
            single([target * after, (target * after).recip(), before * after]);
        let knee = pq_decode(1.5 * pq_encode(target) - 0.5 * pq_encode(source));
        let stops = (source / knee).log2();
        if stops < 1e-6 {
            return ToneCurve { knee: peak, peak, per_peak, gain, ..ToneCurve::default() };
        }
        // Towards u = 0 the quotient is all rounding, and hardly counts.
        let terms = interpolate(-0.6, |t| {
            let u = (t + 1.0) / 2.0;
            (eetf(source * (-u * stops).exp2(), self) / target).log2() / u.powi(3)
        });
        let [slope, intercept, knee] =
            single([-1.0 / stops, (source * after).log2() / stops, knee * after]);
        ToneCurve { terms: single(terms), slope, intercept, knee, peak, per_peak, gain }
    }
}

/// The polynomial that meets a function at Chebyshev's extreme points, from `start` to 1.
fn interpolate<const N: usize>(start: f64, function: impl Fn(f64) -> f64) -> [f64; N] {
    let part = |i: usize| (1.0 + (PI * i as f64 / (N - 1) as f64).cos()) / 2.0;
    let points: [f64; N] = from_fn(|i| start + (1.0 - start) * part(i));
    // Newton's divided differences, and then his form multiplied out.
    let mut terms = points.map(function);
    for k in 1..N {
        for i in (k..N).rev() {
            terms[i] = (terms[i] - terms[i - 1]) / (points[i] - points[i - k]);
        }
    }
    for k in (0..N - 1).rev() {
        for i in k..N - 1 {
            terms[i] -= points[k] * terms[i + 1];
        }
    }
    terms
}
