//! Makes each chunk prove that it ran. Metal reports a command buffer that failed as finished, and
//! the slot then holds the pixels of an earlier chunk.
//!
//! A chunk takes a stamp of random bytes along, behind its input. Before the kernel runs, the device
//! copies that behind the output, and over the output's first and last pixels. So the stamp behind
//! shows that this upload and this read-back ran, and the loss of the other two shows that the kernel
//! wrote both ends. Nothing is shown of the pixels between.

use std::hash::{BuildHasher, RandomState};

use wgpu::{Buffer, CommandEncoder};

use super::chunk::Chunk;
use crate::error::Error;
use crate::plan::Work;

/// The bytes in a stamp.
pub(super) const STAMP: usize = 16;
/// So many bytes of pixels do not equal a stamp's by chance.
const CONVINCING: usize = 12;

pub(super) struct Proof {
    pub stamp: [u8; STAMP],
    /// Where the stamp lies behind the input, and behind the output.
    pub behind: [usize; 2],
    /// Where the kernel must overwrite it.
    ends: [usize; 2],
    /// The runs that must all fail before the device is blamed. It is 1 unless rows are so short
    /// that their pixels may equal the stamp.
    pub tries: usize,
}

impl Proof {
    pub(super) fn new(chunk: &Chunk, work: &Work) -> Self {
        let (behind, [width, height]) = (chunk.bytes(work), chunk.size);
        let planes = work.output.storage.layout.plane_sizes(width, height);
        let [first, last] = [0, planes.len() - 1].map(|plane| planes[plane][0]);
        let last_row = behind[1] - last.next_multiple_of(16);
        let random = RandomState::new();
        Self {
            stamp: bytemuck::cast([0, 1].map(|half| random.hash_one(half))),
            behind,
            ends: [0, last_row + last.next_multiple_of(4).saturating_sub(STAMP)],
            tries: CONVINCING.div_ceil(first.min(last)),
        }
    }

    /// Records the copies that come before the kernel.
    pub(super) fn lay(&self, encoder: &mut CommandEncoder, input: &Buffer, output: &Buffer) {
        for place in self.ends.into_iter().chain([self.behind[1]]) {
            let from = self.behind[0] as u64;
            encoder.copy_buffer_to_buffer(input, from, output, place as u64, STAMP as u64);
        }
    }

    pub(super) fn holds(&self, output: &[u8]) -> bool {
        let is_stamped = |place: usize| output[place..][..STAMP] == self.stamp;
        is_stamped(self.behind[1]) && !self.ends.into_iter().any(is_stamped)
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
    fn only_this_stamp_with_both_ends_overwritten_is_proof() {
        let (from, mut to) = ([0u8; 75], [0u8; 75]);
        let source = View::new(&from, 25, 1, Channels::Rgb, Space::SRGB).unwrap();
        let target = ViewMut::new(&mut to, 25, 1, Channels::Rgb, Space::LAB).unwrap();
        let work = Work::conversion(source.into(), target.into(), &Options::default()).unwrap();
        let chunk = &chunks(&work, &work.region(), 1024).unwrap()[0];
        let [earlier, proof] = [(); 2].map(|()| Proof::new(chunk, &work));
        let run = |proof: &Proof, written: std::ops::Range<usize>| {
            let mut output = [0; 80 + STAMP];
            for place in proof.ends.into_iter().chain([proof.behind[1]]) {
                output[place..][..STAMP].copy_from_slice(&proof.stamp);
            }
            output[written].fill(7);
            output
        };
        assert!(proof.holds(&run(&proof, 0..75)));
        assert!(!proof.holds(&run(&earlier, 0..75)), "the whole submission was dropped");
        for written in [0..0, 0..48, 48..75] {
            assert!(!proof.holds(&run(&proof, written)));
        }
    }
}
