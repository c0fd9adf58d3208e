//! ICC profiles that are no matrix and curves. moxcms applies them, and black is compensated here.

use std::sync::Arc;

use moxcms::{
    ColorProfile, DataColorSpace, Layout, ProfileClass, ProfileVersion, RenderingIntent,
    TransformF32Executor, TransformOptions,
};

use super::profile;
use crate::icc::read::has_tables;
use crate::io::options::{Intent, ReadOptions};
use crate::space::Space;

/// The luminance of black in the perceptual tables of ICC's version 4.
const PERCEPTUAL_BLACK: f32 = 0.003_473_1;
/// The luminance of L* = 50. Little CMS takes no black to be lighter.
const LIGHTEST_BLACK: f32 = 0.184_186_5;

pub(in crate::io) struct Tables {
    transform: Arc<TransformF32Executor>,
    /// The luminance that is taken to zero.
    black: f32,
}

impl Tables {
    /// Where pixels go. It holds every colour of print and of real surfaces.
    pub(super) const SPACE: Space = Space::PROPHOTO_RGB;

    /// The error says why the profile cannot be used.
    pub(super) fn new(mut source: ColorProfile, options: &ReadOptions) -> Result<Self, String> {
        let target = profile::build(&Self::SPACE).ok_or("there is no profile to convert to")?;
        if has_tables(&source) {
            (source.red_trc, source.green_trc, source.blue_trc) = (None, None, None);
        }
        let has_relative = source.lut_a_to_b_colorimetric.is_some();
        let perceptual =
            options.intent == Intent::Perceptual && source.lut_a_to_b_perceptual.is_some();
        if perceptual {
            // Asked for this intent, moxcms would compensate some profiles by itself.
            source.lut_a_to_b_colorimetric = source.lut_a_to_b_perceptual.clone();
        }
        let transform = transform(&source, &target, RenderingIntent::RelativeColorimetric)?;
        let mut tables = Self { transform, black: 0.0 };

        // As Little CMS finds it, which takes zero for a profile that lacks the tables.
        let is_cmyk = source.color_space == DataColorSpace::Cmyk;
        let darkest = if is_cmyk { &[1.0; 4][..] } else { &[0.0; 3] };
        let black = if !options.black_point_compensation || !(perceptual || has_relative) {
            None
        } else if perceptual && source.version() >= ProfileVersion::V4_0 {
            Some(PERCEPTUAL_BLACK)
        } else if !perceptual && is_cmyk && source.profile_class == ProfileClass::OutputDevice {
            inks_for_black(&source, &target).and_then(|inks| tables.luminance(&inks))
        } else {
            tables.luminance(darkest)
        };
        tables.black = black.map_or(0.0, |black| black.min(LIGHTEST_BLACK));
        Ok(tables)
    }

    /// Takes samples from 0 to 1 to colours of [`Tables::SPACE`].
    pub(super) fn apply(&self, samples: &[f32], colors: &mut [f32]) -> Result<(), String> {
        self.transform.transform(samples, colors).map_err(|error| error.to_string())?;
        // The black is neutral, so the scaling in XYZ is the same scaling of each linear channel.
        if self.black > 0.0 {
            for value in colors {
                *value = encode((decode(*value) - self.black) / (1.0 - self.black));
            }
        }
        Ok(())
    }

    fn luminance(&self, samples: &[f32]) -> Option<f32> {
        let mut color = [0.0; 3];
        self.transform.transform(samples, &mut color).ok()?;
        let [r, g, b] = color.map(decode);
        Some(0.288_071 * r + 0.711_843 * g + 0.000_086 * b)
    }
}

/// What a press's perceptual table prints for black.
fn inks_for_black(press: &ColorProfile, rgb: &ColorProfile) -> Option<[f32; 4]> {
    let mut inks = [0.0; 4];
    let to_press = transform(rgb, press, RenderingIntent::Perceptual).ok()?;
    to_press.transform(&[0.0; 3], &mut inks).ok()?;
    Some(inks)
}

fn transform(
    from: &ColorProfile,
    to: &ColorProfile,
    rendering_intent: RenderingIntent,
) -> Result<Arc<TransformF32Executor>, String> {
    let options = TransformOptions {
        rendering_intent,
        prefer_fixed_point: false,
        allow_use_cicp_transfer: false,
        ..TransformOptions::default()
    };
    let layout = |profile: &ColorProfile| match profile.color_space {
        DataColorSpace::Cmyk => Layout::Rgba,
        _ => Layout::Rgb,
    };
    from.create_transform_f32(layout(from), to, layout(to), options).map_err(|e| e.to_string())
}

/// The curve of [`Tables::SPACE`].
fn decode(value: f32) -> f32 {
    if value < 1.0 / 32.0 { value / 16.0 } else { value.powf(1.8) }
}

/// What is darker than the black lies below zero, where the curve is mirrored.
fn encode(light: f32) -> f32 {
    if light.abs() < 1.0 / 512.0 {
        light * 16.0
    } else {
        light.abs().powf(1.0 / 1.8).copysign(light)
    }
}
