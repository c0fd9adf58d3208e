//! The viewer's own draw, which fits the picture to the window. It works in linear light, so that
//! fine detail keeps its brightness.

use tristim::Space;
use tristim::wgpu::{self, TextureFormat, TextureUsages};

/// The space and the format of the textures between the file and the surface.
pub(crate) const LIGHT: Space = Space::REC2020_LINEAR;
pub(crate) const HALVES: TextureFormat = TextureFormat::Rgba16Float;

/// A texture that can be read, and has another use too.
pub(crate) fn texture(
    device: &wgpu::Device,
    [width, height]: [u32; 2],
    format: TextureFormat,
    usage: TextureUsages,
) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: usage | TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        texture_binding_view_dimension: None,
    })
}

pub(crate) struct Scaler {
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
    /// The picture's.
    size: [f32; 2],
}

impl Scaler {
    pub(crate) fn new(device: &wgpu::Device, picture: &wgpu::Texture) -> Self {
        let module = &device.create_shader_module(wgpu::include_wgsl!("scale.wgsl"));
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("scale"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(HALVES.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let resource =
            wgpu::BindingResource::TextureView(&picture.create_view(&Default::default()));
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource }],
        });
        Self { pipeline, bindings, size: [picture.width() as f32, picture.height() as f32] }
    }

    /// Draws the picture as large as it fits, in the middle of black.
    pub(crate) fn record(&self, encoder: &mut wgpu::CommandEncoder, target: &wgpu::Texture) {
        let room = [target.width() as f32, target.height() as f32];
        let zoom = (room[0] / self.size[0]).min(room[1] / self.size[1]);
        let size = self.size.map(|side| (zoom * side).round().max(1.0));
        let [x, y] = [0, 1].map(|i| ((room[i] - size[i]) / 2.0).floor());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &target.create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                    store: wgpu::StoreOp::Store,
                },
            })],
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.set_viewport(x, y, size[0], size[1], 0.0, 1.0);
        pass.draw(0..3, 0..1);
    }
}
