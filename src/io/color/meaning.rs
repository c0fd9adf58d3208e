//! What a colour tag comes to.

use super::recipe::Recipe;
use crate::space::Space;

/// How a file's pixels are to be understood.
pub(in crate::io) struct Meaning {
    pub space: Space,
    pub recipe: Recipe,
    pub origin: String,
    pub remarks: Vec<String>,
}

impl Meaning {
    pub(super) fn new(space: Space, origin: impl Into<String>) -> Self {
        Self { space, recipe: Recipe::Direct, origin: origin.into(), remarks: Vec::new() }
    }

    pub(super) fn with_remark(mut self, remark: impl Into<String>) -> Self {
        self.remarks.push(remark.into());
        self
    }
}

/// Why a tag gives no space, as a phrase such as "a damaged iCCP chunk".
pub(super) enum Unusable {
    /// It names nothing, or is for other channels. The file is as good as untagged.
    Useless(String),
    /// It stands for some space, so the format's default would be a wrong guess.
    Unknown(String),
}
