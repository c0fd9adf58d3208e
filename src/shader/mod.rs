//! Conversions as shader source, to paste into a shader of your own.
//!
//! ```
//! use tristim::shader::{self, Language};
//! use tristim::{Conversion, Space};
//!
//! let wgsl = shader::export(&Conversion::new(Space::SRGB, Space::OKLAB), Language::Wgsl)?;
//! assert!(wgsl.contains("fn srgb_to_oklab(color: vec3f) -> vec3f"));
//! # Ok::<(), tristim::Error>(())
//! ```

mod chain;
#[cfg(test)]
mod classic;
pub(crate) mod export;
mod frame_input;
mod frame_output;
#[cfg(test)]
mod fxc;
pub(crate) mod kernel;
mod library;
pub(crate) mod numbers;
pub(crate) mod port;
#[cfg(test)]
mod portability;
mod samples;

pub use export::{Language, export};
