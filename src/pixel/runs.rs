//! Walks two images of one size together, spread over threads.

use rayon::prelude::*;

use super::{View, ViewMut};

/// The pixels that a thread takes at a time. An image of no more stays on the caller's thread.
pub(crate) const TASK: usize = 1 << 15;

/// Calls `work` with every pixel of `source` and its place in `target`, in unbroken runs.
/// There must be pixels.
pub(crate) fn for_each_run(
    source: &View,
    target: &mut ViewMut,
    work: impl Fn(&[u8], &mut [u8]) + Sync,
) {
    let (from, to) = (&source.layout, &target.layout);
    let (from_size, to_size) = (from.format.bytes(), to.format.bytes());
    let row = |source: &[u8], target: &mut [u8], width: usize| {
        let (source, target) = (&source[..width * from_size], &mut target[..width * to_size]);
        if width <= TASK {
            return work(source, target);
        }
        let pieces = source.par_chunks(TASK * from_size).zip(target.par_chunks_mut(TASK * to_size));
        pieces.for_each(|(source, target)| work(source, target));
    };
    if from.is_packed() && to.is_packed() {
        return row(source.bytes, target.bytes, from.pixels());
    }
    let each = |(source, target)| row(source, target, from.width);
    if from.pixels() <= TASK {
        let rows = source.bytes.chunks(from.stride).zip(target.bytes.chunks_mut(to.stride));
        rows.take(from.height).for_each(each);
    } else {
        let rows = source.bytes.par_chunks(from.stride).zip(target.bytes.par_chunks_mut(to.stride));
        rows.take(from.height).with_min_len(TASK.div_ceil(from.width)).for_each(each);
    }
}
