//! The short cuts that the CPU takes for 8-bit samples and for usual values.

use tristim::{Backend, Channels, Converter, Curve, GamutMap, Options, Space, ToneMap, Vectors};
use tristim::{Depth, Format, Image, View};

use crate::harness::Suite;
use crate::helpers::{colors, convert, convert_with, error, noise, space};

pub fn add(suite: &mut Suite) {
    suite.test(every_colour_between_bytes);
    suite.fast_paths(bytes_in_any_order_and_number);
    suite.fast_paths(each_channel_has_its_own_curve);
    suite.fast_paths(pq_greys_are_mapped_to_their_codes);
    suite.fast_paths(hdr_colours_are_mapped_to_their_codes);
    // With fast math, the shaders stand in for the CPU back end.
    if !cfg!(fast_math) {
        suite.vectors(srgbs_curve_holds_in_every_octave);
    }
}

const PAIRS: [[&str; 2]; 8] = [
    ["srgb", "ycbcr"],
    ["ycbcr", "srgb"],
    ["srgb", "hsv"],
    ["srgb", "lab"],
    ["lab", "srgb"],
    ["display-p3", "srgb"],
    ["yiq", "srgb"],
    ["slog3", "srgb"],
];

fn reference() -> Converter {
    Converter::new(Backend::Reference).unwrap()
}

/// The largest distance of codes from exact values.
fn distance(codes: &[[u8; 3]], exact: &[[f32; 3]], space: &Space) -> f64 {
    let channels = space.channels().map(|channel| (channel.code(255), channel.is_hue()));
    let mut largest = 0f64;
    for (codes, exact) in codes.iter().zip(exact) {
        for (i, ((scale, offset), is_hue)) in channels.into_iter().enumerate() {
            let exact = (f64::from(exact[i]) * scale + offset).clamp(0.0, 255.0);
            let away = (f64::from(codes[i]) - exact).abs();
            largest = largest.max(if is_hue { away.min(255.0 - away) } else { away });
        }
    }
    largest
}

fn every_colour_between_bytes() {
    let all: Vec<[u8; 3]> =
        (0..1u32 << 24).map(|c| [c >> 16, c >> 8, c].map(|v| v as u8)).collect();
    for [from, to] in PAIRS[..6].iter().map(|pair| pair.map(space)) {
        let exact = convert(&reference(), &all, &from, &to);
        for vectors in Vectors::available() {
            let converter = Converter::new(Backend::Cpu).unwrap().with_vectors(vectors).unwrap();
            let distance = distance(&convert(&converter, &all, &from, &to), &exact, &to);
            assert!(distance <= 0.52, "{from} to {to} with {vectors}: {distance}");
        }
    }
}

fn bytes_in_any_order_and_number(converter: &Converter) {
    use Channels::{Bgr, Bgra, Rgb, Rgba};
    let places = |channels| if [Bgr, Bgra].contains(&channels) { [2, 1, 0] } else { [0, 1, 2] };
    for [from, to] in PAIRS.map(|pair| pair.map(space)) {
        for [given, wanted] in [[Rgb, Rgb], [Bgr, Rgb], [Rgb, Bgr], [Bgra, Rgba]] {
            for count in [1, 37, 38, 69, 70, 1100] {
                let colors = colors(count, 8);
                let stored = colors.iter().enumerate().flat_map(|(i, color)| {
                    let [a, b, c] = places(given).map(|place| color[place]);
                    [a, b, c, i as u8].into_iter().take(given.count())
                });
                let stored = Vec::from_iter(stored);
                let source = View::new(&stored, count, 1, given, from.clone()).unwrap();
                let format = Format::new(Depth::U8, wanted);
                let mut result = Image::new(count, 1, format, to.clone()).unwrap();
                converter.convert(source, result.view_mut()).unwrap();

                let pixels = result.bytes().chunks(wanted.count());
                let got = pixels.clone().map(|pixel| places(wanted).map(|place| pixel[place]));
                let exact = convert(&reference(), &colors, &from, &to);
                let distance = distance(&Vec::from_iter(got), &exact, &to);
                assert!(distance <= 0.52, "{from} {given} to {to} {wanted}, {count}: {distance}");
                assert!(pixels.enumerate().all(|(i, p)| p.get(3).is_none_or(|a| *a == i as u8)));
            }
        }
    }
}

fn each_channel_has_its_own_curve(converter: &Converter) {
    let curves = [1.8, 2.2, 2.4].map(|gamma| Curve::power(gamma).unwrap());
    let primaries = [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06]];
    let odd = Space::rgb_with_curves(primaries, tristim::White::D65, curves).unwrap();
    let codes = Vec::from_iter((0..=255u8).map(|code| [code, !code, code.rotate_left(3)]));
    assert!(error(converter, &codes, &odd, &Space::LAB) <= 5e-4);
}

fn maps() -> impl Iterator<Item = Options> {
    let peaks = [[1000.0, 203.0], [1000.0, 100.0], [4000.0, 203.0], [204.0, 203.0], [1e4, 20.0]];
    let mapped = peaks.map(|[source, target]| {
        let options = Options::default().with_tone_map(ToneMap::Photo);
        options.with_source_peak(source).with_target_peak(target)
    });
    mapped.into_iter().chain([Options::default()])
}

fn pq_greys_are_mapped_to_their_codes(converter: &Converter) {
    let greys = Vec::from_iter((0..=u16::MAX).step_by(15).map(|code| [code; 3]));
    for options in maps() {
        for target in [Space::SRGB, Space::REC709] {
            let spaces = [&Space::REC2100_PQ, &target];
            let exact = convert_with(&reference(), &greys, spaces, &options);
            let distance =
                distance(&convert_with(converter, &greys, spaces, &options), &exact, &target);
            assert!(distance <= 0.52, "{target}, {options:?}: {distance}");
        }
    }
}

fn hdr_colours_are_mapped_to_their_codes(converter: &Converter) {
    // Any colours, dark ones, saturated ones, and those near the edge of the smaller gamuts.
    let mut noise = noise(9);
    let colors = Vec::from_iter((0..24_000).map(|i| {
        let c = [(); 3].map(|()| noise.next().unwrap());
        [c, c.map(|v| v / 8), [c[0], c[1] / 16, c[2]], c.map(|v| c[0] / 2 + v / 8)][i % 4]
    }));
    let plain = Options::default;
    let others = [
        plain().with_tone_map(ToneMap::Bt2390).with_source_peak(4000.0),
        plain().with_tone_map(ToneMap::Neutral),
        plain().with_gamut_map(GamutMap::Fit),
        plain().with_tone_map(ToneMap::Photo).with_exposure(3.0),
        plain().with_tone_map(ToneMap::Photo).with_exposure(12.0),
    ];
    let targets = ["srgb", "rec709", "a98-rgb", "ycbcr"].map(|to| ["rec2100-pq", to]);
    let pairs = targets.into_iter().chain([["rec2100-hlg", "rec709"], ["slog3", "rec709"]]);
    for [from, to] in pairs.map(|pair| pair.map(space)) {
        for options in maps().chain(others.clone()) {
            let exact = convert_with(&reference(), &colors, [&from, &to], &options);
            let distance =
                distance(&convert_with(converter, &colors, [&from, &to], &options), &exact, &to);
            assert!(distance <= 0.52, "{from} to {to}, {options:?}: {distance}");
        }
    }
}

fn srgbs_curve_holds_in_every_octave(converter: &Converter) {
    let rising = (-1200..1200).map(|i| [(i as f32 / 100.0).exp2(); 3]);
    let values = Vec::from_iter(rising.clone().chain(rising.map(|c| c.map(|v| -v))));
    for [from, to] in [[Space::SRGB, Space::SRGB_LINEAR], [Space::SRGB_LINEAR, Space::SRGB]] {
        let exact: Vec<[f32; 3]> = convert(&reference(), &values, &from, &to);
        let got: Vec<[f32; 3]> = convert(converter, &values, &from, &to);
        for ((value, got), exact) in values.iter().zip(&got).zip(exact) {
            assert!((got[0] / exact[0] - 1.0).abs() < 2e-6, "{from} {value:?}: {got:?}, {exact:?}");
        }
        // Alone, a value takes the quick way if it can.
        for (value, got) in values.iter().zip(got).step_by(37) {
            assert_eq!(convert::<_, f32>(converter, &[*value], &from, &to), [got]);
        }
    }
}
