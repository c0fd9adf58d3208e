//! Colours on which an error is measured.

use crate::{Channels, Image, Result, Space};

/// Steps of irrational lengths fill the unit cube evenly.
pub(super) fn scattered() -> impl Iterator<Item = [f64; 3]> {
    (1u32..).map(|i| [2f64, 3.0, 5.0].map(|step| (f64::from(i) * step.sqrt()).fract()))
}

/// The colours as one row of f32.
pub(super) fn row(colors: impl Iterator<Item = [f64; 3]>, space: Space) -> Result<Image> {
    let samples: Vec<f32> = colors.flatten().map(|v| v as f32).collect();
    let count = samples.len() / 3;
    Image::from_vec(samples, count, 1, Channels::Rgb, space)
}
