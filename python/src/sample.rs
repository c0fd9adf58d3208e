//! Shows the engine's inspector a few pixels of an array, however it lies.

#![expect(unsafe_code, reason = "the samples are Python's memory")]

use pyo3::PyResult;
use tristim::{Inspector, Options, Remark};

use crate::bands::End;
use crate::error::raise;

/// The most pixels that are taken.
const TAKEN: usize = 256;

/// What the caller should hear about converting an array with these options.
pub(crate) fn inspect(end: &End, options: &Options) -> PyResult<Vec<Remark>> {
    let (pixels, size) = (end.array.layout().pixels(), end.array.pixel_bytes());
    let (taken, mut sample) = ((pixels / TAKEN).clamp(16, TAKEN).min(pixels), [0; 16 * TAKEN]);
    for (i, pixel) in sample.chunks_mut(size).take(taken).enumerate() {
        // One pixel from each equal share, at a place that does not follow a column.
        let share = pixels / taken;
        // SAFETY: the conversion has not begun.
        unsafe { end.array.gather(i * share + (i * 40_503) % share, pixel) };
    }
    let mut inspector = Inspector::default();
    inspector.add(end.view(&sample[..taken * size]).map_err(raise)?);
    Ok(inspector.remarks(options))
}
