//! Colour differences.

#[cfg(feature = "gpu")]
use tristim::gpu::{Pass, Pixels};
#[cfg(feature = "gpu")]
use tristim::wgpu::{TextureFormat, TextureUsages};
use tristim::{
    Backend, Channels, Conversion, Converter, Depth, Difference, Format, Formula, Space, View,
};

#[cfg(feature = "gpu")]
use crate::device;
use crate::formats::Picture;
use crate::harness::Suite;
use crate::helpers::{assert_near, row, space};

pub fn add(suite: &mut Suite) {
    suite.everywhere(ciede2000_matches_sharma_wu_and_dalal);
    suite.everywhere(cie94_and_cmc_take_the_first_colour_as_the_reference);
    suite.everywhere(the_plain_distances_and_their_spaces);
    suite.fast_paths(any_two_formats_match_the_reference);
    suite.everywhere(alpha_does_not_count_and_nan_shows);
    suite.everywhere(counted_alpha_is_the_worse_of_black_and_white_behind);
    #[cfg(feature = "gpu")]
    suite.gpu(a_pass_compares_two_textures);
    suite.test(sizes_must_agree);
}

/// Table 1 of Sharma, Wu and Dalal, "The CIEDE2000 color-difference formula" (2005).
#[rustfmt::skip]
const PAIRS: [([f64; 3], [f64; 3], f64); 34] = [
    ([50.0, 2.6772, -79.7751], [50.0, 0.0, -82.7485], 2.0425),
    ([50.0, 3.1571, -77.2803], [50.0, 0.0, -82.7485], 2.8615),
    ([50.0, 2.8361, -74.02], [50.0, 0.0, -82.7485], 3.4412),
    ([50.0, -1.3802, -84.2814], [50.0, 0.0, -82.7485], 1.0),
    ([50.0, -1.1848, -84.8006], [50.0, 0.0, -82.7485], 1.0),
    ([50.0, -0.9009, -85.5211], [50.0, 0.0, -82.7485], 1.0),
    ([50.0, 0.0, 0.0], [50.0, -1.0, 2.0], 2.3669),
    ([50.0, -1.0, 2.0], [50.0, 0.0, 0.0], 2.3669),
    ([50.0, 2.49, -0.001], [50.0, -2.49, 0.0009], 7.1792),
    ([50.0, 2.49, -0.001], [50.0, -2.49, 0.001], 7.1792),
    ([50.0, 2.49, -0.001], [50.0, -2.49, 0.0011], 7.2195),
    ([50.0, 2.49, -0.001], [50.0, -2.49, 0.0012], 7.2195),
    ([50.0, -0.001, 2.49], [50.0, 0.0009, -2.49], 4.8045),
    ([50.0, -0.001, 2.49], [50.0, 0.001, -2.49], 4.8045),
    ([50.0, -0.001, 2.49], [50.0, 0.0011, -2.49], 4.7461),
    ([50.0, 2.5, 0.0], [50.0, 0.0, -2.5], 4.3065),
    ([50.0, 2.5, 0.0], [73.0, 25.0, -18.0], 27.1492),
    ([50.0, 2.5, 0.0], [61.0, -5.0, 29.0], 22.8977),
    ([50.0, 2.5, 0.0], [56.0, -27.0, -3.0], 31.903),
    ([50.0, 2.5, 0.0], [58.0, 24.0, 15.0], 19.4535),
    ([50.0, 2.5, 0.0], [50.0, 3.1736, 0.5854], 1.0),
    ([50.0, 2.5, 0.0], [50.0, 3.2972, 0.0], 1.0),
    ([50.0, 2.5, 0.0], [50.0, 1.8634, 0.5757], 1.0),
    ([50.0, 2.5, 0.0], [50.0, 3.2592, 0.335], 1.0),
    ([60.2574, -34.0099, 36.2677], [60.4626, -34.1751, 39.4387], 1.2644),
    ([63.0109, -31.0961, -5.8663], [62.8187, -29.7946, -4.0864], 1.263),
    ([61.2901, 3.7196, -5.3901], [61.4292, 2.248, -4.962], 1.8731),
    ([35.0831, -44.1164, 3.7933], [35.0232, -40.0716, 1.5901], 1.8645),
    ([22.7233, 20.0904, -46.694], [23.0331, 14.973, -42.5619], 2.0373),
    ([36.4612, 47.858, 18.3852], [36.2715, 50.5065, 21.2231], 1.4146),
    ([90.8027, -2.0831, 1.441], [91.1528, -1.6435, 0.0447], 1.4441),
    ([90.9257, -0.5406, -0.9208], [88.6381, -0.8985, -0.7239], 1.5381),
    ([6.7747, -0.2908, -2.4247], [5.8714, -0.0985, -2.2286], 0.6377),
    ([2.0776, 0.0795, -1.135], [0.9033, -0.0636, -0.5514], 0.9082),
];

fn differences(converter: &Converter, first: View, second: View, formula: Formula) -> Vec<f32> {
    let mut differences = vec![-1.0; first.width() * first.height()];
    converter.difference(first, second, formula, &mut differences).unwrap();
    differences
}

fn ciede2000_matches_sharma_wu_and_dalal(converter: &Converter) {
    let sides = [PAIRS.map(|pair| pair.0), PAIRS.map(|pair| pair.1)]
        .map(|side| side.map(|c| c.map(|v| v as f32)));
    let comparison = Difference::new(Space::LAB, Space::LAB, Formula::Ciede2000);
    for [first, second] in [[0, 1], [1, 0]].map(|order| order.map(|i| row(&sides[i], &Space::LAB)))
    {
        let got = differences(converter, first, second, Formula::Ciede2000);
        for (number, (got, (first, second, expected))) in (1..).zip(got.into_iter().zip(PAIRS)) {
            assert_near([comparison.colors(first, second)], [expected], 5e-5);
            // These two sit on the formula's jump.
            if ![10, 14].contains(&number) {
                assert_near([got], [expected], 1e-4);
            }
        }
    }
}

fn cie94_and_cmc_take_the_first_colour_as_the_reference(converter: &Converter) {
    // By scikit-image, for some of the pairs above.
    for (pair, cie94, cmc) in [
        (0, 1.39504, 1.73874),
        (6, 2.23607, 3.50481),
        (7, 2.03164, 2.87930),
        (15, 3.40774, 4.66853),
        (16, 34.68916, 37.92328),
        (17, 29.44137, 38.47577),
        (24, 1.39099, 1.42049),
        (27, 1.82045, 2.02499),
        (28, 2.55613, 3.06044),
        (29, 1.42491, 1.73957),
        (32, 0.93853, 0.95280),
    ] {
        let sides = [PAIRS[pair].0, PAIRS[pair].1].map(|color| [color.map(|v| v as f32)]);
        let [first, second] = sides.each_ref().map(|side| row(side, &Space::LAB));
        let got = [Formula::Cie94, Formula::Cmc]
            .map(|it| differences(converter, first.clone(), second.clone(), it)[0]);
        assert_near(got, [cie94, cmc], 1e-4);
    }
}

fn the_plain_distances_and_their_spaces(converter: &Converter) {
    for (formula, first, a, second, b, expected, within) in [
        (Formula::Cie76, "lab", [50.0, 3.0, 0.0], "lab", [50.0, 0.0, 4.0], 5.0, 1e-6),
        // Two Labs of one white stay in it.
        (Formula::Cie76, "lab@a", [50.0, 60.0, 0.0], "lch@a", [50.0, 80.0, 90.0], 100.0, 1e-4),
        (Formula::Cie76, "srgb", [1.0; 3], "lab@d50", [0.0; 3], 100.0, 1e-4),
        (Formula::Ok, "srgb", [1.0; 3], "srgb", [0.0; 3], 1.0, 1e-6),
        (Formula::Itp, "srgb", [1.0; 3], "srgb", [0.0; 3], 720.0 * 0.580688, 2e-3),
        (Formula::Itp, "ictcp", [0.5, 0.06, 0.0], "ictcp", [0.5, 0.0, 0.04], 720.0 * 0.05, 1e-3),
    ] {
        let got = differences(
            converter,
            row::<f32>(&[a], &space(first)),
            row::<f32>(&[b], &space(second)),
            formula,
        );
        assert_near([got[0]], [expected], within);
    }
}

fn view(picture: &Picture, space: Space) -> View<'_> {
    let [width, height] = picture.size;
    View::from_bytes(&picture.bytes, width, height, picture.stride, picture.format, space).unwrap()
}

fn any_two_formats_match_the_reference(converter: &Converter) {
    let reference = Converter::new(Backend::Reference).unwrap();
    let formats =
        [(Depth::U8, Channels::Rgb), (Depth::F32, Channels::Bgra), (Depth::U16, Channels::Gray)];
    let limits = [
        (Formula::Ciede2000, 2e-3),
        (Formula::Cie76, 2e-3),
        (Formula::Ok, 2e-5),
        (Formula::Itp, 0.05),
        (Formula::Cie94, 2e-3),
        (Formula::Cmc, 2e-3),
    ];
    for (i, (formula, limit)) in limits.into_iter().enumerate() {
        let [a, b] = [i, i + 1].map(|i| {
            Picture::noise([301, 9], i % 2, Format::new(formats[i % 3].0, formats[i % 3].1))
        });
        let [got, exact] = [converter, &reference]
            .map(|it| differences(it, view(&a, Space::SRGB), view(&b, Space::DISPLAY_P3), formula));
        got.into_iter()
            .zip(exact)
            .for_each(|(got, exact)| assert_near([got], [exact.into()], limit));
        let same = differences(converter, view(&a, Space::SRGB), view(&a, Space::SRGB), formula);
        assert!(same.iter().all(|v| *v == 0.0), "{formula}");
    }
}

fn alpha_does_not_count_and_nan_shows(converter: &Converter) {
    let first = [0.2f32, 0.4, 0.6, 0.0, f32::NAN, 0.4, 0.6, 1.0, 0.2, 0.4, 0.6, 1.0];
    let second = [0.2f32, 0.4, 0.6, 1.0, 0.2, 0.4, 0.6, 1.0, 0.2, f32::NAN, 0.6, 1.0];
    for formula in [
        Formula::Ciede2000,
        Formula::Cie76,
        Formula::Ok,
        Formula::Itp,
        Formula::Cie94,
        Formula::Cmc,
    ] {
        let [a, b] =
            [&first, &second].map(|it| View::new(it, 3, 1, Channels::Rgba, Space::SRGB).unwrap());
        let got = differences(converter, a, b, formula);
        assert!(got[0] == 0.0 && got[1].is_nan() && got[2].is_nan(), "{formula}: {got:?}");
    }
}

fn counted_alpha_is_the_worse_of_black_and_white_behind(converter: &Converter) {
    // The sRGB greys 0.2 and 0.8 have the lightnesses 21.247 and 82.046.
    let cases = [
        ([0u8, 0, 0, 0], [0u8, 0, 0, 255], 100.0),
        ([0, 0, 0, 0], [255, 255, 255, 0], 0.0),
        ([9, 9, 9, 0], [255, 255, 255, 51], 21.247),
        ([9, 9, 9, 0], [0, 0, 0, 51], 100.0 - 82.046),
        ([51, 51, 51, 255], [0, 0, 0, 255], 21.247),
    ];
    let sides = [cases.map(|case| case.0), cases.map(|case| case.1)];
    let [a, b] = sides
        .each_ref()
        .map(|side| View::new(side.as_flattened(), 5, 1, Channels::Rgba, Space::SRGB).unwrap());
    let (how, mut got) = (Difference::new(Space::SRGB, Space::SRGB, Formula::Cie76), [0.0; 5]);
    converter.difference_with(a, b, &how.with_count_alpha(true), &mut got).unwrap();
    assert_near(got, cases.map(|case| case.2), 1e-3);
}

#[cfg(feature = "gpu")]
fn a_pass_compares_two_textures() {
    let device = &device::open();
    let texture =
        |format, usage, bytes: &[u8]| device::texture(device, [2, 1], format, usage, bytes);
    let first = texture(
        TextureFormat::Rgba8UnormSrgb,
        TextureUsages::TEXTURE_BINDING,
        &[255, 0, 0, 255, 255, 255, 255, 255],
    );
    let second = texture(
        TextureFormat::Bgra8Unorm,
        TextureUsages::TEXTURE_BINDING,
        &[0, 0, 255, 255, 0, 0, 0, 255],
    );
    let pass = Pass::difference(device, Difference::new(Space::SRGB, Space::SRGB, Formula::Cie76))
        .unwrap();
    let drawn = Some(TextureUsages::RENDER_ATTACHMENT)
        .filter(|usage| device::allows(TextureFormat::R32Float, *usage));
    for usage in [TextureUsages::STORAGE_BINDING].into_iter().chain(drawn) {
        let map = texture(TextureFormat::R32Float, usage, &[0xff; 8]);
        device::submit(device, |encoder| {
            pass.encode_difference(encoder, &first, &second, &map).unwrap();
        });
        assert_near::<f32, 2>(
            bytemuck::pod_read_unaligned(&device::read_texture(device, &map)),
            [0.0, 100.0],
            1e-4,
        );
    }

    let (mut encoder, room) =
        (device.create_command_encoder(&Default::default()), device::buffer(device, &[0; 8]));
    let [floats, codes] = [Depth::F32, Depth::U8]
        .map(|depth| Pixels::buffer(&room, 2, 1, Format::new(depth, Channels::Gray)));
    let converting = Pass::new(device, Conversion::new(Space::SRGB, Space::SRGB)).unwrap();
    for (refused, cause) in [
        (pass.encode_difference(&mut encoder, &first, &second, codes), "differences are floats"),
        (
            pass.encode_difference(
                &mut encoder,
                &first,
                Pixels::texture(&second).with_region(0, 0, 1, 1),
                floats,
            ),
            "second input is 1x1",
        ),
        (pass.encode(&mut encoder, &first, floats), "takes 2 inputs"),
        (converting.encode_difference(&mut encoder, &first, &second, floats), "takes 1 input"),
    ] {
        assert!(refused.clone().unwrap_err().to_string().contains(cause), "{refused:?}");
    }
}

fn sizes_must_agree() {
    let (converter, pixels) = (Converter::new(Backend::Cpu).unwrap(), [[0u8; 3]; 2]);
    let compare = |count: usize, room: usize| {
        let (first, second) = (row(&pixels, &Space::SRGB), row(&pixels[..count], &Space::SRGB));
        converter
            .difference(first, second, Formula::Ok, &mut vec![0.0; room])
            .unwrap_err()
            .to_string()
    };
    assert_eq!(compare(1, 2), "the first picture is 2x1 pixels, but the second is 1x1");
    assert_eq!(compare(2, 3), "the buffer holds 3 samples, but the image needs 2");
}
