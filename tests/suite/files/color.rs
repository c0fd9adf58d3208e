//! Standard colour tags.

use exr::math::Vec2;
use exr::meta::attribute::{AttributeValue, Chromaticities};
use jpeg_encoder::ColorType;
use tristim::io::ErrorKind;
use tristim::{Curve, Space, White};

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(png_chunks_count_in_the_standard_order);
    suite.test(a_profile_is_found_in_every_format);
    suite.test(a_matrix_profile_gives_the_colours_that_it_defines);
    suite.test(a_grey_profile_gives_its_curve);
    suite.test(a_profile_of_tables_is_applied);
    suite.test(cmyk_without_a_profile_gets_a_remark);
    suite.test(an_unusable_tag_is_refused_unless_a_space_is_named);
    suite.test(a_useless_tag_is_passed_over_with_a_remark);
    suite.test(a_tag_with_two_readings_names_the_other);
    suite.test(exr_is_read_by_its_interop_id);
    suite.test(tiff_and_bmp_give_their_colorimetry);
    suite.test(narrow_range_is_stretched);
    suite.test(a_camera_can_name_adobe_rgb_in_exif);
    suite.test(exr_is_linear_with_its_chromaticities);
}

fn png_chunks_count_in_the_standard_order() {
    let p3 = [31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000];
    let chunks = [
        (b"cICP", vec![9, 16, 0, 1]),
        iccp(&adobe_profile()),
        (b"sRGB", vec![0]),
        (b"gAMA", be32(&[50_000])),
        (b"cHRM", be32(&p3)),
    ];
    let primaries = [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]];
    let squared = Space::rgb(primaries, White::D65, Curve::power(2.0).unwrap()).unwrap();
    let wanted =
        [Space::REC2100_PQ, Space::A98_RGB, Space::SRGB, squared, Space::DISPLAY_P3, Space::SRGB];
    for (first, space) in wanted.into_iter().enumerate() {
        assert_eq!(info(&png([0; 3], &chunks[first..])).space, Some(space));
    }
    let linear = png([0; 3], &[(b"gAMA", be32(&[100_000]))]);
    assert_eq!(info(&linear).space, Some(Space::SRGB_LINEAR));
}

fn a_profile_is_found_in_every_format() {
    let profile = adobe_profile();
    let part = |number: u8, bytes: &[u8]| [b"ICC_PROFILE\0", &[number, 2][..], bytes].concat();
    let (first, second) = (part(1, &profile[..100]), part(2, &profile[100..]));
    let files = [
        png([0; 3], &[iccp(&profile)]),
        jpeg(&[0; 3], [1, 1], ColorType::Rgb, &[(0xe2, &second), (0xe2, &first)]),
        Tiff::new([1, 1], 2, 8, 3)
            .field(34675, 7, profile.len(), profile.clone())
            .chunk(&[0; 3])
            .bytes(),
        webp([0; 3], |encoder| encoder.set_icc_profile(profile.clone())),
        bmp(&[[0; 4]], &profile),
    ];
    for file in files {
        assert_eq!(read(&file).unwrap().space(), &Space::A98_RGB);
    }
    let half = jpeg(&[0; 3], [1, 1], ColorType::Rgb, &[(0xe2, &first)]);
    assert_eq!(read(&half).unwrap_err().kind(), ErrorKind::UnknownSpace);
}

fn a_matrix_profile_gives_the_colours_that_it_defines() {
    let profile = icc(b"RGB XYZ ", &matrix_tags(ADOBE, [&[512], &[], &[0, 13107, 65535]]));
    let image = read(&png([51, 102, 204], &[iccp(&profile)])).unwrap();
    let linear = [0.2 * 0.2, 0.4, 0.2 + 0.6 * 0.8];
    let xyz = [0, 1, 2].map(|i| (0..3).map(|c| linear[c] * ADOBE[c][i]).sum::<f64>() as f32);
    // The profile's numbers have 16 bits after the point.
    assert_near(&values(&image, "xyz@0.345703,0.358539"), &xyz, 3e-5);
}

fn a_grey_profile_gives_its_curve() {
    let grey = |spaces| {
        let profile = icc(spaces, &[(b"kTRC", icc_curve(&[512]))]);
        read(&png_of([1, 1], [8, 0], &[iccp(&profile)], &[0, 204])).unwrap()
    };
    assert_near(&values(&grey(b"GRAYXYZ "), "srgb-linear"), &[0.64; 3], 1e-6);
    assert_near(&values(&grey(b"GRAYLab "), "lab"), &[64.0, 0.0, 0.0], 1e-3);
}

fn a_profile_of_tables_is_applied() {
    let lab = |corner: usize| {
        [90.0 - 4.0 * corner as f64, 3.0 * corner as f64, 20.0 - 2.0 * corner as f64]
    };
    let check = |file: &[u8], corner: usize| {
        let wanted = lab(corner).map(|v| v as f32);
        assert_near(&values(&read(file).unwrap(), "lab@d50")[..3], &wanted, 0.1);
    };
    // Where a profile has both, its tables come before its matrix.
    let from_black = lab_table(3, |corner| if corner == 0 { [0.0; 3] } else { lab(corner) });
    let both = [matrix_tags(ADOBE, [&[563]; 3]), vec![from_black]].concat();
    check(&png([255, 0, 255], &[iccp(&icc(b"RGB Lab ", &both))]), 0b101);

    let press = icc(b"CMYKLab ", &[lab_table(4, lab)]);
    let tiff =
        Tiff::new([1, 1], 5, 8, 5).shorts(338, &[2]).field(34675, 7, press.len(), press.clone());
    let tiff = tiff.chunk(&[255, 0, 255, 0, 51]).bytes();
    check(&tiff, 0b1010);
    assert_near(&read(&tiff).unwrap().samples::<f32>().unwrap()[3..], &[0.2], 2e-8);
    let segment = [b"ICC_PROFILE\0\x01\x01", &press[..]].concat();
    for kind in [ColorType::Cmyk, ColorType::CmykAsYcck] {
        check(&jpeg(&[0, 0, 0, 255], [1, 1], kind, &[(0xe2, &segment)]), 0b0001);
        check(&jpeg(&[255, 255, 255, 0], [1, 1], kind, &[(0xe2, &segment)]), 0b1110);
    }
}

fn cmyk_without_a_profile_gets_a_remark() {
    let file = Tiff::new([1, 1], 5, 8, 4).chunk(&[255, 51, 0, 102]).bytes();
    // Little CMS's result with a profile of CGATS TR 001.
    assert_near(&values(&read(&file).unwrap(), "lab@d50"), &[37.3, -25.5, -37.7], 2.5);
    assert_has(&info(&file).remarks[0], &["no profile", "SWOP"]);
}

fn an_unusable_tag_is_refused_unless_a_space_is_named() {
    let mut flipped = png([1, 2, 3], &[(b"gAMA", be32(&[100_000]))]);
    flipped[43] ^= 1;
    let chunks = [
        iccp(&adobe_profile()[..200]),
        (b"iCCP", b"name\0\0not deflate".to_vec()),
        iccp(&icc(b"RGB XYZ ", &matrix_tags(ADOBE, [&[65535, 0]; 3]))),
        iccp(&icc(b"RGB XYZ ", &matrix_tags([[0.0; 3]; 3], [&[563]; 3]))),
        iccp(&icc(b"RGB XYZ ", &[])),
        (b"cICP", vec![1, 9, 0, 1]),
    ];
    for file in chunks.map(|chunk| png([1, 2, 3], &[chunk])).into_iter().chain([flipped]) {
        assert_eq!(read(&file).unwrap_err().kind(), ErrorKind::UnknownSpace);
        assert_eq!(info(&file).space, None);
        assert_eq!(read_as(&file, Space::HSV).unwrap().bytes(), [1, 2, 3]);
    }
}

fn a_useless_tag_is_passed_over_with_a_remark() {
    let chunks = [
        iccp(b"not a profile"),
        iccp(&icc(b"GRAYXYZ ", &[(b"kTRC", icc_curve(&[512]))])),
        (b"cICP", vec![2, 2, 0, 1]),
        (b"cICP", vec![9, 16, 9, 1]),
        (b"gAMA", be32(&[0])),
        (b"cHRM", vec![0; 32]),
    ];
    for file in chunks.map(|chunk| png([1, 2, 3], &[chunk])) {
        assert_eq!(read(&file).unwrap().space(), &Space::SRGB);
        assert_has(&info(&file).remarks[0], &["passed over"]);
    }
    let next = png([0; 3], &[(b"cICP", vec![2, 2, 2, 1]), iccp(&adobe_profile())]);
    assert_eq!(info(&next).space, Some(Space::A98_RGB));
}

fn a_tag_with_two_readings_names_the_other() {
    let folder = Folder::new();
    folder.put("a.tif", &Tiff::new([1, 1], 8, 8, 3).chunk(&[0; 3]).bytes());
    assert_has(&folder.run("convert a.tif b.png --to srgb", 0), &["d50", "--from lab@d65"]);
    assert_has(&folder.run("convert b.png b.tif --to lab --depth u8", 0), &["--to lab@d50"]);
    assert_eq!(folder.run("convert b.png b.tif --to lab@d50 --depth u8", 0), "");
}

fn exr_is_read_by_its_interop_id() {
    let file = |id: &str, tag: &str| {
        exr(&[("R", 0.0), ("G", 0.0), ("B", 0.0)], [3, 2], [0, 0], |image| {
            image.other.insert("colorInteropID".into(), AttributeValue::Text(id.into()));
            image.other.insert("tristim".into(), AttributeValue::Text(tag.into()));
        })
    };
    for (id, name) in [
        ("lin_ap1_scene", "acescg"),
        ("lin_ap0_scene", "aces2065-1"),
        ("lin_p3d65_scene", "display-p3-linear"),
        ("lin_rec2020_scene", "rec2020-linear"),
        ("lin_ciexyzd65_scene", "xyz"),
        ("srgb_rec709_scene", "srgb"),
        ("g24_rec709_display", "rec709"),
        ("g22_adobergb_display", "a98-rgb"),
        ("pq_rec2020_display", "rec2100-pq"),
        ("unknown", "srgb-linear"),
    ] {
        assert_eq!(info(&file(id, "")).space, Some(name.parse().unwrap()), "{id}");
    }
    assert_eq!(info(&file("studio:own_log", "")).space, None);
    // Another program converted it, and kept our attribute.
    assert_eq!(info(&file("lin_ap1_scene", "tristim/1 space=hsv;")).space, Some(Space::ACESCG));
}

/// A BMP with the XYZ of red, green and blue, and a gamma.
pub fn calibrated(ends: [[f64; 3]; 3], gamma: f64) -> Vec<u8> {
    let ends = ends.into_iter().flatten().map(|v| v * f64::from(1 << 30));
    let fields = [0.0].into_iter().chain(ends).chain([gamma * 65536.0; 3]);
    let mut file = bmp(&[[0, 255, 0, 0]], &[]);
    file.splice(70..122, fields.flat_map(|v| (v.round() as u32).to_le_bytes()));
    file
}

fn tiff_and_bmp_give_their_colorimetry() {
    // The matrix of Adobe RGB (1998)'s specification, section 4.3.5.3.
    let ends =
        [[0.57667, 0.29734, 0.02703], [0.18556, 0.62736, 0.07069], [0.18823, 0.07529, 0.99134]];
    let with = |green: [u32; 2]| {
        let points = [64, 33, green[0], green[1], 15, 6].map(|v| [v, 100]);
        Tiff::new([1, 1], 2, 8, 3).field(319, 5, 6, be32(points.as_flattened())).chunk(&[0, 255, 0])
    };
    for file in [with([21, 71]).bytes(), calibrated(ends, 2.0)] {
        assert_near(&values(&read(&file).unwrap(), "xyz"), &ends[1].map(|v| v as f32), 1e-4);
    }
    assert_eq!(info(&with([30, 60]).bytes()).space, Some(Space::SRGB));
    let line: Vec<_> = (0..256).map(|code| code * 257).collect();
    assert_eq!(info(&with([30, 60]).shorts(301, &line).bytes()).space, Some(Space::SRGB_LINEAR));
    assert_eq!(info(&calibrated([[0.0; 3]; 3], 1.0)).space, Some(Space::SRGB_LINEAR));
}

fn narrow_range_is_stretched() {
    let chunks = [(b"cICP", vec![1, 13, 0, 0])];
    let image = read(&png([16, 235, 89], &chunks)).unwrap();
    assert_near(image.samples().unwrap(), &[0.0, 1.0, 1.0 / 3.0], 1e-6);
    let image = read(&png_of([1, 1], [16, 2], &chunks, &[0, 16, 0, 235, 0, 89, 0])).unwrap();
    assert_near(image.samples().unwrap(), &[0.0, 1.0, 1.0 / 3.0], 1e-6);
}

fn a_camera_can_name_adobe_rgb_in_exif() {
    for (rules, space) in [("R03", Space::A98_RGB), ("R98", Space::SRGB)] {
        let segment = [b"Exif\0\0", &exif(1, rules)[..]].concat();
        assert_eq!(
            info(&jpeg(&[0; 3], [1, 1], ColorType::Rgb, &[(0xe1, &segment)])).space,
            Some(space)
        );
    }
}

fn exr_is_linear_with_its_chromaticities() {
    let ap1 = Chromaticities {
        red: Vec2(0.713, 0.293),
        green: Vec2(0.165, 0.830),
        blue: Vec2(0.128, 0.044),
        white: Vec2(0.32168, 0.33767),
    };
    let [red, green, blue, white] =
        [(1.0, 0.0), (0.0, 1.0), (0.0, 0.0), (1.0 / 3.0, 1.0 / 3.0)].map(Vec2::from);
    let xyz = Chromaticities { red, green, blue, white };
    for (points, space) in
        [(Some(xyz), Space::XYZ), (Some(ap1), Space::ACESCG), (None, Space::SRGB_LINEAR)]
    {
        let file = exr(&[("Y", 1.0)], [3, 2], [0, 0], |image| image.chromaticities = points);
        assert_eq!(info(&file).space, Some(space));
    }
}
