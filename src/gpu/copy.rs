//! Copies a chunk's bytes between main memory and a mapped buffer, on all cores.
//!
//! One core cannot keep up with a fast bus, least of all into pages not yet touched. Mapped memory
//! may be uncached, so each thread goes through its part once and in order.

use rayon::prelude::*;
use wgpu::WriteOnly;

/// The fewest bytes that are worth another thread.
const PIECE: usize = 128 << 10;

/// Copies that have yet to be made.
#[derive(Default)]
pub(super) struct Copies<'a> {
    pieces: Vec<(&'a [u8], WriteOnly<'a, [u8]>)>,
    bytes: usize,
}

impl<'a> Copies<'a> {
    /// Adds runs of bytes, each with its place in `to`. The places must rise.
    pub(super) fn add(
        &mut self,
        runs: impl IntoIterator<Item = (&'a [u8], usize)>,
        mut to: WriteOnly<'a, [u8]>,
    ) {
        let mut passed = 0;
        for (run, place) in runs {
            to = to.into_slice(place - passed..);
            for piece in run.chunks(PIECE) {
                let (room, rest) = to.split_at(piece.len());
                self.pieces.push((piece, room));
                to = rest;
            }
            passed = place + run.len();
            self.bytes += run.len();
        }
    }

    /// A single piece's worth stays on this thread, and needs no pool.
    pub(super) fn make(self) {
        let copy = |(from, mut to): (&[u8], WriteOnly<[u8]>)| to.copy_from_slice(from);
        if self.bytes <= PIECE {
            return self.pieces.into_iter().for_each(copy);
        }
        let together = self.pieces.len() / self.bytes.div_ceil(PIECE);
        self.pieces.into_par_iter().with_min_len(together).for_each(copy);
    }
}
