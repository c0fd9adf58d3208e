//! The fast paths against the reference.

use std::sync::LazyLock;

use tristim::{Backend, Channels, Conversion, Converter, Options, Space, View, ViewMut, verify};

use crate::harness::{Suite, gpu};
use crate::helpers::{convert, error, grid, noise, row, space};

pub fn add(suite: &mut Suite) {
    suite.fast_paths(every_space_to_and_from_srgb);
    suite.test(every_pair_on_the_cpu);
    suite.gpu(a_sample_of_pairs);
    suite.fast_paths(every_colour_to_lab);
    suite.fast_paths(every_colour_survives_every_space);
    suite.everywhere(greys_have_no_chroma);
    suite.fast_paths(rgb_from_minus_one_to_two);
    suite.test(the_comparison_catches_a_wrong_fourth_digit);
    suite.test(a_nan_on_one_side_is_an_infinite_error);
}

fn spaces() -> Vec<Space> {
    Space::all().chain(["lab@d50", "luv@c", "lchuv@a", "uvy@e", "xyz@aces"].map(space)).collect()
}

fn assert_pairs(converter: &Converter, pairs: impl Iterator<Item = (Space, Space)>) {
    let failures: Vec<String> = pairs
        .filter_map(|(source, target)| {
            let has_pq =
                [Space::REC2100_PQ, Space::ICTCP].iter().any(|pq| [&source, &target].contains(&pq));
            let limit = if has_pq { 0.05 } else { 1e-3 };
            let conversion = Conversion::new(source, target);
            assert_eq!(verify::tolerance(&conversion), limit);
            let error = verify::check(converter, &conversion).unwrap();
            (error > limit)
                .then(|| format!("{} to {}: {error:e}", conversion.source, conversion.target))
        })
        .collect();
    assert_eq!(failures, [""; 0]);
}

fn every_space_to_and_from_srgb(converter: &Converter) {
    assert_pairs(
        converter,
        spaces().into_iter().flat_map(|s| [(Space::SRGB, s.clone()), (s, Space::SRGB)]),
    );
}

fn every_pair_on_the_cpu() {
    let pairs =
        spaces().into_iter().flat_map(|a| spaces().into_iter().map(move |b| (a.clone(), b)));
    assert_pairs(&Converter::new(Backend::Cpu).unwrap(), pairs);
}

fn a_sample_of_pairs() {
    let (spaces, mut noise) = (spaces(), noise(5));
    let mut draw = || spaces[usize::from(noise.next().unwrap()) % spaces.len()].clone();
    assert_pairs(gpu(), (0..100).map(|_| (draw(), draw())));
}

static EVERY_COLOUR: LazyLock<Vec<[u8; 3]>> =
    LazyLock::new(|| (0..1u32 << 24).map(|c| [c >> 16, c >> 8, c].map(|v| v as u8)).collect());

fn every_colour_to_lab(converter: &Converter) {
    // Bytes may go through a table where floats go through the curve.
    let floats: Vec<[f32; 3]> =
        EVERY_COLOUR.iter().map(|c| c.map(|v| f32::from(v) / 255.0)).collect();
    let errors = [
        error(converter, &EVERY_COLOUR, &Space::SRGB, &Space::LAB),
        error(converter, &floats, &Space::SRGB, &Space::LAB),
    ];
    assert!(errors.iter().all(|error| *error <= 5e-4), "{errors:?}");
}

fn every_colour_survives_every_space(converter: &Converter) {
    let codes = EVERY_COLOUR.as_flattened();
    let (mut there, mut back) = (vec![0f32; codes.len()], vec![0u8; codes.len()]);
    for space in Space::all() {
        let source = View::new(codes, 4096, 4096, Channels::Rgb, Space::SRGB).unwrap();
        let target = ViewMut::new(&mut there, 4096, 4096, Channels::Rgb, space.clone()).unwrap();
        converter.convert(source, target).unwrap();
        back.fill(0);
        let source = View::new(&there, 4096, 4096, Channels::Rgb, space.clone()).unwrap();
        let target = ViewMut::new(&mut back, 4096, 4096, Channels::Rgb, Space::SRGB).unwrap();
        converter.convert(source, target).unwrap();
        if back != codes {
            let change = back.iter().zip(codes).map(|(a, b)| a.abs_diff(*b)).max();
            assert_eq!((space, change), (Space::REC2100_PQ, Some(1)));
        }
    }
}

fn greys_have_no_chroma(converter: &Converter) {
    let bytes: Vec<[u8; 3]> = (0..=255).map(|v| [v; 3]).collect();
    let shorts: Vec<[u16; 3]> = (0..=65_535).map(|v| [v; 3]).collect();
    for target in ["lab", "luv", "lab@d50", "luv@a"].map(space) {
        let mut greys: Vec<[f32; 3]> = convert(converter, &bytes, &Space::SRGB, &target);
        for source in [Space::SRGB, Space::SRGB_LINEAR, Space::PROPHOTO_RGB] {
            greys.extend(convert::<_, f32>(converter, &shorts, &source, &target));
        }
        assert_eq!(
            greys.iter().find(|[_, a, b]| !(..=1e-4).contains(&a.hypot(*b))),
            None,
            "{target}"
        );
    }
}

fn rgb_from_minus_one_to_two(converter: &Converter) {
    let colors = grid(&[-1.0, -0.6, -0.2, -0.041, -0.04, 0.0, 0.03, 0.35, 0.8, 1.0, 1.3, 2.0]);
    for target in Space::all() {
        let colors: Vec<_> =
            colors.iter().copied().filter(|rgb| !is_near_a_pole(*rgb, &target)).collect();
        assert!(colors.len() > 500, "{target}");
        let exact = Conversion::new(Space::SRGB, target.clone());
        let there: Vec<_> =
            colors.iter().map(|rgb| exact.color(rgb.map(f64::from)).map(|v| v as f32)).collect();
        let errors = [
            error(converter, &colors, &Space::SRGB, &target),
            error(converter, &there, &target, &Space::SRGB),
        ];
        assert!(errors.iter().all(|error| *error <= 1e-2), "{target}: {errors:?}");
    }
}

/// Whether one of a space's divisors is small beside the colour.
fn is_near_a_pole(rgb: [f32; 3], target: &Space) -> bool {
    let rgb = rgb.map(f64::from);
    let [x, y, z] = Conversion::new(Space::SRGB, Space::XYZ).color(rgb);
    let size = x.abs().max(y.abs()).max(z.abs());
    let (min, max) = (rgb[0].min(rgb[1]).min(rgb[2]), rgb[0].max(rgb[1]).max(rgb[2]));
    match &*target.to_string() {
        "hsv" => max.abs() < 0.01,
        "hsl" => (max + min).abs().min((2.0 - max - min).abs()) < 0.01,
        "rec2100-hlg-display" => y.abs() < 0.1 * size,
        "xyy" => y.abs().min((x + y + z).abs()) < 0.1 * size,
        "uvy" | "luv" | "lchuv" => y.abs().min((x + 15.0 * y + 3.0 * z).abs() / 19.0) < 0.1 * size,
        _ => false,
    }
}

fn the_comparison_catches_a_wrong_fourth_digit() {
    // The matrix of linear sRGB as CSS Color 4 prints it.
    let mut rows: [[f64; 3]; 3] = [
        [506752.0 / 1228815.0, 87881.0 / 245763.0, 12673.0 / 70218.0],
        [87098.0 / 409605.0, 175762.0 / 245763.0, 12673.0 / 175545.0],
        [7918.0 / 409605.0, 87881.0 / 737289.0, 1001167.0 / 1053270.0],
    ];
    let rgb = grid(&[0.0, 0.2, 0.7, 1.0]);
    let error = |rows: [[f64; 3]; 3]| {
        let times = |c: &[f32; 3]| {
            rows.map(|row| (0..3).map(|i| row[i] * f64::from(c[i])).sum::<f64>() as f32)
        };
        let xyz: Vec<_> = rgb.iter().map(times).collect();
        verify::largest_error(
            row(&rgb, &Space::SRGB_LINEAR),
            row(&xyz, &Space::XYZ),
            &Options::default(),
        )
        .unwrap()
    };
    assert!(error(rows) < 1e-4);
    rows[2][2] += 1e-4;
    assert!(error(rows) > 1e-3);
}

fn a_nan_on_one_side_is_an_infinite_error() {
    let (good, bad) = ([[0.5f32; 3]; 2], [[0.5, f32::NAN, 0.5], [0.5; 3]]);
    let error = |a, b| {
        verify::largest_error(row(a, &Space::SRGB), row(b, &Space::SRGB), &Options::default())
            .unwrap()
    };
    assert_eq!(
        [error(&good, &bad), error(&bad, &good), error(&bad, &bad)],
        [f64::INFINITY, f64::INFINITY, 0.0]
    );
}
