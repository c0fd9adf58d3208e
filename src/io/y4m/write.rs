//! Writes frames as they come.

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{FRAME, Header, Packet};
use crate::io::error::{Attempt, Error, Fault};
use crate::io::options::WriteOptions;
use crate::io::pending::Pending;
use crate::io::stream::Stream;

type Sink = Box<dyn Write + Send>;

/// Writes a Y4M file or stream, one frame at a time.
///
/// A stream gets each frame at once. A file appears only with [`Writer::finish`], and until then
/// one that was at the path is left as it was.
pub struct Writer {
    path: PathBuf,
    frame_bytes: usize,
    /// After an error the output is unusable, so the error takes its place.
    sink: Result<Sink, Error>,
    file: Option<Pending>,
}

impl Writer {
    /// Starts a file. Of the options only [`WriteOptions::clobber`] counts.
    ///
    /// # Errors
    /// If Y4M cannot [hold](super::holds) the frames, or no file can be made in the folder.
    pub fn create(
        path: impl AsRef<Path>,
        header: &Header,
        options: &WriteOptions,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        let start = || {
            let file = Pending::create(path, options.clobber)?;
            Self::start(path, Box::new(file.handle()?), Some(file), header)
        };
        start().map_err(|fault| fault.at("write", path))
    }

    /// Starts a stream.
    ///
    /// # Errors
    /// If Y4M cannot [hold](super::holds) the frames, or the stream does not take the header.
    pub fn to_stream(
        stream: Stream<impl Write + Send + 'static>,
        header: &Header,
    ) -> Result<Self, Error> {
        let Stream { name, bytes } = stream;
        Self::start(&name, Box::new(bytes), None, header).map_err(|fault| fault.at("write", &name))
    }

    fn start(path: &Path, mut sink: Sink, file: Option<Pending>, header: &Header) -> Attempt<Self> {
        sink.write_all(&header.line()?)?;
        sink.flush()?;
        let frame_bytes = header.layout.frame_bytes(header.width, header.height);
        Ok(Self { path: path.to_owned(), frame_bytes, sink: Ok(sink), file })
    }

    /// Writes the next frame.
    ///
    /// # Errors
    /// If the packet is not one frame of the header's, the disk is full or the stream is closed.
    /// Later calls fail in the same way.
    pub fn write(&mut self, packet: &Packet) -> Result<(), Error> {
        let sink = self.sink.as_mut().map_err(|error| error.clone())?;
        let (Packet { bytes, tags }, size) = (packet, self.frame_bytes);
        let mut write = || -> Attempt {
            if bytes.len() != size {
                let given = bytes.len();
                return Err(Fault::invalid(format_args!("a frame has {size} bytes, not {given}")));
            } else if tags.contains(&b'\n') {
                return Err(Fault::invalid("a frame's tags must be one line"));
            }
            sink.write_all(
                &[FRAME, if tags.is_empty() { b"" } else { b" " }, tags, b"\n"].concat(),
            )?;
            sink.write_all(bytes)?;
            Ok(sink.flush()?)
        };
        let outcome = write().map_err(|fault| fault.at("write", &self.path));
        outcome.inspect_err(|error| self.sink = Err(error.clone()))
    }

    /// Gives a file its name, as [`io::Writer::finish`](crate::io::Writer::finish) does.
    ///
    /// # Errors
    /// If an earlier call failed, or the file cannot be put in place.
    pub fn finish(self) -> Result<(), Error> {
        drop(self.sink?);
        self.file.map_or(Ok(()), Pending::commit).map_err(|fault| fault.at("write", &self.path))
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("path", &self.path).finish_non_exhaustive()
    }
}
