//! Exposure, the target's white and scRGB.

use tristim::shader::{Language, export};
use tristim::{Conversion, Converter, GamutMap, Lut, Options, Space, ToneMap};

use crate::harness::Suite;
use crate::helpers::{assert_near, convert_with, grid, one};

pub fn add(suite: &mut Suite) {
    suite.everywhere(scrgb_counts_in_80_candelas);
    suite.everywhere(a_stop_doubles_the_light);
    suite.everywhere(the_exposure_comes_before_the_table_and_the_maps);
    suite.everywhere(the_maps_work_to_the_headroom_and_then_take_the_white);
    suite.test(numbers_that_make_no_sense_are_refused);
    suite.test(a_function_of_one_colour_takes_no_dither_or_measured_peak);
}

const LINEAR: [&Space; 2] = [&Space::SRGB_LINEAR, &Space::SRGB_LINEAR];

fn scrgb_counts_in_80_candelas(converter: &Converter) {
    assert_near(one(converter, [1.0; 3], "srgb", "scrgb"), [2.5375; 3], 1e-6);
    // ST 2084's signal for 80 cd/m².
    assert_near(one(converter, [1.0; 3], "scrgb", "rec2100-pq"), [0.485857; 3], 1e-5);
}

fn a_stop_doubles_the_light(converter: &Converter) {
    for stops in [-20.0, -1.0, 0.0, 0.5, 20.0] {
        let options = Options::default().with_exposure(stops);
        let got = convert_with::<_, f32>(converter, &[[0.25f32, -0.5, 3.0]], LINEAR, &options)[0];
        assert_near(got.map(|v| f64::from(v) / stops.exp2()), [0.25, -0.5, 3.0], 1e-6);
    }
    // Half of white's light is sRGB's 187.5.
    let darker = Options::default().with_exposure(-1.0);
    let grey = convert_with::<_, u16>(converter, &[[255u8; 3]], [&Space::SRGB; 2], &darker);
    assert_near(grey[0], [0.735357 * 65535.0; 3], 0.6);
}

fn colors() -> Vec<[f32; 3]> {
    grid(&[-0.02, 0.0, 0.03, 0.2, 0.7, 1.0, 2.5, 9.0])
}

fn maps() -> [Options; 5] {
    let tone = |map| Options::default().with_tone_map(map);
    let gamut = |map| Options::default().with_gamut_map(map);
    let photo = tone(ToneMap::Photo).with_source_peak(1500.0);
    [
        photo,
        tone(ToneMap::Bt2390),
        tone(ToneMap::Neutral),
        gamut(GamutMap::Fit),
        gamut(GamutMap::Css),
    ]
}

/// Checks a conversion against another's in f64, whose input and result are scaled by hand.
#[track_caller]
fn assert_scaled(
    converter: &Converter,
    options: &Options,
    plain: Options,
    [before, after]: [f64; 2],
) {
    let is_traced = plain.gamut_map == Some(GamutMap::Css);
    let plain = Conversion::new(Space::SRGB_LINEAR, Space::SRGB_LINEAR).with_options(plain);
    // The ray trace jumps near blue.
    let colors =
        Vec::from_iter(colors().into_iter().filter(|[r, g, b]| !is_traced || b <= &r.max(*g)));
    for (got, color) in
        convert_with::<_, f32>(converter, &colors, LINEAR, options).into_iter().zip(&colors)
    {
        let expected = plain.color(color.map(|v| before * f64::from(v)));
        let scale = expected.into_iter().fold(1.0, f64::max);
        assert_near(
            got.map(|v| f64::from(v) / after),
            expected,
            scale * if is_traced { 2e-4 } else { 3e-5 },
        );
    }
}

fn the_exposure_comes_before_the_table_and_the_maps(converter: &Converter) {
    let root = Lut::new_1d(vec![[0.0; 3], [1.2; 3], [1.5; 3]]).unwrap();
    let tables = [Options::default().with_lut(root.clone()), maps()[0].clone().with_lut(root)];
    for plain in maps().into_iter().chain(tables) {
        assert_scaled(converter, &plain.clone().with_exposure(-1.0), plain, [0.5, 1.0]);
    }
}

fn the_maps_work_to_the_headroom_and_then_take_the_white(converter: &Converter) {
    for plain in maps() {
        for (white, peak) in [(80.0, None), (120.0, Some(600.0)), (480.0, Some(600.0))] {
            let mut options = plain.clone().with_target_white(white).with_exposure(1.0);
            options.target_peak = peak;
            let plain = plain.clone().with_target_peak(203.0 * peak.unwrap_or(white) / white);
            assert_scaled(converter, &options, plain, [2.0, white / 203.0]);
        }
    }
    let alone = Options::default().with_target_white(80.0);
    let white =
        convert_with::<_, f32>(converter, &[[255u8; 3]], [&Space::SRGB, &Space::SCRGB], &alone);
    assert_near(white[0], [1.0; 3], 1e-6);
}

fn with(options: Options) -> Conversion {
    Conversion::new(Space::REC2100_PQ, Space::SRGB).with_options(options)
}

fn numbers_that_make_no_sense_are_refused() {
    let (none, photo) = (Options::default, || Options::default().with_tone_map(ToneMap::Photo));
    for (options, words) in [
        (none().with_exposure(20.5), "-20 to 20"),
        (none().with_exposure(f64::NAN), "-20 to 20"),
        (none().with_target_white(0.0), "white must be 20 to 10000"),
        (none().with_target_white(f64::INFINITY), "white must be 20 to 10000"),
        (photo().with_target_white(5000.0).with_target_peak(100.0), "a tenth of its white"),
        (none().with_auto_source_peak(true), "only for a tone map"),
        (photo().with_auto_source_peak(true).with_source_peak(400.0), "not both"),
    ] {
        let message = with(options).check().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

fn a_function_of_one_colour_takes_no_dither_or_measured_peak() {
    let photo = Options::default().with_tone_map(ToneMap::Photo);
    let (dither, auto) =
        (photo.clone().with_dither(true), photo.clone().with_auto_source_peak(true));
    for (options, words) in [(dither, "a pixel's place"), (auto, "the whole picture")] {
        let conversion = with(options);
        for refusal in
            [Lut::from_conversion(&conversion, 2).err(), export(&conversion, Language::Wgsl).err()]
        {
            assert!(refusal.unwrap().to_string().contains(words));
        }
    }
    let darker = with(Options::default().with_exposure(-2.0));
    assert!(export(&darker, Language::Hlsl).unwrap().contains("0.25"));
    assert!(Lut::from_conversion(&with(photo.with_target_white(100.0)), 2).is_ok());
}
