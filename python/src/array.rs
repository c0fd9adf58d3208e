//! Reads and writes the memory of a NumPy array, which Python lends through the buffer protocol.
//!
//! As in NumPy itself, nothing stops another Python thread from changing an array during a call.
//! Samples are only ever data here, never an address or a length.

#![expect(unsafe_code, reason = "the memory is Python's, and two arrays may share it")]

use std::convert::identity;
use std::ops::Range;
use std::ptr;

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use tristim::Depth;

use crate::layout::{Axis, Layout};

/// A lent array of pixels.
pub(crate) struct Array {
    layout: Layout,
    /// The depth that the engine sees, which is f32 for an array of f64.
    depth: Depth,
    /// Whether the samples are in the other byte order than the machine's.
    swapped: bool,
    /// Keeps the memory alive and in place.
    buffer: PyUntypedBuffer,
}

/// Copies samples in or out with `$copy`, from the type that `$array` stores or to it.
macro_rules! by_sample {
    ($array:expr, $copy:ident, $f64:expr, $swapped_f64:expr) => {
        match ($array.layout.size, $array.swapped) {
            (1, _) => $copy!(identity::<u8>),
            (2, false) => $copy!(identity::<u16>),
            (2, true) => $copy!(u16::swap_bytes),
            (4, false) => $copy!(identity::<u32>),
            (4, true) => $copy!(u32::swap_bytes),
            (_, false) => $copy!($f64),
            (_, true) => $copy!($swapped_f64),
        }
    };
}

impl Array {
    /// Borrows a source and a target with the same leading axes, and numbers their pixels alike.
    /// The target is writable, and its samples are distinct.
    pub(crate) fn pair(source: &Bound<PyAny>, target: &Bound<PyAny>) -> PyResult<(Self, Self)> {
        let (mut source, mut target) = (Self::new(source)?, Self::new(target)?);
        let lens = |array: &Self| array.layout.axes.iter().map(|a| a.len).collect::<Vec<_>>();
        let fault = if lens(&source) != lens(&target) {
            "out differs from the array in shape"
        } else if target.buffer.readonly() {
            "out is read-only"
        } else if !target.layout.is_distinct() {
            "out's strides lay its elements over each other, so it cannot hold the result"
        } else {
            Layout::align(&mut source.layout, &mut target.layout);
            return Ok((source, target));
        };
        Err(PyValueError::new_err(fault))
    }

    /// Borrows an array whose pixels are numbered in C order.
    pub(crate) fn in_order(object: &Bound<PyAny>) -> PyResult<Self> {
        let mut array = Self::new(object)?;
        array.layout.join_axes();
        Ok(array)
    }

    /// Borrows an array with its axes as they are. The last holds the channels.
    pub(crate) fn new(object: &Bound<PyAny>) -> PyResult<Self> {
        let buffer = PyUntypedBuffer::get(object)?;
        // Formats are those of Python's `struct`: a byte order, perhaps, and a type.
        let format = buffer.format().to_bytes();
        let depth = match (format.last(), buffer.item_size()) {
            (Some(b'B'), 1) => Some(Depth::U8),
            (Some(b'H'), 2) => Some(Depth::U16),
            (Some(b'e'), 2) => Some(Depth::F16),
            (Some(b'f'), 4) | (Some(b'd'), 8) => Some(Depth::F32),
            _ => None,
        };
        let swapped = match format.first() {
            Some(b'<') => cfg!(target_endian = "big"),
            Some(b'>' | b'!') => cfg!(target_endian = "little"),
            _ => false,
        };
        let axes = buffer.shape().iter().zip(buffer.strides());
        let mut axes: Vec<_> = axes.map(|(&len, &s)| Axis { len, stride: s as i64 }).collect();
        let channels = axes.pop().and_then(|axis| match axis.len {
            // NumPy gives an axis of one element any stride.
            1 => Some(Axis { stride: buffer.item_size() as i64, ..axis }),
            2..=5 => Some(axis),
            _ => None,
        });
        let (Some(depth), Some(channels), None) = (depth, channels, buffer.suboffsets()) else {
            return Err(PyTypeError::new_err("the buffer does not hold pixels"));
        };
        let start = buffer.buf_ptr().expose_provenance() as i64;
        let layout = Layout { start, axes, channels, size: buffer.item_size() };
        Ok(Self { layout, depth, swapped, buffer })
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    pub(crate) fn depth(&self) -> Depth {
        self.depth
    }

    /// The bytes in a pixel, as the engine sees it.
    pub(crate) fn pixel_bytes(&self) -> usize {
        self.layout.channels.len * self.depth.bytes()
    }

    /// Whether the engine can work on the memory as it is.
    pub(crate) fn is_plain(&self) -> bool {
        self.layout.is_packed() && self.has_plain_samples()
    }

    fn has_plain_samples(&self) -> bool {
        !self.swapped && self.layout.size == self.depth.bytes()
    }

    /// Whether each row has a plane for each channel, which the engine can work on as it is.
    pub(crate) fn is_planar(&self) -> bool {
        let Layout { channels, size, .. } = self.layout;
        self.has_plain_samples()
            && (2..=4).contains(&channels.len)
            && self.layout.row().stride == size as i64
    }

    /// Whether the engine can work on each row as it is.
    pub(crate) fn has_plain_rows(&self) -> bool {
        self.is_planar() || (self.has_plain_samples() && self.layout.has_packed_rows())
    }

    /// The memory of some pixels within one such row: one run, or one for each plane.
    pub(crate) fn planes(&self, pixels: &Range<usize>) -> impl Iterator<Item = *mut [u8]> + use<> {
        let (Layout { channels, size, .. }, width) = (self.layout.clone(), self.layout.row().len);
        let is_within =
            pixels.end <= self.layout.pixels() && pixels.start % width + pixels.len() <= width;
        assert!(self.has_plain_rows() && is_within);
        let (count, step) =
            if self.is_planar() { (channels.len, size) } else { (1, self.pixel_bytes()) };
        let (start, bytes) = (self.layout.address(pixels.start), pixels.len() * step);
        (0..count as i64).map(move |i| {
            ptr::slice_from_raw_parts_mut(pointer(start + i * channels.stride), bytes)
        })
    }

    pub(crate) fn is_writable(&self) -> bool {
        !self.buffer.readonly()
    }

    /// The memory of a picture from its first row to its last, and its stride, if the engine can
    /// work on it as it is.
    pub(crate) fn rows(&self) -> PyResult<(*mut [u8], usize)> {
        let found = self.layout.rows().filter(|_| self.has_plain_samples());
        let (bytes, stride) =
            found.ok_or_else(|| PyValueError::new_err("the array is not rows of plain samples"))?;
        let start = if bytes == 0 { ptr::dangling_mut() } else { pointer(self.layout.start) };
        Ok((ptr::slice_from_raw_parts_mut(start, bytes), stride))
    }

    fn memory(&self, pixels: &Range<usize>) -> *mut [u8] {
        assert!(self.is_plain() && pixels.end <= self.layout.pixels());
        let start = pointer(self.layout.address(pixels.start));
        ptr::slice_from_raw_parts_mut(start, pixels.len() * self.pixel_bytes())
    }

    /// Some pixels of a plain array, of which there is at least one.
    ///
    /// # Safety
    /// Nothing may write them while the slice lives.
    pub(crate) unsafe fn bytes(&self, pixels: &Range<usize>) -> &[u8] {
        // SAFETY: `memory` checks that they lie in the buffer.
        unsafe { &*self.memory(pixels) }
    }

    /// As [`Array::bytes`], to write them.
    ///
    /// # Safety
    /// This must be a target, and nothing else may use those pixels while the slice lives.
    #[expect(clippy::mut_from_ref, reason = "threads write bands of one array")]
    pub(crate) unsafe fn bytes_mut(&self, pixels: &Range<usize>) -> &mut [u8] {
        // SAFETY: `memory` checks that they lie in the buffer, and a target is writable.
        unsafe { &mut *self.memory(pixels) }
    }

    /// The runs of the pixels from `first` on that fill `packed`, each with its place there.
    fn runs(&self, first: usize, packed: *mut [u8]) -> impl Iterator<Item = (Run, Run, Size)> {
        let Layout { channels, .. } = self.layout;
        let pixels = first..first + packed.len() / self.pixel_bytes();
        assert!(pixels.end <= self.layout.pixels());
        let (pixel, sample) = (self.pixel_bytes() as isize, self.depth.bytes() as isize);
        let (stride, flat) = (self.layout.row().stride as isize, self.layout.has_packed_rows());
        self.layout.runs(pixels).scan(packed.cast::<u8>(), move |start, (address, pixels)| {
            let stored =
                Run { start: pointer(address), pixel: stride, sample: channels.stride as isize };
            let packed = Run { start: *start, pixel, sample };
            *start = start.wrapping_add(pixels * pixel as usize);
            Some((stored, packed, Size { pixels, channels: channels.len, flat }))
        })
    }

    /// Fills `packed` with the pixels from `first` on, as the engine reads them.
    ///
    /// # Safety
    /// Nothing may write those pixels meanwhile.
    pub(crate) unsafe fn gather(&self, first: usize, packed: &mut [u8]) {
        for (stored, packed, size) in self.runs(first, packed) {
            macro_rules! read {
                ($map:expr) => {
                    // SAFETY: `runs` stays within both, and the types are those of their samples.
                    unsafe { copy(stored, packed, size, $map) }
                };
            }
            by_sample!(self, read, |v: f64| v as f32, |v: u64| {
                f64::from_bits(v.swap_bytes()) as f32
            });
        }
    }

    /// Stores the engine's `packed` pixels, from `first` on.
    ///
    /// # Safety
    /// This must be a target, and nothing else may use those pixels meanwhile.
    pub(crate) unsafe fn scatter(&self, first: usize, packed: &[u8]) {
        for (stored, packed, size) in self.runs(first, ptr::from_ref(packed).cast_mut()) {
            macro_rules! write {
                ($map:expr) => {
                    // SAFETY: as in `gather`, and `packed` is only read.
                    unsafe { copy(packed, stored, size, $map) }
                };
            }
            by_sample!(self, write, |v: f32| f64::from(v), |v: f32| {
                f64::from(v).to_bits().swap_bytes()
            });
        }
    }
}

fn pointer(address: i64) -> *mut u8 {
    ptr::with_exposed_provenance_mut(address as usize)
}

/// Pixels at equal distances, with the bytes from one pixel and from one sample to the next.
#[derive(Clone, Copy)]
struct Run {
    start: *mut u8,
    pixel: isize,
    sample: isize,
}

#[derive(Clone, Copy)]
struct Size {
    pixels: usize,
    channels: usize,
    /// Whether neither run has gaps.
    flat: bool,
}

/// Copies each sample through `map`. Neither side need be aligned.
///
/// # Safety
/// `from` must hold `size` readable samples of `A`, and `to` as many writable ones of `B`.
unsafe fn copy<A: Copy, B>(from: Run, to: Run, size: Size, map: impl Fn(A) -> B) {
    let each = |from: *const u8, to: *mut u8| {
        // SAFETY: the loops below give only the addresses of the caller's samples.
        unsafe { to.cast::<B>().write_unaligned(map(from.cast::<A>().read_unaligned())) }
    };
    if size.flat {
        // With constant steps, this loop is vectorised.
        for i in 0..size.pixels * size.channels {
            each(
                from.start.wrapping_add(i * size_of::<A>()),
                to.start.wrapping_add(i * size_of::<B>()),
            );
        }
        return;
    }
    for pixel in 0..size.pixels as isize {
        let at = |run: Run, i: isize| run.start.wrapping_offset(pixel * run.pixel + i * run.sample);
        // With a constant bound, this loop is unrolled.
        for i in 0..5 {
            if i < size.channels as isize {
                each(at(from, i), at(to, i));
            }
        }
    }
}
