//! The headroom that older iPhones give only in the maker's note.

use jpeg_encoder::ColorType;

use crate::files::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(the_makers_note_gives_the_headroom);
}

/// White, with a map that is all gain. The note has tag 33, and maybe 48, in thousandths.
fn photo(thousandths: &[i32], in_xmp: &str) -> Vec<u8> {
    let mut note = b"Apple iOS\0\0\x01MM".to_vec();
    let count = thousandths.len() as u32;
    note.extend(be16(&[count as u16]));
    for (i, tag) in (0..count).zip([33, 48]) {
        note.extend([be16(&[tag, 10]), be32(&[1, 20 + 12 * count + 8 * i])].concat());
    }
    note.extend([0; 4]);
    thousandths.iter().for_each(|top| note.extend(be32(&[top.cast_unsigned(), 1000])));

    let mut exif = b"MM\0*\0\0\0\0".to_vec();
    let fields = Tiff::default().field(37500, 7, note.len(), note).append(&mut exif);
    let main = Tiff::default().longs(34665, &[fields]).append(&mut exif);
    exif[4..8].copy_from_slice(&main.to_be_bytes());
    let packet = format!(
        "http://ns.adobe.com/xap/1.0/\0<d xmlns:g='http://ns.apple.com/HDRGainMap/1.0/' \
         g:HDRGainMapVersion='65536' {in_xmp}/>"
    );
    let map = jpeg(&[255], [1, 1], ColorType::Luma, &[(0xe1, packet.as_bytes())]);
    let with_offset = |offset: usize| {
        let entries = be32(&[0x03_0000, 0, 0, 0, 0, map.len() as u32, offset as u32, 0]);
        let index = [b"MPF\0", &Tiff::default().field(0xb002, 7, 32, entries).bytes()[..]].concat();
        let exif = [b"Exif\0\0", &exif[..]].concat();
        jpeg(&[255], [1, 1], ColorType::Luma, &[(0xe2, &index), (0xe1, &exif)])
    };
    // Offsets count from the index, which starts at byte 10.
    [with_offset(with_offset(0).len() - 10), map].concat()
}

fn the_makers_note_gives_the_headroom() {
    let folder = Folder::new();
    // The stops are by the rule in Apple's "Applying Apple HDR effect to your photos".
    let cases: [(&[i32], &str, f32); 8] = [
        (&[900, 5], "", 1.7),
        (&[900, 1000], "", 1.5),
        (&[1000, 10], "", 2.3),
        (&[1500, 1000], "", 2.0),
        (&[1500], "", 3.0),
        (&[-500], "", 1.8),
        (&[1500, 9000], "", 0.0),
        (&[1500], "g:HDRGainMapHeadroom='2'", 1.0),
    ];
    for (thousandths, in_xmp, stops) in cases {
        folder.put("a.jpg", &photo(thousandths, in_xmp));
        folder.run("convert a.jpg a.tif --to srgb-linear --depth f32 --gain-map", 0);
        assert_near(folder.image("a.tif").samples().unwrap(), &[stops.exp2(); 3], 1e-3);
    }
}
