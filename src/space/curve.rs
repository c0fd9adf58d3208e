//! Transfer curves: how an RGB space's stored values stand for linear light.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::error::{Error, Result};

/// The transfer curve of an RGB space, from stored values to linear light.
///
/// Every curve but [`Curve::PQ`] is mirrored below zero and continues above one.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve(pub(crate) Shape);

/// The kinds of curve. Decoding goes towards linear light, and encoding away from it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Linear,
    Srgb,
    Power(f64),
    Parametric(Parametric),
    /// Linear values at equal steps from 0 to 1.
    Table(Arc<[f32]>),
    Pq,
    Hlg,
    /// Oklab's: the cube, and the cube root.
    Cube,
}

/// ICC's curve: (a·x + b)^g + e from `d` upwards, and c·x + f below.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Parametric {
    pub g: f64,
    pub a: f64,
    pub b: f64,
    pub c: f64,
    pub d: f64,
    pub e: f64,
    pub f: f64,
    /// The linear value at which the power segment starts.
    pub knee: f64,
}

impl Parametric {
    /// The slope of the toe's inverse. A flat toe encodes to its start.
    pub(crate) fn inverse_slope(&self) -> f64 {
        if self.c > 0.0 { 1.0 / self.c } else { 0.0 }
    }
}

impl Curve {
    /// No curve: the values are linear light.
    pub const LINEAR: Self = Self(Shape::Linear);
    /// The curve of IEC 61966-2-1.
    pub const SRGB: Self = Self(Shape::Srgb);
    /// SMPTE ST 2084, scaled so that linear 1 is 203 cd/m². Its signal is clamped to 0 to 1.
    pub const PQ: Self = Self(Shape::Pq);
    /// The HLG OETF of BT.2100 without the OOTF, scaled so that signal 1 is linear 3.7743.
    pub const HLG: Self = Self(Shape::Hlg);

    /// A pure power: linear = stored^`gamma`.
    ///
    /// # Errors
    /// [`Error::InvalidSpace`] unless `gamma` is between 0.1 and 10.
    pub fn power(gamma: f64) -> Result<Self> {
        check_gamma(gamma)?;
        Ok(Self(if gamma == 1.0 { Shape::Linear } else { Shape::Power(gamma) }))
    }

    /// ICC's parametric curve, from its parameters `[g, a, b, c, d, e, f]`:
    /// linear = (a·x + b)^g + e where x ≥ d, and c·x + f below.
    ///
    /// # Errors
    /// [`Error::InvalidSpace`] if the curve does not rise, or `g` is not between 0.1 and 10.
    pub fn parametric(parameters: [f64; 7]) -> Result<Self> {
        let [g, a, b, c, d, e, f] = parameters;
        check_gamma(g)?;
        let d = d.max(0.0);
        let knee = (a * d + b).max(0.0).powf(g) + e;
        let curve = Parametric { g, a, b, c, d, e, f, knee };
        let in_range = parameters.iter().all(|v| v.abs() <= 1e3);
        // Profiles round their parameters, so the segments may miss each other by a little.
        let joined = d == 0.0 || c * d + f <= knee + 1e-3;
        if in_range && a >= 1e-3 && (c == 0.0 || c >= 1e-6) && joined {
            return Ok(Self(Shape::Parametric(curve)));
        }
        Err(Error::InvalidSpace(format!(
            "the parameters {parameters:?} give no rising curve; their order is g, a, b, c, d, e, f"
        )))
    }

    /// The inverse of BT.709's OETF, which undoes what a camera did and is not how video is shown.
    #[cfg(feature = "io")]
    pub(crate) fn camera() -> Result<Self> {
        Self::parametric([1.0 / 0.45, 1.0 / 1.099, 0.099 / 1.099, 1.0 / 4.5, 0.081, 0.0, 0.0])
    }

    /// Linear values at equal steps of the stored value from 0 to 1, joined by straight lines.
    /// Above 1 the last line continues.
    ///
    /// # Errors
    /// [`Error::InvalidSpace`] unless there are 2 to 65,536 finite values that start at 0 or
    /// more, never fall, and end higher than they start.
    pub fn table(values: &[f32]) -> Result<Self> {
        let fault = if !(2..=65_536).contains(&values.len()) {
            format!("needs 2 to 65536 values, not {}", values.len())
        } else if let Some(i) = values.iter().position(|v| !(0.0..=1e6).contains(v)) {
            format!("has {} at index {i}; values must be between 0 and 1e6", values[i])
        } else if let Some(i) = values.windows(2).position(|pair| pair[1] < pair[0]) {
            format!("falls at index {}, so it has no inverse", i + 1)
        } else if values.first() == values.last() {
            "is flat, so it has no inverse".to_owned()
        } else {
            return Ok(Self(Shape::Table(values.into())));
        };
        Err(Error::InvalidSpace(format!("the curve's table {fault}")))
    }

    /// The linear value of a stored 0, which a measured display's curve may put above 0.
    pub(crate) fn black(&self) -> f64 {
        match &self.0 {
            Shape::Parametric(p) if p.d > 0.0 => p.f,
            Shape::Parametric(p) => p.knee,
            Shape::Table(table) => table[0].into(),
            _ => 0.0,
        }
    }

    /// A number for the kind of curve, then its parameters.
    pub(super) fn numbers(&self) -> Vec<f64> {
        match &self.0 {
            Shape::Linear => vec![0.0],
            Shape::Srgb => vec![1.0],
            Shape::Power(gamma) => vec![2.0, *gamma],
            Shape::Parametric(p) => vec![3.0, p.g, p.a, p.b, p.c, p.d, p.e, p.f],
            Shape::Table(table) => [4.0].iter().chain(&**table).map(|v| f64::from(*v)).collect(),
            Shape::Pq => vec![5.0],
            Shape::Hlg => vec![6.0],
            Shape::Cube => vec![7.0],
        }
    }
}

fn check_gamma(gamma: f64) -> Result<()> {
    if (0.1..=10.0).contains(&gamma) {
        return Ok(());
    }
    Err(Error::InvalidSpace(format!("a curve's power must be between 0.1 and 10, not {gamma}")))
}

// No parameter is ever NaN.
impl Eq for Curve {}

impl Hash for Curve {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(&self.0).hash(state);
        // A few numbers tell curves apart; a whole table would slow every cache look-up.
        match &self.0 {
            Shape::Power(g) | Shape::Parametric(Parametric { g, .. }) => g.to_bits().hash(state),
            Shape::Table(table) => {
                (table.len(), table[table.len() / 2].abs().to_bits()).hash(state);
            }
            _ => {}
        }
    }
}
