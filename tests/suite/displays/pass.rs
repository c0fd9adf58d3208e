//! New numbers, dither and measurements on an app's device.

use tristim::gpu::{Pass, Pixels};
use tristim::kernel::{End, Kernel, Place};
use tristim::video::{Coding, Layout};
use tristim::wgpu::{self, TextureFormat, TextureUsages};
use tristim::{Backend, Conversion, GamutMap, Options, Space, ToneMap};

use super::dither::{assert_same_pattern, dither, dithered};
use super::measure::{assert_measures, hdr_clip, scene};
use crate::device::{self, read_buffer, read_texture, submit};
use crate::frames::{BUILDING, calls};
use crate::harness::Suite;
use crate::helpers::{assert_near, row};
use crate::rendering::RGBA8;
use crate::transfer::{BYTES, FLOATS};
use crate::video::clip::{Clip, picture, reference};

pub fn add(suite: &mut Suite) {
    suite.gpu(new_numbers_build_no_pipeline_and_each_encode_keeps_its_own);
    suite.test(new_numbers_change_only_a_kernels_constants);
    suite.test(wrong_options_are_refused);
    suite.gpu(regions_of_a_texture_share_one_pattern);
    suite.gpu(drawn_planes_are_dithered);
    suite.gpu(chunks_and_tiles_keep_their_place);
    suite.gpu(a_measurement_comes_back_later);
}

fn to_scrgb(options: Options) -> Conversion {
    Conversion::new(Space::SRGB_LINEAR, Space::SCRGB).with_options(options)
}

/// For each kind of map, the options that an app starts with and some that follow.
fn slides() -> Vec<[Options; 4]> {
    let tone = |map| Options::default().with_tone_map(map);
    let maps = [
        tone(ToneMap::Photo),
        tone(ToneMap::Neutral),
        Options::default().with_gamut_map(GamutMap::Css),
    ];
    let slide = |start: Options| {
        let mut wide = start.clone().with_target_peak(4000.0).with_target_white(80.0);
        wide.source_peak = start.tone_map.and(Some(600.0));
        [
            start.clone(),
            start.clone().with_exposure(-2.0),
            start.with_target_peak(500.0),
            wide.with_exposure(1.0),
        ]
    };
    let alone = [0.0, 1.0, -3.0, 0.0].map(|stops| Options::default().with_exposure(stops));
    maps.into_iter().map(slide).chain([alone]).collect()
}

fn new_numbers_build_no_pipeline_and_each_encode_keeps_its_own() {
    let (device, color) = (&device::open(), [3.0f32, 1.5, 0.5]);
    let from = device::buffer(device, bytemuck::bytes_of(&color));
    for slide in slides() {
        let mut pass = Pass::new(device, to_scrgb(slide[0].clone())).unwrap();
        pass.prepare(End::buffer(FLOATS), End::buffer(FLOATS)).unwrap();
        let results = [(); 4].map(|()| device::buffer(device, &[0; 12]));
        let record = |encoder: &mut wgpu::CommandEncoder| {
            for (options, to) in slide.iter().zip(&results) {
                let [input, output] =
                    [&from, to].map(|buffer| Pixels::buffer(buffer, 1, 1, FLOATS));
                pass.set_options(options.clone()).unwrap();
                pass.encode(encoder, input, output).unwrap();
            }
        };
        assert_eq!(calls(&BUILDING, || submit(device, record)), [""; 0]);
        for (options, result) in slide.into_iter().zip(&results) {
            let got: [f32; 3] = bytemuck::pod_read_unaligned(&read_buffer(device, result));
            assert_near(got, to_scrgb(options).color(color.map(f64::from)), 2e-4);
        }
    }
}

fn new_numbers_change_only_a_kernels_constants() {
    let (end, place) = (End::buffer(BYTES), Place::buffer(48, 4, 4));
    for slide in slides() {
        let [first, second, ..] = slide
            .map(|options| Kernel::new(&to_scrgb(options.with_dither(true)), end, end).unwrap());
        assert_eq!(
            (first.wgsl(), first.bindings(), first.tables()),
            (second.wgsl(), second.bindings(), second.tables())
        );
        assert_ne!(
            first.dispatches(&[place], place).unwrap(),
            second.dispatches(&[place], place).unwrap()
        );
    }
}

fn wrong_options_are_refused() {
    let (device, photo) = (&device::stub(), Options::default().with_tone_map(ToneMap::Photo));
    let mut pass = Pass::new(device, to_scrgb(photo.clone())).unwrap();
    assert!(pass.set_options(photo.clone().with_exposure(f64::NAN)).is_err());
    let auto = photo.with_auto_source_peak(true);
    for refusal in [Pass::new(device, to_scrgb(auto.clone())).err(), pass.set_options(auto).err()] {
        assert!(refusal.unwrap().to_string().contains("measure the picture"));
    }
    pass.prepare(End::buffer(FLOATS), End::buffer(FLOATS)).unwrap();
}

fn dithering(device: &wgpu::Device, space: Space) -> Pass {
    Pass::new(device, Conversion::new(space.clone(), space).with_options(dither())).unwrap()
}

fn regions_of_a_texture_share_one_pattern() {
    let (device, source) = (&device::open(), picture([100, 70], &Space::SRGB));
    let (pass, from) = (dithering(device, Space::SRGB), device::buffer(device, source.bytes()));
    let expected = dithered(&reference(), source.view(), RGBA8, Space::SRGB, dither());
    for (format, usage) in [
        (TextureFormat::Rgba8Unorm, TextureUsages::STORAGE_BINDING),
        (TextureFormat::Rgba8UnormSrgb, TextureUsages::RENDER_ATTACHMENT),
    ] {
        let to = device::texture(device, [100, 70], format, usage, &[0; 28_000]);
        submit(device, |encoder| {
            for [x, y, width, height] in [[0, 0, 100, 9], [0, 9, 33, 61], [33, 9, 67, 61]] {
                let ends = [Pixels::buffer(&from, 100, 70, FLOATS), Pixels::texture(&to)];
                let [input, output] = ends.map(|end| end.with_region(x, y, width, height));
                pass.encode(encoder, input, output).unwrap();
            }
        });
        assert_same_pattern(&read_texture(device, &to), expected.bytes(), format);
    }
}

fn drawn_planes_are_dithered() {
    let (device, source) = (&device::open(), picture([90, 70], &Space::REC709));
    let (pass, from) = (dithering(device, Space::REC709), device::buffer(device, source.bytes()));
    for (layout, format, texel) in [
        (Layout::YUV420P, TextureFormat::R8Unorm, 1),
        (Layout::YUYV422, TextureFormat::Rgba8Unorm, 4),
        (Layout::GBRP, TextureFormat::R8Unorm, 1),
    ] {
        let mut expected = Clip::blank([90, 70], 0, layout, Coding::HD);
        let planes = Vec::from_iter(expected.planes.iter().map(|(bytes, row)| {
            device::texture(
                device,
                [row / texel, bytes.len() / row],
                format,
                TextureUsages::RENDER_ATTACHMENT,
                bytes,
            )
        }));
        let (input, output) =
            (Pixels::buffer(&from, 90, 70, FLOATS), Pixels::planes(&planes, layout, Coding::HD));
        submit(device, |encoder| pass.encode(encoder, input, output).unwrap());
        reference().convert_frame(source.view(), expected.frame_mut(), &dither()).unwrap();
        for (plane, (bytes, _)) in planes.iter().zip(&expected.planes) {
            assert_same_pattern(&read_texture(device, plane), bytes, layout);
        }
    }
}

fn chunks_and_tiles_keep_their_place() {
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 40_000,
        ..wgpu::Limits::downlevel_defaults()
    };
    let (device, source) = (&device::open_with(limits), picture([171, 90], &Space::REC709));
    let converter = device.converter(Backend::Gpu);
    let [got, expected] = [&converter, &reference()]
        .map(|it| dithered(it, source.view(), BYTES, Space::REC709, dither()));
    assert_same_pattern(got.bytes(), expected.bytes(), "chunks");

    let (from, to) = (device::buffer(device, source.bytes()), device::buffer(device, &[0; 46_172]));
    let (input, output) =
        (Pixels::buffer(&from, 171, 90, FLOATS), Pixels::buffer(&to, 171, 90, BYTES));
    submit(device, |encoder| {
        dithering(device, Space::REC709).encode(encoder, input, output).unwrap();
    });
    assert_same_pattern(&read_buffer(device, &to)[..46_170], expected.bytes(), "tiles");

    let [got, expected] = [&converter, &reference()].map(|it| {
        let mut clip = Clip::blank([171, 90], 0, Layout::NV12, Coding::HD);
        it.convert_frame(source.view(), clip.frame_mut(), &dither()).map(|_| clip).unwrap()
    });
    (0..3).for_each(|i| assert_same_pattern(&got.codes(i), &expected.codes(i), "frame"));

    // The rows that a chunk borrows from its neighbours are not counted twice.
    let (clip, light) = hdr_clip([301, 203], Layout::P010, Coding::UHD);
    assert_measures(&converter.measure(clip.frame()).unwrap(), &light);
    assert_measures(&converter.measure(row(&light, &Space::REC2020_LINEAR)).unwrap(), &light);
}

fn a_measurement_comes_back_later() {
    let (device, light) = (&device::open(), scene(1100 * 20, 10.0, 6.0));
    let texels = Vec::from_iter(light.iter().map(|[r, g, b]| [r * 4.0, g * 4.0, b * 4.0, 0.5]));
    let (format, usage) = (TextureFormat::Rgba32Float, TextureUsages::TEXTURE_BINDING);
    let texture = device::texture(device, [1100, 20], format, usage, bytemuck::cast_slice(&texels));
    let options = Options::default().with_tone_map(ToneMap::Photo).with_exposure(-2.0);
    let pass = Pass::new(
        device,
        Conversion::new(Space::REC2020_LINEAR, Space::SRGB).with_options(options),
    )
    .unwrap();

    let mut encoder = device.create_command_encoder(&Default::default());
    let [whole, top] = [20, 3].map(|rows| {
        pass.encode_measure(&mut encoder, Pixels::texture(&texture).with_region(0, 0, 1100, rows))
            .unwrap()
    });
    assert_eq!(whole.get(), Ok(None));
    device.queue().submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    assert_measures(&whole.get().unwrap().unwrap(), &light);
    assert_measures(&top.get().unwrap().unwrap(), &light[..3300]);
}
