//! Tables as pictures of tiles, and as `.3dl` text.

use std::fmt::Write;

use tristim::{Channels, Conversion, Lut, LutLayout, Options, Space, View, io};

use crate::harness::Suite;
use crate::helpers::{Scratch, assert_near, colors, tristim};

pub fn add(suite: &mut Suite) {
    suite.test(tiles_and_strips_have_a_square_for_each_blue);
    suite.test(a_table_that_is_smooth_neither_way_gets_a_remark);
    suite.test(the_command_reads_and_writes_pictures);
    suite.test(a_3dl_table_has_blue_fastest_and_its_own_depth);
    suite.test(a_fault_in_a_3dl_table_is_named);
    suite.test(a_format_that_is_not_read_is_named);
}

fn through(lut: &Lut, color: [f64; 3]) -> [f64; 3] {
    let options = Options::default().with_lut(lut.clone());
    Conversion::new(Space::SRGB, Space::SRGB).with_options(options).color(color)
}

/// The table that gives G, B and half of R, in so many squares across. In a square, red runs to the
/// right and green down.
fn tiles(size: usize, across: usize) -> (Vec<f32>, [usize; 2]) {
    let [width, height] = [size * across, size * size / across];
    let pixel = |i: usize| {
        let (x, y) = (i % width, i / width);
        let [r, g, b] = [x % size, y % size, y / size * across + x / size];
        [g as f32, b as f32, r as f32 / 2.0].map(|v| v / (size - 1) as f32)
    };
    ((0..width * height).flat_map(pixel).collect(), [width, height])
}

fn view((samples, [width, height]): &(Vec<f32>, [usize; 2])) -> View<'_> {
    View::new(samples, *width, *height, Channels::Rgb, Space::SRGB).unwrap()
}

fn tiles_and_strips_have_a_square_for_each_blue() {
    for (size, across) in [(64, 8), (16, 4), (4, 2), (16, 16), (33, 33), (16, 1), (32, 8)] {
        let picture = tiles(size, across);
        let (lut, remarks) = Lut::from_picture(view(&picture), None).unwrap();
        assert_near(through(&lut, [0.3, 0.6, 0.95]), [0.6, 0.95, 0.15], 1e-6);
        // Only a square could be Hald's.
        assert_eq!(remarks.len(), usize::from(across * across == size), "{remarks:?}");
        let written = lut.to_picture(LutLayout::Tiles).unwrap();
        if written.width() == size * across {
            assert!(written.samples::<f32>().unwrap() == picture.0);
        }
        if let Ok(hald) = lut.to_picture(LutLayout::Hald) {
            assert_eq!(Lut::from_picture(hald.view(), None), Ok((lut, Vec::new())));
        }
    }
}

fn a_table_that_is_smooth_neither_way_gets_a_remark() {
    let noise = colors(4096, 5);
    let picture = View::new(noise.as_flattened(), 64, 64, Channels::Rgb, Space::SRGB).unwrap();
    let (lut, remarks) = Lut::from_picture(picture.clone(), None).unwrap();
    assert_eq!(Lut::from_hald(picture.clone()), Ok(lut));
    assert!(remarks[0].text.contains("--lut-layout tiles"), "{remarks:?}");
    assert!(Lut::from_picture(picture, Some(LutLayout::Tiles)).unwrap().1.is_empty());
}

fn the_command_reads_and_writes_pictures() {
    let scratch = Scratch::new();
    let [given, made, cube] = ["given.tif", "made.png", "a.cube"].map(|name| scratch.path(name));
    let picture = tiles(16, 4);
    io::write(&given, view(&picture)).unwrap();
    let color = |more: &[&str]| {
        let (code, out, remarks) =
            tristim(&[&["color", "#336699", "--to", "srgb"], more].concat(), &[]);
        assert_eq!(code, 0, "{remarks}");
        (out, remarks)
    };
    let (found, remarks) = color(&["--lut", &given]);
    assert!(found.contains("0.4") && found.contains("0.6") && found.contains("0.1"), "{found}");
    assert!(remarks.contains("read as tiles"), "{remarks}");
    assert_eq!(color(&["--lut", &given, "--lut-layout", "tiles"]), (found.clone(), String::new()));
    assert_ne!(color(&["--lut", &given, "--lut-layout", "hald"]).0, found);

    let lut = io::read_lut(&given, None).unwrap().0;
    lut.save(&cube).unwrap();
    let bake = ["lut", &made, "--from", "srgb", "--to", "srgb", "--size", "16", "--lut", &cube];
    assert_eq!(tristim(&[&bake[..], &["--lut-layout", "tiles"]].concat(), &[]).0, 0);
    let codes = io::read(&made).unwrap().into_vec::<u16>().unwrap();
    assert_eq!(codes.len(), picture.0.len());
    for (code, value) in codes.into_iter().zip(picture.0) {
        assert_near([f64::from(code)], [f64::from(value) * 65535.0], 0.51);
    }
}

/// A cube of size 2 that gives G, B and R, whose white is the code `white`.
pub fn autodesk(head: &str, white: u32) -> String {
    let mut text = format!("# a look\n{head}\n");
    for [r, g, b] in (0..8).map(|i| [4, 2, 1].map(|bit| u32::from(i & bit != 0) * white)) {
        writeln!(text, "{g} {b} {r}").unwrap();
    }
    text
}

fn a_3dl_table_has_blue_fastest_and_its_own_depth() {
    for head in ["", "0 341 682 1023", "3DMESH\nMesh 2 12\n0 256 512 768 1023"] {
        for white in [255, 1023, 4095, 65535] {
            let clean = autodesk(head, white) + "\nLUT8\ngamma 1.0\n";
            let wide =
                format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
            for text in [clean.replace('\n', " \r\n").into_bytes(), wide, clean.into_bytes()] {
                let lut = Lut::from_3dl(text).unwrap();
                assert_near(through(&lut, [0.3, 0.6, 0.95]), [0.6, 0.95, 0.3], 1e-6);
            }
        }
    }
    let shaped = Lut::from_3dl(autodesk("0 682 852 1023", 4095)).unwrap();
    assert_near(through(&shaped, [1.0 / 3.0, 0.0, 1.0]), [0.0, 1.0, 2.0 / 3.0], 1e-6);
}

fn a_fault_in_a_3dl_table_is_named() {
    for (text, cause) in [
        (autodesk("0 0 0", 1023), "line 10: its 9 colours"),
        (autodesk("0 0", 1023), "line 2: it needs 3 numbers"),
        (autodesk("0 0.5 1", 1023), "line 2: a .3dl table holds whole numbers"),
        (autodesk("", 1), "too small"),
    ] {
        let message = Lut::from_3dl(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

fn a_format_that_is_not_read_is_named() {
    let scratch = Scratch::new();
    for (name, text) in
        [("a.csp", "CSPLUTV100\n3D\n"), ("a.spi3d", "SPILUT 1.0\n"), ("a.xml", "<ProcessList>")]
    {
        let message = Lut::open(scratch.file(name, text)).unwrap_err().to_string();
        assert!(message.contains("ociobakelut"), "{message}");
    }
}
