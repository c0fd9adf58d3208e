//! sRGB's curve, which most conversions start or end with.
//!
//! Its powers have few octaves to cover. So where vectors can pick from a register, the exponent's
//! power is picked and the mantissa's is a polynomial, with half the multiplications of the
//! general forms. A value's result never depends on its neighbours, only its speed does.

use fearless_simd::prelude::*;

use super::math::{polynomial, power_5_6, power_12_5};
use super::tile::{Row, Tile, sweep, vectorized};
use super::wide::{Floats, Ints, parts};
use super::x86;
use crate::plan::Bounds;

/// Where the toe ends, and where the octaves do.
const ENCODED: [f32; 2] = [0.04045, 15.0];
const LINEAR: [f32; 2] = [0.0031308, 60.0];

/// x^p for eight octaves.
struct Octaves {
    /// 2^(k·p), at the low three bits of the exponent field of 2^k.
    scales: [f32; 8],
    /// (1 + t)^p, from 0 to 1.
    terms: [f32; 7],
}

/// From 1/16 to 16.
const POWER_12_5: Octaves = Octaves {
    scales: [
        5.278032,
        27.857618,
        147.03339,
        0.001288582,
        0.0068011764,
        0.035896823,
        0.18946457,
        1.0,
    ],
    terms: [1.0, 2.399998, 1.6800514, 0.22358587, -0.032065134, 0.0077378666, -0.0012764826],
};

/// From 1/32 to 8.
const POWER_5_6: Octaves = Octaves {
    scales: [1.7817974, 3.174802, 0.05568117, 0.099212565, 0.17677669, 0.31498027, 0.561231, 1.0],
    terms: [1.0, 0.8333298, -0.069363795, 0.026393902, -0.012413106, 0.0048265276, -0.0009759543],
};

impl Octaves {
    /// Two factors of `gain` · x^p, if the vectors can pick.
    #[cfg_attr(optimised, inline(always))]
    fn factors<S: Simd>(&self, x: Floats<S>, gain: f32) -> Option<[Floats<S>; 2]> {
        let (bits, scales) = (x.to_bits(), [self.scales.map(|scale| scale * gain); 2]);
        let scales = S::f32s::from_slice(x.simd(), &scales.as_flattened()[..S::f32s::LEN]);
        let scale = Ints(parts!(|i| x86::permute::<S>(scales.bitcast(), (bits >> 23).0[i])?));
        let mantissa = (bits & 0x007f_ffff | 1.0f32.to_bits() as i32).as_floats();
        Some([scale.as_floats(), polynomial(mantissa - 1.0, self.terms)])
    }
}

pub(super) fn decode<S: Simd>(simd: S, tile: &mut Tile, i: usize, given: Bounds) {
    match is_usual(simd, tile, i, given, ENCODED) {
        true => sweep!(simd, tile, i, |v| srgb_decode::<S, true>(v)),
        false => sweep!(simd, tile, i, |v| srgb_decode::<S, false>(v)),
    }
}

pub(super) fn encode<S: Simd>(simd: S, tile: &mut Tile, i: usize, given: Bounds) {
    match is_usual(simd, tile, i, given, LINEAR) {
        true => sweep!(simd, tile, i, |v| srgb_encode::<S, true>(v)),
        false => sweep!(simd, tile, i, |v| srgb_encode::<S, false>(v)),
    }
}

/// Whether the vectors can pick, and a channel lies between the mirrored toe and the last octave.
/// The tile is looked at only if the plan's bounds leave that open.
fn is_usual<S: Simd>(
    simd: S,
    tile: &Tile,
    i: usize,
    given: Bounds,
    [knee, limit]: [f32; 2],
) -> bool {
    let (row, count) = (&tile.color[i], tile.count);
    let is_known = given[0] >= 0.0 && given[1] < 0.9 * f64::from(limit);
    S::f32s::LEN >= 8
        && (is_known
            || vectorized!(simd, {
                // As integers, positive floats keep their order, and so do the sizes of negative ones.
                let (mut above, mut below) = (S::i32s::splat(simd, 0), S::u32s::splat(simd, 0));
                for at in Row::blocks::<S>(0, count) {
                    let [a, b, c, d] = Floats::read(simd, &row.0[at..]).to_bits().0;
                    above = above.max(a.max(b).max(c.max(d)));
                    let [a, b, c, d]: [S::u32s; 4] =
                        [a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()];
                    below = below.max(a.max(b).max(c.max(d)));
                }
                (above.simd_lt(limit.to_bits() as i32) & below.simd_le((-knee).to_bits()))
                    .all_true()
            }))
}

#[cfg_attr(optimised, inline(always))]
fn srgb_decode<S: Simd, const IS_USUAL: bool>(v: Floats<S>) -> Floats<S> {
    let (x, [knee, limit]) = (if IS_USUAL { v } else { v.abs() }, ENCODED);
    let u = x.mul_add((1.0 / 1.055f64) as f32, (0.055 / 1.055f64) as f32);
    let curved = match POWER_12_5.factors(u, 1.0) {
        Some([a, b]) if IS_USUAL || x.lt(limit).all() => a * b,
        Some([a, b]) => x.lt(limit).select(a * b, power_12_5(u)),
        None => power_12_5(u),
    };
    x.le(knee).select(v * (1.0 / 12.92), if IS_USUAL { curved } else { curved.copysign(v) })
}

#[cfg_attr(optimised, inline(always))]
fn srgb_encode<S: Simd, const IS_USUAL: bool>(v: Floats<S>) -> Floats<S> {
    let (y, [knee, limit]) = (if IS_USUAL { v } else { v.abs() }, LINEAR);
    let s = y.sqrt();
    let [a, b] = match POWER_5_6.factors(s, 1.055) {
        Some(factors) if IS_USUAL || y.lt(limit).all() => factors,
        Some([a, b]) => {
            let [near, factor] = power_5_6(s, 1.055);
            [y.lt(limit).select(a, near), y.lt(limit).select(b, factor)]
        }
        None => power_5_6(s, 1.055),
    };
    // The offset is taken from the rounded gain, so that 1 stays exactly 1.
    let curved = a.mul_sub(b, 1.055f32 - 1.0);
    y.le(knee).select(v * 12.92, if IS_USUAL { curved } else { curved.copysign(v) })
}
