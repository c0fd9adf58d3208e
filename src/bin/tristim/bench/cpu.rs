//! Times the CPU back end beside a memory copy.

use rayon::prelude::*;
use serde_json::{Value, json};
use tristim::{Converter, Result};

use super::timing::{Size, race, timed};

pub(super) fn measure(converter: &Converter, size: Size) -> Result<Value> {
    let threads = rayon::current_num_threads();
    let mut conversions = Vec::new();
    for case in super::cases() {
        let (source, mut target) = case.frames(size)?;
        // Reading and writing the mean of the two sizes moves as many bytes as the conversion.
        let from = vec![1u8; (source.bytes().len() + target.bytes().len()) / 2];
        let mut to = vec![0u8; from.len()];
        let share = from.len().div_ceil(threads);
        let [converting, copying] = race(|rival| match rival {
            0 => timed(|| converter.convert(source.view(), target.view_mut())),
            _ => timed(|| {
                let shares = to.par_chunks_mut(share).zip(from.par_chunks(share));
                shares.for_each(|(to, from)| std::hint::black_box(to).copy_from_slice(from));
                Ok(())
            }),
        })?;
        conversions.push(
            json!({ "name": case.to_string(), "speed": size.speed(converting), "copy": size.speed(copying) }),
        );
    }
    Ok(json!({ "conversions": conversions }))
}
