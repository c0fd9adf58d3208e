//! What each way of writing a colour is read into.

use tristim::Space;

/// A colour as it was read.
pub(crate) struct Color {
    pub space: Space,
    pub values: [f64; 3],
    pub alpha: Option<f64>,
    /// Whether its white is CSS's d50, which the same name does not have here.
    pub has_css_white: bool,
    /// How it was read, where that was a judgement.
    pub remarks: Vec<String>,
}

impl Color {
    pub(super) fn new(space: Space, values: [f64; 3], alpha: Option<f64>) -> Self {
        Self { space, values, alpha, has_css_white: false, remarks: Vec::new() }
    }
}
