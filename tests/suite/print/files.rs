//! CMYK files, and the command.

use std::fs::File;

use tristim::io::{ReadOptions, Reader};
use tristim::{Image, Options, Space};

use super::profiles::{monitor, press, press_of_version_4, space_of};
use super::{floats, reference};
use crate::files::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(inks_are_written_with_their_profile);
    suite.test(other_formats_name_those_that_hold_cmyk);
    suite.test(inks_change_only_for_another_press);
    suite.test(a_monitor_of_tables_is_a_target);
    suite.test(the_flags_reach_the_conversion);
    suite.test(a_colour_has_four_inks);
}

/// With the profiles, and a smooth picture in `in.png`.
fn folder() -> (Folder, Image) {
    let folder = Folder::new();
    folder.put("press.icc", &press());
    folder.put("other.icc", &press_of_version_4());
    let row =
        |y: u8| [0].into_iter().chain((0..32).flat_map(move |x| [60 + 4 * x, 200 - 3 * y, 99]));
    folder.put("in.png", &png_of([32, 24], [8, 2], &[], &Vec::from_iter((0..24).flat_map(row))));
    let picture = folder.image("in.png");
    (folder, picture)
}

fn stored(folder: &Folder, name: &str, options: ReadOptions) -> Image {
    let mut reader = Reader::open(folder.path(name), &options.with_stored_samples(true)).unwrap();
    reader.read_rows(usize::MAX).unwrap()
}

/// Checks a file's samples against a picture converted by the reference.
#[track_caller]
fn assert_holds(file: &Image, picture: &Image, options: &Options, within: f32) {
    let got = floats(&reference(), file, file.space(), &Options::default());
    let exact = floats(&reference(), picture, file.space(), options);
    assert_near(got.samples().unwrap(), exact.samples().unwrap(), within);
}

fn inks_are_written_with_their_profile() {
    let ((folder, picture), space) = (folder(), space_of(&press()));
    for (name, flags, within) in [
        ("a.tif", "", 0.52 / 255.0),
        ("b.tif", " --depth u16", 2e-5),
        ("a.jpg", " --quality 100", 3.0 / 255.0),
        ("a.npy", "", 1e-5),
    ] {
        folder.run(&format!("convert in.png {name} --to press.icc{flags}"), 0);
        let mut options = ReadOptions::default();
        options.space = (name == "a.npy").then(|| space.clone());
        assert!(options.space.is_some() || holds(&folder.get(name), &press()), "{name}");
        let inks = stored(&folder, name, options);
        assert_eq!(inks.space(), &space);
        assert_holds(&inks, &picture, &Options::default(), within);
    }
    assert!(holds(&folder.get("a.jpg"), b"Adobe"));
    assert_eq!(folder.image("a.tif").space(), &Space::PROPHOTO_RGB);
    assert_eq!(
        tristim::io::info(folder.path("a.tif")).unwrap().stored_space.as_ref(),
        Some(&space)
    );
    let (_, said, _) =
        crate::helpers::tristim(&["info", folder.path("a.tif").to_str().unwrap()], &[]);
    assert!(said.contains(&space.to_string()) && !said.contains("prophoto"), "{said}");
    let mut theirs =
        tiff::decoder::Decoder::new(File::open(folder.path("a.tif")).unwrap()).unwrap();
    assert_eq!(theirs.colortype().unwrap(), tiff::ColorType::CMYK(8));
    let tiff::decoder::DecodingResult::U8(codes) = theirs.read_image().unwrap() else { panic!() };
    assert_eq!(codes, stored(&folder, "a.tif", ReadOptions::default()).bytes());
}

fn other_formats_name_those_that_hold_cmyk() {
    let (folder, _) = folder();
    for name in ["a.png", "a.webp", "a.exr", "a.y4m"] {
        assert_has(
            &folder.run(&format!("convert in.png {name} --to press.icc"), 2),
            &["TIFF", "JPEG", "NPY"],
        );
    }
}

fn inks_change_only_for_another_press() {
    let (folder, _) = folder();
    let codes = noise(4 * 30);
    let tiff = Tiff::new([6, 5], 5, 8, 4).field(34675, 7, press().len(), press()).chunk(&codes);
    folder.put("in.tif", &tiff.bytes());
    assert_eq!(folder.run("convert in.tif a.tif --to press.icc", 0), "");
    let inks = stored(&folder, "a.tif", ReadOptions::default());
    assert_eq!(inks.bytes(), codes);
    assert_eq!(folder.run("convert in.tif b.tif --to other.icc", 0), "");
    assert_holds(
        &stored(&folder, "b.tif", ReadOptions::default()),
        &inks,
        &Options::default(),
        0.52 / 255.0,
    );
    // Nothing is clipped on the way.
    folder.run("convert in.tif lab.tif --to lab --depth f32", 0);
    assert_holds(&folder.image("lab.tif"), &inks, &Options::default(), 2e-3);
}

fn a_monitor_of_tables_is_a_target() {
    let (folder, picture) = folder();
    folder.put("monitor.icc", &monitor());
    for name in ["a.png", "a.tif", "a.webp"] {
        folder.run(&format!("convert in.png {name} --to monitor.icc"), 0);
        let values = stored(&folder, name, ReadOptions::default());
        assert_eq!(values.space(), &space_of(&monitor()));
        assert_holds(&values, &picture, &Options::default(), 0.52 / 255.0);
    }
}

fn the_flags_reach_the_conversion() {
    let ((folder, picture), plain) = (folder(), Options::default());
    for (flags, options) in [
        ("press.icc --intent perceptual", plain.clone().with_intent(tristim::Intent::Perceptual)),
        (
            "press.icc --no-black-point-compensation",
            plain.clone().with_black_point_compensation(false),
        ),
        ("xyz --proof press.icc", plain.with_proof(space_of(&press()))),
    ] {
        folder.run(&format!("convert in.png a.tif --to {flags}"), 0);
        assert_holds(
            &stored(&folder, "a.tif", ReadOptions::default()),
            &picture,
            &options,
            0.52 / 255.0,
        );
    }
}

fn a_colour_has_four_inks() {
    let (folder, _) = folder();
    let printed = |arguments: &str| {
        let text = String::from_utf8(folder.command(arguments).output().unwrap().stdout).unwrap();
        let words = text.split(|c: char| c.is_whitespace() || "(),".contains(c));
        Vec::from_iter(words.filter_map(|word| word.parse::<f32>().ok()))
    };
    let red =
        Image::from_vec(vec![255u8, 0, 0], 1, 1, tristim::Channels::Rgb, Space::SRGB).unwrap();
    let inks = floats(&reference(), &red, &space_of(&press()), &Options::default());
    assert_near(&printed("color red --to press.icc"), inks.samples().unwrap(), 1e-4);
    let lab = floats(&reference(), &inks, &Space::LAB, &Options::default());
    let given = Vec::from_iter(inks.samples::<f32>().unwrap().iter().map(f32::to_string)).join(",");
    assert_near(
        &printed(&format!("color {given} --from press.icc --to lab")),
        lab.samples().unwrap(),
        1e-3,
    );
}
