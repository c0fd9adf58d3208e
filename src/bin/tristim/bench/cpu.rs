//! Times the CPU back end beside a memory copy.

use std::hint::black_box;
use std::time::Duration;

use rayon::prelude::*;
use serde_json::{Value, json};
use tristim::{Converter, Result};

use super::case::{Buffer, Case};
use super::timing::{Size, race, timed};

pub(super) fn measure(
    converter: &Converter,
    case: &Case,
    size: Size,
    allowed: Duration,
) -> Result<Value> {
    let mut memory = case.memory(size)?;
    // Reading and writing half of them moves as many bytes as the conversion.
    let (mut from, mut to) = (Buffer::new(memory.bytes() / 2)?, Buffer::new(memory.bytes() / 2)?);
    let (from, to) = (from.bytes_mut()?, to.bytes_mut()?);
    from.fill(1);
    // memcpy changes its method with the length, so the limit is the better of two lengths.
    let pieces = [from.len().div_ceil(rayon::current_num_threads()), 256 << 10];
    let [converting, long, short] = race(allowed, |rival| match rival {
        0 => timed(|| case.run(converter, &mut memory, size)),
        _ => timed(|| {
            let piece = pieces[rival - 1];
            let pairs = to.par_chunks_mut(piece).zip(from.par_chunks(piece));
            pairs.for_each(|(to, from)| black_box(to).copy_from_slice(from));
            Ok(())
        }),
    })?;
    let [speed, copy] = [converting, long.min(short)].map(|time| size.speed(time));
    Ok(json!({ "name": case.to_string(), "speed": speed, "copy": copy }))
}
