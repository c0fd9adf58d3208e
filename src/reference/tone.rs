//! Tone maps.

use super::curve::{pq_decode, pq_encode};
use super::gamut::fit;
use super::{Color, largest, smallest};
use crate::plan::Tone;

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
    let x = largest(tone.to_bt2020 * c);
    let y = eetf(x, tone);
    let c = if y < x { c.map(|v| v * y / x) } else { c };
    let c = tone.fit.map_or(c, |gamut| fit(c, &gamut));
    if tone.whitens && y < x { whiten(c, y, (x - y) / tone.target_peak) } else { c }
}

/// `excess` is the light that the curve took away, in the target's peaks.
fn whiten(c: Color, y: f64, excess: f64) -> Color {
    let white = largest(c).max(y);
    c.map(|v| {
        let pull = excess * (1.0 + excess) * (1.0 + 3.0 * v.max(0.0) / white) / 128.0;
        white - (white - v) / (1.0 + pull)
    })
}

/// Khronos PBR Neutral.
pub(super) fn neutral(c: Color) -> Color {
    let (start, x) = (0.8 - 0.04, smallest(c));
    let c = c.map(|v| v - if x < 0.08 { x - 6.25 * x * x } else { 0.04 });
    let peak = largest(c);
    if peak < start {
        return c;
    }
    let new_peak = 1.0 - (1.0 - start) * (1.0 - start) / (peak + 1.0 - 2.0 * start);
    let kept = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    c.map(|v| kept * v * new_peak / peak + (1.0 - kept) * new_peak)
}

impl Tone {
    /// For the fast paths to fit.
    pub(crate) fn eetf(&self, x: f64) -> f64 {
        eetf(x, self)
    }

    /// For the fast paths: the light at the knee, then the PQ signal of the source's peak and the
    /// reciprocal of its distance from the knee's, then that of the target's and its distance.
    pub(crate) fn curve(&self) -> (f64, [f64; 4]) {
        let (from, to) = (pq_encode(self.source_peak), pq_encode(self.target_peak));
        if self.source_peak <= self.target_peak {
            return (self.target_peak, [from, 0.0, to, 0.0]);
        }
        let knee = 1.5 * to - 0.5 * from;
        (pq_decode(knee), [from, (from - knee).max(1e-9).recip(), to, to - knee])
    }
}
