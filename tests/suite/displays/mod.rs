//! Exposure, the target's white, dither and measured peaks.

#[cfg(feature = "cli")]
mod command;
mod dither;
mod light;
mod measure;
#[cfg(feature = "gpu")]
mod pass;
#[cfg(feature = "gpu")]
mod surfaces;

use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    #[cfg(feature = "cli")]
    command::add(suite);
    dither::add(suite);
    light::add(suite);
    measure::add(suite);
    #[cfg(feature = "gpu")]
    pass::add(suite);
    #[cfg(feature = "gpu")]
    surfaces::add(suite);
}
