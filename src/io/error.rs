//! What goes wrong with files.

use std::fmt::{self, Display};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use crate::text::{escaped, is_unprintable};

/// Why a file could not be read or written. The message names the file, the cause and, where
/// there is one, the way out.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    path: PathBuf,
    kind: ErrorKind,
    message: String,
    /// The way out in [`ReadOptions`](super::ReadOptions), or nothing.
    advice: &'static str,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused: the file is missing, say, or the disk or memory is full.
    System(io::ErrorKind),
    /// The file is empty, cut short or corrupt.
    Damaged,
    /// The file is in a format, or uses a feature, that is not read.
    Unsupported,
    /// The file names no colour space, or names it in a way that cannot be used.
    /// [`ReadOptions::with_space`](super::ReadOptions::with_space) is the way out.
    UnknownSpace,
    /// The picture is past [`ReadOptions::max_pixels`](super::ReadOptions::max_pixels).
    TooLarge,
    /// What was asked for does not fit the file: a depth, a size, or a band of rows.
    InvalidRequest,
    /// Options do not fit each other, or the kind of file that they are given for.
    InvalidOptions,
    /// The output would replace the input, and lacks some of what that holds.
    Loss,
    /// The back end is not there, or it failed.
    Backend,
    /// The caller stopped the work.
    Cancelled,
}

impl Error {
    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message without its advice on [`ReadOptions`](super::ReadOptions), for a program that
    /// offers those options under names of its own.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// This error with its way out in the command's flags, which name the fields of
    /// [`FileOptions`](super::FileOptions) too.
    pub(super) fn with_flags(self) -> Self {
        let way = match self.kind {
            ErrorKind::UnknownSpace => "; name the space with --from, for example --from srgb",
            ErrorKind::TooLarge => "; raise the limit with --max-pixels",
            _ => "",
        };
        if self.advice.is_empty() { self } else { self.with_way_out(way) }
    }

    pub(super) fn with_way_out(self, way: &str) -> Self {
        Self { message: self.message + way, advice: "", ..self }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.message, self.advice)
    }
}

impl std::error::Error for Error {}

/// An error that does not know its file yet.
#[derive(Debug)]
pub(super) struct Fault {
    kind: ErrorKind,
    cause: String,
}

pub(super) type Attempt<T = ()> = Result<T, Fault>;

impl Fault {
    pub(super) fn new(kind: ErrorKind, cause: impl Display) -> Self {
        // Decoders quote the file's bytes, and some spread a message over several lines.
        let cause = cause.to_string().replace(is_unprintable, " ");
        let words: Vec<_> = cause.split_whitespace().collect();
        Self { kind, cause: words.join(" ").chars().take(300).collect() }
    }

    /// A fault in our own words, which may name a file and so are neither cut nor tidied.
    pub(super) fn worded(kind: ErrorKind, cause: impl Display) -> Self {
        Self { kind, cause: cause.to_string() }
    }

    pub(super) fn damaged(detail: impl Display) -> Self {
        Self::new(ErrorKind::Damaged, format_args!("the file is damaged: {detail}"))
    }

    pub(super) fn cut() -> Self {
        Self::new(ErrorKind::Damaged, "the file is cut short: it holds less than it claims")
    }

    /// `what` is a plural, such as "signed samples".
    pub(super) fn unsupported(what: impl Display) -> Self {
        Self::unread(what, "ImageMagick or libvips")
    }

    /// As [`Fault::unsupported`], with a `tool` that reads such files.
    pub(super) fn unread(what: impl Display, tool: &str) -> Self {
        let way = "convert the file to PNG or plain TIFF first, for example with";
        Self::new(ErrorKind::Unsupported, format_args!("{what} are not supported; {way} {tool}"))
    }

    pub(super) fn invalid(cause: impl Display) -> Self {
        Self::new(ErrorKind::InvalidRequest, cause)
    }

    pub(super) fn no_memory(bytes: usize) -> Self {
        let cause = format_args!("there is no memory for the {} MiB that it needs", bytes >> 20);
        Self::new(ErrorKind::System(io::ErrorKind::OutOfMemory), cause)
    }

    /// `verb` is what could not be done, such as "read".
    pub(super) fn at(self, verb: &str, path: &Path) -> Error {
        let message = match self.kind {
            ErrorKind::UnknownSpace => format!("{} {}", path.display(), self.cause),
            ErrorKind::InvalidOptions => self.cause,
            _ => format!("cannot {verb} {}: {}", path.display(), self.cause),
        };
        let advice = match self.kind {
            ErrorKind::UnknownSpace => "; name the space with ReadOptions::with_space",
            ErrorKind::TooLarge => "; raise the limit with ReadOptions::with_max_pixels",
            _ => "",
        };
        Error { path: path.to_owned(), kind: self.kind, message: escaped(message), advice }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::cut(),
            // Decompressors report corrupt data through `Read`.
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput | io::ErrorKind::Other
                if error.raw_os_error().is_none() =>
            {
                Self::damaged(error)
            }
            kind => Self::new(ErrorKind::System(kind), error),
        }
    }
}

impl From<crate::Error> for Fault {
    fn from(error: crate::Error) -> Self {
        match error {
            crate::Error::OutOfMemory(cause) => {
                Self::new(ErrorKind::System(io::ErrorKind::OutOfMemory), cause)
            }
            crate::Error::Gpu(_) | crate::Error::Unavailable(_) => {
                Self::worded(ErrorKind::Backend, error)
            }
            crate::Error::InvalidOptions(cause) => Self::worded(ErrorKind::InvalidOptions, cause),
            _ => Self::invalid(error),
        }
    }
}

/// Runs the reading of a file. Another crate's decoder may panic on bytes that it did not expect,
/// and that must not end the caller's work on other files.
pub(super) fn reading<T>(path: &Path, work: impl FnOnce() -> Attempt<T>) -> Result<T, Error> {
    let outcome = catch_unwind(AssertUnwindSafe(work));
    let outcome = outcome.unwrap_or_else(|_| Err(Fault::damaged("its decoder panicked")));
    outcome.map_err(|fault| fault.at("read", path))
}
