//! The values at which colour formulas go wrong, on every back end.

use tristim::{
    Alpha, Backend, Channels, Conversion, Converter, Options, Space, View, ViewMut, f16,
};

use crate::harness::Suite;
use crate::helpers::{assert_near, convert, convert_with, grid, one, space};

pub fn add(suite: &mut Suite) {
    suite.everywhere(black_and_white);
    suite.everywhere(both_sides_of_every_knee);
    suite.everywhere(curves_are_mirrored_and_never_clipped);
    suite.everywhere(pq_is_clamped);
    suite.everywhere(hues_wrap_coming_in);
    suite.everywhere(hues_stay_below_a_full_turn);
    suite.everywhere(greys_have_no_hue);
    suite.everywhere(saturation_stays_within_one);
    suite.everywhere(divisors_of_zero);
    suite.everywhere(a_space_to_itself_keeps_the_edge_values);
    suite.everywhere(nan_and_infinity_affect_one_pixel);
    suite.everywhere(finite_input_gives_finite_output);
    suite.everywhere(halves_and_codes_saturate);
    suite.test(the_grey_thresholds_are_worth_little);
}

const HUED: [(&str, usize); 6] =
    [("hsv", 0), ("hsl", 0), ("hwb", 0), ("lch", 2), ("lchuv", 2), ("oklch", 2)];

fn black_and_white(converter: &Converter) {
    for name in [
        "lab",
        "luv",
        "lch",
        "lchuv",
        "oklab",
        "oklch",
        "hsv",
        "hsl",
        "xyz",
        "a98-rgb",
        "rec2100-hlg",
    ] {
        assert_eq!(one(converter, [0.0; 3], "srgb", name), [0.0; 3], "{name}");
        assert_eq!(one(converter, [0.0; 3], name, "srgb"), [0.0; 3], "{name}");
    }
    assert_near(one(converter, [1.0; 3], "srgb", "lab"), [100.0, 0.0, 0.0], 2e-5);
    assert_near(one(converter, [100.0, 0.0, 0.0], "luv", "srgb"), [1.0; 3], 3e-7);
    assert_near(one(converter, [0.0; 3], "srgb", "xyy@d50"), [0.3457, 0.3585, 0.0], 1e-7);
    assert_near(one(converter, [0.0; 3], "srgb", "uvy"), [0.19783, 0.46832, 0.0], 1e-5);
    // Codes with an offset must give an exact black too, or its chromaticity would be noise.
    assert_near(
        convert::<u8, f32>(converter, &[[0, 128, 128]], &Space::YCBCR, &Space::XYY)[0],
        [0.3127, 0.329, 0.0],
        1e-7,
    );
    assert_near(
        convert::<u16, f32>(converter, &[[0, 32_896, 32_896]], &Space::LAB, &Space::XYY)[0],
        [0.3127, 0.329, 0.0],
        1e-7,
    );
    let (codes, mut black) = ([0u16, 32_896, 32_896, 65_535], [0f32; 3]);
    let source = View::new(&codes, 1, 1, Channels::Rgba, Space::LAB).unwrap();
    let target = ViewMut::new(&mut black, 1, 1, Channels::Rgb, Space::XYY).unwrap();
    converter.convert(source.with_alpha(Alpha::Premultiplied), target).unwrap();
    assert_near(black, [0.3127, 0.329, 0.0], 1e-7);
}

fn both_sides_of_every_knee(converter: &Converter) {
    let srgb = |v: f64| ((v + 0.055) / 1.055).powf(2.4);
    let hlg = |v: f64| 3.7743 * (((v - 0.55991073) / 0.17883277).exp() + 0.28466892) / 12.0;
    let lightness = |l: f64| ((l + 16.0) / 116.0).powi(3);
    for (name, stored, linear) in [
        ("srgb", 1.0 / 255.0, 1.0 / 255.0 / 12.92),
        ("srgb", 0.038, 0.038 / 12.92),
        ("srgb", 0.043, srgb(0.043)),
        ("prophoto-rgb", 0.03, 0.03 / 16.0),
        ("prophoto-rgb", 0.033, 0.033f64.powf(1.8)),
        ("rec2100-hlg", 0.48, 3.7743 * 0.48 * 0.48 / 3.0),
        ("rec2100-hlg", 0.52, hlg(0.52)),
        ("lab", 7.5, 7.5 * 27.0 / 24389.0),
        ("lab", 8.5, lightness(8.5)),
        ("lab", -5.0, -5.0 * 27.0 / 24389.0),
        ("luv", 7.5, 7.5 * 27.0 / 24389.0),
        ("luv", 8.5, lightness(8.5)),
        ("luv", -5.0, -5.0 * 27.0 / 24389.0),
        ("oklab", -0.5, -0.125),
    ] {
        let grey =
            if space(name).channels()[0].name() == "L" { [stored, 0.0, 0.0] } else { [stored; 3] };
        assert_near(
            one(converter, grey.map(|v| v as f32), name, "srgb-linear"),
            [linear; 3],
            3e-6 * linear.abs(),
        );
        assert_near(
            one(converter, [linear as f32; 3], "srgb-linear", name),
            grey,
            3e-6 * stored.abs(),
        );
    }
}

fn curves_are_mirrored_and_never_clipped(converter: &Converter) {
    for name in ["srgb", "display-p3", "a98-rgb", "prophoto-rgb", "rec2020", "rec2100-hlg"] {
        for (from, to) in [(name, "xyz"), ("xyz", name)] {
            let color = [0.01, 0.6, 1.7];
            let mirror = one(converter, color.map(|v: f32| -v), from, to);
            assert_eq!(one(converter, color, from, to), mirror.map(|v| -v), "{from} to {to}");
        }
    }
    assert_near(
        one(converter, [2.0; 3], "srgb", "srgb-linear"),
        [(2.055f64 / 1.055).powf(2.4); 3],
        1e-5,
    );
}

fn pq_is_clamped(converter: &Converter) {
    assert_near(one(converter, [100.0; 3], "srgb-linear", "rec2100-pq"), [1.0; 3], 1e-6);
    assert_near(one(converter, [-1.0; 3], "srgb-linear", "rec2100-pq"), [0.0; 3], 1e-6);
    assert_near(one(converter, [1.5; 3], "rec2100-pq", "srgb-linear"), [10_000.0 / 203.0; 3], 1e-4);
    assert_eq!(one(converter, [-0.5; 3], "rec2100-pq", "srgb-linear"), [0.0; 3]);
}

fn hues_wrap_coming_in(converter: &Converter) {
    assert_near(one(converter, [360.0, 1.0, 1.0], "hsv", "srgb"), [1.0, 0.0, 0.0], 1e-7);
    assert_near(one(converter, [-120.0, 1.0, 1.0], "hsv", "srgb"), [0.0, 0.0, 1.0], 1e-7);
    assert_near(one(converter, [1000.0, 1.0, 1.0], "hsv", "srgb"), [2.0 / 3.0, 0.0, 1.0], 2e-7);
    let hues = [
        360.0f32,
        -120.0,
        1000.0,
        -1e-6,
        -180.0,
        540.0,
        1e6,
        -1e6,
        999_720.06,
        999_719.94,
        999_899.94,
        -999_900.06,
    ];
    for (name, hue) in HUED {
        let base = one(converter, [0.7, 0.5, 0.4], "srgb", name);
        let with = |h: f32| std::array::from_fn(|i| if i == hue { h } else { base[i] });
        for h in hues {
            let expected = Conversion::new(space(name), Space::SRGB)
                .color(with(h.rem_euclid(360.0)).map(f64::from));
            assert_near(one(converter, with(h), name, "srgb"), expected, 3e-6);
        }
    }
}

fn hues_stay_below_a_full_turn(converter: &Converter) {
    // Hues that come ever closer to 360 from below.
    let tints = || (0..400).map(|i| 0.9f32.powi(i) * 0.1);
    let reds: Vec<_> = tints().map(|tint| [1.0, 0.0, tint]).collect();
    let pinks: Vec<_> = tints().map(|tint| [0.5, 0.1, -0.1 * tint]).collect();
    for ((name, hue), from) in HUED.into_iter().zip(["srgb", "srgb", "srgb", "lab", "luv", "oklab"])
    {
        let (colors, from, to) =
            (if hue == 0 { &reds } else { &pinks }, &space(from), &space(name));
        assert!(
            convert::<_, f32>(converter, colors, from, to)
                .iter()
                .all(|c| (0.0..360.0).contains(&c[hue]))
        );
        assert!(
            convert::<_, f16>(converter, colors, from, to)
                .iter()
                .all(|c| (0.0..360.0).contains(&c[hue].to_f32()))
        );
        assert!(
            convert::<_, u8>(converter, colors, from, to)
                .iter()
                .all(|c| c[hue] == 0 || (250..255).contains(&c[hue]))
        );
        assert!(convert::<_, u16>(converter, colors, from, to).iter().all(|c| c[hue] < 65_535));
    }
}

fn greys_have_no_hue(converter: &Converter) {
    let greys: Vec<[u8; 3]> = (0..=255).map(|v| [v; 3]).collect();
    let reference = Converter::new(Backend::Reference).unwrap();
    // From the other spaces, a grey arrives with rounding noise.
    for from in ["srgb", "xyz", "lab@d50", "yiq"].map(space) {
        let greys: Vec<[f32; 3]> = convert(&reference, &greys, &Space::SRGB, &from);
        for (name, hue) in HUED {
            for (undefined, mark) in [(false, 0.0), (true, -1.0)] {
                let options = Options::default().with_undefined_hue(undefined);
                for grey in
                    convert_with::<_, f32>(converter, &greys, [&from, &space(name)], &options)
                {
                    assert!(
                        grey[hue] == mark && (name == "hwb" || grey[1] == 0.0),
                        "{from} to {name}: {grey:?}"
                    );
                }
            }
        }
    }
    assert_eq!(one(converter, [-1.0, 0.0, 0.25], "hsv", "srgb"), [0.25; 3]);
    assert_eq!(one(converter, [50.0, 0.0, -1.0], "lch", "lab"), [50.0, 0.0, 0.0]);
}

/// A colour of the gamut has S of at most 1, also where S's divisor is small.
fn saturation_stays_within_one(converter: &Converter) {
    let codes = [0, 1, 2, 3, 77, 257, 32_767, 32_768, 50_001, 65_278, 65_532, 65_534, 65_535];
    let shorts = Vec::from_iter(grid(&codes.map(|v| v as f32)).iter().map(|c| c.map(|v| v as u16)));
    let bytes = Vec::from_iter((0..=255).flat_map(|v: u8| [[v, 0, 0], [v, 255, 255], [1, v, 255]]));
    let floats = grid(&[0.0, 3e-6, 1e-3, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999, 0.999_997, 1.0]);
    for to in &[Space::HSV, Space::HSL] {
        let results: [Vec<[f32; 3]>; 3] = [
            convert(converter, &shorts, &Space::SRGB, to),
            convert(converter, &bytes, &Space::SRGB, to),
            convert(converter, &floats, &Space::SRGB, to),
        ];
        let outside = results.iter().flatten().find(|[_, s, _]| !(0.0..=1.0).contains(s));
        assert_eq!(outside, None, "{to}");
    }
}

fn divisors_of_zero(converter: &Converter) {
    assert_eq!(one(converter, [0.0, -0.5, -1.0], "srgb", "hsv"), [0.0; 3]);
    assert_eq!(one(converter, [1.5, 1.0, 0.5], "srgb", "hsl"), [0.0, 0.0, 1.0]);
    assert_eq!(one(converter, [0.5, 0.0, -0.5], "srgb", "hsl"), [0.0; 3]);
    assert_near(one(converter, [77.0, 0.9, 0.6], "hwb", "srgb"), [0.6; 3], 2e-7);
    assert_eq!(one(converter, [0.0, 40.0, -70.0], "luv", "xyz"), [0.0; 3]);
    assert_eq!(one(converter, [0.4, 0.0, 0.7], "xyy", "xyz"), [0.0; 3]);
    assert_eq!(one(converter, [0.4, 0.0, 0.7], "uvy", "xyz"), [0.0; 3]);
}

fn a_space_to_itself_keeps_the_edge_values(converter: &Converter) {
    for (from, to, given, expected) in [
        ("hsv", "hsv", [-120.0, 0.5, 0.5], [240.0, 0.5, 0.5]),
        ("hsl", "hsl", [77.0, 0.0, 0.5], [0.0, 0.0, 0.5]),
        ("hwb", "hwb", [77.0, 0.9, 0.6], [0.0, 0.6, 0.4]),
        ("lch", "lch", [50.0, 20.0, 450.0], [50.0, 20.0, 90.0]),
        ("luv", "luv", [0.0, 40.0, -70.0], [0.0; 3]),
        ("luv", "lchuv", [0.0, 40.0, -70.0], [0.0; 3]),
        ("xyy", "xyy", [0.4, 0.0, 0.7], [0.3127, 0.329, 0.0]),
        ("rec2100-pq", "rec2100-pq", [-0.5, 0.3, 1.5], [0.0, 0.3, 1.0]),
    ] {
        assert_near(one(converter, given, from, to), expected, 2e-5);
    }
    for name in ["srgb", "a98-rgb", "lab", "xyz", "oklab"] {
        assert_eq!(one(converter, [-0.3, 0.123_456, 7.0], name, name), [-0.3, 0.123_456, 7.0]);
    }
}

fn nan_and_infinity_affect_one_pixel(converter: &Converter) {
    let mut pixels = vec![[0.5f32, 0.25, 0.125]; 700];
    for (i, bad) in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY].repeat(3).into_iter().enumerate() {
        pixels[87 * i + 3][i / 3] = bad;
    }
    let held = |v: f32| v.clamp(-65_504.0, 65_504.0);
    let halves: Vec<_> = pixels.iter().map(|pixel| pixel.map(f16::from_f32)).collect();
    for (from, to) in
        [("srgb", "srgb"), ("srgb", "lab"), ("srgb", "hsv"), ("hsv", "srgb"), ("rec2100-pq", "lch")]
    {
        let (from, to) = (&space(from), &space(to));
        let floats: Vec<[f32; 3]> = convert(converter, &pixels, from, to);
        let codes: Vec<[u8; 3]> = convert(converter, &pixels, from, to);
        let small: Vec<[f16; 3]> = convert(converter, &halves, from, to);
        assert!(floats[0].iter().all(|v| v.is_finite()) && codes[0] != [0; 3]);
        for i in 0..pixels.len() {
            if pixels[i].iter().any(|v| v.is_infinite()) {
                let (like, half) =
                    ([pixels[i].map(held)], [pixels[i].map(held).map(f16::from_f32)]);
                assert_eq!(floats[i], convert::<_, f32>(converter, &like, from, to)[0]);
                assert_eq!(codes[i], convert::<_, u8>(converter, &like, from, to)[0]);
                assert_eq!(small[i], convert::<_, f16>(converter, &half, from, to)[0]);
            } else if i % 87 == 3 {
                assert!(
                    floats[i].iter().all(|v| v.is_nan()) && small[i].iter().all(|v| v.is_nan())
                );
                assert_eq!(codes[i], [0; 3]);
            } else {
                assert_eq!((floats[i], codes[i], small[i]), (floats[0], codes[0], small[0]));
            }
        }
    }
}

fn finite_input_gives_finite_output(converter: &Converter) {
    let colors =
        grid(&[-1000.0, -1.0, -1e-7, -0.0, 0.0, 1e-42, 1e-25, 1e-10, 0.5, 1.0, 2.0, 100.0, 1000.0]);
    for other in Space::all() {
        for (from, to) in [(&Space::SRGB, &other), (&other, &Space::SRGB)] {
            let result: Vec<[f32; 3]> = convert(converter, &colors, from, to);
            let bad = colors.iter().zip(result).find(|(_, got)| !got.iter().all(|v| v.is_finite()));
            assert_eq!(bad, None, "{from} to {to}");
        }
    }
}

fn halves_and_codes_saturate(converter: &Converter) {
    let (pixels, srgb) = ([[1e9f32, -1e9, 65_519.0]], &Space::SRGB);
    assert_eq!(convert::<_, f16>(converter, &pixels, srgb, srgb), [[f16::MAX, f16::MIN, f16::MAX]]);
    assert_eq!(convert::<_, u8>(converter, &pixels, srgb, srgb), [[255, 0, 255]]);
    assert_eq!(convert::<_, u16>(converter, &pixels, srgb, srgb), [[65_535, 0, 65_535]]);
}

/// No colour that comes out as a grey is more than ΔE 4e-4 from that grey.
fn the_grey_thresholds_are_worth_little() {
    let tints = grid(&[-1.0, -0.5, 0.0, 0.5, 1.0]);
    for name in ["hsv", "hsl", "hwb", "lch", "lchuv", "lchuv@a", "oklch"] {
        let options = Options::default().with_undefined_hue(true);
        let there = Conversion::new(Space::SRGB, space(name)).with_options(options);
        let to_lab = [Space::SRGB, space(name)].map(|space| Conversion::new(space, Space::LAB));
        let mut worst = 0f64;
        for (level, tint) in
            [0.02, 0.06, 0.09, 0.3, 0.999].iter().flat_map(|l| tints.iter().map(move |t| (l, t)))
        {
            for size in (0..24).map(|i| 1e-7 * 1.2f64.powi(i)) {
                let rgb = tint.map(|tint| level + f64::from(tint) * size);
                let color = there.color(rgb);
                // HWB keeps the spread, and loses only the hue.
                if color.contains(&-1.0) {
                    let (a, b) = (to_lab[0].color(rgb), to_lab[1].color(color));
                    worst = worst.max((a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2]));
                }
            }
        }
        assert!((1e-4..=4e-4).contains(&worst), "{name}: {worst:e}");
    }
}
