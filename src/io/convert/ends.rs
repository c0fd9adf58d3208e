//! Where a file conversion reads and writes.

use std::fmt;
use std::fs::File;
use std::io::{Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::io::error::{Error, Fault, reading};
use crate::io::{FileFormat, ReadOptions, Reader, Stream, formats, y4m};
use crate::paths::same_file;
use crate::pixel::Image;

/// What [`convert`](super::convert) reads. A path, a [`Stream`] of any reader and an [`Image`] each
/// convert to one.
pub struct Input {
    name: PathBuf,
    /// Unless it is a file.
    contents: Option<Contents>,
}

enum Contents {
    Stream(Box<dyn Read + Send>),
    Image(Image),
}

/// What [`convert`](super::convert) writes. A path and a [`Stream`] of any writer each convert to
/// one. A stream needs [`FileOptions::format`](super::FileOptions::format).
pub struct Output {
    pub(super) name: PathBuf,
    pub(super) stream: Option<Box<dyn Write + Send>>,
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self { name: path.as_ref().to_owned(), contents: None }
    }
}

impl<T: Read + Send + 'static> From<Stream<T>> for Input {
    fn from(Stream { name, bytes }: Stream<T>) -> Self {
        Self { name, contents: Some(Contents::Stream(Box::new(bytes))) }
    }
}

impl From<Image> for Input {
    fn from(image: Image) -> Self {
        Self { name: "the picture".into(), contents: Some(Contents::Image(image)) }
    }
}

impl<P: AsRef<Path>> From<P> for Output {
    fn from(path: P) -> Self {
        Self { name: path.as_ref().to_owned(), stream: None }
    }
}

impl<T: Write + Send + 'static> From<Stream<T>> for Output {
    fn from(Stream { name, bytes }: Stream<T>) -> Self {
        Self { name, stream: Some(Box::new(bytes)) }
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Input").field(&self.name).finish()
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Output").field(&self.name).finish()
    }
}

pub(super) enum Opened {
    Picture(Still),
    Video(Box<y4m::Reader>),
}

/// A picture that can be read more than once, by one reader at a time.
#[derive(Clone)]
pub(super) enum Still {
    File(PathBuf),
    Spooled(PathBuf, Arc<File>),
    Image(PathBuf, Arc<Image>),
}

impl Still {
    pub(super) fn reader(self, options: &ReadOptions) -> Result<Reader, Error> {
        match self {
            Self::File(name) => Reader::open(name, options),
            Self::Spooled(name, file) => {
                Reader::of_spooled(&name, reading(&name, || Ok(file.try_clone()?))?, options)
            }
            Self::Image(name, image) => {
                Reader::of_image(&name, Arc::unwrap_or_clone(image), options)
            }
        }
    }
}

impl Input {
    pub(super) fn name(&self) -> &Path {
        &self.name
    }

    /// Whether an output would replace this input.
    pub(super) fn is(&self, output: &Output) -> bool {
        self.contents.is_none() && output.stream.is_none() && same_file(&self.name, &output.name)
    }

    /// Takes it for a picture.
    pub(super) fn into_still(self) -> Result<Still, Error> {
        let Self { name, contents } = self;
        Ok(match contents {
            None => Still::File(name),
            Some(Contents::Image(image)) => Still::Image(name, Arc::new(image)),
            Some(Contents::Stream(bytes)) => {
                let file = reading(&name, || formats::spool(bytes))?;
                Still::Spooled(name, Arc::new(file))
            }
        })
    }

    /// Tells video from a picture by the first bytes.
    pub(super) fn open(mut self, options: &ReadOptions) -> Result<Opened, Error> {
        let (mut start, length) = (Vec::new(), y4m::SIGNATURE.len() as u64);
        if let Some(Contents::Stream(stream)) = &mut self.contents {
            let outcome = stream.by_ref().take(length).read_to_end(&mut start);
            outcome.map_err(|error| Fault::from(error).at("read", &self.name))?;
            let rest = std::mem::replace(stream, Box::new(std::io::empty()));
            *stream = Box::new(Cursor::new(start.clone()).chain(rest));
        } else if self.contents.is_none() && self.name.is_file() {
            // The reader of pictures says what is wrong with a file that does not open.
            _ = File::open(&self.name).and_then(|file| file.take(length).read_to_end(&mut start));
        }
        if start != y4m::SIGNATURE {
            return self.into_still().map(Opened::Picture);
        }
        let reader = match self.contents {
            Some(Contents::Stream(bytes)) => {
                y4m::Reader::from_stream(Stream { name: self.name, bytes }, options)
            }
            _ => y4m::Reader::open(self.name, options),
        };
        reader.map(Box::new).map(Opened::Video)
    }
}

/// What an output holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OutputKind {
    Picture(FileFormat),
    Video,
}

impl OutputKind {
    /// What a path's extension names, if that can be written.
    pub(super) fn of(path: &Path) -> Option<Self> {
        if path.extension().is_some_and(|name| name.eq_ignore_ascii_case("y4m")) {
            return Some(Self::Video);
        }
        FileFormat::from_path(path).filter(|format| !format.depths().is_empty()).map(Self::Picture)
    }
}
