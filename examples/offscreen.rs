//! Draws a frame off-screen, converts it to Lab in the same encoder, and prints its colours.
//!
//!     cargo run --example offscreen

use std::error::Error;

use pollster::block_on;
use tristim::gpu::{Pass, Pixels};
use tristim::wgpu::{self, BufferUsages, TextureUsages};
use tristim::{Channels, Conversion, Depth, Format, Space};

/// One triangle covers the frame, and colours its three pixels red, green and blue.
const SCENE: &str = "
    @vertex fn corner(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(4.0 * vec2f(vec2u(i & 1u, i >> 1u)) - 1.0, 0.0, 1.0);
    }
    @fragment fn bars(@builtin(position) at: vec4f) -> @location(0) vec4f {
        return vec4f(vec3f(vec3u(0u, 1u, 2u) == vec3u(u32(at.x))), 1.0);
    }";

fn main() -> Result<(), Box<dyn Error>> {
    for (name, [l, a, b, _]) in ["red", "green", "blue"].into_iter().zip(lab_of_a_frame()?) {
        println!("{name:5}  L {l:5.2}  a {a:6.2}  b {b:7.2}");
    }
    Ok(())
}

pub(crate) fn lab_of_a_frame() -> Result<[[f32; 4]; 3], Box<dyn Error>> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = block_on(adapter.request_device(&Default::default()))?;

    let frame = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("frame"),
        size: wgpu::Extent3d { width: 3, ..Default::default() },
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
        dimension: wgpu::TextureDimension::D2,
        mip_level_count: 1,
        sample_count: 1,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    let format = Format::new(Depth::F32, Channels::Rgba);
    let [lab, download] = [
        BufferUsages::STORAGE | BufferUsages::COPY_SRC,
        BufferUsages::MAP_READ | BufferUsages::COPY_DST,
    ]
    .map(|usage| {
        let (label, size) = (Some("lab"), 3 * format.bytes() as u64);
        device.create_buffer(&wgpu::BufferDescriptor {
            label,
            size,
            usage,
            mapped_at_creation: false,
        })
    });
    let to_lab = Pass::new(&device, Conversion::new(Space::SRGB, Space::LAB))?;

    let mut encoder = device.create_command_encoder(&Default::default());
    draw(&device, &mut encoder, &frame);
    to_lab.encode(&mut encoder, &frame, Pixels::buffer(&lab, 3, 1, format))?;
    encoder.copy_buffer_to_buffer(&lab, 0, &download, 0, None);
    queue.submit([encoder.finish()]);

    // If the mapping fails, so does `get_mapped_range`.
    download.map_async(wgpu::MapMode::Read, .., drop);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    Ok(bytemuck::pod_read_unaligned(&download.get_mapped_range(..)?))
}

fn draw(device: &wgpu::Device, encoder: &mut wgpu::CommandEncoder, frame: &wgpu::Texture) {
    let source = wgpu::ShaderSource::Wgsl(SCENE.into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            buffers: &[],
            compilation_options: Default::default(),
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            targets: &[Some(frame.format().into())],
            compilation_options: Default::default(),
        }),
        label: Some("scene"),
        layout: None,
        primitive: Default::default(),
        multisample: Default::default(),
        depth_stencil: None,
        multiview_mask: None,
        cache: None,
    });
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &frame.create_view(&Default::default()),
            ops: Default::default(),
            depth_slice: None,
            resolve_target: None,
        })],
        ..Default::default()
    });
    pass.set_pipeline(&pipeline);
    pass.draw(0..3, 0..1);
}
