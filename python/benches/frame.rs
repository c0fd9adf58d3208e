//! The Rust side of `overhead.py`, which loads it as a library so that both use the same memory.

#![expect(unsafe_code, reason = "it is called through ctypes")]

use std::error::Error;
use std::ffi::{CStr, c_char};
use std::slice;
use std::sync::LazyLock;
use std::time::Instant;

use tristim::{Backend, Channels, Converter, Format, View, ViewMut};

static CONVERTER: LazyLock<tristim::Result<Converter>> =
    LazyLock::new(|| Converter::new(Backend::Auto));

/// The seconds that one conversion takes, or NaN after an error. `names` holds the source's space
/// and depth and then the target's, with spaces between.
///
/// # Safety
/// `names` must be a C string, and `input` and `output` separate buffers of `pixels` such pixels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seconds(
    names: *const c_char,
    input: *const u8,
    output: *mut u8,
    pixels: usize,
) -> f64 {
    let time = || -> Result<f64, Box<dyn Error>> {
        // SAFETY: the caller promises it.
        let names: Vec<_> = unsafe { CStr::from_ptr(names) }.to_str()?.split(' ').collect();
        let [source, from, target, to] = names[..] else { return Err("give four names".into()) };
        let (source, target) = (source.parse()?, target.parse()?);
        let from = Format::new(from.parse()?, Channels::Rgb);
        let to = Format::new(to.parse()?, Channels::Rgb);
        let (read, written) = (pixels * from.bytes(), pixels * to.bytes());
        // SAFETY: the caller promises it.
        let (input, output) = unsafe {
            (slice::from_raw_parts(input, read), slice::from_raw_parts_mut(output, written))
        };
        let converter = CONVERTER.as_ref()?;

        let start = Instant::now();
        converter.convert(
            View::from_bytes(input, pixels, 1, read, from, source)?,
            ViewMut::from_bytes(output, pixels, 1, written, to, target)?,
        )?;
        Ok(start.elapsed().as_secs_f64())
    };
    time().inspect_err(|error| eprintln!("error: {error}")).unwrap_or(f64::NAN)
}
