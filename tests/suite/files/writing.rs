//! What is written, as other crates and our own reader see it.

use std::io::Cursor;

use proptest::prelude::*;
use tiff::tags::Tag;
use tristim::io::{self, Compression, ErrorKind, FileFormat, Metadata, WriteOptions, Writer};
use tristim::{Alpha, Backend, Channels, Converter, Depth, Format, Image, Space, View, preview};

use super::fixtures::*;
use crate::harness::{Suite, seeded};

pub fn add(suite: &mut Suite) {
    suite.test(any_bands_come_back_unchanged);
    suite.test(other_decoders_see_the_same_samples);
    suite.test(a_jpegs_bands_are_joined_in_order);
    suite.test(a_jpeg_is_as_true_and_as_small_as_another_encoders);
    suite.test(floats_are_rounded_as_the_reference_rounds_them);
    suite.test(clipping_starts_past_one_code);
    suite.test(lab_is_stored_in_tiffs_own_codes);
    suite.test(exif_and_resolution_are_carried_on);
    suite.test(what_does_not_fit_is_refused);
    suite.test(a_sheet_shows_each_channel_in_its_colours);
}

fn writer(
    folder: &Folder,
    name: &str,
    [width, height]: [usize; 2],
    depth: Depth,
    space: &Space,
) -> Writer {
    let format = Format::new(depth, Channels::Rgb);
    Writer::create(
        folder.path(name),
        width,
        height,
        format,
        space.clone(),
        &WriteOptions::default(),
    )
    .unwrap()
}

fn any_bands_come_back_unchanged() {
    let names = prop::sample::select(vec!["a.png", "a.tif", "a.webp", "a.exr", "a.npy"]);
    let efforts =
        prop::sample::select(vec![Compression::None, Compression::Fast, Compression::Small]);
    // The largest span several of the pieces that are compressed apart.
    let sizes = prop_oneof![4 => [1..20usize, 1..40], 1 => [300..400usize, 300..400]];
    let cases = (names, efforts, sizes, 1..200usize, 0..4usize, any::<bool>(), 0..3usize);
    let outcome =
        seeded(120).run(&cases, |(name, effort, [width, height], band, pick, alpha, gap)| {
            let kind = FileFormat::from_path(name).unwrap();
            let depth = kind.depths()[pick % kind.depths().len()];
            let format = match alpha {
                true => Format::new(depth, Channels::Rgba)
                    .with_alpha(kind.alphas()[band % kind.alphas().len()]),
                false => Format::new(depth, Channels::Rgb),
            };
            let (row, folder) = (width * format.bytes(), Folder::new());
            let bytes = noise((row + gap) * height);
            let options = WriteOptions::default().with_compression(effort);
            let mut writer =
                Writer::create(folder.path(name), width, height, format, Space::HSV, &options)?;
            for rows in bytes.chunks(band * (row + gap)) {
                writer.write_rows(View::from_bytes(
                    rows,
                    width,
                    rows.len() / (row + gap),
                    row + gap,
                    format,
                    Space::HSV,
                )?)?;
            }
            writer.finish()?;
            let image = read_as(&folder.get(name), Space::HSV)?;
            prop_assert_eq!(
                (image.width(), image.height(), image.format()),
                (width, height, format)
            );
            prop_assert!(
                image.bytes().chunks(row).eq(bytes.chunks(row + gap).map(|line| &line[..row]))
            );
            Ok(())
        });
    outcome.unwrap();
}

fn other_decoders_see_the_same_samples() {
    let codes: Vec<u16> = bytemuck::pod_collect_to_vec(&noise(300 * 400 * 8));
    let view = View::new(&codes, 300, 400, Channels::Rgba, Space::SRGB).unwrap();
    let folder = Folder::new();
    ["a.png", "a.tif", "a.npy"]
        .iter()
        .for_each(|name| io::write(folder.path(name), view.clone()).unwrap());

    let mut bytes = vec![0; 2 * codes.len()];
    png::Decoder::new(Cursor::new(folder.get("a.png")))
        .read_info()
        .unwrap()
        .next_frame(&mut bytes)
        .unwrap();
    assert!(bytes == be16(&codes));
    let mut decoded = tiff::decoder::Decoder::new(Cursor::new(folder.get("a.tif")))
        .unwrap()
        .read_image()
        .unwrap();
    assert!(decoded.as_buffer(0).as_bytes() == bytemuck::cast_slice::<u16, u8>(&codes));
    let array = folder.get("a.npy");
    let array = npyz::NpyFile::new(&array[..]).unwrap();
    assert_eq!(array.shape(), [400, 300, 4]);
    assert!(array.into_vec::<u16>().unwrap() == codes);
}

/// Flat blocks at quality 100 lose only the rounding to YCbCr and back.
fn a_jpegs_bands_are_joined_in_order() {
    let (width, height, folder) = (1001, 1500, Folder::new());
    let colours = noise(3 * 126 * 188);
    let colour = |i: usize| &colours[3 * (i / width / 8 * 126 + i % width / 8)..][..3];
    let pixels: Vec<_> = (0..width * height).flat_map(colour).copied().collect();
    let view = View::new(&pixels, width, height, Channels::Rgb, Space::SRGB).unwrap();
    let options = WriteOptions::default().with_quality(100);
    let mut writer =
        Writer::create(folder.path("a.jpg"), width, height, view.format(), Space::SRGB, &options)
            .unwrap();
    writer.write_rows(view).unwrap();
    writer.finish().unwrap();
    let back = folder.image("a.jpg");
    assert_eq!(back.height(), height);
    assert!(back.bytes().iter().zip(&pixels).all(|(a, b)| a.abs_diff(*b) <= 2));
}

fn a_jpeg_is_as_true_and_as_small_as_another_encoders() {
    use jpeg_encoder::{ColorType, SamplingFactor};
    let (width, height, folder) = (203, 61, Folder::new());
    for (channels, kind) in [(Channels::Rgb, ColorType::Rgb), (Channels::Gray, ColorType::Luma)] {
        // Noise, the largest coefficients, a lone high frequency after many zeros, and a ramp.
        let pixels = Vec::from_iter(
            noise(width * height * channels.count()).iter().enumerate().map(|(i, v)| {
                let (x, y) = (i / channels.count() % width, i / channels.count() / width);
                let sharp = 255 * ((x.div_ceil(2) + y.div_ceil(2) + i % channels.count() / 2) % 2);
                [usize::from(*v), sharp, 100 + 40 * ((x + y) % 2), x][y / 16] as u8
            }),
        );
        let view = View::new(&pixels, width, height, channels, Space::SRGB).unwrap();
        for quality in [1, 50, 95, 100] {
            let options = WriteOptions::default().with_quality(quality);
            let mut writer = Writer::create(
                folder.path("a.jpg"),
                width,
                height,
                view.format(),
                Space::SRGB,
                &options,
            )
            .unwrap();
            writer.write_rows(view.clone()).unwrap();
            writer.finish().unwrap();
            let mut other = Vec::new();
            let mut encoder = jpeg_encoder::Encoder::new(&mut other, quality);
            encoder.set_sampling_factor(SamplingFactor::F_1_1);
            encoder.encode(&pixels, width as u16, height as u16, kind).unwrap();
            let [ours, theirs] = [folder.get("a.jpg"), other].map(|file| {
                let back = jpeg_decoder::Decoder::new(&file[..]).decode().unwrap();
                let errors = back.iter().zip(&pixels).map(|(a, b)| f64::from(a.abs_diff(*b)));
                let scan = file.windows(2).rposition(|it| it == [0xff, 0xda]).unwrap();
                [
                    errors.clone().fold(0.0, f64::max),
                    errors.map(|e| e * e).sum(),
                    (file.len() - scan) as f64,
                ]
            });
            let is_as_good =
                ours[0] <= 1.1 * theirs[0] + 1.0 && (1..3).all(|i| ours[i] <= 1.03 * theirs[i]);
            assert!(is_as_good, "{channels} at {quality}: {ours:?}, {theirs:?}");
        }
    }
}

fn floats_are_rounded_as_the_reference_rounds_them() {
    let (folder, reference) = (Folder::new(), Converter::new(Backend::Reference).unwrap());
    let mut colours: Vec<_> = noise(3000).iter().map(|v| f32::from(*v) / 201.7 - 0.11).collect();
    colours.extend([f32::NAN, 0.0, 0.0, 1.0, 0.0, 1e-5]);
    let source = View::new(&colours, 1002, 1, Channels::Rgb, Space::SRGB).unwrap();
    for (space, depth) in
        Space::all().flat_map(|space| [(space.clone(), Depth::U8), (space, Depth::U16)])
    {
        let convert = |from: View, depth| {
            let mut image =
                Image::new(1002, 1, Format::new(depth, Channels::Rgb), space.clone()).unwrap();
            reference.convert(from, image.view_mut()).unwrap();
            image
        };
        let floats = convert(source.clone(), Depth::F32);
        let mut writer = writer(&folder, "a.png", [1002, 1], depth, &space);
        writer.write_rows(floats.view()).unwrap();
        writer.finish().unwrap();

        let codes = |image: &Image| -> Vec<f64> {
            let bytes = image.bytes().iter().map(|v| f64::from(*v)).collect();
            image
                .samples::<u16>()
                .map_or(bytes, |codes| codes.iter().map(|v| f64::from(*v)).collect())
        };
        let (got, wanted) = (codes(&folder.image("a.png")), codes(&convert(source.clone(), depth)));
        for (i, value) in floats.samples::<f32>().unwrap().iter().enumerate() {
            let (scale, offset) = space.channels()[i % 3].code(depth.max_code().unwrap());
            // Only at a tie may they differ, and f32 places a 16-bit code to a hundredth.
            let tie = ((f64::from(*value) * scale + offset).fract() - 0.5).abs() < 0.01;
            assert!(
                (got[i] - wanted[i]).abs() <= f64::from(u8::from(tie)),
                "{space} {depth} {value}"
            );
        }
    }
}

fn clipping_starts_past_one_code() {
    let count = |space: Space, pixel: [f32; 3]| {
        let folder = Folder::new();
        let mut writer = writer(&folder, "a.png", [17, 1], Depth::U8, &space);
        writer
            .write_rows(View::new(&pixel.repeat(17), 17, 1, Channels::Rgb, space).unwrap())
            .unwrap();
        writer.clipped()
    };
    assert_eq!(count(Space::SRGB, [-0.9, 255.9, 0.0].map(|code| code / 255.0)), 0);
    assert_eq!(count(Space::SRGB, [-1.1, 0.0, 0.0].map(|code| code / 255.0)), 17);
    assert_eq!(count(Space::SRGB, [0.0, 256.1, 300.0].map(|code| code / 255.0)), 17);
    assert_eq!(count(Space::HSV, [-1.0, 0.0, 0.5]), 0);
}

fn lab_is_stored_in_tiffs_own_codes() {
    let folder = Folder::new();
    let floats = [20.0f32, -0.5, 16.25, 100.0, -128.0, 127.0];
    let codes = [13107u16, 0, 65535, 0, 128 * 257, 129 * 257];
    let cases = [
        (
            View::new(&floats, 2, 1, Channels::Rgb, Space::LAB),
            [13107, -128, 4160, -1, -32768, 32512],
        ),
        (View::new(&codes, 2, 1, Channels::Rgb, Space::LAB), [13107, -32768, 32512, 0, 0, 256]),
    ];
    for (view, stored) in cases {
        let (view, format) = (view.unwrap(), Format::new(Depth::U16, Channels::Rgb));
        let mut files = [Compression::None, Compression::Fast].into_iter().map(|effort| {
            let options = WriteOptions::default().with_compression(effort);
            let mut writer =
                Writer::create(folder.path("a.tif"), 2, 1, format, Space::LAB, &options).unwrap();
            writer.write_rows(view.clone()).unwrap();
            writer.finish().unwrap();
            folder.get("a.tif")
        });
        let (plain, packed) = (files.next().unwrap(), files.next().unwrap());
        let mut decoder = tiff::decoder::Decoder::new(Cursor::new(&plain)).unwrap();
        assert_eq!(decoder.get_tag_u32(Tag::PhotometricInterpretation).unwrap(), 8);
        let start = decoder.get_tag_u32(Tag::StripOffsets).unwrap() as usize;
        assert_eq!(&plain[start..][..12], stored.map(i16::to_le_bytes).as_flattened());
        assert_eq!(read(&packed).unwrap().bytes(), read(&plain).unwrap().bytes());
    }
}

fn exif_and_resolution_are_carried_on() {
    let folder = Folder::new();
    let size = (b"pHYs", [be32(&[5000, 10_000]), vec![1]].concat());
    folder.put("in.png", &png_of([2, 1], [8, 0], &[size, (b"eXIf", exif(6, "R98"))], &[0, 1, 2]));
    for name in ["a.png", "a.jpg", "a.tif", "a.webp", "a.exr"] {
        folder.run(&format!("convert in.png {name} --to display-p3"), 0);
        let info = io::info(folder.path(name)).unwrap();
        assert_eq!((info.width, info.height, info.orientation), (1, 2, 1));
        assert_near(&info.metadata.resolution().unwrap().map(|v| v as f32), &[254.0, 127.0], 1e-4);
        if name != "a.exr" {
            let block = info.metadata.exif().unwrap().escape_ascii().to_string();
            // ColorSpace, a short, as "not sRGB". The maker's note keeps the block big-endian.
            let (space, has_note) = match name {
                "a.tif" => (r"\x01\xa0\x03\x00\x01\x00\x00\x00\xff\xff", false),
                _ => (r"\xa0\x01\x00\x03\x00\x00\x00\x01\xff\xff", true),
            };
            assert_has(&block, &["A maker", "2020:01:02", space]);
            assert!(block.contains("private") == has_note && !block.contains("tristim"), "{block}");
        }
    }
    assert_eq!(Metadata::default().with_resolution([f64::NAN, 1.0]).resolution(), None);
}

fn what_does_not_fit_is_refused() {
    let folder = Folder::new();
    let (rgb, rgba) =
        (Format::new(Depth::U8, Channels::Rgb), Format::new(Depth::U8, Channels::Rgba));
    let cases = [
        ("a.gif", 1, rgb),
        ("a.bmp", 1, rgb),
        ("a.exr", 1, rgb),
        ("a.jpg", 1, rgba),
        ("a.png", 1, rgba.with_alpha(Alpha::Premultiplied)),
        ("a.png", 1, Format::new(Depth::U8, Channels::Bgr)),
        ("a.png", 0, rgb),
        ("a.webp", 16_384, rgb),
    ];
    for (name, width, format) in cases {
        let error =
            io::write(folder.path(name), Image::new(width, 1, format, Space::SRGB).unwrap().view());
        assert_eq!(error.unwrap_err().kind(), ErrorKind::InvalidRequest, "{name}");
    }
    for (width, height, space) in [(2, 1, Space::SRGB), (1, 3, Space::SRGB), (1, 2, Space::LAB)] {
        let mut writer = writer(&folder, "a.png", [1, 2], Depth::U8, &Space::SRGB);
        assert!(writer.write_rows(Image::new(width, height, rgb, space).unwrap().view()).is_err());
        assert!(writer.finish().is_err());
    }
    assert!(writer(&folder, "a.png", [1, 2], Depth::U8, &Space::SRGB).finish().is_err());
    assert_eq!(folder.names(""), [""; 0]);
}

fn a_sheet_shows_each_channel_in_its_colours() {
    let orange = View::new(&[200u8, 100, 50], 1, 1, Channels::Rgb, Space::SRGB).unwrap();
    let sheet = preview::sheet(std::slice::from_ref(&orange)).unwrap();
    let row = &sheet.bytes().as_chunks::<3>().0[sheet.height() / 2 * sheet.width()..];
    let middles = [1, 3, 5, 7].map(|eighths| row[sheet.width() * eighths / 8]);
    assert_eq!(middles, [[200, 100, 50], [200, 0, 0], [0, 100, 0], [0, 0, 50]]);

    let odd = [f32::NAN, 1e30, -5.0, 0.5].repeat(700);
    for (space, [width, height]) in Space::all().zip([[700, 1], [1, 700]].into_iter().cycle()) {
        let view = View::new(&odd, width, height, Channels::Bgra, space).unwrap();
        assert!(preview::sheet(&[view, orange.clone()]).unwrap().height() > sheet.height());
    }
    assert!(preview::sheet(&[]).is_err());
}
