//! Exact, fast conversion of images between colour spaces.

mod converter;
mod cpu;
mod error;
#[cfg(feature = "gpu")]
pub mod gpu;
#[cfg(feature = "io")]
pub mod io;
mod name;
mod pixel;
mod plan;
#[cfg(feature = "io")]
pub mod preview;
mod reference;
pub mod shader;
mod space;
pub mod verify;

pub use converter::{Backend, Converter, Report, convert};
pub use cpu::Vectors;
pub use error::{Error, Result};
pub use half::f16;
pub use pixel::{Alpha, Channels, Depth, Format, Image, Sample, View, ViewMut};
pub use plan::{Conversion, Options};
pub use space::{Adaptation, Channel, Curve, Space, White};
#[cfg(feature = "gpu")]
pub use wgpu;
