//! Transfer curves.

use std::sync::Arc;

use fearless_simd::prelude::*;

use super::math::{cube_root, exp2, log2, polynomial, positive_power, power_5_6, power_12_5};
use super::tile::{Tile, sweep};
use super::wide::{Floats, parts};
use super::{coarse, log, srgb};
use crate::plan::{Bounds, Known, single};
use crate::space::{Curve, Parametric, Shape};

/// A function of one channel: a [`Curve`] with its constants in f32 for one direction, or a code.
#[derive(Debug)]
pub(super) enum Transfer {
    Linear,
    /// An offset to take off, then a factor.
    FromCode(f32, f32),
    /// A factor, then an offset.
    ToCode(f32, f32),
    SrgbDecode(Bounds),
    SrgbEncode(Bounds),
    CoarseSrgbEncode,
    /// The power 2.4 of video, which has quicker forms than other powers.
    VideoDecode,
    VideoEncode,
    CoarseVideoEncode,
    Power(f32),
    ParametricDecode([f32; 7]),
    ParametricEncode([f32; 8]),
    TableDecode(Arc<[f32]>),
    TableEncode(Arc<[f32]>),
    PqDecode,
    CoarsePqDecode,
    PqEncode,
    Clamp,
    HlgDecode,
    HlgEncode,
    CubeDecode,
    CubeEncode,
    LogDecode(log::Numbers),
    LogEncode(log::Numbers),
}

impl Transfer {
    pub(super) fn decoding(curve: Curve, known: Known) -> Self {
        match curve.0 {
            Shape::Linear => Self::Linear,
            Shape::Srgb => Self::SrgbDecode(known.given),
            Shape::Power(2.4) => Self::VideoDecode,
            Shape::Power(gamma) => Self::Power(gamma as f32),
            Shape::Parametric(Parametric { g, a, b, c, d, e, f, .. }) => {
                Self::ParametricDecode(single([g, a, b, c, d, e, f]))
            }
            Shape::Table(table) => Self::TableDecode(table),
            Shape::Pq if known.is_coarse => Self::CoarsePqDecode,
            Shape::Pq => Self::PqDecode,
            Shape::Hlg => Self::HlgDecode,
            Shape::Cube => Self::CubeDecode,
        }
    }

    pub(super) fn encoding(curve: Curve, known: Known) -> Self {
        match curve.0 {
            Shape::Linear => Self::Linear,
            Shape::Srgb if known.is_coarse && known.is_clipped => Self::CoarseSrgbEncode,
            Shape::Srgb => Self::SrgbEncode(known.given),
            Shape::Power(2.4) if known.is_coarse && known.spares_mirroring(&curve) => {
                Self::CoarseVideoEncode
            }
            Shape::Power(2.4) => Self::VideoEncode,
            Shape::Power(gamma) => Self::Power(gamma.recip() as f32),
            Shape::Parametric(p @ Parametric { g, a, b, d, e, f, knee, .. }) => {
                let slope = p.inverse_slope();
                Self::ParametricEncode(single([1.0 / g, 1.0 / a, b, slope, d, e, f, knee]))
            }
            Shape::Table(table) => Self::TableEncode(table),
            Shape::Pq => Self::PqEncode,
            Shape::Hlg => Self::HlgEncode,
            Shape::Cube => Self::CubeEncode,
        }
    }

    pub(super) fn run<S: Simd>(&self, simd: S, tile: &mut Tile, i: usize) {
        match *self {
            Self::Linear => {}
            Self::FromCode(offset, scale) => sweep!(simd, tile, i, |v| (v - offset) * scale),
            Self::ToCode(scale, offset) => sweep!(simd, tile, i, |v| v.mul_add(scale, offset)),
            Self::SrgbDecode(given) => srgb::decode(simd, tile, i, given),
            Self::SrgbEncode(given) => srgb::encode(simd, tile, i, given),
            Self::CoarseSrgbEncode => sweep!(simd, tile, i, |v| coarse::srgb_encode(v)),
            Self::VideoDecode => sweep!(simd, tile, i, |v| power_12_5(v.abs()).copysign(v)),
            Self::VideoEncode => sweep!(simd, tile, i, |v| {
                let [near, factor] = power_5_6(v.abs().sqrt(), 1.0);
                (near * factor).copysign(v)
            }),
            Self::CoarseVideoEncode => sweep!(simd, tile, i, |v| coarse::video_encode(v)),
            Self::Power(exponent) => sweep!(simd, tile, i, |v| power(v, exponent)),
            Self::ParametricDecode(numbers) => {
                sweep!(simd, tile, i, |v| parametric_decode(v, numbers));
            }
            Self::ParametricEncode(numbers) => {
                sweep!(simd, tile, i, |v| parametric_encode(v, numbers));
            }
            Self::TableDecode(ref table) => sweep!(simd, tile, i, |v| table_decode(v, table)),
            Self::TableEncode(ref table) => sweep!(simd, tile, i, |v| table_encode(v, table)),
            Self::PqDecode => sweep!(simd, tile, i, |v| pq_decode(v)),
            Self::CoarsePqDecode => sweep!(simd, tile, i, |v| coarse::pq_decode(v)),
            Self::PqEncode => sweep!(simd, tile, i, |v| pq_encode(v)),
            Self::Clamp => sweep!(simd, tile, i, |v| pq_clamp(v)),
            Self::HlgDecode => sweep!(simd, tile, i, |v| hlg_decode(v)),
            Self::HlgEncode => sweep!(simd, tile, i, |v| hlg_encode(v)),
            Self::CubeDecode => sweep!(simd, tile, i, |v| cube_decode(v)),
            Self::CubeEncode => sweep!(simd, tile, i, |v| cube_encode(v)),
            Self::LogDecode(ref numbers) => sweep!(simd, tile, i, |v| log::log_decode(v, numbers)),
            Self::LogEncode(ref numbers) => sweep!(simd, tile, i, |v| log::log_encode(v, numbers)),
        }
    }
}

/// `result`, negated where `v` is below zero. Unlike `copysign`, it suits a curve that does not
/// pass through the origin.
#[cfg_attr(optimised, inline(always))]
fn mirrored<S: Simd>(v: Floats<S>, result: Floats<S>) -> Floats<S> {
    v.lt(0.0).select(-result, result)
}

#[cfg_attr(optimised, inline(always))]
fn power<S: Simd>(v: Floats<S>, exponent: f32) -> Floats<S> {
    positive_power(v.abs(), exponent).copysign(v)
}

#[cfg_attr(optimised, inline(always))]
fn parametric_decode<S: Simd>(v: Floats<S>, [g, a, b, c, d, e, f]: [f32; 7]) -> Floats<S> {
    let x = v.abs();
    let curved = positive_power(x.mul_add(a, b), g) + e;
    mirrored(v, x.lt(d).select(x.mul_add(c, f), curved))
}

#[cfg_attr(optimised, inline(always))]
fn parametric_encode<S: Simd>(v: Floats<S>, constants: [f32; 8]) -> Floats<S> {
    let [root, gain, b, slope, d, e, f, knee] = constants;
    let y = v.abs();
    let toe = ((y - f) * slope).max(0.0).min(d);
    let curved = (positive_power(y - e, root) - b) * gain;
    mirrored(v, y.lt(knee).select(toe, curved))
}

/// The table's entry for each lane. Lanes that hold no index get the last entry.
#[cfg_attr(optimised, inline(always))]
pub(super) fn table_entry<S: Simd>(table: &[f32], index: Floats<S>) -> Floats<S> {
    let (last, index) = (table.len() - 1, index.to_int());
    Floats(parts!(|i| S::f32s::from_fn(
        index.simd(),
        #[cfg_attr(optimised, inline(always))]
        |lane| table[(index.0[i][lane] as usize).min(last)],
    )))
}

#[cfg_attr(optimised, inline(always))]
fn table_decode<S: Simd>(v: Floats<S>, table: &[f32]) -> Floats<S> {
    let last = (table.len() - 1) as f32;
    let position = v.abs() * last;
    let index = position.floor().min(last - 1.0);
    let (low, high) = (table_entry(table, index), table_entry(table, index + 1.0));
    mirrored(v, (position - index).mul_add(high - low, low))
}

#[cfg_attr(optimised, inline(always))]
fn table_encode<S: Simd>(v: Floats<S>, table: &[f32]) -> Floats<S> {
    let y = v.abs();
    // A binary search in every lane at once, for the last segment that starts below y.
    let mut index = Floats::splat(v.simd(), 0.0);
    let mut segments = table.len() - 1;
    while segments > 1 {
        let middle = index + (segments / 2) as f32;
        index = table_entry(table, middle).lt(y).select(middle, index);
        segments -= segments / 2;
    }
    let (low, high) = (table_entry(table, index), table_entry(table, index + 1.0));
    let along = high.gt(low).select(((y - low) / (high - low)).max(0.0), 0.0);
    mirrored(v, (index + along) / (table.len() - 1) as f32)
}

const PQ_M1: f32 = 2610.0 / 16384.0;
const PQ_M2: f32 = 2523.0 / 32.0;
const PQ_C3: f32 = 2392.0 / 128.0;
/// Both 1 − c1 and c2 − c3.
const PQ_K: f32 = 672.0 / 4096.0;
const PQ_PEAK: f32 = 10_000.0 / 203.0;

#[cfg_attr(optimised, inline(always))]
fn pq_clamp<S: Simd>(v: Floats<S>) -> Floats<S> {
    v.max(0.0).min(1.0)
}

// ST 2084's E^(1/m2) is close to 1, so both directions work with its distance from 1, which f32
// holds far more finely.
#[cfg_attr(optimised, inline(always))]
fn pq_decode<S: Simd>(v: Floats<S>) -> Floats<S> {
    let t = log2(pq_clamp(v).max(1e-7)) * (std::f32::consts::LN_2 / PQ_M2);
    // e^t − 1, by its series.
    let below = t * polynomial(t, [1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0]);
    positive_power((below + PQ_K) / below.mul_add(-PQ_C3, PQ_K), 1.0 / PQ_M1) * PQ_PEAK
}

#[cfg_attr(optimised, inline(always))]
fn pq_encode<S: Simd>(v: Floats<S>) -> Floats<S> {
    let p = positive_power((v * (1.0 / PQ_PEAK)).min(1.0), PQ_M1);
    // The ratio is (1 + s) / (1 − s), whose logarithm is 2 atanh(s).
    let s = p.mul_sub(PQ_K, PQ_K) / p.mul_add(2.0 * PQ_C3 + PQ_K, 2.0 - PQ_K);
    let atanh = s * polynomial(s * s, [1.0, 1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0]);
    exp2(atanh * (2.0 * PQ_M2 * std::f32::consts::LOG2_E))
}

/// BT.2100's a, for logarithms to base 2.
const HLG_A: f32 = (0.17883277 * std::f64::consts::LN_2) as f32;
const HLG_B: f32 = 0.28466892;
const HLG_C: f32 = 0.5599107;
/// The linear value of signal ½.
const HLG_KNEE: f32 = (3.7743 / 12.0f64) as f32;

#[cfg_attr(optimised, inline(always))]
fn hlg_decode<S: Simd>(v: Floats<S>) -> Floats<S> {
    let x = v.abs().min(12.0);
    let curved = exp2((x - HLG_C) * (1.0 / HLG_A)) + HLG_B;
    (x.le(0.5).select(x * x * 4.0, curved) * HLG_KNEE).copysign(v)
}

#[cfg_attr(optimised, inline(always))]
fn hlg_encode<S: Simd>(v: Floats<S>) -> Floats<S> {
    let y = v.abs() * (1.0 / HLG_KNEE);
    let curved = log2(y - HLG_B).mul_add(HLG_A, HLG_C);
    y.le(1.0).select(y.sqrt() * 0.5, curved).copysign(v)
}

#[cfg_attr(optimised, inline(always))]
fn cube_decode<S: Simd>(v: Floats<S>) -> Floats<S> {
    v * v * v
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn cube_encode<S: Simd>(v: Floats<S>) -> Floats<S> {
    let [near, factor] = cube_root(v.abs(), 1.0);
    (near * factor).copysign(v)
}
