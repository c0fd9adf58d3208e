//! Has floats rounded to a file's integer codes, and counts the pixels that do not fit.

use std::array::from_fn;

use crate::cpu::Packed;
use crate::error::Result;
use crate::pixel::{Depth, Format};
use crate::plan::{Codes, Plan};
use crate::space::Space;

/// Samples that are looked at together: whole pixels of up to five, and whole vectors.
const GROUP: usize = 120;

pub(super) struct Quantiser {
    rounding: Packed,
    samples: usize,
    /// For each sample of a group, the lowest value that fits and the highest.
    fitting: [[f32; GROUP]; 2],
}

impl Quantiser {
    pub(super) fn new(space: &Space, target: Codes) -> Result<Self> {
        let (samples, bounds) = (target.format.channels.count(), target.fitting());
        let colors = samples - usize::from(target.format.channels.has_alpha());
        let fitting = [(0, f32::NEG_INFINITY), (1, f32::INFINITY)].map(|(end, any)| {
            from_fn(|i| {
                if i % samples < colors { bounds[(i % samples).min(2)][end] as f32 } else { any }
            })
        });
        let source = Codes::new(space, Format { depth: Depth::F32, ..target.format });
        Ok(Self {
            rounding: Packed::new(&Plan { source, steps: Vec::new(), target })?,
            samples,
            fitting,
        })
    }

    /// Writes the codes of row `y` of f32, and gives the number of pixels that did not fit.
    pub(super) fn run(&self, floats: &[u8], codes: &mut [u8], y: usize) -> u64 {
        self.rounding.run(floats, codes, y);
        let ([low, high], mut values) = (&self.fitting, [0.0f32; GROUP]);
        let clipped = floats.chunks(4 * GROUP).map(|bytes| {
            bytemuck::cast_slice_mut(&mut values)[..bytes.len()].copy_from_slice(bytes);
            let outside: [bool; GROUP] = from_fn(|i| (values[i] < low[i]) | (values[i] > high[i]));
            let pixels = outside[..bytes.len() / 4].chunks_exact(self.samples);
            if outside == [false; GROUP] {
                0
            } else {
                pixels.filter(|it| it.contains(&true)).count() as u64
            }
        });
        clipped.sum()
    }
}
