//! The engine's look-up table, which the package's class of the same name holds.

use std::path::PathBuf;

use pyo3::prelude::*;
use tristim::{Channels, Depth, Format, Remark, Space, View};

use crate::error::{parse, raise, raise_for_file};
use crate::keywords::{Warning, warnings};
use crate::process::{Process, Threads};

#[pyclass(frozen, eq, hash, module = "tristim._native")]
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Lut(pub tristim::Lut);

#[pymethods]
impl Lut {
    /// From the bytes of f32 colours: a cube of `size` in which red changes fastest, or else a
    /// table for each channel.
    #[new]
    fn new(colors: &[u8], size: Option<usize>, domain: [[f64; 3]; 2]) -> PyResult<Self> {
        let colors = bytemuck::pod_collect_to_vec(colors);
        let lut = match size {
            Some(size) => tristim::Lut::new_3d(size, colors),
            None => tristim::Lut::new_1d(colors),
        };
        lut.and_then(|lut| lut.with_domain(domain[0], domain[1])).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn from_cube(py: Python, text: &[u8]) -> PyResult<Self> {
        py.detach(|| tristim::Lut::from_cube(text)).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn open(py: Python, path: PathBuf, layout: Option<&str>) -> PyResult<(Self, Vec<Warning>)> {
        let (layout, process) = (layout.map(parse).transpose()?, Process::current(py));
        let read = || process.install(Threads::All, || Ok(tristim::io::read_lut(path, layout)));
        py.detach(read).map_err(raise)?.map(with_warnings).map_err(raise_for_file)
    }

    /// From the bytes of packed pixels.
    #[staticmethod]
    fn from_picture(
        bytes: &[u8],
        size: [usize; 2],
        depth: &str,
        channels: &str,
        layout: Option<&str>,
    ) -> PyResult<(Self, Vec<Warning>)> {
        let format = Format::new(parse::<Depth>(depth)?, parse::<Channels>(channels)?);
        let (stride, layout) =
            (size[0].saturating_mul(format.bytes()), layout.map(parse).transpose()?);
        let picture = View::from_bytes(bytes, size[0], size[1], stride, format, Space::SRGB);
        picture
            .and_then(|picture| tristim::Lut::from_picture(picture, layout))
            .map(with_warnings)
            .map_err(raise)
    }

    /// The bytes of packed f32 pixels, and their width.
    fn to_picture(&self, layout: &str) -> PyResult<(Vec<u8>, usize)> {
        let picture = self.0.to_picture(parse(layout)?).map_err(raise)?;
        Ok((picture.bytes().to_vec(), picture.width()))
    }

    fn with_title(&self, title: &str) -> Self {
        Self(self.0.clone().with_title(title))
    }

    fn to_cube(&self, py: Python) -> String {
        py.detach(|| self.0.to_cube())
    }

    fn title(&self) -> Option<&str> {
        self.0.title()
    }

    fn domain(&self) -> [[f64; 3]; 2] {
        self.0.domain()
    }

    fn sizes(&self) -> (Option<usize>, Option<usize>) {
        (self.0.size_1d(), self.0.size_3d())
    }
}

fn with_warnings((lut, remarks): (tristim::Lut, Vec<Remark>)) -> (Lut, Vec<Warning>) {
    (Lut(lut), warnings(remarks))
}
