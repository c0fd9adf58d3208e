//! Memory for new images.

use super::Sample;
use super::memory::ask_for_huge_pages;
use crate::error::{Error, Result};

/// Zeroed samples, or an error where `vec!` would abort.
pub(crate) fn zeroed<T: Sample>(count: usize) -> Result<Vec<T>> {
    let mut samples = bytemuck::allocation::try_zeroed_vec(count).map_err(|()| {
        Error::OutOfMemory(format!("there is no memory for {count} samples of {}", T::DEPTH))
    })?;
    ask_for_huge_pages(bytemuck::cast_slice_mut(&mut samples));
    Ok(samples)
}
