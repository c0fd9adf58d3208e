//! Memory for new images.

use super::Sample;
use crate::error::{Error, Result};

/// Zeroed samples, or an error where `vec!` would abort.
pub(crate) fn zeroed<T: Sample>(count: usize) -> Result<Vec<T>> {
    let mut samples = bytemuck::allocation::try_zeroed_vec(count).map_err(|()| {
        Error::OutOfMemory(format!("there is no memory for {count} samples of {}", T::DEPTH))
    })?;
    ask_for_huge_pages(bytemuck::cast_slice_mut(&mut samples));
    Ok(samples)
}

/// Faulting in a large image 4 KiB at a time takes longer than converting it, and many
/// distributions give huge pages only on request.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "madvise has no safe wrapper")]
fn ask_for_huge_pages(bytes: &mut [u8]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = bytes.as_ptr().align_offset(HUGE_PAGE).min(bytes.len());
    let length = (bytes.len() - start) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the range lies within `bytes`, and this advice changes neither its contents
        // nor its mapping. If it is refused, the pages stay small.
        unsafe { libc::madvise(bytes[start..].as_mut_ptr().cast(), length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: &mut [u8]) {}
