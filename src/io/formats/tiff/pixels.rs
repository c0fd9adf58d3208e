//! From a TIFF's unpacked samples to pixels of grey, colour or CMYK.

use super::samples::Samples;
use super::ycbcr::Coding;
use crate::io::stored::Stored;
use crate::pixel::Depth;

pub(super) enum Interpretation {
    Plain,
    /// As `Plain`, but the file does not say that the three channels are a colour.
    Bands,
    /// Grey, with zero for white.
    Inverted,
    Palette(Vec<[u16; 3]>),
    Ycbcr(Coding),
    /// CIELab: a and b are signed, in steps of 1 or 1/256.
    SignedLab,
    /// ICC's Lab: as CIELab with 128 added to a and b, and in 16 bits L = 100 at 65,280.
    OffsetLab,
}

pub(super) struct Pixels {
    pub kind: Interpretation,
    pub stored: Stored,
    /// Which of a pixel's samples is alpha, if it has any.
    pub alpha_at: usize,
}

impl Pixels {
    /// How many of a pixel's samples are read.
    pub(super) fn samples_used(&self) -> usize {
        self.stored.samples() - if matches!(self.kind, Interpretation::Palette(_)) { 2 } else { 0 }
    }

    /// Whether unpacked pixels of `count` samples need no change.
    pub(super) fn are_the_samples(&self, count: usize) -> bool {
        matches!(self.kind, Interpretation::Plain | Interpretation::Bands)
            && count == self.stored.samples()
    }

    pub(super) fn convert(&self, samples: &Samples, raw: &[u8], out: &mut [u8]) {
        let size = samples.depth().bytes();
        let pixels =
            raw.chunks_exact(samples.count * size).zip(out.chunks_exact_mut(self.stored.bytes()));
        let code = |pixel: &[u8], i: usize| match size {
            1 => u16::from(pixel[i]),
            _ => u16::from_ne_bytes([pixel[2 * i], pixel[2 * i + 1]]),
        };
        for (from, to) in pixels {
            if let Interpretation::Palette(colors) = &self.kind {
                let [r, g, b] = colors[usize::from(code(from, 0))];
                let max = (1u32 << samples.bits) - 1;
                let alpha = self
                    .stored
                    .alpha
                    .map_or(0, |_| (u32::from(code(from, self.alpha_at)) * 65535 + max / 2) / max);
                let codes = [r, g, b, alpha as u16];
                match self.stored.depth {
                    Depth::U8 => {
                        to.iter_mut().zip(codes).for_each(|(to, code)| *to = (code / 257) as u8);
                    }
                    _ => to.copy_from_slice(&bytemuck::cast_slice(&codes)[..to.len()]),
                }
            } else if size == 2 && self.stored.depth == Depth::F32 {
                let signed = matches!(self.kind, Interpretation::SignedLab);
                let opponent = |i| {
                    f32::from((code(from, i) ^ if signed { 0 } else { 0x8000 }).cast_signed())
                        / 256.0
                };
                let lightness =
                    f32::from(code(from, 0)) * 100.0 / if signed { 65535.0 } else { 65280.0 };
                let alpha = self
                    .stored
                    .alpha
                    .map_or(0.0, |_| f32::from(code(from, self.alpha_at)) / 65535.0);
                let values = [lightness, opponent(1), opponent(2), alpha];
                to.copy_from_slice(&bytemuck::cast_slice(&values)[..to.len()]);
            } else {
                to.copy_from_slice(&from[..to.len()]);
                if self.stored.alpha.is_some() {
                    let last = to.len() - size;
                    to[last..].copy_from_slice(&from[self.alpha_at * size..][..size]);
                }
                match &self.kind {
                    Interpretation::Inverted if size == 4 => {
                        let gray = 1.0 - bytemuck::pod_read_unaligned::<f32>(&from[..4]);
                        to[..4].copy_from_slice(&gray.to_ne_bytes());
                    }
                    Interpretation::Inverted => {
                        to[..size].iter_mut().for_each(|byte| *byte = !*byte);
                    }
                    Interpretation::Ycbcr(coding) => to[..3].copy_from_slice(&coding.to_rgb(from)),
                    Interpretation::SignedLab => to[1..3].iter_mut().for_each(|byte| *byte ^= 0x80),
                    _ => {}
                }
            }
        }
    }
}
