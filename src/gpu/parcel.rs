//! What a chunk takes to the device and brings back.
//!
//! ```text
//! there:  each input's planes | the proof's stamps | each dispatch's constants
//! back:   the output's planes | the proof's stamps
//! ```
//!
//! So one upload carries all that differs from chunk to chunk, and new numbers make no buffer.

use std::ops::Range;

use wgpu::WriteOnly;

use super::chunk::Chunk;
use super::copy::Copies;
use super::proof::{Proof, STAMPS};
use crate::error::Result;
use crate::kernel::{Dispatch, Kernel, Live};
use crate::plan::{Measurement, Work};

/// From one dispatch's constants to the next. No device asks for more than half of this alignment.
const CONSTANTS: usize = 512;
/// The most bytes behind the pixels of a chunk that takes one dispatch, as all do but on a device
/// with tiny limits.
pub(super) const TRAILER: u64 = (STAMPS[0] + 2 * CONSTANTS) as u64;

pub(super) struct Parcel {
    pub chunk: Chunk,
    dispatches: Vec<Dispatch>,
    /// Where the first one's constants lie.
    constants: usize,
    /// All that goes to the device, and all that comes back.
    pub bytes: [u64; 2],
}

impl Parcel {
    /// `live` has the numbers of the whole work.
    pub(super) fn new(chunk: Chunk, work: &Work, kernel: &Kernel, live: &Live) -> Result<Self> {
        let inputs = chunk.inputs(work).map(|(part, input, spot)| part.place(input.storage, &spot));
        let output = chunk.place(work.output.storage, &chunk.spot(work.output.storage, 0))?;
        let (inputs, live) = (inputs.collect::<Result<Vec<_>>>()?, chunk.live(work, live.clone()));
        let dispatches = kernel.dispatches_with(live, &inputs, output)?;
        let [sent, received] = chunk.bytes(work);
        let constants = (sent + STAMPS[0]).next_multiple_of(CONSTANTS);
        let bytes = [constants + dispatches.len() * CONSTANTS, received + STAMPS[1]];
        Ok(Self { chunk, dispatches, constants, bytes: bytes.map(|bytes| bytes as u64) })
    }

    /// Each with the place of its constants.
    pub(super) fn dispatches(&self) -> impl Iterator<Item = (&Dispatch, Range<u64>)> {
        let starts = (self.constants as u64..).step_by(CONSTANTS);
        let range =
            |start: u64, dispatch: &Dispatch| start..start + dispatch.constants.len() as u64;
        self.dispatches.iter().zip(starts).map(move |(it, start)| (it, range(start, it)))
    }

    pub(super) fn pack(&self, work: &Work, proof: &Proof, upload: WriteOnly<[u8]>) {
        let mut runs = Vec::new();
        for (part, input, spot) in self.chunk.inputs(work) {
            for (plane, (bytes, _)) in input.planes.iter().enumerate().take(spot.planes.len()) {
                let rows = part.runs(&part.sent, input, &spot, plane).into_iter();
                runs.extend(rows.map(|run| (&bytes[run.host..][..run.length], run.device)));
            }
        }
        runs.push(proof.sent());
        runs.extend(self.dispatches().map(|(it, at)| (&it.constants[..], at.start as usize)));
        let mut copies = Copies::default();
        copies.add(runs, upload);
        copies.make();
    }

    /// Gives `false`, and leaves the work alone, for a histogram that has not counted every pixel.
    pub(super) fn unpack(&self, download: &[u8], work: &mut Work) -> bool {
        let chunk = &self.chunk;
        if work.measures() {
            let counted = Measurement::from_bytes(download, chunk.kept.pixels.len());
            return counted.map(|counted| work.measured.merge(&counted)).is_some();
        }
        let (spot, mut copies) = (chunk.spot(work.output.storage, 0), Copies::default());
        let runs = |plane| chunk.runs(&chunk.kept, &work.output, &spot, plane);
        let planes = Vec::from_iter((0..spot.planes.len()).map(runs));
        for (runs, (bytes, _)) in planes.into_iter().zip(&mut work.output.planes) {
            let runs =
                runs.into_iter().map(|run| (&download[run.device..][..run.length], run.host));
            copies.add(runs, WriteOnly::from_mut(&mut **bytes));
        }
        copies.make();
        true
    }
}
