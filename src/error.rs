//! The library's one error type.

/// Why a call failed. The message says what is wrong and, where there is one, the way out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A name of a space, white, depth or option is not known.
    #[error("{0}")]
    UnknownName(String),

    /// Primaries, a white or a curve do not define a colour space.
    #[error("{0}")]
    InvalidSpace(String),

    /// A buffer is not as long as its image.
    #[error("the buffer holds {actual} {unit}, but the image needs {expected}")]
    #[non_exhaustive]
    BufferLength {
        /// The length that the image needs.
        expected: usize,
        /// The length that the buffer has.
        actual: usize,
        /// What both lengths count: `"samples"` or `"bytes"`.
        unit: &'static str,
    },

    /// An image's size, stride, depth, format or usage does not fit the call.
    #[error("{0}")]
    InvalidImage(String),

    /// Memory for an image could not be allocated.
    #[error("{0}")]
    OutOfMemory(String),

    /// The machine lacks what was asked for: an adapter, or a level of vector instructions.
    #[error("{0}")]
    Unavailable(String),

    /// The GPU failed during a call. What the call's target holds is then unspecified.
    #[error("the GPU failed: {0}")]
    Gpu(String),

    /// A shader could not be translated to the language that was asked for.
    #[error("the shader could not be translated: {0}")]
    Shader(String),

    /// A conversion's options do not fit each other, or its spaces.
    #[error("{0}")]
    InvalidOptions(String),

    /// A look-up table cannot be read or made.
    #[error("{0}")]
    InvalidLut(String),
}

/// The result of this crate's calls.
pub type Result<T, E = Error> = std::result::Result<T, E>;

pub(crate) fn invalid_image<T>(message: String) -> Result<T> {
    Err(Error::InvalidImage(message))
}
