//! What must be done to stored samples before they are the three channels of a space.

use rayon::prelude::*;

use super::tables::Tables;
use crate::io::error::{Attempt, Fault};
use crate::io::stored::{Model, Stored};
use crate::pixel::{Alpha, Depth, Format};

pub(in crate::io) enum Recipe {
    /// They are so already, or are grey.
    Direct,
    /// Video's codes: black is 16 and white 235, or those times 256.
    NarrowRange,
    /// CMYK with no profile: each ink takes away its share of the light.
    Inks,
    /// An ICC profile that is no matrix and curves.
    Profile(Tables),
}

/// Pixels given to a thread at a time.
const RUN: usize = 4096;

impl Recipe {
    /// The format of the result.
    pub(in crate::io) fn format(&self, stored: Stored) -> Format {
        match self {
            Self::Direct => stored.format(),
            _ => Format::new(Depth::F32, stored.format().channels),
        }
    }

    pub(in crate::io) fn changes_nothing(&self, stored: Stored) -> bool {
        matches!(self, Self::Direct) && stored.model == Model::Color
    }

    /// For pixels of which [`Recipe::changes_nothing`] is false.
    pub(in crate::io) fn apply(&self, stored: Stored, from: &[u8], to: &mut [u8]) -> Attempt {
        if matches!(self, Self::Direct) {
            stored.spread_gray(from, to);
            return Ok(());
        }
        let to = to.par_chunks_mut(RUN * self.format(stored).bytes());
        let runs = from.par_chunks(RUN * stored.bytes()).zip(to);
        runs.try_for_each(|(from, to)| self.to_floats(stored, from, to))
    }

    fn to_floats(&self, stored: Stored, from: &[u8], to: &mut [u8]) -> Attempt {
        let samples = stored.to_unit(from);
        let pixels = samples.chunks_exact(stored.samples());
        let count = stored.model.samples();
        let mut straight = Vec::with_capacity(pixels.len() * count);
        for pixel in pixels.clone() {
            let divides = stored.alpha == Some(Alpha::Premultiplied) && pixel[count] != 0.0;
            let alpha = if divides { pixel[count] } else { 1.0 };
            straight.extend(pixel[..count].iter().map(|v| v / alpha));
        }

        let mut colors = vec![[0.0f32; 3]; pixels.len()];
        let pairs = colors.iter_mut().zip(straight.chunks_exact(count));
        match self {
            Self::Profile(tables) => {
                // A profile's tables end at 0 and 1.
                straight.iter_mut().for_each(|v| *v = if *v > 0.0 { v.min(1.0) } else { 0.0 });
                tables.apply(&straight, colors.as_flattened_mut()).map_err(Fault::damaged)?;
            }
            Self::Inks => pairs.for_each(|(color, inks)| {
                *color = [0, 1, 2].map(|i| (1.0 - inks[i]) * (1.0 - inks[3]));
            }),
            Self::NarrowRange | Self::Direct => {
                let max = stored.depth.opaque() as f32;
                let to_8_bits = max * 256.0 / (max + 1.0);
                pairs.for_each(|(color, codes)| {
                    *color = [0, 1, 2].map(|i| (codes[i % count] * to_8_bits - 16.0) / 219.0);
                });
            }
        }

        let to = to.chunks_exact_mut(self.format(stored).bytes());
        for ((to, color), pixel) in to.zip(&colors).zip(pixels) {
            to[..12].copy_from_slice(bytemuck::cast_slice(color));
            if let Some(alpha) = pixel.get(count) {
                to[12..].copy_from_slice(&alpha.to_ne_bytes());
            }
        }
        Ok(())
    }
}
