//! The flags for tables and maps, which `convert`, `color`, `shader` and `lut` share.

use tristim::{Channels, Space, View, io};

use crate::harness::Suite;
use crate::helpers::{Scratch, assert_near, tristim};

pub fn add(suite: &mut Suite) {
    suite.test(flags_that_do_not_fit_are_wrong_usage);
    suite.test(the_maps_reach_color_and_shader);
    suite.test(a_table_is_told_by_its_bytes);
    suite.test(a_table_is_applied_once_and_not_to_the_background);
}

const NEGATIVE: &str = "LUT_1D_SIZE 2\n1 1 1\n0 0 0\n";

fn color(args: &[&str]) -> ([f64; 3], String) {
    let (code, out, remarks) = tristim(&[&["color"], args].concat(), &[]);
    assert_eq!(code, 0, "{args:?}: {remarks}");
    let numbers: Vec<f64> = out.split_whitespace().map(|number| number.parse().unwrap()).collect();
    (numbers.try_into().unwrap(), remarks)
}

fn flags_that_do_not_fit_are_wrong_usage() {
    for (flags, cause) in [
        ("--source-peak 1000", "--source-peak needs --tone-map"),
        ("--target-peak 600", "--target-peak needs --tone-map or --gamut-map"),
        ("--tone-map photo --source-peak -5", "--source-peak: "),
        ("--tone-map photo --source-peak nan", "--source-peak: "),
        ("--tone-map photo --target-peak 1", "--target-peak: "),
        ("--gamut-map fit --lut missing.cube", "lab has none"),
        ("--lut-from srgb", "--lut-from needs a table"),
        ("--lut-to srgb", "--lut-to needs a table"),
    ] {
        for command in ["convert docs/channels.jpg out.png", "color red", "shader --from srgb"] {
            let line = format!("{command} --to lab {flags}");
            let (code, out, message) = tristim(&Vec::from_iter(line.split(' ')), &[]);
            let cause = if line.contains("shader") && line.contains(".cube") {
                "leave out --lut"
            } else {
                cause
            };
            assert!(code == 2 && out.is_empty() && message.contains(cause), "{line}: {message}");
        }
    }
}

fn the_maps_reach_color_and_shader() {
    let linear = ["--from", "srgb-linear", "--to", "srgb-linear", "--tone-map", "bt2390"];
    // BT.2408's curve takes 203 cd/m² to these.
    for (peak, light) in [("1000", 159.042), ("4000", 127.934)] {
        let (got, _) = color(&[&["1.0 1.0 1.0", "--source-peak", peak], &linear[..]].concat());
        assert_near(got, [light / 203.0; 3], 1e-5);
    }
    let (got, remark) = color(&[&["9.0 9.0 9.0", "--target-peak", "101.5"], &linear[..]].concat());
    assert!(got == [0.5; 3] && remark.contains("50%"), "{got:?} {remark}");
    assert_eq!(
        color(&["color(srgb-linear 2 1 0)", "--to", "linear", "--gamut-map", "fit"]).0,
        [1.0, 0.5, 0.0]
    );

    let (_, plain, _) = tristim(&[&["shader"], &linear[..4]].concat(), &[]);
    let (code, mapped, _) = tristim(&[&["shader"], &linear[..]].concat(), &[]);
    assert!(code == 0 && mapped.contains("tone") && !plain.contains("tone"), "{mapped}");
}

fn a_table_is_told_by_its_bytes() {
    let scratch = Scratch::new();
    // A Hald picture of level 2 that swaps red and blue, tagged with a space that must not count.
    let codes: Vec<u8> = (0..64).flat_map(|i| [i / 16, i / 4 % 4, i % 4].map(|v| 85 * v)).collect();
    let hald = View::new(&codes, 8, 8, Channels::Rgb, Space::DISPLAY_P3).unwrap();
    io::write(scratch.path("hald.png"), hald).unwrap();
    let picture = scratch.file("picture.cube", std::fs::read(scratch.path("hald.png")).unwrap());
    let text = scratch.file("text.png", format!("BMD_TITLE \"x\"\n{NEGATIVE}"));
    let through = |table: &str, more: &[&str]| {
        color(&[&["0.75 0.5 0.125", "--to", "srgb", "--lut", table], more].concat()).0
    };
    assert_near(through(&picture, &[]), [0.125, 0.5, 0.75], 1e-6);
    assert_eq!(through(&text, &[]), [0.25, 0.5, 0.875]);
    let spaces = ["--from", "linear", "--lut-from", "linear", "--lut-to", "srgb"];
    assert_eq!(through(&text, &spaces), [0.25, 0.5, 0.875]);

    let photo = scratch.path("photo.png");
    io::write(&photo, View::new(&codes, 32, 2, Channels::Rgb, Space::SRGB).unwrap()).unwrap();
    let bad = scratch.file("bad.cube", "LUT_1D_SIZE 2\n0 0 0\n1 x 1");
    for (table, cause) in [(&photo, "not 32x2"), (&bad, "line 3"), (&scratch.path("no.cube"), "")] {
        let (code, _, message) = tristim(&["color", "red", "--to", "srgb", "--lut", table], &[]);
        assert!(code == 1 && message.contains(table) && message.contains(cause), "{message}");
    }
}

fn a_table_is_applied_once_and_not_to_the_background() {
    let scratch = Scratch::new();
    let (table, input) = (scratch.file("negative.cube", NEGATIVE), scratch.path("in.png"));
    for (pixel, output, expected) in [
        ([55u8, 55, 55, 255], "out.jpg", 200),
        ([55, 55, 55, 0], "out.jpg", 255),
        ([55, 55, 55, 0], "out.png", 200),
    ] {
        io::write(&input, View::new(&pixel, 1, 1, Channels::Rgba, Space::SRGB).unwrap()).unwrap();
        let output = scratch.path(output);
        let (code, _, remarks) =
            tristim(&["convert", &input, &output, "--to", "srgb", "--lut", &table], &[]);
        assert_eq!(code, 0, "{remarks}");
        assert_eq!(io::read(&output).unwrap().bytes()[..3], [expected; 3]);
    }
}
