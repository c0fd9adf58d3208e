//! Telling files apart by their paths. The command compiles this file too.

use std::path::{Path, PathBuf};

/// The path with its links followed, as far as it exists.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    path.canonicalize().unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => resolve(folder).join(name),
        _ => path.clone(),
    })
}

/// Whether two paths lead to one file, which need not exist yet.
pub(crate) fn same_file(a: &Path, b: &Path) -> bool {
    resolve(a) == resolve(b)
}
