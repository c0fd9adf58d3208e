//! Files that bend their standard or use its far corners, as those of real programs do.

use jpeg_encoder::ColorType;
use tristim::Space;
use tristim::io::ErrorKind;

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(a_jpeg_needs_no_tables_end_marker_or_adobe_segment);
    suite.test(a_jpeg_may_be_subsampled_by_three);
    suite.test(a_jpeg_may_give_its_height_after_the_scan);
    suite.test(transparency_beyond_the_depth_is_masked);
    suite.test(every_kind_of_fax_is_read);
    suite.test(lzma_webp_and_empty_tiles_are_read);
    suite.test(signed_and_wide_samples_are_fractions);
    suite.test(subsampled_ycbcr_is_spread);
    suite.test(gif_and_radiance_are_read);
    suite.test(a_format_that_is_not_read_is_named);
}

/// Small files for the mutation test.
pub fn specimens() -> Vec<Vec<u8>> {
    let others = [lzma(), webp_strip(), subsampled().bytes(), gif(), radiance("", "-Y 1 +X 2")];
    faxes().into_iter().chain(others).chain([by_three(0x31), late_height()]).collect()
}

/// One unit of orange, whose luma has the sampling factors in the two digits of `factors`.
fn by_three(factors: u8) -> Vec<u8> {
    let segment = |marker, data: &[u8]| [&[0xff, marker, 0, data.len() as u8 + 2], data].concat();
    let (across, down) = (factors >> 4, factors & 15);
    // A DC code is four bits of its category, and the one AC code, 0, ends a block. With steps of
    // 8, T.871's Y, Cb and Cr for (200, 100, 50) are -4, -42 and 54 from the middle.
    let same = "0000 0 ".repeat(usize::from(across * down) - 1);
    let code = format!("0011 011 0 {same} 0110 010101 0 0110 110110 0 1111111");
    let digits = Vec::from_iter(code.bytes().filter(|digit| *digit != b' '));
    let byte = |run: &[u8]| run.iter().fold(0, |byte, digit| byte << 1 | digit & 1);
    [
        vec![0xff, 0xd8],
        segment(0xdb, &[&[0][..], &[8; 64]].concat()),
        segment(0xc0, &[8, 0, 8 * down, 0, 8 * across, 3, 1, factors, 0, 2, 0x11, 0, 3, 0x11, 0]),
        segment(0xc4, &[&[0, 0, 0, 0, 8][..], &[0; 12], &[0, 1, 2, 3, 4, 5, 6, 7]].concat()),
        segment(0xc4, &[&[0x10, 1][..], &[0; 16]].concat()),
        segment(0xda, &[3, 1, 0, 2, 0, 3, 0, 0, 63, 0]),
        digits.chunks_exact(8).map(byte).collect(),
        vec![0xff, 0xd9],
    ]
    .concat()
}

fn a_jpeg_may_be_subsampled_by_three() {
    for (factors, blocks) in [(0x31, 3), (0x13, 3), (0x32, 6), (0x23, 6)] {
        let file = by_three(factors);
        assert_eq!(read(&file).unwrap().bytes(), [200, 100, 50].repeat(64 * blocks));
        let early = [&file[..file.len() - 5], &[0xff, 0xd9]].concat();
        assert_eq!(read(&early).unwrap_err().kind(), ErrorKind::Damaged);
    }
}

/// The frame's height is 0, and a DNL marker gives 8.
fn late_height() -> Vec<u8> {
    let mut file = by_three(0x11);
    let frame = file.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap();
    file[frame + 6] = 0;
    file.splice(file.len() - 2.., [0xff, 0xdc, 0, 4, 0, 8, 0xff, 0xd9]);
    file
}

fn a_jpeg_may_give_its_height_after_the_scan() {
    assert_eq!(read(&late_height()).unwrap().bytes(), [200, 100, 50].repeat(64));
    assert_has(read(&without_segments(late_height(), 0xdc)).unwrap_err().message(), &["DNL"]);
}

fn without_segments(mut file: Vec<u8>, marker: u8) -> Vec<u8> {
    while let Some(at) = file.windows(2).position(|pair| pair == [0xff, marker]) {
        file.drain(at..at + 2 + usize::from(file[at + 3]));
    }
    file
}

fn a_jpeg_needs_no_tables_end_marker_or_adobe_segment() {
    let file = jpeg(&noise(32 * 32 * 3), [32, 32], ColorType::Rgb, &[]);
    let whole = read(&file).unwrap();
    for odd in
        [&without_segments(file.clone(), 0xc4), &file[..file.len() - 2], &file[..file.len() - 1]]
    {
        assert!(read(odd).unwrap().bytes() == whole.bytes());
    }
    for missing in 4..40 {
        assert_eq!(read(&file[..file.len() - missing]).unwrap_err().kind(), ErrorKind::Damaged);
    }
    let bare = without_segments(jpeg(&[51, 153, 204, 0], [1, 1], ColorType::Cmyk, &[]), 0xee);
    assert_near(&inks(&bare), &[0.2, 0.6, 0.8, 0.0], 0.005);
    assert_has(&info(&bare).remarks[0], &["inverted"]);
}

fn transparency_beyond_the_depth_is_masked() {
    let gray = png_of([2, 1], [2, 0], &[(b"tRNS", vec![0xff, 0xfd])], &[0, 0b0111_0000]);
    assert_eq!(read(&gray).unwrap().bytes(), [85, 85, 85, 0, 255, 255, 255, 255]);
    let color = png([1, 2, 3], &[(b"tRNS", vec![9, 1, 9, 2, 9, 3])]);
    assert_eq!(read(&color).unwrap().bytes(), [1, 2, 3, 0]);
}

/// Two white and two black, over one white and three black, in the codes of ITU-T T.4.
fn faxes() -> [Vec<u8>; 4] {
    let end = "000000000001";
    [
        (2, 0, "0111 11 00 000111 10".to_owned()),
        (3, 0, format!("{end} 0111 11 {end} 000111 10")),
        (3, 5, format!("0000 {end} 1 0111 11 00000 {end} 0 010 1")),
        (4, 0, "001 0111 11 010 1".to_owned()),
    ]
    .map(|(method, options, code)| {
        let digits: Vec<_> = code.bytes().filter(|digit| *digit != b' ').collect();
        let byte = |run: &[u8]| run.iter().zip(0..).map(|(digit, i)| (digit & 1) << (7 - i)).sum();
        let bytes: Vec<u8> = digits.chunks(8).map(byte).collect();
        Tiff::new([4, 2], 0, 1, 1)
            .shorts(259, &[method])
            .longs(292, &[options])
            .chunk(&bytes)
            .bytes()
    })
}

fn every_kind_of_fax_is_read() {
    for file in faxes() {
        let wanted = [255, 255, 0, 0, 255, 0, 0, 0].map(|gray| [gray; 3]);
        assert_eq!(read(&file).unwrap().bytes(), wanted.as_flattened());
    }
}

/// The stream is Python's `lzma.compress(bytes([200, 100, 50]))`.
fn lzma() -> Vec<u8> {
    let stream =
        b"\xfd\x37\x7a\x58\x5a\x00\x00\x04\xe6\xd6\xb4\x46\x02\x00\x21\x01\x16\x00\x00\x00\
        \x74\x2f\xe5\xa3\x01\x00\x02\xc8\x64\x32\x00\x00\x28\x47\x3f\xb4\xfe\xe0\x26\x60\
        \x00\x01\x1b\x03\x0b\x2f\xb9\x10\x1f\xb6\xf3\x7d\x01\x00\x00\x00\x00\x04\x59\x5a";
    Tiff::new([1, 1], 2, 8, 3).shorts(259, &[34925]).chunk(stream).bytes()
}

fn webp_strip() -> Vec<u8> {
    Tiff::new([1, 1], 2, 8, 3).shorts(259, &[50001]).chunk(&webp([200, 100, 50], |_| {})).bytes()
}

fn lzma_webp_and_empty_tiles_are_read() {
    for file in [lzma(), webp_strip()] {
        assert_eq!(read(&file).unwrap().bytes(), [200, 100, 50]);
    }
    // The one tile that is stored is the 42 of the file's signature.
    let sparse = Tiff::new([2, 1], 1, 8, 1).longs(322, &[1]).longs(323, &[1]);
    let sparse = sparse.longs(324, &[0, 3]).longs(325, &[0, 1]);
    assert_eq!(read(&sparse.bytes()).unwrap().bytes(), [0, 0, 0, 42, 42, 42]);
}

fn signed_and_wide_samples_are_fractions() {
    for (format, bits, bytes, wanted) in [
        (1, 32, be32(&[u32::MAX, u32::MAX / 5]), [1.0, 0.2]),
        (1, 24, vec![0x33, 0x33, 0x33, 0x80, 0, 0], [0.2, 0.5]),
        (2, 16, be16(&[0x7fff, 0x8001]), [1.0, -1.0]),
        (2, 8, vec![0, 0xff], [0.0, -1.0 / 127.0]),
    ] {
        let tiff = Tiff::new([2, 1], 1, bits, 1).shorts(339, &[format]).chunk(&bytes);
        let image = read(&tiff.bytes()).unwrap();
        assert_near(image.samples().unwrap(), wanted.map(|v| [v; 3]).as_flattened(), 1e-7);
    }
}

/// Four greys that share their chroma, and then T.871's red.
fn subsampled() -> Tiff {
    Tiff::new([3, 2], 6, 8, 3).chunk(&[10, 20, 30, 40, 128, 128, 76, 0, 76, 0, 85, 255])
}

fn subsampled_ycbcr_is_spread() {
    let wanted = [[10; 3], [20; 3], [254, 0, 0], [30; 3], [40; 3], [254, 0, 0]];
    let planes = Tiff::new([3, 2], 6, 8, 3).shorts(284, &[2]).chunk(&[10, 20, 76, 30, 40, 76]);
    for tiff in [subsampled(), planes.chunk(&[128, 85]).chunk(&[128, 255])] {
        assert_eq!(read(&tiff.bytes()).unwrap().bytes(), wanted.as_flattened());
    }
    let ends = be32(&[16, 1, 235, 1, 128, 1, 240, 1, 128, 1, 240, 1]);
    let video = Tiff::new([2, 1], 6, 8, 3).shorts(530, &[2, 1]).field(532, 5, 6, ends);
    let image = read(&video.chunk(&[16, 235, 128, 128]).bytes()).unwrap();
    assert_eq!(image.bytes(), [0, 0, 0, 255, 255, 255]);
}

/// A comment, and a frame of one pixel of the first colour.
fn gif() -> Vec<u8> {
    let frame = b",\0\0\0\0\x01\0\x01\0\0\x02\x02\x44\x01\0";
    [&b"GIF89a\x01\0\x01\0\x80\0\0\xc8\x64\x32\0\0\0!\xfe\x02hi\0"[..], frame, b";"].concat()
}

fn radiance(line: &str, size: &str) -> Vec<u8> {
    let header = format!("#?RGBE\n{line}SOFTWARE=none\n\n{size}\n");
    [header.as_bytes(), &[128, 64, 32, 130, 128, 128, 128, 128]].concat()
}

fn gif_and_radiance_are_read() {
    assert_eq!(read(&gif()).unwrap().bytes(), [200, 100, 50]);
    assert_eq!(info(&gif()).metadata.contents(), ["comment"]);
    let (still, frame) = (&gif()[..25], &gif()[25..40]);
    let clear = [still, b"!\xf9\x04\x01\0\0\0\0", frame, frame].concat();
    assert_eq!(read(&clear).unwrap().bytes()[3], 0);
    assert_has(&info(&clear).remarks[0], &["2 frames"]);

    let image = read(&radiance("", "-Y 1 -X 2")).unwrap();
    assert_eq!(image.samples::<f32>().unwrap(), [0.5, 0.5, 0.5, 2.0, 1.0, 0.5]);
    assert_eq!(image.space(), &Space::SRGB_LINEAR);
    for (line, space) in [
        ("FORMAT=32-bit_rle_xyze\n", Space::XYZ),
        ("PRIMARIES=.713 .293 .165 .83 .128 .044 .32168 .33767\n", Space::ACESCG),
    ] {
        assert_eq!(info(&radiance(line, "-Y 1 +X 2")).space, Some(space));
    }
}

fn a_format_that_is_not_read_is_named() {
    let starts: [(&[u8], _); 2] = [
        (b"\0\0\0\x18ftypmp42\0\0\0\0isom", ["video", "yuv4mpegpipe"]),
        (b"8BPS\0\x01\0\0\0\0\0\0", ["Photoshop", "ImageMagick"]),
    ];
    for (start, words) in starts {
        assert_has(read(start).unwrap_err().message(), &words);
    }
}
