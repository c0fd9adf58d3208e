//! The rows of a fax, by ITU-T T.4 and T.6. The `fax` crate has the codes, but decodes neither
//! TIFF's own framing of rows nor Group 3 in two dimensions.

use std::io::{self, Read};

use fax::maps::{Mode, black, mode, white};
use fax::{BitReader, ByteReader};

use super::stream::{Part, Stream, runs};
use crate::io::error::Attempt;

/// What stands between rows, and how they are coded.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fax {
    /// Runs, with each row starting on a byte.
    Huffman,
    /// An end-of-line code before each row. If `mixed`, a bit then says how the row is coded.
    Group3 { mixed: bool },
    /// Each row by its differences from the one above.
    Group4,
}

impl Fax {
    pub(super) fn open(self, part: Part, width: usize) -> Attempt<Stream> {
        // The tables look further ahead than the last code is long.
        let mut bits = ByteReader::new(part.buffered().chain(&[0; 2][..]).bytes())?;
        let mut above = Vec::new();
        Ok(runs(move |row| {
            above = self.edges(&mut bits, &above, width).ok_or_else(|| {
                io::Error::other("a row of its fax is missing or cannot be decoded")
            })?;
            row.resize(width.div_ceil(8), 0);
            for span in above.chunks(2) {
                (span[0]..*span.get(1).unwrap_or(&width))
                    .for_each(|x| row[x / 8] |= 0x80 >> (x % 8));
            }
            Ok(())
        }))
    }

    /// Where the next row changes colour. It starts white.
    fn edges(self, bits: &mut impl BitReader, above: &[usize], width: usize) -> Option<Vec<usize>> {
        match self {
            Self::Huffman => {
                bits.consume(bits.bits_to_byte_boundary()).ok()?;
                by_runs(bits, width)
            }
            Self::Group3 { mixed } => {
                // Eleven zeros or more, and a one. Some writers leave out the first.
                if bits.peek(11)? == 0 {
                    while bit(bits)? == 0 {}
                }
                if mixed && bit(bits)? == 0 {
                    by_differences(bits, above, width)
                } else {
                    by_runs(bits, width)
                }
            }
            Self::Group4 => by_differences(bits, above, width),
        }
    }
}

fn bit(bits: &mut impl BitReader) -> Option<u16> {
    bits.peek(1).filter(|_| bits.consume(1).is_ok())
}

/// The length of the run that follows `edges`.
fn run(bits: &mut impl BitReader, edges: &[usize]) -> Option<usize> {
    let mut length = 0usize;
    loop {
        let part =
            if edges.len().is_multiple_of(2) { white::decode(bits) } else { black::decode(bits) }?;
        length = length.saturating_add(part.into());
        if part < 64 {
            return Some(length);
        }
    }
}

/// Adds an edge. Two in one place are none.
fn push(edges: &mut Vec<usize>, x: usize) {
    if edges.pop_if(|last| *last == x).is_none() {
        edges.push(x);
    }
}

fn by_runs(bits: &mut impl BitReader, width: usize) -> Option<Vec<usize>> {
    let (mut edges, mut x) = (Vec::new(), 0usize);
    while x < width {
        x = x.saturating_add(run(bits, &edges)?).min(width);
        push(&mut edges, x);
    }
    Some(edges)
}

fn by_differences(bits: &mut impl BitReader, above: &[usize], width: usize) -> Option<Vec<usize>> {
    // T.4's a0, which starts left of the row.
    let (mut edges, mut place) = (Vec::new(), None);
    while place < Some(width) {
        // The next edge above to the other colour is b1, and the one after it b2.
        let next = above.partition_point(|edge| Some(*edge) <= place);
        let next = next + (next + edges.len()) % 2;
        let [b1, b2] = [next, next + 1].map(|i| above.get(i).copied().unwrap_or(width));
        let mut x = place.unwrap_or(0);
        match mode::decode(bits)? {
            Mode::Pass => x = b2,
            Mode::Vertical(shift) => {
                x = b1.checked_add_signed(shift.into()).filter(|edge| *edge >= x)?.min(width);
                push(&mut edges, x);
            }
            Mode::Horizontal => {
                for _ in 0..2 {
                    x = x.saturating_add(run(bits, &edges)?).min(width);
                    push(&mut edges, x);
                }
            }
            Mode::Extension | Mode::EOF => return None,
        }
        place = Some(x);
    }
    Some(edges)
}
