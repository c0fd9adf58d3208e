//! The text tag is a stored format. The bytes here are version 1's, and must never be changed:
//! files that hold them exist.

use exr::math::Vec2;
use exr::meta::attribute::{AttributeValue, Chromaticities};
use jpeg_encoder::ColorType;
use tristim::io::{self, ErrorKind};
use tristim::{Channels, Curve, Depth, Format, Image, Space, White};

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(version_1_is_read_in_every_format);
    suite.test(version_1_is_read_beside_each_standard_tag);
    suite.test(version_1_is_what_is_written);
    suite.test(every_space_comes_back_exactly);
    suite.test(a_stale_tag_gives_way);
    suite.test(an_unknown_tag_is_refused);
}

fn space(name: &str) -> Space {
    name.parse().unwrap()
}

fn text(tag: &str) -> Chunk {
    (b"tEXt", format!("tristim\0{tag}").into_bytes())
}

fn tagged_exr(tag: &str, points: Option<Chromaticities>) -> Vec<u8> {
    exr(&[("R", 0.0), ("G", 0.0), ("B", 0.0)], [3, 2], [0, 0], |image| {
        image.chromaticities = points;
        image.other.insert("tristim".into(), AttributeValue::Text(tag.into()));
    })
}

/// Each kind of curve that has numbers, and the tag that names the space.
fn custom() -> (Space, &'static str) {
    let curves = [
        Curve::power(2.6).unwrap(),
        Curve::parametric([2.0, 1.0, 0.0, 0.1, 0.1, 0.0, 0.0]).unwrap(),
        Curve::table(&[0.0, 0.2, 1.0]).unwrap(),
    ];
    let primaries = [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]];
    let tag = "tristim/1 space=rgb primaries=0.68,0.32,0.265,0.69,0.15,0.06 white=0.314,0.351 \
               curves=power:2.6/parametric:2,1,0,0.1,0.1,0,0/table:0,0.2,1";
    (Space::rgb_with_curves(primaries, White::from_xy(0.314, 0.351).unwrap(), curves).unwrap(), tag)
}

fn version_1_is_read_in_every_format() {
    let tag = "tristim/1 space=luv@c;";
    let xmp = br#"<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description rdf:about="" xmlns:tristim="urn:tristim:" tristim:tag="tristim/1 space=luv@c;"/></rdf:RDF></x:xmpmeta>"#;
    let tiff = Tiff::new([1, 1], 2, 8, 3).chunk(&[0; 3]);
    let files = [
        png(
            [0; 3],
            &[
                (b"tEXt", b"Title\0x".to_vec()),
                (b"tEXt", b"tristim\0tristim/1 space=luv@c;".to_vec()),
            ],
        ),
        jpeg(&[0; 3], [1, 1], ColorType::Rgb, &[(0xfe, tag.as_bytes())]),
        tiff.clone().text(270, tag).bytes(),
        tiff.text(270, "A caption on tristim/1\ntristim/1 space=luv@c;").bytes(),
        webp([0; 3], |encoder| encoder.set_xmp_metadata(xmp.to_vec())),
        tagged_exr(tag, None),
    ];
    for file in files {
        assert_eq!(read(&file).unwrap().space(), &space("luv@c"));
    }
    let (own, tag) = custom();
    assert_eq!(info(&png([0; 3], &[text(&format!("{tag};"))])).space, Some(own));
    let later = png([0; 3], &[text("tristim/1 space=lch@0.314,0.351 later=field;")]);
    assert_eq!(info(&later).space, Some(space("lch@0.314,0.351")));
}

/// The checksums are from Python's `zlib.crc32`. Each tag names a space that the standard tag
/// does not, so only a match of the checksum gives it.
fn version_1_is_read_beside_each_standard_tag() {
    let bt709 = Chromaticities {
        red: Vec2(0.64, 0.33),
        green: Vec2(0.3, 0.6),
        blue: Vec2(0.15, 0.06),
        white: Vec2(0.3127, 0.329),
    };
    let lab = Tiff::new([1, 1], 8, 8, 3).field(
        318,
        5,
        2,
        be32(&[312_700, 1_000_000, 329_000, 1_000_000]),
    );
    let files = [
        png([0; 3], &[(b"sRGB", vec![0]), text("tristim/1 space=hsv beside=101cd3ce;")]),
        png([0; 3], &[(b"cICP", vec![9, 16, 0, 1]), text("tristim/1 space=hsv beside=376d0370;")]),
        png([0; 3], &[iccp(b"a profile's bytes"), text("tristim/1 space=hsv beside=61b0e5fe;")]),
        lab.text(270, "tristim/1 space=hsv beside=a263e7e7;").chunk(&[0; 3]).bytes(),
        tagged_exr("tristim/1 space=hsv beside=72ccd99f;", Some(bt709)),
    ];
    for file in files {
        assert_eq!(read(&file).unwrap().space(), &Space::HSV);
    }
}

fn written(name: &str, space: &Space) -> Vec<u8> {
    let depth = if name.ends_with("exr") { Depth::F16 } else { Depth::U8 };
    let image = Image::new(1, 1, Format::new(depth, Channels::Rgb), space.clone()).unwrap();
    let folder = Folder::new();
    io::write(folder.path(name), image.view()).unwrap();
    folder.get(name)
}

fn version_1_is_what_is_written() {
    let (own, tag) = custom();
    let cases: [(&str, Space, &[u8]); 8] = [
        ("a.png", Space::HSV, b"tEXttristim\0tristim/1 space=hsv;"),
        ("a.png", Space::SRGB, b"tEXttristim\0tristim/1 space=srgb beside=101cd3ce;"),
        ("a.png", Space::REC2100_PQ, b"tristim/1 space=rec2100-pq beside=376d0370;"),
        ("a.png", own, tag.as_bytes()),
        ("a.jpg", Space::YIQ, b"\xff\xfe\0\x16tristim/1 space=yiq;"),
        ("a.tif", Space::LAB, b"tristim/1 space=lab beside=a263e7e7;\0"),
        ("a.webp", space("xyz@d50"), b"tristim:tag=\"tristim/1 space=xyz@d50;\""),
        ("a.exr", Space::SRGB, b"tristim\0string\0\x25\0\0\0tristim/1 space=srgb beside=72ccd99f;"),
    ];
    for (name, space, bytes) in cases {
        assert!(
            written(name, &space).windows(bytes.len()).any(|run| run == bytes),
            "{space} {name}"
        );
    }
}

fn every_space_comes_back_exactly() {
    let p3 = [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]];
    let own = [Curve::PQ, Curve::HLG, Curve::LINEAR, Curve::SRGB]
        .map(|curve| Space::rgb(p3, White::D50, curve).unwrap());
    let whites = ["lab@d50", "lab@d65-classic", "lab@e", "lab@0.31234567,0.33"].map(space);
    for space in Space::all().chain(own).chain(whites).chain([custom().0]) {
        for name in ["a.png", "a.jpg", "a.tif", "a.webp", "a.exr"] {
            let info = info(&written(name, &space));
            assert_eq!((info.space.as_ref(), &info.remarks[..]), (Some(&space), &[][..]), "{name}");
        }
    }
    // The standard tags alone are enough, where they can tell one space from another.
    for name in [
        "srgb",
        "srgb-linear",
        "display-p3",
        "a98-rgb",
        "prophoto-rgb",
        "rec2020",
        "rec2100-pq",
        "rec2100-hlg-display",
        "acescg",
        "aces2065-1",
        "lab",
        "lab@d50",
    ] {
        let mut file = written("a.tif", &space(name));
        let at = file.windows(8).position(|run| run == b"tristim/").unwrap();
        file[at] = b'-';
        assert_eq!(info(&file).space, Some(space(name)));
    }
}

fn a_stale_tag_gives_way() {
    let added = png([0; 3], &[text("tristim/1 space=lab;"), iccp(&adobe_profile())]);
    let changed =
        png([0; 3], &[text("tristim/1 space=p3 beside=12345678;"), iccp(&adobe_profile())]);
    let removed = png([0; 3], &[text("tristim/1 space=p3 beside=12345678;")]);
    for (file, space) in
        [(added, Space::A98_RGB), (changed, Space::A98_RGB), (removed, Space::SRGB)]
    {
        assert_eq!(info(&file).space, Some(space));
        assert_has(&info(&file).remarks[0], &["another program"]);
    }
}

fn an_unknown_tag_is_refused() {
    for tag in ["tristim/2 space=lab;", "tristim/1 space=unheard;", "tristim/1 space=lab@d5"] {
        assert_eq!(read(&png([0; 3], &[text(tag)])).unwrap_err().kind(), ErrorKind::UnknownSpace);
    }
}
