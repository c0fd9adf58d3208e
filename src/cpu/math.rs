//! Roots, logarithms and powers on vectors, to about one unit in the last place of an f32.
//!
//! Each polynomial is a minimax fit over the range that its comment gives, lowest power first.

use fearless_simd::prelude::*;

use super::wide::{Colors, Floats, Ints, Mask, parts};

/// Added to a small number, leaves it rounded to an integer in the low bits of the sum.
pub(super) const ROUNDER: f32 = (3 << 22) as f32;

#[cfg_attr(optimised, inline(always))]
pub(super) fn polynomial<S: Simd, const N: usize>(x: Floats<S>, terms: [f32; N]) -> Floats<S> {
    let mut sum = Floats::splat(x.simd(), terms[N - 1]);
    for i in (0..N - 1).rev() {
        sum = sum.mul_add(x, terms[i]);
    }
    sum
}

/// A long polynomial by its even and its odd terms, whose chains of instructions run side by side.
#[cfg_attr(optimised, inline(always))]
pub(super) fn split_polynomial<S: Simd, const M: usize, const N: usize>(
    x: Floats<S>,
    even: [f32; M],
    odd: [f32; N],
) -> Floats<S> {
    polynomial(x * x, odd).mul_add(x, polynomial(x * x, even))
}

/// A first guess at x^`exponent`, from a float's bits being nearly its logarithm. It is exact
/// at 1, which keeps white exact.
#[cfg_attr(optimised, inline(always))]
fn guess<S: Simd>(x: Floats<S>, exponent: f32) -> Floats<S> {
    // Only the high half of each word is multiplied.
    let (slope, one) = ((exponent * 65536.0) as i32, 1.0f32.to_bits() as i32);
    let slopes: S::i16s = S::i32s::splat(x.simd(), slope << 16).bitcast();
    let product = Ints(parts!(|i| x.0[i].bitcast::<S::i16s>().pairwise_dot_product(slopes)));
    (product + (one - (one >> 16) * slope)).as_floats()
}

/// The cube root of x ≥ 0 as two factors, the second of them times `scale`. With r near x^(−1/3)
/// and e = x·r³ − 1, the root is x·r² · (1 + e)^(−2/3).
#[cfg_attr(optimised, inline(always))]
pub(super) fn cube_root<S: Simd>(x: Floats<S>, scale: f32) -> [Floats<S>; 2] {
    let r = guess(x, -1.0 / 3.0);
    let near = x * (r * r);
    // (1 + e)^(−2/3), from 0 to 0.275.
    let terms = [1.0, -0.6666592, 0.5551593, -0.48690012, 0.39804015, -0.21071939];
    [near, polynomial(near.mul_sub(r, 1.0), terms.map(|term| term * scale))]
}

/// x^2.4 for x > 0. With r near x^(−1/5) and e = x·r⁵ − 1, it is (x·r)³ · (1 + e)^(−3/5).
#[cfg_attr(optimised, inline(always))]
pub(super) fn power_12_5<S: Simd>(x: Floats<S>) -> Floats<S> {
    let r = guess(x, -0.2);
    let (xr, r2) = (x * r, r * r);
    let e = xr.mul_sub(r2 * r2, 1.0);
    let near = xr * xr * xr;
    // ((1 + e)^(−3/5) − 1) / e, from 0 to 0.435.
    let terms = [-0.59999526, 0.47978204, -0.41258502, 0.3490463, -0.24347185, 0.09429517];
    (near * e).mul_add(polynomial(e, terms), near)
}

/// With r near s^(−1/6), s·r and e = s·r⁶ − 1. Then s^(5/6) is s·r · (1 + e)^(−1/6).
#[cfg_attr(optimised, inline(always))]
pub(super) fn sixth_root_parts<S: Simd>(s: Floats<S>) -> [Floats<S>; 2] {
    let r = guess(s, -1.0 / 6.0);
    let (near, r2) = (s * r, r * r);
    [near, (near * r).mul_sub(r2 * r2, 1.0)]
}

/// s^(5/6) for s ≥ 0, as the factors of [`cube_root`].
#[cfg_attr(optimised, inline(always))]
pub(super) fn power_5_6<S: Simd>(s: Floats<S>, scale: f32) -> [Floats<S>; 2] {
    let [near, e] = sixth_root_parts(s);
    // (1 + e)^(−1/6), from 0 to 0.534.
    let terms = [1.0, -0.16665469, 0.09688261, -0.06701121, 0.041646905, -0.014862528];
    [near, polynomial(e, terms.map(|term| term * scale))]
}

/// The logarithm of a normal x > 0.
#[cfg_attr(optimised, inline(always))]
pub(super) fn log2<S: Simd>(x: Floats<S>) -> Floats<S> {
    let bits = x.to_bits();
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let t = (bits - (exponent << 23)).as_floats() - 1.0;
    // log2(1 + t) / t, from √½ − 1 to √2 − 1.
    let terms = [
        1.4426948,
        -0.72135717,
        0.48093945,
        -0.36008722,
        0.28670746,
        -0.25006905,
        0.23689033,
        -0.14574437,
    ];
    t.mul_add(polynomial(t, terms), exponent.to_float())
}

/// 2^x, kept within the normal floats.
#[cfg_attr(optimised, inline(always))]
pub(super) fn exp2<S: Simd>(x: Floats<S>) -> Floats<S> {
    let x = x.max(-125.0).min(126.0);
    let rounded = x + ROUNDER;
    let t = x - (rounded - ROUNDER);
    // 2^t, from −½ to ½.
    #[expect(clippy::approx_constant, reason = "a fitted term, near ln 2")]
    let terms = [1.0, 0.693147, 0.24022242, 0.055507336, 0.009671513, 0.0013264727];
    (polynomial(t, terms).to_bits() + (rounded.to_bits() << 23)).as_floats()
}

/// x^`exponent`, and 0 where x ≤ 0.
#[cfg_attr(optimised, inline(always))]
pub(super) fn positive_power<S: Simd>(x: Floats<S>, exponent: f32) -> Floats<S> {
    let power = exp2(log2(x) * exponent);
    x.ge(f32::MIN_POSITIVE).select(power, 0.0)
}

/// a / b, and 0 where b is too small to divide by.
#[cfg_attr(optimised, inline(always))]
pub(super) fn quotient<S: Simd>(a: Floats<S>, b: Floats<S>) -> Floats<S> {
    is_zero(b).select(0.0, a / b)
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn is_zero<S: Simd>(x: Floats<S>) -> Mask<S> {
    x.abs().lt(crate::plan::TINY as f32)
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn largest<S: Simd>([r, g, b]: Colors<S>) -> Floats<S> {
    r.max(g).max(b)
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn smallest<S: Simd>([r, g, b]: Colors<S>) -> Floats<S> {
    r.min(g).min(b)
}

/// Sets a hue that has reached `turn` to 0.
#[cfg_attr(optimised, inline(always))]
pub(super) fn wrap<S: Simd>(hue: Floats<S>, turn: f32) -> Floats<S> {
    hue.ge(turn).select(0.0, hue)
}
