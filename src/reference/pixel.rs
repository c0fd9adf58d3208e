//! Reads and writes stored pixels, one at a time.

use std::array::from_fn;

use bytemuck::pod_read_unaligned as read;
use half::f16;

use super::{Color, run_with_alpha};
use crate::pixel::{Depth, Format};
use crate::plan::{Codes, Plan, TINY};

/// Converts one pixel's samples to the target's, before they are rounded, and gives its alpha.
pub(super) fn convert(plan: &Plan, pixel: &[u8]) -> (Color, f64) {
    let (color, alpha) = load(&plan.source, pixel);
    let spoiled = plan.uses_alpha() && !alpha.is_finite();
    let glows = plan.source.format.is_premultiplied() && is_glow(&plan.source, pixel, alpha);
    let weight = if glows { 1.0 } else { alpha };
    let color =
        if spoiled { [f64::NAN; 3] } else { run_with_alpha(&plan.steps, color, alpha, weight) };
    (encode(&plan.target, color, weight), alpha)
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

/// Which sample holds a channel.
fn place(format: Format, channel: usize) -> usize {
    match format.channels {
        channels if channels.is_gray() => 0,
        channels if channels.is_reversed() => 2 - channel,
        _ => channel,
    }
}

fn is_glow(codes: &Codes, pixel: &[u8], alpha: f64) -> bool {
    alpha.abs() < TINY
        && (0..3).any(|i| sample(codes.format.depth, pixel, place(codes.format, i)).abs() >= TINY)
}

/// One pixel's straight colour and alpha.
pub(crate) fn load(codes: &Codes, pixel: &[u8]) -> (Color, f64) {
    let format = codes.format;
    let sample = |i| sample(format.depth, pixel, i);
    let alpha = if format.channels.has_alpha() {
        sample(format.channels.count() - 1) / format.depth.opaque()
    } else {
        1.0
    };
    let divisor = if format.is_premultiplied() && alpha.abs() >= TINY { alpha } else { 1.0 };
    let color = from_fn(|i| {
        let stored = sample(place(format, i));
        (stored / divisor - codes.offset[i]) / codes.scale[i]
    });
    (color, alpha)
}

/// A colour's samples, before they are rounded. A premultiplied one is multiplied by `weight`.
pub(super) fn encode(codes: &Codes, mut color: Color, weight: f64) -> Color {
    if color.iter().all(|v| v.is_nan()) {
        return codes.spoiled();
    }
    if let Some((hue, turn)) = codes.turn
        && color[hue] >= turn
    {
        color[hue] = 0.0;
    }
    let weight = if codes.format.is_premultiplied() { weight } else { 1.0 };
    from_fn(|i| (color[i] * codes.scale[i] + codes.offset[i]) * weight)
}

pub(super) fn store(format: Format, (stored, alpha): (Color, f64), pixel: &mut [u8]) {
    let colors =
        (0..if format.channels.is_gray() { 1 } else { 3 }).map(|i| stored[place(format, i)]);
    let samples = colors.chain([alpha * format.depth.opaque()]);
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
