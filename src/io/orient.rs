//! Turns a picture upright, in bounded memory.

use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;

use tempfile::SpooledTempFile;

use super::decoder::Decoder;
use super::error::Attempt;
use super::stored::buffer;

/// How much of the stored picture is turned at a time.
const BAND_BYTES: usize = 8 << 20;
/// A picture larger than this waits in a nameless temporary file.
const MEMORY_BYTES: usize = 128 << 20;

/// What EXIF's orientation asks for: mirrors of the stored picture, then a swap of its axes.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Turn {
    /// Of x, and of y.
    pub mirrors: [bool; 2],
    pub transpose: bool,
}

impl Turn {
    pub(super) fn new(orientation: u8) -> Self {
        Self {
            mirrors: [matches!(orientation, 2 | 3 | 7 | 8), matches!(orientation, 3 | 4 | 6 | 7)],
            transpose: orientation >= 5,
        }
    }

    /// Turns whole rows of `width` pixels, each of `size` bytes.
    fn apply(self, from: &[u8], to: &mut [u8], width: usize, size: usize) {
        // A tile's rows stay in the cache while its columns are written.
        const TILE: usize = 32;
        let height = from.len() / (width * size);
        let mut copy = |size: usize| {
            for left in (0..width).step_by(TILE) {
                for y in 0..height {
                    let v = if self.mirrors[1] { height - 1 - y } else { y };
                    for x in left..width.min(left + TILE) {
                        let u = if self.mirrors[0] { width - 1 - x } else { x };
                        let at = if self.transpose { u * height + v } else { v * width + u };
                        to[at * size..][..size]
                            .copy_from_slice(&from[(y * width + x) * size..][..size]);
                    }
                }
            }
        };
        // A constant size spares a call for each pixel of a photograph.
        if size == 3 { copy(3) } else { copy(size) }
    }
}

/// A turned band: the upright picture's columns and rows that it covers, and where it is kept.
struct Block {
    columns: Range<usize>,
    rows: Range<usize>,
    offset: u64,
}

/// Gives another decoder's picture upright. The first row needs the last, so all is read first.
pub(super) struct Upright {
    unread: Option<Box<dyn Decoder>>,
    turn: Turn,
    /// The stored width and height.
    size: [usize; 2],
    pixel_bytes: usize,
    store: SpooledTempFile,
    blocks: Vec<Block>,
    next_row: usize,
}

impl Upright {
    pub(super) fn new(
        decoder: Box<dyn Decoder>,
        turn: Turn,
        size: [usize; 2],
        pixel_bytes: usize,
    ) -> Self {
        let fits = (size[0] * pixel_bytes).saturating_mul(size[1]) <= MEMORY_BYTES;
        let store = SpooledTempFile::new(if fits { MEMORY_BYTES } else { 0 });
        let unread = Some(decoder);
        Self { unread, turn, size, pixel_bytes, store, blocks: Vec::new(), next_row: 0 }
    }

    fn fill(&mut self, decoder: &mut dyn Decoder) -> Attempt {
        let [width, height] = self.size;
        let row_bytes = width * self.pixel_bytes;
        let band = (BAND_BYTES / row_bytes).clamp(1, height);
        let (mut stored, mut turned) = (buffer(band * row_bytes)?, buffer(band * row_bytes)?);
        for top in (0..height).step_by(band) {
            let bottom = height.min(top + band);
            let bytes = (bottom - top) * row_bytes;
            decoder.read(&mut stored[..bytes])?;
            self.turn.apply(&stored[..bytes], &mut turned, width, self.pixel_bytes);
            self.store.write_all(&turned[..bytes])?;

            let span =
                if self.turn.mirrors[1] { height - bottom..height - top } else { top..bottom };
            let (columns, rows) =
                if self.turn.transpose { (span, 0..width) } else { (0..width, span) };
            self.blocks.push(Block { columns, rows, offset: top as u64 * row_bytes as u64 });
        }
        Ok(())
    }
}

impl Decoder for Upright {
    fn read(&mut self, out: &mut [u8]) -> Attempt {
        if let Some(mut decoder) = self.unread.take() {
            self.fill(&mut *decoder)?;
        }
        let row_bytes = self.size[usize::from(self.turn.transpose)] * self.pixel_bytes;
        let wanted = self.next_row..self.next_row + out.len() / row_bytes;
        self.next_row = wanted.end;
        for block in &self.blocks {
            let rows = block.rows.start.max(wanted.start)..block.rows.end.min(wanted.end);
            if rows.is_empty() {
                continue;
            }
            let run = block.columns.len() * self.pixel_bytes;
            let mut runs = buffer(rows.len() * run)?;
            let skipped = (rows.start - block.rows.start) * run;
            self.store.seek(SeekFrom::Start(block.offset + skipped as u64))?;
            self.store.read_exact(&mut runs)?;
            for (y, from) in rows.zip(runs.chunks_exact(run)) {
                let at = (y - wanted.start) * row_bytes + block.columns.start * self.pixel_bytes;
                out[at..][..run].copy_from_slice(from);
            }
        }
        Ok(())
    }
}
