//! What becomes of the metadata that has a place in a picture which is turned upright.

use jpeg_encoder::ColorType;

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(face_regions_stay_on_their_faces);
    suite.test(regions_in_extended_xmp_are_a_loss);
    suite.test(a_turned_picture_has_no_preview_on_its_side);
}

const MWG: &str = "http://www.metadataworkinggroup.com/schemas/regions/";

/// 80 by 40 pixels, with a white face from (8, 8) to (32, 24).
fn photo(orientation: u16, note: &[u8], segment: (u8, &[u8])) -> Vec<u8> {
    let mut exif = b"MM\0*\0\0\0\0".to_vec();
    let fields = Tiff::default().shorts(37396, &[8, 8, 24, 16]);
    let fields = fields.field(37500, 7, note.len(), note.to_vec()).append(&mut exif);
    let main =
        Tiff::default().shorts(274, &[orientation]).longs(34665, &[fields]).append(&mut exif);
    exif[4..8].copy_from_slice(&main.to_be_bytes());
    let is_face = |i| (8..32).contains(&(i % 80)) && (8..24).contains(&(i / 80));
    let pixels = Vec::from_iter((0..80 * 40).map(|i| 255 * u8::from(is_face(i))));
    jpeg(&pixels, [80, 40], ColorType::Luma, &[(0xe1, &[b"Exif\0\0", &exif[..]].concat()), segment])
}

/// The face as attributes of MWG's and an element of Microsoft's, or the other way round.
fn regions(is_swapped: bool) -> String {
    let structure = |name: &str, fields: &[(&str, &str)], as_elements: bool| {
        let field = |(key, value): &(&str, &str)| match as_elements {
            true => format!("<{key}>{value}</{key}>"),
            false => format!(" {key}='{value}'"),
        };
        let fields = String::from_iter(fields.iter().map(field));
        match as_elements {
            true => format!("<{name} rdf:parseType='Resource'>{fields}</{name}>"),
            false => format!("<{name}{fields}/>"),
        }
    };
    let size = structure("m:AppliedToDimensions", &[("d:w", "80"), ("d:h", "40")], is_swapped);
    let area = [("a:x", "0.25"), ("a:y", "0.4"), ("a:w", "0.3"), ("a:h", "0.4")];
    let area = structure("m:Area", &area, is_swapped);
    let rectangle = structure("rdf:li", &[("r:Rectangle", "0.1, 0.2, 0.3, 0.4")], !is_swapped);
    format!(
        "http://ns.adobe.com/xap/1.0/\0<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\
         <rdf:Description xmlns:m='{MWG}' xmlns:a='http://ns.adobe.com/xmp/sType/Area#' \
         xmlns:d='http://ns.adobe.com/xap/1.0/sType/Dimensions#' xmlns:p='http://ns.microsoft.com/photo/1.2/' \
         xmlns:r='http://ns.microsoft.com/photo/1.2/t/Region#' xmlns:t='http://ns.adobe.com/xap/1.0/t/pg/'>\
         <m:Regions rdf:parseType='Resource'>{size}<m:RegionList><rdf:Bag><rdf:li rdf:parseType='Resource'>\
         {area}</rdf:li></rdf:Bag></m:RegionList></m:Regions><t:MaxPageSize d:w='210'/>\
         <p:RegionInfo><rdf:Bag>{rectangle}</rdf:Bag></p:RegionInfo></rdf:Description></rdf:RDF>"
    )
}

/// The first value under a name, as an attribute or an element.
fn numbers(file: &[u8], name: &str) -> Vec<f32> {
    let text = String::from_utf8_lossy(file);
    let value = text.split_once(name).unwrap().1.trim_start_matches(['=', '"', '\'', '>']);
    let value = value.split(['"', '\'', '<']).next().unwrap();
    value.split(',').map(|number| number.trim().parse().unwrap()).collect()
}

fn face_regions_stay_on_their_faces() {
    let folder = Folder::new();
    for (orientation, is_swapped) in (1..=8).flat_map(|it| [(it, false), (it, true)]) {
        folder.put("a.jpg", &photo(orientation, b"note", (0xe1, regions(is_swapped).as_bytes())));
        folder.run("convert a.jpg b.jpg --to srgb", 0);
        let (file, image) = (folder.get("b.jpg"), folder.image("b.jpg"));
        let is_face = |pixel: &[u8]| pixel[0] > 128;
        let mut pixels = image.bytes().chunks(3);
        let ends = [pixels.clone().position(is_face), pixels.rposition(is_face)];
        let [[left, top], [right, bottom]] = ends
            .map(Option::unwrap)
            .map(|at| [at % image.width(), at / image.width()].map(|v| v as f32));
        let [width, height] = [image.width(), image.height()].map(|v| v as f32);
        let (across, down) = (right + 1.0 - left, bottom + 1.0 - top);
        let [x, y, w, h] = [left / width, top / height, across / width, down / height];

        assert_near(&numbers(&file, "r:Rectangle"), &[x, y, w, h], 1e-6);
        let area = ["a:x", "a:y", "a:w", "a:h", "d:w", "d:h"].map(|name| numbers(&file, name)[0]);
        assert_near(&area, &[x + w / 2.0, y + h / 2.0, w, h, width, height], 1e-6);
        assert!(holds(&file, b"<t:MaxPageSize d:w='210'/>"));
        // EXIF's subject is at the face's first stored pixel, whose corner the orientation names.
        let corners = [[left, top], [right, top], [right, bottom], [left, bottom]];
        let [x, y] = corners[usize::from(orientation - 1) % 4];
        assert!(holds(&file, &be16(&[x, y, across, down].map(|v| v as u16))), "{orientation}");
    }
}

fn regions_in_extended_xmp_are_a_loss() {
    let folder = Folder::new();
    let part = [b"http://ns.adobe.com/xmp/extension/\0", &[b'0'; 40][..], MWG.as_bytes()].concat();
    for (orientation, is_kept) in [(1, true), (6, false)] {
        folder.put("a.jpg", &photo(orientation, b"note", (0xe1, &part)));
        let remarks = folder.run("convert a.jpg b.jpg --to srgb", 0);
        assert_eq!(holds(&folder.get("b.jpg"), &part), is_kept);
        assert_eq!(remarks.contains("extended XMP"), !is_kept, "{remarks}");
    }
}

fn a_turned_picture_has_no_preview_on_its_side() {
    let folder = Folder::new();
    let small = jpeg(&[9; 3], [1, 1], ColorType::Rgb, &[(0xfe, b"small copy")]);
    let note = [b"lens \xff\xd8\xff\0", &small[..], b"shutter"].concat();
    let length = be32(&[small.len() as u32]);
    let iptc = [b"\x1c\x02\xca\x80\x04", &length[..], &small, b"\x1c\x02\x78\0\x04Oslo"].concat();
    let resource = [b"Photoshop 3.0\x008BIM\x04\x04\0\0", &be32(&[iptc.len() as u32])[..], &iptc];
    for orientation in [1, 6] {
        folder.put("a.jpg", &photo(orientation, &note, (0xed, &resource.concat())));
        assert_eq!(folder.run("convert a.jpg b.jpg --to srgb", 0), "");
        let (file, blank) = (folder.get("b.jpg"), vec![0; small.len()]);
        let kept = [&note[..9], if orientation == 1 { &small } else { &blank }, b"shutter"];
        assert!(holds(&file, &kept.concat()) && holds(&file, b"\x1c\x02\x78\0\x04Oslo"));
        assert_eq!(holds(&file, b"small copy"), orientation == 1);
    }
}
