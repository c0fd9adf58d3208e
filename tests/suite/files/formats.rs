//! Reading the formats other than TIFF, and orientation.

use jpeg_encoder::{ColorType, SamplingFactor};
use tristim::io::{ErrorKind, FileFormat, ReadOptions, Reader};
use tristim::{Alpha, Space};

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(png_grey_and_palettes_become_colour);
    suite.test(an_animation_gives_its_first_frame_and_a_remark);
    suite.test(jpeg_is_read_however_its_scans_are_laid_out);
    suite.test(npy_is_read_in_any_order);
    suite.test(npy_of_another_shape_or_type_is_refused);
    suite.test(bmp_rows_run_upwards);
    suite.test(exr_fills_its_display_window);
    suite.test(exr_finds_the_colour_among_its_channels);
    suite.test(every_orientation_is_applied);
    suite.test(a_large_picture_is_turned_in_blocks);
}

fn png_grey_and_palettes_become_colour() {
    let grey = png_of([1, 1], [16, 4], &[], &[0, 1, 2, 3, 4]);
    assert_eq!(read(&grey).unwrap().samples::<u16>().unwrap(), [0x102, 0x102, 0x102, 0x304]);
    let chunks = [(b"PLTE", vec![1, 2, 3, 4, 5, 6]), (b"tRNS", vec![9])];
    let palette = png_of([2, 1], [1, 3], &chunks, &[0, 0x80]);
    assert_eq!(read(&palette).unwrap().bytes(), [4, 5, 6, 255, 1, 2, 3, 9]);
    // The format is found from the bytes, whatever the name.
    let folder = Folder::new();
    assert_eq!(tristim::io::info(folder.put("a.jpg", &grey)).unwrap().file_format, FileFormat::Png);
}

fn an_animation_gives_its_first_frame_and_a_remark() {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 1, 1);
    encoder.set_animated(2, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    [[7], [9]].iter().for_each(|frame| writer.write_image_data(frame).unwrap());
    writer.finish().unwrap();
    assert_eq!(read(&file).unwrap().bytes(), [7; 3]);
    assert_eq!(info(&file).remarks, ["only the first of its 2 frames is read"]);
}

/// Only the lightness varies, so subsampling loses nothing. The lower rows are flat, because a
/// decoder that reads ahead meets the next scan early there.
fn jpeg_is_read_however_its_scans_are_laid_out() {
    let (width, height) = (37, 70);
    let lift = |i: usize| if i / width < 40 { (i % width + 2 * (i / width)) as u8 } else { 0 };
    let rgb: Vec<u8> =
        (0..width * height).flat_map(|i| [120, 60, 20].map(|v| v + lift(i))).collect();
    let cmyk: Vec<u8> = rgb.chunks(3).flat_map(|c| [!c[0], !c[1], !c[2], 0]).collect();
    let wanted: Vec<f32> = rgb.iter().map(|&v| f32::from(v) / 255.0).collect();
    let kinds = [
        (&rgb, ColorType::Rgb, SamplingFactor::F_1_1),
        (&rgb, ColorType::Rgb, SamplingFactor::F_2_1),
        (&rgb, ColorType::Rgb, SamplingFactor::F_1_2),
        (&rgb, ColorType::Rgb, SamplingFactor::F_2_2),
        (&rgb, ColorType::Rgb, SamplingFactor::F_4_1),
        (&cmyk, ColorType::Cmyk, SamplingFactor::F_1_1),
        (&cmyk, ColorType::CmykAsYcck, SamplingFactor::F_2_2),
    ];
    for (pixels, colours, sampling) in kinds {
        // With optimised tables, or subsampling by four, each component gets a scan of its own.
        let layouts = [(false, false, 0), (false, false, 3), (false, true, 0), (true, false, 0)];
        for (progressive, optimised, restarts) in layouts {
            let mut file = Vec::new();
            let mut encoder = jpeg_encoder::Encoder::new(&mut file, 100);
            encoder.set_sampling_factor(sampling);
            encoder.set_progressive(progressive);
            encoder.set_optimized_huffman_tables(optimised);
            encoder.set_restart_interval(restarts);
            encoder.encode(pixels, width as u16, height as u16, colours).unwrap();
            let got = match colours {
                ColorType::Rgb => values(&read(&file).unwrap(), "srgb"),
                _ => inks(&file)
                    .chunks(4)
                    .flat_map(|it| [0, 1, 2].map(|i| (1.0 - it[i]) * (1.0 - it[3])))
                    .collect(),
            };
            assert_near(&got, &wanted, 3.01 / 255.0);
        }
    }
}

fn npy_is_read_in_any_order() {
    let (width, height) = (35, 2);
    let wanted: Vec<_> = (0..width * height * 3).map(|i| i as f32).collect();
    let index = |i: usize| (i % height * width + i / height % width) * 3 + i / (width * height);
    let fortran: Vec<_> = (0..wanted.len()).flat_map(|i| (index(i) as f64).to_be_bytes()).collect();
    let plain: Vec<_> = wanted.iter().flat_map(|v| v.to_le_bytes()).collect();
    for file in [npy(">f8", true, "2, 35, 3", &fortran), npy("<f4", false, "2, 35, 3", &plain)] {
        assert_eq!(read(&file).unwrap_err().kind(), ErrorKind::UnknownSpace);
        assert_eq!(read_as(&file, Space::LAB).unwrap().samples::<f32>().unwrap(), wanted);
    }
}

fn npy_of_another_shape_or_type_is_refused() {
    for (dtype, shape, words) in
        [("|u1", "1, 1, 5", "(1, 1, 5)"), ("|u1", "6,", "(6)"), ("<i8", "1, 1, 3", "i8")]
    {
        let error = read_as(&npy(dtype, false, shape, &[0; 24]), Space::SRGB).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert_has(error.message(), &[words]);
    }
}

fn bmp_rows_run_upwards() {
    assert_eq!(read(&bmp(&[[6, 5, 4, 0], [3, 2, 1, 0]], &[])).unwrap().bytes(), [1, 2, 3, 4, 5, 6]);
}

fn exr_fills_its_display_window() {
    let alphas = |size, corner| {
        let file = exr(&[("Y", 0.25), ("A", 0.5)], size, corner, |_| {});
        let image = read(&file).unwrap();
        assert_eq!(image.format().alpha, Alpha::Premultiplied);
        let alphas = image.samples::<f32>().unwrap().iter().skip(3).step_by(4);
        (alphas.copied().collect::<Vec<_>>(), info(&file).partial)
    };
    assert_eq!(alphas([1, 1], [1, 1]), (vec![0.0, 0.0, 0.0, 0.0, 0.5, 0.0], false));
    assert_eq!(alphas([4, 3], [-2, -2]), (vec![0.5, 0.5, 0.0, 0.0, 0.0, 0.0], true));
}

fn exr_finds_the_colour_among_its_channels() {
    let layers = [
        ("View.Albedo.R", 7.0),
        ("View.Albedo.G", 7.0),
        ("View.Albedo.B", 7.0),
        ("View.Combined.R", 1.0),
        ("View.Combined.G", 2.0),
        ("View.Combined.B", 3.0),
        ("Z", 9.0),
    ];
    let file = exr(&layers, [3, 2], [0, 0], |_| {});
    assert_eq!(read(&file).unwrap().samples::<f32>().unwrap()[..3], [1.0, 2.0, 3.0]);
    assert_has(&info(&file).remarks[0], &["View.Albedo.R", "Z"]);
    let depth = exr(&[("Z", 1.0)], [3, 2], [0, 0], |_| {});
    assert_eq!(read(&depth).unwrap_err().kind(), ErrorKind::Unsupported);
}

/// EXIF defines each code by where the stored first row and first column belong.
fn every_orientation_is_applied() {
    let upright = [
        [1, 2, 3, 4, 5, 6],
        [3, 2, 1, 6, 5, 4],
        [6, 5, 4, 3, 2, 1],
        [4, 5, 6, 1, 2, 3],
        [1, 4, 2, 5, 3, 6],
        [4, 1, 5, 2, 6, 3],
        [6, 3, 5, 2, 4, 1],
        [3, 6, 2, 5, 1, 4],
    ];
    for (code, greys) in (1..).zip(upright) {
        let mut png = png_of([3, 2], [8, 0], &[], &[0, 1, 2, 3, 0, 4, 5, 6]);
        // After the pixels, where some programs put it.
        let end = png.len() - 12;
        png.splice(end..end, png_chunk(&(b"eXIf", exif(code, "R98"))));
        let tiff = Tiff::new([3, 2], 1, 8, 1).shorts(274, &[code]).chunk(&[1, 2, 3, 4, 5, 6]);
        for file in [png, tiff.bytes()] {
            let image = read(&file).unwrap();
            assert_eq!(image.width(), if code < 5 { 3 } else { 2 });
            assert_eq!(image.bytes(), greys.map(|grey| [grey; 3]).as_flattened());
        }
    }
}

fn a_large_picture_is_turned_in_blocks() {
    let (width, height) = (1500, 2000);
    let stored = noise(width * height * 3);
    let folder = Folder::new();
    for code in [3, 6] {
        let tiff =
            Tiff::new([width as u32, height as u32], 2, 8, 3).shorts(274, &[code]).chunk(&stored);
        let mut reader =
            Reader::open(folder.put("a", &tiff.bytes()), &ReadOptions::default()).unwrap();
        let mut bytes: Vec<u8> = Vec::new();
        while reader.rows_left() > 0 {
            bytes.extend(reader.read_rows(333).unwrap().bytes());
        }
        let from = |i: usize| match code {
            3 => width * height - 1 - i,
            _ => (height - 1 - i % height) * width + i / height,
        };
        assert!((0..width * height).all(|i| bytes[3 * i..][..3] == stored[3 * from(i)..][..3]));
    }
}
