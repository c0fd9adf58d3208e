//! Gain maps in JPEG, PNM and TGA, and folders that hold the formats which are only read.

use jpeg_encoder::ColorType;
use tristim::io::ErrorKind;

use crate::files::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(each_form_of_a_jpegs_numbers_is_read);
    suite.test(a_map_is_turned_with_its_picture_and_follows_its_bands);
    suite.test(remarks_say_what_became_of_the_map);
    suite.test(a_map_is_applied_for_the_targets_headroom);
    suite.test(all_that_a_file_lost_is_told_in_one_line);
    suite.test(pnm_and_tga_are_read);
    suite.test(two_files_for_one_name_fail_a_folder_run);
}

/// A white JPEG with a second picture behind it, which has one segment more.
fn photo(size: [u16; 2], orientation: u16, map: &[u8], segment: (u8, &[u8])) -> Vec<u8> {
    let map = jpeg(map, [8, map.len() as u16 / 8], ColorType::Luma, &[segment]);
    let (white, exif) = (
        vec![255; usize::from(size[0]) * usize::from(size[1])],
        [b"Exif\0\0", &exif(orientation, "R98")[..]].concat(),
    );
    let with_offset = |offset: usize| {
        let entries = be32(&[0x03_0000, 0, 0, 0, 0, map.len() as u32, offset as u32, 0]);
        let index = [b"MPF\0", &Tiff::default().field(0xb002, 7, 32, entries).bytes()[..]].concat();
        jpeg(&white, size, ColorType::Luma, &[(0xe2, &index), (0xe1, &exif)])
    };
    // Offsets count from the index, which starts at byte 10.
    [with_offset(with_offset(0).len() - 10), map].concat()
}

fn xmp(namespace: &str, attributes: &str, elements: &str) -> Vec<u8> {
    let rdf = "xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'";
    let about = format!(
        "<rdf:Description xmlns:g='http://{namespace}/1.0/' {attributes}>{elements}</rdf:Description>"
    );
    format!("http://ns.adobe.com/xap/1.0/\0<rdf:RDF {rdf}>{about}</rdf:RDF>").into_bytes()
}

fn adobe(attributes: &str, elements: &str) -> Vec<u8> {
    xmp(
        "ns.adobe.com/hdr-gain-map",
        &format!("g:OffsetSDR='0' g:OffsetHDR='0' {attributes}"),
        elements,
    )
}

fn apple(elements: &str) -> Vec<u8> {
    xmp("ns.apple.com/HDRGainMap", "g:HDRGainMapVersion='65536'", elements)
}

fn iso(flags: u8, fractions: &[u32]) -> Vec<u8> {
    [b"urn:iso:std:iso:ts:21496:-1\0\0\0\0\0", &[flags][..], &be32(fractions)].concat()
}

const TWO_STOPS: &str = "g:GainMapMax='2' g:HDRCapacityMax='2'";

/// For the test of damaged files.
pub fn specimens() -> [Vec<u8>; 2] {
    let standard = iso(0x48, &[2, 0, 4, 0, 4, 2, 0, 0]);
    [(0xe1, &adobe(TWO_STOPS, "")), (0xe2, &standard)]
        .map(|(marker, data)| photo([8, 8], 6, &[9; 64], (marker, data)))
}

fn each_form_of_a_jpegs_numbers_is_read() {
    let list = "<g:GainMapMax><rdf:Seq><rdf:li>1</rdf:li> <rdf:li>2</rdf:li><rdf:li>3</rdf:li></rdf:Seq></g:GainMapMax>";
    let channel = |max| [-1i32 as u32, 1, max, 2, 1, 2, 1, 4, 1, 8];
    let three = [&[0, 1, 3, 1][..], &channel(2), &channel(4), &channel(6)].concat();
    // The sample is 0.6, which the camera's curve of BT.709 has for 0.3657 of the light.
    let cases: [(u8, Vec<u8>, &str, [f32; 3]); 7] = [
        (0xe1, adobe(TWO_STOPS, ""), "", [1.2f32.exp2(); 3]),
        (0xe1, adobe(TWO_STOPS, ""), " --target-peak 406", [0.6f32.exp2(); 3]),
        (0xe1, adobe("g:HDRCapacityMax='3'", list), "", [0.6, 1.2, 1.8].map(f32::exp2)),
        (
            0xe1,
            adobe(TWO_STOPS, "<g:BaseRenditionIsHDR>True</g:BaseRenditionIsHDR>"),
            " --target-peak 203",
            [(-1.2f32).exp2(); 3],
        ),
        (
            0xe1,
            apple("<g:HDRGainMapHeadroom>5</g:HDRGainMapHeadroom>"),
            "",
            [1.0 + 4.0 * (0.699f32 / 1.099).powf(1.0 / 0.45); 3],
        ),
        (
            0xe2,
            iso(0xc0, &three),
            "",
            [2.0, 3.0, 4.0].map(|span: f32| 1.25 * (0.36 * span - 1.0).exp2() - 0.125),
        ),
        (0xe2, iso(0x48, &[2, 0, 4, 0, 4, 2, 0, 0]), "", [1.2f32.exp2(); 3]),
    ];
    let folder = Folder::new();
    for (marker, data, flags, expected) in cases {
        folder.put("a.jpg", &photo([1, 1], 1, &[153; 64], (marker, &data)));
        let remarks =
            folder.run(&format!("convert a.jpg a.tif --to srgb-linear --gain-map{flags}"), 0);
        assert!(!remarks.contains("gain map"), "{remarks}");
        assert_near(folder.image("a.tif").samples().unwrap(), &expected, 5e-4);
    }
}

fn a_map_is_turned_with_its_picture_and_follows_its_bands() {
    let (folder, map) = (Folder::new(), [[0; 64], [255; 64]].concat());
    // Half a turn brings the map's bright half to the top, and a quarter to the left.
    for (orientation, corners) in [(3, [4.0, 4.0, 1.0, 1.0]), (6, [4.0, 1.0, 4.0, 1.0])] {
        folder.put("a.jpg", &photo([900, 900], orientation, &map, (0xe1, &adobe(TWO_STOPS, ""))));
        folder.run("convert a.jpg a.tif --to srgb-linear --gain-map", 0);
        let light = folder.image("a.tif").into_vec::<f32>().unwrap();
        assert_near(&[0, 899, 899 * 900, 900 * 900 - 1].map(|at| light[3 * at]), &corners, 1e-4);
    }
    let printed = folder.command("measure a.jpg --gain-map").output().unwrap().stdout;
    assert_has(&String::from_utf8(printed).unwrap(), &["812"]);
    assert_eq!(
        folder
            .run("convert a.jpg a.png --to srgb --gain-map --tone-map photo --source-peak auto", 0),
        ""
    );
}

fn a_map_is_applied_for_the_targets_headroom() {
    let folder = Folder::new();
    folder.put("a.jpg", &photo([8, 8], 1, &[255; 64], (0xe1, &adobe(TWO_STOPS, ""))));
    for (output, flags, light) in [
        ("b.png", "--to pq", 4.0),
        ("b.png", "--to hlg", 4.0),
        ("b.tif", "--to scrgb", 4.0),
        ("b.exr", "--to linear", 4.0),
        ("b.png", "--to pq --target-peak 406", 2.0),
        ("b.png", "--to pq --no-gain-map", 1.0),
        ("b.tif", "--to linear", 1.0),
        ("b.tif", "--to linear --gain-map", 4.0),
    ] {
        folder.run(&format!("convert a.jpg {output} {flags}"), 0);
        assert_near(&values(&folder.image(output), "linear")[..3], &[light; 3], 2e-3);
    }
}

fn all_that_a_file_lost_is_told_in_one_line() {
    let folder = Folder::new();
    folder.put("a.jpg", &photo([8, 8], 1, &[255; 64], (0xe1, &adobe(TWO_STOPS, ""))));
    let said = folder.run("convert a.jpg b.png --to srgb --exposure 1", 0);
    assert_has(&said, &["gain map", "clipped"]);
    assert_eq!(said.lines().count(), 1, "{said}");
}

fn remarks_say_what_became_of_the_map() {
    let folder = Folder::new();
    let put = |data: &[u8]| folder.put("a.jpg", &photo([8, 8], 1, &[255; 64], (0xe1, data)));
    put(&adobe(TWO_STOPS, ""));
    assert_has(&folder.run("convert a.jpg a.png --to srgb", 0), &["gain map", "--gain-map"]);
    for flags in ["--to p3", "--to p3 --gain-map", "--to p3 --no-gain-map"] {
        let said = folder.run(&format!("convert a.jpg a.jpg {flags}"), 1);
        assert_has(&said, &["gain map", "--allow-loss"]);
    }
    assert_has(
        &folder.run("convert a.png b.png --to srgb --gain-map --target-peak 900", 0),
        &["no gain map"],
    );
    for (data, why) in [(apple(""), "headroom"), (adobe("g:GainMapMax='much'", ""), "stops")] {
        put(&data);
        assert_has(
            &folder.run("convert a.jpg b.png --to srgb --gain-map", 0),
            &[why, "no gain map"],
        );
        assert_eq!(folder.image("b.png").bytes(), [255; 192]);
    }
}

fn tga(kind: u8, bits: u8, flags: u8, data: &[u8]) -> Vec<u8> {
    [&[0, 0, kind, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 2, 0, bits, flags], data].concat()
}

fn pnm_and_tga_are_read() {
    let (grey, colour) = ([0.2, 0.2, 0.2, 1.0, 1.0, 1.0], [0.2, 0.4, 0.6, 1.0, 0.0, 0.0]);
    for (file, expected) in [
        (b"P1\n1 2\n1 0\n".to_vec(), [0.0, 0.0, 0.0, 1.0, 1.0, 1.0]),
        (b"P4 1 2\n\x80\0".to_vec(), [0.0, 0.0, 0.0, 1.0, 1.0, 1.0]),
        (b"P2\n# a comment\n1 2 5\n1 5\n".to_vec(), grey),
        ([b"P5 1 2 1000\n", &be16(&[200, 1000])[..]].concat(), grey),
        (b"P6\r\n1 2\n255\n\x33\x66\x99\xff\0\0".to_vec(), colour),
        (b"P7\nWIDTH 1\nHEIGHT 2\nDEPTH 2\nMAXVAL 255\nTUPLTYPE GRAYSCALE_ALPHA\nENDHDR\n\x33\xff\xff\xff".to_vec(), grey),
        (tga(2, 24, 0, &[0, 0, 255, 153, 102, 51]), colour),
        (tga(10, 32, 0x28, &[0, 153, 102, 51, 255, 128, 0, 0, 255, 255]), colour),
        (tga(3, 8, 0x20, &[51, 255]), grey),
    ] {
        assert_near(&values(&read(&file).unwrap(), "srgb"), &expected, 1e-5);
        assert_eq!(info(&file).remarks, [""; 0]);
        assert_eq!(read(&file[..file.len() - 2]).unwrap_err().kind(), ErrorKind::Damaged, "{file:?}");
    }
    assert_eq!(read(b"P6 20000 20000 255\n123").unwrap_err().kind(), ErrorKind::Damaged);
}

fn two_files_for_one_name_fail_a_folder_run() {
    let (folder, grey) = (Folder::new(), |code| [b"P5 1 1 255\n", &[code][..]].concat());
    folder.put("in/a.png", &png([1; 3], &[]));
    folder.put("in/a.pgm", &grey(2));
    assert_has(&folder.run("convert in out --to srgb", 2), &["a.pgm", "a.png"]);
    assert_eq!(folder.names(""), ["in"]);
}
