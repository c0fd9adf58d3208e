//! Notices floats that run from 0 to 255 where they should run from 0 to 1.

#![expect(unsafe_code, reason = "the samples are Python's memory")]

use std::ops::RangeInclusive;

use bytemuck::pod_read_unaligned;
use tristim::{Conversion, Depth, Space, f16};

use crate::bands::End;

/// Where the largest value must lie. An sRGB value of 8 would be 26,000 cd/m², and resampling
/// takes codes somewhat past 255.
const CODES: RangeInclusive<f32> = 8.0..=300.0;

/// Whether a sample of the pixels looks like 8-bit codes held in floats: large, and either whole
/// or large on average, which a highlight is not. Only RGB with a curve counts, since linear
/// light may have any size.
pub(crate) fn holds_codes(end: &End) -> bool {
    let (depth, pixels) = (end.format.depth, end.array.layout().pixels());
    if depth.max_code().is_some() || !end.space.is_rgb() {
        return false;
    }
    let colors = end.format.channels.count() - usize::from(end.format.channels.has_alpha());
    let taken = (pixels / 256).clamp(16, 256).min(pixels);
    let (mut largest, mut sum, mut are_whole) = (0.0, 0.0, true);
    for i in 0..taken {
        // One pixel from each equal share, at a place that does not follow a column.
        let share = pixels / taken;
        let place = i * share + (i * 40_503) % share;
        let pixel = &mut [0; 16][..end.array.pixel_bytes()];
        // SAFETY: the conversion has not begun.
        unsafe { end.array.gather(place, pixel) };
        for bytes in pixel.chunks(depth.bytes()).take(colors) {
            let value = match depth {
                Depth::F16 => pod_read_unaligned::<f16>(bytes).to_f32(),
                _ => pod_read_unaligned::<f32>(bytes),
            };
            if value.is_finite() {
                (largest, sum) = (value.max(largest), sum + value);
                are_whole &= value as i32 as f32 == value;
            }
        }
    }
    let is_bright = sum / (taken * colors) as f32 >= *CODES.start();
    CODES.contains(&largest) && (are_whole || is_bright) && has_curve(end.space)
}

fn has_curve(space: &Space) -> bool {
    let to_xyz = Conversion::new(space.clone(), Space::XYZ);
    let [half, white] = [0.5, 1.0].map(|value| to_xyz.color([value; 3])[1]);
    (half / white - 0.5).abs() > 0.01
}
