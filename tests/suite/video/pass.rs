//! Frames in an app's textures and buffers.

use tristim::gpu::{Pass, Pixels};
use tristim::video::{Coding, Layout};
use tristim::wgpu::{self, Features, TextureFormat, TextureUsages};
use tristim::{Conversion, Options, Space};

use super::clip::{Clip, GAP, coding, picture};
use crate::device;
use crate::harness::Suite;
use crate::transfer::FLOATS;

pub fn add(suite: &mut Suite) {
    suite.gpu(planes_are_read_from_textures_and_drawn_to_them);
    suite.gpu_with(Features::TEXTURE_FORMAT_16BIT_NORM, words_may_be_unorm);
    suite.gpu(planes_lie_anywhere_in_one_buffer);
    suite.gpu(a_region_is_a_frame_of_its_own);
    suite.test(native_textures_and_their_views_fit);
    suite.gpu_with(Features::TEXTURE_FORMAT_NV12, a_native_nv12_texture_is_read);
    suite.gpu_with(NATIVE_P010, a_native_p010_texture_is_read);
    suite.test(planes_that_do_not_fit_are_refused);
}

const USAGE: TextureUsages = TextureUsages::TEXTURE_BINDING.union(TextureUsages::RENDER_ATTACHMENT);
const UINT: [TextureFormat; 2] = [TextureFormat::R16Uint, TextureFormat::Rg16Uint];

fn pass(device: &wgpu::Device) -> Pass {
    Pass::new(device, Conversion::new(Space::REC709, Space::REC709)).unwrap()
}

/// The textures of a clip that has no gaps. `words` is the formats of 16 bits.
fn textures(device: &wgpu::Device, clip: &Clip, words: [TextureFormat; 2]) -> Vec<wgpu::Texture> {
    let bytes = [TextureFormat::R8Unorm, TextureFormat::Rg8Unorm];
    let [one, two] = if clip.layout.bits() == 8 { bytes } else { words };
    let planes = clip.planes.iter().enumerate().map(|(plane, (bytes, row))| {
        let format = match (clip.planes.len(), plane) {
            (1, _) if clip.layout.subsampling() == [2, 1] => TextureFormat::Rgba8Unorm,
            (2, 1) => two,
            _ => one,
        };
        let size = [row / format.block_copy_size(None).unwrap() as usize, bytes.len() / row];
        device::texture(device, size, format, USAGE, bytes)
    });
    planes.collect()
}

fn read(device: &wgpu::Device, frame: Pixels, [width, height]: [usize; 2]) -> Vec<f32> {
    let rgb = device::buffer(device, &vec![0; 12 * width * height]);
    let output = Pixels::buffer(&rgb, width as u32, height as u32, FLOATS);
    device::submit(device, |encoder| pass(device).encode(encoder, frame, output).unwrap());
    bytemuck::pod_collect_to_vec(&device::read_buffer(device, &rgb))
}

/// Writes a picture to `frame`, and checks what `fetch` then puts in the clip.
fn assert_writes(
    device: &wgpu::Device,
    frame: Pixels,
    mut clip: Clip,
    fetch: impl FnOnce(&mut Clip),
) {
    let picture = picture(clip.size, &Space::REC709);
    let rgb = device::buffer(device, picture.bytes());
    let input = Pixels::buffer(&rgb, clip.size[0] as u32, clip.size[1] as u32, FLOATS);
    device::submit(device, |encoder| pass(device).encode(encoder, input, frame).unwrap());
    fetch(&mut clip);
    clip.assert_written(picture.view().into(), &Options::default(), 0.5);
}

fn assert_textures(
    device: &wgpu::Device,
    layout: Layout,
    coding: Coding,
    words: [TextureFormat; 2],
) {
    let clip = Clip::noise([19, 7], 0, layout, coding);
    let planes = textures(device, &clip, words);
    let views = Vec::from_iter(planes.iter().map(|plane| plane.create_view(&Default::default())));
    // A plane of pairs cannot say that the frame's width is odd.
    let frame = Pixels::planes(&views, layout, coding).with_region(0, 0, 19, 7);
    clip.assert_read_as(read(device, frame, clip.size));
    assert_writes(device, frame, clip, |clip| {
        for ((bytes, _), plane) in clip.planes.iter_mut().zip(&planes) {
            *bytes = device::read_texture(device, plane);
        }
    });
}

fn planes_are_read_from_textures_and_drawn_to_them() {
    let device = &device::open();
    for (i, layout) in Layout::all().enumerate() {
        assert_textures(device, layout, coding(i + 3), UINT);
    }
    assert_textures(device, Layout::NV12, Coding::HD.with_interlaced(true), UINT);
}

fn words_may_be_unorm() {
    let features =
        Features::TEXTURE_FORMAT_16BIT_NORM | Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES;
    let device = &device::open_wanting(features, wgpu::Limits::downlevel_defaults());
    for layout in [Layout::P010, Layout::YUV420P16] {
        assert_textures(
            device,
            layout,
            Coding::UHD,
            [TextureFormat::R16Unorm, TextureFormat::Rg16Unorm],
        );
    }
}

/// A clip's planes in one buffer, the last one first, each after `lead` bytes.
fn joined(device: &wgpu::Device, clip: &Clip, lead: usize) -> (wgpu::Buffer, Vec<(u64, u64)>) {
    let (mut all, mut places) = (Vec::new(), Vec::new());
    for (bytes, stride) in clip.planes.iter().rev() {
        all.resize(all.len().next_multiple_of(4) + lead, GAP);
        places.insert(0, (all.len() as u64, *stride as u64));
        all.extend(bytes);
    }
    (device::buffer(device, &all), places)
}

fn planes_lie_anywhere_in_one_buffer() {
    let device = &device::open();
    for (layout, lead) in [(Layout::YUV420P, 301), (Layout::P010, 2), (Layout::YUYV422, 3)] {
        let clip = Clip::noise([13, 5], 2, layout, Coding::JPEG);
        let (buffer, places) = joined(device, &clip, lead);
        let frame = Pixels::buffer_planes(&buffer, &places, 13, 5, layout, clip.coding);
        clip.assert_read_as(read(device, frame, clip.size));

        let mut clip = Clip::blank([13, 5], 0, layout, Coding::JPEG);
        for (bytes, stride) in &mut clip.planes {
            (*bytes, *stride) = (vec![GAP; 32 * bytes.len() / *stride], 32);
        }
        let (buffer, places) = joined(device, &clip, 260);
        let frame = Pixels::buffer_planes(&buffer, &places, 13, 5, layout, clip.coding);
        assert_writes(device, frame, clip, |clip| {
            let all = device::read_buffer(device, &buffer);
            for ((bytes, _), (start, _)) in clip.planes.iter_mut().zip(&places) {
                *bytes = all[*start as usize..][..bytes.len()].to_vec();
            }
        });
    }
}

fn a_region_is_a_frame_of_its_own() {
    let (device, whole) = (&device::open(), Clip::noise([16, 12], 0, Layout::NV12, Coding::JPEG));
    let mut part = Clip { size: [7, 5], ..whole.clone() };
    for ((bytes, stride), row) in part.planes.iter_mut().zip([2, 1]) {
        bytes.drain(..row * *stride + 4);
    }
    let (planes, (buffer, places)) = (textures(device, &whole, UINT), joined(device, &whole, 0));
    for frame in [
        Pixels::planes(&planes, Layout::NV12, Coding::JPEG),
        Pixels::buffer_planes(&buffer, &places, 16, 12, Layout::NV12, Coding::JPEG),
    ] {
        part.assert_read_as(read(device, frame.with_region(4, 2, 7, 5), part.size));
    }
}

const NATIVE_P010: Features =
    Features::TEXTURE_FORMAT_P010.union(Features::TEXTURE_FORMAT_16BIT_NORM);

fn assert_reads_native(features: Features, format: TextureFormat, layout: Layout) {
    let device = &device::open_wanting(features, wgpu::Limits::downlevel_defaults());
    let clip = Clip::noise([38, 14], 0, layout, Coding::HD);
    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
    let texture = device.create_texture(&device::descriptor(clip.size, format, usage));
    let aspects = [wgpu::TextureAspect::Plane0, wgpu::TextureAspect::Plane1];
    for (((bytes, stride), aspect), shared) in clip.planes.iter().zip(aspects).zip([1, 2]) {
        device.queue().write_texture(
            wgpu::TexelCopyTextureInfo { aspect, ..texture.as_image_copy() },
            bytes,
            wgpu::TexelCopyBufferLayout {
                bytes_per_row: Some(*stride as u32),
                ..Default::default()
            },
            wgpu::Extent3d { width: 38 / shared, height: 14 / shared, depth_or_array_layers: 1 },
        );
    }
    let views = aspects.map(|aspect| {
        texture.create_view(&wgpu::TextureViewDescriptor { aspect, ..Default::default() })
    });
    for frame in [
        Pixels::planes([&texture], layout, clip.coding),
        Pixels::planes(&views, layout, clip.coding),
    ] {
        clip.assert_read_as(read(device, frame, clip.size));
    }
}

fn a_native_nv12_texture_is_read() {
    assert_reads_native(Features::TEXTURE_FORMAT_NV12, TextureFormat::NV12, Layout::NV12);
}

fn a_native_p010_texture_is_read() {
    assert_reads_native(NATIVE_P010, TextureFormat::P010, Layout::P010);
}

/// Few drivers have these formats, so a device that only checks commands stands in.
fn native_textures_and_their_views_fit() {
    let required_features = Features::TEXTURE_FORMAT_NV12
        | Features::TEXTURE_FORMAT_P010
        | Features::TEXTURE_FORMAT_16BIT_NORM;
    let (device, queue) =
        wgpu::Device::noop(&wgpu::DeviceDescriptor { required_features, ..Default::default() });
    let screen =
        device.create_texture(&device::descriptor([64, 32], TextureFormat::Bgra8Unorm, USAGE));
    let aspects = [wgpu::TextureAspect::Plane0, wgpu::TextureAspect::Plane1];
    for (format, layout) in
        [(TextureFormat::NV12, Layout::NV12), (TextureFormat::P010, Layout::P010)]
    {
        let both = device.create_texture(&device::descriptor(
            [64, 32],
            format,
            TextureUsages::TEXTURE_BINDING,
        ));
        let views = aspects.map(|aspect| {
            both.create_view(&wgpu::TextureViewDescriptor { aspect, ..Default::default() })
        });
        let (pass, mut encoder) =
            (pass(&device), device.create_command_encoder(&Default::default()));
        for frame in [
            Pixels::planes([&both], layout, Coding::HD),
            Pixels::planes(&views, layout, Coding::HD),
        ] {
            assert_eq!(pass.encode(&mut encoder, frame, &screen), Ok(()));
        }
        assert!(
            pass.encode(
                &mut encoder,
                Pixels::planes([&both], Layout::YUV420P, Coding::HD),
                &screen
            )
            .is_err()
        );
        queue.submit([encoder.finish()]);
    }
}

fn planes_that_do_not_fit_are_refused() {
    let device = &device::stub();
    let texture =
        |side, format| device.create_texture(&device::descriptor([side, side], format, USAGE));
    let (y, pairs) = (texture(8, TextureFormat::R8Unorm), texture(4, TextureFormat::Rg8Unorm));
    let (small, screen) =
        (texture(3, TextureFormat::Rg8Unorm), texture(8, TextureFormat::Bgra8Unorm));
    let buffer = device::buffer(device, &[0; 100]);
    let planes = |planes: &[_], layout| {
        Pixels::planes(planes.iter().copied::<&wgpu::Texture>(), layout, Coding::HD)
    };
    let within =
        |planes: &[_]| Pixels::buffer_planes(&buffer, planes, 8, 8, Layout::NV12, Coding::HD);
    let screen = Pixels::texture(&screen);
    for (input, output, cause) in [
        (planes(&[&y], Layout::NV12), screen, "each of its 2 planes"),
        (
            planes(&[&y, &small], Layout::NV12),
            screen,
            "is 3x3 Rg8Unorm, but nv12 needs 4x4 Rg8Unorm",
        ),
        (planes(&[&y, &pairs], Layout::P010), screen, "needs 8x8 R16Uint"),
        (
            planes(&[&y, &pairs], Layout::NV12).with_region(1, 0, 4, 4),
            screen,
            "between the chroma samples",
        ),
        (Pixels::texture(&pairs), screen, "only suits a frame's plane"),
        (within(&[(0, 8)]), screen, "has 1 planes, but nv12 has 2"),
        (within(&[(0, 7), (64, 8)]), screen, "a stride of 7"),
        (within(&[(0, 8), (u64::MAX, 8)]), screen, "needs a buffer of"),
        (screen, within(&[(0, 8), (66, 8)]), "multiples of 4"),
        (screen, within(&[(0, 8), (32, 8)]), "overlap"),
    ] {
        let mut encoder = device.create_command_encoder(&Default::default());
        let message = pass(device).encode(&mut encoder, input, output).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
