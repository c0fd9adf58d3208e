//! Matrices, in the forms of [`Product`].

use fearless_simd::prelude::*;

use super::block::Planes;
use super::math::{Colors, Floats};
use crate::plan::Product;

#[inline(always)]
pub(super) fn multiply<S: Simd>(planes: Planes<S>, product: &Product) {
    match *product {
        Product::Scale(s) => planes.map(
            #[inline(always)]
            |[a, b, c]| [a * s[0], b * s[1], c * s[2]],
        ),
        Product::FromGrey(rows) => planes.map(
            #[inline(always)]
            |c| rows_times::<S>(rows, from_grey::<S>(c)),
        ),
        Product::Plain(rows) => planes.map(
            #[inline(always)]
            |c| rows_times::<S>(rows, c),
        ),
    }
}

#[inline(always)]
fn from_grey<S: Simd>([r, g, b]: Colors<S>) -> Colors<S> {
    [r - g, g, b - g]
}

#[inline(always)]
fn rows_times<S: Simd>(rows: [[f32; 3]; 3], c: Colors<S>) -> Colors<S> {
    [dot::<S>(rows[0], c), dot::<S>(rows[1], c), dot::<S>(rows[2], c)]
}

#[inline(always)]
fn dot<S: Simd>(row: [f32; 3], [a, b, c]: Colors<S>) -> Floats<S> {
    c.mul_add(row[2], a.mul_add(row[0], b * row[1]))
}
