//! A file that takes its name only when it is whole.
//!
//! Until then it has no name at all, so no failure or signal can leave it behind.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::error::{Attempt, ErrorKind, Fault};

pub(super) struct Pending {
    file: File,
    /// Where the file goes, after any symbolic links.
    target: PathBuf,
    clobber: bool,
}

impl Pending {
    pub(super) fn create(path: &Path, clobber: bool) -> Attempt<Self> {
        let target = follow_links(path)?;
        match fs::metadata(&target) {
            Ok(_) if !clobber => return Err(refused(io::ErrorKind::AlreadyExists.into())),
            Ok(old) if !old.is_file() => return Err(Fault::invalid("it is not a regular file")),
            Ok(old) if old.permissions().readonly() => {
                let cause = "it is read-only; make it writable, or name another output";
                return Err(Fault::new(ErrorKind::System(io::ErrorKind::PermissionDenied), cause));
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
            _ => {}
        }
        let folder = folder(&target);
        if !folder.is_dir() {
            let cause = format_args!("the folder {} does not exist", folder.display());
            return Err(Fault::new(ErrorKind::System(io::ErrorKind::NotFound), cause));
        }
        let file = linkable(folder).or_else(|_| tempfile::tempfile_in(folder)).map_err(refused)?;
        Ok(Self { file, target, clobber })
    }

    /// Another handle, for an encoder to own.
    pub(super) fn handle(&self) -> io::Result<File> {
        self.file.try_clone()
    }

    /// Puts the file in place, with the owner and permissions of the one that it replaces.
    pub(super) fn commit(mut self) -> Attempt {
        let old = fs::metadata(&self.target).ok();
        let settle = |file: &File| {
            let Some(old) = &old else { return Ok(()) };
            inherit(file, old);
            // Otherwise a power cut could lose the old file before the new one is on the disk.
            file.sync_all()
        };
        let mut names = tempfile::Builder::new();
        names.prefix(".tristim-");
        let folder = folder(&self.target);

        settle(&self.file)?;
        let named: TempPath = match names.make_in(folder, |name| link(&self.file, name)) {
            Ok(linked) => linked.into_temp_path(),
            Err(_) => {
                let mut copy =
                    names.make_in(folder, |name| File::create_new(name)).map_err(refused)?;
                self.file.rewind()?;
                io::copy(&mut self.file, copy.as_file_mut())?;
                settle(copy.as_file())?;
                // A network file system may report a full disk no sooner than this.
                copy.as_file().sync_data()?;
                copy.into_temp_path()
            }
        };
        let outcome = match self.clobber {
            true => named.persist(&self.target),
            false => named.persist_noclobber(&self.target),
        };
        outcome.map_err(|failure| match failure.error.kind() {
            io::ErrorKind::PermissionDenied if cfg!(windows) => protected(),
            _ => refused(failure.error),
        })
    }
}

/// `tempfile`'s messages name the temporary file, which would mean nothing to a user.
fn refused(error: io::Error) -> Fault {
    match error.kind() {
        kind @ io::ErrorKind::AlreadyExists => Fault::new(ErrorKind::System(kind), "it exists"),
        kind => Fault::new(ErrorKind::System(kind), kind),
    }
}

/// Why Windows does not replace a file.
fn protected() -> Fault {
    let cause = "it is open in another program, or read-only; free it, or name another output";
    Fault::new(ErrorKind::System(io::ErrorKind::PermissionDenied), cause)
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Unlike `fs::canonicalize`, this follows a link whose target is not there yet.
fn follow_links(path: &Path) -> Attempt<PathBuf> {
    let mut path = path.to_owned();
    // Linux's own limit.
    for _ in 0..40 {
        match fs::read_link(&path) {
            Ok(next) => path = folder(&path).join(next),
            Err(_) => return Ok(path),
        }
    }
    Err(Fault::invalid("its symbolic links form a loop"))
}

/// Failures are ignored: only root may give a file away, and some file systems have no modes.
fn inherit(file: &File, old: &fs::Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, None, Some(old.gid()));
        let _ = fchown(file, Some(old.uid()), None);
    }
    // Windows has only a read-only mark, with which a file that is not used could not be deleted.
    if !cfg!(windows) {
        let _ = file.set_permissions(old.permissions());
    }
}

/// A nameless file that [`link`] can name without a copy.
#[cfg(target_os = "linux")]
fn linkable(folder: &Path) -> io::Result<File> {
    use rustix::fs::{Mode, OFlags, open};
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    Ok(open(folder, flags, Mode::from_raw_mode(0o666))?.into())
}

#[cfg(target_os = "linux")]
fn link(file: &File, name: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    use std::os::fd::AsRawFd;
    let handle = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(linkat(CWD, handle, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn linkable(_: &Path) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
