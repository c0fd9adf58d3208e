//! Times the CPU back end beside a memory copy.

use rayon::prelude::*;
use serde_json::{Value, json};
use tristim::{Backend, Converter, Result};

use super::timing::{HEIGHT, WIDTH, race, speed, timed};

pub(super) fn measure() -> Result<Value> {
    let converter = Converter::new(Backend::Cpu)?;
    let threads = rayon::current_num_threads();
    let mut conversions = Vec::new();
    for case in super::cases() {
        let (source, mut target) = case.frames(WIDTH, HEIGHT)?;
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
            json!({ "name": case.to_string(), "speed": speed(converting), "copy": speed(copying) }),
        );
    }
    Ok(
        json!({ "vectors": converter.vectors().to_string(), "threads": threads, "conversions": conversions }),
    )
}
