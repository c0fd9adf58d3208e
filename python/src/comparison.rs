//! The difference between two arrays.

#![expect(unsafe_code, reason = "the arrays are Python's memory")]

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tristim::{Backend, Depth, Difference, Error, Options};

use crate::array::Array;
use crate::bands::in_bands;
use crate::error::parse;
use crate::layout::Order;
use crate::process::{Outcome, Threads, launch};
use crate::sample::inspect;
use crate::side::{Names, Side};

/// A comparison with all its names looked up. Making one opens no device.
#[pyclass(frozen, module = "tristim._native")]
pub(crate) struct Comparison {
    sides: [Side; 2],
    difference: Difference,
    backend: Backend,
}

#[pymethods]
impl Comparison {
    #[new]
    fn new(
        first: Names,
        second: Names,
        formula: &str,
        count_alpha: bool,
        backend: &str,
    ) -> PyResult<Self> {
        let sides = [Side::new(first)?, Side::new(second)?];
        let difference =
            Difference::new(sides[0].space.clone(), sides[1].space.clone(), parse(formula)?);
        Ok(Self {
            sides,
            difference: difference.with_count_alpha(count_alpha),
            backend: parse(backend)?,
        })
    }

    /// Fills `out`, a new f32 array of one channel.
    fn run(
        &self,
        py: Python,
        a: &Bound<PyAny>,
        b: &Bound<PyAny>,
        out: &Bound<PyAny>,
        serial: bool,
    ) -> PyResult<Outcome> {
        let (a, b, out) = (Array::in_order(a)?, Array::in_order(b)?, Array::in_order(out)?);
        let ends = [self.sides[0].of(&a)?, self.sides[1].of(&b)?];
        let pixels = out.layout().pixels();
        let fits = |input: &Array| {
            input.layout().pixels() == pixels && !input.layout().may_overlap(out.layout())
        };
        let is_floats = out.depth() == Depth::F32 && out.layout().channels.len == 1;
        let holds = is_floats && out.is_plain() && out.is_writable() && fits(&a) && fits(&b);
        if pixels > 0 && !holds {
            return Err(PyValueError::new_err("out cannot hold the differences"));
        }
        let plain = Options::default();
        let mut remarks = [inspect(&ends[0], &plain)?, inspect(&ends[1], &plain)?].concat();
        remarks.dedup();
        launch(py, self.backend, pixels, Threads::pool(serial), remarks, |converter| {
            let order = |_| ends.iter().any(|end| !end.array.is_plain()).then_some(Order::Any);
            in_bands(converter, pixels, order, |band, [a, b]| {
                let differences = match band.is_empty() {
                    true => &mut [],
                    // SAFETY: `out` is writable and lies apart from the inputs, and bands are distinct.
                    false => bytemuck::try_cast_slice_mut(unsafe { out.bytes_mut(&band) })
                        .map_err(|_| Error::InvalidImage("out is not aligned".to_owned()))?,
                };
                let (a, b) = (ends[0].read(band.clone(), a)?, ends[1].read(band, b)?);
                converter.difference_with(a, b, &self.difference, differences)
            })
        })
    }
}
