//! The engine's errors as Python's exceptions.

use std::str::FromStr;

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::{PyErr, PyResult};
use tristim::Error;

pub(crate) fn raise(error: Error) -> PyErr {
    // The package comes without the command.
    let message = error.to_string().replace("`tristim spaces`", "tristim.spaces()");
    match error {
        Error::UnknownName(_)
        | Error::InvalidSpace(_)
        | Error::InvalidOptions(_)
        | Error::InvalidLut(_)
        | Error::InvalidImage(_)
        | Error::BufferLength { .. } => PyValueError::new_err(message),
        Error::OutOfMemory(_) => PyMemoryError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// The value that a name stands for.
pub(crate) fn parse<T: FromStr<Err = Error>>(name: &str) -> PyResult<T> {
    name.parse().map_err(raise)
}
