//! Transfer curves.

use fearless_simd::prelude::*;

use super::block::Plane;
use super::math::{
    Floats, cube_root, exp2, log2, polynomial, positive_power, power_5_12, power_12_5, splat,
};
use crate::space::{Curve, Parametric, Shape};

#[inline(always)]
pub(super) fn decode<S: Simd>(plane: Plane<S>, curve: &Curve) {
    match &curve.0 {
        Shape::Linear => {}
        Shape::Srgb => plane.map(srgb_decode::<S>),
        Shape::Power(gamma) => plane.map(
            #[inline(always)]
            |v| power::<S>(v, *gamma as f32),
        ),
        Shape::Parametric(curve) => parametric_decode(plane, curve),
        Shape::Table(table) => plane.map(
            #[inline(always)]
            |v| table_decode::<S>(v, table),
        ),
        Shape::Pq => pq_decode(plane),
        Shape::Hlg => plane.map(hlg_decode::<S>),
        Shape::Cube => plane.map(cube_decode::<S>),
    }
}

#[inline(always)]
pub(super) fn encode<S: Simd>(plane: Plane<S>, curve: &Curve) {
    match &curve.0 {
        Shape::Linear => {}
        Shape::Srgb => plane.map(srgb_encode::<S>),
        Shape::Power(gamma) => plane.map(
            #[inline(always)]
            |v| power::<S>(v, gamma.recip() as f32),
        ),
        Shape::Parametric(curve) => parametric_encode(plane, curve),
        Shape::Table(table) => plane.map(
            #[inline(always)]
            |v| table_encode::<S>(v, table),
        ),
        Shape::Pq => pq_encode(plane),
        Shape::Hlg => plane.map(hlg_encode::<S>),
        Shape::Cube => plane.map(cube_encode::<S>),
    }
}

/// `result`, negated where `v` is below zero. Unlike `copysign`, it suits a curve that does not
/// pass through the origin.
#[inline(always)]
fn mirrored<S: Simd>(v: Floats<S>, result: Floats<S>) -> Floats<S> {
    v.simd_lt(0.0).select(-result, result)
}

#[inline(always)]
fn power<S: Simd>(v: Floats<S>, exponent: f32) -> Floats<S> {
    positive_power::<S>(v.abs(), exponent).copysign(v)
}

#[inline(always)]
fn srgb_decode<S: Simd>(v: Floats<S>) -> Floats<S> {
    let x = v.abs();
    let curved = power_12_5::<S>(x.mul_add((1.0 / 1.055f64) as f32, (0.055 / 1.055f64) as f32));
    x.simd_le(0.04045).select(v * (1.0 / 12.92), curved.copysign(v))
}

#[inline(always)]
fn srgb_encode<S: Simd>(v: Floats<S>) -> Floats<S> {
    let y = v.abs();
    // The offset is taken from the rounded gain, so that 1 stays exactly 1.
    let curved = power_5_12::<S>(y).mul_sub(1.055, 1.055f32 - 1.0);
    y.simd_le(0.0031308).select(v * 12.92, curved.copysign(v))
}

#[inline(always)]
fn parametric_decode<S: Simd>(plane: Plane<S>, p: &Parametric) {
    let [g, a, b, c, d, e, f] = [p.g, p.a, p.b, p.c, p.d, p.e, p.f].map(|v| v as f32);
    plane.map(
        #[inline(always)]
        |v| {
            let x = v.abs();
            let curved = positive_power::<S>(x.mul_add(a, b), g) + e;
            mirrored::<S>(v, x.simd_lt(d).select(x.mul_add(c, f), curved))
        },
    );
}

#[inline(always)]
fn parametric_encode<S: Simd>(plane: Plane<S>, p: &Parametric) {
    let [root, gain, b, slope, d, e, f, knee] =
        [1.0 / p.g, 1.0 / p.a, p.b, p.inverse_slope(), p.d, p.e, p.f, p.knee].map(|v| v as f32);
    plane.map(
        #[inline(always)]
        |v| {
            let y = v.abs();
            let toe = ((y - f) * slope).max(0.0).min(d);
            let curved = (positive_power::<S>(y - e, root) - b) * gain;
            mirrored::<S>(v, y.simd_lt(knee).select(toe, curved))
        },
    );
}

/// The table's entry for each lane. Lanes that hold no index get the last entry.
#[inline(always)]
fn table_entry<S: Simd>(table: &[f32], index: S::i32s) -> Floats<S> {
    Floats::<S>::from_fn(
        index.token(),
        #[inline(always)]
        |lane| table[(index[lane] as usize).min(table.len() - 1)],
    )
}

#[inline(always)]
fn table_decode<S: Simd>(v: Floats<S>, table: &[f32]) -> Floats<S> {
    let last = (table.len() - 1) as f32;
    let position = v.abs() * last;
    let start = position.floor().min(last - 1.0);
    let index: S::i32s = start.to_int();
    let (low, high) = (table_entry::<S>(table, index), table_entry::<S>(table, index + 1));
    mirrored::<S>(v, (position - start).mul_add(high - low, low))
}

#[inline(always)]
fn table_encode<S: Simd>(v: Floats<S>, table: &[f32]) -> Floats<S> {
    let y = v.abs();
    // A binary search in every lane at once, for the last segment that starts below y.
    let mut index = S::i32s::splat(v.token(), 0);
    let mut segments = table.len() as i32 - 1;
    while segments > 1 {
        let middle = index + segments / 2;
        index = table_entry::<S>(table, middle).simd_lt(y).select(middle, index);
        segments -= segments / 2;
    }
    let (low, high) = (table_entry::<S>(table, index), table_entry::<S>(table, index + 1));
    let along = high.simd_gt(low).select(((y - low) / (high - low)).max(0.0), splat::<S>(v, 0.0));
    mirrored::<S>(v, (index.to_float::<Floats<S>>() + along) / (table.len() - 1) as f32)
}

const PQ_M1: f32 = 2610.0 / 16384.0;
const PQ_M2: f32 = 2523.0 / 32.0;
const PQ_C3: f32 = 2392.0 / 128.0;
/// Both 1 − c1 and c2 − c3.
const PQ_K: f32 = 672.0 / 4096.0;
const PQ_PEAK: f32 = 10_000.0 / 203.0;

#[inline(always)]
pub(super) fn pq_clamp<S: Simd>(v: Floats<S>) -> Floats<S> {
    v.max(0.0).min(1.0)
}

// ST 2084's E^(1/m2) is close to 1, so both directions work with its distance from 1, which f32
// holds far more finely. Each is two passes, because one long chain would stall the pipeline.
#[inline(always)]
fn pq_decode<S: Simd>(plane: Plane<S>) {
    let plane = plane.then(
        #[inline(always)]
        |v| {
            let t = log2::<S>(pq_clamp::<S>(v).max(1e-7)) * (std::f32::consts::LN_2 / PQ_M2);
            // e^t − 1, by its series.
            let below = t * polynomial::<S, _>(
                t,
                [1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0],
            );
            (below + PQ_K) / below.mul_add(-PQ_C3, PQ_K)
        },
    );
    plane.map(
        #[inline(always)]
        |ratio| positive_power::<S>(ratio, 1.0 / PQ_M1) * PQ_PEAK,
    );
}

#[inline(always)]
fn pq_encode<S: Simd>(plane: Plane<S>) {
    let plane = plane.then(
        #[inline(always)]
        |v| positive_power::<S>((v * (1.0 / PQ_PEAK)).min(1.0), PQ_M1),
    );
    plane.map(
        #[inline(always)]
        |p| {
            // The ratio is (1 + s) / (1 − s), whose logarithm is 2 atanh(s).
            let s = p.mul_sub(PQ_K, PQ_K) / p.mul_add(2.0 * PQ_C3 + PQ_K, 2.0 - PQ_K);
            let atanh = s * polynomial::<S, _>(s * s, [1.0, 1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0]);
            exp2::<S>(atanh * (2.0 * PQ_M2 * std::f32::consts::LOG2_E))
        },
    );
}

/// BT.2100's a, for logarithms to base 2.
const HLG_A: f32 = (0.17883277 * std::f64::consts::LN_2) as f32;
const HLG_B: f32 = 0.28466892;
const HLG_C: f32 = 0.5599107;
/// The linear value of signal ½.
const HLG_KNEE: f32 = (3.7743 / 12.0f64) as f32;

#[inline(always)]
fn hlg_decode<S: Simd>(v: Floats<S>) -> Floats<S> {
    let x = v.abs().min(12.0);
    let curved = exp2::<S>((x - HLG_C) * (1.0 / HLG_A)) + HLG_B;
    (x.simd_le(0.5).select(x * x * 4.0, curved) * HLG_KNEE).copysign(v)
}

#[inline(always)]
fn hlg_encode<S: Simd>(v: Floats<S>) -> Floats<S> {
    let y = v.abs() * (1.0 / HLG_KNEE);
    let curved = log2::<S>(y - HLG_B).mul_add(HLG_A, HLG_C);
    y.simd_le(1.0).select(y.sqrt() * 0.5, curved).copysign(v)
}

#[inline(always)]
fn cube_decode<S: Simd>(v: Floats<S>) -> Floats<S> {
    v * v * v
}

#[inline(always)]
fn cube_encode<S: Simd>(v: Floats<S>) -> Floats<S> {
    cube_root::<S>(v.abs()).copysign(v)
}
