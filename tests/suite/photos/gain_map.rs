//! Gain maps in memory, on every back end.

use tristim::video::{Coding, Layout, Source};
use tristim::{
    Backend, Channels, Conversion, Converter, Depth, Format, GainMap, Image, Options, Space,
    ToneMap, View,
};

use crate::harness::Suite;
use crate::helpers::{assert_near, noise};
use crate::video::clip::{Clip, reference};

pub fn add(suite: &mut Suite) {
    suite.everywhere(the_weight_follows_the_displays_headroom);
    suite.everywhere(a_map_is_stretched_between_the_middles_of_its_pixels);
    suite.everywhere(gains_apply_in_the_primaries_that_are_named);
    suite.fast_paths(any_map_matches_the_reference);
    suite.everywhere(bands_give_what_the_whole_gives);
    suite.everywhere(a_tone_map_and_a_measurement_see_the_gained_light);
    suite.fast_paths(a_frame_takes_a_gain_map);
    suite.test(numbers_and_picture_must_both_be_sound);
}

const FLOATS: Format = Format::new(Depth::F32, Channels::Rgb);

/// With every number in use.
pub fn numbers() -> GainMap {
    let mut map = GainMap::new(3.0);
    (map.min, map.max, map.gamma) = ([-1.0, 0.0, 0.5], [3.0, 2.0, 2.5], [1.0, 0.5, 2.0]);
    (map.base_offset, map.alternate_offset, map.base_headroom) = ([0.25; 3], [0.125; 3], 1.0);
    map
}

pub fn speckled([width, height]: [usize; 2], depth: Depth, channels: Channels) -> Image {
    let format = Format::new(depth, channels);
    let codes = noise(width as u32).take(width * height * channels.count());
    match format.depth {
        Depth::U8 => {
            Image::from_vec(codes.map(|v| v as u8).collect(), width, height, channels, Space::SRGB)
        }
        _ => Image::from_vec(codes.collect(), width, height, channels, Space::SRGB),
    }
    .unwrap()
}

/// Linear sRGB.
pub fn light<'a>(
    converter: &Converter,
    base: impl Into<Source<'a>>,
    map: View<'a>,
    options: Options,
) -> Vec<f32> {
    let conversion = Conversion::new(Space::SRGB, Space::SRGB_LINEAR).with_options(options);
    let photo = base.into().with_gain_map(map);
    converter.convert_to_image(photo, &conversion, FLOATS).unwrap().into_vec().unwrap()
}

#[track_caller]
pub fn assert_same_light(got: &[f32], expected: &[f32]) {
    assert_eq!(got.len(), expected.len());
    for (i, (got, expected)) in got.iter().zip(expected).enumerate() {
        assert!(
            (got - expected).abs() <= 2e-5 * expected.abs().max(0.5),
            "{i}: {got} for {expected}"
        );
    }
}

fn view(codes: &[u8], width: usize, channels: Channels) -> View<'_> {
    View::new(codes, width, codes.len() / width / channels.count(), channels, Space::SRGB).unwrap()
}

fn with(map: GainMap) -> Options {
    Options::default().with_gain_map(map)
}

fn the_weight_follows_the_displays_headroom(converter: &Converter) {
    let (white, map) = (view(&[255; 3], 1, Channels::Rgb), view(&[51], 1, Channels::Gray));
    // The sample is 0.2, so the whole gains in stops are these.
    let stops = [-1.0 + 4.0 * 0.2, 2.0 * 0.04, 0.5 + 2.0 * 0.2f64.sqrt()];
    let at = |weight: f64| stops.map(|stops| 1.25 * (stops * weight).exp2() - 0.125);
    let mut downwards = numbers();
    (downwards.base_headroom, downwards.alternate_headroom) = (3.0, 1.0);
    for (options, expected) in [
        (with(numbers()), at(1.0)),
        (with(numbers()).with_target_peak(10_000.0), at(1.0)),
        (with(numbers()).with_target_peak(812.0), at(0.5)),
        (
            with(numbers()).with_target_peak(400.0).with_target_white(100.0),
            at(0.5).map(|v| v / 2.03),
        ),
        (with(numbers()).with_target_peak(406.0), [1.0; 3]),
        (with(numbers()).with_exposure(-1.0), at(1.0).map(|v| v / 2.0)),
        (with(downwards.clone()), [1.0; 3]),
        (with(downwards.clone()).with_target_peak(812.0), at(-0.5)),
        (with(downwards).with_target_peak(203.0), at(-1.0)),
    ] {
        assert_same_light(
            &light(converter, white.clone(), map.clone(), options),
            &expected.map(|v| v as f32),
        );
    }
}

fn a_map_is_stretched_between_the_middles_of_its_pixels(converter: &Converter) {
    let (white, map) =
        (view(&[255; 48], 4, Channels::Rgb), view(&[0, 85, 170, 255], 2, Channels::Gray));
    let parts = [0.0f32, 0.25, 0.75, 1.0];
    let expected = parts.map(|down| parts.map(|across| [(across + 2.0 * down).exp2(); 3]));
    let got = light(converter, white, map, with(GainMap::new(3.0)));
    assert_same_light(&got, expected.as_flattened().as_flattened());
}

fn gains_apply_in_the_primaries_that_are_named(converter: &Converter) {
    let (white, red) = (view(&[255; 3], 1, Channels::Rgb), view(&[0, 0, 255], 1, Channels::Bgr));
    let mut map = GainMap::new(1.0);
    assert_same_light(
        &light(converter, white.clone(), red.clone(), with(map.clone())),
        &[2.0, 1.0, 1.0],
    );
    map.space = Some(Space::REC2100_PQ);
    // White, and BT.2020's red as ITU-R BT.2407 gives it in BT.709.
    let got: [f32; 3] = light(converter, white, red, with(map)).try_into().unwrap();
    assert_near(got, [2.6605, 0.8754, 0.9818], 1e-4);
}

fn any_map_matches_the_reference(converter: &Converter) {
    for (size, map_size, depth, channels) in [
        ([1101, 37], [275, 10], Depth::U8, Channels::Gray),
        ([67, 30], [67, 30], Depth::U8, Channels::Rgb),
        ([30, 9], [3001, 50], Depth::U16, Channels::Bgra),
        ([40, 5], [1, 3], Depth::U16, Channels::GrayAlpha),
    ] {
        let (base, map) =
            (speckled(size, Depth::U8, Channels::Rgb), speckled(map_size, depth, channels));
        let [got, exact] =
            [converter, &reference()].map(|it| light(it, base.view(), map.view(), with(numbers())));
        assert_same_light(&got, &exact);
    }
}

fn bands_give_what_the_whole_gives(converter: &Converter) {
    let (base, map) = (
        speckled([50, 40], Depth::U8, Channels::Rgb),
        speckled([13, 11], Depth::U8, Channels::Gray),
    );
    let whole = light(&reference(), base.view(), map.view(), with(numbers()));
    let mut placed = numbers();
    placed.picture_size = Some([50, 40]);
    let part = View::from_bytes(
        &base.bytes()[3 * (17 * 50 + 9)..],
        41,
        23,
        150,
        base.format(),
        Space::SRGB,
    );
    let got = light(converter, part.unwrap(), map.view(), with(placed).with_origin(9, 17));
    assert_same_light(
        &got,
        &Vec::from_iter(whole.chunks(150).skip(17).flat_map(|row| row[27..].to_vec())),
    );
}

fn a_tone_map_and_a_measurement_see_the_gained_light(converter: &Converter) {
    let (white, map) = (view(&[255; 6], 2, Channels::Rgb), view(&[255, 85], 2, Channels::Gray));
    let (options, mut measured) = (with(GainMap::new(3.0)), Default::default());
    let photo = Source::from(white.clone()).with_gain_map(map.clone());
    converter.measure_into(photo, &options, &mut measured).unwrap();
    assert_near([measured.max(), measured.mean()], [8.0 * 203.0, 5.0 * 203.0], 10.0);

    let mapped = options.with_tone_map(ToneMap::Bt2390);
    let [by_default, given, automatic] = [
        mapped.clone(),
        mapped.clone().with_source_peak(8.0 * 203.0),
        mapped.with_auto_source_peak(true),
    ]
    .map(|options| light(converter, white.clone(), map.clone(), options));
    assert_same_light(&by_default, &given);
    assert!(given[3] < 0.99 && (automatic[3] - given[3]).abs() < 2e-3, "{given:?} {automatic:?}");
}

fn a_frame_takes_a_gain_map(converter: &Converter) {
    let (base, map) =
        (speckled([37, 22], Depth::U8, Channels::Rgb), speckled([9, 7], Depth::U8, Channels::Rgb));
    let mut clip =
        Clip { space: Space::SRGB, ..Clip::blank([37, 22], 0, Layout::YUV420P, Coding::JPEG) };
    reference().convert_frame(base.view(), clip.frame_mut(), &Options::default()).unwrap();
    let [got, exact] =
        [converter, &reference()].map(|it| light(it, clip.frame(), map.view(), with(numbers())));
    assert_same_light(&got, &exact);
}

fn numbers_and_picture_must_both_be_sound() {
    let (converter, white) =
        (Converter::new(Backend::Cpu).unwrap(), view(&[255; 3], 1, Channels::Rgb));
    let photo = |map| Source::from(white.clone()).with_gain_map(map);
    let floats = View::new(&[0.5f32], 1, 1, Channels::Gray, Space::SRGB).unwrap();
    for (source, options, words) in [
        (white.clone().into(), with(numbers()), "with_gain_map"),
        (photo(white.clone()), Options::default(), "Options::gain_map"),
        (photo(floats), with(numbers()), "integers"),
        (photo(view(&[], 1, Channels::Gray)), with(numbers()), "one or more pixels"),
        (photo(white.clone()), with(GainMap::new(f64::NAN)), "stops"),
    ] {
        let conversion = Conversion::new(Space::SRGB, Space::SRGB).with_options(options);
        let refused = converter.convert_to_image(source, &conversion, FLOATS).unwrap_err();
        assert!(refused.to_string().contains(words), "{refused}");
    }
    let conversion = Conversion::new(Space::SRGB, Space::SRGB).with_options(with(numbers()));
    assert!(conversion.color([0.5; 3])[0].is_nan());
    assert!(tristim::shader::export(&conversion, Default::default()).is_err());
}
