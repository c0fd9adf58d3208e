//! One colour, read as people type it.

mod css;
mod numbers;
mod read;

use std::str::FromStr;

pub use numbers::Scale;

use crate::error::{Error, Result};
use crate::space::Space;

/// One colour with its space. It parses from hex, a CSS colour, what a picker prints, or three
/// numbers and perhaps alpha.
///
/// ```
/// use tristim::{Color, Space};
///
/// let color: Color = "oklch(70% 0.1 200)".parse()?;
/// assert_eq!((color.space, color.values), (Space::OKLCH, [0.7, 0.1, 200.0]));
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Color {
    /// The space that the text names, or else the one that was given for it.
    pub space: Space,
    /// The three channels.
    pub values: [f64; 3],
    /// From 0 to 1, if the text gives one.
    pub alpha: Option<f64>,
    /// Whether the text is CSS's `lab()` or `lch()`, whose white is d50 and not d65.
    pub has_css_white: bool,
    /// How the numbers were read, where that was a judgement. The wording may change.
    pub remarks: Vec<String>,
}

impl Color {
    /// An opaque colour.
    pub fn new(space: Space, values: [f64; 3]) -> Self {
        Self { space, values, alpha: None, has_css_white: false, remarks: Vec::new() }
    }

    /// Reads a colour. `from` is the space of hex and of bare numbers, by default `srgb`. With no
    /// `scale`, numbers are judged by their size.
    ///
    /// # Errors
    /// [`Error::UnknownName`], with the cause.
    pub fn read(text: &str, from: Option<&Space>, scale: Option<Scale>) -> Result<Self> {
        read::read(text, from, scale).map_err(|why| Error::UnknownName(crate::text::escaped(why)))
    }

    fn with_alpha(self, alpha: Option<f64>) -> Self {
        Self { alpha, ..self }
    }
}

impl FromStr for Color {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::read(text, None, None)
    }
}
