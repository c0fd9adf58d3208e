//! Photographs as cameras, phones and photo editors write them.

use jpeg_encoder::ColorType;

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(a_makers_note_still_leads_to_its_values);
    suite.test(thumbnails_and_previews_are_no_loss);
    suite.test(allow_loss_replaces_the_input_and_still_says_what_is_lost);
    suite.test(a_real_resolution_counts_before_a_stand_in);
    suite.test(extended_xmp_and_its_pointer_stay_together);
    suite.test(exif_and_xmp_as_hex_text_are_read);
    suite.test(a_folder_run_groups_its_remarks);
    suite.test(one_bright_pixel_is_no_reason_for_a_tone_map);
}

/// Small files for the mutation test.
pub fn specimens() -> Vec<Vec<u8>> {
    vec![with_exif(&camera(false)), portrait(), as_text("exif", &model())]
}

/// The same, with something behind the picture.
pub fn with_previews() -> Vec<Vec<u8>> {
    vec![indexed(0x0001_0002), [with_exif(&camera(true)), thumbnail()].concat()]
}

fn photo(segments: &[(u8, &[u8])]) -> Vec<u8> {
    jpeg(&[9; 12], [4, 1], ColorType::Rgb, segments)
}

fn thumbnail() -> Vec<u8> {
    jpeg(&[9; 3], [1, 1], ColorType::Rgb, &[(0xfe, b"small copy")])
}

fn with_exif(block: &[u8]) -> Vec<u8> {
    photo(&[(0xe1, &[b"Exif\0\0", block].concat())])
}

/// Where the maker's note lies in [`camera`].
const NOTE: usize = 700;

/// Big-endian EXIF with a thumbnail, and a note whose one field points to a text by its offset from
/// the TIFF header. Some cameras leave that text out of the note's length.
fn camera(is_text_outside: bool) -> Vec<u8> {
    let (mut out, small) = (b"MM\0*\0\0\0\0".to_vec(), thumbnail());
    out.resize(NOTE, 0);
    let entry = [be16(&[1, 6, 2]), be32(&[8, NOTE as u32 + 18, 0])].concat();
    out.extend([&entry[..], b"lens 35\0"].concat());
    let photo = out.len() as u32;
    let length = if is_text_outside { 18 } else { 26 };
    out.extend([be16(&[1, 37500, 7]), be32(&[length, NOTE as u32, 0])].concat());
    let picture = out.len() as u32;
    out.extend(&small);
    let second = Tiff::default().longs(513, &[picture]).longs(514, &[small.len() as u32]);
    let second = second.append(&mut out);
    let first = Tiff::default().text(271, "A maker").longs(34665, &[photo]).append(&mut out);
    let link = out.len() - 4;
    out[link..].copy_from_slice(&second.to_be_bytes());
    out[4..8].copy_from_slice(&first.to_be_bytes());
    out
}

/// Follows the offsets in a file's big-endian EXIF to the text of [`camera`]'s note.
fn lens(file: &[u8]) -> &[u8] {
    let block = &file[file.windows(4).position(|run| run == b"MM\0*").unwrap()..];
    let long = |at: usize| u32::from_be_bytes(block[at..][..4].try_into().unwrap()) as usize;
    let follow = |directory: usize, tag: u16| {
        let mut entries = (0..usize::from(block[directory + 1])).map(|i| directory + 2 + 12 * i);
        long(entries.find(|at| block[*at..][..2] == tag.to_be_bytes()).unwrap() + 8)
    };
    &block[[34665, 37500, 6].into_iter().fold(long(4), follow)..][..7]
}

fn a_makers_note_still_leads_to_its_values() {
    let folder = Folder::new();
    for is_text_outside in [false, true] {
        folder.put("a.jpg", &with_exif(&camera(is_text_outside)));
        assert_eq!(lens(&folder.get("a.jpg")), b"lens 35");
        for pair in ["a.jpg", "a.jpg", "a.png", "a.webp", "b.jpg"].windows(2) {
            assert_eq!(folder.run(&format!("convert {} --to p3", pair.join(" ")), 0), "");
            assert_eq!(lens(&folder.get(pair[1])), b"lens 35", "{pair:?}");
        }
    }
    // Our TIFF is little-endian, in which this note would be misread.
    assert_has(&folder.run("convert a.jpg a.tif --to p3", 0), &["maker's note"]);
}

/// A picture and a second one, which an index of CIPA DC-007 gives a kind.
fn indexed(kind: u32) -> Vec<u8> {
    let (small, first) = (thumbnail(), |offset: u32| {
        let entries = be32(&[0x0003_0000, 0, 0, 0, kind, thumbnail().len() as u32, offset, 0]);
        let index = Tiff::default().field(0xb002, 7, 32, entries).bytes();
        photo(&[(0xe2, &[b"MPF\0", &index[..]].concat())])
    });
    // Offsets count from the index, which starts at the tenth byte.
    [first(first(0).len() as u32 - 10), small].concat()
}

fn thumbnails_and_previews_are_no_loss() {
    let small = thumbnail();
    let resource = [b"Photoshop 3.0\x008BIM\x04\x0c\0\0", &be32(&[small.len() as u32])[..], &small];
    let page = Tiff::new([2, 1], 1, 8, 1).chunk(&[0; 2]);
    let reduced = Tiff::new([1, 1], 1, 8, 1).chunk(b"small copy").longs(254, &[1]);
    for (name, file) in [
        ("exif.jpg", with_exif(&camera(false))),
        ("jfif.jpg", photo(&[(0xe0, &[b"JFXX\0\x10", &small[..]].concat())])),
        ("photoshop.jpg", photo(&[(0xed, &resource.concat())])),
        ("indexed.jpg", indexed(0x0001_0002)),
        ("pages.tif", Tiff::pages(&[page, reduced])),
    ] {
        let folder = Folder::new();
        folder.put(name, &file);
        assert_eq!(folder.run(&format!("convert {name} {name} --to p3"), 0), "");
        // Its colours would be those of the old space.
        assert!(holds(&file, b"small copy") && !holds(&folder.get(name), b"small copy"), "{name}");
    }
}

fn allow_loss_replaces_the_input_and_still_says_what_is_lost() {
    let folder = Folder::new();
    // One half of a stereo pair, and a film behind a preview.
    for (file, words) in
        [(indexed(0x0002_0002), "MPF"), ([indexed(0x0001_0002), vec![7; 9]].concat(), "after the")]
    {
        folder.put("a.jpg", &file);
        assert_has(&folder.run("convert a.jpg a.jpg --to p3", 1), &[words, "--allow-loss"]);
        assert!(folder.get("a.jpg") == file);
        assert_has(&folder.run("convert a.jpg a.jpg --to p3 --allow-loss", 0), &[words]);
        assert_eq!(folder.image("a.jpg").space(), &tristim::Space::DISPLAY_P3);
    }
}

fn a_real_resolution_counts_before_a_stand_in() {
    let folder = Folder::new();
    for (jfif, exif, kept, is_said) in
        [(72, 300, 300, false), (300, 72, 300, false), (600, 300, 300, true)]
    {
        let fields = Tiff::default().field(282, 5, 1, be32(&[exif, 1])).shorts(296, &[2]);
        let mut file = with_exif(&fields.field(283, 5, 1, be32(&[exif, 1])).bytes());
        let density = |file: &[u8]| file.windows(5).position(|run| run == b"JFIF\0").unwrap() + 7;
        let (at, in_inches) = (density(&file), |dpi| [&[1], &be16(&[dpi; 2])[..]].concat());
        file[at..][..5].copy_from_slice(&in_inches(jfif));
        folder.put("a.jpg", &file);
        let remarks = folder.run("convert a.jpg b.jpg --to srgb", 0);
        assert_eq!(remarks.contains("two resolutions"), is_said, "{remarks}");
        let written = folder.get("b.jpg");
        assert_eq!(written[density(&written)..][..5], in_inches(kept));
    }
}

const GUID: &str = "0123456789ABCDEF0123456789ABCDEF";

fn extension() -> Vec<u8> {
    let parts =
        [b"http://ns.adobe.com/xmp/extension/\0", GUID.as_bytes(), &be32(&[9, 0]), b"<depth/>\n"];
    parts.concat()
}

fn portrait() -> Vec<u8> {
    let packet = format!(
        "http://ns.adobe.com/xap/1.0/\0<x:xmpmeta xmlns:x='adobe:ns:meta/'>\
         <rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\
         <rdf:Description xmlns:n='http://ns.adobe.com/xmp/note/' n:HasExtendedXMP='{GUID}' \
         xmlns:dc='http://purl.org/dc/elements/1.1/' dc:source='a phone'/></rdf:RDF></x:xmpmeta>"
    );
    photo(&[(0xe1, packet.as_bytes()), (0xe1, &extension())])
}

fn extended_xmp_and_its_pointer_stay_together() {
    let folder = Folder::new();
    folder.put("a.jpg", &portrait());
    assert_eq!(folder.run("convert a.jpg a.jpg --to p3", 0), "");
    let kept = folder.get("a.jpg");
    assert!(holds(&kept, &extension()) && holds(&kept, format!("XMP='{GUID}'").as_bytes()));
    for name in ["a.tif", "a.webp"] {
        assert_has(&folder.run(&format!("convert a.jpg {name} --to p3"), 0), &["extended XMP"]);
        let file = folder.get(name);
        assert!(holds(&file, b"a phone") && !holds(&file, GUID.as_bytes()), "{name}");
    }
}

fn model() -> Vec<u8> {
    [b"Exif\0\0", &Tiff::default().text(272, "Model 12").bytes()[..]].concat()
}

/// A PNG with bytes in the form that ImageMagick gives them.
fn as_text(kind: &str, bytes: &[u8]) -> Vec<u8> {
    let line =
        |line: &[u8]| line.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().concat();
    let hex = bytes.chunks(36).map(line).collect::<Vec<_>>().join("\n");
    let text = format!("Raw profile type {kind}\0\n{kind}\n{:8}\n{hex}\n", bytes.len());
    png([1, 2, 3], &[(b"tEXt", text.into_bytes())])
}

fn exif_and_xmp_as_hex_text_are_read() {
    let (folder, packet) = (Folder::new(), b"<x:xmpmeta xmlns:x='adobe:ns:meta/'>Oslo</x:xmpmeta>");
    for (kind, bytes, words) in [
        ("exif", &model()[..], "Model 12"),
        ("APP1", &model(), "Model 12"),
        ("exif", &model()[6..], "Model 12"),
        ("xmp", packet, "Oslo"),
    ] {
        folder.put("a.png", &as_text(kind, bytes));
        assert_eq!(folder.run("convert a.png a.jpg --to srgb", 0), "");
        assert!(holds(&folder.get("a.jpg"), words.as_bytes()), "{kind}");
    }
    // What cannot be understood stays the text that it was.
    folder.put("a.png", &as_text("exif", b"no TIFF"));
    assert_eq!(folder.run("convert a.png a.png --to p3", 0), "");
    assert!(holds(&folder.get("a.png"), b"6e6f2054494646"));
}

fn a_folder_run_groups_its_remarks() {
    let folder = Folder::new();
    let private = Tiff::default().field(60_123, 13, 1, be32(&[8])).bytes();
    for i in 0..5 {
        folder.put(&format!("in/{i}.jpg"), &[photo(&[(0xeb, b"JP\0")]), vec![7; 9 + i]].concat());
    }
    folder.put("in/private.jpg", &with_exif(&private));
    for eye in ["left", "right"] {
        folder.put(&format!("in/{eye}.jpg"), &indexed(0x0002_0002));
    }
    let remarks = folder.run("convert in out --to p3", 0);
    assert_eq!(remarks.lines().count(), 2, "{remarks}");
    assert_has(&remarks, &["2 files", "MPF", "6 files", "APP11", "picture's end (5)"]);
    assert!(!remarks.contains("60123"), "{remarks}");
}

fn one_bright_pixel_is_no_reason_for_a_tone_map() {
    let folder = Folder::new();
    for (bright, flag) in [(1, "--gamut-map"), (500, "--tone-map")] {
        let floats = (0..3000).map(|i| if i < 3 * bright { 1.5f32 } else { 0.5 });
        let bytes = Vec::from_iter(floats.flat_map(f32::to_le_bytes));
        folder.put("a.npy", &npy("<f4", false, "1, 1000, 3", &bytes));
        let remarks = folder.run("convert a.npy a.png --from srgb --to srgb", 0);
        assert_has(&remarks, &[&format!("{bright} of 1000 pixels were clipped"), flag]);
        assert_eq!(remarks.matches("-map").count(), 1, "{remarks}");
    }
}
