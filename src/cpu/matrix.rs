//! Matrices, in the forms of [`Product`].

use fearless_simd::Simd;

use super::wide::{Colors, Floats};
use crate::plan::Product;

#[cfg_attr(optimised, inline(always))]
pub(super) fn multiply<S: Simd>([a, b, c]: Colors<S>, product: &Product) -> Colors<S> {
    match product {
        Product::Scale(s) => [a * s[0], b * s[1], c * s[2]],
        Product::FromGrey(rows) => rows_times(rows, [a - b, b, c - b]),
        Product::Plain(rows) => rows_times(rows, [a, b, c]),
    }
}

#[cfg_attr(optimised, inline(always))]
fn rows_times<S: Simd>(rows: &[[f32; 3]; 3], c: Colors<S>) -> Colors<S> {
    [dot(rows[0], c), dot(rows[1], c), dot(rows[2], c)]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn dot<S: Simd>(row: [f32; 3], [a, b, c]: Colors<S>) -> Floats<S> {
    c.mul_add(row[2], a.mul_add(row[0], b * row[1]))
}
