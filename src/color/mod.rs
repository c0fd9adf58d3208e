//! One colour, read as people type it.

mod css;
mod numbers;
mod read;

use std::str::FromStr;

pub use numbers::Scale;

use crate::error::{Error, Result};
use crate::plan::Conversion;
use crate::remark::{Remark, RemarkKind};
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
    /// The black ink, from 0 to 1, if the space is CMYK.
    pub black: f64,
    /// From 0 to 1, if the text gives one.
    pub alpha: Option<f64>,
    /// Whether the text is CSS's `lab()` or `lch()`, whose white is d50 and not d65.
    pub has_css_white: bool,
    /// How the numbers were read, where that was a judgement.
    pub remarks: Vec<Remark>,
}

impl Color {
    /// An opaque colour.
    pub fn new(space: Space, values: [f64; 3]) -> Self {
        Self { space, values, black: 0.0, alpha: None, has_css_white: false, remarks: Vec::new() }
    }

    /// Reads a colour. `from` is the space of hex and of bare numbers, by default `srgb`. With no
    /// `scale`, numbers are judged by their size. A CMYK space takes four numbers, and no alpha.
    ///
    /// # Errors
    /// [`Error::UnknownName`], with the cause.
    pub fn read(text: &str, from: Option<&Space>, scale: Option<Scale>) -> Result<Self> {
        read::read(text, from, scale).map_err(|why| Error::UnknownName(crate::text::escaped(why)))
    }

    /// This colour's values in the target of a conversion from its space, and then its black ink.
    pub fn converted(&self, conversion: &Conversion) -> [f64; 4] {
        let [first, second, third] = self.values;
        conversion.cmyk_color([first, second, third, self.black])
    }

    /// Adds how the numbers were read.
    fn read_as(mut self, how: Option<String>) -> Self {
        self.remarks.extend(how.map(|text| Remark::new(RemarkKind::Reading, text)));
        self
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
