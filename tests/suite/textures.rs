//! What apps hold: views, mip levels, layers, and the formats that need a feature.

use tristim::gpu::Pixels;
use tristim::wgpu::util::DeviceExt;
use tristim::wgpu::{self, Features, TextureFormat as Tf, TextureUsages as Usage};
use tristim::{Channels, Depth, Format, Space};

use crate::device::{self, read_buffer, read_part, read_texture, submit};
use crate::formats::Picture;
use crate::harness::Suite;
use crate::rendering::{RGBA8, RGBA32, pass};
use crate::transfer::FLOATS;

pub fn add(suite: &mut Suite) {
    suite.gpu(a_view_in_another_format_means_the_stored_bytes);
    suite.gpu(any_mip_level_and_layer);
    suite.gpu_with(Features::TEXTURE_FORMAT_16BIT_NORM, sixteen_bit_codes);
    suite.gpu(small_floats_are_read);
    suite.gpu_with(Features::RG11B10UFLOAT_RENDERABLE, small_floats_are_rounded_to_nearest);
}

fn is_opengl(device: &wgpu::Device) -> bool {
    device.adapter_info().backend == wgpu::Backend::Gl
}

/// Bevy's view of its window is such a one.
fn a_view_in_another_format_means_the_stored_bytes() {
    let device = &device::open();
    // OpenGL has no such views, so it gets plain ones.
    let format = if is_opengl(device) { Tf::Rgba8Unorm } else { Tf::Rgba8UnormSrgb };
    let source = Picture::noise([9, 5], 0, RGBA8);
    let mut target = Picture::blank(source.size, 0, RGBA8, Space::HSV);
    let usage = Usage::TEXTURE_BINDING | Usage::RENDER_ATTACHMENT | Usage::COPY_SRC;
    let descriptor = wgpu::TextureDescriptor {
        view_formats: if is_opengl(device) { &[] } else { &[Tf::Rgba8UnormSrgb] },
        ..device::descriptor(source.size, Tf::Rgba8Unorm, usage)
    };
    let [input, output] = [&source.bytes, &target.bytes].map(|bytes| {
        device
            .create_texture_with_data(&device.queue(), &descriptor, Default::default(), bytes)
            .create_view(&wgpu::TextureViewDescriptor {
                format: Some(format),
                ..Default::default()
            })
    });
    submit(device, |encoder| {
        pass(device, Space::SRGB, Space::HSV).encode(encoder, &input, &output).unwrap();
    });
    target.bytes = read_texture(device, output.texture());
    target.assert_converted_from(&source);
}

/// Within one texture, a level goes to the corner of the level above it, in the last layer.
fn any_mip_level_and_layer() {
    let device = &device::open();
    let pass = pass(device, Space::SRGB, Space::SRGB);
    for usage in [Usage::STORAGE_BINDING, Usage::RENDER_ATTACHMENT] {
        for layers in [1, 3] {
            let usage = usage | Usage::TEXTURE_BINDING | Usage::COPY_SRC;
            let mut descriptor = device::descriptor([9, 4], Tf::Rgba8Unorm, usage);
            (descriptor.mip_level_count, descriptor.size.depth_or_array_layers) = (3, layers);
            // Each layer has 9x4, 4x2 and 2x1 pixels.
            let bytes: Vec<u8> = (0..184 * layers).map(|i| (i % 251) as u8).collect();
            let queue = &device.queue();
            let texture =
                device.create_texture_with_data(queue, &descriptor, Default::default(), &bytes);
            let view = texture.create_view(&Default::default());
            let input = Pixels::view(&view).with_mip_level(2).with_layer(layers / 2);
            let output = Pixels::texture(&texture).with_region(2, 1, 2, 1);
            let output = output.with_mip_level(1).with_layer(layers - 1);

            let mut result = Ok(());
            submit(device, |encoder| result = pass.encode(encoder, input, output));
            if is_opengl(device) && layers > 1 {
                assert!(result.unwrap_err().to_string().contains("OpenGL cannot read just one"));
                continue;
            }
            if is_opengl(device) && usage.contains(Usage::STORAGE_BINDING) {
                assert!(result.unwrap_err().to_string().ends_with("RENDER_ATTACHMENT"));
                continue;
            }
            result.unwrap();
            let layer = |index: u32| &bytes[184 * index as usize..];
            let expected = [&layer(layers - 1)[144..168], &layer(layers / 2)[176..184]].concat();
            assert_eq!(read_part(device, &texture, 1, layers - 1), expected, "{usage:?}");
        }
    }
}

fn sixteen_bit_codes() {
    let limits = wgpu::Limits::downlevel_defaults();
    let device = &device::open_wanting(Features::TEXTURE_FORMAT_16BIT_NORM, limits);
    let format = Format::new(Depth::U16, Channels::Rgba);
    let mut source = Picture::blank([256, 256], 0, format, Space::SRGB);
    let codes = (0..=u16::MAX).flat_map(|v| [v, !v, v ^ 0x5555, v]);
    source.bytes = codes.flat_map(u16::to_ne_bytes).collect();
    let usage = Usage::TEXTURE_BINDING | Usage::STORAGE_BINDING;
    let [input, same, lab] = [&source.bytes, &vec![0; 8 << 16], &vec![0; 8 << 16]]
        .map(|bytes| device::texture(device, source.size, Tf::Rgba16Unorm, usage, bytes));
    let floats = device::buffer(device, &[0; 16 << 16]);
    submit(device, |encoder| {
        let floats = Pixels::buffer(&floats, 256, 256, RGBA32);
        pass(device, Space::SRGB, Space::LAB).encode(encoder, &input, &lab).unwrap();
        pass(device, Space::SRGB, Space::SRGB).encode(encoder, &input, floats).unwrap();
        pass(device, Space::SRGB, Space::SRGB).encode(encoder, floats, &same).unwrap();
    });
    assert!(read_texture(device, &same) == source.bytes);
    let mut target = Picture::blank(source.size, 0, format, Space::LAB);
    target.bytes = read_texture(device, &lab);
    target.assert_converted_from(&source);
}

/// The value of a code of Vulkan's unsigned 11-bit or 10-bit floats, with `digits` bits after the
/// point.
fn small_float(code: u32, digits: u32) -> f32 {
    let (exponent, fraction) =
        (code >> digits, (code % (1 << digits)) as f32 / (1 << digits) as f32);
    match exponent {
        0 => fraction * 2f32.powi(-14),
        _ => (1.0 + fraction) * 2f32.powi(exponent as i32 - 15),
    }
}

/// The finite codes of 11 bits.
const FINITE: u32 = 31 << 6;

/// A code in the first two channels, and half of it in the third.
fn word(code: u32) -> u32 {
    code | code << 11 | (code / 2) << 22
}

fn small_floats_are_read() {
    let device = &device::open();
    let words: Vec<u32> = (0..FINITE).map(word).collect();
    let (size, bytes) = ([64, 31], bytemuck::cast_slice(&words));
    let input = device::texture(device, size, Tf::Rg11b10Ufloat, Usage::TEXTURE_BINDING, bytes);
    let output = device::buffer(device, &[0; 16 * FINITE as usize]);
    submit(device, |encoder| {
        let output = Pixels::buffer(&output, 64, 31, RGBA32);
        pass(device, Space::SRGB_LINEAR, Space::SRGB_LINEAR)
            .encode(encoder, &input, output)
            .unwrap();
    });
    let values: Vec<[f32; 4]> = bytemuck::pod_collect_to_vec(&read_buffer(device, &output));
    for (code, values) in (0..).zip(values) {
        let value = small_float(code, 6);
        assert_eq!(values, [value, value, small_float(code / 2, 5), 1.0]);
    }
}

fn small_floats_are_rounded_to_nearest() {
    let limits = wgpu::Limits::downlevel_defaults();
    let device = &device::open_wanting(Features::RG11B10UFLOAT_RENDERABLE, limits);
    // Just past halfway from the code below, and just short of halfway to the one above.
    let near = |code: u32, other: u32, digits| {
        0.51 * small_float(code, digits) + 0.49 * small_float(other, digits)
    };
    let color = |code: u32| {
        let (half, below) = (code / 2, |code: u32| code.saturating_sub(1));
        [near(code, below(code), 6), near(code, code + 1, 6), near(half, below(half), 5)]
    };
    let mut cases: Vec<_> = (0..FINITE).map(|code| (color(code), word(code))).collect();
    cases.extend([([-1.0, -0.0, -1e30], 0), ([7e4, 1e30, 65_000.0], word(FINITE - 1))]);
    let (colors, expected): (Vec<_>, Vec<_>) = cases.into_iter().unzip();

    let input = device::buffer(device, bytemuck::cast_slice(&colors));
    let (size, usage) = ([colors.len(), 1], Usage::RENDER_ATTACHMENT);
    let output = device::texture(device, size, Tf::Rg11b10Ufloat, usage, &vec![1; 4 * size[0]]);
    submit(device, |encoder| {
        let input = Pixels::buffer(&input, size[0] as u32, 1, FLOATS);
        pass(device, Space::SRGB_LINEAR, Space::SRGB_LINEAR)
            .encode(encoder, input, &output)
            .unwrap();
    });
    let words: Vec<u32> = bytemuck::pod_collect_to_vec(&read_texture(device, &output));
    for ((got, expected), color) in words.into_iter().zip(expected).zip(colors) {
        assert_eq!(got, expected, "{color:?}");
    }
}
