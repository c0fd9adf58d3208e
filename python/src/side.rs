//! What the samples of an array mean.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tristim::{Alpha, Channels, Depth, Format, View};

use crate::array::Array;
use crate::bands::End;
use crate::error::{parse, raise};
use crate::space::Space;

pub(crate) struct Side {
    pub space: tristim::Space,
    pub channels: Channels,
    alpha: Alpha,
}

/// A space, and the names of a channel order and of a kind of alpha.
pub(crate) type Names<'py> = (Bound<'py, Space>, String, String);

impl Side {
    pub(crate) fn new((space, channels, alpha): Names) -> PyResult<Self> {
        let (space, channels) = (space.get().0.clone(), parse::<Channels>(&channels)?);
        if channels.count() != 3 || space.is_cmyk() {
            // Not every space has greys or inks, and Dask should hear of that before it runs.
            let format = Format::new(Depth::U8, channels);
            View::from_bytes(&[], 0, 0, 0, format, space.clone()).map_err(raise)?;
        }
        Ok(Self { space, channels, alpha: parse(&alpha)? })
    }

    pub(crate) fn of<'a>(&'a self, array: &'a Array) -> PyResult<End<'a>> {
        if array.layout().channels.len != self.channels.count() {
            return Err(PyValueError::new_err(format!("the array is not {}", self.channels)));
        }
        let format = Format::new(array.depth(), self.channels).with_alpha(self.alpha);
        Ok(End { array, format, space: &self.space })
    }
}

/// The number of samples in a pixel of a channel order.
#[pyfunction]
pub(crate) fn channel_count(channels: &str) -> PyResult<usize> {
    parse(channels).map(Channels::count)
}
