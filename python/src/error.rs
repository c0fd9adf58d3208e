//! The engine's errors as Python's exceptions.

use std::str::FromStr;

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::{PyErr, PyResult};
use tristim::Error;
use tristim::io::{self, ErrorKind};

use crate::keywords::reworded;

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

pub(crate) fn raise_for_file(error: io::Error) -> PyErr {
    let way = match error.kind() {
        // The message has its way out already, unless that is for a Rust caller.
        _ if error.to_string() == error.message() => "",
        ErrorKind::TooLarge => "; raise the limit with max_pixels",
        _ => "; name the space with source, for example source=\"srgb\"",
    };
    // A file's name stays as it is.
    let path = error.path().to_string_lossy();
    let pieces = Vec::from_iter(error.message().split(&format!(" {path}")).map(reworded));
    let message = pieces.join(&format!(" {path}")) + way;
    match error.kind() {
        ErrorKind::System(kind) => std::io::Error::new(kind, message).into(),
        ErrorKind::Backend => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// The value that a name stands for.
pub(crate) fn parse<T: FromStr<Err = Error>>(name: &str) -> PyResult<T> {
    name.parse().map_err(raise)
}
