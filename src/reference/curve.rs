//! Transfer curves.

use crate::space::{Curve, Parametric, Shape};

pub(crate) fn decode(curve: &Curve, v: f64) -> f64 {
    match &curve.0 {
        Shape::Linear => v,
        Shape::Srgb => mirrored(v, srgb_decode),
        Shape::Power(gamma) => power(v, *gamma),
        Shape::Parametric(curve) => mirrored(v, |x| parametric_decode(x, curve)),
        Shape::Table(table) => mirrored(v, |x| table_decode(x, table)),
        Shape::Pq => pq_decode(v),
        Shape::Hlg => mirrored(v, hlg_decode),
        Shape::Cube => cube_decode(v),
    }
}

pub(super) fn encode(curve: &Curve, v: f64) -> f64 {
    match &curve.0 {
        Shape::Linear => v,
        Shape::Srgb => mirrored(v, srgb_encode),
        Shape::Power(gamma) => power(v, 1.0 / gamma),
        Shape::Parametric(curve) => mirrored(v, |y| parametric_encode(y, curve)),
        Shape::Table(table) => mirrored(v, |y| table_encode(y, table)),
        Shape::Pq => pq_encode(v),
        Shape::Hlg => mirrored(v, hlg_encode),
        Shape::Cube => cube_encode(v),
    }
}

fn mirrored(v: f64, curve: impl Fn(f64) -> f64) -> f64 {
    if v < 0.0 { -curve(-v) } else { curve(v) }
}

fn power(v: f64, exponent: f64) -> f64 {
    mirrored(v, |x| x.powf(exponent))
}

fn srgb_decode(x: f64) -> f64 {
    if x <= 0.04045 { x / 12.92 } else { ((x + 0.055) / 1.055).powf(2.4) }
}

fn srgb_encode(y: f64) -> f64 {
    if y <= 0.0031308 { 12.92 * y } else { 1.055 * y.powf(1.0 / 2.4) - 0.055 }
}

fn parametric_decode(x: f64, p: &Parametric) -> f64 {
    if x < p.d { p.c * x + p.f } else { (p.a * x + p.b).max(0.0).powf(p.g) + p.e }
}

fn parametric_encode(y: f64, p: &Parametric) -> f64 {
    if y < p.knee {
        ((y - p.f) * p.inverse_slope()).clamp(0.0, p.d)
    } else {
        ((y - p.e).max(0.0).powf(1.0 / p.g) - p.b) / p.a
    }
}

fn table_decode(x: f64, table: &[f32]) -> f64 {
    let position = x * (table.len() - 1) as f64;
    let i = (position as usize).min(table.len() - 2);
    let (low, high) = (f64::from(table[i]), f64::from(table[i + 1]));
    low + (position - i as f64) * (high - low)
}

/// Where the table is flat, the inverse is the start of the flat part.
fn table_encode(y: f64, table: &[f32]) -> f64 {
    let i = table[1..table.len() - 1].partition_point(|v| f64::from(*v) < y);
    let (low, high) = (f64::from(table[i]), f64::from(table[i + 1]));
    let along = if high > low { ((y - low) / (high - low)).max(0.0) } else { 0.0 };
    (i as f64 + along) / (table.len() - 1) as f64
}

const PQ_M1: f64 = 2610.0 / 16384.0;
const PQ_M2: f64 = 2523.0 / 4096.0 * 128.0;
const PQ_C1: f64 = 3424.0 / 4096.0;
const PQ_C2: f64 = 2413.0 / 4096.0 * 32.0;
const PQ_C3: f64 = 2392.0 / 4096.0 * 32.0;
/// Signal 1 is 10,000 cd/m², and linear 1 is 203.
const PQ_PEAK: f64 = 10_000.0 / 203.0;

pub(super) fn pq_clamp(v: f64) -> f64 {
    v.clamp(0.0, 1.0)
}

pub(super) fn pq_decode(v: f64) -> f64 {
    let p = pq_clamp(v).powf(1.0 / PQ_M2);
    PQ_PEAK * ((p - PQ_C1).max(0.0) / (PQ_C2 - PQ_C3 * p)).powf(1.0 / PQ_M1)
}

pub(super) fn pq_encode(v: f64) -> f64 {
    let p = pq_clamp(v / PQ_PEAK).powf(PQ_M1);
    ((PQ_C1 + PQ_C2 * p) / (1.0 + PQ_C3 * p)).powf(PQ_M2)
}

const HLG_A: f64 = 0.17883277;
const HLG_B: f64 = 0.28466892;
const HLG_C: f64 = 0.55991073;
pub(super) const HLG_PEAK: f64 = 3.7743;

fn hlg_decode(x: f64) -> f64 {
    // The curve is exponential, and would leave f32's range soon after a signal of 12.
    let x = x.min(12.0);
    HLG_PEAK * if x <= 0.5 { x * x / 3.0 } else { (((x - HLG_C) / HLG_A).exp() + HLG_B) / 12.0 }
}

fn hlg_encode(y: f64) -> f64 {
    let e = y / HLG_PEAK;
    if e <= 1.0 / 12.0 { (3.0 * e).sqrt() } else { HLG_A * (12.0 * e - HLG_B).ln() + HLG_C }
}

fn cube_decode(v: f64) -> f64 {
    v.powi(3)
}

fn cube_encode(v: f64) -> f64 {
    v.cbrt()
}
