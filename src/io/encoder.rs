//! What every format's writer takes and gives: a picture's description, and an encoder of rows.

use super::error::Attempt;
use super::options::Compression;
use super::stored::Stored;
use super::tags::Tags;
use crate::plan::Codes;

/// What a file is to hold. Its format can hold it.
#[derive(Clone)]
pub(super) struct Picture {
    pub width: usize,
    pub height: usize,
    pub stored: Stored,
    pub tags: Tags,
    pub compression: Compression,
    pub quality: u8,
}

impl Picture {
    pub(super) fn row_bytes(&self) -> usize {
        self.width * self.stored.bytes()
    }

    /// The rows of a block of about 256 KiB. With much less, deflate would miss many matches.
    pub(super) fn block_rows(&self) -> usize {
        (256usize << 10).div_ceil(self.row_bytes().max(1))
    }
}

pub(super) trait Encoder: Send {
    /// How many rows a block has. Blocks are compressed apart, each on a thread.
    fn block_rows(&self) -> usize;

    /// Takes the next blocks: packed rows in the picture's format and the machine's byte order.
    /// Only the picture's last block may be short.
    fn write(&mut self, blocks: &[&[u8]]) -> Attempt;

    /// Ends the file, after the last block.
    fn finish(&mut self) -> Attempt;

    /// How floats become the file's codes. A format with codes of its own changes the usual
    /// ones, so that values are not rounded twice.
    fn codes(&self, usual: Codes) -> Codes {
        usual
    }

    /// Rows of the usual codes in the file's own, if those differ.
    fn recode(&self, _rows: &[u8]) -> Option<Vec<u8>> {
        None
    }
}
