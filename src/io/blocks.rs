//! Regroups bands of any height into the blocks that an encoder takes.

use super::encoder::Encoder;
use super::error::Attempt;

pub(super) struct Blocks {
    pub encoder: Box<dyn Encoder>,
    block_bytes: usize,
    /// Rows that do not fill a block yet.
    rest: Vec<u8>,
}

impl Blocks {
    pub(super) fn new(encoder: Box<dyn Encoder>, row_bytes: usize) -> Self {
        Self { block_bytes: (encoder.block_rows() * row_bytes).max(1), encoder, rest: Vec::new() }
    }

    pub(super) fn push(&mut self, rows: &[u8]) -> Attempt {
        let lacking = (self.block_bytes - self.rest.len()) % self.block_bytes;
        let (head, tail) = rows.split_at(lacking.min(rows.len()));
        self.rest.extend_from_slice(head);
        let [first, others] = [&self.rest, tail].map(|rows| rows.chunks_exact(self.block_bytes));
        let rest = [first.remainder(), others.remainder()].concat();
        self.encoder.write(&first.chain(others).collect::<Vec<_>>())?;
        self.rest = rest;
        Ok(())
    }

    pub(super) fn finish(&mut self) -> Attempt {
        if !self.rest.is_empty() {
            self.encoder.write(&[&self.rest])?;
        }
        self.encoder.finish()
    }
}
