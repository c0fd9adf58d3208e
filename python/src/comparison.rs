//! The difference between two arrays. What the engine cannot read as it lies goes through a small
//! buffer, band by band.

#![expect(unsafe_code, reason = "the arrays are Python's memory")]

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;
use tristim::{Backend, Converter, Depth, Difference, Options, Report, Result, View};

use crate::array::Array;
use crate::bands::{End, NARROW, WIDE, join, resize};
use crate::error::parse;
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
        let unfit = || PyValueError::new_err("out cannot hold the differences");
        let fits = |input: &Array| {
            input.layout().pixels() == pixels && !input.layout().may_overlap(out.layout())
        };
        let is_floats = out.depth() == Depth::F32 && out.layout().channels.len == 1;
        let differences: &mut [f32] = if pixels == 0 {
            &mut []
        } else if is_floats && out.is_plain() && out.is_writable() && fits(&a) && fits(&b) {
            // SAFETY: it is writable, and lies apart from the inputs.
            let bytes = unsafe { out.bytes_mut(&(0..pixels)) };
            bytemuck::try_cast_slice_mut(bytes).map_err(|_| unfit())?
        } else {
            return Err(unfit());
        };
        let plain = Options::default();
        let mut remarks = [inspect(&ends[0], &plain)?, inspect(&ends[1], &plain)?].concat();
        remarks.dedup();
        launch(py, self.backend, pixels, Threads::pool(serial), remarks, |converter| {
            self.compare(converter, &ends, differences)
        })
    }
}

impl Comparison {
    fn compare(&self, converter: &Converter, ends: &[End; 2], out: &mut [f32]) -> Result<Report> {
        let band = |[a, b]: &mut [Vec<u8>; 2], first: usize, out: &mut [f32]| {
            let (a, b) =
                (read(&ends[0], first, out.len(), a)?, read(&ends[1], first, out.len(), b)?);
            converter.difference_with(a, b, &self.difference, out)
        };
        if out.len() <= NARROW || ends.iter().all(|end| end.array.is_plain()) {
            return band(&mut Default::default(), 0, out);
        }
        let report = if converter.device().is_none() {
            let bands = out.par_chunks_mut(NARROW).enumerate();
            let each = |staging: &mut _, (i, out)| band(staging, i * NARROW, out);
            bands.map_init(Default::default, each).reduce_with(join)
        } else {
            // The bands are of one size, so that `auto` does not give a short last one to the CPU.
            let size = out.len().div_ceil(out.len().div_ceil(WIDE));
            let mut staging = Default::default();
            let bands = out.chunks_mut(size).enumerate();
            bands.map(|(i, out)| band(&mut staging, i * size, out)).reduce(join)
        };
        report.expect("there is more than one band's worth of pixels")
    }
}

/// `count` pixels from `first` on, where they lie or else in `staging`.
pub(crate) fn read<'a>(
    end: &'a End,
    first: usize,
    count: usize,
    staging: &'a mut Vec<u8>,
) -> Result<View<'a>> {
    if count > 0 && end.array.is_plain() {
        // SAFETY: only differences are written, if anything is, and they lie elsewhere.
        return end.view(unsafe { end.array.bytes(&(first..first + count)) });
    }
    resize(staging, count * end.array.pixel_bytes())?;
    // SAFETY: as above.
    unsafe { end.array.gather(first, staging) };
    end.view(staging)
}
