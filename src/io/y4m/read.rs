//! Reads frames as they arrive.

use std::fmt;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::storage::Storage;
use super::{FRAME, Header, Packet, SIGNATURE};
use crate::io::error::{Attempt, Error, ErrorKind, Fault};
use crate::io::formats::regular_file;
use crate::io::options::ReadOptions;
use crate::io::reader::WHOLE_PIXELS;
use crate::io::stream::Stream;

/// The longest line of tags that is read.
const LONGEST_LINE: u64 = 1 << 16;

type Buffered = BufReader<Box<dyn Read + Send>>;

/// Reads a Y4M file or stream, one frame at a time.
pub struct Reader {
    path: PathBuf,
    header: Header,
    storage: Storage,
    /// After an error the place in the stream is lost, so the error takes the source's.
    source: Result<Buffered, Error>,
    /// Where the frames lie, in a file.
    span: Option<Range<u64>>,
    frames_read: u64,
}

impl Reader {
    /// Reads a file's header. Of the options only [`ReadOptions::max_pixels`] counts, for each frame.
    ///
    /// # Errors
    /// If the file cannot be opened, its header is damaged or unsupported, or its frames are too large.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        let start = || {
            let file = regular_file(path)?;
            let length = file.metadata()?.len();
            // Without the limit, a file to which its own frames are appended would never end.
            Self::start(path, Box::new(file.take(length)), Some(length), options)
        };
        start().map_err(|fault| fault.at("read", path))
    }

    /// As [`Reader::open`], for a stream.
    pub fn from_stream(
        stream: Stream<impl Read + Send + 'static>,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let Stream { name, bytes } = stream;
        Self::start(&name, Box::new(bytes), None, options).map_err(|fault| fault.at("read", &name))
    }

    fn start(
        path: &Path,
        source: Box<dyn Read + Send>,
        length: Option<u64>,
        options: &ReadOptions,
    ) -> Attempt<Self> {
        let (mut source, mut line) = (BufReader::new(source), Vec::new());
        source.by_ref().take(SIGNATURE.len() as u64).read_to_end(&mut line)?;
        if line.is_empty() {
            return Err(Fault::new(ErrorKind::Damaged, "it is empty"));
        } else if line != SIGNATURE {
            return Err(Fault::new(ErrorKind::Unsupported, "its bytes are not those of Y4M"));
        } else if !read_line(&mut source, &mut line)? {
            return Err(Fault::new(ErrorKind::Damaged, "it is cut short in its header"));
        }
        let (header, storage) = Header::parse(&line)?;
        let (Header { width, height, .. }, limit) =
            (&header, options.max_pixels.unwrap_or(WHOLE_PIXELS));
        if (*width as u64).saturating_mul(*height as u64) > limit {
            let cause =
                format_args!("its {width}x{height} pixels are past the limit of {limit} pixels");
            return Err(Fault::new(ErrorKind::TooLarge, cause));
        }
        let span = length.map(|length| (SIGNATURE.len() + line.len() + 1) as u64..length);
        Ok(Self {
            path: path.to_owned(),
            header,
            storage,
            source: Ok(source),
            span,
            frames_read: 0,
        })
    }

    /// What the stream says of its frames.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// What a user should hear that reading changes: 4:1:1 is read as 4:2:2, and alpha is left out.
    /// The wording is for people, and may change.
    pub fn remarks(&self) -> Vec<String> {
        Vec::from_iter(self.storage.change().map(str::to_owned))
    }

    /// How many frames a file has, or `None` for a stream. It reads the line before each, and no pixels.
    ///
    /// # Errors
    /// If the file is cut or damaged. The frames before that can still be read.
    pub fn count_frames(&self) -> Result<Option<u64>, Error> {
        let size = self.stored_bytes() as u64;
        let count = |Range { mut start, end }: Range<u64>| {
            let (mut source, mut count) = (BufReader::new(regular_file(&self.path)?), 0);
            while start < end {
                count += 1;
                source.seek(SeekFrom::Start(start))?;
                read_tags(&mut source, &mut Vec::new(), count)?;
                start = source.stream_position()?.saturating_add(size);
            }
            if start == end { Ok(count) } else { Err(cut(count)) }
        };
        self.span.clone().map(count).transpose().map_err(|fault| fault.at("read", &self.path))
    }

    fn stored_bytes(&self) -> usize {
        self.storage.bytes(self.header.layout, self.header.width, self.header.height)
    }

    /// Whether the stream ends here. It waits for the next byte.
    ///
    /// # Errors
    /// If the system refuses, or an earlier call failed.
    pub fn is_at_end(&mut self) -> Result<bool, Error> {
        let source = self.source.as_mut().map_err(|error| error.clone())?;
        let rest = source.fill_buf().map_err(|error| Fault::from(error).at("read", &self.path))?;
        Ok(rest.is_empty())
    }

    /// Reads the next frame into `packet`. Returns `false` at the stream's end.
    ///
    /// # Errors
    /// If the stream is damaged or cut inside a frame. Later calls fail in the same way.
    pub fn read(&mut self, packet: &mut Packet) -> Result<bool, Error> {
        if self.is_at_end()? {
            return Ok(false);
        }
        let size = self.stored_bytes();
        let source = self.source.as_mut().map_err(|error| error.clone())?;
        self.frames_read += 1;
        let outcome = read_frame(source, packet, size, self.frames_read);
        let outcome = outcome.map_err(|fault| fault.at("read", &self.path));
        outcome.inspect_err(|error| self.source = Err(error.clone()))?;
        self.storage.unpack(&mut packet.bytes, self.header.width, self.header.height);
        Ok(true)
    }
}

/// Reads a line without its end. Returns `false` if the stream ends first.
fn read_line(source: &mut impl BufRead, line: &mut Vec<u8>) -> Attempt<bool> {
    line.clear();
    let length = source.take(LONGEST_LINE).read_until(b'\n', line)?;
    match line.pop_if(|last| *last == b'\n') {
        None if length as u64 == LONGEST_LINE => Err(Fault::damaged("a line of tags has no end")),
        end => Ok(end.is_some()),
    }
}

fn cut(frame: u64) -> Fault {
    Fault::new(ErrorKind::Damaged, format_args!("it is cut short in frame {frame}"))
}

/// Reads the line before a frame.
fn read_tags(source: &mut impl BufRead, tags: &mut Vec<u8>, number: u64) -> Attempt {
    tags.clear();
    source.take(FRAME.len() as u64).read_to_end(tags)?;
    if !FRAME.starts_with(tags) {
        return Err(Fault::damaged(format_args!("frame {number} does not start with FRAME")));
    } else if !read_line(source, tags)? {
        return Err(cut(number));
    }
    *tags = tags.trim_ascii().to_vec();
    Ok(())
}

fn read_frame(source: &mut Buffered, packet: &mut Packet, size: usize, number: u64) -> Attempt {
    let Packet { bytes, tags } = packet;
    read_tags(source, tags, number)?;
    if bytes.len() == size {
        return source.read_exact(bytes).map_err(|error| match error.kind() {
            std::io::ErrorKind::UnexpectedEof => cut(number),
            _ => error.into(),
        });
    }
    // The buffer grows only as bytes come, so a header's boast costs no memory.
    bytes.clear();
    source.take(size as u64).read_to_end(bytes)?;
    bytes.shrink_to_fit();
    if bytes.len() == size { Ok(()) } else { Err(cut(number)) }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Reader");
        fields.field("path", &self.path).field("header", &self.header).finish_non_exhaustive()
    }
}
