//! 3×3 matrices in f64, from which every back end's constants come.

use std::array::from_fn;
use std::ops::Mul;

/// A matrix by rows, which multiplies column vectors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Matrix(pub [[f64; 3]; 3]);

impl Matrix {
    pub(crate) const IDENTITY: Self = Self::diagonal([1.0; 3]);

    pub(crate) const fn diagonal([a, b, c]: [f64; 3]) -> Self {
        Self([[a, 0.0, 0.0], [0.0, b, 0.0], [0.0, 0.0, c]])
    }

    /// From R′G′B′ to Y′CbCr, given the shares of red and blue in luma.
    pub(crate) const fn luma_and_chroma(r: f64, b: f64) -> Self {
        let (g, cb, cr) = (1.0 - r - b, 2.0 * (1.0 - b), 2.0 * (1.0 - r));
        Self([[r, g, b], [-r / cb, -g / cb, 0.5], [0.5, -g / cr, -b / cr]])
    }

    pub(crate) fn from_columns(columns: [[f64; 3]; 3]) -> Self {
        Self(from_fn(|row| columns.map(|column| column[row])))
    }

    /// The diagonal, if the matrix only scales each channel.
    pub(crate) fn as_diagonal(&self) -> Option<[f64; 3]> {
        let diagonal = from_fn(|i| self.0[i][i]);
        (*self == Self::diagonal(diagonal)).then_some(diagonal)
    }

    fn cofactor(&self, row: usize, column: usize) -> f64 {
        let at = |down: usize, right: usize| self.0[(row + down) % 3][(column + right) % 3];
        at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1)
    }

    pub(crate) fn determinant(&self) -> f64 {
        (0..3).map(|i| self.0[0][i] * self.cofactor(0, i)).sum()
    }

    /// The inverse. Spaces are checked when they are made, so no matrix here is singular.
    pub(crate) fn inverse(&self) -> Self {
        let determinant = self.determinant();
        Self(from_fn(|i| from_fn(|j| self.cofactor(j, i) / determinant)))
    }
}

impl Mul<[f64; 3]> for Matrix {
    type Output = [f64; 3];

    fn mul(self, v: [f64; 3]) -> [f64; 3] {
        self.0.map(|row| row[0] * v[0] + row[1] * v[1] + row[2] * v[2])
    }
}

impl Mul for Matrix {
    type Output = Self;

    fn mul(self, right: Self) -> Self {
        Self::from_columns(from_fn(|column| self * right.0.map(|row| row[column])))
    }
}
