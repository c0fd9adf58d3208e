//! `tristim convert` and `tristim info`.

use tristim::io;
use tristim::{Channels, Depth, Space, View};

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(red_has_its_published_lab);
    suite.test(many_bands_go_there_and_back_on_the_cpu);
    suite.gpu(many_bands_go_there_and_back);
    suite.test(the_depth_follows_the_format_and_the_space);
    suite.test(losses_get_a_remark);
    suite.test(an_empty_array_stays_empty);
    suite.test(flags_may_stand_between_the_paths);
    suite.test(wrong_usage_exits_with_2);
    suite.test(a_failure_is_one_line_with_the_way_out);
    suite.test(one_bad_file_does_not_stop_a_folder);
    suite.test(clashing_names_are_refused_first);
    suite.test(info_says_what_was_found_and_where);
}

fn with_red() -> Folder {
    let folder = Folder::new();
    folder.put("red.png", &png([255, 0, 0], &[]));
    folder
}

fn red_has_its_published_lab() {
    let folder = with_red();
    assert_eq!(folder.run("convert red.png lab.NPY --to lab@d50", 0), "");
    let array = folder.get("lab.NPY");
    let lab = npyz::NpyFile::new(&array[..]).unwrap().into_vec().unwrap();
    // As CSS Color 4 gives it.
    assert_near(&lab, &[54.29, 80.80, 69.89], 0.006);
}

fn there_and_back(backend: &str) {
    let (folder, pixels) = (Folder::new(), noise(1100 * 1000 * 3));
    folder.put("in.tif", &Tiff::new([1100, 1000], 2, 8, 3).chunk(&pixels).bytes());
    let there = format!("convert in.tif lab.tif --to lab --preview sheet.png --backend {backend}");
    let back = format!("convert lab.tif back.png --to srgb --depth u8 --backend {backend}");
    assert_eq!(folder.run(&there, 0) + &folder.run(&back, 0), "");
    assert!(folder.image("back.png").bytes() == pixels);
    assert_eq!(folder.image("sheet.png").space(), &Space::SRGB);
}

fn many_bands_go_there_and_back_on_the_cpu() {
    there_and_back("cpu");
}

fn many_bands_go_there_and_back() {
    there_and_back("gpu");
}

fn the_depth_follows_the_format_and_the_space() {
    let folder = with_red();
    folder.put("deep.png", &png_of([1, 1], [16, 0], &[], &[0; 3]));
    folder.put("ink.tif", &Tiff::new([1, 1], 5, 8, 4).chunk(&[0; 4]).bytes());
    let cases = [
        ("red.png", "a.png", "display-p3", Depth::U8),
        ("red.png", "a.png", "prophoto-rgb", Depth::U16),
        ("red.png", "a.tif", "a98-rgb", Depth::U8),
        ("red.png", "a.npy", "srgb", Depth::F32),
        ("red.png", "a.exr", "srgb", Depth::F32),
        ("red.png", "lab.tif", "lab", Depth::F32),
        ("lab.tif", "a.png", "srgb", Depth::U16),
        ("deep.png", "a.tif", "srgb", Depth::U16),
        ("deep.png", "a.jpg", "srgb", Depth::U8),
        ("ink.tif", "a.png", "srgb", Depth::U8),
    ];
    for (input, output, space, depth) in cases {
        folder.run(&format!("convert {input} {output} --to {space}"), 0);
        assert_eq!(io::info(folder.path(output)).unwrap().depth, depth, "{input} {output} {space}");
    }
}

fn losses_get_a_remark() {
    let folder = Folder::new();
    let pixels = [255u8, 0, 0, 51, 128, 128, 128, 255];
    io::write(
        folder.path("p3.png"),
        View::new(&pixels, 2, 1, Channels::Rgba, Space::DISPLAY_P3).unwrap(),
    )
    .unwrap();
    assert_has(
        &folder.run("convert p3.png a.png --to srgb", 0),
        &["a.png", "1 of 2 pixels were clipped"],
    );
    assert_eq!(folder.image("a.png").bytes(), pixels);
    assert_has(&folder.run("convert p3.png a.jpg --to display-p3", 0), &["a.jpg", "alpha"]);
    assert_has(&folder.run("convert p3.png a.exr --to display-p3", 0), &["a.exr", "linear"]);
    assert_near(&folder.image("a.exr").samples().unwrap()[..4], &[0.2, 0.0, 0.0, 0.2], 1e-7);
}

fn an_empty_array_stays_empty() {
    let folder = Folder::new();
    for (shape, fortran) in [("0, 5, 3", false), ("5, 0, 4", false), ("0, 0, 3", true)] {
        folder.put("in.npy", &npy("<f4", fortran, shape, &[]));
        folder.run("convert in.npy out.npy --from srgb --to lab", 0);
        assert_has(&String::from_utf8_lossy(&folder.get("out.npy")), &[shape]);
        folder.run("convert in.npy out.png --from srgb --to lab", 1);
    }
}

fn flags_may_stand_between_the_paths() {
    let folder = with_red();
    folder.run("convert red.png --to lab a.tif", 0);
    folder.run("convert --to hsv red.png --depth u8 a.tif --no-clobber out/", 0);
    assert_eq!(folder.names("out"), ["a.tif", "red.png"]);
    assert_eq!(folder.image("out/a.tif").bytes()[..3], [0, 255, 255]);
    assert_has(&folder.run("convert red.png --to lab", 2), &["OUT is missing"]);
}

fn wrong_usage_exits_with_2() {
    let folder = with_red();
    for paths in [
        "red.png",
        "red.png a.gif",
        "red.png a",
        "red.png a.bmp",
        "red.png a.png --depth f32",
        "red.png a.png --format tif",
        "red.png a.png --preview a.png",
        "red.png a.png --preview red.png",
        "red.png a.png --preview b.exr",
        "red.png out/ --preview b.png",
        "red.png red.png a.png",
        ". a.png",
    ] {
        folder.run(&format!("convert {paths} --to lab"), 2);
    }
    assert_eq!(folder.names(""), ["red.png"]);
}

fn a_failure_is_one_line_with_the_way_out() {
    let folder = with_red();
    folder.put("empty.png", &[]);
    folder.put("text.png", b"no picture");
    folder.put("scan.npy", &npy("|u1", false, "1, 1, 3", &[0; 3]));
    for (paths, words) in [
        ("empty.png a.png", ["empty.png", "is empty"]),
        ("text.png a.png", ["text.png", "not those of PNG"]),
        ("scan.npy a.png", ["scan.npy", "--from srgb"]),
        ("gone.png a.png", ["gone.png", "os error 2"]),
        ("red.png gone/a.png", ["gone/a.png", "folder gone does not exist"]),
    ] {
        let message = folder.run(&format!("convert {paths} --to lab"), 1);
        assert_has(&message, &words);
        assert!(message.starts_with("error: ") && message.lines().count() == 1, "{message}");
    }
}

fn one_bad_file_does_not_stop_a_folder() {
    let folder = with_red();
    folder.put("in/a.bmp", &bmp(&[[3, 2, 1, 0]], &[]));
    folder.put("in/z.WEBP", &webp([4, 5, 6], |_| {}));
    for name in ["in/bad.png", "in/notes.txt", "in/.hidden.png", "in/deeper/b.png"] {
        folder.put(name, b"no picture");
    }
    assert_has(
        &folder.run("convert in red.png out --to srgb", 1),
        &["1 of 4 files failed", "bad.png"],
    );
    assert_eq!(folder.names("out"), ["a.png", "red.png", "z.WEBP"]);
    assert_eq!(folder.image("out/z.WEBP").bytes(), [4, 5, 6]);
    folder.run("convert out arrays/ --to lab --format npy", 0);
    assert_eq!(folder.names("arrays"), ["a.npy", "red.npy", "z.npy"]);
}

fn clashing_names_are_refused_first() {
    let folder = with_red();
    folder.put("in/RED.webp", &webp([0; 3], |_| {}));
    assert_has(
        &folder.run("convert red.png in out --to lab --format tif", 2),
        &["red.png", "RED.webp"],
    );
    assert_has(&folder.run("convert in in --to srgb", 2), &["would be replaced"]);
    assert_eq!(folder.names(""), ["in", "red.png"]);
}

fn info_says_what_was_found_and_where() {
    let folder = Folder::new();
    folder.put("a.png", &png_of([2, 1], [16, 4], &[iccp(&adobe_profile())], &[0; 9]));
    folder.put("b.npy", &npy("<f2", false, "1, 1, 3", &[0; 6]));
    let output = folder.command("info a.png gone.png b.npy").output().unwrap();
    let shown = ["PNG", "2x1", "u16", "grey with alpha", "a98-rgb", "ICC profile", "f16", "--from"];
    assert_has(&String::from_utf8(output.stdout).unwrap(), &shown);
    assert_has(&String::from_utf8(output.stderr).unwrap(), &["gone.png"]);
    assert_eq!(output.status.code(), Some(1));
}
