//! Times the CPU back end beside a memory copy.

use std::hint::black_box;

use rayon::prelude::*;
use serde_json::{Value, json};
use tristim::{Channels, Converter, Depth, Format, Image, Result, Space};

use super::timing::{Size, race, timed};

pub(super) fn measure(converter: &Converter, size: Size) -> Result<Value> {
    let mut conversions = Vec::new();
    for case in super::cases() {
        let (source, mut target) = case.frames(size)?;
        // Reading and writing the mean of the two sizes moves as many bytes as the conversion.
        // The copy's memory is that of images too, so that it gets the same kind of pages.
        let pixels = (source.bytes().len() + target.bytes().len()).div_ceil(2 * 3);
        let image = || Image::new(pixels, 1, Format::new(Depth::U8, Channels::Rgb), Space::SRGB);
        let (mut from, mut to) = (image()?, image()?);
        let (from, to) = (from.samples_mut::<u8>()?, to.samples_mut::<u8>()?);
        from.fill(1);
        // memcpy changes its method with the length, so the limit is the better of two lengths.
        let pieces = [from.len().div_ceil(rayon::current_num_threads()), 256 << 10];
        let [converting, long, short] = race(|rival| match rival {
            0 => timed(|| converter.convert(source.view(), target.view_mut())),
            _ => timed(|| {
                let piece = pieces[rival - 1];
                let pairs = to.par_chunks_mut(piece).zip(from.par_chunks(piece));
                pairs.for_each(|(to, from)| black_box(to).copy_from_slice(from));
                Ok(())
            }),
        })?;
        let [speed, copy] = [converting, long.min(short)].map(|time| size.speed(time));
        conversions.push(json!({ "name": case.to_string(), "speed": speed, "copy": copy }));
    }
    Ok(json!({ "conversions": conversions }))
}
