//! From a surface and its display to a target. The displays are made up.

use tristim::gpu::surface_target;
use tristim::wgpu::SurfaceColorSpace::*;
use tristim::wgpu::{DisplayCoarseRange, DisplayHdrInfo, DisplayHeadroom, DisplayLuminance};
use tristim::{Conversion, Options, Space, ToneMap};

use crate::harness::Suite;
use crate::helpers::assert_near;

pub fn add(suite: &mut Suite) {
    suite.test(each_surface_on_each_system);
    suite.test(white_is_as_bright_as_windows_shows_it);
    suite.test(no_display_gives_options_that_are_refused);
    suite.test(a_surface_must_say_what_it_holds);
}

fn web(is_hdr: bool) -> DisplayHdrInfo {
    let coarse = Some(DisplayCoarseRange { high_dynamic_range: Some(is_hdr), gamut: None });
    DisplayHdrInfo { coarse, ..Default::default() }
}

fn windows(is_hdr: bool, sdr_white_nits: Option<f32>, max_nits: f32) -> DisplayHdrInfo {
    let luminance =
        DisplayLuminance { sdr_white_nits, max_nits: Some(max_nits), ..Default::default() };
    DisplayHdrInfo { luminance: Some(luminance), ..web(is_hdr) }
}

fn macos(current: f32) -> DisplayHdrInfo {
    let headroom =
        DisplayHeadroom { current: Some(current), potential: Some(16.0), reference: None };
    DisplayHdrInfo { headroom: Some(headroom), ..Default::default() }
}

fn photo() -> Options {
    Options::default().with_tone_map(ToneMap::Photo)
}

fn each_surface_on_each_system() {
    let (bright, sdr) = (&windows(true, Some(240.0), 1200.0), windows(false, Some(80.0), 320.0));
    let rows = [
        (Srgb, bright.clone(), Space::SRGB, None, None),
        (Srgb, macos(4.0), Space::SRGB, None, None),
        (DisplayP3, macos(4.0), Space::DISPLAY_P3, None, None),
        (DisplayP3, web(true), Space::DISPLAY_P3, None, None),
        (ExtendedSrgb, macos(4.0), Space::SRGB, None, Some(812.0)),
        (ExtendedSrgb, bright.clone(), Space::SRGB, None, Some(1015.0)),
        (ExtendedSrgb, web(true), Space::SRGB, None, Some(203.0)),
        (ExtendedDisplayP3, macos(2.0), Space::DISPLAY_P3, None, Some(406.0)),
        (ExtendedDisplayP3, web(false), Space::DISPLAY_P3, None, Some(203.0)),
        (ExtendedSrgbLinear, bright.clone(), Space::SCRGB, Some(240.0), Some(1200.0)),
        (ExtendedSrgbLinear, sdr, Space::SCRGB, Some(80.0), Some(80.0)),
        (ExtendedSrgbLinear, windows(true, None, 600.0), Space::SCRGB, Some(80.0), Some(80.0)),
        (ExtendedSrgbLinear, macos(4.0), Space::SRGB_LINEAR, None, Some(812.0)),
        (Bt2100Pq, bright.clone(), Space::REC2100_PQ, Some(240.0), Some(1200.0)),
        (Bt2100Pq, windows(true, None, 600.0), Space::REC2100_PQ, None, Some(600.0)),
        (Bt2100Pq, macos(4.0), Space::REC2100_PQ, None, Some(812.0)),
        (Bt2100Pq, DisplayHdrInfo::default(), Space::REC2100_PQ, None, Some(1000.0)),
        (Bt2100Hlg, bright.clone(), Space::REC2100_HLG_DISPLAY, Some(240.0), Some(1000.0)),
        (Bt2100Hlg, macos(2.0), Space::REC2100_HLG_DISPLAY, None, Some(406.0)),
    ];
    for (surface, display, space, white, peak) in rows {
        let mut expected = photo().with_exposure(1.0);
        let got =
            surface_target(surface, &display, expected.clone().with_target_white(99.0)).unwrap();
        (expected.target_white, expected.target_peak) = (white, peak);
        assert_eq!(got, (space, expected), "{surface:?} on {display:?}");
    }
}

fn white_is_as_bright_as_windows_shows_it() {
    let shown = |options, light| {
        let (space, options) =
            surface_target(ExtendedSrgbLinear, &windows(true, Some(240.0), 720.0), options)
                .unwrap();
        Conversion::new(Space::SRGB_LINEAR, space).with_options(options).color([light; 3])
    };
    assert_near(shown(Options::default(), 1.0), [240.0 / 80.0; 3], 1e-9);
    assert_near(shown(photo(), 1.0), [240.0 / 80.0; 3], 1e-9);
    assert_near(shown(photo(), 40.0), [720.0 / 80.0; 3], 1e-9);
}

fn no_display_gives_options_that_are_refused() {
    let numbers = [0.0, -5.0, 0.3, 1e9, f32::NAN, f32::INFINITY, 100.0];
    let displays = numbers.map(|a| numbers.map(|b| windows(true, Some(a), b)));
    for display in displays.as_flattened().iter().chain(&numbers.map(macos)) {
        for surface in [Srgb, ExtendedSrgb, ExtendedSrgbLinear, Bt2100Pq, Bt2100Hlg] {
            let (space, options) = surface_target(surface, display, photo()).unwrap();
            Conversion::new(Space::SRGB, space).with_options(options).check().unwrap();
        }
    }
}

fn a_surface_must_say_what_it_holds() {
    for surface in [Auto, PassThrough] {
        let message = surface_target(surface, &web(true), photo()).unwrap_err().to_string();
        assert!(message.contains("configure it with another"), "{message}");
    }
}
