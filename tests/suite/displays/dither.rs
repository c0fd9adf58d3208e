//! Dither, in pixels and in frames.

use tristim::video::{Coding, Layout, Range};
use tristim::{
    Channels, Conversion, Converter, Depth, Format, Image, Options, Space, View, ViewMut,
};

use crate::harness::Suite;
use crate::helpers::{colors, convert_with};
use crate::video::clip::{Clip, coding, picture, reference};

pub fn add(suite: &mut Suite) {
    suite.everywhere(any_block_of_a_ramp_keeps_its_mean);
    suite.everywhere(a_ten_bit_frame_keeps_its_mean_in_eight);
    suite.everywhere(an_exact_code_stays);
    suite.everywhere(alpha_hues_and_floats_get_none);
    suite.everywhere(tiles_get_the_pattern_of_the_whole);
    suite.fast_paths(pixels_get_the_pattern_of_the_reference);
    suite.fast_paths(frames_get_the_pattern_of_the_reference);
    suite.test(the_noise_is_fine_and_has_no_weave);
}

pub fn dither() -> Options {
    Options::default().with_dither(true)
}

pub fn dithered(
    converter: &Converter,
    source: View,
    format: Format,
    space: Space,
    options: Options,
) -> Image {
    let conversion = Conversion::new(source.space().clone(), space).with_options(options);
    converter.convert_to_image(source, &conversion, format).unwrap()
}

const BYTES: Format = Format::new(Depth::U8, Channels::Rgb);

/// Checks the errors of one channel, in codes: each alone, and the mean of every 16×16.
#[track_caller]
pub fn assert_unbiased(errors: &[f64], width: usize) {
    assert!(errors.iter().all(|error| error.abs() < 1.0));
    for corner in (0..errors.len() - 15 * width).filter(|corner| corner % width <= width - 16) {
        let sum: f64 = (0..16).flat_map(|y| &errors[corner + y * width..][..16]).sum();
        assert!(sum.abs() < 0.05 * 256.0, "{} at {corner}", sum / 256.0);
    }
}

/// Few samples can lie so near a threshold that two back ends round them apart.
#[track_caller]
pub fn assert_same_pattern<T: Into<i64> + Copy>(
    got: &[T],
    expected: &[T],
    about: impl std::fmt::Debug,
) {
    let steps =
        Vec::from_iter(got.iter().zip(expected).map(|(a, b)| ((*a).into() - (*b).into()).abs()));
    assert!(got.len() == expected.len() && steps.iter().all(|step| *step <= 1), "{about:?}");
    assert!(50 * steps.iter().sum::<i64>() <= got.len() as i64, "{about:?}");
}

fn any_block_of_a_ramp_keeps_its_mean(converter: &Converter) {
    let (width, height) = (400, 80);
    // sRGB's toe, its knee, its middle and its top, through its curve.
    for (start, rise) in [(0.0, 3.0), (8.0, 9.0), (100.0, 2.0), (250.0, 5.0)] {
        let code = |i: usize| start + rise * (i % width) as f64 / width as f64;
        let light = |v: f64| if v <= 0.04045 { v / 12.92 } else { ((v + 0.055) / 1.055).powf(2.4) };
        let ramp =
            Vec::from_iter((0..width * height).flat_map(|i| [light(code(i) / 255.0) as f32; 3]));
        let source = View::new(&ramp, width, height, Channels::Rgb, Space::SRGB_LINEAR).unwrap();
        let result = dithered(converter, source, BYTES, Space::SRGB, dither());
        let pixels = result.bytes().as_chunks::<3>().0;
        assert!(pixels.iter().all(|[r, g, b]| r == g && g == b), "a grey has become coloured");
        assert_unbiased(
            &Vec::from_iter(pixels.iter().enumerate().map(|(i, it)| f64::from(it[0]) - code(i))),
            width,
        );
    }
}

fn a_ten_bit_frame_keeps_its_mean_in_eight(converter: &Converter) {
    let mut deep = Clip::blank([256, 96], 0, Layout::YUV420P10, Coding::HD);
    for (plane, (bytes, stride)) in deep.planes.iter_mut().enumerate() {
        let code = |i: usize| ([70, 500, 520][plane] + i % (*stride / 2) / 20) as u16;
        *bytes = (0..bytes.len() / 2).flat_map(|i| code(i).to_le_bytes()).collect();
    }
    let mut shallow = Clip::blank(deep.size, 0, Layout::YUV420P, Coding::HD);
    converter.convert_frame(deep.frame(), shallow.frame_mut(), &dither()).unwrap();
    for (channel, width) in [256, 128, 128].into_iter().enumerate() {
        let pairs = shallow.codes(channel).into_iter().zip(deep.codes(channel));
        assert_unbiased(
            &Vec::from_iter(pairs.map(|(got, exact)| f64::from(got) - f64::from(exact) / 4.0)),
            width,
        );
    }
}

fn an_exact_code_stays(converter: &Converter) {
    let bytes = colors(128 * 128, 3);
    let source = View::new(bytes.as_flattened(), 128, 128, Channels::Rgb, Space::SRGB).unwrap();
    for space in [Space::SRGB, Space::SRGB_LINEAR, Space::LAB] {
        let there = dithered(
            &reference(),
            source.clone(),
            Format::new(Depth::F32, Channels::Rgb),
            space,
            Options::default(),
        );
        assert!(
            dithered(converter, there.view(), BYTES, Space::SRGB, dither()).bytes()
                == bytes.as_flattened()
        );
    }
    let words =
        dithered(converter, source, Format::new(Depth::U16, Channels::Rgb), Space::SRGB, dither());
    assert!(
        words
            .samples::<u16>()
            .unwrap()
            .iter()
            .zip(bytes.as_flattened())
            .all(|(a, b)| *a == 257 * u16::from(*b))
    );
}

fn alpha_hues_and_floats_get_none(converter: &Converter) {
    let pixels = [[100.5f32, 0.5, 0.3, 0.302]; 64 * 64];
    let source = View::new(pixels.as_flattened(), 64, 64, Channels::Rgba, Space::HSV).unwrap();
    let result =
        dithered(converter, source, Format::new(Depth::U8, Channels::Rgba), Space::HSV, dither());
    let varies =
        [0, 1, 2, 3].map(|i| result.bytes().chunks(4).any(|pixel| pixel[i] != result.bytes()[i]));
    assert_eq!(varies, [false, true, true, false]);
    let flat = convert_with::<_, f32>(converter, &[[0.3f32; 3]; 99], [&Space::SRGB; 2], &dither());
    assert_eq!(flat, [[0.3; 3]; 99]);
}

fn tiles_get_the_pattern_of_the_whole(converter: &Converter) {
    let (width, height) = (301, 259);
    let source = picture([width, height], &Space::SRGB);
    let whole = dithered(converter, source.view(), BYTES, Space::SRGB, dither());
    let mut tiled = vec![0; 3 * width * height];
    for [x, y, across, down] in
        [[0, 0, 301, 7], [0, 7, 1, 252], [1, 7, 99, 252], [100, 7, 201, 130], [100, 137, 201, 122]]
    {
        let at = y * width + x;
        let from = View::from_bytes(
            &source.bytes()[12 * at..],
            across,
            down,
            12 * width,
            source.format(),
            Space::SRGB,
        );
        let to =
            ViewMut::from_bytes(&mut tiled[3 * at..], across, down, 3 * width, BYTES, Space::SRGB);
        converter.convert_with(from.unwrap(), to.unwrap(), &dither().with_origin(x, y)).unwrap();
    }
    assert!(tiled == whole.bytes());
}

fn pixels_get_the_pattern_of_the_reference(converter: &Converter) {
    let source = picture([203, 67], &Space::SRGB);
    let premultiplied =
        Format::new(Depth::U8, Channels::Rgba).with_alpha(tristim::Alpha::Premultiplied);
    let formats = [Channels::Bgr, Channels::Rgba, Channels::Gray, Channels::GrayAlpha]
        .map(|it| (Format::new(Depth::U8, it), Space::SRGB));
    for (format, space) in formats
        .into_iter()
        .chain([(premultiplied, Space::SRGB), (Format::new(Depth::U8, Channels::Bgr), Space::LAB)])
    {
        let options = dither().with_origin(usize::MAX - 70, 1001);
        let [got, expected] = [converter, &reference()]
            .map(|it| dithered(it, source.view(), format, space.clone(), options.clone()));
        assert_same_pattern(got.bytes(), expected.bytes(), format);
    }
}

fn frames_get_the_pattern_of_the_reference(converter: &Converter) {
    let source = picture([139, 71], &Space::REC709);
    let layouts = [
        Layout::NV12,
        Layout::YUV420P,
        Layout::YUYV422,
        Layout::YUV444P12,
        Layout::YUV422P10,
        Layout::GBRP,
    ];
    let kinds = layouts
        .into_iter()
        .enumerate()
        .map(|(i, layout)| (layout, coding(i + 1).with_range(Range::Limited)));
    for (layout, coding) in kinds.chain([(Layout::YUV420P, Coding::HD.with_interlaced(true))]) {
        let [got, expected] = [converter, &reference()].map(|it| {
            let mut clip = Clip::blank([139, 71], 0, layout, coding);
            it.convert_frame(source.view(), clip.frame_mut(), &dither().with_origin(82, 36))
                .unwrap();
            clip
        });
        (0..3).for_each(|i| {
            assert_same_pattern(&got.codes(i), &expected.codes(i), (layout, coding, i));
        });
    }
}

/// By the spectrum of flat greys: white noise would have as much power in coarse waves as in fine
/// ones, and an ordered pattern all of it in a few.
fn the_noise_is_fine_and_has_no_weave() {
    for part in [0.1, 0.25, 0.5, 0.8] {
        let flat = [(100.0 + part) / 255.0f32; 64 * 64];
        let source = View::new(&flat, 64, 64, Channels::Gray, Space::SRGB).unwrap();
        let result = dithered(
            &reference(),
            source,
            Format::new(Depth::U8, Channels::Gray),
            Space::SRGB,
            dither(),
        );
        let dots = Vec::from_iter((0..4096).filter(|i| result.bytes()[*i] == 101));
        let turns: [_; 64] =
            std::array::from_fn(|i| (std::f32::consts::TAU * i as f32 / 64.0).sin_cos());
        let power = |wave: usize| {
            let phases = dots
                .iter()
                .map(|dot| turns[(dot % 64 * (wave % 64) + dot / 64 * (wave / 64)) % 64]);
            let (a, b) = phases.fold((0.0, 0.0), |(a, b), (sin, cos)| (a + sin, b + cos));
            (a * a + b * b) / (4096.0 * part * (1.0 - part))
        };
        let is_coarse = |wave: &usize| [wave % 64, wave / 64].iter().all(|f| !(6..=58).contains(f));
        let coarse = (1..4096).filter(is_coarse).map(power).sum::<f32>() / 120.0;
        let strongest = (1..4096).map(power).fold(0.0, f32::max);
        assert!(coarse < 0.1 && strongest < 40.0, "{coarse} and {strongest} at {part}");
    }
}
