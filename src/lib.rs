//! Exact, fast conversion of images between colour spaces, on the GPU and on the CPU.
//!
//! One call converts a slice of pixels:
//!
//! ```
//! use tristim::Space;
//!
//! let rgb: Vec<u8> = vec![200, 100, 50, 255, 255, 255];
//! let lab: Vec<f32> = tristim::convert(&rgb, Space::SRGB, Space::LAB)?;
//! assert_eq!(lab[3..], [100.0, 0.0, 0.0]);
//! # Ok::<(), tristim::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | convert many images, or those with alpha, a stride or BGR order | [`Converter`], with [`View`], [`ViewMut`] and [`Image`] |
//! | convert a `DynamicImage` or an `ImageBuffer` of the `image` crate | `convert_image`, `convert_image_to` |
//! | name a space or define one | [`Space`], [`White`], [`Curve`] |
//! | convert to CMYK for a press, or proof its colours | `Profile::space`, with [`Intent`] and [`Options::proof`] |
//! | convert video frames, such as NV12 and P010 | [`video`] |
//! | bring HDR to a display, or apply a `.cube` file | [`Options`], with [`ToneMap`], [`GamutMap`] and [`Lut`] |
//! | apply a photograph's gain map | [`GainMap`], or `io::FileOptions::gain_map` for a file |
//! | measure a picture's light, for a tone map's peak | [`Converter::measure`], and [`PeakSmoother`] for video |
//! | feed an HDR display | `gpu::surface_target` |
//! | measure how different two pictures or colours look | [`Converter::difference`], [`Difference`], or `Converter::difference_files` |
//! | convert one colour in f64 | [`Conversion::color`] |
//! | convert buffers and textures inside your own frame | `gpu::Pass`, or that of `gpu29` or `gpu30` |
//! | do the same on any other WebGPU host | [`kernel`] |
//! | paste a conversion into your own shader | [`shader`] |
//! | convert a picture file or a Y4M stream | `io::convert` |
//! | read and write picture files and Y4M | `io`, and `preview` for a sheet of channels |
//! | measure a back end against the reference | [`verify`] |
//!
//! # Features
//!
//! All but `gpu29` and `gpu30` are on by default. With none, the CPU back end, the reference,
//! [`shader`] and [`kernel`] remain.
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `gpu` | the GPU back end, the `gpu` module and the re-export of `wgpu` |
//! | `gpu29`, `gpu30` | a module of that name, with `Pass` for an app on wgpu 29 or 30 |
//! | `icc` | `Profile`, for spaces from ICC profiles |
//! | `image` | `convert_image`, and views of the pictures of the `image` crate, 0.25 |
//! | `io` | the `io` and `preview` modules, `Color`, and `icc` and `image` |
//! | `avif`, `heic`, `jxl` | a decoder for that format, and `io` |
//! | `cli` | the `tristim` command |
//!
//! # Debug builds
//!
//! Without optimisation the CPU back end is several hundred times slower. This mends that:
//!
//! ```toml
//! [profile.dev.package.tristim]
//! opt-level = 2
//! ```
//!
//! # Compatibility
//!
//! A program that follows the manual keeps working, and stored files keep opening. Any other item may
//! change, with the upgrade step in `CHANGELOG.md`. A result may move within its tolerance, or be
//! corrected. The wording of messages, and when [`Backend::Auto`] takes a GPU, may change.
//!
//! wgpu's types are part of the API, so the `gpu` feature and `tristim::wgpu` stay on wgpu 31.
//! Other major versions come beside it, each under a feature and a module of its own.

mod advice;
#[cfg(feature = "io")]
mod color;
mod converter;
mod cpu;
mod error;
#[cfg(any(fast_math, all(clippy, unix, feature = "gpu")))]
#[cfg_attr(not(fast_math), expect(dead_code, reason = "it is here to be linted"))]
mod fast_math;
#[cfg(feature = "gpu")]
pub mod gpu;
#[cfg(feature = "gpu29")]
pub mod gpu29;
#[cfg(feature = "gpu30")]
pub mod gpu30;
#[cfg(feature = "icc")]
mod icc;
#[cfg(feature = "image")]
mod image_crate;
#[cfg(feature = "io")]
pub mod io;
pub mod kernel;
mod lut;
mod name;
#[cfg(feature = "io")]
mod paths;
mod pixel;
mod plan;
#[cfg(feature = "io")]
pub mod preview;
mod reference;
mod remark;
pub mod shader;
mod smoother;
mod space;
mod statistics;
mod text;
#[doc(hidden)]
pub mod tuning;
pub mod verify;
pub mod video;

pub use advice::Inspector;
#[cfg(feature = "io")]
pub use color::{Color, Scale};
pub use converter::{Backend, Converter, Report, convert};
pub use cpu::Vectors;
pub use error::{Error, Result};
pub use half::f16;
#[cfg(feature = "icc")]
pub use icc::Profile;
#[cfg(feature = "image")]
pub use image_crate::{ImageLike, convert_image, convert_image_to};
pub use lut::{Lut, LutLayout};
pub use pixel::{Alpha, Channels, Depth, Format, Image, Sample, View, ViewMut};
pub use plan::{Conversion, Difference, Formula, GainMap, GamutMap, Measurement, Options, ToneMap};
pub use remark::{Remark, RemarkKind};
pub use smoother::PeakSmoother;
pub use space::{Adaptation, Channel, Curve, Intent, Space, White};
pub use statistics::Statistics;
#[cfg(feature = "gpu")]
pub use wgpu;

/// The manual's examples are tests.
#[cfg(all(doctest, feature = "gpu", feature = "io"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/differences.md")]
#[doc = include_str!("../docs/files.md")]
#[doc = include_str!("../docs/hdr.md")]
#[doc = include_str!("../docs/luts.md")]
#[doc = include_str!("../docs/print.md")]
#[doc = include_str!("../docs/spaces.md")]
struct Manual;

#[cfg(all(doctest, feature = "gpu"))]
#[doc = include_str!("../docs/video.md")]
struct VideoManual;
