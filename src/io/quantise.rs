//! Rounds floats to a file's integer codes, and counts the pixels that do not fit.

use std::array::from_fn;

use crate::pixel::{Depth, Format};
use crate::plan::{Codes, Scaling};
use crate::space::Space;

/// `code = value · scale + offset` for each sample of a pixel.
#[derive(Clone, Debug)]
pub(super) struct Quantiser {
    pub scale: [f32; 4],
    pub offset: [f32; 4],
    hue: Option<usize>,
    format: Format,
}

/// Samples handled together: whole pixels of up to four, and whole vectors.
const GROUP: usize = 48;

impl Quantiser {
    /// The usual codes of a space, or `None` for a format of floats.
    pub(super) fn new(format: Format, space: &Space) -> Option<Self> {
        format.depth.max_code()?;
        let Scaling { scale: [a, b, c], offset: [x, y, z], alpha } =
            Codes::new(space, format).encoding();
        Some(Self { scale: [a, b, c, alpha], offset: [x, y, z, 0.0], hue: space.hue(), format })
    }

    /// Writes the codes of whole pixels of f32. Returns how many pixels had a colour more than
    /// one code out of range.
    pub(super) fn run(&self, floats: &[u8], codes: &mut [u8]) -> u64 {
        let samples = self.format.channels.count();
        let max = self.format.depth.opaque() as f32;
        let scale: [f32; GROUP] = from_fn(|i| self.scale[i % samples]);
        let offset: [f32; GROUP] = from_fn(|i| self.offset[i % samples]);
        let is_hue = |i: usize| Some(i % samples) == self.hue;
        // A hue that rounds to a full turn is 0, and one of −1 is a mark, not a loss.
        let turn: [f32; GROUP] = from_fn(|i| if is_hue(i) { max - 0.5 } else { f32::INFINITY });
        let is_alpha = |i: usize| self.format.channels.has_alpha() && i % samples == samples - 1;
        let reach: [f32; GROUP] =
            from_fn(|i| if is_hue(i) || is_alpha(i) { f32::INFINITY } else { max / 2.0 + 1.0 });

        let size = self.format.depth.bytes();
        let mut clipped = 0;
        let mut values = [0.0f32; GROUP];
        for (from, to) in floats.chunks(GROUP * 4).zip(codes.chunks_mut(GROUP * size)) {
            bytemuck::cast_slice_mut(&mut values)[..from.len()].copy_from_slice(from);
            let mut outside = [false; GROUP];
            let mut rounded = [0u16; GROUP];
            for i in 0..GROUP {
                let code = values[i] * scale[i] + offset[i];
                outside[i] = (code - max / 2.0).abs() > reach[i];
                // NaN fails the first test, and becomes 0.
                let code = if code > 0.0 && code < turn[i] { code } else { 0.0 };
                let code = if code < max { code } else { max };
                // Adding 2^23 leaves the nearest integer in the low bits, with no slow cast.
                rounded[i] = (code + 8_388_608.0).to_bits() as u16;
            }
            if outside != [false; GROUP] {
                let pixels = outside[..from.len() / 4].chunks_exact(samples);
                clipped += pixels.filter(|pixel| pixel.contains(&true)).count() as u64;
            }
            if self.format.depth == Depth::U8 {
                to.copy_from_slice(&rounded.map(|code| code as u8)[..to.len()]);
            } else {
                to.copy_from_slice(&bytemuck::cast_slice(&rounded)[..to.len()]);
            }
        }
        clipped
    }
}
