//! What a user should hear about work that succeeded.

use std::fmt;
use std::path::PathBuf;

use crate::text::escaped;

/// Something that a user should hear about work that succeeded. It displays as one line that is
/// safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// What it is about.
    pub kind: RemarkKind,
    /// The file that it is about, if any.
    pub file: Option<PathBuf>,
    /// The wording is for people, and may change. It spells an option as the command's flag, which
    /// has the name of the option's field.
    pub text: String,
}

/// The kinds of [`Remark`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RemarkKind {
    /// How an input was read, where it says too little or can be read in two ways.
    Reading,
    /// The samples do not seem to have the scale that their format gives them.
    Scale,
    /// An option or a space does something other than what is usually meant.
    Options,
    /// The output lacks a part of the picture, such as its alpha or further frames.
    Loss,
    /// The output lacks some of the input's metadata.
    Metadata,
    /// Some colours do not fit the output.
    Clipping,
    /// What other programs will make of the output.
    Compatibility,
    /// The CPU took over from a GPU that failed.
    Fallback,
}

impl Remark {
    pub(crate) fn new(kind: RemarkKind, text: impl fmt::Display) -> Self {
        Self { kind, file: None, text: escaped(text) }
    }

    /// Whether it tells of something that an output lacks.
    pub fn is_loss(&self) -> bool {
        matches!(self.kind, RemarkKind::Loss | RemarkKind::Metadata | RemarkKind::Clipping)
    }

    /// One file's remarks, with all that it lost told in one.
    pub fn merged(mut remarks: Vec<Self>) -> Vec<Self> {
        let losses = Vec::from_iter(remarks.extract_if(.., |remark| remark.is_loss()));
        let join = |all: Self, next: Self| Self {
            text: format!("{}. Also, {}", all.text, next.text),
            ..all
        };
        remarks.extend(losses.into_iter().reduce(join));
        remarks
    }

    #[cfg(feature = "io")]
    pub(crate) fn about(self, file: &std::path::Path) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.file {
            Some(file) => write!(f, "{}: {}", escaped(file.display()), self.text),
            None => f.write_str(&self.text),
        }
    }
}
