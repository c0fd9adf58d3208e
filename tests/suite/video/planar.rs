//! Planar pixels give what the same pixels give when they are packed.

#[cfg(feature = "gpu")]
use tristim::gpu::{Pass, Pixels};
use tristim::video::{Coding, Frame, FrameMut, Layout};
#[cfg(feature = "gpu")]
use tristim::wgpu::{self, TextureFormat, TextureUsages};
use tristim::{
    Alpha, Channels, Conversion, Converter, Depth, Format, Image, Options, Space, View, verify,
};

use super::clip::{Clip, GAP, picture, reference};
#[cfg(feature = "gpu")]
use crate::device;
use crate::harness::Suite;
use crate::helpers::assert_near;

pub fn add(suite: &mut Suite) {
    suite.everywhere(every_format_is_read_and_written);
    suite.everywhere(gbrp_has_its_planes_and_bits_where_ffmpeg_has_them);
    suite.fast_paths(a_tensor_crosses_tiles_bands_and_chunks);
    suite.everywhere(planes_go_to_and_from_a_frame);
    #[cfg(feature = "gpu")]
    suite.gpu(a_pass_reads_and_draws_planes);
    suite.test(a_conversion_must_start_from_the_sources_space);
}

/// A packed image's samples as planes, with `gap` bytes after each row.
fn planar(image: &Image, gap: usize) -> Clip {
    let (format, size) = (image.format(), [image.width(), image.height()]);
    let (mut clip, bytes) =
        (Clip::blank(size, gap, Layout::planar(format), Coding::HD), format.depth.bytes());
    for (i, pixel) in image.bytes().chunks(format.bytes()).enumerate() {
        for ((plane, stride), sample) in clip.planes.iter_mut().zip(pixel.chunks(bytes)) {
            plane[i / size[0] * *stride + i % size[0] * bytes..][..bytes].copy_from_slice(sample);
        }
    }
    Clip { space: image.space().clone(), ..clip }
}

fn converted(converter: &Converter, image: &Image, space: &Space, format: Format) -> Image {
    let conversion = Conversion::new(image.space().clone(), space.clone());
    converter.convert_to_image(image.view(), &conversion, format).unwrap()
}

/// Noise in `srgb`, with alpha from 0.2 up.
fn sample(size: [usize; 2], format: Format) -> Image {
    let mut values = picture([4 * size[0], size[1]], &Space::SRGB).into_vec::<f32>().unwrap();
    values.truncate(4 * size[0] * size[1]);
    values.iter_mut().skip(3).step_by(4).for_each(|alpha| *alpha = 0.2 + 0.8 * *alpha);
    let image = Image::from_vec(values, size[0], size[1], Channels::Rgba, Space::SRGB).unwrap();
    converted(&reference(), &image, &Space::SRGB, format)
}

/// The largest difference of two clips' samples: in codes, or relative to a float's size or to 1.
fn distance(a: &Clip, b: &Clip, depth: Depth) -> f32 {
    let value = |bytes: &[u8]| match depth {
        Depth::U8 => f32::from(bytes[0]),
        Depth::U16 => f32::from(bytemuck::pod_read_unaligned::<u16>(bytes)),
        Depth::F16 => bytemuck::pod_read_unaligned::<tristim::f16>(bytes).to_f32(),
        _ => bytemuck::pod_read_unaligned(bytes),
    };
    let (row, mut largest) = (a.size[0] * depth.bytes(), 0f32);
    for ((first, stride), (second, _)) in a.planes.iter().zip(&b.planes) {
        for (first, second) in first.chunks(*stride).zip(second.chunks(*stride)) {
            assert!(first[row..].iter().all(|byte| *byte == GAP));
            for (x, y) in first[..row].chunks(depth.bytes()).zip(second.chunks(depth.bytes())) {
                let unit = if depth.max_code().is_some() { 1.0 } else { value(y).abs().max(1.0) };
                largest = [largest, (value(x) - value(y)).abs() / unit]
                    .into_iter()
                    .max_by(f32::total_cmp)
                    .unwrap();
            }
        }
    }
    largest
}

/// What two correct roundings of one value may differ by.
fn step(depth: Depth) -> f32 {
    match depth {
        Depth::F16 => 1e-3,
        Depth::F32 => 2e-4,
        _ => 1.0,
    }
}

fn every_format_is_read_and_written(converter: &Converter) {
    let orders = [
        Channels::Rgb,
        Channels::Bgra,
        Channels::GrayAlpha,
        Channels::Bgr,
        Channels::Gray,
        Channels::Rgba,
    ];
    let depths = [Depth::U8, Depth::U16, Depth::F16, Depth::F32];
    for (i, channels) in orders.into_iter().enumerate() {
        for (j, depth) in depths.into_iter().enumerate() {
            let alpha = [Alpha::Straight, Alpha::Premultiplied][(i / 2 + j) % 2];
            let format = Format::new(depth, channels).with_alpha(alpha);
            let space = if channels.count() < 3 { Space::A98_RGB } else { Space::LAB };
            let (source, gap) = (sample([37, 3], format), (i + j) % 3);
            let exact = planar(&converted(&reference(), &source, &space, format), gap);
            let mut got = Clip { space, ..Clip::blank(exact.size, gap, exact.layout, Coding::SD) };
            converter
                .convert_frame(planar(&source, j).frame(), got.frame_mut(), &Options::default())
                .unwrap();
            assert!(distance(&got, &exact, depth) <= step(depth), "{format:?}");
        }
    }
}

fn gbrp_has_its_planes_and_bits_where_ffmpeg_has_them(converter: &Converter) {
    let rgba = [1.0f32, 0.2, -1.0, 0.6, 2.0, f32::NAN, 0.0, 1.0];
    let view = || View::new(&rgba, 2, 1, Channels::Rgba, Space::SRGB).unwrap();
    for (name, codes) in [
        ("gbrp", &[51, 0, 255][..]),
        ("gbrp10", &[205, 0, 1023]),
        ("gbrap12le", &[819, 0, 4095, 2457]),
    ] {
        let mut clip = Clip::blank([2, 1], 0, name.parse().unwrap(), Coding::HD);
        clip.space = Space::SRGB;
        converter.convert_frame(view(), clip.frame_mut(), &Options::default()).unwrap();
        let first = |(bytes, row): &(Vec<u8>, usize)| {
            u16::from(bytes[0]) + if *row == 4 { 256 * u16::from(bytes[1]) } else { 0 }
        };
        assert_eq!(Vec::from_iter(clip.planes.iter().map(first)), codes);
        if clip.layout.bits() > 8 {
            // The bits above a sample are ignored.
            clip.planes.iter_mut().for_each(|(bytes, _)| bytes[1] |= 0xf0);
        }
        let back: [f32; 6] = clip.floats(converter).try_into().unwrap();
        assert_near(back, [1.0, 0.2, 0.0, 0.0, 0.0, 0.0], 4e-4);
    }
}

fn a_tensor_crosses_tiles_bands_and_chunks(converter: &Converter) {
    let ([width, height], bytes) = ([1031, 701], Format::new(Depth::U8, Channels::Rgb));
    let source = sample([width, height], bytes);
    let tensor = Vec::from_iter(planar(&source, 0).planes.into_iter().flat_map(|plane| plane.0));
    let mut lab = vec![0f32; tensor.len()];
    let read = Frame::planar(&tensor, width, height, Channels::Rgb, Space::SRGB).unwrap();
    let written = FrameMut::planar(&mut lab, width, height, Channels::Rgb, Space::LAB).unwrap();
    converter.convert_frame(read, written, &Options::default()).unwrap();
    let packed = Vec::from_iter((0..lab.len()).map(|i| lab[i % 3 * width * height + i / 3]));
    let result = View::new(&packed, width, height, Channels::Rgb, Space::LAB).unwrap();
    let error = verify::largest_error(source.view(), result, &Options::default()).unwrap();
    assert!(error <= verify::tolerance(&Conversion::new(Space::SRGB, Space::LAB)), "{error}");
}

fn planes_go_to_and_from_a_frame(converter: &Converter) {
    let rgb = picture([21, 9], &Space::REC709);
    let mut frame = Clip::blank([21, 9], 1, Layout::NV12, Coding::HD);
    converter
        .convert_frame(planar(&rgb, 2).frame(), frame.frame_mut(), &Options::default())
        .unwrap();
    frame.assert_written(rgb.view().into(), &Options::default(), 0.5);
    let mut back = planar(&rgb, 0);
    converter.convert_frame(frame.frame(), back.frame_mut(), &Options::default()).unwrap();
    frame.assert_read_as(back.floats(&reference()));
}

#[cfg(feature = "gpu")]
fn a_pass_reads_and_draws_planes() {
    let device = &device::open();
    let pass = Pass::new(device, Conversion::new(Space::SRGB, Space::LAB)).unwrap();
    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT;
    for (depth, channels, texel) in [
        (Depth::U8, Channels::Bgra, TextureFormat::R8Unorm),
        (Depth::U16, Channels::Rgb, TextureFormat::R16Uint),
        (Depth::F16, Channels::Rgba, TextureFormat::R16Float),
        (Depth::F32, Channels::Rgb, TextureFormat::R32Float),
    ] {
        if depth == Depth::F32 && !device::allows(texel, usage) {
            continue;
        }
        let format = Format::new(depth, channels).with_alpha(Alpha::Premultiplied);
        let source = sample([9, 4], format);
        let exact = planar(&converted(&reference(), &source, &Space::LAB, format), 0);
        let mut clip = planar(&source, 0);
        let [read, written]: [Vec<wgpu::Texture>; 2] = [(); 2].map(|()| {
            clip.planes
                .iter()
                .map(|plane| device::texture(device, clip.size, texel, usage, &plane.0))
                .collect()
        });
        let [input, output] =
            [&read, &written].map(|planes| Pixels::planes(planes, clip.layout, Coding::HD));
        device::submit(device, |encoder| pass.encode(encoder, input, output).unwrap());
        for ((bytes, _), texture) in clip.planes.iter_mut().zip(&written) {
            *bytes = device::read_texture(device, texture);
        }
        assert!(distance(&clip, &exact, depth) <= step(depth), "{format:?}");
    }
}

fn a_conversion_must_start_from_the_sources_space() {
    let (image, conversion) =
        (picture([1, 1], &Space::SRGB), Conversion::new(Space::LAB, Space::SRGB));
    let refused = reference().convert_to_image(image.view(), &conversion, image.format());
    assert!(refused.unwrap_err().to_string().contains("from lab, but the source is in srgb"));
}
