//! Makes each chunk prove that it ran. Metal reports a command buffer that failed as finished, and
//! the slot then holds the pixels of an earlier chunk.
//!
//! A chunk takes a stamp of random bytes along, behind its input. Before the kernel runs, the device
//! copies that behind the output, and over the output's first and last pixels. So the stamp behind
//! shows that this upload and this read-back ran, and the loss of the other two shows that the kernel
//! wrote both ends. Nothing is shown of the pixels between. The kernel's tables and constants were
//! uploaded apart from the chunk, perhaps long before, so their own stamps come back too.
//!
//! A histogram is cleared and not stamped, and proves its kernel by having counted every pixel.

use std::sync::Arc;

use wgpu::{Buffer, CommandEncoder};

use super::chunk::Chunk;
use super::pass::recorder::{Filled, Stamp, new_stamp};
use crate::error::Error;
use crate::plan::Work;

/// The bytes in a stamp.
pub(super) const STAMP: usize = size_of::<Stamp>();

/// The bytes behind the input, and behind the output: there, the stamps of the chunk, of the tables
/// and of the constants.
pub(super) const STAMPS: [usize; 2] = [STAMP, 3 * STAMP];
/// So many bytes of pixels do not equal a stamp's by chance.
const CONVINCING: usize = 12;

pub(super) struct Proof {
    pub stamp: Stamp,
    /// Those of what else the kernel reads, which come back after `stamp`.
    others: Vec<Stamp>,
    /// Where the stamp lies behind the input, and behind the output.
    pub behind: [usize; 2],
    /// Where the kernel must overwrite it.
    ends: Vec<usize>,
    /// The runs that must all fail before the device is blamed. It is 1 unless rows are so short
    /// that their pixels may equal the stamp.
    pub tries: usize,
}

impl Proof {
    pub(super) fn new(chunk: &Chunk, work: &Work) -> Self {
        let (behind, [width, height]) = (chunk.bytes(work), chunk.size);
        let planes = work.output.storage.layout.plane_sizes(width, height);
        let [first, last] = [0, planes.len() - 1].map(|plane| planes[plane][0]);
        let (stamp, others) = (new_stamp(), Vec::new());
        if work.measures() {
            return Self { stamp, others, behind, ends: Vec::new(), tries: 1 };
        }
        let last_row = behind[1] - last.next_multiple_of(16);
        let ends = vec![0, last_row + last.next_multiple_of(4).saturating_sub(STAMP)];
        Self { stamp, others, behind, ends, tries: CONVINCING.div_ceil(first.min(last)) }
    }

    /// Records the copies that come before the kernel.
    pub(super) fn lay(&self, encoder: &mut CommandEncoder, input: &Buffer, output: &Buffer) {
        for place in self.ends.iter().copied().chain([self.behind[1]]) {
            let from = self.behind[0] as u64;
            encoder.copy_buffer_to_buffer(input, from, output, place as u64, STAMP as u64);
        }
    }

    /// Records the copies of the stamps behind a kernel's tables and its first constants. A chunk
    /// takes several dispatches only on a device with tiny limits.
    pub(super) fn cover(
        &mut self,
        encoder: &mut CommandEncoder,
        read: &[Arc<Filled>],
        output: &Buffer,
    ) {
        for filled in read.iter().take(STAMPS[1] / STAMP - 1) {
            self.others.push(filled.stamp);
            let place = self.behind[1] + STAMP * self.others.len();
            encoder.copy_buffer_to_buffer(
                &filled.buffer,
                filled.length,
                output,
                place as u64,
                STAMP as u64,
            );
        }
    }

    pub(super) fn holds(&self, output: &[u8]) -> bool {
        let is_stamped = |place: usize| output[place..][..STAMP] == self.stamp;
        is_stamped(self.behind[1])
            && output[self.behind[1] + STAMP..].starts_with(self.others.as_flattened())
            && !self.ends.iter().copied().any(is_stamped)
    }
}

pub(super) fn unproven() -> Error {
    Error::Gpu("its device reported work as done that it did not do".to_owned())
}

#[cfg(test)]
mod tests {
    use super::super::chunk::chunks;
    use super::*;
    use crate::{Channels, Options, Space, View, ViewMut};

    #[test]
    fn only_these_stamps_with_both_ends_overwritten_are_proof() {
        let (from, mut to) = ([0u8; 75], [0u8; 75]);
        let source = View::new(&from, 25, 1, Channels::Rgb, Space::SRGB).unwrap();
        let target = ViewMut::new(&mut to, 25, 1, Channels::Rgb, Space::LAB).unwrap();
        let work = Work::conversion(source.into(), target.into(), &Options::default()).unwrap();
        let chunk = &chunks(&work, &work.region(), 1024).unwrap()[0];
        let [earlier, proof] = [(); 2]
            .map(|()| Proof { others: vec![new_stamp(), new_stamp()], ..Proof::new(chunk, &work) });
        let run = |proof: &Proof, written: std::ops::Range<usize>| {
            let mut output = [0; 80 + STAMPS[1]];
            output[80 + STAMP..].copy_from_slice(proof.others.as_flattened());
            for place in proof.ends.iter().copied().chain([proof.behind[1]]) {
                output[place..][..STAMP].copy_from_slice(&proof.stamp);
            }
            output[written].fill(7);
            output
        };
        assert!(proof.holds(&run(&proof, 0..75)));
        assert!(!proof.holds(&run(&earlier, 0..75)), "the whole submission was dropped");
        for place in [80 + STAMP, 80 + 2 * STAMP] {
            let mut output = run(&proof, 0..75);
            output[place..][..STAMP].fill(0);
            assert!(!proof.holds(&output), "the tables or the constants never arrived");
        }
        for written in [0..0, 0..48, 48..75] {
            assert!(!proof.holds(&run(&proof, written)));
        }
    }
}
