//! Streams of bytes: parts of the file, and what decoders make of them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use crate::io::error::Attempt;
use crate::io::stored::buffer;

pub(super) type Stream = Box<dyn Read + Send>;

/// The file, which threads read parts of.
#[derive(Clone)]
pub(super) struct SharedFile {
    file: Arc<Mutex<File>>,
    /// Whether the bits of each byte are stored lowest first.
    reversed: bool,
}

pub(super) struct Part {
    source: SharedFile,
    range: Range<u64>,
}

impl SharedFile {
    pub(super) fn new(file: File, reversed: bool) -> Self {
        Self { file: Arc::new(Mutex::new(file)), reversed }
    }

    pub(super) fn part(&self, range: Range<u64>) -> Part {
        Part { source: self.clone(), range }
    }
}

impl Part {
    fn left(&self) -> usize {
        usize::try_from(self.range.end - self.range.start).unwrap_or(usize::MAX)
    }

    /// The whole part after `start`, for a codec whose bytes are never reversed.
    pub(super) fn after(mut self, start: &[u8]) -> Attempt<Vec<u8>> {
        let mut bytes = buffer(start.len().saturating_add(self.left()))?;
        bytes[..start.len()].copy_from_slice(start);
        self.source.reversed = false;
        self.read_exact(&mut bytes[start.len()..])?;
        Ok(bytes)
    }

    pub(super) fn buffered(self) -> BufReader<Self> {
        BufReader::with_capacity(self.left().min(64 << 10), self)
    }
}

impl Read for Part {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = out.len().min(self.left());
        let mut file = self.source.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.range.start))?;
        file.read_exact(&mut out[..count])?;
        self.range.start += count as u64;
        if self.source.reversed {
            out[..count].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        Ok(count)
    }
}

/// A stream of the runs of bytes that `next` appends to an empty buffer. An empty run ends it.
pub(super) fn runs(next: impl FnMut(&mut Vec<u8>) -> io::Result<()> + Send + 'static) -> Stream {
    struct Runs<F>(F, Cursor<Vec<u8>>);

    impl<F: FnMut(&mut Vec<u8>) -> io::Result<()>> Read for Runs<F> {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            if self.1.fill_buf()?.is_empty() {
                self.1.set_position(0);
                self.1.get_mut().clear();
                self.0(self.1.get_mut())?;
            }
            self.1.read(out)
        }
    }

    Box::new(Runs(next, Cursor::default()))
}
