//! Deflate for PNG and TIFF, in pieces that threads make independently.

use flate2::{Compress, FlushCompress, Status};

use crate::io::error::{Attempt, Fault};
use crate::io::options::Compression;
use crate::io::stored::reserved;

/// What surrounds a piece's blocks.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Framing {
    /// A whole zlib stream.
    Zlib,
    /// Blocks that end on a byte and are not the last, so that pieces can follow each other.
    Part,
}

pub(super) fn deflate(
    bytes: &[u8],
    compression: Compression,
    framing: Framing,
) -> Attempt<Vec<u8>> {
    let level = match compression {
        Compression::None => 0,
        // Level 1 has only fixed Huffman codes, which save little on photographs.
        Compression::Fast => 2,
        Compression::Small => 6,
    };
    at_level(bytes, level, framing)
}

/// A zlib stream of floats that have no predictor. They shrink only where whole values repeat,
/// and looking for repeats that are not there is slow. So a sample is tried first, and if it does
/// not shrink by a quarter, the floats are stored as they are.
pub(super) fn deflate_floats(bytes: &[u8]) -> Attempt<Vec<u8>> {
    const SAMPLE_BYTES: usize = 8 << 10;
    let sample =
        &bytes[bytes.len().saturating_sub(SAMPLE_BYTES) / 2..][..bytes.len().min(SAMPLE_BYTES)];
    let shrinks = at_level(sample, 1, Framing::Part)?.len() * 4 <= sample.len() * 3;
    at_level(bytes, u32::from(shrinks), Framing::Zlib)
}

fn at_level(bytes: &[u8], level: u32, framing: Framing) -> Attempt<Vec<u8>> {
    let mut stream = Compress::new(flate2::Compression::new(level), framing == Framing::Zlib);
    let flush = if framing == Framing::Zlib { FlushCompress::Finish } else { FlushCompress::Sync };
    // More than deflate's worst case, so one call does it all.
    let mut out = reserved(bytes.len() + bytes.len() / 8 + 256)?;
    let status = stream.compress_vec(bytes, &mut out, flush).map_err(Fault::invalid)?;
    if status == Status::BufError || out.len() == out.capacity() {
        return Err(Fault::invalid("the compressor outgrew its buffer"));
    }
    Ok(out)
}
