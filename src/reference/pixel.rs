//! Reads and writes pixels that stand alone, one at a time.

use std::array::from_fn;

use bytemuck::pod_read_unaligned as read;
use half::f16;

use super::{Color, Extras, Inks, finite, run_pixel, with_black};
use crate::pixel::Depth;
use crate::plan::{Codes, Plan, TINY};
use crate::video::Component;

/// Converts one pixel's samples to the target's, before they are rounded, and gives its alpha.
pub(super) fn convert(plan: &Plan, planes: &[&[u8]], map: Color) -> (Inks, f64) {
    let samples = samples(&plan.source, planes);
    let (color, alpha) = decode(&plan.source, (samples.0.map(finite), samples.1));
    let is_emissive = plan.source.format.is_premultiplied()
        && alpha.abs() < TINY
        && samples.0.iter().any(|sample| sample.abs() >= TINY);
    let weight = if is_emissive { 1.0 } else { alpha };
    let color = match plan.uses_alpha() && !alpha.is_finite() {
        true => [f64::NAN; 4],
        false => run_pixel(&plan.steps, color, Extras { alpha, weight, map }),
    };
    (encode(&plan.target, color, weight), alpha)
}

/// The colour and alpha as they are stored, from the start of each plane.
fn samples(codes: &Codes, planes: &[&[u8]]) -> (Inks, f64) {
    let mut samples = [0.0, 0.0, 0.0, codes.opaque(), 0.0];
    for &Component { channel, plane, shift, bits, depth, .. } in &codes.components {
        let bytes = &planes[plane][shift as usize / 8..][..depth.bytes()];
        samples[channel] = match depth {
            Depth::U8 => f64::from(bytes[0]),
            Depth::U16 => f64::from(read::<u16>(bytes) & u16::MAX >> (16 - bits)),
            Depth::F16 => f64::from(read::<f16>(bytes)),
            Depth::F32 => f64::from(read::<f32>(bytes)),
        };
    }
    let [a, b, c, alpha, black] = samples;
    (if codes.format.channels.is_gray() { [a, a, a, black] } else { [a, b, c, black] }, alpha)
}

fn decode(codes: &Codes, (samples, alpha): (Inks, f64)) -> (Inks, f64) {
    let alpha = alpha / codes.opaque();
    let divisor = if codes.format.is_premultiplied() && alpha.abs() >= TINY { alpha } else { 1.0 };
    let color = from_fn(|i| (samples[i] / divisor - codes.offset[i]) / codes.scale[i]);
    (with_black(color, samples[3] / divisor / codes.opaque()), alpha)
}

/// The straight colour and the alpha of a packed pixel.
pub(crate) fn load(codes: &Codes, pixel: &[u8]) -> (Inks, f64) {
    load_planes(codes, &[pixel])
}

/// The same of the pixel at the start of each plane.
pub(crate) fn load_planes(codes: &Codes, planes: &[&[u8]]) -> (Inks, f64) {
    decode(codes, samples(codes, planes))
}

/// A colour's samples, before they are rounded. A premultiplied one is multiplied by `weight`.
pub(super) fn encode(codes: &Codes, mut color: Inks, weight: f64) -> Inks {
    if color.iter().all(|v| v.is_nan()) {
        return with_black(codes.for_non_finite(), f64::NAN);
    }
    if let Some((hue, turn)) = codes.turn
        && color[hue] >= turn
    {
        color[hue] = 0.0;
    }
    let weight = if codes.format.is_premultiplied() { weight } else { 1.0 };
    let samples = from_fn(|i| color[i] * codes.scale[i] + codes.offset[i]);
    with_black(samples, color[3] * codes.opaque()).map(|sample| sample * weight)
}

pub(super) fn store(
    codes: &Codes,
    ([a, b, c, black], alpha): (Inks, f64),
    planes: &mut [&mut [u8]],
) {
    let samples = [a, b, c, alpha * codes.opaque(), black];
    for &Component { channel, plane, shift, bits, depth, .. } in &codes.components {
        let (v, bytes) =
            (samples[channel], &mut planes[plane][shift as usize / 8..][..depth.bytes()]);
        // Casts to integers saturate, and take NaN to 0.
        match depth {
            Depth::U8 => bytes[0] = v.round() as u8,
            Depth::U16 => {
                bytes.copy_from_slice(
                    &(v.round() as u16).min(u16::MAX >> (16 - bits)).to_ne_bytes(),
                );
            }
            Depth::F16 => {
                bytes.copy_from_slice(&f16::from_f64(v.clamp(-65504.0, 65504.0)).to_ne_bytes());
            }
            Depth::F32 => bytes.copy_from_slice(&(v as f32).to_ne_bytes()),
        }
    }
}
