//! Matrices, in the forms of [`Product`].

use fearless_simd::Simd;

use super::tile::{Tile, sweep};
use super::wide::{Colors, Floats};
use crate::plan::Product;

/// A matrix, with the offsets of the codes on either side of it.
#[derive(Debug)]
pub(super) struct Affine {
    /// What is taken off first.
    pub before: [f32; 3],
    pub product: Product,
    /// What is added last.
    pub after: [f32; 3],
}

impl Affine {
    pub(super) fn new(product: Product) -> Self {
        Self { before: [0.0; 3], product, after: [0.0; 3] }
    }

    pub(super) fn run<S: Simd>(&self, simd: S, tile: &mut Tile) {
        let Self { before: [x, y, z], product, after } = *self;
        match (product, self.before == [0.0; 3]) {
            (Product::Scale(scale), _) => {
                for (i, before) in [x, y, z].into_iter().enumerate() {
                    let (scale, after) = (scale[i], after[i]);
                    sweep!(simd, tile, i, |v| (v - before).mul_add(scale, after));
                }
            }
            (Product::FromGrey(rows), true) => {
                sweep!(simd, tile, |c| multiply(&rows, from_grey(c), after));
            }
            (Product::FromGrey(rows), false) => {
                sweep!(simd, tile, |[a, b, c]| multiply(
                    &rows,
                    from_grey([a - x, b - y, c - z]),
                    after
                ));
            }
            (Product::Plain(rows), true) => sweep!(simd, tile, |c| multiply(&rows, c, after)),
            (Product::Plain(rows), false) => {
                sweep!(simd, tile, |[a, b, c]| multiply(&rows, [a - x, b - y, c - z], after));
            }
        }
    }
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn from_grey<S: Simd>([a, b, c]: Colors<S>) -> Colors<S> {
    [a - b, b, c - b]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn multiply<S: Simd>(rows: &[[f32; 3]; 3], c: Colors<S>, plus: [f32; 3]) -> Colors<S> {
    [dot(rows[0], c, plus[0]), dot(rows[1], c, plus[1]), dot(rows[2], c, plus[2])]
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn dot<S: Simd>(row: [f32; 3], [a, b, c]: Colors<S>, plus: f32) -> Floats<S> {
    c.mul_add(row[2], a.mul_add(row[0], b.mul_add(row[1], plus)))
}
