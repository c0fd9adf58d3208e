//! Reads and writes stored pixels, one at a time.

use std::array::from_fn;

use bytemuck::pod_read_unaligned as read;
use half::f16;

use super::{Color, run};
use crate::pixel::{Depth, View, ViewMut, for_each_run};
use crate::plan::{Codes, Plan, TINY};

/// Converts an image.
pub(crate) fn convert(plan: &Plan, source: &View, target: &mut ViewMut) {
    let sizes = (plan.source.format.bytes(), plan.target.format.bytes());
    for_each_run(source, target, |from, to| {
        for (from, to) in from.chunks_exact(sizes.0).zip(to.chunks_exact_mut(sizes.1)) {
            let (color, alpha) = load(&plan.source, from);
            let spoiled = plan.uses_alpha() && !alpha.is_finite();
            let color = if spoiled { [f64::NAN; 3] } else { run(&plan.steps, color) };
            let glows = plan.keeps_glows() && is_glow(&plan.source, from, alpha);
            store(&plan.target, color, alpha, if glows { 1.0 } else { alpha }, to);
        }
    });
}

fn sample(depth: Depth, pixel: &[u8], i: usize) -> f64 {
    let bytes = &pixel[i * depth.bytes()..][..depth.bytes()];
    match depth {
        Depth::U8 => f64::from(bytes[0]),
        Depth::U16 => f64::from(read::<u16>(bytes)),
        Depth::F16 => f64::from(read::<f16>(bytes)),
        Depth::F32 => f64::from(read::<f32>(bytes)),
    }
}

fn is_glow(codes: &Codes, pixel: &[u8], alpha: f64) -> bool {
    alpha.abs() < TINY && (0..3).any(|i| sample(codes.format.depth, pixel, i).abs() >= TINY)
}

/// One pixel's straight colour and alpha.
pub(crate) fn load(codes: &Codes, pixel: &[u8]) -> (Color, f64) {
    let format = codes.format;
    let sample = |i| sample(format.depth, pixel, i);
    let alpha = if format.channels.has_alpha() { sample(3) / format.depth.opaque() } else { 1.0 };
    let divisor = if format.is_premultiplied() && alpha.abs() >= TINY { alpha } else { 1.0 };
    let color = from_fn(|i| {
        let stored = sample(if format.channels.is_reversed() { 2 - i } else { i });
        (stored / divisor - codes.offset[i]) / codes.scale[i]
    });
    (color, alpha)
}

/// `weight` is what a premultiplied colour is multiplied by.
fn store(codes: &Codes, mut color: Color, alpha: f64, weight: f64, pixel: &mut [u8]) {
    let Codes { format, scale, offset, .. } = *codes;
    if let Some((hue, turn)) = codes.turn
        && color[hue] >= turn
    {
        color[hue] = 0.0;
    }
    let mut stored: Color = from_fn(|i| color[i] * scale[i] + offset[i]);
    if format.is_premultiplied() {
        stored = stored.map(|v| v * weight);
    }
    if format.channels.is_reversed() {
        stored.reverse();
    }
    let samples = stored.into_iter().chain([alpha * format.depth.opaque()]);
    for (v, bytes) in samples.zip(pixel.chunks_exact_mut(format.depth.bytes())) {
        // Casts to integers saturate, and take NaN to 0.
        match format.depth {
            Depth::U8 => bytes[0] = v.round() as u8,
            Depth::U16 => bytes.copy_from_slice(&(v.round() as u16).to_ne_bytes()),
            Depth::F16 => {
                bytes.copy_from_slice(&f16::from_f64(v.clamp(-65504.0, 65504.0)).to_ne_bytes());
            }
            Depth::F32 => bytes.copy_from_slice(&(v as f32).to_ne_bytes()),
        }
    }
}
