//! The many layouts of TIFF.

use std::io::Cursor;

use jpeg_encoder::ColorType;
use proptest::prelude::*;
use tiff::encoder::{Compression, DeflateLevel, Predictor, TiffEncoder, colortype};
use tristim::io::{ErrorKind, ReadOptions, Reader};
use tristim::{Alpha, Channels, Space};

use super::fixtures::*;
use crate::harness::{Suite, seeded};

pub fn add(suite: &mut Suite) {
    suite.test(any_tiling_is_read_in_any_bands);
    suite.test(another_encoders_compression_is_read);
    suite.test(odd_depths_are_stretched);
    suite.test(palettes_keep_their_depth);
    suite.test(lab_has_signed_axes_and_a_white);
    suite.test(the_float_predictor_is_undone);
    suite.test(a_fax_and_a_jpeg_are_read);
    suite.test(extra_samples_are_alpha_only_if_they_say_so);
    suite.test(the_first_full_page_is_read);
    suite.test(floats_and_bands_need_a_space);
}

fn in_bands(file: &[u8], rows: usize) -> Vec<u8> {
    let folder = Folder::new();
    let mut reader = Reader::open(folder.put("a", file), &ReadOptions::default()).unwrap();
    let mut bytes = Vec::new();
    while reader.rows_left() > 0 {
        bytes.extend(reader.read_rows(rows).unwrap().bytes());
    }
    bytes
}

fn any_tiling_is_read_in_any_bands() {
    let cases = ([1..40usize, 1..40], [1..50usize, 1..50], any::<[bool; 3]>(), 1..45usize);
    let check = |([width, height], [across, down], [tiled, planar, packed], band): (
        [usize; 2],
        [usize; 2],
        [bool; 3],
        usize,
    )| {
        let pixels = noise(width * height * 3);
        let mut tiff = Tiff::new([width as u32, height as u32], 2, 8, 3);
        tiff =
            tiff.shorts(284, &[1 + u16::from(planar)]).shorts(259, &[if packed { 8 } else { 1 }]);
        let across = if tiled { across } else { width };
        tiff = if tiled {
            tiff.longs(322, &[across as u32]).longs(323, &[down as u32])
        } else {
            tiff.longs(278, &[down as u32])
        };
        let planes: &[&[usize]] = if planar { &[&[0], &[1], &[2]] } else { &[&[0, 1, 2]] };
        for channels in planes {
            for (top, left) in (0..height)
                .step_by(down)
                .flat_map(|y| (0..width).step_by(across).map(move |x| (y, x)))
            {
                let rows = top..if tiled { top + down } else { height.min(top + down) };
                let places =
                    rows.flat_map(|y| (left..left + across).map(move |x| (y * width + x) * 3));
                let samples = places.flat_map(|at| channels.iter().map(move |c| at + c));
                let chunk: Vec<_> =
                    samples.map(|at| pixels.get(at).copied().unwrap_or(7)).collect();
                tiff = tiff.chunk(&if packed { zlib(&chunk) } else { chunk });
            }
        }
        prop_assert_eq!(in_bands(&tiff.bytes(), band), pixels);
        Ok(())
    };
    seeded(200).run(&cases, check).unwrap();
}

/// One strip, too large to be decoded at once, so each codec stops and goes on.
fn another_encoders_compression_is_read() {
    let codes: Vec<u16> = noise(300 * 200 * 3).iter().map(|v| u16::from(v / 64) * 21845).collect();
    let methods =
        [Compression::Lzw, Compression::Deflate(DeflateLevel::Fast), Compression::Packbits];
    for (method, predictor) in
        methods.into_iter().zip([Predictor::Horizontal, Predictor::Horizontal, Predictor::None])
    {
        let mut file = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new_big(&mut file)
            .unwrap()
            .with_compression(method)
            .with_predictor(predictor);
        encoder.write_image::<colortype::RGB16>(300, 200, &codes).unwrap();
        // The encoder makes a strip of each row for PackBits.
        let strips = if method == Compression::Packbits { "strips" } else { "strips of 200 rows" };
        assert_has(&info(file.get_ref()).storage, &[strips, "BigTIFF"]);
        assert!(in_bands(file.get_ref(), 7) == bytemuck::cast_slice::<u16, u8>(&codes));
    }
}

fn odd_depths_are_stretched() {
    let greys = |tiff: Tiff| -> Vec<f32> {
        values(&read(&tiff.bytes()).unwrap(), "srgb").into_iter().step_by(3).collect()
    };
    let dots = Tiff::new([3, 2], 0, 1, 1);
    assert_eq!(
        greys(dots.clone().chunk(&[0b1010_0000, 0b0110_0000])),
        [0.0, 1.0, 0.0, 1.0, 0.0, 0.0]
    );
    assert_eq!(
        greys(dots.shorts(266, &[2]).chunk(&[0b101, 0b110])),
        [0.0, 1.0, 0.0, 1.0, 0.0, 0.0]
    );
    assert_near(
        &greys(Tiff::new([3, 1], 1, 4, 1).chunk(&[0x3f, 0x50])),
        &[0.2, 1.0, 1.0 / 3.0],
        1e-7,
    );
    let twelve = Tiff::new([3, 1], 1, 12, 1).chunk(&[0xff, 0xf3, 0x33, 0x00, 0x10]);
    assert_near(&greys(twelve), &[1.0, 0.2, 1.0 / 4095.0], 0.5 / 65535.0);
}

fn palettes_keep_their_depth() {
    let with = |colours: [u16; 6]| {
        read(&Tiff::new([2, 1], 3, 1, 1).shorts(320, &colours).chunk(&[0x80]).bytes()).unwrap()
    };
    for scale in [1, 256, 257] {
        assert_eq!(with([1, 255, 3, 4, 5, 6].map(|v| v * scale)).bytes(), [255, 4, 6, 1, 3, 5]);
    }
    assert_eq!(with([1, 2, 3, 4, 5, 60_000]).samples::<u16>().unwrap(), [2, 4, 60_000, 1, 3, 5]);
}

fn lab_has_signed_axes_and_a_white() {
    let cases = [
        (8, 8, vec![51, 0x80, 0x7f], [20.0, -128.0, 127.0]),
        (8, 16, be16(&[13107, 0xff80, 0x1040]), [20.0, -0.5, 16.25]),
        (9, 8, vec![51, 0, 138], [20.0, -128.0, 10.0]),
        (9, 16, be16(&[32640, 0x7f80, 0x9040]), [50.0, -0.5, 16.25]),
    ];
    for (kind, bits, bytes, lab) in cases {
        let tiff = Tiff::new([1, 1], kind, bits, 3).chunk(&bytes);
        assert_near(&values(&read(&tiff.bytes()).unwrap(), "lab@d50"), &lab, 1e-5);
        let daylight = tiff.field(318, 5, 2, be32(&[3127, 10_000, 329, 1000]));
        assert_eq!(info(&daylight.bytes()).space, Some(Space::LAB));
    }
}

fn the_float_predictor_is_undone() {
    // 1.0 is 3f800000 and -2.5 is c0200000: 3f c0 80 20 00 00 00 00 when sorted.
    let differences = [0x3f, 0x81, 0xc0, 0xa0, 0xe0, 0, 0, 0];
    let tiff = Tiff::new([2, 1], 1, 32, 1).shorts(339, &[3]).shorts(259, &[8]).shorts(317, &[3]);
    let image = read_as(&tiff.chunk(&zlib(&differences)).bytes(), Space::XYZ).unwrap();
    assert_eq!(image.samples::<f32>().unwrap(), [1.0, 1.0, 1.0, -2.5, -2.5, -2.5]);
}

fn a_fax_and_a_jpeg_are_read() {
    // ITU-T T.6: horizontal mode 001, two white 0111, two black 11; and then the end of the block.
    let fax = Tiff::new([4, 1], 0, 1, 1).shorts(259, &[4]).chunk(&[0x2f, 0x80, 0x08, 0x00, 0x80]);
    assert_eq!(read(&fax.bytes()).unwrap().bytes(), [[255; 6], [0; 6]].concat());

    let tile = jpeg(&[200, 100, 50].repeat(256), [16, 16], ColorType::Rgb, &[]);
    let tiff = Tiff::new([1, 1], 6, 8, 3).shorts(259, &[7]).longs(322, &[16]).longs(323, &[16]);
    let image = read(&tiff.chunk(&tile).bytes()).unwrap();
    assert_near(&values(&image, "srgb"), &[200.0, 100.0, 50.0].map(|v| v / 255.0), 1.01 / 255.0);
}

fn extra_samples_are_alpha_only_if_they_say_so() {
    let four = Tiff::new([1, 1], 2, 8, 4).chunk(&[1, 2, 3, 4]);
    let with = |meaning| four.clone().shorts(338, &[meaning]).bytes();
    assert_eq!(info(&with(1)).format.alpha, Alpha::Premultiplied);
    for file in [with(2), four.bytes()] {
        assert_eq!(
            (info(&file).format.channels, info(&file).format.alpha),
            (Channels::Rgba, Alpha::Straight)
        );
    }
    assert_eq!(read(&with(0)).unwrap().bytes(), [1, 2, 3]);
    assert!(info(&with(0)).partial);

    // With the predictor, each of six samples is added to the one of the pixel before.
    let six =
        Tiff::new([2, 1], 2, 8, 6).shorts(338, &[0, 2, 0]).shorts(259, &[8]).shorts(317, &[2]);
    let six = six.chunk(&zlib(&[1, 2, 3, 4, 5, 6, 1, 1, 1, 1, 1, 1])).bytes();
    assert_eq!(read(&six).unwrap().bytes(), [1, 2, 3, 5, 2, 3, 4, 6]);
    assert_has(&info(&six).remarks[0], &["2 channels"]);
}

fn the_first_full_page_is_read() {
    let page = |grey| Tiff::new([1, 1], 1, 8, 1).chunk(&[grey]);
    let thumbnail = page(1).longs(254, &[1]);
    let file = Tiff::pages(&[thumbnail.clone(), page(2), page(3)]);
    assert_eq!(read(&file).unwrap().bytes(), [2; 3]);
    assert_eq!(info(&file).remarks, ["only the first of its 2 pages is read"]);
    assert_eq!(read(&thumbnail.bytes()).unwrap().bytes(), [1; 3]);
    // A raw file's own picture is in a directory below its thumbnail.
    assert_has(read(&thumbnail.longs(330, &[8]).bytes()).unwrap_err().message(), &["raw"]);
}

fn floats_and_bands_need_a_space() {
    let floats =
        Tiff::new([1, 1], 2, 64, 3).shorts(339, &[3; 3]).chunk(&0.2f64.to_be_bytes().repeat(3));
    let bands = Tiff::new([1, 1], 1, 8, 3).shorts(338, &[0, 0]).chunk(&[51; 3]);
    for file in [floats.bytes(), bands.bytes()] {
        assert_eq!(read(&file).unwrap_err().kind(), ErrorKind::UnknownSpace);
        assert_eq!(values(&read_as(&file, Space::SRGB).unwrap(), "srgb"), [0.2; 3]);
    }
}
