//! What to convert to for a window's surface. It is compiled as a child of `gpu` and of `gpu30`.

use super::wgpu::{DisplayHdrInfo, SurfaceColorSpace};
use crate::error::{Error, Result};
use crate::plan::{Options, WHITE};
use crate::space::Space;

/// The peak of a PQ or HLG display that reports none, and the highest that HLG's signal holds.
const NOMINAL_PEAK: f64 = 1000.0;

/// The target space for a surface, and `options` with the display's white and peak.
///
/// `display` is what `Surface::display_hdr_info` gives. It changes with the brightness setting and
/// the monitor, so call this for each frame and give the options to [`Pass::set_options`](super::Pass::set_options).
/// The peak is set only if the options have a tone map, a gamut map or a gain map, since nothing else uses it.
///
/// | `color_space` | Space | White, in cd/m² | Peak |
/// | --- | --- | --- | --- |
/// | `Srgb`, `DisplayP3` | `srgb`, `display-p3` | 203 | the white |
/// | `ExtendedSrgb`, `ExtendedDisplayP3` | the same, past 1 | 203 | white · headroom |
/// | `ExtendedSrgbLinear` | `scrgb` if luminance is reported, as on Windows | `sdr_white_nits`, else 80 | white · headroom |
/// | | `srgb-linear` elsewhere | 203 | white · headroom |
/// | `Bt2100Pq`, `Bt2100Hlg` | `rec2100-pq`, `rec2100-hlg-display` | `sdr_white_nits`, else 203 | white · headroom |
///
/// The headroom is `tone_map_headroom()`. If that is unknown, an extended surface is taken to have
/// none, and a PQ or HLG one to reach `max_nits` or else 1000 cd/m². HLG's peak is at most 1000.
///
/// # Errors
/// [`Error::InvalidOptions`] for a colour space that does not say what the surface holds, such as `Auto`.
pub fn surface_target(
    color_space: SurfaceColorSpace,
    display: &DisplayHdrInfo,
    mut options: Options,
) -> Result<(Space, Options)> {
    // A system may report 0 for what it does not know.
    let known = |value: Option<f32>| value.map(f64::from).filter(|value| *value > 0.0);
    let sdr_white = known(display.luminance.and_then(|it| it.sdr_white_nits));
    let brightest = known(display.luminance.and_then(|it| it.max_nits)).unwrap_or(NOMINAL_PEAK);
    // The space, its white, the highest peak that it holds, and its peak if the headroom is unknown.
    let (space, white, most, assumed) = match color_space {
        SurfaceColorSpace::Srgb => (Space::SRGB, None, WHITE, WHITE),
        SurfaceColorSpace::DisplayP3 => (Space::DISPLAY_P3, None, WHITE, WHITE),
        SurfaceColorSpace::ExtendedSrgb => (Space::SRGB, None, 10_000.0, WHITE),
        SurfaceColorSpace::ExtendedDisplayP3 => (Space::DISPLAY_P3, None, 10_000.0, WHITE),
        SurfaceColorSpace::ExtendedSrgbLinear if display.luminance.is_some() => {
            (Space::SCRGB, sdr_white.or(Some(80.0)), 10_000.0, 0.0)
        }
        SurfaceColorSpace::ExtendedSrgbLinear => (Space::SRGB_LINEAR, None, 10_000.0, WHITE),
        SurfaceColorSpace::Bt2100Pq => (Space::REC2100_PQ, sdr_white, 10_000.0, brightest),
        SurfaceColorSpace::Bt2100Hlg => {
            (Space::REC2100_HLG_DISPLAY, sdr_white, NOMINAL_PEAK, brightest)
        }
        _ => {
            return Err(Error::InvalidOptions(format!(
                "a surface of SurfaceColorSpace::{color_space:?} does not say what it holds; configure \
                 it with another that its capabilities list, such as Srgb"
            )));
        }
    };
    options.target_white = white.map(|white| white.clamp(20.0, most));
    let white = options.target_white.unwrap_or(WHITE);
    let peak = known(display.tone_map_headroom()).map_or(assumed, |headroom| white * headroom);
    options.target_peak = Some(peak.clamp(white, most))
        .filter(|_| (options.has_peak() && most > WHITE) || options.gain_map.is_some());
    Ok((space, options))
}
