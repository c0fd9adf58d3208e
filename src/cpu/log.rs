//! The curves of cameras.

use fearless_simd::Simd;

use super::math::{exp2, log2};
use super::wide::Floats;
use crate::plan::single;
use crate::space::Log;

/// [`Log::encoding`] or [`Log::decoding`], in f32.
#[derive(Debug)]
pub(super) struct Numbers {
    curve: [f32; 4],
    toe: [f32; 3],
    is_squared: bool,
}

impl Numbers {
    pub(super) fn new(log: &Log, (curve, toe): ([f64; 4], [f64; 3])) -> Self {
        Self { curve: single(curve), toe: single(toe), is_squared: log.is_squared }
    }
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn log_encode<S: Simd>(x: Floats<S>, numbers: &Numbers) -> Floats<S> {
    let ([scale, shift, gain, offset], [cut, slope, zero]) = (numbers.curve, numbers.toe);
    let above = x - zero;
    let toe = if numbers.is_squared { above.max(0.0) * above } else { above };
    x.lt(cut).select(toe * slope, log2(x.mul_add(scale, shift)).mul_add(gain, offset))
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn log_decode<S: Simd>(signal: Floats<S>, numbers: &Numbers) -> Floats<S> {
    let ([gain, offset, scale, shift], [knee, slope, zero]) = (numbers.curve, numbers.toe);
    let curved = exp2(signal.mul_add(gain, offset).min(Log::MOST_STOPS as f32));
    let toe = signal * slope;
    let above = if numbers.is_squared { toe.max(0.0).sqrt() } else { toe };
    signal.lt(knee).select(above + zero, curved.mul_add(scale, shift))
}
