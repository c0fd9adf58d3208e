//! Tone maps and gamut maps.

use std::array::from_fn;

use tristim::{Backend, Conversion, Converter, Error, GamutMap, Options, Space, ToneMap, verify};

use crate::harness::Suite;
use crate::helpers::{assert_near, colors, convert_with, grid, row, space};

pub fn add(suite: &mut Suite) {
    suite.everywhere(bt2390_and_photo_give_greys_the_standards_levels);
    suite.everywhere(bt2390_keeps_chromaticities_and_photo_leaves_the_dark_alone);
    suite.fast_paths(the_tone_curve_holds_for_any_peaks);
    suite.everywhere(hlg_is_display_light_first);
    suite.everywhere(photo_brightens_smoothly_towards_white_and_keeps_orange);
    suite.everywhere(neutral_follows_khronos);
    suite.everywhere(fit_keeps_luminance_and_then_the_peak);
    suite.everywhere(css_matches_coloraide);
    suite.everywhere(colours_inside_the_gamut_stay);
    suite.everywhere(any_input_ends_inside_the_gamut);
    suite.fast_paths(maps_are_within_tolerance);
    suite.test(options_that_make_no_sense_are_refused);
}

const LINEAR: &Space = &Space::SRGB_LINEAR;
const WIDE: &Space = &Space::REC2020_LINEAR;

fn tone(map: ToneMap) -> Options {
    Options::default().with_tone_map(map)
}

fn gamut(map: GamutMap) -> Options {
    Options::default().with_gamut_map(map)
}

pub fn every_map() -> [Options; 6] {
    let brighter = tone(ToneMap::Photo).with_source_peak(4000.0).with_target_peak(600.0);
    [
        tone(ToneMap::Photo),
        brighter,
        tone(ToneMap::Bt2390),
        tone(ToneMap::Neutral),
        gamut(GamutMap::Fit),
        gamut(GamutMap::Css),
    ]
}

fn one(converter: &Converter, color: [f32; 3], spaces: [&Space; 2], options: &Options) -> [f32; 3] {
    convert_with(converter, &[color], spaces, options)[0]
}

/// In cd/m², by ITU-R BT.2408's formula.
fn bt2390_and_photo_give_greys_the_standards_levels(converter: &Converter) {
    for (source, target, levels) in [
        (1000.0, 203.0, [26.0, 99.361, 159.042, 193.609, 203.0, 203.0]),
        (4000.0, 203.0, [26.0, 85.900, 127.934, 163.749, 193.696, 203.0]),
        (300.0, 600.0, [26.0, 100.0, 203.0, 400.0, 600.0, 600.0]),
    ] {
        for map in [ToneMap::Bt2390, ToneMap::Photo] {
            let options = tone(map).with_source_peak(source).with_target_peak(target);
            for (light, level) in
                [26.0, 100.0, 203.0, 400.0, 1000.0, 9000.0].into_iter().zip(levels)
            {
                let got = one(converter, [light / 203.0; 3], [WIDE, LINEAR], &options);
                assert_near(got.map(|v| 203.0 * v), [level; 3], 1e-3);
            }
        }
    }
}

fn bt2390_keeps_chromaticities_and_photo_leaves_the_dark_alone(converter: &Converter) {
    let bright = [400.0, 200.0, 40.0].map(|v| v / 203.0);
    let got = one(converter, bright, [WIDE, WIDE], &tone(ToneMap::Bt2390));
    assert_near(got.map(|v| 203.0 * v), [193.609, 96.8045, 19.3609], 1e-3);
    // From 1000 cd/m² the knee is at 0.43. XYZ has no gamut, so even a negative channel stays.
    for dark in grid(&[-0.1, 0.0, 0.07, 0.42]) {
        let exact = Conversion::new(WIDE.clone(), Space::XYZ).color(dark.map(f64::from));
        assert_near(one(converter, dark, [WIDE, &Space::XYZ], &tone(ToneMap::Photo)), exact, 2e-7);
    }
}

/// The fast back ends fit a polynomial to each pair.
fn the_tone_curve_holds_for_any_peaks(converter: &Converter) {
    let greys = Vec::from_iter((-1400..600).map(|i| [(i as f32 / 100.0).exp2(); 3]));
    let reference = Converter::new(Backend::Reference).unwrap();
    for source in [1.0, 20.0001, 203.0, 203.001, 204.0, 600.0, 1000.0, 4000.0, 10_000.0] {
        for target in [20.0, 100.0, 203.0, 1000.0, 9999.0] {
            let options = tone(ToneMap::Bt2390).with_source_peak(source).with_target_peak(target);
            let [got, exact] = [converter, &reference]
                .map(|converter| convert_with::<_, f32>(converter, &greys, [WIDE, WIDE], &options));
            let error = got.iter().zip(exact).map(|(got, exact)| (got[1] / exact[1] - 1.0).abs());
            let error = error.max_by(f32::total_cmp).unwrap();
            assert!(error <= 5e-6, "{source} to {target}: {error}");
        }
    }
}

fn hlg_is_display_light_first(converter: &Converter) {
    // BT.2408 puts the grey card at 38% of HLG, and 26 cd/m².
    let got = one(converter, [0.38; 3], [&Space::REC2100_HLG, LINEAR], &tone(ToneMap::Bt2390));
    assert_near(got.map(|v| 203.0 * v), [26.0; 3], 0.3);
}

fn photo_brightens_smoothly_towards_white_and_keeps_orange(converter: &Converter) {
    let to_oklch = Conversion::new(LINEAR.clone(), Space::OKLCH);
    let sweep = |color: [f32; 3], from| {
        let lights = Vec::from_iter((0..1300).map(|i| color.map(|v| v * 0.01 * 1.01f32.powi(i))));
        convert_with::<_, f32>(converter, &lights, [from, LINEAR], &tone(ToneMap::Photo))
    };
    for color in grid(&[0.0, 0.3, 1.0]).into_iter().skip(1) {
        let mapped = sweep(color, WIDE);
        for pair in mapped.windows(2) {
            // No channel falls, and none rises much faster than the light.
            let rises: [f32; 3] = from_fn(|i| pair[1][i] - pair[0][i]);
            assert!(rises.iter().all(|rise| (-5e-6..0.011).contains(rise)), "{color:?}: {pair:?}");
        }
        assert_near(mapped[mapped.len() - 1], [1.0; 3], 1e-3);
    }
    // Orange is at 56 degrees of Oklch, and yellow at 110. It is not flat above the source's peak.
    let orange = sweep([1.0, 0.3, 0.05], LINEAR);
    for [_, chroma, hue] in orange.iter().map(|color| to_oklch.color(color.map(f64::from))) {
        assert!(chroma < 0.04 || (54.0..72.0).contains(&hue), "{chroma} {hue}");
    }
    assert!(orange[770][2] - orange[700][2] > 0.2);
}

/// Worked by hand from Khronos's formula: the toe, the straight part and the shoulder.
fn neutral_follows_khronos(converter: &Converter) {
    for (color, expected) in [
        ([0.5, 0.2, 0.04], [0.47, 0.17, 0.01]),
        ([0.79, 0.5, 0.1], [0.75, 0.46, 0.06]),
        ([1.52; 3], [0.94; 3]),
        ([1.52, 0.78, 0.41], [0.94, 0.94 - 0.47 / 1.081, 0.94 - 0.705 / 1.081]),
    ] {
        assert_near(
            one(converter, color, [LINEAR, LINEAR], &tone(ToneMap::Neutral)),
            expected,
            3e-7,
        );
    }
}

fn fit_keeps_luminance_and_then_the_peak(converter: &Converter) {
    let fit = |color| one(converter, color, [LINEAR, LINEAR], &gamut(GamutMap::Fit));
    // Its luminance is 0.2 · 0.212639 + 0.5 · 0.715169 − 0.1 · 0.072192.
    let (grey, kept) = (0.392893, 0.392893 / 0.492893);
    assert_near(fit([0.2, 0.5, -0.1]), [0.2, 0.5, -0.1].map(|v| grey + kept * (v - grey)), 1e-6);
    assert_near(fit([4.0, 2.0, 1.0]), [1.0, 0.5, 0.25], 2e-7);
    assert_near(fit([0.1, -0.5, 0.1]), [0.0; 3], 1e-7);
    let brighter = gamut(GamutMap::Fit).with_target_peak(406.0);
    assert_near(
        one(converter, [4.0, 2.0, 1.0], [LINEAR, LINEAR], &brighter),
        [2.0, 1.0, 0.5],
        3e-7,
    );
    let hsv = one(converter, [0.0, 1.0, 0.0], [WIDE, &Space::HSV], &gamut(GamutMap::Fit));
    assert_near([hsv[1]], [1.0], 1e-6);
}

/// From `display-p3` to `srgb`, by coloraide's `fit(method="raytrace")`.
fn css_matches_coloraide(converter: &Converter) {
    for (color, expected) in [
        ([1.0, 0.0, 0.0], [1.0, 0.2034802, 0.158772]),
        ([0.0, 1.0, 0.0], [0.0, 0.9683276, 0.3083068]),
        ([0.1, 0.7, 0.9], [0.0, 0.6996808, 0.8588002]),
        ([1.0, 0.9, 0.0], [1.0, 0.8984839, 0.0801392]),
        ([1.1, 0.3, 0.6], [1.0, 0.4918092, 0.6356332]),
        ([0.0, 0.5, 0.3], [0.0, 0.4855099, 0.318139]),
        ([1.2, 1.1, 0.9], [1.0; 3]),
    ] {
        let got = one(converter, color, [&Space::DISPLAY_P3, &Space::SRGB], &gamut(GamutMap::Css));
        assert_near(got, expected, 3e-5);
    }
}

fn colours_inside_the_gamut_stay(converter: &Converter) {
    let codes = [colors(2000, 3), vec![[0, 0, 255], [255, 255, 0], [255; 3], [0; 3]]].concat();
    let wide: Vec<[f32; 3]> =
        convert_with(converter, &codes, [&Space::SRGB, WIDE], &Options::default());
    for options in [gamut(GamutMap::Fit), gamut(GamutMap::Css)] {
        assert!(convert_with::<_, u8>(converter, &wide, [WIDE, &Space::SRGB], &options) == codes);
    }
}

fn any_input_ends_inside_the_gamut(converter: &Converter) {
    let mut colors = grid(&[-1e30, -1e4, -1.0, -1e-30, 0.0, 1e-30, 0.5, 3.0, 1e4, 1e30]);
    colors.extend([[f32::NAN, 0.5, 0.5], [0.5, f32::INFINITY, 0.5], [0.5, 0.5, f32::NEG_INFINITY]]);
    for options in every_map() {
        let peak = options.target_peak.map_or(1.0, |peak| (peak / 203.0) as f32);
        let mapped: Vec<[f32; 3]> = convert_with(converter, &colors, [WIDE, LINEAR], &options);
        for (color, got) in colors.iter().zip(mapped) {
            let is_color = !color.iter().any(|v| v.is_nan());
            let is_right = |v: &f32| if is_color { (0.0..=peak).contains(v) } else { v.is_nan() };
            assert!(got.iter().all(is_right), "{options:?}: {color:?} gave {got:?}");
        }
    }
}

fn maps_are_within_tolerance(converter: &Converter) {
    let signals =
        Vec::from_iter(colors(3000, 5).into_iter().map(|c| c.map(|v| f32::from(v) / 255.0)));
    let mut failures = Vec::new();
    for options in every_map() {
        for (from, to, gain) in [
            ("rec2020-linear", "srgb", 1.2),
            ("rec2020-linear", "acescg", 30.0),
            ("pq", "rec709", 1.0),
            ("hlg", "p3", 1.0),
        ] {
            let conversion = Conversion::new(space(from), space(to)).with_options(options.clone());
            let colors = signals.iter().map(|c| c.map(|v| gain * v));
            let colors = Vec::from_iter(colors.filter(|color| !is_at_a_jump(&conversion, *color)));
            assert!(colors.len() > 2900, "{conversion:?}: {}", colors.len());
            let (from, to) = (&conversion.source, &conversion.target);
            let result: Vec<[f32; 3]> = convert_with(converter, &colors, [from, to], &options);
            let error =
                verify::largest_error(row(&colors, from), row(&result, to), &options).unwrap();
            if error > verify::tolerance(&conversion) {
                failures.push(format!(
                    "{from} to {to}, {:?} {:?}: {error:e}",
                    options.tone_map, options.gamut_map
                ));
            }
        }
    }
    assert_eq!(failures, [""; 0]);
}

/// Whether `css` moves a colour's neighbours ten times as far as they lie from it, or more.
fn is_at_a_jump(conversion: &Conversion, color: [f32; 3]) -> bool {
    if conversion.options.gamut_map != Some(GamutMap::Css) {
        return false;
    }
    let mapped_to_lab = Conversion::new(conversion.target.clone(), Space::LAB);
    let lab = |color| mapped_to_lab.color(conversion.color(color));
    let (color, here) = (color.map(f64::from), lab(color.map(f64::from)));
    (0..6).any(|i| {
        let there =
            lab(from_fn(|c| color[c] * if c == i / 2 { [0.9999, 1.0001][i % 2] } else { 1.0 }));
        (0..3).any(|c| (there[c] - here[c]).abs() > 0.15)
    })
}

fn options_that_make_no_sense_are_refused() {
    let (photo, converter) = (tone(ToneMap::Photo), Converter::new(Backend::Cpu).unwrap());
    for (options, target, cause) in [
        (photo.clone().with_source_peak(0.0), "srgb", "source's peak must be"),
        (photo.clone().with_source_peak(f64::NAN), "srgb", "not NaN"),
        (photo.clone().with_target_peak(-1.0), "srgb", "target's peak must be"),
        (photo.with_target_peak(20_000.0), "srgb", "not 20000"),
        (Options::default().with_source_peak(1000.0), "srgb", "only for a tone map"),
        (Options::default().with_target_peak(1000.0), "srgb", "only for a tone map"),
        (gamut(GamutMap::Fit), "lab", "lab has no gamut"),
        (Options::default().with_lut_to(Space::SRGB), "srgb", "no table"),
    ] {
        let mut result = [0f32; 3];
        let room = tristim::ViewMut::new(&mut result, 1, 1, tristim::Channels::Rgb, space(target));
        let refused = converter.convert_with(row(&[[0.5f32; 3]], WIDE), room.unwrap(), &options);
        assert!(
            matches!(&refused, Err(Error::InvalidOptions(why)) if why.contains(cause)),
            "{refused:?}"
        );
        let conversion = Conversion::new(WIDE.clone(), space(target)).with_options(options);
        assert!(conversion.color([0.5; 3])[0].is_nan());
        assert!(tristim::shader::export(&conversion, Default::default()).is_err());
    }
}
