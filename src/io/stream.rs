//! Pipes and other streams, in place of files.

use std::fmt;
use std::path::PathBuf;

/// A source or a sink of bytes that need not seek, such as a pipe.
pub struct Stream<T> {
    pub(super) name: PathBuf,
    pub(super) bytes: T,
}

impl<T> Stream<T> {
    /// Errors give `name`, such as "standard input", where they would give a file's path.
    pub fn new(name: &str, bytes: T) -> Self {
        Self { name: name.into(), bytes }
    }
}

impl<T> fmt::Debug for Stream<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("name", &self.name).finish_non_exhaustive()
    }
}
