//! Makes each chunk prove that it ran. Metal reports a command buffer that failed as finished, and
//! the slot then holds the pixels of an earlier chunk.
//!
//! A chunk takes random bytes along, behind its input. Before the kernel runs, the device copies them
//! over the output's first pixels, and over its last ones and on behind them. So the stamp behind shows
//! that this upload and this read-back ran, and the loss of the other two shows that the kernel wrote
//! both ends. Nothing is shown of the pixels between. The kernel's tables were uploaded apart from the
//! chunk, perhaps long before, so their own stamp comes back with the first chunk of each call.
//!
//! A histogram is cleared and not stamped, and proves its kernel by having counted every pixel.

use std::sync::Arc;

use wgpu::{Buffer, CommandEncoder};

use super::chunk::Chunk;
use super::pass::recorder::{Filled, Stamp, new_stamp};
use crate::error::Error;
use crate::plan::Work;

/// The bytes in a stamp.
const STAMP: usize = size_of::<Stamp>();

/// The bytes behind the input, which must reach from the last pixels over their row's padding. And
/// those behind the output: the stamps of the chunk and of the tables.
pub(super) const STAMPS: [usize; 2] = [3 * STAMP, 2 * STAMP];
/// So many bytes of pixels do not equal a stamp's by chance.
const CONVINCING: usize = 12;

pub(super) struct Proof {
    random: [Stamp; 3],
    tables: Option<Arc<Filled>>,
    /// Where the pixels end in the input, and in the output.
    behind: [usize; 2],
    /// Where the kernel must overwrite a stamp at the output's end, as it must at the start.
    last: Option<usize>,
    /// The runs that must all fail before the device is blamed. It is 1 unless rows are so short
    /// that their pixels may equal the stamp.
    pub tries: usize,
}

impl Proof {
    pub(super) fn new(chunk: &Chunk, work: &Work, tables: Option<&Arc<Filled>>) -> Self {
        let (behind, [width, height]) = (chunk.bytes(work), chunk.size);
        let planes = work.output.storage.layout.plane_sizes(width, height);
        let [first, last] = [0, planes.len() - 1].map(|plane| planes[plane][0]);
        let (random, tables) = ([(); 3].map(|()| new_stamp()), tables.cloned());
        if work.measures() {
            return Self { random, tables, behind, last: None, tries: 1 };
        }
        let tries = CONVINCING.div_ceil(first.min(last));
        let last_row = behind[1] - last.next_multiple_of(16);
        let last = Some(last_row + last.next_multiple_of(4).saturating_sub(STAMP));
        Self { random, tables, behind, last, tries }
    }

    /// The bytes to upload, and their place.
    pub(super) fn sent(&self) -> (&[u8], usize) {
        (self.random.as_flattened(), self.behind[0])
    }

    /// Where the random bytes go in the output, and how many of them.
    fn copies(&self) -> impl Iterator<Item = (usize, usize)> {
        let tail = self.last.unwrap_or(self.behind[1]);
        self.last.map(|_| (0, STAMP)).into_iter().chain([(tail, self.behind[1] + STAMP - tail)])
    }

    /// Records the copies that come before the kernel.
    pub(super) fn lay(&self, encoder: &mut CommandEncoder, input: &Buffer, output: &Buffer) {
        for (place, bytes) in self.copies() {
            let from = self.behind[0] as u64;
            encoder.copy_buffer_to_buffer(input, from, output, place as u64, bytes as u64);
        }
        if let Some(Filled { buffer, length, .. }) = self.tables.as_deref() {
            let place = (self.behind[1] + STAMP) as u64;
            encoder.copy_buffer_to_buffer(buffer, *length, output, place, STAMP as u64);
        }
    }

    pub(super) fn holds(&self, output: &[u8]) -> bool {
        let (random, behind) = (self.random.as_flattened(), self.behind[1]);
        let has = |place: usize, stamp: &[u8]| output[place..][..STAMP] == stamp[..STAMP];
        has(behind, &random[behind - self.last.unwrap_or(behind)..])
            && self.tables.iter().all(|tables| has(behind + STAMP, &tables.stamp))
            && self.last.is_none_or(|last| !has(0, random) && !has(last, random))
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
        let chunk = &chunks(&work, &work.region(), 1024, true).unwrap()[0];
        let (device, _queue) = wgpu::Device::noop(&Default::default());
        let tables = Arc::new(Filled::new(&device, &[0; 4], wgpu::BufferUsages::STORAGE).unwrap());
        let [earlier, proof] = [(); 2].map(|()| Proof::new(chunk, &work, Some(&tables)));
        let run = |proof: &Proof, written: std::ops::Range<usize>| {
            let mut output = [0; 80 + STAMPS[1]];
            output[80 + STAMP..].copy_from_slice(&tables.stamp);
            for (place, bytes) in proof.copies() {
                output[place..][..bytes].copy_from_slice(&proof.sent().0[..bytes]);
            }
            output[written].fill(7);
            output
        };
        assert!(proof.holds(&run(&proof, 0..75)));
        assert!(!proof.holds(&run(&earlier, 0..75)), "the whole submission was dropped");
        let mut output = run(&proof, 0..75);
        output[80 + STAMP..].fill(0);
        assert!(!proof.holds(&output), "the tables never arrived");
        for written in [0..0, 0..48, 48..75] {
            assert!(!proof.holds(&run(&proof, written)));
        }
    }
}
