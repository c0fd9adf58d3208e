//! Dither on pictures that are too small or too narrow for a call each.

use pyo3::prelude::*;
use tristim::{Backend, Inspector};

use crate::frame::Picture;
use crate::process::{Outcome, Threads, launch};
use crate::request::Request;

/// Whether a request may run on the CPU, which alone takes a stack.
#[pyfunction]
pub(crate) fn takes_stacks(request: &Request) -> bool {
    matches!(request.backend, Backend::Auto | Backend::Cpu)
}

/// Each array has the shape (1, pixels, channels), and holds pictures of `size` one after another.
#[pyfunction]
pub(crate) fn convert_stack<'py>(
    request: &Request,
    source: Bound<'py, PyAny>,
    target: Bound<'py, PyAny>,
    size: [usize; 2],
    serial: bool,
) -> PyResult<Outcome> {
    let (_, pixels, _): (usize, usize, usize) = source.getattr("shape")?.extract()?;
    let (py, row) = (source.py(), |array| Picture::new((None, vec![array]), [pixels, 1]));
    row(source)?.lend(&request.source, row(target)?, &request.target, |source, target| {
        let mut inspector = Inspector::default();
        inspector.add(source.clone());
        let remarks = inspector.remarks(&request.options);
        launch(py, Backend::Cpu, pixels, Threads::pool(serial), remarks, |converter| {
            converter.convert_stack(source, target, size, &request.options)
        })
    })
}
