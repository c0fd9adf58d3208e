//! `gpu::Pass`, on a device with no optional feature. That device's default handler panics, so
//! any error that escaped to it would fail a test.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use tristim::gpu::{Pass, Pixels};
use tristim::wgpu::util::DeviceExt;
use tristim::wgpu::{self, TextureFormat as Tf, TextureUsages as Usage};
use tristim::{Alpha, Channels, Conversion, Depth, Format, Space};

use crate::device::{self, read_buffer, read_texture, submit};
use crate::formats::Picture;
use crate::harness::Suite;
use crate::helpers::assert_near;
use crate::transfer::{BYTES, FLOATS};

pub fn add(suite: &mut Suite) {
    suite.gpu(textures_and_buffers_in_every_mix);
    suite.gpu(every_code_survives_an_srgb_texture);
    suite.gpu(ten_bit_textures);
    suite.gpu(regions_in_one_encoder_leave_each_other_alone);
    suite.gpu(buffers_larger_than_a_binding_are_tiled);
    suite.gpu(the_first_mip_level_is_converted);
    suite.test(what_does_not_fit_is_refused_before_recording);
    suite.gpu(the_apps_handlers_stay_its_own);
}

pub const RGBA8: Format = Format::new(Depth::U8, Channels::Rgba);
const BGRA8: Format = Format::new(Depth::U8, Channels::Bgra);
const RGBA16: Format = Format::new(Depth::F16, Channels::Rgba);
pub const RGBA32: Format = Format::new(Depth::F32, Channels::Rgba);

pub fn pass(device: &wgpu::Device, source: Space, target: Space) -> Pass {
    Pass::new(device, Conversion::new(source, target)).unwrap()
}

/// A picture's bytes on the device.
enum Held {
    Texture(wgpu::Texture),
    Buffer(wgpu::Buffer),
}

impl Held {
    fn new(device: &wgpu::Device, picture: &Picture, texture: Option<(Tf, Usage)>) -> Self {
        match texture {
            Some((format, usage)) => {
                Self::Texture(device::texture(device, picture.size, format, usage, &picture.bytes))
            }
            None => Self::Buffer(device::buffer(device, &picture.bytes)),
        }
    }

    fn pixels(&self, picture: &Picture) -> Pixels<'_> {
        let [width, height] = picture.size.map(|v| v as u32);
        match self {
            Self::Texture(texture) => Pixels::texture(texture).with_alpha(picture.format.alpha),
            Self::Buffer(buffer) => Pixels::strided_buffer(
                buffer,
                0,
                width,
                height,
                picture.stride as u64,
                picture.format,
            ),
        }
    }

    fn read_into(&self, device: &wgpu::Device, picture: &mut Picture) {
        let bytes = match self {
            Self::Texture(texture) => read_texture(device, texture),
            Self::Buffer(buffer) => read_buffer(device, buffer),
        };
        picture.bytes = bytes[..picture.bytes.len()].to_vec();
    }
}

fn assert_converts(
    device: &wgpu::Device,
    pass: &Pass,
    source: &Picture,
    mut target: Picture,
    textures: [Option<(Tf, Usage)>; 2],
) {
    let (input, output) =
        (Held::new(device, source, textures[0]), Held::new(device, &target, textures[1]));
    submit(device, |encoder| {
        pass.encode(encoder, input.pixels(source), output.pixels(&target)).unwrap();
    });
    output.read_into(device, &mut target);
    target.assert_converted_from(source);
}

fn textures_and_buffers_in_every_mix() {
    let device = &device::open();
    let pass = pass(device, Space::SRGB, Space::LAB);
    let kinds = [
        (RGBA8, Some(Tf::Rgba8Unorm), 0),
        (RGBA8, Some(Tf::Rgba8UnormSrgb), 0),
        (BGRA8, Some(Tf::Bgra8Unorm), 0),
        (BGRA8, Some(Tf::Bgra8UnormSrgb), 0),
        (RGBA16, Some(Tf::Rgba16Float), 0),
        (RGBA32, Some(Tf::Rgba32Float), 0),
        (BYTES, None, 1),
        (Format::new(Depth::U16, Channels::Bgr), None, 2),
        (RGBA32, None, 16),
    ];
    // Some OpenGL drivers cannot draw to Rgba32Float, so no such texture can be made there.
    let is_drawable = device::adapter()
        .get_texture_format_features(Tf::Rgba32Float)
        .allowed_usages
        .contains(Usage::RENDER_ATTACHMENT);
    for (i, (from, input, from_gap)) in kinds.into_iter().enumerate() {
        for (j, (to, output, to_gap)) in kinds.into_iter().enumerate() {
            let alpha =
                |n: usize| if n.is_multiple_of(3) { Alpha::Premultiplied } else { Alpha::Straight };
            let source = Picture::noise([37, 19], from_gap, from.with_alpha(alpha(i + j)));
            let target =
                Picture::blank(source.size, to_gap, to.with_alpha(alpha(i + 2 * j)), Space::LAB);
            let stores = match output {
                Some(Tf::Rgba32Float) if !is_drawable => true,
                Some(Tf::Rgba8Unorm | Tf::Rgba16Float | Tf::Rgba32Float) => i % 2 == 0,
                _ => false,
            };
            let usage = if stores { Usage::STORAGE_BINDING } else { Usage::RENDER_ATTACHMENT };
            let textures = [
                input.map(|format| (format, Usage::TEXTURE_BINDING)),
                output.map(|format| (format, usage)),
            ];
            assert_converts(device, &pass, &source, target, textures);
        }
    }
}

/// Reading and drawing are checked apart, so that their faults cannot cancel.
fn every_code_survives_an_srgb_texture() {
    let device = &device::open();
    let codes: Vec<u8> = (0..=255).flat_map(|v: u8| [v, !v, v ^ 0x55, v]).collect();
    let texture =
        |usage, bytes| device::texture(device, [256, 1], Tf::Rgba8UnormSrgb, usage, bytes);
    let input = texture(Usage::TEXTURE_BINDING, &codes);
    let [copied, drawn] = [(); 2].map(|()| texture(Usage::RENDER_ATTACHMENT, &[0; 1024]));
    let buffers = [&codes[..], &[0; 1024]].map(|bytes| device::buffer(device, bytes));
    let [given, read] = buffers.each_ref().map(|buffer| Pixels::buffer(buffer, 256, 1, RGBA8));
    submit(device, |encoder| {
        let pass = pass(device, Space::SRGB, Space::SRGB);
        pass.encode(encoder, &input, read).unwrap();
        pass.encode(encoder, given, &drawn).unwrap();
        pass.encode(encoder, &input, &copied).unwrap();
    });
    assert_eq!(read_buffer(device, &buffers[1]), codes, "read");
    assert_eq!(read_texture(device, &drawn), codes, "drawn");
    assert_eq!(read_texture(device, &copied), codes, "read and drawn");
}

fn ten_bit_textures() {
    let device = &device::open();
    let words: Vec<u32> =
        (0..1024).map(|v| v | (1023 - v) << 10 | (v ^ 0x155) << 20 | v << 30).collect();
    let bytes: &[u8] = bytemuck::cast_slice(&words);
    let input = device::texture(device, [32, 32], Tf::Rgb10a2Unorm, Usage::TEXTURE_BINDING, bytes);
    let output =
        device::texture(device, [32, 32], Tf::Rgb10a2Unorm, Usage::RENDER_ATTACHMENT, &[0; 4096]);
    let lab = device::buffer(device, &[0; 16 * 1024]);
    submit(device, |encoder| {
        let lab = Pixels::buffer(&lab, 32, 32, RGBA32);
        pass(device, Space::REC2020, Space::LAB).encode(encoder, &input, lab).unwrap();
        pass(device, Space::LAB, Space::REC2020).encode(encoder, lab, &output).unwrap();
    });
    let lab: Vec<[f32; 4]> = bytemuck::pod_collect_to_vec(&read_buffer(device, &lab));
    let back: Vec<u32> = bytemuck::pod_collect_to_vec(&read_texture(device, &output));
    for ((word, lab), back) in words.iter().zip(lab).zip(back) {
        let codes = |word: u32| [0, 10, 20].map(|shift| f64::from(word >> shift & 1023));
        let [l, a, b] = Conversion::new(Space::REC2020, Space::LAB)
            .color(codes(*word).map(|code| code / 1023.0));
        assert_near(lab, [l, a, b, f64::from(word >> 30) / 3.0], 1e-3);
        // The lowest codes of a pure power lie closer together than f32 resolves beside a bright channel.
        assert!(
            back == *word || codes(*word).iter().any(|code| *code < 32.0),
            "{word:x} came back as {back:x}"
        );
    }
}

fn regions_in_one_encoder_leave_each_other_alone() {
    let device = &device::open();
    let pass = pass(device, Space::SRGB, Space::SRGB);
    let source = Picture::noise([40, 30], 0, RGBA8);
    let moves: [([u32; 2], [u32; 2], [u32; 2]); 4] = [
        ([0, 0], [20, 1], [17, 9]),
        ([23, 21], [0, 12], [17, 9]),
        ([39, 29], [39, 0], [1, 1]),
        ([5, 5], [9, 9], [0, 3]),
    ];
    let mut target = Picture::blank(source.size, 0, RGBA8, Space::SRGB);
    let mut expected = target.bytes.clone();
    for (from, to, [width, height]) in moves {
        for row in 0..height {
            let [from, to] = [from, to].map(|[x, y]| 4 * (40 * (y + row) + x) as usize);
            expected[to..][..4 * width as usize]
                .copy_from_slice(&source.bytes[from..][..4 * width as usize]);
        }
    }
    let texture = |usage| Some((Tf::Rgba8Unorm, usage));
    for input in
        [None, texture(Usage::TEXTURE_BINDING)].map(|kind| Held::new(device, &source, kind))
    {
        for kind in [None, texture(Usage::STORAGE_BINDING), texture(Usage::RENDER_ATTACHMENT)] {
            let output =
                Held::new(device, &Picture::blank(source.size, 0, RGBA8, Space::SRGB), kind);
            submit(device, |encoder| {
                for (from, to, [width, height]) in moves {
                    let input = input.pixels(&source).with_region(from[0], from[1], width, height);
                    pass.encode(
                        encoder,
                        input,
                        output.pixels(&target).with_region(to[0], to[1], width, height),
                    )
                    .unwrap();
                }
            });
            output.read_into(device, &mut target);
            assert!(target.bytes == expected, "{kind:?}");
        }
    }
}

fn buffers_larger_than_a_binding_are_tiled() {
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 2000,
        max_compute_workgroups_per_dimension: 2,
        ..wgpu::Limits::downlevel_defaults()
    };
    for (device, size) in [(device::open_with(limits), [301, 35]), (device::open(), [301, 301])] {
        let pass = pass(&device, Space::SRGB, Space::LAB);
        for (gaps, format) in [([0, 0], BYTES), ([1, 5], BYTES), ([1, 8], FLOATS)] {
            let target = Picture::blank(size, gaps[1], format, Space::LAB);
            assert_converts(
                &device,
                &pass,
                &Picture::noise(size, gaps[0], BYTES),
                target,
                [None, None],
            );
        }
    }
}

fn the_first_mip_level_is_converted() {
    let device = &device::open();
    let usage = Usage::TEXTURE_BINDING | Usage::RENDER_ATTACHMENT | Usage::COPY_SRC;
    let descriptor = wgpu::TextureDescriptor {
        mip_level_count: 2,
        ..device::descriptor([2, 2], Tf::Rgba8Unorm, usage)
    };
    // Four pixels, and the one of the second level.
    let bytes: Vec<u8> = (1..=20).collect();
    let [input, output] = [&bytes[..], &[0; 20]].map(|bytes| {
        device.create_texture_with_data(&device.queue(), &descriptor, Default::default(), bytes)
    });
    submit(device, |encoder| {
        pass(device, Space::SRGB, Space::SRGB).encode(encoder, &input, &output).unwrap();
    });
    assert_eq!(read_texture(device, &output), bytes[..16]);
}

fn what_does_not_fit_is_refused_before_recording() {
    let device = &device::stub();
    let texture = |format, usage| device.create_texture(&device::descriptor([6, 4], format, usage));
    let both = Usage::TEXTURE_BINDING | Usage::RENDER_ATTACHMENT;
    let [good, other, destroyed] = [(); 3].map(|()| texture(Tf::Rgba8Unorm, both));
    destroyed.destroy();
    let [no_usage, bgra, red, srgb] = [
        texture(Tf::Rgba16Float, Usage::COPY_DST),
        texture(Tf::Bgra8Unorm, Usage::TEXTURE_BINDING),
        texture(Tf::Rg16Float, both),
        texture(Tf::Rgba8UnormSrgb, both),
    ];
    let plain = device::descriptor([6, 4], Tf::Rgba8Unorm, both);
    let size = wgpu::Extent3d { depth_or_array_layers: 2, ..plain.size };
    let usage = Usage::RENDER_ATTACHMENT | Usage::TRANSIENT_ATTACHMENT;
    let [multisampled, layered, transient] = [
        wgpu::TextureDescriptor { sample_count: 4, ..plain },
        wgpu::TextureDescriptor { size, ..plain },
        wgpu::TextureDescriptor { usage, ..plain },
    ]
    .map(|descriptor| device.create_texture(&descriptor));
    let levels = device.create_texture(&wgpu::TextureDescriptor { mip_level_count: 2, ..plain });
    let levels = levels.create_view(&Default::default());
    let buffer = device::buffer(device, &[0; 96]);
    let usage = wgpu::BufferUsages::VERTEX;
    let vertices = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 96,
        usage,
        mapped_at_creation: false,
    });
    let good = Pixels::texture(&good);

    let pass = pass(device, Space::SRGB, Space::SRGB_LINEAR);
    submit(device, |encoder| {
        for (input, output, cause) in [
            ((&no_usage).into(), good, "lacks TextureUsages::TEXTURE_BINDING"),
            (good, (&no_usage).into(), "RENDER_ATTACHMENT or TextureUsages::STORAGE_BINDING"),
            (
                good,
                (&bgra).into(),
                "Bgra8Unorm output texture lacks TextureUsages::RENDER_ATTACHMENT",
            ),
            ((&red).into(), good, "input texture is Rg16Float"),
            (good, (&srgb).into(), "srgb-linear is linear"),
            ((&multisampled).into(), good, "multisampled"),
            ((&layered).into(), good, "with one layer"),
            (Pixels::texture(&layered).with_layer(2), good, "has no layer 2; its last is 1"),
            (good.with_mip_level(99), (&other).into(), "has no mip level 99; its last is 0"),
            ((&levels).into(), good, "has 2 mip levels"),
            (good, Pixels::buffer(&buffer, 6, 4, RGBA8).with_layer(1), "no mip levels or layers"),
            (good, (&transient).into(), "TRANSIENT_ATTACHMENT"),
            (good, good, "one resource"),
            (good, (&destroyed).into(), "destroyed"),
            (
                good,
                Pixels::texture(&other).with_region(0, 0, 5, 4),
                "input is 6x4 pixels, but the output is 5x4",
            ),
            (good.with_region(u32::MAX, 0, 6, 4), (&other).into(), "lies outside"),
            (
                good,
                Pixels::buffer(&vertices, 6, 4, RGBA8),
                "output buffer lacks BufferUsages::STORAGE",
            ),
            (
                good,
                Pixels::buffer(&buffer, 6, 4, RGBA16),
                "holds 96 bytes, but the image needs 192",
            ),
            (good, Pixels::buffer(&buffer, 6, 4, BYTES), "multiples of 4"),
            (good, Pixels::strided_buffer(&buffer, 0, 6, 4, 20, RGBA8), "stride is 20 bytes"),
            (
                good,
                Pixels::strided_buffer(&buffer, u64::MAX, 6, 4, u64::MAX, RGBA8),
                "holds 96 bytes",
            ),
        ] {
            let message = pass.encode(encoder, input, output).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    });
}

fn the_apps_handlers_stay_its_own() {
    let device = &device::open();
    let calls = Arc::new([AtomicUsize::new(0), AtomicUsize::new(0)]);
    let (errors, losses) = (Arc::clone(&calls), Arc::clone(&calls));
    device.on_uncaptured_error(Arc::new(move |_| _ = errors[0].fetch_add(1, Ordering::SeqCst)));
    device.set_device_lost_callback(move |_, _| _ = losses[1].fetch_add(1, Ordering::SeqCst));

    let source = Picture::noise([8, 8], 0, BYTES);
    let target = || Picture::blank([8, 8], 0, FLOATS, Space::LAB);
    assert_converts(
        device,
        &pass(device, Space::SRGB, Space::LAB),
        &source,
        target(),
        [None, None],
    );
    source.convert(&device.converter(tristim::Backend::Gpu), &mut target()).unwrap();

    _ = device.create_texture(&device::descriptor([0, 0], Tf::R8Unorm, Usage::COPY_DST));
    device.destroy();
    _ = device.poll(wgpu::PollType::wait_indefinitely());
    assert_eq!(calls.each_ref().map(|count| count.load(Ordering::SeqCst)), [1, 1]);
}
