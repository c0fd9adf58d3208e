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
pub(crate) mod export;
mod frame;
#[cfg(test)]
mod fxc;
pub(crate) mod kernel;
mod library;
pub(crate) mod port;
#[cfg(test)]
mod portability;
mod samples;
#[cfg(test)]
mod textbook;

pub use export::{Language, export};
