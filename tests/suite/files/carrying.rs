//! What a file holds besides pixels is kept, or named in a remark.

use std::io::Cursor;

use exr::meta::attribute::AttributeValue;
use jpeg_encoder::ColorType;
use tiff::tags::Tag;

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(credits_go_through_every_format_with_room);
    suite.test(xmp_loses_only_what_is_untrue);
    suite.test(png_text_and_chunks_are_kept);
    suite.test(an_unknown_chunk_stays_on_its_side_of_the_pixels);
    suite.test(a_map_keeps_its_place_unless_it_is_turned);
    suite.test(exr_keeps_its_attributes_and_its_emissive_pixels);
    suite.test(the_shape_of_pixels_goes_through_every_format);
    suite.test(what_cannot_go_is_named_and_saves_the_input);
    suite.test(a_tiffs_own_text_is_not_called_exif);
    suite.test(alpha_is_laid_over_the_background);
    suite.test(no_clobber_keeps_what_is_there);
    suite.test(a_folder_run_says_what_it_skipped);
}

const XMP: &str = "<x:xmpmeta xmlns:x='adobe:ns:meta/'>\
    <rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\
    <rdf:Description xmlns:dc='http://purl.org/dc/elements/1.1/' dc:source='the \"Café\" roll' \
    xmlns:t='http://ns.adobe.com/tiff/1.0/' t:Orientation='6' \
    xmlns:p='http://ns.adobe.com/photoshop/1.0/'><p:ICCProfile>Old name</p:ICCProfile>\
    <p:City>Oslo &amp; Bergen</p:City></rdf:Description></rdf:RDF></x:xmpmeta>";
const IPTC: &[u8] = b"\x1c\x02\x78\0\x07caption";

fn photo(segments: &[(u8, &[u8])]) -> Vec<u8> {
    jpeg(&[9; 6], [2, 1], ColorType::Rgb, segments)
}

pub fn credited() -> Vec<u8> {
    let xmp = [b"http://ns.adobe.com/xap/1.0/\0", XMP.as_bytes()].concat();
    let iptc = [b"Photoshop 3.0\x008BIM\x04\x04\0\0\0\0\0\x0c", IPTC].concat();
    let turn = [b"Exif\0\0", &Tiff::default().shorts(274, &[6]).bytes()[..]].concat();
    photo(&[(0xe1, &turn), (0xe1, &xmp), (0xed, &iptc)])
}

fn credits_go_through_every_format_with_room() {
    let folder = Folder::new();
    folder.put("in.jpg", &credited());
    for (name, has_iptc) in [("a.jpg", true), ("a.tif", true), ("a.png", false), ("a.webp", false)]
    {
        let remarks = folder.run(&format!("convert in.jpg {name} --to p3"), 0);
        assert_eq!(remarks.contains("IPTC"), !has_iptc, "{remarks}");
        assert_eq!(folder.run(&format!("convert {name} {name} --to srgb"), 0), "");
        folder.run(&format!("convert {name} back.jpg --to srgb"), 0);
        let back = folder.get("back.jpg");
        assert!(holds(&back, "the \"Café\" roll".as_bytes()) && !holds(&back, b"urn:tristim"));
        assert_eq!(holds(&back, IPTC), has_iptc, "{name}");
    }
    assert_has(&folder.run("convert in.jpg a.exr --to acescg", 0), &["XMP", "IPTC"]);

    // IPTC's bytes keep their order though they are typed as big-endian integers.
    let tiff = Tiff::new([1, 1], 1, 8, 1).field(33723, 4, 3, IPTC.to_vec()).chunk(&[0]);
    folder.put("in.tif", &tiff.bytes());
    folder.run("convert in.tif b.jpg --to srgb", 0);
    assert!(holds(&folder.get("b.jpg"), IPTC));
}

fn xmp_loses_only_what_is_untrue() {
    let folder = Folder::new();
    folder.put("in.jpg", &credited());
    folder.run("convert in.jpg a.png --to p3", 0);
    let reader = png::Decoder::new(Cursor::new(folder.get("a.png"))).read_info().unwrap();
    let packet = reader.info().utf8_text[0].get_text().unwrap();
    assert_has(&packet, &["='the \"Café\" roll'", "><p:City>Oslo &amp; Bergen</p:City></rdf:D"]);
    assert!(!packet.contains("Orientation") && !packet.contains("Old name"), "{packet}");
}

pub fn texts() -> [Chunk; 4] {
    [
        (b"tEXt", b"Comment\0caf\xe9".to_vec()),
        (b"zTXt", [b"Author\0\0", &zlib(b"A painter")[..]].concat()),
        (b"iTXt", "Prompt\0\0\0de\0Eingabe\0grün".into()),
        (b"prIv", vec![1, 2, 3]),
    ]
}

fn png_text_and_chunks_are_kept() {
    let folder = Folder::new();
    folder.put("a.png", &png([0; 3], &texts()));
    let remarks = folder.run("convert a.png b.jpg --to srgb", 0);
    assert_has(&remarks, &["Prompt", "prIv"]);
    assert!(
        ["café", "A painter"].iter().all(|words| holds(&folder.get("b.jpg"), words.as_bytes()))
    );
    folder.run("convert b.jpg b.exr --to acescg", 0);
    assert!(holds(&folder.get("b.exr"), "comments\0string\0\x05\0\0\0café".as_bytes()));
    assert_eq!(folder.run("convert a.png a.png --to p3", 0), "");
    assert!(texts().iter().all(|chunk| holds(&folder.get("a.png"), &png_chunk(chunk))));
}

fn an_unknown_chunk_stays_on_its_side_of_the_pixels() {
    let (folder, mut file) = (Folder::new(), png([0; 3], &[(b"prEv", vec![1])]));
    file.splice(file.len() - 12..file.len() - 12, png_chunk(&(b"poSt", vec![2])));
    folder.put("a.png", &file);
    assert_eq!(folder.run("convert a.png a.png --to p3", 0), "");
    let file = folder.get("a.png");
    let place = |name: &[u8; 4]| file.windows(4).position(|run| run == name).unwrap();
    assert!([b"prEv", b"IDAT", b"poSt", b"IEND"].map(place).is_sorted());
}

pub fn map() -> Tiff {
    let scale = [30.0f64, 30.0, 0.0].map(f64::to_be_bytes).concat();
    let tiff = Tiff::new([1, 1], 2, 8, 3).field(33550, 12, 3, scale);
    tiff.shorts(34735, &[1, 1, 0, 0]).text(42113, "255").chunk(&[0; 3])
}

fn a_map_keeps_its_place_unless_it_is_turned() {
    let folder = Folder::new();
    folder.put("a.tif", &map().bytes());
    assert_eq!(folder.run("convert a.tif a.tif --to srgb", 0), "");
    assert_has(&folder.run("convert a.tif b.tif --to xyz", 0), &["no-data"]);
    let mut decoder = tiff::decoder::Decoder::new(Cursor::new(folder.get("b.tif"))).unwrap();
    assert_eq!(decoder.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap(), [30.0, 30.0, 0.0]);
    assert!(decoder.get_tag(Tag::GdalNodata).is_err());
    assert_has(&folder.run("convert a.tif b.png --to srgb", 0), &["GeoTIFF"]);
    folder.put("turned.tif", &map().shorts(274, &[3]).bytes());
    assert_has(&folder.run("convert turned.tif b.tif --to srgb", 0), &["GeoTIFF"]);
}

fn exr_keeps_its_attributes_and_its_emissive_pixels() {
    let folder = Folder::new();
    let long = "a name of more than thirty-one letters";
    let file = exr(&[("R", 1.0), ("G", 0.0), ("B", 0.0), ("A", 0.0)], [3, 2], [5, -7], |image| {
        image.display_window.position = (5, -7).into();
        image.other.insert(long.into(), AttributeValue::I32(3));
        image.other.insert("studio".into(), AttributeValue::Text("a studio".into()));
        image.other.insert("oiio:ColorSpace".into(), AttributeValue::Text("linear".into()));
    });
    folder.put("a.exr", &file);
    assert_has(&folder.run("convert a.exr b.exr --to acescg", 0), &["oiio:ColorSpace"]);
    let image = exr::prelude::read_first_flat_layer_from_file(folder.path("b.exr")).unwrap();
    let own = &image.layer_data.attributes;
    assert_eq!([image.attributes.display_window.position, own.layer_position], [(5, -7).into(); 2]);
    assert_eq!(own.other[&b"studio"[..]], AttributeValue::Text("a studio".into()));
    assert_eq!(own.other[long.as_bytes()], AttributeValue::I32(3));
    assert_eq!(own.other[&b"colorInteropID"[..]], AttributeValue::Text("lin_ap1_scene".into()));
    // The first column of the published matrix from BT.709 to AP1.
    assert_near(
        &folder.image("b.exr").samples().unwrap()[..4],
        &[0.6131, 0.0702, 0.0206, 0.0],
        1e-4,
    );
}

fn the_shape_of_pixels_goes_through_every_format() {
    let folder = Folder::new();
    folder.put("a.exr", &exr(&[("Y", 0.5)], [3, 2], [0, 0], |image| image.pixel_aspect = 2.0));
    for pair in ["a.exr", "a.png", "a.jpg", "a.tif", "a.webp", "b.exr"].windows(2) {
        assert_eq!(folder.run(&format!("convert {} --to srgb-linear", pair.join(" ")), 0), "");
    }
    let written = exr::meta::MetaData::read_from_file(folder.path("b.exr"), true).unwrap();
    assert_eq!(written.headers[0].shared_attributes.pixel_aspect, 2.0);
}

fn what_cannot_go_is_named_and_saves_the_input() {
    let page = Tiff::new([1, 1], 1, 8, 1).chunk(&[0]);
    let cases = [
        ("a.jpg", [photo(&[(0xe2, b"MPF\0II*\0")]), photo(&[])].concat(), "gain map"),
        ("a.jpg", [&photo(&[])[..], b"ftypmp42"].concat(), "after the picture"),
        ("a.jpg", photo(&[(0xeb, b"JP\0signed")]), "APP11"),
        ("a.png", png([0; 3], &[(b"caBX", vec![1])]), "caBX"),
        ("a.png", [&png([0; 3], &[])[..], b"more"].concat(), "after the picture"),
        ("a.webp", [&webp([0; 3], |_| {})[..], b"more"].concat(), "after the picture"),
        ("a.tif", page.clone().field(37724, 7, 5, vec![1; 5]).bytes(), "layers"),
        ("a.tif", page.clone().text(270, "ImageJ=1.5\nunit=um").bytes(), "ImageJ"),
        ("a.tif", Tiff::pages(&[page.clone(), page.longs(254, &[1])]), "overviews"),
    ];
    for (name, file, words) in cases {
        let folder = Folder::new();
        folder.put(name, &file);
        assert_has(&folder.run(&format!("convert {name} new-{name} --to p3"), 0), &[words]);
        assert_has(&folder.run(&format!("convert {name} {name} --to p3"), 1), &[words]);
        assert!(folder.get(name) == file);
    }
}

fn a_tiffs_own_text_is_not_called_exif() {
    let folder = Folder::new();
    let plain = Tiff::new([1, 1], 1, 8, 1).chunk(&[0]).text(305, "a scanner").bytes();
    assert_eq!(info(&plain).metadata.contents(), ["text \"Software\""]);
    folder.put("a.tif", &plain);
    let remarks = folder.run("convert a.tif a.npy --to lab", 0);
    assert!(remarks.contains("Software") && !remarks.contains("EXIF"), "{remarks}");
    assert_eq!(folder.run("convert a.tif a.jpg --to srgb", 0), "");
    assert_eq!(info(&folder.get("a.jpg")).metadata.contents(), ["EXIF"]);
}

fn alpha_is_laid_over_the_background() {
    let folder = Folder::new();
    for (pixel, flag, wanted) in [
        ([0, 0, 0, 0], "", [255.0; 3]),
        ([200, 100, 50, 51], "", [244.0, 224.0, 214.0]),
        ([200, 100, 50, 51], " --background #0000ff", [40.0, 20.0, 214.0]),
    ] {
        folder.put("a.png", &png_of([1, 1], [8, 6], &[], &[&[0], &pixel[..]].concat()));
        folder.run(&format!("convert a.png a.jpg --to srgb --quality 100{flag}"), 0);
        assert_near(
            &values(&folder.image("a.jpg"), "srgb"),
            &wanted.map(|v| v / 255.0),
            1.01 / 255.0,
        );
    }
    folder.run("convert a.png a.jpg --to srgb --background #00000080", 2);
}

fn no_clobber_keeps_what_is_there() {
    let folder = Folder::new();
    ["in/a.png", "in/b.png"].iter().for_each(|name| drop(folder.put(name, &png([1; 3], &[]))));
    folder.put("out/a.png", b"old");
    assert_has(&folder.run("convert in/a.png out/a.png --to p3 --no-clobber", 1), &["exists"]);
    assert_has(&folder.run("convert in out --to p3 --no-clobber", 0), &["skipped", "a.png"]);
    assert_eq!((folder.get("out/a.png"), folder.names("out").len()), (b"old".to_vec(), 2));
}

fn a_folder_run_says_what_it_skipped() {
    let folder = Folder::new();
    for name in ["in/a.jpg", "in/b.psd", "in/.c.jpg", "in/deeper/d.jpg"] {
        folder.put(name, &photo(&[]));
    }
    assert_has(&folder.run("convert in out --to lab", 0), &["b.psd", ".c.jpg", "deeper"]);
    assert_eq!(folder.names("out"), ["a.tif"]);
}
