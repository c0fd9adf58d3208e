//! Black point compensation, intents, and profiles that are given as spaces.

use std::io::Cursor;

use tristim::io::{Intent, ReadOptions, Reader};

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(a_cmyk_profile_on_rgb_pixels_is_named_as_the_cause);
    suite.test(the_darkest_ink_becomes_black);
    suite.test(a_given_profile_is_embedded_byte_for_byte);
    suite.test(a_gray_profile_gets_one_channel_of_luminance);
    suite.test(a_profile_with_no_tables_back_is_only_a_source);
}

/// Paper is white, and black ink has L* = 20 as measured and 10 as rendered. Any other ink has 50.
fn press() -> Vec<u8> {
    let table = |black: f64| {
        let lightness = move |corner| match corner {
            0 => 100.0,
            _ if corner % 2 == 1 => black,
            _ => 50.0,
        };
        lab_table(4, move |corner| [lightness(corner), 0.0, 0.0])
    };
    icc(b"CMYKLab ", &[table(10.0), (b"A2B1", table(20.0).1)])
}

fn inks() -> Tiff {
    Tiff::new([3, 1], 5, 8, 4).chunk(&[0, 0, 0, 255, 255, 0, 0, 0, 0, 0, 0, 0])
}

fn the_darkest_ink_becomes_black() {
    let folder = Folder::new();
    let path = folder.put("a", &inks().field(34675, 7, press().len(), press()).bytes());
    let luminance = |lightness: f32| ((lightness + 16.0) / 116.0).powi(3);
    for (intent, black) in [(Intent::Relative, 20.0), (Intent::Perceptual, 10.0)] {
        for compensate in [true, false] {
            let options = ReadOptions::default()
                .with_intent(intent)
                .with_black_point_compensation(compensate);
            let image = Reader::open(&path, &options).unwrap().read_rows(1).unwrap();
            let zero = if compensate { luminance(black) } else { 0.0 };
            let wanted = [black, 50.0, 100.0].map(|l| [(luminance(l) - zero) / (1.0 - zero); 3]);
            assert_near(&values(&image, "srgb-linear"), wanted.as_flattened(), 2e-3);
        }
    }
}

fn a_given_profile_is_embedded_byte_for_byte() {
    let (folder, profile) = (Folder::new(), icc(b"RGB XYZ ", &matrix_tags(ADOBE, [&[512]; 3])));
    folder.put("own.ICC", &profile);
    folder.put("in.png", &png([128; 3], &[]));
    for name in ["a.png", "a.jpg", "a.tif", "a.webp"] {
        assert_eq!(folder.run(&format!("convert in.png {name} --to own.ICC --depth u8"), 0), "");
        // sRGB's 128 is linear 0.2159, whose square root is 118.5 in 255.
        assert!(folder.image(name).bytes().iter().all(|code| [118, 119].contains(code)));
        assert!(name == "a.png" || holds(&folder.get(name), &profile));
    }
    let reader = png::Decoder::new(Cursor::new(folder.get("a.png"))).read_info().unwrap();
    assert_eq!(reader.info().icc_profile.as_deref(), Some(&profile[..]));
    assert_has(&folder.run("convert in.png a.exr --to own.ICC", 0), &["profile"]);
    folder.run("convert in.png b.tif --from own.ICC --to srgb-linear", 0);
    assert_near(folder.image("b.tif").samples().unwrap(), &[0.251_965; 3], 1e-5);
    folder.run("color #808080 --from own.ICC --to lab", 0);
}

fn a_gray_profile_gets_one_channel_of_luminance() {
    let folder = Folder::new();
    folder.put("gray.icc", &icc(b"GRAYXYZ ", &[(b"kTRC", icc_curve(&[512]))]));
    folder.put("in.png", &png_of([1, 1], [8, 6], &[], &[0, 0, 255, 0, 255]));
    for name in ["a.png", "a.jpg", "a.tif"] {
        folder.run(&format!("convert in.png {name} --to gray.icc"), 0);
        let info = info(&folder.get(name));
        assert_has(&info.storage, &["grey"]);
        assert!(name == "a.png" || holds(&folder.get(name), &folder.get("gray.icc")));
        assert_near(&values(&folder.image(name), "srgb-linear"), &[0.7152; 3], 4e-3);
    }
}

fn a_profile_with_no_tables_back_is_only_a_source() {
    let folder = Folder::new();
    folder.put("press.icc", &press());
    folder.put("in.tif", &inks().bytes());
    folder.put("in.png", &png([9; 3], &[]));
    assert_has(&folder.run("convert in.png a.tif --to press.icc", 2), &["no tables"]);
    assert_has(&folder.run("convert in.tif a.png --to gone.icc", 2), &["gone.icc"]);
    folder.run("convert in.tif a.png --from press.icc --to srgb", 0);
    assert_eq!(folder.image("a.png").bytes()[..3], [0; 3]);
}

fn a_cmyk_profile_on_rgb_pixels_is_named_as_the_cause() {
    let (folder, press) = (Folder::new(), icc(b"CMYKLab ", &[lab_table(4, |_| [50.0, 0.0, 0.0])]));
    folder.put("press.icc", &press);
    folder.put("plain.png", &png([9; 3], &[]));
    folder.put("tagged.png", &png([9; 3], &[iccp(&press)]));
    let cause = "for CMYK pixels on RGB ones";
    assert_has(&folder.run("convert plain.png a.png --from press.icc --to srgb", 1), &[cause]);
    assert_has(&folder.run("convert tagged.png a.png --to srgb", 0), &[cause]);
}
