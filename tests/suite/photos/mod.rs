//! Gain maps, and the plain formats. Python's tests hold HEIC, AVIF and JPEG XL to their own libraries.

#[cfg(feature = "cli")]
pub mod files;
pub mod gain_map;
#[cfg(feature = "cli")]
mod iphone;
#[cfg(feature = "gpu")]
mod pass;

use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    #[cfg(feature = "cli")]
    files::add(suite);
    gain_map::add(suite);
    #[cfg(feature = "cli")]
    iphone::add(suite);
    #[cfg(feature = "gpu")]
    pass::add(suite);
}
