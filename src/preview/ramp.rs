//! The colours in which a channel's values are shown.

use super::canvas::Rgb;
use crate::converter::Converter;
use crate::error::Result;
use crate::pixel::{Channels, Sample, View, ViewMut};
use crate::space::Space;

/// Enough that linear light shows no bands in the dark.
const STEPS: usize = 4096;

/// What a channel measures, which decides its colours.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Black to white, in even steps.
    Level,
    /// Black to white, as the light that it is.
    Light,
    /// Black to the primary's own colour.
    Primary,
    /// Bare paper to a solid of the ink.
    Ink,
    /// The hues themselves.
    Hue,
    /// Dark where a colour is neutral, and ever brighter in the axis's own hue on either side.
    Opponent,
    /// Dark violet to pale yellow.
    Strength,
}

fn role(space: &Space, channel: usize) -> (Role, &'static str) {
    let channels = space.channels();
    if let Some(ink) =
        ["cyan", "magenta", "yellow", "black"].get(channel).filter(|_| space.is_cmyk())
    {
        return (Role::Ink, ink);
    }
    let Some(own) = channels.get(channel) else { return (Role::Level, "alpha") };
    match (own.name(), channels[0].name()) {
        _ if own.is_hue() => (Role::Hue, "hue"),
        (_, "R") => (Role::Primary, ["red", "green", "blue"][channel]),
        ("Y", "X" | "x" | "u'") => (Role::Light, "luminance"),
        (_, "X") => (Role::Light, "tristimulus value"),
        (_, "x" | "u'") => (Role::Opponent, "chromaticity"),
        ("Y", _) => (Role::Level, "luma"),
        ("L", _) => (Role::Level, "lightness"),
        ("V", _) => (Role::Level, "value"),
        ("W", _) => (Role::Level, "whiteness"),
        ("B", _) => (Role::Level, "blackness"),
        ("S", _) => (Role::Strength, "saturation"),
        ("C", _) => (Role::Strength, "chroma"),
        ("a" | "u", _) => (Role::Opponent, "green to red"),
        ("b" | "v", _) => (Role::Opponent, "blue to yellow"),
        ("I", _) => (Role::Opponent, "blue to orange"),
        ("Q", _) => (Role::Opponent, "green to purple"),
        ("Cb", _) => (Role::Opponent, "yellow to blue"),
        ("Cr", _) => (Role::Opponent, "cyan to red"),
        _ => (Role::Level, ""),
    }
}

/// A channel's symbol, and a word or two on what it is.
pub(super) fn label(space: &Space, channel: usize) -> (&'static str, &'static str) {
    let (role, meaning) = role(space, channel);
    (
        space
            .channels()
            .get(channel)
            .map_or(if role == Role::Ink { "K" } else { "A" }, |own| own.name()),
        meaning,
    )
}

/// Colours at even steps over a range of values.
pub(super) struct Ramp {
    range: [f32; 2],
    colors: Vec<Rgb>,
}

impl Ramp {
    pub(super) fn new(
        converter: &Converter,
        space: &Space,
        channel: usize,
        values: impl Iterator<Item = f32>,
    ) -> Result<Self> {
        let role = role(space, channel).0;
        let [low, high] =
            space.channels().get(channel).map_or([0.0, 1.0], |own| own.range()).map(|v| v as f32);
        let neutral = match role {
            Role::Opponent => convert(converter, &[[0.6; 3]], &Space::SRGB, space)?[0],
            _ => [0.0f32; 3],
        };
        let centre = neutral.get(channel).copied().unwrap_or(0.0);
        // Colours of real pictures fill a small part of these ranges, so they are fitted.
        let reach = || {
            round_up(nearly_largest(values.map(|v| (v - centre).abs())).max((high - low) / 100.0))
        };
        let range = match role {
            Role::Level | Role::Hue | Role::Ink => [low, high],
            Role::Light | Role::Primary => [0.0, reach().max(1.0)],
            Role::Strength => [0.0, reach()],
            Role::Opponent => {
                let reach = reach();
                [centre - reach, centre + reach]
            }
        };

        let with = |mut color: [f32; 3], value: f32| {
            color[channel] = value;
            color
        };
        let steps = (0..STEPS).map(|i| i as f32 / (STEPS - 1) as f32);
        let (colors, shown_in): (Vec<_>, _) = match role {
            Role::Level => (steps.map(|t| [t; 3]).collect(), Space::SRGB),
            Role::Light => (steps.map(|t| [t; 3]).collect(), Space::SRGB_LINEAR),
            Role::Primary => (steps.map(|t| with([0.0; 3], t)).collect(), space.clone()),
            Role::Ink => {
                let inks = Vec::from_iter(
                    steps.map(|t| [0, 1, 2, 3].map(|i| if i == channel { t } else { 0.0 })),
                );
                return Ok(Self { range, colors: convert(converter, &inks, space, &Space::SRGB)? });
            }
            Role::Hue => {
                let vivid = convert(converter, &[[0.93, 0.42, 0.38]], &Space::SRGB, space)?[0];
                (steps.map(|t| with(vivid, 360.0 * t)).collect(), space.clone())
            }
            Role::Opponent => {
                let ends = [-0.12, 0.12].map(|step| with(neutral, centre + step * (high - low)));
                let ends: Vec<[f32; 3]> = convert(converter, &ends, space, &Space::OKLCH)?;
                // The eye finds shapes by lightness, so that grows with the value too.
                let color = |t: f32| {
                    let (size, hue) = ((2.0 * t - 1.0).abs(), ends[usize::from(t > 0.5)][2]);
                    [0.26 + 0.54 * size, 0.17 * (size * (2.2 - 1.3 * size)), hue]
                };
                (steps.map(color).collect(), Space::OKLCH)
            }
            Role::Strength => (steps.map(strength).collect(), Space::OKLCH),
        };
        Ok(Self { range, colors: convert(converter, &colors, &shown_in, &Space::SRGB)? })
    }

    /// From 0 to nearly the largest of some differences, or to the largest if nearly all are 0.
    pub(super) fn of_heat(converter: &Converter, values: &[f32]) -> Result<Self> {
        let finite = || values.iter().copied().filter(|v| v.is_finite());
        let tops = [nearly_largest(finite()), finite().fold(0.0, f32::max)];
        let top =
            tops.into_iter().find(|top| *top > 0.0).map_or(1.0, |top| round_up(top.max(1e-3)));
        let steps = Vec::from_iter((0..STEPS).map(|i| strength(i as f32 / (STEPS - 1) as f32)));
        Ok(Self {
            range: [0.0, top],
            colors: convert(converter, &steps, &Space::OKLCH, &Space::SRGB)?,
        })
    }

    pub(super) fn top(&self) -> f32 {
        self.range[1]
    }

    /// The colour at a fraction of the range.
    pub(super) fn at(&self, fraction: f32) -> Rgb {
        self.colors[((fraction * (STEPS - 1) as f32 + 0.5) as usize).min(STEPS - 1)]
    }

    pub(super) fn color(&self, value: f32) -> Rgb {
        self.at((value - self.range[0]) / (self.range[1] - self.range[0]))
    }

    /// The ends of the range, as labels.
    pub(super) fn ends(&self) -> [String; 2] {
        self.range.map(|end| match end.abs() {
            1e6.. => format!("{end:.1e}"),
            1e-3..1e-2 => format!("{end:.4}").trim_end_matches('0').to_owned(),
            _ => ((f64::from(end) * 1e3).round() / 1e3 + 0.0).to_string(),
        })
    }
}

/// From dark violet to pale yellow, in Oklch.
fn strength(t: f32) -> [f32; 3] {
    [0.16 + 0.8 * t, 0.04 + 0.6 * t * (1.1 - t), 280.0 + 180.0 * t]
}

fn convert<T: Sample, const N: usize>(
    converter: &Converter,
    colors: &[[f32; N]],
    from: &Space,
    to: &Space,
) -> Result<Vec<[T; 3]>> {
    let mut converted = vec![[T::zeroed(); 3]; colors.len()];
    let source =
        View::new(colors.as_flattened(), colors.len(), 1, Channels::of(from, false), from.clone())?;
    let target =
        ViewMut::new(converted.as_flattened_mut(), colors.len(), 1, Channels::Rgb, to.clone())?;
    converter.convert(source, target)?;
    Ok(converted)
}

/// The value that one in two hundred exceeds, so that a few stray pixels do not set the range.
fn nearly_largest(values: impl Iterator<Item = f32>) -> f32 {
    let mut values: Vec<_> = values.filter(|v| v.is_finite()).collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by(last - last / 200, f32::total_cmp).1
}

/// The next round number from a positive one.
fn round_up(value: f32) -> f32 {
    let unit = 10f32.powf(value.log10().floor());
    let rounds = [1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0].map(|step| step * unit);
    // A value that is past a round number by rounding noise alone stays with it.
    rounds.into_iter().find(|round| *round >= value * 0.999).unwrap_or(10.0 * unit)
}
