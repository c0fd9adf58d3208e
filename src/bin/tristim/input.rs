//! Paths that may be `-`, and inputs that may hold a picture or video.

use std::fs::File;
use std::io::{Cursor, IsTerminal, Read, stdin, stdout};
use std::path::Path;

use tristim::io::{self, Info, ReadOptions, Stream, y4m};

use crate::common::{Failure, Outcome};

/// Whether a path is `-`, for standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call an input.
pub(crate) fn name(path: &Path) -> String {
    if is_standard(path) { "standard input".to_owned() } else { path.display().to_string() }
}

/// What a conversion reads.
pub(crate) fn source(path: &Path) -> Outcome<io::Input> {
    Ok(if is_standard(path) { Stream::new(&name(path), piped()?).into() } else { path.into() })
}

/// Whether standard input comes from this file, as after `< path`.
#[cfg(unix)]
pub(crate) fn is_redirected_from(path: &Path) -> bool {
    use std::os::{fd::AsFd, unix::fs::MetadataExt};
    let given = stdin().as_fd().try_clone_to_owned().and_then(|it| File::from(it).metadata());
    let identity = |file: std::fs::Metadata| (file.dev(), file.ino());
    given.is_ok_and(|given| path.metadata().map(identity).is_ok_and(|it| it == identity(given)))
}

/// Windows replaces no file that is open.
#[cfg(not(unix))]
pub(crate) fn is_redirected_from(_: &Path) -> bool {
    false
}

/// What a conversion writes.
pub(crate) fn sink(path: &Path) -> io::Output {
    if !is_standard(path) {
        return path.into();
    }
    widen(&stdout());
    Stream::new("standard output", stdout()).into()
}

fn piped() -> Outcome<std::io::Stdin> {
    if stdin().is_terminal() {
        let why = "- is standard input, which is a terminal; pipe a file into it";
        return Err(Failure::Usage(why.to_owned()));
    }
    widen(&stdin());
    Ok(stdin())
}

/// An input whose first bytes have been seen.
pub(crate) struct Input<'a> {
    path: &'a Path,
    start: Vec<u8>,
}

impl<'a> Input<'a> {
    pub(crate) fn open(path: &'a Path) -> Outcome<Self> {
        let (mut start, length) = (Vec::new(), y4m::SIGNATURE.len() as u64);
        if is_standard(path) {
            let outcome = piped()?.take(length).read_to_end(&mut start);
            outcome.map_err(|why| Failure::Failed(format!("cannot read standard input: {why}")))?;
        } else if path.is_file() {
            // The reader of pictures says what is wrong with a file that does not open.
            _ = File::open(path).and_then(|file| file.take(length).read_to_end(&mut start));
        }
        Ok(Self { path, start })
    }

    pub(crate) fn is_video(&self) -> bool {
        self.start == y4m::SIGNATURE
    }

    pub(crate) fn is_array(&self) -> bool {
        self.start.starts_with(b"\x93NUMPY")
    }

    pub(crate) fn video(self, options: &ReadOptions) -> Result<y4m::Reader, io::Error> {
        match is_standard(self.path) {
            true => y4m::Reader::from_stream(self.stream(), options),
            false => y4m::Reader::open(self.path, options),
        }
    }

    pub(crate) fn picture_info(self) -> Result<Info, io::Error> {
        if is_standard(self.path) { Info::from_stream(self.stream()) } else { io::info(self.path) }
    }

    fn stream(self) -> Stream<impl Read + Send + 'static> {
        Stream::new(&name(self.path), Cursor::new(self.start).chain(stdin()))
    }
}

/// Lets a pipe hold 1 MiB, and not the usual 64 KiB, so that its two ends take turns less often.
#[cfg(target_os = "linux")]
fn widen(pipe: &impl std::os::fd::AsFd) {
    _ = rustix::pipe::fcntl_setpipe_size(pipe, 1 << 20);
}

#[cfg(not(target_os = "linux"))]
fn widen<T>(_: &T) {}
