//! The engine's spaces and curves, which the package's classes of the same names hold.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::error::{parse, raise};

#[pyclass(frozen, module = "tristim._native")]
pub(crate) struct Curve(tristim::Curve);

#[pymethods]
impl Curve {
    #[new]
    fn new(kind: &str, numbers: Vec<f64>) -> PyResult<Self> {
        use tristim::Curve;
        let curve = match (kind, &numbers[..]) {
            ("linear", []) => Ok(Curve::LINEAR),
            ("srgb", []) => Ok(Curve::SRGB),
            ("pq", []) => Ok(Curve::PQ),
            ("hlg", []) => Ok(Curve::HLG),
            ("power", &[gamma]) => Curve::power(gamma),
            ("parametric", &[g, a, b, c, d, e, f]) => Curve::parametric([g, a, b, c, d, e, f]),
            ("table", _) => Curve::table(&numbers.iter().map(|v| *v as f32).collect::<Vec<_>>()),
            _ => return Err(PyValueError::new_err(format!("no curve is {kind} of {numbers:?}"))),
        };
        curve.map(Self).map_err(raise)
    }
}

#[pyclass(frozen, eq, hash, module = "tristim._native")]
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Space(pub tristim::Space);

#[pymethods]
impl Space {
    #[new]
    fn new(name: &str) -> PyResult<Self> {
        parse(name).map(Self)
    }

    #[staticmethod]
    fn rgb(primaries: [[f64; 2]; 3], white: &str, curves: [Bound<Curve>; 3]) -> PyResult<Self> {
        let curves = curves.map(|curve| curve.get().0.clone());
        tristim::Space::rgb_with_curves(primaries, parse(white)?, curves).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn icc(profile: &[u8]) -> PyResult<Self> {
        tristim::Profile::from_bytes(profile).and_then(|p| p.space()).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn from_tag(tag: &str) -> PyResult<Self> {
        tristim::Space::from_tag(tag).map(Self).map_err(raise)
    }

    fn to_tag(&self) -> String {
        self.0.to_tag()
    }

    /// For a space that a standard tag names: with HLG as the scene's light, as release 0.2 took it.
    fn as_in_old_pickles(&self) -> PyResult<Self> {
        match (self.0.primaries(), self.0.curves()) {
            (Some(primaries), None) => {
                tristim::Space::rgb(primaries, self.0.white(), tristim::Curve::HLG)
                    .map(Self)
                    .map_err(raise)
            }
            _ => Ok(Self(self.0.clone())),
        }
    }

    #[staticmethod]
    fn names() -> Vec<String> {
        tristim::Space::all().map(|space| space.to_string()).collect()
    }

    fn name(&self) -> String {
        self.0.name()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn description(&self) -> &'static str {
        self.0.description()
    }

    fn white(&self) -> String {
        self.0.white().to_string()
    }

    fn channels(&self) -> Vec<(&'static str, (f64, f64))> {
        let three = self.0.channels().map(|channel| (channel.name(), channel.range().into()));
        three.into_iter().chain(self.0.is_cmyk().then_some(("K", (0.0, 1.0)))).collect()
    }
}
