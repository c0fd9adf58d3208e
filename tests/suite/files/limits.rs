//! Small files that ask for much memory through their metadata.

use exr::meta::attribute::AttributeValue;
use jpeg_encoder::ColorType;
use tristim::Space;

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(a_flood_of_items_is_cut_off_and_hides_no_colour_tag);
    suite.test(fields_that_share_their_bytes_are_not_multiplied);
    suite.test(compressed_text_stops_at_the_limit);
    suite.test(an_exr_with_too_many_attributes_is_refused);
}

/// More items than the limit of 65,536.
const FLOOD: usize = 70_000;

/// Converts a file, and gives the size of the output. What is left out must save the input.
fn cut_off(name: &str, file: &[u8]) -> usize {
    let folder = Folder::new();
    folder.put(name, file);
    let remarks = folder.run(&format!("convert {name} new-{name} --to p3"), 0);
    assert!(remarks.contains("past the limit") && remarks.len() < 2000, "{name}: {remarks:.2000}");
    folder.run(&format!("convert {name} {name} --to p3"), 1);
    folder.get(&format!("new-{name}")).len()
}

fn a_flood_of_items_is_cut_off_and_hides_no_colour_tag() {
    let profile = [b"ICC_PROFILE\0\x01\x01", &adobe_profile()[..]].concat();
    let mut photo = jpeg(&[9; 3], [1, 1], ColorType::Rgb, &[(0xe2, &profile)]);
    photo.splice(2..2, b"\xff\xfe\0\x03x".repeat(FLOOD));
    let texts = (0..FLOOD).map(|i| (b"tEXt", format!("k{i}\0x").into_bytes()));
    let drawing = png([9; 3], &Vec::from_iter(texts.chain([iccp(&adobe_profile())])));
    for (name, file) in [("a.jpg", photo), ("a.png", drawing)] {
        cut_off(name, &file);
        assert_eq!(info(&file).space, Some(Space::A98_RGB), "{name}");
    }
}

fn fields_that_share_their_bytes_are_not_multiplied() {
    // The one strip follows the header, and each text points to it.
    let shared = |size: usize, tiff: Tiff| {
        let text = |tiff: Tiff, tag| tiff.field(tag, 2, size, be32(&[8]));
        (40_000..40_300).fold(tiff, text).chunk(&[vec![b'a'; size - 1], vec![0]].concat()).bytes()
    };
    let tiff = shared(100_000, Tiff::new([1, 1], 1, 8, 1));
    assert!(cut_off("a.tif", &tiff) < 3 * tiff.len());
    let drawing = png([9; 3], &[(b"eXIf", shared(100_000, Tiff::default()))]);
    assert!(cut_off("a.png", &drawing) < 3 * drawing.len());
}

fn compressed_text_stops_at_the_limit() {
    let packed = zlib(&vec![b'a'; 8 << 20]);
    let text = |i| (b"zTXt", [format!("k{i}\0\0").as_bytes(), &packed].concat());
    let read = info(&png([9; 3], &Vec::from_iter((0..12).map(text)))).metadata.contents();
    let whole = read.iter().filter(|name| name.starts_with("text")).count();
    assert!((7..=8).contains(&whole) && whole < read.len(), "{read:?}");
}

fn an_exr_with_too_many_attributes_is_refused() {
    let file = exr(&[("Y", 0.5)], [3, 2], [0, 0], |image| {
        image
            .other
            .extend((0..FLOOD).map(|i| (format!("k{i}")[..].into(), AttributeValue::I32(0))));
    });
    assert_has(read(&file).unwrap_err().message(), &["65536 items"]);
}
