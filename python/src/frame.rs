//! Video frames, and the pictures that they are converted from and to.

#![expect(unsafe_code, reason = "the planes are Python's memory, and two may share it")]

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tristim::video::{self, Coding, Frame, FrameMut, Layout, Matrix, Range, Source, Target};
use tristim::{View, ViewMut};

use crate::array::Array;
use crate::bands::End;
use crate::error::{parse, raise};
use crate::side::Side;
use crate::space::Space;

/// A frame's layout and coding.
#[pyclass(frozen, module = "tristim._native")]
pub(crate) struct Framing {
    layout: Layout,
    /// Without one, the space and the size choose.
    matrix: Option<Matrix>,
    /// All but the matrix.
    coding: Coding,
}

#[pymethods]
impl Framing {
    #[new]
    fn new(
        layout: &str,
        matrix: Option<&str>,
        range: Option<&str>,
        siting: &str,
        chroma: &str,
        interlaced: bool,
    ) -> PyResult<Self> {
        let (parsed, named) = Layout::parse_with_range(layout).map_err(raise)?;
        let range = match (range.map(parse).transpose()?, named) {
            (Some(given), Some(named)) if given != named => {
                let fault =
                    format!("{layout} is {named} range, not {given}; name the layout {parsed}");
                return Err(PyValueError::new_err(fault));
            }
            (given, named) => given.or(named).unwrap_or(Range::Limited),
        };
        let coding = Coding::HD.with_range(range).with_siting(parse(siting)?);
        Ok(Self {
            layout: parsed,
            matrix: matrix.map(parse).transpose()?,
            coding: coding.with_chroma(parse(chroma)?).with_interlaced(interlaced),
        })
    }

    /// The arguments of `new`, in their usual spelling.
    fn names(&self) -> (String, Option<String>, String, String, String) {
        let Coding { range, siting, chroma, .. } = self.coding;
        let matrix = self.matrix.map(|matrix| matrix.to_string());
        (self.layout.to_string(), matrix, range.to_string(), siting.to_string(), chroma.to_string())
    }

    fn interlaced(&self) -> bool {
        self.coding.interlaced
    }

    fn bits(&self) -> u32 {
        self.layout.bits()
    }

    fn subsampling(&self) -> [usize; 2] {
        self.layout.subsampling()
    }

    /// For each plane, the number of rows and of samples in each.
    fn shapes(&self, width: usize, height: usize) -> Vec<(usize, usize)> {
        let sample = self.layout.bits().div_ceil(8) as usize;
        let sizes = self.layout.plane_sizes(width, height).into_iter();
        sizes.map(|[bytes, rows]| (rows, bytes / sample)).collect()
    }
}

/// The space, the matrix and the range that H.273's code points name.
#[pyfunction]
pub(crate) fn from_h273(
    primaries: u8,
    transfer: u8,
    matrix: u8,
    full_range: bool,
) -> PyResult<(Space, String, String)> {
    let (space, coding) =
        video::from_h273(primaries, transfer, matrix, full_range).map_err(raise)?;
    Ok((Space(space), coding.matrix.to_string(), coding.range.to_string()))
}

/// Whether no two samples of an array share a byte.
#[pyfunction]
pub(crate) fn is_distinct(array: &Bound<PyAny>) -> PyResult<bool> {
    Ok(Array::new(array)?.layout().is_distinct())
}

/// A frame's planes, or no framing and one array of pixels. Each array has three axes.
pub(crate) type Lent<'py> = (Option<Bound<'py, Framing>>, Vec<Bound<'py, PyAny>>);

/// Either end of a conversion that has a frame.
pub(crate) struct Picture<'py> {
    framing: Option<Bound<'py, Framing>>,
    arrays: Vec<Array>,
    size: [usize; 2],
}

impl<'py> Picture<'py> {
    pub(crate) fn new((framing, arrays): Lent<'py>, size: [usize; 2]) -> PyResult<Self> {
        let arrays = arrays.iter().map(Array::new).collect::<PyResult<_>>()?;
        Ok(Self { framing, arrays, size })
    }

    /// The pixels, unless this is a frame.
    fn pixels<'a>(&'a self, side: &'a Side) -> PyResult<Option<End<'a>>> {
        let array = self.arrays.first().filter(|_| self.framing.is_none());
        array.map(|array| side.of(array)).transpose()
    }

    /// Gives `work` this picture to read and `target` to write.
    pub(crate) fn lend<T>(
        &self,
        side: &Side,
        target: Self,
        target_side: &Side,
        work: impl FnOnce(Source, Target) -> PyResult<T>,
    ) -> PyResult<T> {
        for (i, array) in target.arrays.iter().enumerate() {
            let mut others = self.arrays.iter().chain(&target.arrays[..i]);
            let meets = |other: &Array| {
                array.layout().pixels() > 0 && array.layout().may_overlap(other.layout())
            };
            if !array.is_writable() || others.any(meets) {
                return Err(PyValueError::new_err("out is read-only, or shares its memory"));
            }
        }
        // SAFETY: each array of the target is writable, and lies apart from all the others.
        let (source, target) = unsafe { (self.source(side)?, target.target(target_side)?) };
        work(source, target)
    }

    /// The layout and the coding, if this is a frame.
    fn frame(&self, side: &Side) -> Option<(Layout, Coding)> {
        let (framing, [width, height]) = (self.framing.as_ref()?.get(), self.size);
        let matrix = framing.matrix.unwrap_or(Coding::assumed(&side.space, width, height).matrix);
        Some((framing.layout, framing.coding.with_matrix(matrix)))
    }

    fn rows(&self) -> PyResult<Vec<(*mut [u8], usize)>> {
        self.arrays.iter().map(Array::rows).collect()
    }

    /// Gives `work` this picture to read.
    pub(crate) fn show<T>(
        &self,
        side: &Side,
        work: impl FnOnce(Source) -> PyResult<T>,
    ) -> PyResult<T> {
        // SAFETY: nothing is lent to be written.
        work(unsafe { self.source(side) }?)
    }

    /// # Safety
    /// Nothing may write the arrays while the result lives.
    unsafe fn source(&self, side: &Side) -> PyResult<Source<'_>> {
        let ([width, height], space) = (self.size, side.space.clone());
        // SAFETY: the rows lie in the buffers, which `self` keeps.
        let mut rows = self.rows()?.into_iter().map(|(bytes, stride)| (unsafe { &*bytes }, stride));
        let source = if let Some((layout, coding)) = self.frame(side) {
            Frame::new(rows, width, height, layout, coding, space).map(Source::from)
        } else {
            let (end, (bytes, stride)) = self.pixels(side)?.zip(rows.next()).ok_or_else(empty)?;
            View::from_bytes(bytes, width, height, stride, end.format, space).map(Source::from)
        };
        source.map_err(raise)
    }

    /// # Safety
    /// The arrays must be writable and apart, and nothing else may use them while the result lives.
    unsafe fn target(&self, side: &Side) -> PyResult<Target<'_>> {
        let ([width, height], space) = (self.size, side.space.clone());
        // SAFETY: as in `source`, and the caller answers for the rest.
        let lend = |(bytes, stride): (*mut [u8], _)| (unsafe { &mut *bytes }, stride);
        let mut rows = self.rows()?.into_iter().map(lend);
        let target = if let Some((layout, coding)) = self.frame(side) {
            FrameMut::new(rows, width, height, layout, coding, space).map(Target::from)
        } else {
            let (end, (bytes, stride)) = self.pixels(side)?.zip(rows.next()).ok_or_else(empty)?;
            ViewMut::from_bytes(bytes, width, height, stride, end.format, space).map(Target::from)
        };
        target.map_err(raise)
    }
}

fn empty() -> PyErr {
    PyValueError::new_err("a picture needs an array")
}
