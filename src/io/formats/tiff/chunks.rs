//! Assembles rows from strips or tiles, which are both called chunks here.
//!
//! A chunk that reaches below the rows asked for stays open for the next call, so even a file of
//! one strip is read in bands.

use std::fmt;
use std::io::{self, Read};
use std::ops::Range;

use rayon::prelude::*;

use super::codec::Codec;
use super::fields::tag;
use super::pixels::Pixels;
use super::samples::Samples;
use super::stream::{SharedFile, Stream};
use crate::io::decoder::Decoder;
use crate::io::error::{Attempt, Fault};
use crate::io::ifd::Directory;
use crate::io::stored::{buffer, require_memory};

/// A chunk up to this size is decoded at once, which takes less memory than its open decoder.
const SMALL_BYTES: usize = 256 << 10;

/// About how many bytes of samples are unpacked at a time.
const STEP_BYTES: usize = 16 << 20;

/// How a picture is cut into chunks, and where they are in the file.
pub(super) struct Grid {
    pub width: usize,
    pub height: usize,
    tiled: bool,
    chunk_width: usize,
    chunk_height: usize,
    /// Row by row, and then plane by plane. A sparse file leaves chunks of zeros empty.
    ranges: Vec<Range<u64>>,
}

impl Grid {
    pub(super) fn new(
        fields: &Directory,
        samples: &Samples,
        codec: &Codec,
        length: u64,
    ) -> Attempt<Self> {
        let side = |tag| {
            let side = fields.integer(tag).filter(|side| (1..=u64::from(u32::MAX)).contains(side));
            side.map(|side| side as usize)
                .ok_or_else(|| Fault::damaged("a size is missing or zero"))
        };
        let (width, height) = (side(tag::WIDTH)?, side(tag::HEIGHT)?);
        let tiled = fields.get(tag::TILE_WIDTH).is_some();
        let (chunk_width, chunk_height) = if tiled {
            (side(tag::TILE_WIDTH)?, side(tag::TILE_HEIGHT)?)
        } else {
            (width, side(tag::ROWS_PER_STRIP).map_or(height, |rows| rows.min(height)))
        };
        if chunk_width.saturating_sub(width).max(chunk_height.saturating_sub(height)) > 1 << 14 {
            return Err(Fault::damaged("its tiles are far larger than the picture"));
        } else if fields.integer(tag::VOLUME_DEPTH).is_some_and(|depth| depth > 1) {
            return Err(Fault::unsupported("volumes"));
        }

        let list =
            |tile, strip| fields.integers(if fields.get(tile).is_some() { tile } else { strip });
        let offsets = list(tag::TILE_OFFSETS, tag::STRIP_OFFSETS);
        let sizes = list(tag::TILE_BYTES, tag::STRIP_BYTES);
        let mut grid = Self { width, height, tiled, chunk_width, chunk_height, ranges: Vec::new() };
        let count = grid.across().saturating_mul(grid.down()).saturating_mul(samples.planes);
        if offsets.len() < count {
            return Err(Fault::cut());
        }
        for (i, offset) in offsets.into_iter().take(count).enumerate() {
            if sizes.get(i) == Some(&0) && offset == 0 {
                grid.ranges.push(0..0);
                continue;
            }
            let (row, plane) = (i / grid.across() % grid.down(), i / grid.across() / grid.down());
            let least =
                samples.chunk_bytes(chunk_width, grid.rows(row).len(), plane) / codec.best_ratio();
            // Old writers leave out the sizes of uncompressed strips.
            let size = sizes.get(i).copied().or(matches!(codec, Codec::None).then_some(least));
            let size =
                size.filter(|size| *size >= least.max(1) && offset > 0).ok_or_else(Fault::cut)?;
            let end =
                offset.checked_add(size).filter(|end| *end <= length).ok_or_else(Fault::cut)?;
            grid.ranges.push(offset..end);
        }
        Ok(grid)
    }

    fn across(&self) -> usize {
        self.width.div_ceil(self.chunk_width)
    }

    fn down(&self) -> usize {
        self.height.div_ceil(self.chunk_height)
    }

    /// The picture's rows in a row of chunks.
    fn rows(&self, row: usize) -> Range<usize> {
        row * self.chunk_height..self.height.min((row + 1) * self.chunk_height)
    }

    fn columns(&self, column: usize) -> Range<usize> {
        column * self.chunk_width..self.width.min((column + 1) * self.chunk_width)
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.tiled {
            write!(f, "tiles of {}x{}", self.chunk_width, self.chunk_height)
        } else if self.chunk_height == 1 {
            write!(f, "strips of one row")
        } else {
            write!(f, "strips of {} rows", self.chunk_height)
        }
    }
}

pub(super) struct Chunks {
    layout: ChunkReader,
    pixels: Pixels,
    /// The chunks that the last call read a part of, by plane and column.
    open: Vec<Option<Stream>>,
    next_row: usize,
}

/// What the threads share.
struct ChunkReader {
    source: SharedFile,
    codec: Codec,
    grid: Grid,
    samples: Samples,
}

/// The part of a chunk that one call needs.
struct Piece {
    plane: usize,
    /// Of chunks.
    column: usize,
    row: usize,
    /// Of the picture.
    rows: Range<usize>,
    stream: Option<Stream>,
    unpacked: Vec<u8>,
}

impl Chunks {
    pub(super) fn new(
        source: SharedFile,
        codec: Codec,
        grid: Grid,
        samples: Samples,
        pixels: Pixels,
    ) -> Self {
        Self {
            layout: ChunkReader { source, codec, grid, samples },
            pixels,
            open: Vec::new(),
            next_row: 0,
        }
    }

    /// Interleaves all the samples of the next rows.
    fn read_samples(&mut self, out: &mut [u8]) -> Attempt {
        let ChunkReader { grid, samples, .. } = &self.layout;
        let (size, across) = (samples.depth().bytes(), grid.across());
        let pixel_bytes = samples.count * size;
        let wanted = self.next_row..self.next_row + out.len() / (grid.width * pixel_bytes);
        self.next_row = wanted.end;
        if self.open.is_empty() {
            let each = samples.row_bytes(grid.chunk_width).saturating_mul(grid.chunk_height);
            require_memory((across * samples.planes).saturating_mul(each.min(SMALL_BYTES) + 256))?;
            self.open.resize_with(across * samples.planes, || None);
        }

        let mut pieces = Vec::new();
        for row in wanted.start / grid.chunk_height..wanted.end.div_ceil(grid.chunk_height) {
            let rows = grid.rows(row).start.max(wanted.start)..grid.rows(row).end.min(wanted.end);
            pieces.extend(self.open.iter_mut().enumerate().map(|(i, open)| Piece {
                plane: i / across,
                column: i % across,
                row,
                rows: rows.clone(),
                stream: open.take(),
                unpacked: Vec::new(),
            }));
        }
        let layout = &self.layout;
        pieces.par_iter_mut().try_for_each(|piece| layout.decode(piece))?;

        for piece in pieces {
            let columns = grid.columns(piece.column);
            let lines = piece.unpacked.chunks_exact(piece.unpacked.len() / piece.rows.len());
            for (y, line) in piece.rows.zip(lines) {
                let first = (y - wanted.start) * grid.width + columns.start;
                let to = &mut out[first * pixel_bytes..][..columns.len() * pixel_bytes];
                match (samples.planes, size) {
                    (1, _) => to.copy_from_slice(line),
                    (planes, 1) => scatter::<1>(line, to, piece.plane, planes),
                    (planes, 2) => scatter::<2>(line, to, piece.plane, planes),
                    (planes, _) => scatter::<4>(line, to, piece.plane, planes),
                }
            }
            self.open[piece.plane * across + piece.column] = piece.stream;
        }
        Ok(())
    }
}

fn scatter<const SIZE: usize>(line: &[u8], pixels: &mut [u8], plane: usize, planes: usize) {
    let pixels = pixels.as_chunks_mut::<SIZE>().0.chunks_exact_mut(planes);
    pixels.zip(line.as_chunks::<SIZE>().0).for_each(|(pixel, sample)| pixel[plane] = *sample);
}

impl ChunkReader {
    fn open(&self, piece: &Piece) -> Attempt<Stream> {
        let Self { source, codec, grid, samples } = self;
        let index = (piece.plane * grid.down() + piece.row) * grid.across() + piece.column;
        let rows = grid.rows(piece.row).len();
        if grid.ranges[index].is_empty() {
            return Ok(Box::new(io::repeat(0)));
        }
        let packed = source.part(grid.ranges[index].clone());
        let mut stream = codec.open(packed, samples, grid.chunk_width, rows..=grid.chunk_height)?;
        if let Some(subsampling) = samples.subsampling {
            stream = subsampling.spread(stream, grid.chunk_width, piece.plane);
        }
        let bytes = samples.row_bytes(grid.chunk_width).saturating_mul(rows);
        if bytes > SMALL_BYTES {
            return Ok(Box::new(io::BufReader::with_capacity(64 << 10, stream)));
        }
        let mut all = buffer(bytes)?;
        stream.read_exact(&mut all)?;
        self.close(stream, piece)?;
        Ok(Box::new(io::Cursor::new(all)))
    }

    /// Reads past a tile's padding to the end of its stream, where a checksum may be.
    fn close(&self, stream: Stream, piece: &Piece) -> Attempt {
        if matches!(self.codec, Codec::Deflate | Codec::Lzma) {
            let rows = self.grid.chunk_height - self.grid.rows(piece.row).len();
            let padding = rows as u64 * self.samples.row_bytes(self.grid.chunk_width) as u64;
            io::copy(&mut stream.take(padding + 1), &mut io::sink())?;
        }
        Ok(())
    }

    fn decode(&self, piece: &mut Piece) -> Attempt {
        let Self { grid, samples, .. } = self;
        let mut stream = piece.stream.take().map_or_else(|| self.open(piece), Ok)?;
        let pixel_bytes = samples.count / samples.planes * samples.depth().bytes();
        let line_bytes = grid.columns(piece.column).len() * pixel_bytes;
        piece.unpacked = buffer(piece.rows.len() * line_bytes)?;
        let mut packed = buffer(samples.row_bytes(grid.chunk_width))?;
        for line in piece.unpacked.chunks_exact_mut(line_bytes) {
            stream.read_exact(&mut packed)?;
            samples.unpack(&mut packed, line);
        }
        if piece.rows.end == grid.rows(piece.row).end {
            return self.close(stream, piece);
        }
        piece.stream = Some(stream);
        Ok(())
    }
}

impl Decoder for Chunks {
    fn read(&mut self, rows: &mut [u8]) -> Attempt {
        let samples = &self.layout.samples;
        let (count, depth) = (samples.count, samples.depth());
        if self.pixels.are_the_samples(count) {
            return self.read_samples(rows);
        }
        // A pixel may have hundreds of channels that are not read.
        let (width, pixel_bytes) = (self.layout.grid.width, self.pixels.stored.bytes());
        let step = (STEP_BYTES / (width * count * depth.bytes())).max(1) * width;
        for band in rows.chunks_mut(step * pixel_bytes) {
            let mut raw = buffer(band.len() / pixel_bytes * count * depth.bytes())?;
            self.read_samples(&mut raw)?;
            self.pixels.convert(&self.layout.samples, &raw, band);
        }
        Ok(())
    }
}
